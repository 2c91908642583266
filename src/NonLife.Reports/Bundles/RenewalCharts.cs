using NonLife.Bundles;

namespace NonLife.Reports.Bundles;

/// <summary>The charts of renewals' prices and their reinsurance.</summary>
internal static class RenewalCharts
{
    public const int MostPoints = 2000;
    private const int Bins = 30;

    public static IEnumerable<Chart> Of(BundlePrices prices)
    {
        var stride = 1 + prices.Policies.Count / MostPoints;
        var shown = prices.Policies.Where((policy, row) => row % stride == 0 && policy.PriorPremium > 0).ToArray();
        var note = stride > 1 ? $"One policy in {stride} is drawn." : null;
        return
        [
            new(
                "Experience factors",
                new("A priori premium", Scale.Log),
                new("Premium over a priori premium", Scale.Log),
                [Series.Of("Policies", Mark.Points, shown, policy => policy.PriorPremium, policy => policy.ExperienceFactor)],
                note
            ),
            Retentions(prices.Retentions),
            Understatements(prices.Retentions),
            new(
                "Quotas",
                new("Expected cost", Scale.Log),
                new("Share kept", Scale.Percent),
                [
                    Series.Of(
                        "Policies",
                        Mark.Points,
                        prices.Options.Retain < 1 ? shown : [],
                        policy => policy.ExpectedCost,
                        policy => policy.Quota
                    ),
                ],
                note
            ),
            QuotaBias(prices.Policies),
        ];
    }

    public static Chart Retentions(IReadOnlyList<RetentionPoint> curve) =>
        new(
            "Risk against retained volume",
            new("Share of the expected cost that is kept", Scale.Percent),
            new("Standard deviation", Scale.Amount),
            [
                Series.Of(
                    "Temporal only",
                    Mark.Line,
                    curve,
                    point => point.Share,
                    point => point.TemporalOnly?.StandardDeviation
                ),
                Series.Of("Independence", Mark.Line, curve, point => point.Share, point => point.Independence?.StandardDeviation),
                Series.Of("D-vine", Mark.Joined, curve, point => point.Share, point => point.StandardDeviation),
                Series.Of(
                    "One quota for all",
                    Mark.Guide,
                    curve,
                    point => point.Share,
                    point => point.Share * curve[^1].StandardDeviation
                ),
            ],
            "Each model's own view of its best quotas. The dashed line is the D-vine's with one quota for all."
        );

    /// <summary>The gaps between the curves of <see cref="Retentions"/>, which varying claim sizes can make too narrow to see there.</summary>
    public static Chart Understatements(IReadOnlyList<RetentionPoint> curve) =>
        new(
            "Volatility that simpler models understate",
            new("Share of the expected cost that is kept", Scale.Percent),
            new("Shortfall in the standard deviation", Scale.Percent),
            [
                Series.Of(
                    "Temporal only",
                    Mark.Joined,
                    curve.Skip(1),
                    point => point.Share,
                    point => point.TemporalOnly?.Understatement
                ),
                Series.Of(
                    "Independence",
                    Mark.Joined,
                    curve.Skip(1),
                    point => point.Share,
                    point => point.Independence?.Understatement
                ),
            ],
            "Under 0 the simpler model overstates it."
        );

    /// <summary>The right panel of Shi and Zhao's Figure 6.</summary>
    private static Chart QuotaBias(IReadOnlyList<PolicyPrice> policies)
    {
        double[] biases =
        [
            .. policies
                .Where(policy =>
                    policy is { TemporalOnlyQuota: not null, Quota: > 0 }
                    && Math.Min(policy.Quota, policy.TemporalOnlyQuota.Value) < 1
                )
                .Select(policy => policy.TemporalOnlyQuota!.Value / policy.Quota - 1),
        ];
        var width = Math.Max(1e-4, (biases.DefaultIfEmpty().Max() - biases.DefaultIfEmpty().Min()) / Bins);
        return new(
            "Quotas if the risks were independent",
            new("Temporal-only quota above the D-vine's", Scale.Percent),
            new("Policies"),
            [
                Series.Of(
                    "Policies",
                    Mark.Bars,
                    biases.CountBy(bias => Math.Round(bias / width)).OrderBy(bin => bin.Key),
                    bin => bin.Key * width,
                    bin => bin.Value
                ),
            ],
            "To the right, too much of a policy would be kept. Those that both models keep whole are left out."
        );
    }
}
