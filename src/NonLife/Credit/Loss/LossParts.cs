using System.Collections;
using NonLife.Statistics;

namespace NonLife.Credit;

/// <summary>The measures of the loss at one level.</summary>
/// <param name="Level">The level.</param>
/// <param name="ValueAtRisk">The smallest loss that is not exceeded with at least this chance.</param>
/// <param name="ExpectedShortfall">The mean of the worst outcomes, which make up the rest of the chance.</param>
/// <param name="EconomicCapital">The value at risk less the expected loss.</param>
/// <param name="TailConditionalExpectation">The mean of the losses from the value at risk up.</param>
/// <param name="InterpolatedPercentile">The percentile of the 1997 workbook, between the value at risk and a unit less.</param>
public sealed record LossLevel(
    double Level,
    double ValueAtRisk,
    double ExpectedShortfall,
    double EconomicCapital,
    double TailConditionalExpectation,
    double InterpolatedPercentile
)
{
    internal static LossLevel Of(TailRisk risk, double mean) =>
        new(
            risk.Level,
            risk.ValueAtRisk,
            risk.ExpectedShortfall,
            risk.ValueAtRisk - mean,
            risk.TailConditionalExpectation,
            risk.InterpolatedPercentile
        );
}

/// <summary>Where the measures at one level may lie, given the error of the calibration.</summary>
/// <param name="Level">The level.</param>
/// <param name="ValueAtRisk">The range of the value at risk.</param>
/// <param name="ExpectedShortfall">The range of the expected shortfall.</param>
public sealed record LevelRange(double Level, ValueRange ValueAtRisk, ValueRange ExpectedShortfall);

/// <summary>The calibration's own error, carried into the loss. A pd that the portfolio gives is taken as known.</summary>
/// <param name="Confidence">How often such a range is meant to hold the true figure.</param>
/// <param name="Refits">The refits of the calibration's bootstrap.</param>
/// <param name="Levels">The ranges at each level.</param>
public sealed record CalibrationRange(double Confidence, int Refits, IReadOnlyList<LevelRange> Levels);

/// <summary>The grid that the exact figures are on.</summary>
/// <param name="Unit">The loss unit.</param>
/// <param name="Rounding">How losses were rounded to it.</param>
/// <param name="Points">Its length. The loss passes its end with a chance under 1e-16.</param>
/// <param name="BandingError">The relative change that rounding makes to the standard deviation. It makes none to the mean.</param>
/// <param name="RecursionGap">If checked: the largest gap to the recursion's probabilities, up to the highest value at risk.</param>
public sealed record LossGrid(double Unit, Rounding Rounding, int Points, double BandingError, double? RecursionGap);

/// <summary>The Euler contributions of an obligor or a group. Over the portfolio each adds up to its measure.</summary>
/// <param name="Name">The obligor or the group.</param>
/// <param name="ExpectedLoss">Its expected loss.</param>
/// <param name="StandardDeviation">Its contribution to the standard deviation.</param>
/// <param name="ValueAtRisk">Its contribution at each level. On a small book these jump about, and the shortfall's do not.</param>
/// <param name="ExpectedShortfall">Its contribution at each level.</param>
public sealed record RiskContribution(
    string Name,
    double ExpectedLoss,
    double StandardDeviation,
    IReadOnlyList<double> ValueAtRisk,
    IReadOnlyList<double> ExpectedShortfall
)
{
    /// <summary>Its contribution to the value at risk at each level, less its expected loss.</summary>
    public IReadOnlyList<double> EconomicCapital => [.. ValueAtRisk.Select(value => value - ExpectedLoss)];
}

/// <summary>The contributions, summed by one column.</summary>
/// <param name="Column">The column.</param>
/// <param name="Groups">One for each of its values.</param>
public sealed record GroupedContributions(string Column, IReadOnlyList<RiskContribution> Groups);

/// <summary>A factor as a stress scenario holds it.</summary>
/// <param name="Factor">Its name.</param>
/// <param name="Value">Its value, where 1 is its mean.</param>
public sealed record HeldFactor(string Factor, double Value);

/// <summary>The exact loss given a stress scenario.</summary>
/// <param name="Factors">The factors that are held fixed.</param>
/// <param name="ExpectedLoss">The mean.</param>
/// <param name="StandardDeviation">The standard deviation.</param>
/// <param name="Levels">The measures at each level.</param>
public sealed record StressedLoss(
    IReadOnlyList<HeldFactor> Factors,
    double ExpectedLoss,
    double StandardDeviation,
    IReadOnlyList<LossLevel> Levels
);

/// <summary>The simulated measures at one level.</summary>
/// <param name="Level">The level.</param>
/// <param name="ValueAtRisk">The value at risk.</param>
/// <param name="ExpectedShortfall">The expected shortfall.</param>
public sealed record SimulatedLevel(double Level, SimulatedValue ValueAtRisk, SimulatedValue ExpectedShortfall);

/// <summary>A simulated loss.</summary>
/// <param name="ExpectedLoss">The mean.</param>
/// <param name="StandardDeviation">The standard deviation.</param>
/// <param name="Levels">The measures at each level.</param>
public sealed record SimulatedLoss(
    SimulatedValue ExpectedLoss,
    SimulatedValue StandardDeviation,
    IReadOnlyList<SimulatedLevel> Levels
);

/// <summary>The core's columns as a list of rows, each made when it is read.</summary>
internal sealed class ContributionList(CreditCore.Contributions columns, Func<int, string> name) : IReadOnlyList<RiskContribution>
{
    public int Count => columns.ExpectedLoss.Length;

    public RiskContribution this[int index] =>
        new(
            name(index),
            columns.ExpectedLoss[index],
            columns.StandardDeviation[index],
            [.. columns.Levels.Select(level => level.ValueAtRisk[index])],
            [.. columns.Levels.Select(level => level.ExpectedShortfall[index])]
        );

    public IEnumerator<RiskContribution> GetEnumerator() =>
        Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
