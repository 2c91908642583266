using System.Text;

namespace NonLife.Data;

/// <summary>A row near the top of a file, with its cells up to the last that holds something.</summary>
internal sealed record TopRow(int Line, string[] Cells)
{
    /// <summary>As many as are looked at to find a file's layout.</summary>
    public const int Sampled = 100;

    public int Filled => Cells.Count(cell => cell != "");

    public bool IsWords =>
        Cells.Select(Encoding.UTF8.GetBytes).All(cell => !Data.Cells.LooksLikeNumber(cell) && !Data.Cells.TryDate(cell, out _));
}

/// <summary>Finds the row that names the columns, under any titles.</summary>
internal static class Header
{
    private const int MostTitles = 20;

    /// <summary>Its place among the rows, which are the first that hold something.</summary>
    public static int Find(IReadOnlyList<TopRow> rows)
    {
        int Usual(Func<TopRow, int> measure) => rows.Skip(rows.Count / 2).Select(measure).Order().ElementAt((rows.Count - 1) / 4);
        bool IsJoined(int k) => k + 1 < rows.Count && rows[k + 1].Line == rows[k].Line + 1;

        var (filled, width) = (Usual(row => row.Filled), Usual(row => row.Cells.Length));
        var wide = Enumerable.Range(0, Math.Min(rows.Count, MostTitles + 1)).Where(k => rows[k].Cells.Length >= width).ToArray();
        var full = Array.FindAll(wide, k => rows[k].Filled >= filled);
        var first = full.FirstOrDefault();
        var isLikely = rows[first].IsWords && IsJoined(first);

        // Titles can be as wide as a narrow table, but then a blank row parts them. To displace a likely header takes other names, with numbers below.
        var parted = full.Where(k => k > first && rows[k].IsWords && !IsJoined(k - 1) && IsJoined(k))
            .Where(k =>
                !isLikely
                || (
                    !rows[k + 1].IsWords
                    && !rows[k].Cells.Intersect(rows[first].Cells, StringComparer.OrdinalIgnoreCase).Any(cell => cell != "")
                )
            );

        // If the first full row is data, the header leaves some column unnamed.
        var partial = Enumerable
            .Range(0, rows[first].IsWords ? 0 : first)
            .Where(k => rows[k].IsWords && IsJoined(k) && (rows[k].Filled > 1 || wide.Contains(k)));
        return parted.Concat(partial.Reverse()).FirstOrDefault(first);
    }

    /// <summary>A triangle's header is its first row that is as full as any, but for the corner. Titles above it fill a cell or two.</summary>
    private static int FindAges(IReadOnlyList<TopRow> rows)
    {
        var fullest = rows.Max(row => row.Filled);
        return rows.Index().First(row => row.Item.Filled >= Math.Max(fullest - 1, Math.Min(fullest, 2))).Index;
    }

    /// <summary>Takes the header from the rows, and tells the source what it has passed over.</summary>
    public static (TopRow Header, TableSource Source) Take(IReadOnlyList<TopRow> rows, TableSource source)
    {
        const string Setting = nameof(ReadOptions.HeaderLine);
        if (source.Options.HeaderLine is { } line)
        {
            return (
                rows.FirstOrDefault(row => row.Line == line)
                    ?? throw source.Error($"line {line} is empty, so it is no header.", setting: Setting),
                source
            );
        }

        if (rows.Count == 0)
        {
            throw source.Error("the file is empty. Row 1 must follow a header that names each column.");
        }

        var place = source.Options.IsTriangle ? FindAges(rows) : Find(rows);
        if (place > 0)
        {
            source.Note(
                $"the header is on line {rows[place].Line}. Passed over {Wording.Count(place, "row")} above it, from {Wording.Quote(rows[0].Cells.First(cell => cell != ""))}."
            );
        }

        var isPlain = place == 0 && rows[0].IsWords && (rows[0].Filled > 2 || rows is [_, { IsWords: false }, ..]);
        return (
            rows[place],
            isPlain
                ? source
                : source with
                {
                    Doubt = source.Doubt ?? ($"Line {rows[place].Line} was taken as the header.", Setting),
                }
        );
    }
}
