using System.Globalization;

namespace NonLife.Data;

/// <summary>Reads a table's column as numbers, dates or flags, and refuses the rows that have none.</summary>
internal static class ColumnValues
{
    public static double[] Numbers(this Table table, string name, bool allowInfinity = false)
    {
        var column = table.Find(name);
        var values = NumberColumn.Read(table, column, table.SourceRows);
        if (!AreNumbers(values, allowInfinity))
        {
            table.RequireValues(name);
            table.RefuseWhere(row => double.IsNaN(values[row]), name, row => NumberColumn.Fault(table.Cell(column, row)));
            table.RefuseWhere(row => double.IsInfinity(values[row]), name, new RowFault("is not a finite number"));
        }

        return values;
    }

    public static DateOnly[] Dates(this Table table, string name)
    {
        var column = table.Find(name);
        return DateColumn.ReadIso(table, column)
            ?? table.Parsed(
                column,
                row => DateColumn.Read(table, column, table.SourceRows[row]),
                row => DateColumn.Fault(table.Cell(column, row))
            );
    }

    /// <summary>A column of 1 and 0, true and false, or yes and no.</summary>
    public static bool[] Flags(this Table table, string name)
    {
        var column = table.Find(name);
        return table.Parsed<bool>(
            column,
            row => Cells.TryFlag(table.Cell(column, row), out var flag) ? flag : null,
            _ => new("is neither 1 nor 0", ". True and false, or yes and no, would do too.")
        );
    }

    /// <summary>A column of whole numbers from the least up.</summary>
    public static int[] Wholes(this Table table, string name, int least)
    {
        var values = table.Numbers(name);
        table.RefuseWhere(
            row => !double.IsInteger(values[row]) || values[row] < least || values[row] > int.MaxValue,
            name,
            new RowFault(string.Create(CultureInfo.InvariantCulture, $"is not a whole number from {least} up"))
        );
        return Array.ConvertAll(values, value => (int)value);
    }

    /// <summary>The cell, which must not be missing.</summary>
    public static ReadOnlySpan<byte> Present(this Table table, Column column, int row)
    {
        if (table.IsMissing(column, row))
        {
            table.RequireValues(column.Name);
        }

        return table.Cell(column, row);
    }

    /// <summary>Refuses the rows that lack their value.</summary>
    public static void RequireValues(this Table table, NeededColumn needed, string remedy = "Fill it in.")
    {
        if (table.RowsWhere(needed.Lacks(table)) is [var first, ..] rows)
        {
            var mark = table.Text(needed.Name, first) is [_, ..] text ? $", since {Wording.Quote(text)} marks none" : "";
            throw table.Refuse(
                rows,
                needed.Name,
                "the value",
                new("is missing", $"{mark}. {remedy}") { Setting = "DropIncomplete" }
            );
        }
    }

    /// <summary>Notes what some rows are taken to mean, if there are any.</summary>
    public static void NoteRows(this Table table, int[] rows, string finding, string consequence)
    {
        if (rows is [var first, ..])
        {
            table.Source.Note(
                finding,
                $"{finding} in {Wording.Count(rows.Length, "row")}, the first being row {table.RowNumber(first)}. {consequence}"
            );
        }
    }

    private static bool AreNumbers(double[] values, bool allowInfinity)
    {
        foreach (var value in values)
        {
            if (allowInfinity ? double.IsNaN(value) : !double.IsFinite(value))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A sound column takes one pass. Only a fault brings more, to find the rows that share it.</summary>
    private static T[] Parsed<T>(this Table table, Column column, Func<int, T?> parse, Func<int, RowFault> describe)
        where T : struct
    {
        var values = new T[table.RowCount];
        var areSound = table.Source.Execution.MapRuns(values.Length, (first, end) =>
        {
            var row = first;
            for (; row < end && parse(row) is { } value; row++)
            {
                values[row] = value;
            }

            return row == end;
        });
        if (areSound.Contains(false))
        {
            table.RequireValues(column.Name);
            table.RefuseWhere(row => parse(row) is null, column.Name, describe);
        }

        return values;
    }
}
