using NonLife.Data;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>Predicts the claims incurred but not reported, from the reporting delays of those that were.</summary>
public static class Ibnr
{
    /// <summary>Fits the delay and predicts. The formula names properties of <typeparamref name="T"/>.</summary>
    /// <exception cref="InputException">A claim or an option is invalid.</exception>
    public static IbnrResult Estimate<T>(
        IEnumerable<T> claims,
        IbnrOptions options,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
        where T : ReportedClaim => Estimate(Table.FromObjects(claims), options, progress, cancellationToken);

    /// <summary>Fits the delay and predicts.</summary>
    /// <exception cref="InputException">A claim or an option is invalid.</exception>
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
        foreach (var family in options.Experts ?? [])
        {
            MixtureCore.Ibnr.checkFamily(family);
        }

        var execution = options.ToExecution(progress, cancellationToken);
        return Screening.Run(claims, options.DropInvalid, (rows, warnings) => Estimate(rows, options, warnings, execution));
    }

    private static IbnrResult Estimate(Table claims, IbnrOptions options, List<ModelWarning> warnings, Execution execution)
    {
        var (table, occurred, reported) = Known(
            options.Usable(
                claims,
                [
                    .. NeededColumn.All(options.Occurred, options.Reported, options.Segment),
                    .. ClaimCosts.Columns(claims, options),
                ],
                warnings
            ),
            options,
            warnings
        );
        var (early, late) = execution.Both(
            _ => CoarseDates(options.Occurred, occurred),
            _ => CoarseDates(options.Reported, reported)
        );
        warnings.AddRange([.. early, .. late]);
        var data = BoundData.Create(
            table,
            options,
            row => MixtureCore.Ibnr.observation(options.Valuation, occurred[row], reported[row]),
            []
        );
        return new IbnrJob(data, options, execution).Run(warnings);
    }

    /// <summary>What can be refused at once is, since the fit takes a while.</summary>
    private static void Check(IbnrOptions options)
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
            _ when Design.ColumnsOf(options.Formula).Contains(options.Reported, StringComparer.OrdinalIgnoreCase) => (
                nameof(options.Formula),
                "The report date cannot be a covariate: an unreported claim has none."
            ),
            _ => (null, null),
        };
        if (problem is not null)
        {
            throw new InputException(problem) { Setting = setting };
        }
    }

    /// <summary>Dates kept by the month or week are all written as one day of it.</summary>
    private static IEnumerable<ModelWarning> CoarseDates(string column, DateOnly[] dates)
    {
        var days = dates.Distinct().ToArray();
        var isMonthly =
            days.DistinctBy(day => day.Day).Count() == 1 || days.All(day => day.Day == DateTime.DaysInMonth(day.Year, day.Month));
        var isWeekly = days.Length >= 8 && days.DistinctBy(day => day.DayOfWeek).Count() == 1;
        return days.Length >= 3 && (isMonthly || isWeekly)
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"Every date in {Wording.Quote(column)} is the same day of its {(isMonthly ? "month" : "week")}. "
                        + "The method takes dates as exact, so rounded ones make the IBNR wrong. Go by the chain ladder, or find the true days."
                ),
            ]
            : [];
    }

    /// <summary>The claims that were known on the valuation date, with their dates.</summary>
    private static (Table Table, DateOnly[] Occurred, DateOnly[] Reported) Known(
        Table table,
        IbnrOptions options,
        List<ModelWarning> warnings
    )
    {
        var (occurred, reported) = (table.Dates(options.Occurred), table.Dates(options.Reported));
        var valuation = Show.Date(options.Valuation);
        table.RefuseWhere(
            row => reported[row] < occurred[row],
            options.Reported,
            row => new("is before the occurrence", $" on {Show.Date(occurred[row])}. Correct the dates.")
        );
        table.RefuseWhere(
            row => !options.DropLater && occurred[row] > options.Valuation,
            options.Occurred,
            new RowFault(
                "is after the valuation date",
                $", {valuation}, so its window is empty. Check the dates, or drop later claims."
            )
            {
                Setting = nameof(options.DropLater),
            }
        );

        var known = RowFilter.Keep(
            table,
            row => reported[row] <= options.Valuation,
            $"the claim was reported after the valuation date, {valuation}",
            warnings
        );
        return known == table
            ? (table, occurred, reported)
            : (known, known.Dates(options.Occurred), known.Dates(options.Reported));
    }
}
