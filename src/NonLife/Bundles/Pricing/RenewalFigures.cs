namespace NonLife.Bundles;

/// <summary>The figures of a portfolio's renewals, without the model or the rows. The names of these properties are the keys of its JSON.</summary>
internal sealed record RenewalFigures(
    IReadOnlyList<string> Risks,
    IReadOnlyList<PolicyPrice> Policies,
    RetentionPoint Retention,
    IReadOnlyList<RetentionPoint> Retentions,
    CappingEffect? Capping,
    RenewalTerms Terms
);

/// <summary>What the renewals were priced under.</summary>
internal sealed record RenewalTerms(
    string CostPerClaim,
    bool ClaimsCostTheirMean,
    IReadOnlyList<double> Costs,
    bool FixedCosts,
    string? ClaimDeductible,
    string? ClaimLimit,
    string? CountedAbove,
    double Deductible,
    double? Limit,
    double Retain,
    FactorLimits? FactorLimits
)
{
    public static RenewalTerms Of(BundleModel model, RenewalOptions options, bool sizesVary) =>
        new(
            options.Costs.Count > 0 ? string.Join("; ", options.Costs.Select(Summaries.Show.Plain))
                : options.Severity.Count > 0 ? "from severity models"
                : sizesVary ? "the model's, with varying sizes"
                : model.Risks.Any(risk => risk.Cost is not null) ? "the model's"
                : "1",
            !sizesVary && Enumerable.Range(0, model.Risks.Count).Any(model.IsCount),
            options.Costs,
            options.FixedCosts,
            options.ClaimDeductible,
            options.ClaimLimit,
            options.CountedAbove,
            options.Deductible,
            options.Limit,
            options.Retain,
            options.FactorLimits
        );

    /// <summary>The options again, but for any severity models.</summary>
    public RenewalOptions ToOptions() =>
        new()
        {
            Costs = Costs,
            FixedCosts = FixedCosts,
            ClaimDeductible = ClaimDeductible,
            ClaimLimit = ClaimLimit,
            CountedAbove = CountedAbove,
            Deductible = Deductible,
            Limit = Limit,
            Retain = Retain,
            FactorLimits = FactorLimits,
        };
}
