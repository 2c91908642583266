using NonLife.Mixtures;
using NonLife.Summaries;

namespace NonLife.Reports.Mixtures;

/// <summary>The charts of a prediction of unreported claims.</summary>
internal static class IbnrCharts
{
    private const int MostBars = 50;

    public static IEnumerable<Chart> Of(IbnrResult result) =>
        [
            .. result.Total.Distribution is { } counts ? [Distribution(counts)] : Array.Empty<Chart>(),
            .. result.Checks is { } checks ? [Backtests(checks.Backtests)] : Array.Empty<Chart>(),
            .. result.Calendar is { } calendar ? CalendarCharts.Of(calendar) : [],
            Groups("IBNR by occurrence period", "Last day of the period", result.Periods, period => period.Name.Split(' ')[^1]),
            Groups(
                "IBNR by segment",
                "Segment",
                [.. result.Segments.OrderByDescending(segment => segment.Ibnr).Take(MostBars)],
                segment => segment.Name
            ),
        ];

    private static Chart Distribution(PredictiveDistribution counts)
    {
        var (first, last) = (counts.Quantile(0.0005), counts.Quantile(0.999));
        var width = Math.Ceiling((last - first + 1) / MostBars);
        var starts = Enumerable.Range(0, (int)((last - first) / width) + 1).Select(bar => first + bar * width);
        double? Chance(double start) => counts.Cdf(start + width - 1) - counts.Cdf(start - 1);

        return new(
            "Predictive distribution of the IBNR",
            new("Claims still to be reported"),
            new("Probability", Scale.Percent),
            [Series.Of("Process and parameter error", Mark.Bars, starts, start => start + (width - 1) / 2, Chance)],
            $"The median is {Show.Fixed(counts.Quantile(0.5), 0)} and the 99.5% quantile {Show.Fixed(counts.Quantile(0.995), 0)}. "
                + $"Each bar is {Show.Plain(width)} wide."
        );
    }

    private static Chart Backtests(IReadOnlyList<OwnBacktest> latestFirst)
    {
        var tests = latestFirst.Reverse().ToArray();
        static object Close(OwnBacktest test) => Show.Date(test.Valuation);
        return new(
            "The model at earlier closes",
            new("Close", Scale.Date),
            new("Claims reported since"),
            [
                Series.Of("Predicted", Mark.Joined, tests, Close, test => test.Predicted),
                Series.Of("Realised", Mark.Points, tests, Close, test => test.Realised),
                Series.Band("95% interval", tests, Close, test => test.Interval),
            ],
            "The interval holds the model's own errors alone. The more the outcomes stray from it, the wider every other interval is made."
        );
    }

    private static Chart Groups(string title, string axis, IReadOnlyList<IbnrGroup> groups, Func<IbnrGroup, string> name) =>
        new(
            title,
            new(axis, Scale.Category),
            new("Claims still to be reported"),
            [
                Series.Of("Mixture of experts", Mark.Bars, groups, name, group => group.Ibnr),
                Series.Of("Chain ladder", Mark.Bars, groups, name, group => group.ChainLadder),
            ]
        );
}
