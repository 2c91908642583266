using NonLife.Summaries;

namespace NonLife.Bundles;

/// <summary>The prices of renewals in tables.</summary>
internal static class RenewalSummary
{
    public static Summary Of(BundlePrices prices)
    {
        var (options, policies) = (prices.Options, prices.Policies);
        var portfolio = Section.Facts(
            "Portfolio",
            (
                "Policies",
                $"{Show.Plain(policies.Count)}, with {Show.Plain(policies.Count(policy => policy.HistoryPeriods == 0))} priced as new"
            ),
            ("Cost per claim", prices.Figures.Terms.CostPerClaim),
            ("Deductible of a claim", options.ClaimDeductible),
            ("Limit of a claim", options.ClaimLimit),
            ("Claims counted above", options.CountedAbove),
            ("Deductible", options.Deductible > 0 ? Show.Plain(options.Deductible) : null),
            ("Limit", options.Limit is { } limit ? Show.Plain(limit) : null),
            ("Expected cost", Show.Figure(prices.Retentions[^1].Mean)),
            (
                "Its standard deviation",
                Show.Figure(prices.Retentions[^1].StandardDeviation)
                    + (prices.Figures.Terms.ClaimsCostTheirMean ? ", with every claim at its mean cost" : "")
            ),
            ("A priori premium", Show.Figure(policies.Sum(policy => policy.PriorPremium))),
            ("Premium before the caps", Show.Figure(prices.Capping?.UncappedPremium)),
            (
                "Capped",
                prices.Capping is { } capping
                    ? $"{Show.Plain(capping.AtLeast)} from below and {Show.Plain(capping.AtMost)} from above, with an off-balance factor of {Show.Fixed(capping.OffBalance, 4)}"
                    : null
            ),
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
                .. prices.Figures.Risks.Select<string, (string, Func<PolicyPrice, string?>)>(
                    (risk, j) => (risk, policy => Show.Figure(policy.Means[j]))
                ),
                ("Deviation", policy => Show.Figure(Math.Sqrt(policy.Variance))),
                ("Premium", policy => Show.Figure(policy.Premium)),
                ("Experience factor", policy => Show.Fixed(policy.ExperienceFactor, 3)),
                ("Quota", policy => options.Retain < 1 ? Show.Fixed(policy.Quota, 3) : null),
            ]
        );
        return new(
            $"Renewals, with a premium of {Show.Figure(policies.Sum(policy => policy.Premium))} in all",
            [portfolio, Simpler(prices.Retention), rows],
            prices.Warnings
        );
    }

    /// <summary>A retention beside what the simpler models make of it.</summary>
    public static Section Simpler(RetentionPoint point) =>
        Section.Of<(RatingModel Model, SimplerRetention? View)>(
            $"Volatility with {Show.Level(point.Share)} retained",
            point.TemporalOnly is null
                ? []
                :
                [
                    (RatingModel.Dvine, null),
                    (RatingModel.TemporalOnly, point.TemporalOnly),
                    (RatingModel.Independence, point.Independence),
                ],
            [
                ("Model", row => HoldoutSummary.NameOf(row.Model)),
                ("Expected cost", row => Show.Figure(row.View?.Mean ?? point.Mean)),
                ("Standard deviation", row => Show.Figure(row.View?.StandardDeviation ?? point.StandardDeviation)),
                ("Understated by", row => row.View is { } view ? Show.Percent(view.Understatement) : null),
                ("Actual cost", row => point.Share < 1 ? Show.Figure(row.View?.ActualMean) : null),
                ("Actual deviation", row => point.Share < 1 ? Show.Figure(row.View?.ActualStandardDeviation) : null),
            ],
            "The temporal-only model takes a policy's risks as independent. The independence model ignores its experience too."
                + (point.Share < 1 ? " The actual figures are those of its quotas under the D-vine." : "")
        );
}
