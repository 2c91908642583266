using System.Text;

namespace NonLife.Data;

/// <summary>Reads a column of dates that may be kept by month, quarter or year, and written as the period's name.</summary>
internal static class PeriodDates
{
    /// <summary>Each row's date, and 0. For names such as 2022-01, 202201, 2022Q1 or 2022: each period's first day, and the months in one.</summary>
    public static (DateOnly[] Dates, int Months) DatesOrPeriods(this Table table, string name)
    {
        var column = table.Find(name);
        if (DateColumn.ReadIso(table, column) is { } exact)
        {
            return (exact, 0);
        }

        // Five digits are a spreadsheet's day before they are a quarter.
        var (codes, firsts) = DistinctCells.Of(table, column);
        var labels = firsts.Select(row => Encoding.UTF8.GetString(table.Cell(column, row))).ToArray();
        var areDates = firsts
            .Select(row =>
                table.Cell(column, row) is var cell
                && (DateTexts.Read(cell).Valid != 0 || double.IsFinite(DateTexts.Serial(cell)))
            )
            .ToArray();
        var style = PeriodStyle.Named.MaxBy(style =>
            labels.Where((label, k) => !areDates[k] && style.Place(label) is not null).Count()
        )!;
        var places = labels.Select((label, k) => areDates[k] ? null : style.Place(label)).ToArray();
        if (2 * codes.Count(code => places[code] is not null) <= codes.Length)
        {
            return (table.Dates(name), 0);
        }

        table.RequireValues(name);
        var example = Wording.Quote(labels[Array.FindIndex(places, place => place is not null)]);
        table.RefuseWhere(
            row => places[codes[row]] is null,
            name,
            new RowFault("is not a period like the column's others", $", such as {example}. Write them all alike.")
        );

        // A style places a year by its start, and a month or a quarter by its last month, counted from 1.
        var months = (int)(style.Length ?? 1);
        var dates = Array
            .ConvertAll(places, place => months == 12 ? place!.Value : place!.Value - months)
            .Select(month => new DateOnly((int)(month / 12), (int)(month % 12) + 1, 1))
            .ToArray();
        return (Array.ConvertAll(codes, code => dates[code]), months);
    }
}
