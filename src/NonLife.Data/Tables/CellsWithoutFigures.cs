namespace NonLife.Data;

/// <summary>
/// The rows of a column that hold neither a digit from 1 to 9 nor a plain 0. Every mark of a missing value and every word for "none" is among
/// them, so one quick pass spares each later check its own pass over the whole column.
/// </summary>
/// <param name="Empty">The rows whose cell is empty, in order.</param>
/// <param name="Written">The others, in order.</param>
internal sealed record CellsWithoutFigures(int[] Empty, int[] Written)
{
    /// <summary>The result is shared, so its arrays must not change.</summary>
    public static CellsWithoutFigures Of(Table table, Column column) => table.KnownWithoutFigures.GetOrAdd(column, _ =>
        {
            var runs = table.Source.Execution.MapRuns(table.RowCount, (first, end) =>
                OfRun(column, table.SourceRows, first, end)
            );
            return new([.. runs.SelectMany(run => run.Empty)], [.. runs.SelectMany(run => run.Written)]);
        });

    private static CellsWithoutFigures OfRun(Column column, int[] sourceRows, int first, int end)
    {
        var (empty, written) = (new List<int>(), new List<int>());
        for (var row = first; row < end; row++)
        {
            var cell = column[sourceRows[row]];
            if (
                cell is not ([>= (byte)'1' and <= (byte)'9', ..] or [(byte)'0'])
                && !cell.ContainsAnyInRange((byte)'1', (byte)'9')
            )
            {
                (cell.IsEmpty ? empty : written).Add(row);
            }
        }

        return new([.. empty], [.. written]);
    }
}
