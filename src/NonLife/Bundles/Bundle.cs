using System.Diagnostics.CodeAnalysis;
using NonLife.Data;

namespace NonLife.Bundles;

/// <summary>Experience rating of bundled risks by the D-vine model of Shi and Zhao.</summary>
public static class Bundle
{
    /// <summary>Fits a panel that has a row for each policy and period, in any order.</summary>
    /// <exception cref="InputException">A row or an option is invalid, or a risk has no claims.</exception>
    /// <example><code>
    /// var options = new BundleOptions
    /// {
    ///     Policy = "policy",
    ///     Period = "year",
    ///     Risks = ["water", "fire"],
    ///     Holdout = "2025",
    /// };
    /// var fit = Bundle.Fit(Table.Read("docs/examples/panel.csv"), options);
    /// </code></example>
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
    /// <example><code>
    /// var panel = claims.Select(
    ///     (count, k) =>
    ///         new
    ///         {
    ///             Policy = k / 6,
    ///             Year = 2020 + (k % 6),
    ///             Claims = count,
    ///         }
    /// );
    /// var fit = Bundle.Fit(
    ///     panel,
    ///     new()
    ///     {
    ///         Policy = "Policy",
    ///         Period = "Year",
    ///         Risks = ["Claims"],
    ///     }
    /// );
    /// </code></example>
    public static BundleFit Fit<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(
        IEnumerable<T> panel,
        BundleOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    ) => Fit(Table.ForJob(panel), options, progress, cancellationToken);

    /// <summary>Prices renewals from their policies' histories.</summary>
    /// <param name="model">The fitted model.</param>
    /// <param name="history">The past, with the columns that the model was fitted to.</param>
    /// <param name="renewals">Each policy and its covariates. Without a column of periods, they follow the history's last. A policy renews the covers of its last period, unless an exposure or the risks' own columns say otherwise.</param>
    /// <param name="options">The claims' sizes, the terms, the bounds on the factors and the share to retain.</param>
    /// <param name="progress">Receives the progress.</param>
    /// <param name="cancellationToken">Stops the job.</param>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var (history, renewals) = (Table.Read("docs/examples/panel.csv"), Table.Read("docs/examples/renewals.csv"));
    /// var prices = Bundle.Price(BundleModel.Load("docs/examples/bundle.model.json"), history, renewals, new() { Retain = 0.6 });
    /// </code></example>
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
    /// <example><code>
    /// var prices = Bundle.Price(
    ///     BundleModel.Load("docs/examples/bundle.model.json"),
    ///     [
    ///         new
    ///         {
    ///             Policy = "A",
    ///             Year = 2025,
    ///             Kind = "shop",
    ///             Value = 600,
    ///             Water = 2,
    ///             Fire = 0,
    ///             Theft = 1,
    ///         },
    ///     ],
    ///     [
    ///         new
    ///         {
    ///             Policy = "A",
    ///             Year = 2026,
    ///             Kind = "shop",
    ///             Value = 620,
    ///         },
    ///     ]
    /// );
    /// </code></example>
    public static BundlePrices Price<
        [DynamicallyAccessedMembers(RowProperties.Kept)] TPast,
        [DynamicallyAccessedMembers(RowProperties.Kept)] TNext
    >(
        BundleModel model,
        IEnumerable<TPast> history,
        IEnumerable<TNext> renewals,
        RenewalOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    ) => Price(model, Table.ForJob(history), Table.ForJob(renewals), options, progress, cancellationToken);

    /// <summary>Prepares the bundle to quote one renewal at a time from its own history. Keep the scorer, and share it between threads.</summary>
    /// <typeparam name="TPast">A period of a history: a record or class whose properties are the columns, a dictionary, or a JSON object.</typeparam>
    /// <typeparam name="TNext">The period to be priced, likewise.</typeparam>
    /// <param name="model">The fitted model.</param>
    /// <param name="options">The claims' sizes, the terms and the bounds on the factor. A retention and a rebalancing need a portfolio.</param>
    /// <exception cref="InputException">An option is invalid, or a type lacks a column that the model needs.</exception>
    /// <example><code>
    /// var scorer = Bundle.Prepare&lt;JsonElement, JsonElement>(BundleModel.Load("docs/examples/bundle.model.json"));
    /// var past = JsonElement.Parse("""{"year": 2025, "kind": "shop", "value": 600, "water": 2, "fire": 0, "theft": 1}""");
    /// var quote = scorer.Quote([past], JsonElement.Parse("""{"year": 2026, "kind": "shop", "value": 620}"""));
    /// </code></example>
    public static RenewalScorer<TPast, TNext> Prepare<
        [DynamicallyAccessedMembers(RowProperties.Kept)] TPast,
        [DynamicallyAccessedMembers(RowProperties.Kept)] TNext
    >(BundleModel model, RenewalOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        options ??= new();
        options.Validate(model);
        return new(model, options);
    }
}
