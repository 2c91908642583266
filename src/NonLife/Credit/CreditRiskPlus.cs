using System.Diagnostics.CodeAnalysis;
using NonLife.Data;

namespace NonLife.Credit;

/// <summary>The CreditRisk+ model: a portfolio's loss and its allocation, and factors from default histories.</summary>
public static class CreditRiskPlus
{
    /// <summary>The loss of these obligors. <see cref="CreditLossOptions.GroupBy"/> names properties of <typeparamref name="T"/>.</summary>
    /// <exception cref="InputException">An obligor or an option is invalid, or the grid is too large.</exception>
    /// <example><code>
    /// var obligors = Enumerable
    ///     .Range(1, 100)
    ///     .Select(n => new Obligor($"B{n}", 1000 * n, Lgd: 0.6, Pd: 0.02) { Cluster = "retail" });
    /// var loss = CreditRiskPlus.Loss(obligors, FactorModel.Load("docs/examples/factors.model.json"));
    /// </code></example>
    public static CreditLoss Loss<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(
        IEnumerable<T> obligors,
        FactorModel factors,
        CreditLossOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
        where T : Obligor
    {
        ArgumentNullException.ThrowIfNull(factors);
        T[] rows = [.. obligors ?? throw new ArgumentNullException(nameof(obligors))];
        options = (options ?? new()) with
        {
            Columns = new() { Obligor = nameof(Obligor.Name), LgdSd = nameof(Obligor.LgdSd) },
        };
        var execution = options.ToExecution(progress, cancellationToken);
        var portfolio = Screening.Run(Table.ForJob(rows), options.DropInvalid, (table, warnings) =>
            new PortfolioReader(table, factors, options, warnings).Read(
                Array.ConvertAll(table.SourceRows, Obligor (row) => rows[row])
            )
        );
        return new(portfolio, options, execution);
    }

    /// <summary>The loss of the table's obligors. It has a column of weights for each factor, or for a calibration one of clusters.</summary>
    /// <exception cref="InputException">A row or an option is invalid, or the grid is too large.</exception>
    /// <example><code>
    /// var factors = FactorModel.FromTable(Table.Read("docs/examples/factors.csv"));
    /// var loss = CreditRiskPlus.Loss(Table.Read("docs/examples/portfolio.csv"), factors, new() { Levels = [0.995] });
    /// </code></example>
    public static CreditLoss Loss(
        Table portfolio,
        FactorModel factors,
        CreditLossOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(portfolio);
        ArgumentNullException.ThrowIfNull(factors);
        options ??= new();
        var execution = options.ToExecution(progress, cancellationToken);
        var bound = Screening.Run(portfolio.On(options.Threads), options.DropInvalid, (table, warnings) =>
            new PortfolioReader(table, factors, options, warnings).Read(null)
        );
        return new(bound, options, execution);
    }

    /// <summary>Calibrates factors to counts of defaults.</summary>
    /// <exception cref="InputException">A row or an option is invalid, a period is missing, or a cluster has no default.</exception>
    /// <example><code>
    /// double[] defaults = [12, 30, 18, 9, 41, 22, 15, 27];
    /// var series = defaults.Select((count, k) => new DefaultCount($"{2018 + k}", "retail", Obligors: 1000, count));
    /// var calibration = CreditRiskPlus.Calibrate(series, new() { PeriodsPerHorizon = 1 });
    /// </code></example>
    public static CreditCalibration Calibrate(
        IEnumerable<DefaultCount> series,
        CalibrationOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    ) => Calibrate(Table.FromObjects(series), options, progress, cancellationToken);

    /// <summary>Calibrates factors to default rates.</summary>
    /// <exception cref="InputException">A row or an option is invalid, a period is missing, or a cluster has no default.</exception>
    /// <example><code>
    /// double[] rates = [0.012, 0.03, 0.018, 0.009, 0.041, 0.022, 0.015, 0.027];
    /// var series = rates.Select((rate, k) => new DefaultRate($"{2018 + k}", "retail", rate));
    /// var calibration = CreditRiskPlus.Calibrate(series, new() { PeriodsPerHorizon = 1 });
    /// </code></example>
    public static CreditCalibration Calibrate(
        IEnumerable<DefaultRate> series,
        CalibrationOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    ) => Calibrate(Table.FromObjects(series), options, progress, cancellationToken);

    /// <summary>Calibrates factors to a table with a row for each period and cluster, in any order.</summary>
    /// <exception cref="InputException">A row or an option is invalid, a period is missing, or a cluster has no default.</exception>
    /// <example><code>
    /// var calibration = CreditRiskPlus.Calibrate(Table.Read("docs/examples/defaults.csv"), new() { PeriodsPerHorizon = 4 });
    /// </code></example>
    public static CreditCalibration Calibrate(
        Table series,
        CalibrationOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(series);
        ArgumentNullException.ThrowIfNull(options);
        return new(
            Screening.Run(series.On(options.Threads), options.DropInvalid, (table, warnings) =>
                BoundSeries.Read(table, options, warnings)
            ),
            options,
            options.ToExecution(progress, cancellationToken)
        );
    }
}
