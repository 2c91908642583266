using System.Numerics;

namespace NonLife.Data;

/// <summary>Gives a cell's values under each way of writing.</summary>
internal delegate Readings CellReader(ReadOnlySpan<byte> cell);

/// <summary>What a column's own cells tell of the way in which it is written.</summary>
/// <param name="Ways">A bit for each way that fits the most cells.</param>
/// <param name="Open">The first row that those ways read differently, if any.</param>
/// <param name="Doubtful">The first row that any two ways read differently, if any.</param>
/// <param name="Readable">The rows that some way can read.</param>
internal sealed record Evidence(int Ways, int? Open, int? Doubtful, int Readable)
{
    private const int AllWays = (1 << Readings.Ways) - 1;
    private const int SampledRows = 1000;

    public int Way => BitOperations.TrailingZeroCount(Ways);

    /// <summary>It weighs the source's rows, so that every selection of them is read alike.</summary>
    public static Evidence Of(Column column, CellReader read, int most = int.MaxValue)
    {
        var (fits, differing, readable) = (new int[Readings.Ways], new int?[AllWays + 1], 0);
        foreach (var row in column.WrittenRows().Take(most))
        {
            var readings = read(column[row]);
            readable += readings.Valid == 0 ? 0 : 1;
            for (var way = 0; way < fits.Length; way++)
            {
                fits[way] += (readings.Valid >> way) & 1;
            }

            for (var ways = AllWays; ways > 0 && readings.IsDoubtful; ways--)
            {
                differing[ways] ??= readings.Differ(ways) ? row : null;
            }
        }

        var best = fits.Select((count, way) => count == fits.Max() ? 1 << way : 0).Sum();
        return new(best, differing[best], differing[AllWays], readable);
    }

    /// <summary>The one way that is left by the other columns of the same kind, if they agree on one.</summary>
    public int? Borrow(IEnumerable<Column> others, CellReader read)
    {
        var left = Ways;
        foreach (var other in others)
        {
            var evidence = Of(other, read, SampledRows);
            left &= 10 * evidence.Readable >= 9 * other.WrittenRows().Take(SampledRows).Count() ? evidence.Ways : AllWays;
        }

        return BitOperations.IsPow2(left) ? BitOperations.TrailingZeroCount(left) : null;
    }
}
