using System.Runtime.InteropServices;

namespace NonLife.Data;

/// <summary>A column's cells, numbered in the order in which they first come. Only equal bytes are equal.</summary>
/// <param name="Codes">Each row's number.</param>
/// <param name="Firsts">Each number's first row.</param>
internal sealed record DistinctCells(int[] Codes, List<int> Firsts)
{
    /// <summary>Marks the key of a cell that is too long to be its own.</summary>
    private const ulong Hashed = 1UL << 63;

    public static DistinctCells Of(Table table, Column column)
    {
        var runs = table.Source.Execution.MapRuns(table.RowCount, (first, end) =>
            Number(table, column, first, end - first, null)
        );
        if (runs is [var only])
        {
            return only;
        }

        // Each run has numbered its own cells, so only their first rows are left to compare.
        int[] rows = [.. runs.SelectMany(run => run.Firsts)];
        var merged = Number(table, column, 0, rows.Length, rows);
        var (codes, row, offset) = (new int[table.RowCount], 0, 0);
        foreach (var run in runs)
        {
            foreach (var code in run.Codes)
            {
                codes[row++] = merged.Codes[offset + code];
            }

            offset += run.Firsts.Count;
        }

        return new(codes, merged.Firsts);
    }

    /// <summary>Numbers the listed rows, or else so many from the first.</summary>
    private static DistinctCells Number(Table table, Column column, int first, int count, int[]? rows)
    {
        var (codes, firsts, known) = (new int[count], new List<int>(), new Dictionary<ulong, int>(rows?.Length ?? 0));
        for (var k = 0; k < count; k++)
        {
            var row = rows is null ? first + k : rows[k];
            var cell = table.Cell(column, row);
            for (var key = KeyOf(cell); ; key += 1UL << 32)
            {
                // An odd factor keeps keys apart, and spreads those that the dictionary would fold together.
                ref var code = ref CollectionsMarshal.GetValueRefOrAddDefault(known, key * 0x9E3779B97F4A7C15, out var isKnown);
                if (!isKnown)
                {
                    code = firsts.Count;
                    firsts.Add(row);
                }

                if (!isKnown || key < Hashed || cell.SequenceEqual(table.Cell(column, firsts[code])))
                {
                    codes[k] = code;
                    break;
                }
            }
        }

        return new(codes, firsts);
    }

    private static ulong KeyOf(ReadOnlySpan<byte> cell)
    {
        if (cell.Length >= sizeof(ulong))
        {
            HashCode hash = default;
            hash.AddBytes(cell);
            return Hashed | (uint)hash.ToHashCode();
        }

        var key = 1UL;
        foreach (var part in cell)
        {
            key = key << 8 | part;
        }

        return key;
    }
}
