using System.Collections.Concurrent;
using NonLife.Mixtures;

namespace NonLife.Bundles;

/// <summary>What each claim of each renewal pays: from the given costs, the severity models or the bundle's own, under a claim's terms.</summary>
internal sealed class RenewalSizes
{
    private readonly Func<int, BundleCore.ClaimSize>[] risks;
    private readonly List<ModelWarning> warnings = [];
    private readonly RenewalOptions options;

    /// <param name="data">The renewals.</param>
    /// <param name="options">Options whose costs, if any, are one for each risk.</param>
    public RenewalSizes(BoundRenewals data, RenewalOptions options)
    {
        this.options = options;
        var (model, severities) = (data.Model, options.SeverityOf(data.Model));
        Func<int, BundleCore.ClaimSize> OfRisk(FittedRisk _, int risk)
        {
            if (severities.ElementAtOrDefault(risk) is { } severity)
            {
                return OfSeverity(severity, data.Rows, risk);
            }

            var given = options.Costs.Count > 0 ? BundleCore.ClaimSizeModule.fixedAt(options.Costs[risk]) : null;
            var groundUp = given is null ? model.SizesOf(data.Rows, risk, options.FixedCosts) : _ => given;
            return row => Paid(groundUp(row));
        }

        risks = [.. model.Risks.Select(OfRisk)];
        var hasOwnSizes = options.Costs.Count == 0 && severities is [];
        Vary = severities is not [] || (hasOwnSizes && !options.FixedCosts && model.Risks.Any(risk => risk.Cost?.Spread is not null));
        if (hasOwnSizes && !model.HasCosts && model.Risks.Where((_, risk) => !model.IsCount(risk)).Any())
        {
            warnings.Add(new(WarningKind.DoubtfulInput, "Counts are added to amounts at a cost of 1 for each claim. Give the costs."));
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

    private BundleCore.ClaimSize Paid(BundleCore.ClaimSize groundUp) =>
        BundleCore.ClaimSizeModule.under(options.ClaimDeductible, options.ClaimLimit ?? double.PositiveInfinity, groundUp);

    private Func<int, BundleCore.ClaimSize> OfSeverity(MixtureModel severity, CoveredRows rows, int risk)
    {
        var held = rows.Of(risk);
        var claims = held.RowCount > 0 ? ClaimSizes.Of(severity, held) : [];
        warnings.AddRange(held.RowCount > 0 ? ClaimSizes.Warnings(severity, held) : []);
        if (severity.Training.Severity?.Deductible is not null)
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    "The severity model was fitted above deductibles, and gives ground-up losses. The panel must then count all losses, "
                        + "and not only those above a policy's deductible, or the premiums are too low."
                )
            );
        }

        // Policies of equal covariates share a size, and so its moments.
        ConcurrentDictionary<PolicyClaimSize, BundleCore.ClaimSize> known = [];
        BundleCore.ClaimSize SizeOf(PolicyClaimSize claim) =>
            Paid(BundleCore.ClaimSizeModule.withNil(1 - claim.NotNilProbability, BundleCore.ClaimSizeModule.ofDistribution(claim.Loss)));
        var (all, none) = (rows.Spread(risk, claims, default), BundleCore.ClaimSizeModule.fixedAt(0));
        return row => rows.Holds(risk, row) ? known.GetOrAdd(all[row], SizeOf) : none;
    }
}
