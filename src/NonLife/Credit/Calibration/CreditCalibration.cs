using NonLife.JsonForms;
using NonLife.Numerics;

namespace NonLife.Credit;

/// <summary>How the estimate varies over series simulated from the calibrated factors.</summary>
/// <param name="Series">The series that gave an estimate.</param>
/// <param name="Means">The mean of each entry. Its gap to the fitted matrix is the estimator's bias.</param>
/// <param name="StandardErrors">The standard deviation of each entry.</param>
/// <param name="PrecisionGains">Each standard error over that from the same series in whole horizons, if there are two or more.</param>
public sealed record SimulatedErrors(
    int Series,
    IReadOnlyList<IReadOnlyList<double>> Means,
    IReadOnlyList<IReadOnlyList<double>> StandardErrors,
    IReadOnlyList<IReadOnlyList<double>>? PrecisionGains
);

/// <summary>Factors from default histories, with what is needed to judge them. Matrices are in the order of the model's clusters.</summary>
[CommandJson]
public sealed class CreditCalibration : JobResult
{
    private readonly CreditCore.Calibration core;

    internal CreditCalibration(BoundSeries data, CalibrationOptions options, Execution execution)
        : this(data, options, CreditCore.CalibrationModule.run(execution, options.ToCore(), data.Series), execution) { }

    internal CreditCalibration(
        BoundSeries data,
        CalibrationOptions options,
        CreditCore.Calibration core,
        Execution? execution = null
    )
    {
        (Data, Options, this.core) = (data, options, core);
        Probabilities = CreditCore.Estimation.probabilities(options.PeriodsPerHorizon, data.Series);
        var refits =
            options.Bootstrap != 0
                ? CreditCore.CalibrationBootstrap.refits(execution!, options.ToCore(), options.Bootstrap, data.Series, core)
                : [];
        Model = new(
            core.Model.Factors.Select(factor => new RiskFactor(factor.Name, factor.Variance)),
            data.Series.Clusters.Select(
                (history, h) =>
                    new Cluster(history.Name, core.Dependence.Intensities[h], core.Factorisation.Loadings[h])
                    {
                        Probability = Probabilities[h],
                    }
            ),
            [
                .. data.Warnings,
                .. core.Warnings,
                .. refits.IsEmpty ? [] : CreditCore.CalibrationBootstrap.warnings(options.ToCore(), data.Series),
            ],
            refits.Select(refit => FactorModel.OfRefit(data.Series.Clusters.Select(history => history.Name), refit))
        );
        Autocorrelations = CreditCore.Estimation.autocorrelations(data.Series);
        Covariance = core.Dependence.Covariance.ToRows();
        StandardErrors = core.StandardErrors.ToRows();
        Repaired = core.Repaired.ToRows();
        Fitted = core.Factorisation.Fitted.ToRows();
        Simulation = core.Simulated?.Value is { } errors
            ? new(errors.Series, errors.Means.ToRows(), errors.StandardErrors.ToRows(), errors.Gains?.Value.ToRows())
            : null;
    }

    /// <summary>What was asked for.</summary>
    public CalibrationOptions Options { get; }

    /// <summary>The factors and loadings, which can be saved and applied to a portfolio.</summary>
    public FactorModel Model { get; }

    /// <summary>The periods of the series.</summary>
    public int Periods => Data.Series.Periods;

    /// <summary>Each cluster's probability of default over a horizon, which a portfolio without a pd takes.</summary>
    public IReadOnlyList<double> Probabilities { get; }

    /// <summary>A: the covariance of the clusters' intensities over a horizon, relative to their means, before any repair.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Covariance { get; }

    /// <summary>Its standard errors if the rates were normal. They are too low where the variances are large.</summary>
    public IReadOnlyList<IReadOnlyList<double>> StandardErrors { get; }

    /// <summary>Its errors by simulation, if scenarios were asked for.</summary>
    public SimulatedErrors? Simulation { get; }

    /// <summary>Giacomelli's Theorem 4.3: the error over that from whole horizons, for small variances and no autocorrelation.</summary>
    public double? PrecisionGain => CreditCore.Precision.gain(Options.PeriodsPerHorizon, Periods).ToNullable();

    /// <summary>What removing the counting noise took off each cluster's variance.</summary>
    public IReadOnlyList<double> CountingNoise => core.Dependence.CountingNoise;

    /// <summary>Each cluster's correlation from one period to the next.</summary>
    public IReadOnlyList<double> Autocorrelations { get; }

    /// <summary>The nearest valid covariance matrix, which was factorised.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Repaired { get; }

    /// <summary>Its eigenvalues, from the largest down.</summary>
    public IReadOnlyList<double> Eigenvalues => core.Factorisation.Eigenvalues;

    /// <summary>The matrix that the loadings and variances give.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Fitted { get; }

    /// <summary>The Frobenius norm of the repaired matrix less the fitted one, over that of the repaired.</summary>
    public double RelativeError => core.Factorisation.RelativeError;

    /// <summary>The same norm of the estimate less the repaired matrix, over that of the estimate.</summary>
    public double RepairError => core.RepairError;

    /// <summary>The whole error: that norm of the estimate less the fitted matrix, over that of the estimate.</summary>
    public double TotalError => core.TotalError;

    /// <summary>The most that a fitted entry differs from its estimate, in that entry's Gaussian standard errors.</summary>
    public double StandardizedError => core.StandardizedError;

    /// <summary>The doubts about the series and the fit.</summary>
    public IReadOnlyList<ModelWarning> Warnings => Model.Warnings;

    internal BoundSeries Data { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => CalibrationSummary.Of(this).ToString();
}
