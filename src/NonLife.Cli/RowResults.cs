using NonLife.Data;

namespace NonLife.Cli;

/// <summary>Results for the rows of a table, written after each row's number and its own cells.</summary>
internal sealed record RowResults(Table Table, IReadOnlyList<(string Name, Func<int, object?> Value)> Columns)
{
    /// <summary>Results that have no input rows: a column for each property.</summary>
    public static RowResults Of<T>(IEnumerable<T> rows) => new(Table.FromObjects(rows), []);

    /// <summary>A column for each term, such as a level, named after it. The value is of a row and a term's index.</summary>
    public static IEnumerable<(string, Func<int, object?>)> Each(
        string name,
        IReadOnlyList<double> terms,
        Func<int, int, double?> value
    ) => terms.Select<double, (string, Func<int, object?>)>((term, k) => ($"{name}_{Cells.Format(term)}", row => value(row, k)));

    /// <summary>Columns numbered from 1, such as one for each component.</summary>
    public static IEnumerable<(string, Func<int, object?>)> Numbered(string name, int count, Func<int, int, double?> value) =>
        Each(name, [.. Enumerable.Range(1, count)], value);

    public void Write(string path, CancellationToken cancellationToken)
    {
        string Unused(string name) => Table.Has(name) ? Unused($"{name}_result") : name;
        IEnumerable<object?> Line(int row)
        {
            cancellationToken.ThrowIfCancellationRequested();
            return [Table.RowNumber(row), .. Table.RowTexts(row), .. Columns.Select(column => column.Value(row))];
        }

        CsvWriter.Write(
            path,
            [Unused("row"), .. Table.ColumnNames, .. Columns.Select(column => Unused(column.Name))],
            Enumerable.Range(0, Table.RowCount).Select(Line)
        );
    }
}
