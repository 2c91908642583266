using System.Diagnostics.CodeAnalysis;
using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>Fits claim sizes under deductibles and limits, and prices other terms from the fit.</summary>
public static class Severity
{
    /// <summary>A payment plus its deductible may miss the limit by a rounding error.</summary>
    private const double Rounding = 1e-12;

    /// <summary>Fits the losses. The formula names properties of <typeparamref name="T"/>.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var fit = Severity.Fit(amounts.Select(amount => new LossRecord(amount, Deductible: 250)), new() { Components = 1 });
    /// </code></example>
    public static MixtureFit Fit<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(
        IEnumerable<T> losses,
        SeverityOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
        where T : LossRecord
    {
        T[] rows = [.. losses ?? throw new ArgumentNullException(nameof(losses))];
        var table = Table.ForJob(rows);
        options ??= new();
        var named = options with
        {
            Loss = options.Loss ?? (options.Payment is null ? nameof(LossRecord.Loss) : null),
            Deductible = options.Deductible ?? (rows.Any(row => row.Deductible != 0) ? nameof(LossRecord.Deductible) : null),
            Limit = options.Limit ?? (rows.All(row => double.IsPositiveInfinity(row.Limit)) ? null : nameof(LossRecord.Limit)),
        };
        return Fit(table, named, progress, cancellationToken);
    }

    /// <summary>Fits the table's claims.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var options = new SeverityOptions
    /// {
    ///     Loss = "loss",
    ///     Deductible = "deductible",
    ///     Limit = "limit",
    ///     Components = 2,
    /// };
    /// var fit = Severity.Fit(Table.Read("docs/examples/claims.csv"), options);
    /// </code></example>
    public static MixtureFit Fit(
        Table claims,
        SeverityOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(claims);
        ArgumentNullException.ThrowIfNull(options);
        var amount = (options.Loss, options.Payment) switch
        {
            ({ } loss, null) => loss,
            (null, { } payment) => payment,
            _ => throw new InputException("Name the column of either the ground-up loss or the payment, and not both.")
            {
                Setting = nameof(options.Loss),
            },
        };
        if (Design.ColumnsOf(options.Formula).Contains(amount, ColumnName.Comparer))
        {
            throw new InputException($"{Wording.Quote(amount)} is what the model explains, so it cannot be a covariate too.")
            {
                Setting = nameof(options.Formula),
            };
        }

        if (options.Experts?.FirstOrDefault(family => ExpertFamily.Of(family).IsZeroInflated) is { } inflated)
        {
            throw new InputException(
                $"A severity is fitted to the losses above 0, so it has no use for the extra zeros of {Wording.Quote(inflated.Name)}. "
                    + "Take the family without them, or fit the zeros too with 'mixture fit'."
            )
            {
                Setting = nameof(options.Experts),
            };
        }

        var execution = options.ToExecution(progress, cancellationToken);
        return Screening.Run(claims, options.DropInvalid, (rows, warnings) =>
        {
            var data = Bind(rows, amount, options, warnings);
            var fit = data.Run(() => MixtureCore.ClaimSizeFitting.run(execution, options.ToClaimSizes(), data.Sample));
            return new MixtureFit(data, MixtureSubject.Severity, options, fit, warnings, execution);
        });
    }

    /// <summary>Prices each profile. The formula names properties of <typeparamref name="T"/>.</summary>
    /// <exception cref="InputException">A profile or a term is invalid.</exception>
    /// <example><code>
    /// var model = MixtureModel.Load("docs/examples/severity.model.json");
    /// var prices = Severity.Price(model, [new { Vehicle = "van", Deductible = 500 }], new() { IncreasedLimits = [100_000] });
    /// </code></example>
    public static PriceList Price<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(
        MixtureModel model,
        IEnumerable<T> profiles,
        PricingOptions options,
        CancellationToken cancellationToken = default
    ) => Price(model, Table.ForJob(profiles), options, cancellationToken);

    /// <summary>Prices each row of the table.</summary>
    /// <exception cref="InputException">A profile or a term is invalid.</exception>
    /// <example><code>
    /// var model = MixtureModel.Load("docs/examples/severity.model.json");
    /// var prices = Severity.Price(
    ///     model,
    ///     Table.Read("docs/examples/profiles.csv"),
    ///     new() { Deductibles = [500, 1000], Levels = [0.99] }
    /// );
    /// </code></example>
    public static PriceList Price(
        MixtureModel model,
        Table profiles,
        PricingOptions options,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(profiles);
        ArgumentNullException.ThrowIfNull(options);
        CheckSubject(model);
        var execution = options.ToExecution(null, cancellationToken);
        return Screening.Run(profiles.On(options.Threads), options.DropInvalid, (table, warnings) =>
            new PriceList(model, table, options, warnings, execution)
        );
    }

    /// <summary>Prepares the model to quote one policy at a time, in under a microsecond. Keep the scorer, and share it between threads.</summary>
    /// <typeparam name="T">A record or class whose properties are the columns, a dictionary, or a JSON object.</typeparam>
    /// <param name="model">A model of claim sizes.</param>
    /// <param name="deductible">The column of a policy's deductible, or one amount for all. Null takes the column that the model was fitted with, or else Deductible, if the policy has it.</param>
    /// <param name="limit">The same for its limit on the ground-up loss, where a blank is none.</param>
    /// <exception cref="InputException">The model is not of claim sizes, or the type lacks a column that it needs.</exception>
    /// <example><code>
    /// var scorer = Severity.Prepare&lt;Dictionary&lt;string, object>>(MixtureModel.Load("docs/examples/severity.model.json"));
    /// var quote = scorer.Quote(
    ///     new()
    ///     {
    ///         ["vehicle"] = "van",
    ///         ["deductible"] = 500,
    ///         ["limit"] = 50_000,
    ///     }
    /// );
    /// </code></example>
    public static SeverityScorer<T> Prepare<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(
        MixtureModel model,
        string? deductible = null,
        string? limit = null
    )
    {
        CheckSubject(model ?? throw new ArgumentNullException(nameof(model)));
        return new(model, deductible, limit);
    }

    internal static void CheckSubject(MixtureModel model)
    {
        if (model.Subject == MixtureSubject.ReportingDelay)
        {
            throw new InputException(
                "The model describes reporting delays, where one of claim sizes is needed. Fit and save a severity model."
            );
        }
    }

    /// <summary>Other claims, read as a model's own were.</summary>
    internal static BoundData Rebind(MixtureModel model, Table claims)
    {
        var columns = model.Training.Severity
            ?? throw new InputException("The model is not one of claim sizes, so it does not know its columns.");
        SeverityOptions options = new()
        {
            Loss = columns.Loss,
            Payment = columns.Payment,
            Deductible = columns.Deductible,
            Limit = columns.Limit,
            Formula = model.Design.Formula,
            Experts = [.. model.Sizes.Body.Experts.Select(expert => expert.Family)],
        };
        return Bind(claims, columns.Loss ?? columns.Payment ?? "loss", options, [], model.Design);
    }

    private static BoundData Bind(
        Table claims,
        string amount,
        SeverityOptions options,
        List<ModelWarning> warnings,
        Design? design = null
    )
    {
        var table = options.Usable(claims, [amount, .. new Covers(claims, options.Deductible, options.Limit).Needed], warnings);
        var covers = new Covers(table, options.Deductible, options.Limit).Read();
        var losses = GroundUp(table, amount, options.Payment is null ? null : covers, warnings);

        bool IsFitted(int row) => losses[row] > covers[row].Lower;
        int[] kept = [.. Enumerable.Range(0, losses.Length).Where(IsFitted)];
        var nil = NilRows.Of(table, amount, options, covers, IsFitted);
        var reason = options.Deductible is null ? "the amount is zero" : "the loss is at or under its deductible";
        table = RowFilter.Keep(
            table,
            IsFitted,
            nil is null ? reason : $"{reason}. The amounts of 0 still give the share of nil claims",
            warnings
        );
        warnings.AddRange(Confounding(table, options));
        var areCounts = options.Experts is [{ } first, ..] && Family.support(first) == Support.Counts;
        return BoundData.Create(
            table,
            options,
            amount,
            row => Observe(losses[kept[row]], covers[kept[row]], areCounts),
            [],
            design
        ) with
        {
            Severity = new(options.Loss, options.Payment, options.Deductible, options.Limit, losses.Length - kept.Length),
            Limits = areCounts ? null : Array.ConvertAll(kept, row => covers[row].Upper),
            Nil = nil,
        };
    }

    /// <summary>A loss at its limit is at least that. A count can equal it, so its interval begins a step lower.</summary>
    private static MixtureCore.Observation Observe(double loss, MixtureCore.Interval cover, bool isCount) =>
        new(
            loss >= cover.Upper * (1 - Rounding)
                ? MixtureCore.IntervalModule.above(isCount ? Math.Ceiling(cover.Upper) - 1 : cover.Upper)
                : MixtureCore.IntervalModule.exact(loss),
            MixtureCore.IntervalModule.above(cover.Lower),
            1
        );

    /// <summary>The losses. Where the amounts are payments, the covers' deductibles are added back.</summary>
    private static double[] GroundUp(Table table, string column, MixtureCore.Interval[]? covers, List<ModelWarning> warnings)
    {
        var amounts = table.Numbers(column);
        table.RefuseWhere(
            row => amounts[row] < 0,
            column,
            new RowFault("is a negative amount", ". Net each recovery against its claim.")
        );
        if (covers is null)
        {
            return amounts;
        }

        double[] losses = [.. amounts.Zip(covers, (payment, cover) => Sum(payment, cover.Lower))];
        int[] over = [.. Enumerable.Range(0, losses.Length).Where(row => losses[row] > covers[row].Upper * (1 + Rounding))];
        if (over.Length > 0)
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    $"In {Wording.Count(over.Length, "row")}, the first being row {table.RowNumber(over[0])}, the payment is more than the limit less the deductible. "
                        + "They are censored at the limit. If your limits cap the payment and not the loss, add the deductible to them."
                )
            );
        }

        return losses;
    }

    /// <summary>The sum without its last bit's rounding error, which would split one heap of losses by their deductibles.</summary>
    private static double Sum(double payment, double deductible)
    {
        var (sum, rounded) = (payment + deductible, Math.Round(payment + deductible, 6));
        return payment > 0 && deductible > 0 && Math.Abs(rounded - sum) <= 5e-16 * sum ? rounded : sum;
    }

    private static IEnumerable<ModelWarning> Confounding(Table table, SeverityOptions options) =>
        options.Deductible is { } deductible
        && table.Has(deductible)
        && Design.ColumnsOf(options.Formula).Select(table.Find).Contains(table.Find(deductible))
            ?
            [
                new(
                    WarningKind.Confounding,
                    $"The deductible {Wording.Quote(deductible)} is also a covariate. Its effect shows who chooses a deductible, not what changing one does. "
                        + "Prices keep each profile's own value of it, whichever deductible is priced."
                ),
            ]
            : [];
}
