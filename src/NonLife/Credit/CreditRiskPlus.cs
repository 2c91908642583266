using NonLife.Data;

namespace NonLife.Credit;

/// <summary>The CreditRisk+ model: a portfolio's loss and its allocation, and factors from default histories.</summary>
public static class CreditRiskPlus
{
    /// <summary>The loss of these obligors. <see cref="CreditLossOptions.GroupBy"/> names properties of <typeparamref name="T"/>.</summary>
    /// <exception cref="InputException">An obligor or an option is invalid, or the grid is too large.</exception>
    public static CreditLoss Loss<T>(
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
        var portfolio = Screening.Run(Table.FromObjects(rows), options.DropInvalid, (table, warnings) =>
            new PortfolioReader(table, factors, options, warnings).Read(
                Array.ConvertAll(table.SourceRows, Obligor (row) => rows[row])
            )
        );
        return new(portfolio, options, execution);
    }

    /// <summary>The loss of the table's obligors. It has a column of weights for each factor, or for a calibration one of clusters.</summary>
    /// <exception cref="InputException">A row or an option is invalid, or the grid is too large.</exception>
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
    public static CreditCalibration Calibrate(
        IEnumerable<DefaultCount> series,
        CalibrationOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    ) => Calibrate(Table.FromObjects(series), options, progress, cancellationToken);

    /// <summary>Calibrates factors to default rates.</summary>
    /// <exception cref="InputException">A row or an option is invalid, a period is missing, or a cluster has no default.</exception>
    public static CreditCalibration Calibrate(
        IEnumerable<DefaultRate> series,
        CalibrationOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    ) => Calibrate(Table.FromObjects(series), options, progress, cancellationToken);

    /// <summary>Calibrates factors to a table with a row for each period and cluster, in any order.</summary>
    /// <exception cref="InputException">A row or an option is invalid, a period is missing, or a cluster has no default.</exception>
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
