using NonLife.Reserves;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Reports.Reserves;

/// <summary>The charts of a reserve, from triangles or claim by claim.</summary>
internal static class ReserveCharts
{
    /// <summary>Of many segments, so many of the largest get their own charts and tables.</summary>
    public const int DetailedSegments = 6;

    private const int MostBars = 30;

    public static IEnumerable<Chart> Of(TriangleReserves result) =>
        result.Options.By is null
            ? Of(result.Segments[0])
            : TriangleSummary
                .Largest(result, DetailedSegments)
                .SelectMany(Of, (segment, chart) =>
                    chart with
                    {
                        Title = $"{segment.Name}: {char.ToLowerInvariant(chart.Title[0])}{chart.Title[1..]}",
                    }
                )
                .Prepend(Segments([.. TriangleSummary.Largest(result, MostBars)]));

    public static IEnumerable<Chart> Of(ClaimReserve result)
    {
        var (origins, triangle) = (result.Origins, result.Triangle.Projection);
        static object Name(OriginClaims origin) => origin.Origin.Split(' ')[^1];
        static object Date(PaymentBacktest test) => Show.Date(test.Valuation);
        var tests = result.Backtests.OrderBy(test => test.Valuation).ToArray();
        return
        [
            Range(
                [
                    ("Claim by claim", result.Distribution, 0),
                    ("Paid triangle", triangle?.Distribution, (triangle?.Ultimate - result.Triangle.Reserve) ?? 0),
                ],
                result.Reserve
            ),
            new(
                "Ultimates by method",
                new("Origin", Scale.Category),
                new("Ultimate", Scale.Amount),
                [
                    Series.Of("Paid", Mark.Bars, origins, Name, origin => origin.Paid),
                    Series.Of("Open", Mark.Bars, origins, Name, origin => origin.Open),
                    Series.Of("Unreported", Mark.Bars, origins, Name, origin => origin.Unreported),
                    Series.Of("Paid triangle", Mark.Joined, origins, Name, origin => origin.Paid + origin.Triangle),
                ]
            )
            {
                IsStacked = true,
            },
            CashFlows(result.CashFlows, result.Options.Discount is not null),
            new(
                "Actual against expected payments",
                new("Since", Scale.Category),
                new("Paid by the valuation date", Scale.Amount),
                [
                    Series.Of("Actual", Mark.Bars, Outcomes(result, tests), own => own.Name, own => own.Actual),
                    Series.Of("Expected", Mark.Bars, Outcomes(result, tests), own => own.Name, own => own.Expected),
                    Series.Of("Paid triangle", Mark.Bars, tests, Date, test => test.Triangle),
                ],
                "Each expectation was made from what was known on that date."
            ),
            .. triangle is null
                ? []
                : new[]
                {
                    HeatMap(triangle) with
                    {
                        Title = "The paid triangle",
                    },
                    Factors(triangle) with
                    {
                        Title = "The paid triangle's factors",
                    },
                },
            new(
                "How claims close",
                new("Months since the report"),
                new("Closing in a period", Scale.Percent),
                [Series.Of("Hazard", Mark.Joined, result.Bands, band => band.FromMonths, band => band.Hazard)],
                "Each point holds until the next, and the last for ever."
            ),
        ];
    }

    private static IEnumerable<(string Name, double Actual, double Expected)> Outcomes(
        ClaimReserve result,
        PaymentBacktest[] tests
    ) =>
        tests
            .Select(test => (Show.Date(test.Valuation), test.Realised, test.Predicted))
            .Concat(
                result.Check is { } check
                    ? [($"{Show.Date(result.CheckedFrom!.Value)}, open claims", check.Actual, check.Expected)]
                    : []
            );

    private static IEnumerable<Chart> Of(SegmentReserve segment) =>
        [
            HeatMap(segment),
            Factors(segment),
            new(
                "Ultimates by method",
                new("Origin", Scale.Category),
                new("Amount", Scale.Amount),
                [
                    Series.Of("Latest", Mark.Bars, segment.Origins, own => own.Origin, own => own.Latest),
                    Series.Of("Chain ladder", Mark.Joined, segment.Origins, own => own.Origin, own => own.ChainLadder),
                    Series.Of("Cape Cod", Mark.Joined, segment.Origins, own => own.Origin, own => own.CapeCod),
                    Series.Of(
                        "Bornhuetter-Ferguson",
                        Mark.Joined,
                        segment.Origins,
                        own => own.Origin,
                        own => own.BornhuetterFerguson
                    ),
                ],
                segment.Origins[0].Premium is null ? "With premiums, Cape Cod and Bornhuetter-Ferguson are shown too." : null
            ),
            Range([("Range", segment.Distribution, segment.Booked)], segment.Reserve!.Value),
            new(
                "The last diagonal: actual against expected",
                new("Origin", Scale.Category),
                new("Increment", Scale.Amount),
                [
                    Series.Of("Actual", Mark.Bars, segment.LastDiagonalByOrigin, own => own.Origin, own => own.Actual),
                    Series.Of("Expected", Mark.Bars, segment.LastDiagonalByOrigin, own => own.Origin, own => own.Expected),
                ],
                "What the plain chain ladder expected a period before."
            ),
            CashFlows(segment.CashFlows, segment.CashFlows.Any(flow => flow.Discounted != flow.Amount)),
        ];

    private static Chart Segments(SegmentReserve[] largest)
    {
        Series Quantile(double level) =>
            Series.Of(
                Show.Level(level),
                Mark.Points,
                largest,
                own => own.Name,
                own => own.Distribution?.Quantile(level) - own.Booked
            );
        return new(
            "The largest reserves",
            new("Segment", Scale.Category),
            new("Reserve", Scale.Amount),
            [Series.Of("Reserve", Mark.Bars, largest, own => own.Name, own => own.Reserve), Quantile(0.05), Quantile(0.95)]
        )
        {
            IsWide = true,
        };
    }

    private static Chart HeatMap(SegmentReserve segment)
    {
        var residuals = segment.Residuals();
        var money = ReserveTables.Money(segment.Origins.Max(origin => Math.Abs(origin.Latest)));
        return new(
            "The triangle",
            new("Age", Scale.Category),
            new("Origin", Scale.Category),
            [],
            "Each cell is the cumulative amount. It is red where it grew by more than its factor, and blue where by less, in Mack's standard deviations. A diagonal of one colour is a calendar effect."
        )
        {
            IsWide = true,
            Grid = new([.. segment.Origins.Select(origin => origin.Origin)], segment.Ages, (origin, age) =>
                segment.Triangle[origin].ElementAtOrDefault(age) is { } amount ? (residuals[origin][age], money(amount)!) : null
            ),
        };
    }

    /// <summary>The first factors dwarf the others, so the scale is the log of the growth. A fall has no place on it, and is in the table.</summary>
    private static Chart Factors(SegmentReserve segment)
    {
        var isGrowing = segment.Factors.Count(factor => factor > 1) >= 0.8 * segment.Factors.Count;
        double? Growth(double factor) => !isGrowing || factor > 1 ? factor - 1 : null;
        return new(
            "Development factors",
            new("From age", Scale.Category),
            new("Factor less 1", isGrowing ? Scale.Log : Scale.Linear),
            [
                Series.Of(
                    "Each origin's ratio",
                    Mark.Points,
                    segment.Ratios(),
                    own => segment.Ages[own.Age],
                    own => Growth(own.Ratio)
                ),
                Series.Of(
                    "Factor",
                    Mark.Joined,
                    segment.Factors.Index(),
                    own => segment.Ages[own.Index],
                    own => Growth(own.Item)
                ),
            ],
            isGrowing ? "On this scale an exponential tail is a straight line. Ratios of 1 or less are not drawn." : null
        );
    }

    private static Chart Range((string Name, ReserveDistribution? Distribution, double Less)[] ranges, double reserve) =>
        new(
            "The range of the reserve",
            new("Reserve", Scale.Amount),
            new("Probability that it is enough", Scale.Percent),
            [
                .. ranges
                    .Where(own => own.Distribution is not null)
                    .Select(own =>
                        Series.Of(
                            own.Name,
                            Mark.Line,
                            ReserveTables.FineLevels[1..^1],
                            level => own.Distribution!.Quantile(level) - own.Less,
                            level => level
                        )
                    ),
                .. ranges[0].Distribution is null
                    ? []
                    : new Series[] { new("Reserve", Mark.Guide, [(reserve, 0), (reserve, 1)]) },
            ],
            ranges[0] is (_, { } first, var less)
                ? $"The dashed line is the reserve, which is enough with a probability of {Show.Percent(first.Cdf(reserve + less))}."
                : null
        );

    private static Chart CashFlows(IEnumerable<CashFlow> flows, bool isDiscounted)
    {
        var years = ReserveTables.ByYear(flows).Take(MostBars).ToArray();
        return new(
            "Cash flows",
            new("Year after the valuation", Scale.Category),
            new("Payments", Scale.Amount),
            [
                Series.Of("Amount", Mark.Bars, years, year => Show.Plain(year.Year), year => year.Amount),
                Series.Of(
                    "Discounted",
                    Mark.Bars,
                    years,
                    year => Show.Plain(year.Year),
                    year => isDiscounted ? year.Discounted : null
                ),
            ]
        );
    }
}
