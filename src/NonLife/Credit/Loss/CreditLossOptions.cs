using System.Collections.Immutable;

namespace NonLife.Credit;

/// <summary>A debtor, or a pool of like ones. Derive from it to add properties to group by.</summary>
/// <param name="Name">Identifies the obligor in the results.</param>
/// <param name="Exposure">The exposure at default.</param>
/// <param name="Lgd">The share of it that a default loses, from 0 to 1.</param>
/// <param name="Pd">The expected defaults over the horizon. Above 1 it describes a pool.</param>
public record Obligor(string Name, double Exposure, double Lgd, double Pd)
{
    /// <summary>The weight on each factor, by its name. What they leave of 1 is idiosyncratic.</summary>
    public IReadOnlyDictionary<string, double> Weights { get; init; } = ImmutableDictionary<string, double>.Empty;

    /// <summary>The standard deviation of the share that a default loses, which is then beta distributed. At 0 it is fixed.</summary>
    public double LgdSd { get; init; }

    /// <summary>With calibrated factors, the cluster whose loadings apply in place of weights.</summary>
    public string? Cluster { get; init; }
}

/// <summary>Where a table holds a portfolio. Each factor's weights are in the column of its name.</summary>
public sealed record PortfolioColumns
{
    internal const string UsualLgdSd = "lgd_sd";

    /// <summary>The obligors' names. Null takes "obligor", or without that column the rows' numbers.</summary>
    public string? Obligor { get; init; }

    /// <summary>The exposure at default: a column, or one amount for all rows.</summary>
    public string Exposure { get; init; } = "exposure";

    /// <summary>The loss given default: a column, or one share for all rows.</summary>
    public string Lgd { get; init; } = "lgd";

    /// <summary>Its standard deviation: a column, or one value. A blank or 0 is a fixed loss. Null takes "lgd_sd", if there is one.</summary>
    public string? LgdSd { get; init; }

    /// <summary>The expected defaults: a column, or one value. Null takes "pd", or without that column the clusters' own.</summary>
    public string? Pd { get; init; }

    /// <summary>With calibrated factors, each row's cluster.</summary>
    public string Cluster { get; init; } = "cluster";

    /// <summary>Columns of numbers from 0 to 1 that are no weights. Any other such column is refused as an unknown factor.</summary>
    public IReadOnlyList<string> Ignore
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<string>.Empty;
}

/// <summary>How a loss becomes a whole number of units, which is at least 1. Its pd is scaled to keep its expected loss.</summary>
public enum Rounding
{
    /// <summary>To the nearest, with halves going up.</summary>
    Nearest,

    /// <summary>Upward, as in the 1997 manual.</summary>
    Up,
}

/// <summary>How often an obligor can default in a simulation.</summary>
public enum DefaultModel
{
    /// <summary>Any number of times, as in the exact distribution.</summary>
    Poisson,

    /// <summary>Once, with its pd as its chance. A pool stays Poisson.</summary>
    Bernoulli,
}

/// <summary>Holds one factor fixed, in a stress scenario.</summary>
public sealed record FactorStress
{
    private FactorStress(string factor, CreditCore.Stress stress) =>
        (Factor, Stress) = (factor ?? throw new ArgumentNullException(nameof(factor)), stress);

    /// <summary>The factor's name.</summary>
    public string Factor { get; }

    internal CreditCore.Stress Stress { get; }

    /// <summary>Holds the factor at this value, where 1 is its mean.</summary>
    public static FactorStress AtValue(string factor, double value) => new(factor, CreditCore.Stress.NewAtValue(factor, value));

    /// <summary>Holds the factor at its quantile of this level.</summary>
    public static FactorStress AtLevel(string factor, double level) => new(factor, CreditCore.Stress.NewAtLevel(factor, level));
}

/// <summary>What is computed of a portfolio's loss.</summary>
public sealed record CreditLossOptions : JobOptions
{
    /// <summary>Where a table holds the portfolio.</summary>
    public PortfolioColumns Columns { get; init; } = new();

    /// <summary>Whether the rows with one name are one debtor, who defaults on all its loans at once.</summary>
    public bool MergeObligors { get; init; }

    /// <summary>The confidence of the ranges that a calibration with a bootstrap gives.</summary>
    public double Confidence { get; init; } = 0.9;

    /// <summary>The levels of the value at risk and the expected shortfall.</summary>
    public IReadOnlyList<double> Levels
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of<double>([0.99, 0.995, 0.999]);

    /// <summary>The loss unit. Null chooses one that keeps the standard deviation to 0.01%, as far as half a million points allow.</summary>
    public double? Unit { get; init; }

    /// <summary>How losses are rounded to the unit.</summary>
    public Rounding Rounding { get; init; }

    /// <summary>The length of the period, in the horizons that the pd and the variances refer to. The factors have no memory.</summary>
    public double Horizon { get; init; } = 1;

    /// <summary>Columns to sum the contributions by.</summary>
    public IReadOnlyList<string> GroupBy
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<string>.Empty;

    /// <summary>The factors that one stress scenario holds fixed. The others stay random.</summary>
    public IReadOnlyList<FactorStress> Stress
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<FactorStress>.Empty;

    /// <summary>Whether to check the distribution against the recursion, whose cost grows as the square of the grid.</summary>
    public bool Check { get; init; }

    /// <summary>The scenarios to simulate beside the exact figures, on the losses before rounding. Zero is none.</summary>
    public int Scenarios { get; init; }

    /// <summary>The model that is simulated.</summary>
    public DefaultModel Model { get; init; }

    /// <summary>Whether the simulation favours losses near the value at risk of the highest level.</summary>
    public bool ImportanceSampling { get; init; }

    /// <summary>The periods of the paths to simulate as well. Zero is none.</summary>
    public int Periods { get; init; }

    /// <summary>The periods of a path in one horizon.</summary>
    public int PeriodsPerHorizon { get; init; } = 1;

    /// <summary>The correlation of each factor from one period of a path to the next. Its variance over a horizon is kept.</summary>
    public double Autocorrelation { get; init; }

    /// <summary>A setting that would have no effect, or a wrong one, is refused.</summary>
    internal void Validate()
    {
        var (setting, problem) = this switch
        {
            { Levels.Count: 0 or > 20 } => (nameof(Levels), "There must be from 1 to 20 levels."),
            { Confidence: not (> 0 and < 1) } => (nameof(Confidence), "The confidence must lie strictly between 0 and 1."),
            { Scenarios: 0 } when Model != DefaultModel.Poisson || ImportanceSampling || Periods != 0 => (
                nameof(Scenarios),
                "The Bernoulli model, importance sampling and paths are simulated, so they need a number of scenarios."
            ),
            { Periods: 0 } when PeriodsPerHorizon != 1 || Autocorrelation != 0 => (
                nameof(Periods),
                "Periods in a horizon and an autocorrelation apply to paths, which need a number of periods."
            ),
            { Horizon: not 1 } when Model == DefaultModel.Bernoulli || Periods != 0 => (
                nameof(Periods),
                "Another horizon applies to neither the Bernoulli model nor paths. Simulate paths of that length."
            ),
            _ => (null, null),
        };
        if (problem is not null)
        {
            throw new InputException(problem) { Setting = setting };
        }
    }
}
