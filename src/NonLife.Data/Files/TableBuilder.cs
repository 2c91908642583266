namespace NonLife.Data;

/// <summary>Gathers a file's cells into a table, within the limits.</summary>
internal sealed class TableBuilder
{
    private readonly List<int> lines = [];
    private readonly Column[] columns;
    private readonly UnpackingBudget? budget;
    private (string Problem, string? Column)? firstRagged;
    private readonly List<int> ragged = [];

    /// <summary>A compressed file gives its budget.</summary>
    public TableBuilder(TableSource source, IEnumerable<Column> columns, UnpackingBudget? budget = null)
    {
        (Source, this.columns, this.budget) = (source with { Lines = lines }, [.. columns], budget);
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

    public static void CheckCell(TableSource source, Column column, int length)
    {
        if (length > Limits.CellLength)
        {
            throw source.Error(column.Count, column.Name, Limits.Passed("the cell has", Limits.CellLength, "character"));
        }
    }

    /// <summary>An empty table with the same columns, for rows that are read apart.</summary>
    public TableBuilder NewPart() => new(Source, columns.Select(column => new Column(column.Name)));

    public void Append(TableBuilder[] parts)
    {
        foreach (var part in parts)
        {
            firstRagged ??= part.firstRagged;
            ragged.AddRange(part.ragged.Select(row => lines.Count + row));
            lines.AddRange(part.lines);
        }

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
        CheckCell(Source, columns[place], text.Length);
        budget?.Keep(text.Length + sizeof(int));
        columns[place].Add(text, isTyped);
    }

    /// <summary>An error in the row that was last begun.</summary>
    public InputException Malformed(int place, string problem) =>
        Source.Error(lines.Count - 1, columns.ElementAtOrDefault(place)?.Name, problem);

    /// <summary>Marks the row that was last begun as too short or too long. The table is refused once all such rows are counted.</summary>
    public void MarkRagged(int place, string problem)
    {
        firstRagged ??= (problem, columns.ElementAtOrDefault(place)?.Name);
        ragged.Add(lines.Count - 1);
    }

    /// <summary>A margin, which has no name and no cell, is no column.</summary>
    public Table Build()
    {
        if (firstRagged is var (problem, name))
        {
            var error = Source.Error(ragged[0], name, $"{problem} {RowFaults.Tally(ragged.Count)}");
            error.Rows = ragged.ConvertAll(row => row + 1);
            throw error;
        }

        Array.ForEach(columns, column => column.Close());
        var rows = Enumerable.Range(0, lines.Count);
        var used = Array.FindAll(columns, column => column.Name != "" || rows.Any(row => !column[row].IsEmpty));
        return new Table(Source, used, [.. rows]).Without(TotalsRows.Find(Source, used, lines.Count));
    }
}
