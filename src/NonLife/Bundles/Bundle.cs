using NonLife.Data;

namespace NonLife.Bundles;

/// <summary>Experience rating of bundled risks by the D-vine model of Shi and Zhao.</summary>
public static class Bundle
{
    /// <summary>Fits a panel that has a row for each policy and period, in any order.</summary>
    /// <exception cref="InputException">A row or an option is invalid, or a risk has no claims.</exception>
    public static BundleFit Fit(
        Table panel,
        BundleOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(panel);
        ArgumentNullException.ThrowIfNull(options);
        var execution = options.ToExecution(progress, cancellationToken);
        return Screening.Run(panel.On(options.Threads), options.DropInvalid, (table, warnings) =>
            new BundleFitter(table, options, warnings, execution).Fit()
        );
    }

    /// <summary>The same for records, whose public properties are the columns.</summary>
    /// <exception cref="InputException">A row or an option is invalid, or a risk has no claims.</exception>
    public static BundleFit Fit<T>(
        IEnumerable<T> panel,
        BundleOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    ) => Fit(Table.FromObjects(panel), options, progress, cancellationToken);

    /// <summary>Prices renewals from their policies' histories.</summary>
    /// <param name="model">The fitted model.</param>
    /// <param name="history">The past, with the columns that the model was fitted to.</param>
    /// <param name="renewals">Each policy and its covariates. Without a column of periods, they follow the history's last. A policy renews the covers of its last period, unless an exposure or the risks' own columns say otherwise.</param>
    /// <param name="options">The claims' sizes, the terms, the bounds on the factors and the share to retain.</param>
    /// <param name="progress">Receives the progress.</param>
    /// <param name="cancellationToken">Stops the job.</param>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    public static BundlePrices Price(
        BundleModel model,
        Table history,
        Table renewals,
        RenewalOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(history);
        ArgumentNullException.ThrowIfNull(renewals);
        options ??= new();
        options.Validate(model);
        var execution = options.ToExecution(progress, cancellationToken);
        return Screening.Run(history.On(options.Threads), options.DropInvalid, (past, ofHistory) =>
            Screening.Run(renewals.On(options.Threads), options.DropInvalid, (next, ofRenewals) =>
            {
                ModelWarning[] leftOut = [.. Interop.Within("History: ", ofHistory), .. Interop.Within("Renewals: ", ofRenewals)];
                return new BundlePrices(
                    BoundRenewals.Read(model, past, next, options.DropIncomplete, leftOut),
                    options,
                    execution
                );
            })
        );
    }

    /// <summary>The same for records, whose public properties are the columns.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    public static BundlePrices Price<TPast, TNext>(
        BundleModel model,
        IEnumerable<TPast> history,
        IEnumerable<TNext> renewals,
        RenewalOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    ) => Price(model, Table.FromObjects(history), Table.FromObjects(renewals), options, progress, cancellationToken);
}
