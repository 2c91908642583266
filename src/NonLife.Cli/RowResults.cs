using NonLife.Data;

namespace NonLife.Cli;

/// <summary>Results for the rows of a table, written after each row's number and its own cells.</summary>
internal sealed record RowResults(Table Table, IReadOnlyList<(string Name, Func<int, object?> Value)> Columns)
{
    public void Write(string path, CancellationToken cancellationToken)
    {
        string Unused(string name) => Table.Has(name) ? Unused($"{name}_result") : name;
        IEnumerable<object?> Cells(int row)
        {
            cancellationToken.ThrowIfCancellationRequested();
            return [Table.RowNumber(row), .. Table.RowTexts(row), .. Columns.Select(column => column.Value(row))];
        }

        CsvWriter.Write(
            path,
            [Unused("row"), .. Table.ColumnNames, .. Columns.Select(column => Unused(column.Name))],
            Enumerable.Range(0, Table.RowCount).Select(Cells)
        );
    }
}
