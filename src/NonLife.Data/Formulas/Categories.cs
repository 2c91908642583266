using System.Globalization;
using System.Text;
using NonLife.Numerics;

namespace NonLife.Data;

/// <summary>A column read as a category.</summary>
/// <param name="Levels">The distinct values in order: numbers by size, and then text by code point.</param>
/// <param name="Codes">Each row's place in the levels.</param>
internal sealed record Categories(string[] Levels, int[] Codes)
{
    /// <summary>The result is shared, so its arrays must not change.</summary>
    public static Categories Read(Table table, string name) => table.KnownCategories.GetOrAdd(table.Find(name), column =>
        {
            var ((codes, firsts), execution) = (DistinctCells.Of(table, column), table.Source.Execution);
            string Level(int code) => Canonical(Encoding.UTF8.GetString(table.Present(column, firsts[code])), column);
            return Sorted(execution.MapRows(firsts.Count, Level), codes, execution);
        });

    /// <summary>Each level's rows, in order.</summary>
    public int[][] RowsByLevel()
    {
        var counts = new int[Levels.Length];
        foreach (var code in Codes)
        {
            counts[code]++;
        }

        var rows = Array.ConvertAll(counts, count => new int[count]);
        for (var row = Codes.Length - 1; row >= 0; row--)
        {
            rows[Codes[row]][--counts[Codes[row]]] = row;
        }

        return rows;
    }

    /// <summary>The levels under the names that the function gives to their first rows. Those that get one name are one level.</summary>
    public Categories Respell(Func<int, string> ofFirstRow)
    {
        var spellings = new string[Levels.Length];
        for (var row = 0; row < Codes.Length; row++)
        {
            spellings[Codes[row]] ??= ofFirstRow(row);
        }

        return Sorted(spellings, Codes, ExecutionModule.sequential);
    }

    /// <summary>The same rows, with the levels in the order in which they first come.</summary>
    public Categories InOrderOfRows() => Recode([.. Codes.Distinct().Select(code => Levels[code])]);

    /// <summary>The same rows against other levels. A value that is not among them gets the code -1.</summary>
    public Categories Recode(string[] levels)
    {
        if (levels.AsSpan().StartsWith(Levels))
        {
            return new(levels, Codes);
        }

        var places = levels.Index().ToDictionary(entry => entry.Item, entry => entry.Index, StringComparer.Ordinal);
        var moves = Array.ConvertAll(Levels, level => places.GetValueOrDefault(level, -1));
        return new(levels, Array.ConvertAll(Codes, code => moves[code]));
    }

    /// <summary>Spellings that are equal become one level. A column of identifiers has many, so its halves are sorted side by side.</summary>
    private static Categories Sorted(string[] written, int[] codes, Execution execution)
    {
        var all = execution.MapRows(written.Length, code => new Spelling(Size(written[code]), written[code], code));
        var (left, right, middle) = (0, all.Length / 2, all.Length / 2);
        (all.Length > 10_000 ? execution : ExecutionModule.sequential).Map(2, half =>
        {
            (half == 0 ? all.AsSpan(..middle) : all.AsSpan(middle..)).Sort();
            return half;
        });
        var (levels, moves) = (new List<string>(all.Length), new int[all.Length]);
        while (left < middle || right < all.Length)
        {
            var next =
                right == all.Length || (left < middle && all[left].CompareTo(all[right]) <= 0) ? all[left++] : all[right++];
            if (levels.Count == 0 || levels[^1] != next.Text)
            {
                levels.Add(next.Text);
            }

            moves[next.Code] = levels.Count - 1;
        }

        return new([.. levels], execution.MapRows(codes.Length, row => moves[codes[row]]));
    }

    private static double Size(string level) =>
        Cells.TryNumber(Encoding.UTF8.GetBytes(level), out var number) ? number : double.PositiveInfinity;

    /// <summary>2.0 and 2 are one level, and so are the two encodings of an accented letter. Codes such as 007 and 1.10 stay as they are, and so does 2.000, which may be two thousand.</summary>
    private static string Canonical(string text, Column column) =>
        !column.IsTypedText
        && text.Contains('.', StringComparison.Ordinal)
        && text.Split('.') is [var whole, var fraction]
        && fraction.All(digit => digit == '0')
        && !Numerals.Read(Encoding.UTF8.GetBytes(text)).IsDoubtful
        && long.TryParse(whole, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _)
            ? whole
            : UnicodeForms.Composed(text);

    private readonly record struct Spelling(double Size, string Text, int Code) : IComparable<Spelling>
    {
        public int CompareTo(Spelling other) =>
            Size == other.Size ? string.CompareOrdinal(Text, other.Text)
            : Size < other.Size ? -1
            : 1;
    }
}
