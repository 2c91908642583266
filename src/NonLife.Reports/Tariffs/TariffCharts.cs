using NonLife.Data;
using NonLife.Summaries;
using NonLife.Tariffs;

namespace NonLife.Reports.Tariffs;

/// <summary>The charts of a tariff.</summary>
internal static class TariffCharts
{
    private const int MostLevels = 40;
    private const int MostCurves = 7;

    public static IEnumerable<Chart> Of(TariffFit fit) => [.. fit.Tables.All.Select(Relativities), Lift(fit)];

    /// <summary>The share of the exposure in each band of rates. The bands are even in the log, as rates are skewed.</summary>
    public static IEnumerable<Chart> Of(TariffPrices prices)
    {
        const int Bands = 20;
        var rows = prices.Rows.Where(row => double.IsNormal(row.Rate) && row.Exposure > 0).ToArray();
        if (rows.Length <= Bands)
        {
            return
            [
                new(
                    "Pure premiums",
                    new("Row", Scale.Category),
                    new("Pure premium", Scale.Amount),
                    [
                        Series.Of(
                            "Pure premium",
                            Mark.Bars,
                            prices.Rows.Take(MostLevels),
                            row => Show.Plain(row.Row),
                            row => row.PurePremium
                        ),
                    ]
                ),
            ];
        }

        var (least, total) = (rows.Min(row => row.Rate), rows.Sum(row => row.Exposure));
        var step = Math.Max(0.01, Math.Log(rows.Max(row => row.Rate) / least) / Bands);
        var bands = rows.ToLookup(row => Math.Min(Bands - 1, (int)(Math.Log(row.Rate / least) / step)));
        return
        [
            new(
                "Exposure by rate",
                new("Pure premium for a unit of exposure, from", Scale.Category),
                new("Share of the exposure", Scale.Percent),
                [
                    Series.Of(
                        "Exposure",
                        Mark.Bars,
                        Enumerable.Range(0, bands.Max(band => band.Key) + 1),
                        k => Show.Figure(least * Math.Exp(k * step)),
                        k => bands[k].Sum(row => row.Exposure) / total
                    ),
                ]
            ),
        ];
    }

    private static Chart Relativities(RatingTable table) =>
        table.Axes switch
        {
            [{ Spread: not null }] => Curve(table),
            [{ Spread: not null }, _] or [_, { Spread: not null }] => Curves(table),
            _ => Levels(table),
        };

    private static Chart Levels(RatingTable table)
    {
        var rows = table
            .Levels.Index()
            .OrderByDescending(own => own.Item.Exposure)
            .Take(MostLevels)
            .OrderBy(own => own.Index)
            .Select(own => own.Item)
            .ToArray();
        return new(
            $"Relativities of {table.Factor}",
            new(table.Factor, Scale.Category),
            new("Relativity"),
            [
                Series.Of("Relativity, with its 95% interval", Mark.Points, rows, row => row.Level, row => row.Relativity) with
                {
                    Intervals = [.. rows.Select(row => new ValueRange(row.Lower, row.Upper))],
                },
                Series.Of("1", Mark.Guide, rows, row => row.Level, _ => 1),
            ],
            (
                rows.Length < table.Levels.Length
                    ? $"The {rows.Length} of {Wording.Count(table.Levels.Length, "level")} with the most exposure. "
                    : ""
            )
                + (
                    table.Kind == RatingTable.Shrunk
                        ? "They are shrunk towards 1 by credibility."
                        : "The base has no interval, since the others are measured from it."
                )
        )
        {
            Backdrop = Series.Of("Exposure", Mark.Bars, rows, row => row.Level, row => row.Exposure),
        };
    }

    private static Chart Curve(RatingTable table)
    {
        var rows = table.Levels;

        // A far tail with hardly any exposure, and a wide interval, would flatten all the rest.
        var (total, passed) = (rows.Sum(row => row.Exposure), 0.0);
        var shown =
            rows.Length <= 10 ? rows : [.. rows.TakeWhile(row => (passed += row.Exposure) - row.Exposure < 0.998 * total)];
        return new(
            $"Relativities of {table.Factor}",
            new(table.Factor, shown[0].Value is >= 1900 && shown[^1].Value is <= 2200 ? Scale.Year : Scale.Linear),
            new("Relativity"),
            [
                Series.Of("Relativity", Mark.Line, shown, row => row.Value!, row => row.Relativity),
                Series.Band("95% interval", shown, row => row.Value!, row => new(row.Lower, row.Upper)),
                Series.Of("1", Mark.Guide, shown, row => row.Value!, _ => 1),
            ],
            $"Measured from {Cells.Format(table.Axes[0].Base)}, which is in the middle of the exposure."
                + (
                    shown.Length < rows.Length
                        ? $" The last 0.2% of the exposure is not shown: it reaches {rows[^1].Level}, at {Show.Figure(rows[^1].Relativity)}."
                        : ""
                )
        )
        {
            Backdrop = Density(shown),
        };
    }

    /// <summary>Ages and the like have a bar each. Other values lie unevenly, so each one's exposure is spread over its width.</summary>
    private static Series Density(RatingLevel[] rows) =>
        rows.Length == 1 || (rows.All(row => double.IsInteger(row.Value!.Value)) && rows[^1].Value - rows[0].Value < 200)
            ? Series.Of("Exposure", Mark.Bars, rows, row => row.Value!, row => row.Exposure)
            : new(
                "Exposure for each unit",
                Mark.Area,
                [
                    (rows[0].Value!, 0),
                    .. rows.Zip(rows[1..])
                        .SelectMany(
                            (pair, k) =>
                            {
                                var height =
                                    (pair.Second.Exposure + (k == 0 ? pair.First.Exposure : 0))
                                    / (pair.Second.Value - pair.First.Value)!.Value;
                                return new (object, double)[] { (pair.First.Value!, height), (pair.Second.Value!, height) };
                            }
                        ),
                    (rows[^1].Value!, 0),
                ]
            );

    /// <summary>A numeric column's curve at some entries of the column that it interacts with.</summary>
    private static Chart Curves(RatingTable table)
    {
        var along = table.Axes[0].Spread is null ? 1 : 0;
        var (axis, other) = (table.Axes[along], table.Axes[1 - along]);
        RatingLevel Row(int point, int entry) =>
            table.Levels[along == 0 ? point * other.Cells.Length + entry : entry * axis.Cells.Length + point];
        var (points, entries) = (
            Enumerable.Range(0, axis.Cells.Length).ToArray(),
            Enumerable.Range(0, other.Cells.Length).ToArray()
        );
        var chosen = entries.OrderByDescending(entry => points.Sum(point => Row(point, entry).Exposure)).Take(MostCurves).Order();
        return new(
            $"Relativities of {table.Factor}",
            new(axis.Column),
            new("Relativity"),
            [
                .. chosen.Select(entry =>
                    Series.Of(
                        $"{other.Column} = {other.Labels[entry]}",
                        Mark.Line,
                        points,
                        point => axis.Cells[point],
                        point => Row(point, entry).Relativity
                    ) with
                    {
                        Intervals =
                        [
                            .. points.Select(point =>
                                point % (points.Length / 6 + 1) == 0 && Row(point, entry) is var row
                                    ? new ValueRange(row.Lower, row.Upper)
                                    : new(double.NaN, double.NaN)
                            ),
                        ],
                    }
                ),
            ],
            "The bars are 95% intervals."
        )
        {
            Backdrop = Density([
                .. points.Select(point =>
                    Row(point, 0) with
                    {
                        Value = (double)axis.Cells[point],
                        Exposure = entries.Sum(entry => Row(point, entry).Exposure),
                    }
                ),
            ]),
        };
    }

    private static Chart Lift(TariffFit fit)
    {
        var bands = fit.Lift.Value.Index().ToArray();
        Series Rates(string name, Mark mark, Func<ActualAndExpected, double> amount) =>
            Series.Of(name, mark, bands, band => Show.Plain(band.Index + 1), band => amount(band.Item) / band.Item.Exposure);
        return new(
            fit.Holdout is null ? "Lift on the fitted policies" : "Lift on the held-out policies",
            new("Tenth of the exposure, from the lowest rate", Scale.Category),
            new("Amount for a unit of exposure", Scale.Amount),
            [Rates("Actual", Mark.Bars, band => band.Actual), Rates("Expected", Mark.Joined, band => band.Expected)],
            "A good tariff's bars rise steeply, and stay near its line."
                + (fit.Holdout is null ? " The fitted policies flatter it: hold some out for a fair test." : "")
        );
    }
}
