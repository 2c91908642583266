using NonLife.Data;

namespace NonLife.Reserves;

/// <summary>A column of closings or payments, which is blank where there is none yet, and may be kept more coarsely than the dates before it.</summary>
/// <param name="Dates">Each row's date. A period stands for its first day.</param>
/// <param name="Months">The months in a period, or 0 if the dates are exact.</param>
/// <param name="AreNames">Whether the periods are written by name, such as 2024Q3, and not by their first days.</param>
internal sealed record EndDates(DateOnly?[] Dates, int Months, bool AreNames)
{
    public static EndDates Read(Table table, string column)
    {
        var months = 0;
        var dates = table.EndDates(column, rows =>
        {
            (var own, months) = rows.DatesOrPeriods(column);
            return own;
        });

        return new(
            dates,
            months > 0 ? months : MonthsShown(dates.Where(date => date is not null).Select(date => date!.Value)),
            months > 0
        );
    }

    /// <summary>Dates that are all the first of a month name their periods too. This gives the months in one, or 0.</summary>
    public static int MonthsShown(IEnumerable<DateOnly> dates)
    {
        var known = dates.Where(date => date.Year < 2200);
        return known.Any(date => date.Day > 1) || known.Distinct().Count() < 4
            ? 0
            : Array.Find([12, 3, 1], length => known.All(date => (date.Month - 1) % length == 0));
    }

    /// <summary>A row's date, moved up to an earlier event that lies within its period.</summary>
    public DateOnly? NotBefore(int row, DateOnly earlier) =>
        Dates[row] is { } date && Months > 0 && date < earlier && earlier < date.AddMonths(Months) ? earlier : Dates[row];
}
