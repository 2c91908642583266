using NonLife.Reinsurance;

namespace NonLife.Reports.Reinsurance;

/// <summary>The charts that every quote has.</summary>
internal static class QuoteCharts
{
    public static IEnumerable<Chart> Of(QuotedTreaty treaty) => [ReturnPeriods(treaty), Patterns(treaty)];

    private static Chart ReturnPeriods(QuotedTreaty treaty)
    {
        double[] periods = [.. Enumerable.Range(1, 60).Select(k => Math.Pow(10, k / 20.0))];
        return new(
            "Recovery by return period",
            new("Years", Scale.Log),
            new("Recovery, at 100%", Scale.Amount),
            [
                .. treaty.Parts.Select(
                    (part, k) =>
                        Series.Of(
                            part.Terms.Name,
                            Mark.Line,
                            periods,
                            period => period,
                            period => Statistics.Distribution.inverseSurvival(treaty.Distribution(k), 1 / period)
                        )
                ),
            ],
            "The recovery that is passed once in so many years."
        );
    }

    /// <summary>A treaty that is paid within the year has no pattern to draw.</summary>
    private static Chart Patterns(QuotedTreaty treaty) =>
        new(
            "Payment pattern",
            new("Years after the cover year"),
            new("Share paid by the year's end", Scale.Percent),
            [
                .. treaty
                    .Parts.Where(part => part.PaymentPattern.Count > 1)
                    .Select(part =>
                        Series.Of(
                            part.Terms.Name,
                            Mark.Line,
                            Enumerable.Range(0, part.PaymentPattern.Count),
                            year => year,
                            year => part.PaymentPattern.Take(year + 1).Sum()
                        )
                    ),
            ]
        );
}
