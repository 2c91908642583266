using System.Text;
using NonLife.Data;

namespace NonLife.Mixtures;

/// <summary>Reads the tables that tell of a book's calendar.</summary>
internal static class CalendarTables
{
    /// <summary>The dates of the column "date", or else of the first. A file that is a bare list has a date for its header.</summary>
    public static DateOnly[] Holidays(Table table)
    {
        var name = table.Has("date") ? "date" : table.ColumnNames[0];
        var header = DateTexts.Read(Encoding.UTF8.GetBytes(name));
        if (header.Valid == 0 && name is [>= '0' and <= '9', ..])
        {
            throw table.Source.Error(
                $"the first line, {Wording.Quote(name)}, is not a date. Write it as year-month-day, such as 2024-03-31."
            );
        }

        return header.Valid == 0 ? TableFile.WithRows(table).Dates(name)
            : Cells.TryDate(Encoding.UTF8.GetBytes(name), out var first) ? [first, .. table.Dates(name)]
            : throw table.Source.Error(
                "the first line is a date, and would be taken for the header. Put a line with the word date above it."
            );
    }

    public static ExposureLevel[] Exposure(Table table)
    {
        var (dates, levels) = (table.DatesOrPeriods("date").Dates, table.Numbers("exposure"));
        table.RefuseWhere(row => levels[row] < 0, "exposure", new RowFault("is negative"));
        table.RefuseRepeats(table.Repeats(row => dates[row]), "date", (_, earlier) =>
            new("comes twice", $", first in row {table.RowNumber(earlier)}. Give each date once, with the whole book's exposure.")
        );
        return [.. dates.Zip(levels, (date, level) => new ExposureLevel(date, level))];
    }
}
