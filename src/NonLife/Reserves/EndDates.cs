using NonLife.Data;

namespace NonLife.Reserves;

/// <summary>How a column of dates shows that it is kept by periods.</summary>
internal enum PeriodMark
{
    /// <summary>By names, such as 2024Q3, which are read as first days.</summary>
    Name,
    FirstDay,
    LastDay,
}

/// <summary>A column of closings or payments, which is blank where there is none yet, and may be kept more coarsely than the dates before it.</summary>
/// <param name="Dates">Each row's date.</param>
/// <param name="Months">The months in a period, or 0 if the dates are exact.</param>
/// <param name="Mark">What stands for such a period.</param>
internal sealed record EndDates(DateOnly?[] Dates, int Months, PeriodMark Mark)
{
    /// <summary>The first day of each date's period, without the blanks.</summary>
    public IEnumerable<DateOnly> Starts =>
        Present(Dates).Select(date => Mark == PeriodMark.LastDay ? date.AddDays(1 - date.Day).AddMonths(1 - Months) : date);

    public static EndDates Read(Table table, string column)
    {
        var months = 0;
        var dates = table.EndDates(column, rows =>
        {
            (var own, months) = rows.DatesOrPeriods(column);
            return own;
        });

        return months > 0 ? new(dates, months, PeriodMark.Name)
            : MonthsShown(Present(dates).Where(date => date < DateOnly.MaxValue).Select(date => date.AddDays(1)))
                is > 0
                    and var ended
                ? new(dates, ended, PeriodMark.LastDay)
            : new(dates, MonthsShown(Present(dates)), PeriodMark.FirstDay);
    }

    /// <summary>Dates that are all the first of a month name their periods too. This gives the months in one, or 0.</summary>
    public static int MonthsShown(IEnumerable<DateOnly> dates)
    {
        var known = dates.Where(date => date.Year < 2200);
        return known.Any(date => date.Day > 1) || known.Distinct().Count() < 4
            ? 0
            : Array.Find([12, 3, 1], length => known.All(date => (date.Month - 1) % length == 0));
    }

    /// <summary>The last day of the period that begins on a date. One in the calendar's last year, as a placeholder is, ends with it.</summary>
    public static DateOnly LastDay(DateOnly start, int months) =>
        start.Year == DateOnly.MaxValue.Year ? DateOnly.MaxValue : start.AddMonths(months).AddDays(-1);

    /// <summary>The last day that one of the dates may stand for.</summary>
    public DateOnly EndOf(DateOnly date) =>
        Months > 0 && Mark != PeriodMark.LastDay ? LastDay(date.AddDays(1 - date.Day), Months) : date;

    /// <summary>A row's date, moved up to an earlier event that lies within its period.</summary>
    public DateOnly? NotBefore(int row, DateOnly earlier) =>
        Dates[row] is { } date && Mark != PeriodMark.LastDay && date < earlier && earlier < date.AddMonths(Months)
            ? earlier
            : Dates[row];

    private static IEnumerable<DateOnly> Present(DateOnly?[] dates) =>
        dates.Where(date => date is not null).Select(date => date!.Value);
}
