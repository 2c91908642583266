using System.Collections.Concurrent;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Summaries;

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
        terms = TermsOf(data.Table, options);
        var (model, severities) = (data.Model, options.SeverityOf(data.Model));
        Func<int, BundleCore.ClaimSize> OfRisk(FittedRisk fitted, int risk)
        {
            if (severities.ElementAtOrDefault(risk) is { } severity)
            {
                warnings.AddRange(Doubts(severity, fitted, data.Table, options));
                return OfSeverity(severity, data.Rows, risk, ClaimSizes.CountsNil(options.CountedAbove));
            }

            var given = options.Costs.Count > 0 ? BundleCore.ClaimSizeModule.fixedAt(options.Costs[risk]) : null;
            var groundUp = given is null ? model.SizesOf(data.Rows, risk, options.FixedCosts) : _ => given;
            return row => terms[row].Paid(groundUp(row));
        }

        risks = [.. model.Risks.Select(OfRisk)];
        Vary = DoVary(model, options);
        warnings.AddRange(Doubts(model, options));
    }

    /// <summary>Whether the claims of any risk vary in size.</summary>
    public bool Vary { get; }

    public IEnumerable<ModelWarning> Warnings => warnings.Distinct();

    public BundleCore.ClaimSize[] Of(int row) => Array.ConvertAll(risks, risk => risk(row));

    public static ClaimTerms[] TermsOf(Table table, RenewalOptions options)
    {
        var covers = CoversOf(table, options);
        ColumnOrAmount counted = new(table, options.CountedAbove ?? "0", nameof(options.CountedAbove));
        var floors = counted.Read();
        counted.RefuseWhere(row => floors[row] < 0, _ => new("is negative"));
        counted.RefuseWhere(
            row => floors[row] > covers[row].Lower,
            row =>
                new(
                    "is above the deductible of a claim",
                    $", {Show.Plain(covers[row].Lower)}, so losses that were never counted would be paid. Give a claim's deductible of at least that."
                )
                {
                    HasMeaning = true,
                }
        );
        return [.. covers.Select((cover, row) => new ClaimTerms(cover.Lower, cover.Upper, floors[row]))];
    }

    public static bool DoVary(BundleModel model, RenewalOptions options) =>
        options.Severity.Count > 0
        || (options is { Costs.Count: 0, FixedCosts: false } && model.Risks.Any(risk => risk.Cost?.Spread is not null));

    /// <summary>A severity model's claim, before its terms.</summary>
    public static BundleCore.ClaimSize GroundUp(PolicyClaimSize claim) =>
        BundleCore.ClaimSizeModule.withNil(1 - claim.NotNilProbability, BundleCore.ClaimSizeModule.ofDistribution(claim.Loss));

    /// <summary>Says where the sizes do not suit the risks or the terms.</summary>
    public static IEnumerable<ModelWarning> Doubts(BundleModel model, RenewalOptions options)
    {
        if (
            options is { Costs.Count: 0, Severity.Count: 0 }
            && !model.HasCosts
            && model.Risks.Where((_, risk) => !model.IsCount(risk)).Any()
        )
        {
            yield return new(
                WarningKind.DoubtfulInput,
                "Counts are added to amounts at a cost of 1 for each claim. Give the costs."
            );
        }

        if (options.HasClaimTerms && !DoVary(model, options))
        {
            yield return new(
                WarningKind.DoubtfulInput,
                "Every claim costs its mean exactly, so a claim's deductible takes off too much and its limit too little. "
                    + "Price with a model that was fitted with amounts, or with severity models."
            );
        }
    }

    /// <summary>Says where a risk's severity model does not suit the terms. A priori rates may depend on anything, so they pass.</summary>
    public static IEnumerable<ModelWarning> Doubts(MixtureModel severity, FittedRisk risk, Table table, RenewalOptions options) =>
        [
            .. Unapplied(severity, table, options),
            .. risk.PriorRate is null
                ? ClaimSizes.CountingDoubts(
                    table,
                    risk.Parts.SelectMany(part => Design.ColumnsOf(part.Formula)),
                    options.ClaimDeductible,
                    options.CountedAbove
                )
                : [],
        ];

    /// <summary>In a bundle's options the plain deductible and limit are the period's, so an error must name the claim's.</summary>
    private static MixtureCore.Interval[] CoversOf(Table table, RenewalOptions options)
    {
        try
        {
            return new Covers(table, options.ClaimDeductible, options.ClaimLimit).Read();
        }
        catch (InputException error) when (error.Setting is nameof(options.Deductible) or nameof(options.Limit))
        {
            error.Setting = error.Setting == nameof(options.Limit) ? nameof(options.ClaimLimit) : nameof(options.ClaimDeductible);
            throw;
        }
    }

    /// <summary>A severity model is of ground-up losses, whatever terms its claims were seen under.</summary>
    private static IEnumerable<ModelWarning> Unapplied(MixtureModel severity, Table table, RenewalOptions options)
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

    private Func<int, BundleCore.ClaimSize> OfSeverity(MixtureModel severity, CoveredRows rows, int risk, bool countsNil)
    {
        var none = BundleCore.ClaimSizeModule.fixedAt(0);
        if (rows.Of(risk).RowCount == 0)
        {
            return _ => none;
        }

        var claims = rows.Spread(risk, ClaimSizes.Of(severity, rows.Of(risk), countsNil), default);
        warnings.AddRange(ClaimSizes.Warnings(severity, rows.Of(risk), countsNil));

        // Policies of equal covariates and terms share a size, and so its moments.
        ConcurrentDictionary<(PolicyClaimSize Claim, ClaimTerms Terms), BundleCore.ClaimSize> known = [];
        static BundleCore.ClaimSize SizeOf((PolicyClaimSize Claim, ClaimTerms Terms) policy) =>
            policy.Terms.Paid(GroundUp(policy.Claim));
        return row => rows.Holds(risk, row) ? known.GetOrAdd((claims[row], terms[row]), SizeOf) : none;
    }
}
