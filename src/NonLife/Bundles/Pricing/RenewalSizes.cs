using System.Collections.Concurrent;
using NonLife.Data;
using NonLife.Mixtures;

namespace NonLife.Bundles;

/// <summary>What each claim of each renewal pays: from the given costs, the severity models or the bundle's own, under a claim's terms.</summary>
internal sealed class RenewalSizes
{
    private readonly Func<int, BundleCore.ClaimSize>[] risks;
    private readonly List<ModelWarning> warnings = [];
    private readonly ClaimTerms[] terms;

    /// <param name="data">The renewals.</param>
    /// <param name="options">Options whose costs, if any, are one for each risk.</param>
    public RenewalSizes(BoundRenewals data, RenewalOptions options)
    {
        terms = ClaimTerms.Read(data.Table, options);
        var (model, severities) = (data.Model, options.SeverityOf(data.Model));
        Func<int, BundleCore.ClaimSize> OfRisk(FittedRisk fitted, int risk)
        {
            if (severities.ElementAtOrDefault(risk) is { } severity)
            {
                warnings.AddRange(Doubts(severity, data.Table, options));
                var rated = fitted.Parts.SelectMany(part => Design.ColumnsOf(part.Formula));

                // A priori rates may depend on anything.
                warnings.AddRange(
                    fitted.PriorRate is null
                        ? ClaimSizes.CountingDoubts(data.Table, rated, options.ClaimDeductible, options.CountedAbove)
                        : []
                );
                return OfSeverity(severity, data.Rows, risk);
            }

            var given = options.Costs.Count > 0 ? BundleCore.ClaimSizeModule.fixedAt(options.Costs[risk]) : null;
            var groundUp = given is null ? model.SizesOf(data.Rows, risk, options.FixedCosts) : _ => given;
            return row => terms[row].Paid(groundUp(row));
        }

        risks = [.. model.Risks.Select(OfRisk)];
        var hasOwnSizes = options.Costs.Count == 0 && severities is [];
        Vary =
            severities is not []
            || (hasOwnSizes && !options.FixedCosts && model.Risks.Any(risk => risk.Cost?.Spread is not null));
        if (hasOwnSizes && !model.HasCosts && model.Risks.Where((_, risk) => !model.IsCount(risk)).Any())
        {
            warnings.Add(
                new(WarningKind.DoubtfulInput, "Counts are added to amounts at a cost of 1 for each claim. Give the costs.")
            );
        }

        if (options.HasClaimTerms && !Vary)
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    "Every claim costs its mean exactly, so a claim's deductible takes off too much and its limit too little. "
                        + "Price with a model that was fitted with amounts, or with severity models."
                )
            );
        }
    }

    /// <summary>Whether the claims of any risk vary in size.</summary>
    public bool Vary { get; }

    public IEnumerable<ModelWarning> Warnings => warnings.Distinct();

    public BundleCore.ClaimSize[] Of(int row) => Array.ConvertAll(risks, risk => risk(row));

    /// <summary>A severity model is of ground-up losses, whatever terms its claims were seen under.</summary>
    private static IEnumerable<ModelWarning> Doubts(MixtureModel severity, Table table, RenewalOptions options)
    {
        var fitted = severity.Training.Severity;
        if (fitted?.Deductible is not null && options.CountedAbove is null)
        {
            yield return new(
                WarningKind.DoubtfulInput,
                "The severity model was fitted above deductibles, and the panel is taken to count all losses. If it counts only those above a deductible, "
                    + "these premiums are too low: give that deductible as --counted-above, or 0 if all were counted."
            );
        }

        foreach (
            var (column, given, term) in new[]
            {
                (fitted?.Deductible, options.ClaimDeductible, "deductible"),
                (fitted?.Limit, options.ClaimLimit, "limit"),
            }
        )
        {
            if (given is null && column is not null && table.Has(column))
            {
                yield return new(
                    WarningKind.DoubtfulInput,
                    $"The renewals' column {Wording.Quote(column)} is not applied. To apply it to each claim, give it as --claim-{term}."
                );
            }
        }
    }

    private Func<int, BundleCore.ClaimSize> OfSeverity(MixtureModel severity, CoveredRows rows, int risk)
    {
        var none = BundleCore.ClaimSizeModule.fixedAt(0);
        if (rows.Of(risk).RowCount == 0)
        {
            return _ => none;
        }

        var countsNil = Array.TrueForAll(terms, own => own.CountedAbove == 0);
        var claims = rows.Spread(risk, ClaimSizes.Of(severity, rows.Of(risk), countsNil), default);
        warnings.AddRange(ClaimSizes.Warnings(severity, rows.Of(risk), countsNil));

        // Policies of equal covariates and terms share a size, and so its moments.
        ConcurrentDictionary<(PolicyClaimSize Claim, ClaimTerms Terms), BundleCore.ClaimSize> known = [];
        static BundleCore.ClaimSize SizeOf((PolicyClaimSize Claim, ClaimTerms Terms) policy) =>
            policy.Terms.Paid(
                BundleCore.ClaimSizeModule.withNil(
                    1 - policy.Claim.NotNilProbability,
                    BundleCore.ClaimSizeModule.ofDistribution(policy.Claim.Loss)
                )
            );
        return row => rows.Holds(risk, row) ? known.GetOrAdd((claims[row], terms[row]), SizeOf) : none;
    }
}
