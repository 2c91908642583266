using System.Diagnostics.CodeAnalysis;
using NonLife.Data;

namespace NonLife.Tariffs;

/// <summary>Multiplicative tariffs: a base rate and relativities, fitted to policies and their claims.</summary>
public static class Tariff
{
    /// <summary>Fits frequency and severity, or Tweedie's pure premium, to a table with a row for each policy and period.</summary>
    /// <exception cref="InputException">An option or a row is invalid, the covariates are collinear, or a level has no claim.</exception>
    /// <example><code>
    /// var fit = Tariff.Fit(Table.Read("docs/examples/motor.csv"), new() { Formula = "spline(age, 3) + region + vehicle" });
    /// </code></example>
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

    /// <summary>The same for records, whose public properties are the columns.</summary>
    /// <exception cref="InputException">An option or a row is invalid, the covariates are collinear, or a level has no claim.</exception>
    /// <example><code>
    /// var policies = Enumerable
    ///     .Range(0, 200)
    ///     .Select(k => new
    ///     {
    ///         Exposure = 1,
    ///         Claims = k % 3,
    ///         Amount = k % 3 * (900 + k),
    ///         Urban = k % 2 == 0,
    ///     });
    /// var fit = Tariff.Fit(policies, new() { Formula = "Urban" });
    /// </code></example>
    public static TariffFit Fit<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(
        IEnumerable<T> policies,
        TariffOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    ) => Fit(Table.ForJob(policies), options, progress, cancellationToken);

    /// <summary>Each policy's frequency, severity and pure premium. With a severity model, they are under its own deductible and limit.</summary>
    /// <exception cref="InputException">An option or a row is invalid, or a covariate is absent or has an unseen level.</exception>
    /// <example><code>
    /// var prices = Tariff.Price(TariffModel.Load("docs/examples/tariff.model.json"), Table.Read("docs/examples/quotes.csv"));
    /// </code></example>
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

    /// <summary>The same for records, whose public properties are the columns.</summary>
    /// <exception cref="InputException">An option or a row is invalid, or a covariate is absent or has an unseen level.</exception>
    /// <example><code>
    /// var model = TariffModel.Load("docs/examples/tariff.model.json");
    /// var prices = Tariff.Price(
    ///     model,
    ///     [
    ///         new
    ///         {
    ///             Age = 45,
    ///             Region = "town",
    ///             Vehicle = "car",
    ///             Make = "M01",
    ///             Exposure = 1,
    ///         },
    ///     ]
    /// );
    /// </code></example>
    public static TariffPrices Price<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(
        TariffModel model,
        IEnumerable<T> policies,
        TariffPriceOptions? options = null,
        CancellationToken cancellationToken = default
    ) => Price(model, Table.ForJob(policies), options, cancellationToken);

    /// <summary>Prepares the tariff to quote one policy at a time, in about a microsecond. Keep the scorer, and share it between threads.</summary>
    /// <typeparam name="T">A record or class whose properties are the columns, a dictionary, or a JSON object.</typeparam>
    /// <exception cref="InputException">An option is invalid, or the type lacks a column that the tariff needs.</exception>
    /// <example><code>
    /// var scorer = Tariff.Prepare&lt;JsonElement>(TariffModel.Load("docs/examples/tariff.model.json"));
    /// var quote = scorer.Quote(
    ///     JsonElement.Parse("""{"age": 45, "region": "town", "vehicle": "car", "make": "M01", "exposure": 1}""")
    /// );
    /// </code></example>
    public static TariffScorer<T> Prepare<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(
        TariffModel model,
        TariffPriceOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        options ??= new();
        options.Check(model);
        return new(model, options);
    }
}
