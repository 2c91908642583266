namespace NonLife.Credit;

/// <summary>One cluster's defaults in one period.</summary>
/// <param name="Period">Such as 2024, 2024Q1, 2024-03 or a date.</param>
/// <param name="Cluster">The cluster.</param>
/// <param name="Obligors">Its obligors at the start of the period.</param>
/// <param name="Defaults">Those of them that defaulted within it.</param>
public sealed record DefaultCount(string Period, string Cluster, double Obligors, double Defaults);

/// <summary>One cluster's default rate in one period.</summary>
/// <param name="Period">Such as 2024, 2024Q1, 2024-03 or a date.</param>
/// <param name="Cluster">The cluster.</param>
/// <param name="Rate">The share that defaulted within the period, not annualised.</param>
public sealed record DefaultRate(string Period, string Cluster, double Rate);

/// <summary>Where a table holds default histories.</summary>
public sealed record SeriesColumns
{
    /// <summary>The period.</summary>
    public string Period { get; init; } = "period";

    /// <summary>The cluster.</summary>
    public string Cluster { get; init; } = "cluster";

    /// <summary>The obligors at the start of the period. Null takes "obligors", which a series of rates may lack.</summary>
    public string? Obligors { get; init; }

    /// <summary>The defaults. Null takes "defaults", or without that column the rates.</summary>
    public string? Defaults { get; init; }

    /// <summary>The default rate of the period, in place of the defaults. Null takes "rate" where there are none.</summary>
    public string? Rate { get; init; }
}

/// <summary>Which of Giacomelli's estimators of the dependence matrix A.</summary>
public enum Estimator
{
    /// <summary>From -log(1 - rate). It is exact for the Bernoulli model.</summary>
    Exponential,

    /// <summary>From the rate itself.</summary>
    Linear,
}

/// <summary>How factors are calibrated to default histories.</summary>
public sealed record CalibrationOptions : JobOptions
{
    /// <summary>The periods of the series in one horizon of the model: 4 for quarters and a horizon of a year.</summary>
    public required int PeriodsPerHorizon { get; init; }

    /// <summary>Where a table holds the series.</summary>
    public SeriesColumns Columns { get; init; } = new();

    /// <summary>Joins so many periods into one, before all else.</summary>
    public int Compound { get; init; } = 1;

    /// <summary>The estimator.</summary>
    public Estimator Estimator { get; init; }

    /// <summary>Whether to add the covariances between the periods of a horizon.</summary>
    public bool Autocorrelated { get; init; }

    /// <summary>Whether to leave in the variance that comes from counting few obligors.</summary>
    public bool KeepCountingNoise { get; init; }

    /// <summary>Whether a repair keeps the estimate's diagonal. Otherwise it sets the negative eigenvalues to 0.</summary>
    public bool KeepVariances { get; init; }

    /// <summary>The number of factors. Null takes the fewest that explain enough of the variance.</summary>
    public int? FactorCount { get; init; }

    /// <summary>The share of the variance that is enough.</summary>
    public double Explained { get; init; } = 0.95;

    /// <summary>The series to simulate from the factors, for standard errors that hold at any variance. Zero is none.</summary>
    public int Scenarios { get; init; }

    /// <summary>The refits to simulated series that the model keeps, so that a portfolio's loss gets a range. Zero is none.</summary>
    public int Bootstrap { get; init; }

    internal static CalibrationOptions Of(CreditCore.CalibrationOptions core) =>
        new()
        {
            Estimator = core.Estimation.Estimator.IsLinear ? Estimator.Linear : Estimator.Exponential,
            PeriodsPerHorizon = core.Estimation.PeriodsPerHorizon,
            Autocorrelated = core.Estimation.Autocorrelated,
            KeepCountingNoise = !core.Estimation.RemoveCountingNoise,
            KeepVariances = core.Repair.IsKeepVariances,
            FactorCount = (core.Factors as CreditCore.FactorCount.Exactly)?.count,
            Explained = (core.Factors as CreditCore.FactorCount.Explaining)?.share ?? 0.95,
            Scenarios = core.Simulations,
            Seed = core.Seed,
        };

    internal CreditCore.CalibrationOptions ToCore() =>
        new(
            new(
                Estimator == Estimator.Linear ? CreditCore.Estimator.Linear : CreditCore.Estimator.Exponential,
                PeriodsPerHorizon,
                Autocorrelated,
                !KeepCountingNoise
            ),
            KeepVariances ? CreditCore.Repair.KeepVariances : CreditCore.Repair.Clip,
            FactorCount is { } count ? CreditCore.FactorCount.NewExactly(count) : CreditCore.FactorCount.NewExplaining(Explained),
            Scenarios,
            Seed
        );
}
