using NonLife.Data;

namespace NonLife.Reserves;

/// <summary>The grid of a whole file of increments. An absent increment is 0, so a small segment's own cells may not reach the last diagonal.</summary>
internal sealed class SharedGrid(TriangleCells source, CellGrid grid, ILookup<int, Cell> byRow, TriangleOptions options)
{
    /// <summary>A segment with so many cells, which fill this share of their own triangle, writes its triangle out.</summary>
    private const int LeastCells = 10;
    private const double LeastFilled = 0.75;

    /// <summary>The grid of the segments' rows, without those at fault, or null if none is left.</summary>
    public static SharedGrid? Of(Table table, IEnumerable<Table> segments, TriangleOptions options)
    {
        var sound = table.Select([]).Joined(segments);
        while (sound.RowCount > 0)
        {
            try
            {
                var source = TriangleCells.Read(sound, options);
                return new(source, new(source, options), source.Cells.ToLookup(cell => sound.SourceRows[cell.Row]), options);
            }
            catch (InputException error) when (error.Rows.Count > 0)
            {
                var rest = sound.Without(error.Rows.Select(number => number - 1).ToHashSet());
                sound = rest.RowCount < sound.RowCount ? rest : rest.Select([]);
            }
        }

        return null;
    }

    /// <summary>
    /// A segment that writes out a triangle of its own keeps it, though the file reaches further. Otherwise another segment's later
    /// valuation, or its ages in another unit, would add periods without a payment to this one.
    /// </summary>
    public SegmentTriangles Read(Table segment)
    {
        if (!segment.SourceRows.All(byRow.Contains))
        {
            return SegmentTriangles.Read(segment, options);
        }

        Cell[] cells = [.. segment.SourceRows.SelectMany(row => byRow[row])];
        var endsEarly = cells.All(cell => double.IsNaN(cell.Amount) || grid.TimeOf(cell) < grid.Diagonal);
        var own = endsEarly && cells.Length >= LeastCells ? OwnTriangles(segment) : null;
        if (own is null || cells.Length < LeastFilled * own.Amounts.Rows.Sum(row => row.Length))
        {
            return SegmentTriangles.Of(source, grid, cells, options);
        }

        ModelWarning early = new(
            WarningKind.DoubtfulInput,
            "Its cells end before the file's last diagonal, so it is projected from its own. Check that the segments share their valuation and the unit of their ages. If it has paid nothing since, write its zeros."
        );
        return own with { Warnings = [early, .. own.Warnings] };
    }

    private SegmentTriangles? OwnTriangles(Table segment)
    {
        try
        {
            return SegmentTriangles.Read(segment.Aside(), options);
        }
        catch (InputException)
        {
            // Cells that make no triangle alone may still lie on the file's.
            return null;
        }
    }
}
