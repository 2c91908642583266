using NonLife.Bundles;

namespace NonLife.Reports.Bundles;

/// <summary>The charts of renewals' prices and their reinsurance.</summary>
internal static class RenewalCharts
{
    private const int MostPoints = 2000;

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
        ];
    }

    public static Chart Retentions(IReadOnlyList<RetentionPoint> curve) =>
        new(
            "Risk against retained volume",
            new("Share of the expected cost that is kept", Scale.Percent),
            new("Standard deviation", Scale.Amount),
            [
                Series.Of("Best quotas", Mark.Joined, curve, point => point.Share, point => point.StandardDeviation),
                Series.Of(
                    "One quota for all",
                    Mark.Line,
                    curve,
                    point => point.Share,
                    point => point.Share * curve[^1].StandardDeviation
                ),
            ]
        );
}
