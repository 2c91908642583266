using NonLife.Summaries;

namespace NonLife.Bundles;

/// <summary>The prices of renewals in tables.</summary>
internal static class RenewalSummary
{
    public static Summary Of(BundlePrices prices)
    {
        var (options, policies) = (prices.Options, prices.Policies);
        var hasCounts = Enumerable.Range(0, prices.Data.Model.Risks.Count).Any(prices.Data.Model.IsCount);
        var portfolio = Section.Facts(
            "Portfolio",
            (
                "Policies",
                $"{Show.Plain(policies.Count)}, with {Show.Plain(policies.Count(policy => policy.HistoryPeriods == 0))} priced as new"
            ),
            (
                "Cost per claim",
                options.Costs.Count > 0 ? string.Join("; ", options.Costs.Select(Show.Plain))
                : prices.Data.Model.Risks.Any(risk => risk.Cost is not null) ? "the model's"
                : "1"
            ),
            ("Deductible", options.Deductible > 0 ? Show.Plain(options.Deductible) : null),
            ("Limit", options.Limit is { } limit ? Show.Plain(limit) : null),
            ("Expected cost", Show.Figure(prices.Retentions[^1].Mean)),
            (
                "Its standard deviation",
                Show.Figure(prices.Retentions[^1].StandardDeviation) + (hasCounts ? ", with every claim at its mean cost" : "")
            ),
            ("A priori premium", Show.Figure(policies.Sum(policy => policy.PriorPremium))),
            (
                "Retained",
                options.Retain < 1
                    ? $"{Show.Level(options.Retain)} of the cost, with a standard deviation of {Show.Figure(prices.Retention.StandardDeviation)}"
                    : null
            )
        );
        var rows = Section.Of<PolicyPrice>(
            "Policies",
            policies,
            [
                ("Policy", policy => policy.Policy),
                ("History", policy => Show.Plain(policy.HistoryPeriods)),
                .. prices.Data.Model.Risks.Select<FittedRisk, (string, Func<PolicyPrice, string?>)>(
                    (risk, j) => (risk.Name, policy => Show.Figure(policy.Means[j]))
                ),
                ("Deviation", policy => Show.Figure(Math.Sqrt(policy.Variance))),
                ("Premium", policy => Show.Figure(policy.Premium)),
                ("Experience factor", policy => Show.Fixed(policy.ExperienceFactor, 3)),
                ("Quota", policy => options.Retain < 1 ? Show.Fixed(policy.Quota, 3) : null),
            ]
        );
        return new(
            $"Renewals, with a premium of {Show.Figure(policies.Sum(policy => policy.Premium))} in all",
            [portfolio, rows],
            prices.Warnings
        );
    }
}
