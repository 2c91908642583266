using NonLife.Data;
using NonLife.Reports.Workbooks;

namespace NonLife.Cli;

/// <summary>Results for the rows of a table, written after each row's number and its own cells.</summary>
internal sealed record RowResults(Table Table, IReadOnlyList<(string Name, Func<int, object?> Value)> Columns)
{
    /// <summary>Whether another command reads these results, so that they may hold no line but their own.</summary>
    public bool FeedsAnotherJob { get; init; }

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

    /// <summary>Writes the lines as CSV, with the table's cells as they were written.</summary>
    public void Write(TextWriter text, IReadOnlyList<InvalidRows>? leftOut, CancellationToken cancellationToken) =>
        CsvWriter.Write(text, Header(leftOut), Lines(Table.RowTexts, leftOut, cancellationToken));

    /// <summary>The same lines as a table of a workbook. The cells of an invalid row stay text, so that no sum takes them in.</summary>
    public Grid ToGrid(IReadOnlyList<InvalidRows>? leftOut, CancellationToken cancellationToken)
    {
        var (cells, isInput) = (InputCells.Of(Table), Table.Source.Name != TableSource.Unnamed);

        GridColumn Column(string name, int place) =>
            isInput && place > 0 && place <= cells.Length
                ? new(name, NumberStyle.Plain)
                : new(Headings.OfColumn(name), place == 0 ? NumberStyle.Plain : NumberStyle.Figures);

        var lines = Lines(row => cells.Select(cell => cell(row)), leftOut, cancellationToken);
        return new(
            ["Row results"],
            [.. Header(leftOut).Select(Column)],
            1,
            lines.Select(line => Array.ConvertAll(line, FormValues.Read))
        );
    }

    private string[] Header(IReadOnlyList<InvalidRows>? leftOut)
    {
        string Unused(string name) => Table.Has(name) ? Unused($"{name}_result") : name;
        string[] header = [Unused("row"), .. Table.ColumnNames, .. Columns.Select(column => Unused(column.Name))];
        return leftOut is null || FeedsAnotherJob ? header : [.. header, Unused("invalid")];
    }

    /// <summary>With invalid rows left out, a last column marks them. Those of this table stand in their places, and any others follow.</summary>
    private IEnumerable<object?[]> Lines(
        Func<int, IEnumerable<object?>> cells,
        IReadOnlyList<InvalidRows>? leftOut,
        CancellationToken cancellationToken
    )
    {
        var lines = Enumerable
            .Range(0, Table.RowCount)
            .Select(
                object?[] (row) =>
                {
                    cancellationToken.ThrowIfCancellationRequested();
                    return [Table.RowNumber(row), .. cells(row), .. Columns.Select(column => column.Value(row))];
                }
            );
        return leftOut is null || FeedsAnotherJob ? lines : Marked(lines, leftOut, 1 + Table.ColumnNames.Count + Columns.Count);
    }

    private static object?[] Line(Table table, int row, IEnumerable<object?> results) =>
        [table.RowNumber(row), .. table.RowTexts(row), .. results];

    private IEnumerable<object?[]> Marked(IEnumerable<object?[]> lines, IReadOnlyList<InvalidRows> leftOut, int width)
    {
        var marks = leftOut
            .SelectMany(
                invalid => Enumerable.Range(0, invalid.Rows.RowCount),
                (invalid, row) => (invalid.Rows, Row: row, Reason: $"{invalid.Column} {invalid.Rule}")
            )
            .OrderBy(mark => mark.Rows.RowNumber(mark.Row))
            .ToLookup(mark => mark.Rows.Source.Identity == Table.Source.Identity);
        Queue<object?[]> own = new(
            marks[true].Select(mark => Line(mark.Rows, mark.Row, [.. new object?[Columns.Count], mark.Reason]))
        );
        foreach (var line in lines)
        {
            while (own.TryPeek(out var next) && (int)next[0]! < (int)line[0]!)
            {
                yield return own.Dequeue();
            }

            yield return [.. line, null];
        }

        var others = marks[false]
            .Select(
                object?[] (mark) =>
                    [.. new object?[width], $"{mark.Rows.Source.Place(mark.Rows.SourceRows[mark.Row])}: {mark.Reason}"]
            );
        foreach (var line in own.Concat(others))
        {
            yield return line;
        }
    }
}
