using System.Globalization;

namespace NonLife.Data;

/// <summary>Reads a column's dates, all in one order of day, month and year.</summary>
internal static class DateColumn
{
    /// <summary>The fast path: every row's date, if all are written year-month-day.</summary>
    public static DateOnly[]? ReadIso(Table table, Column column)
    {
        var dates = new DateOnly[table.RowCount];
        var areIso = table.Source.Execution.MapRuns(dates.Length, (first, end) =>
        {
            var (row, sourceRows) = (first, table.SourceRows);
            while (row < end && Cells.TryDate(column[sourceRows[row]], out dates[row]))
            {
                row++;
            }

            return row == end;
        });
        if (areIso.Contains(false))
        {
            return null;
        }

        column.IsReadAsDates = true;
        return dates;
    }

    /// <summary>A row's date, unless the cell is none.</summary>
    /// <exception cref="InputException">The column's order is open.</exception>
    public static DateOnly? Read(Table table, Column column, int sourceRow)
    {
        var cell = column[sourceRow];
        if (Cells.TryDate(cell, out var iso))
        {
            return iso;
        }

        var order = column.Order ??= Settle(table, column);
        var day = Serial(table.Source, cell) is var serial && double.IsNaN(serial) ? DateTexts.Read(cell)[(int)order] : serial;
        return double.IsNaN(day) ? null : DateOnly.FromDayNumber((int)day);
    }

    /// <summary>Why a cell that is there has no date.</summary>
    public static RowFault Fault(ReadOnlySpan<byte> cell) =>
        DateTexts.Read(cell).Valid == 0
            ? new("is not a date", ". Write it as year-month-day, such as 2024-03-31.")
            : new("is not a date in the column's order of day and month", ". Write all its cells alike.")
            {
                Setting = nameof(DateOrder),
            };

    /// <summary>The 1904 date system begins 1,462 days after the usual one.</summary>
    private static double Serial(TableSource source, ReadOnlySpan<byte> cell) =>
        DateTexts.Serial(cell) + (source.CountsDaysFrom1904 ? 1462 : 0);

    private static DateOrder Settle(Table table, Column column)
    {
        var source = table.Source;
        CheckHalfConverted(source, column);
        var order = source.Options.DateOrder ?? Infer(table, column);
        var serial = Enumerable.Range(0, column.Count).Where(row => !double.IsNaN(DateTexts.Serial(column[row])));
        foreach (var row in serial.Take(1))
        {
            Note(
                source,
                column,
                row,
                Serial(source, column[row]),
                source.CountsDaysFrom1904 ? "as this workbook counts days, from 1904" : "as a spreadsheet counts days"
            );
        }

        foreach (var row in column.WrittenRows().Take(100).Where(row => DateTexts.HasShortYear(column[row])).Take(1))
        {
            Note(
                source,
                column,
                row,
                DateTexts.Read(column[row])[(int)order],
                $"with short years from {DateTexts.FirstShortYear} on"
            );
        }

        return order;
    }

    private static DateOrder Infer(Table table, Column column)
    {
        var evidence = Evidence.Of(column, DateTexts.Read);
        if (evidence.Doubtful is not { } row)
        {
            return (DateOrder)evidence.Way;
        }

        var way = evidence.Open is { } open
            ? evidence.Borrow(table.TextBesides(column), DateTexts.Read) ?? throw Ambiguous(open)
            : evidence.Way;
        var reason = $"since other {(evidence.Open is null ? "cells" : "columns")} show the order";
        Note(table.Source, column, row, DateTexts.Read(column[row])[way], reason);
        return (DateOrder)way;

        InputException Ambiguous(int row)
        {
            var readings = DateTexts.Read(column[row]);
            var days = Enumerable.Range(0, Readings.Ways).Where(own => ((evidence.Ways & readings.Valid) >> own & 1) == 1);
            return table.Source.Refuse(
                row,
                column,
                $"is ambiguous: it may be {string.Join(" or ", days.Select(own => Spelt(readings[own])).Distinct())}. Say which order the dates have.",
                nameof(DateOrder)
            );
        }
    }

    /// <summary>A spreadsheet that expects the other order swaps day and month wherever it can, and leaves the other dates as text.</summary>
    private static void CheckHalfConverted(TableSource source, Column column)
    {
        var typed = Enumerable.Range(0, column.Count).Where(row => column.IsTyped(row) && Cells.TryDate(column[row], out _));
        var left = column.WrittenRows().Where(row => DateTexts.Read(column[row]).Valid is not (0 or 7));
        if (typed.Any() && typed.All(row => Cells.TryDate(column[row], out var date) && date.Day <= 12) && left.Any())
        {
            throw source.Refuse(
                left.First(),
                column,
                "is text, while the column's true dates all have a day up to 12. The spreadsheet has probably swapped their day and month. "
                    + "Import the column again, in the right order."
            );
        }
    }

    private static void Note(TableSource source, Column column, int row, double day, string reason)
    {
        if (!double.IsNaN(day))
        {
            source.Note(
                $"in the column {Wording.Quote(column.Name)}, {Wording.Quote(column.Text(row))} is read as {Spelt(day)}, {reason}."
            );
        }
    }

    private static string Spelt(double day) =>
        DateOnly.FromDayNumber((int)day).ToString("d MMMM yyyy", CultureInfo.InvariantCulture);
}
