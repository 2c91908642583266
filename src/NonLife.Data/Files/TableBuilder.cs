namespace NonLife.Data;

/// <summary>Gathers a file's cells into a table, within the limits.</summary>
internal sealed class TableBuilder
{
    private readonly List<int> lines = [];
    private readonly Column[] columns;
    private readonly long mostBytes;
    private long bytes;

    /// <summary>A compressed file gives its length, since a few of its bytes can stand for any amount of text.</summary>
    public TableBuilder(TableSource source, IEnumerable<Column> columns, bool hasLines, long? packedBytes = null)
    {
        Source = hasLines ? source with { Lines = lines } : source;
        this.columns = [.. columns];
        mostBytes = packedBytes is { } length ? Limits.Unpacked(length) : long.MaxValue;
        CheckSize(source, 0, this.columns.Length);
    }

    public TableSource Source { get; }

    public int Width => columns.Length;

    public static void CheckSize(TableSource source, long rows, int columns)
    {
        if (rows > Limits.Rows || columns > Limits.Columns)
        {
            throw source.Error(
                rows > Limits.Rows
                    ? Limits.Passed("there are", Limits.Rows, "row")
                    : Limits.Passed("there are", Limits.Columns, "column")
            );
        }
    }

    public static InputException TooLarge(TableSource source, long packedBytes) =>
        source.Error(Limits.Passed("unpacked, the file has", Limits.Unpacked(packedBytes), "byte") + " Save it as CSV.");

    /// <summary>An empty table with the same columns, for rows that are read apart.</summary>
    public TableBuilder NewPart() => new(Source, columns.Select(column => new Column(column.Name)), hasLines: true);

    public void Append(TableBuilder[] parts)
    {
        Array.ForEach(parts, part => lines.AddRange(part.lines));
        CheckSize(Source, lines.Count, 0);
        Source.Execution.Map(Width, place => columns[place].Append(parts.Select(part => part.columns[place])));
    }

    public void BeginRow(int line)
    {
        lines.Add(line);
        CheckSize(Source, lines.Count, 0);
    }

    public void Add(int place, ReadOnlySpan<char> text, bool isTyped = false)
    {
        if (text.Length > Limits.CellLength)
        {
            throw Source.Error(
                columns[place].Count,
                columns[place].Name,
                Limits.Passed("the cell has", Limits.CellLength, "character")
            );
        }

        bytes += text.Length + sizeof(int);
        if (bytes > mostBytes)
        {
            throw Source.Error(Limits.Passed("unpacked, the cells have", mostBytes, "byte") + " Save the file as CSV.");
        }

        columns[place].Add(text, isTyped);
    }

    /// <summary>An error in the row that was last begun.</summary>
    public InputException Malformed(int place, string problem, string? setting = null) =>
        Source.Error(lines.Count - 1, columns.ElementAtOrDefault(place)?.Name, problem, setting);

    /// <summary>A margin, which has no name and no cell, is no column.</summary>
    public Table Build()
    {
        Array.ForEach(columns, column => column.Close());
        var count = columns.FirstOrDefault()?.Count ?? 0;
        return new(
            Source,
            Array.FindAll(columns, column => column.Name != "" || Enumerable.Range(0, count).Any(row => !column[row].IsEmpty)),
            [.. Enumerable.Range(0, count)]
        );
    }
}
