using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A portfolio's loss in tables.</summary>
internal static class LossSummary
{
    public static Summary Of(CreditLoss loss) =>
        new(
            $"Credit loss: {Show.Figure(loss.ExpectedLoss)} expected, with a standard deviation of {Show.Figure(loss.StandardDeviation)}",
            [
                Levels("Risk", loss.Levels, "Economic capital is the value at risk less the expected loss."),
                .. loss.CalibrationRange is { } range ? [Ranges(range)] : Array.Empty<Section>(),
                .. loss.Stressed is { } stressed ? [Stress(stressed)] : Array.Empty<Section>(),
                .. loss.Simulation is { } simulation ? [Simulation(simulation, loss.Options)] : Array.Empty<Section>(),
                Paths(loss),
                Contributions(
                    $"Largest contributions at {Show.Level(loss.Levels[loss.Top].Level)}",
                    "Obligor",
                    loss.Largest(10),
                    loss
                ),
                .. loss.Groups.Select(grouping =>
                    Contributions(
                        $"Contributions at {Show.Level(loss.Levels[loss.Top].Level)}, by {grouping.Column}",
                        grouping.Column,
                        [.. grouping.Groups.OrderByDescending(group => group.ExpectedShortfall[loss.Top])],
                        loss
                    )
                ),
                Facts(loss),
            ],
            loss.Warnings
        );

    private static Section Levels(string title, IReadOnlyList<LossLevel> levels, string note) =>
        Section.Of<LossLevel>(
            title,
            levels,
            [
                ("Level", level => Show.Level(level.Level)),
                ("Value at risk", level => Show.Figure(level.ValueAtRisk)),
                ("Expected shortfall", level => Show.Figure(level.ExpectedShortfall)),
                ("Economic capital", level => Show.Figure(level.EconomicCapital)),
            ],
            note
        );

    private static Section Ranges(CalibrationRange range) =>
        Section.Of<LevelRange>(
            $"With the calibration's own error: {Show.Level(range.Confidence)} ranges",
            range.Levels,
            [
                ("Level", level => Show.Level(level.Level)),
                ("Value at risk", level => $"{Show.Figure(level.ValueAtRisk.Lower)} to {Show.Figure(level.ValueAtRisk.Upper)}"),
                ("Expected shortfall", level =>
                    $"{Show.Figure(level.ExpectedShortfall.Lower)} to {Show.Figure(level.ExpectedShortfall.Upper)}"
                ),
            ],
            $"From {Show.Plain(range.Refits)} refits to simulated histories. A pd that the portfolio gives is taken as known."
        );

    private static Section Stress(StressedLoss stressed) =>
        Levels(
            $"Under stress: {string.Join(", ", stressed.Factors.Select(held => $"{held.Factor} at {Show.Figure(held.Value)}"))}",
            stressed.Levels,
            $"The expected loss is {Show.Figure(stressed.ExpectedLoss)}, and the standard deviation {Show.Figure(stressed.StandardDeviation)}."
        );

    private static Section Simulation(SimulatedLoss simulation, CreditLossOptions options) =>
        Section.Of<SimulatedLevel>(
            $"{options.Model} model in {Show.Plain(options.Scenarios)} scenarios{(options.ImportanceSampling ? ", by importance sampling" : "")} (standard error)",
            simulation.Levels,
            [
                ("Level", level => Show.Level(level.Level)),
                ("Value at risk", level => Show.WithError(level.ValueAtRisk)),
                ("Expected shortfall", level => Show.WithError(level.ExpectedShortfall)),
            ],
            $"The mean is {Show.WithError(simulation.ExpectedLoss)}, and the standard deviation {Show.WithError(simulation.StandardDeviation)}."
        );

    private static Section Paths(CreditLoss loss) =>
        Section.Of<(int Index, SimulatedLoss Item)>(
            $"Loss up to the end of each period, at {Show.Level(loss.Levels[loss.Top].Level)} (standard error)",
            loss.Paths.Index(),
            [
                ("Period", period => Show.Plain(period.Index + 1)),
                ("Expected loss", period => Show.WithError(period.Item.ExpectedLoss)),
                ("Value at risk", period => Show.WithError(period.Item.Levels[loss.Top].ValueAtRisk)),
                ("Expected shortfall", period => Show.WithError(period.Item.Levels[loss.Top].ExpectedShortfall)),
            ]
        );

    private static Section Contributions(string title, string heading, IReadOnlyList<RiskContribution> rows, CreditLoss loss)
    {
        var whole = loss.Levels[loss.Top].ExpectedShortfall;
        return Section.Of<RiskContribution>(
            title,
            rows,
            [
                (heading, row => row.Name),
                ("Expected loss", row => Show.Figure(row.ExpectedLoss)),
                ("Standard deviation", row => Show.Figure(row.StandardDeviation)),
                ("Value at risk", row => Show.Figure(row.ValueAtRisk[loss.Top])),
                ("Expected shortfall", row => Show.Figure(row.ExpectedShortfall[loss.Top])),
                ("Share", row => whole > 0 ? Show.Percent(row.ExpectedShortfall[loss.Top] / whole) : null),
            ]
        );
    }

    private static Section Facts(CreditLoss loss) =>
        Section.Facts(
            "Portfolio",
            ("Obligors", Show.Plain(loss.Contributions.Count)),
            ("Loans", loss.Data.Debtors is null ? null : Show.Plain(loss.Loans.Count)),
            ("Loss given default", loss.Data.Portfolio.Book.LgdDeviations.Length > 0 ? "random, beta distributed" : null),
            ("Factors", Show.Plain(loss.Data.Portfolio.Factors.Length)),
            ("Exposure", Show.Figure(loss.Exposure)),
            ("Horizons", loss.Options.Horizon == 1 ? null : Show.Plain(loss.Options.Horizon)),
            ("Expected defaults", Show.Figure(loss.ExpectedDefaults)),
            (
                "Loss unit",
                $"{Show.Plain(loss.Grid.Unit)}{(loss.Grid.Rounding == Rounding.Up ? ", rounding up" : "")}, on {Show.Plain(loss.Grid.Points)} points"
            ),
            ("Banding error", $"{Show.Fixed(100 * Math.Abs(loss.Grid.BandingError), 3)}% of the standard deviation"),
            ("Largest gap to the recursion", Show.Figure(loss.Grid.RecursionGap))
        );
}
