using System.Diagnostics.CodeAnalysis;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>Predicts the claims incurred but not reported, from the reporting delays of those that were.</summary>
public static class Ibnr
{
    /// <summary>Fits the delay and predicts. The formula names properties of <typeparamref name="T"/>.</summary>
    /// <exception cref="InputException">A claim or an option is invalid.</exception>
    /// <example><code>
    /// var claims = occurred.Zip(reported, (first, second) => new ReportedClaim(first, second));
    /// var result = Ibnr.Estimate(claims, new() { Valuation = new(2025, 12, 31), Components = 1 });
    /// </code></example>
    public static IbnrResult Estimate<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(
        IEnumerable<T> claims,
        IbnrOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
        where T : ReportedClaim => Estimate(Table.ForJob(claims), options, progress, cancellationToken);

    /// <summary>Fits the delay and predicts.</summary>
    /// <exception cref="InputException">A claim or an option is invalid.</exception>
    /// <example><code>
    /// var options = new IbnrOptions
    /// {
    ///     Valuation = new(2025, 12, 31),
    ///     Components = 2,
    ///     Starts = 2,
    ///     Within = [90],
    /// };
    /// var result = Ibnr.Estimate(Table.Read("docs/examples/claims.csv"), options);
    /// </code></example>
    public static IbnrResult Estimate(
        Table claims,
        IbnrOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(claims);
        ArgumentNullException.ThrowIfNull(options);
        Check(options);
        var execution = options.ToExecution(progress, cancellationToken);
        return Screening.Run(claims, options.DropInvalid, (rows, warnings) => Estimate(rows, options, warnings, execution));
    }

    /// <summary>The action sees the fitted delay, which the result does not keep.</summary>
    internal static IbnrResult Estimate(
        Table claims,
        IbnrOptions options,
        List<ModelWarning> warnings,
        Execution execution,
        Action<DelayFit>? onFit = null
    )
    {
        NeededColumn[] needed =
        [
            .. NeededColumn.All(options.Occurred, options.Reported, options.Segment, options.ClaimId),
            .. ClaimCosts.Columns(claims, options),
        ];
        var usable = options.Usable(claims, needed, warnings);
        IbnrResult At(DateOnly earlier, int days) =>
            Estimate(
                usable,
                options with
                {
                    Valuation = earlier,
                    Within = [days],
                    DropLater = true,
                    Backtest = [],
                    Bootstrap = 0,
                },
                [],
                execution
            );

        return IbnrJob.Run(usable, options, warnings, At, onFit, execution);
    }

    /// <summary>What can be refused at once is, since the fit takes a while.</summary>
    internal static void Check(IbnrOptions options)
    {
        var (setting, problem) = options switch
        {
            _ when options.Within.Any(days => days < 0) => (nameof(options.Within), "A horizon must be 0 days or more."),
            { Bootstrap: < 0 or 1 } => (nameof(options.Bootstrap), "A bootstrap needs at least 2 refits, or 0 for none."),
            _ when options.Backtest.Any(date => date >= options.Valuation) => (
                nameof(options.Backtest),
                $"A back-test date must be before the valuation date, {Show.Date(options.Valuation)}."
            ),
            { Severity: null } when (options.Deductible ?? options.Limit) is not null => (
                nameof(options.Severity),
                "A deductible or limit serves only the reserve, which needs a severity model."
            ),
            _ when Design.ColumnsOf(options.Formula).Contains(options.Reported, ColumnName.Comparer) => (
                nameof(options.Formula),
                "The report date cannot be a covariate: an unreported claim has none."
            ),
            _ when options.ReportedFrom > options.Valuation => (
                nameof(options.ReportedFrom),
                $"Reports are said to start on {Show.Date(options.ReportedFrom.Value)}, which is after the valuation date, {Show.Date(options.Valuation)}."
            ),
            { Calendar: CalendarMode.None }
            and (
                { Grain: > DateGrain.Day }
                or { ReportGrain: > DateGrain.Day }
                or { Holidays.Count: > 0 }
                or { Exposure.Count: > 0 }
            ) => (
                nameof(options.Calendar),
                "The paper's model takes exact dates, and neither holidays nor an exposure. Leave those out, or let the calendar be modelled."
            ),
            _ => (null, null),
        };
        if (problem is not null)
        {
            throw new InputException(problem) { Setting = setting };
        }

        foreach (var family in options.Experts ?? [])
        {
            MixtureCore.Ibnr.checkFamily(family);
        }
    }
}
