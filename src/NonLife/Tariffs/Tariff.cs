using NonLife.Data;

namespace NonLife.Tariffs;

/// <summary>Multiplicative tariffs: a base rate and relativities, fitted to policies and their claims.</summary>
public static class Tariff
{
    /// <summary>Fits frequency and severity, or Tweedie's pure premium, to a table with a row for each policy and period.</summary>
    /// <exception cref="InputException">An option or a row is invalid, the covariates are collinear, or a level has no claim.</exception>
    public static TariffFit Fit(
        Table policies,
        TariffOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(policies);
        ArgumentNullException.ThrowIfNull(options);
        options.Check();
        var execution = options.ToExecution(progress, cancellationToken);
        return Screening.Run(policies.On(options.Threads), options.DropInvalid, (table, warnings) =>
            TariffFitter.Fit(table, options, warnings, execution)
        );
    }

    /// <summary>Each policy's frequency, severity and pure premium. With a severity model, they are under its own deductible and limit.</summary>
    /// <exception cref="InputException">An option or a row is invalid, or a covariate is absent or has an unseen level.</exception>
    public static TariffPrices Price(
        TariffModel model,
        Table policies,
        TariffPriceOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(policies);
        options ??= new();
        options.Check(model);
        var execution = options.ToExecution(null, cancellationToken);
        return Screening.Run(policies.On(options.Threads), options.DropInvalid, (table, warnings) =>
            TariffPricer.Price(model, table, options, warnings, execution)
        );
    }
}
