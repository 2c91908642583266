using System.Text.RegularExpressions;
using NonLife.Data;

namespace NonLife.Cli;

/// <summary>A table's own cells for a workbook. They stay text as written, unless their whole column is beyond doubt numbers, dates or booleans.</summary>
internal static partial class InputCells
{
    /// <summary>A spreadsheet keeps no more, so a longer number would lose its last digits.</summary>
    private const int MostDigits = 15;

    /// <summary>For each column, the cell of a row.</summary>
    public static Func<int, object?>[] Of(Table table) => [.. table.ReadyColumns.Select(column => Of(table, column))];

    private static Func<int, object?> Of(Table table, Column column)
    {
        var rows = table.SourceRows;
        object? Written(int row) => column.Text(rows[row]) is [_, ..] text ? text : null;
        bool AreAll(Func<int, bool> test) => !column.IsTypedText && rows.All(row => column.IsMissing(row) || test(row));

        // A label may be spelt like a date, so the job must have read it as one, or the source have typed it so.
        if (
            AreAll(row =>
                (column.IsReadAsDates || column.IsTyped(row)) && column[row].Length == 10 && Cells.TryDate(column[row], out _)
            )
        )
        {
            return row => Cells.TryDate(column[rows[row]], out var date) ? date : Written(row);
        }

        if (AreAll(row => column.IsTyped(row) && column.Text(row) is "True" or "False"))
        {
            return row => bool.TryParse(column.Text(rows[row]), out var flag) ? flag : Written(row);
        }

        return
            AreAll(row => IsPlainNumber(column.Text(row), column.IsTyped(row)))
            && NumberColumn.ReadPlain(table, column) is { } numbers
            ? row => double.IsFinite(numbers[row]) ? numbers[row] : Written(row)
            : Written;
    }

    /// <summary>No code, such as 007, +44 or 1e5, passes. A double of the source does, with all its digits or its exponent.</summary>
    private static bool IsPlainNumber(string text, bool isTyped) =>
        text is "inf" or "Inf" or "Infinity"
        || (isTyped && text.AsSpan().ContainsAny('.', 'E'))
        || (Decimal().IsMatch(text) && text.Count(char.IsAsciiDigit) <= MostDigits);

    [GeneratedRegex(@"\A-?(0|[1-9][0-9]*)(\.[0-9]+)?\z")]
    private static partial Regex Decimal();
}
