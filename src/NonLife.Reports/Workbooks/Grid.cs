namespace NonLife.Reports.Workbooks;

/// <summary>How a column's numbers are shown. What is stored is the same.</summary>
internal enum NumberStyle
{
    /// <summary>With thousands separators, and the same decimals down the column.</summary>
    Figures,

    /// <summary>Without separators, since they may be years or identifiers.</summary>
    Plain,

    /// <summary>Each by its own size, since they are figures of different kinds.</summary>
    Unrelated,
}

internal sealed record GridColumn(string Heading, NumberStyle Style = NumberStyle.Figures);

/// <summary>A table of any size, before it is cut into sheets.</summary>
/// <param name="Title">The names of the lists that it lies within, and last its own.</param>
/// <param name="Columns">The columns.</param>
/// <param name="KeyCount">How many of the first columns identify a row. They are frozen, and repeated on any further sheet.</param>
/// <param name="Rows">Each cell is null, a finite double, a string, a bool or a DateOnly. They are read more than once.</param>
internal sealed record Grid(
    IReadOnlyList<string> Title,
    IReadOnlyList<GridColumn> Columns,
    int KeyCount,
    IEnumerable<object?[]> Rows
)
{
    /// <summary>Whether each column of the other table is one of these, but for its keys and those that are empty.</summary>
    public bool Holds(Grid other) =>
        Enumerable
            .Range(other.KeyCount, other.Columns.Count - other.KeyCount)
            .Select(other.Cells)
            .All(cells =>
                cells.All(cell => cell is null) || Enumerable.Range(0, Columns.Count).Any(k => Cells(k).SequenceEqual(cells))
            );

    private IEnumerable<object?> Cells(int column) => Rows.Select(row => row[column]);
}
