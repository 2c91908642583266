using NonLife.Credit;
using NonLife.Summaries;

namespace NonLife.Reports.Credit;

/// <summary>The charts of a portfolio's loss.</summary>
internal static class LossCharts
{
    private const int MostPoints = 150;
    private const int MostBars = 15;

    public static IEnumerable<Chart> Of(CreditLoss loss)
    {
        var level = loss.Levels[loss.Top];
        return
        [
            Distribution(loss, level),
            Tail(loss, level),
            Contributions($"Largest contributions at {Show.Level(level.Level)}", "Obligor", loss.Largest(MostBars), loss.Top),
            .. loss.Groups.Select(grouping =>
                Contributions(
                    $"Contributions at {Show.Level(level.Level)}, by {grouping.Column}",
                    grouping.Column,
                    [.. grouping.Groups.OrderByDescending(group => group.ExpectedShortfall[loss.Top]).Take(MostBars)],
                    loss.Top
                )
            ),
            Paths(loss, level),
        ];
    }

    /// <summary>Whole numbers of units from 0 to the end, at an even stride.</summary>
    private static (double[] Losses, double Stride) Steps(CreditLoss loss, double end)
    {
        var stride = loss.Grid.Unit * Math.Max(1, Math.Ceiling(end / loss.Grid.Unit / MostPoints));
        return ([.. Enumerable.Range(0, (int)(end / stride) + 2).Select(k => k * stride)], stride);
    }

    private static Chart Distribution(CreditLoss loss, LossLevel level)
    {
        var (losses, stride) = Steps(loss, level.ExpectedShortfall);
        var half = loss.Grid.Unit / 2;
        double? Chance(double start) => loss.Exceedance(start - half) - loss.Exceedance(start + stride - half);
        return new(
            "Loss distribution",
            new("Loss", Scale.Amount),
            new("Chance", Scale.Percent),
            [
                Series.Of(
                    "Up to the value at risk",
                    Mark.Bars,
                    losses.Where(start => start <= level.ValueAtRisk),
                    start => start + stride / 2 - half,
                    Chance
                ),
                Series.Of(
                    $"Beyond {Show.Level(level.Level)}",
                    Mark.Bars,
                    losses.Where(start => start > level.ValueAtRisk),
                    start => start + stride / 2 - half,
                    Chance
                ),
            ],
            $"Each bar is {Show.Plain(stride)} wide. The value at risk is {Show.Figure(level.ValueAtRisk)}."
        )
        {
            IsStacked = true,
        };
    }

    private static Chart Tail(CreditLoss loss, LossLevel level) =>
        new(
            "Tail of the loss",
            new("Loss", Scale.Amount),
            new("Chance of a larger loss", Scale.Log),
            [
                Series.Of(
                    "Exact",
                    Mark.Line,
                    Steps(loss, 1.3 * level.ExpectedShortfall).Losses,
                    amount => amount,
                    amount => loss.Exceedance(amount) is > 1e-12 and var chance ? chance : null
                ),
                Series.Of("Value at risk", Mark.Points, loss.Levels, risk => risk.ValueAtRisk, risk => 1 - risk.Level),
                Series.Of(
                    "Its range",
                    Mark.Points,
                    loss.CalibrationRange?.Levels.SelectMany(range =>
                        new[] { (range.Level, End: range.ValueAtRisk.Lower), (range.Level, End: range.ValueAtRisk.Upper) }
                    ) ?? [],
                    point => point.End,
                    point => 1 - point.Level
                ),
                Series.Of(
                    $"Simulated, {loss.Options.Model}",
                    Mark.Points,
                    loss.Simulation?.Levels ?? [],
                    risk => risk.ValueAtRisk.Value,
                    risk => 1 - risk.Level
                ),
            ]
        );

    private static Chart Contributions(string title, string axis, IReadOnlyList<RiskContribution> rows, int top)
    {
        // Two rows may share a name, and each needs a bar of its own.
        var names = rows.Select((row, k) => row.Name + new string('\u00a0', rows.Take(k).Count(other => other.Name == row.Name)))
            .ToArray();
        Series Bars(string name, Func<RiskContribution, double> amount) =>
            Series.Of(name, Mark.Bars, rows.Index(), row => names[row.Index], row => amount(row.Item));
        return new(
            title,
            new(axis, Scale.Category),
            new("Contribution", Scale.Amount),
            [Bars("Expected shortfall", row => row.ExpectedShortfall[top]), Bars("Expected loss", row => row.ExpectedLoss)]
        )
        {
            IsSideways = true,
        };
    }

    private static Chart Paths(CreditLoss loss, LossLevel level)
    {
        Series Curve(string name, Func<SimulatedLoss, SimulatedValue> figure) =>
            Series.Of(name, Mark.Joined, loss.Paths.Index(), period => period.Index + 1.0, period => figure(period.Item).Value);

        return new(
            "Loss up to the end of each period",
            new("Period"),
            new("Loss", Scale.Amount),
            [
                Curve("Expected", period => period.ExpectedLoss),
                Curve($"Value at risk, {Show.Level(level.Level)}", period => period.Levels[loss.Top].ValueAtRisk),
            ]
        );
    }
}
