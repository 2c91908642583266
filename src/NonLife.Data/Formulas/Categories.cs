using System.Globalization;
using System.Text;

namespace NonLife.Data;

/// <summary>A column read as a category.</summary>
/// <param name="Levels">The distinct values in order: numbers by size, and then text by code point.</param>
/// <param name="Codes">Each row's place in the levels.</param>
internal sealed record Categories(string[] Levels, int[] Codes)
{
    public static Categories Read(Table table, string name)
    {
        var column = table.Find(name);
        var places = new Dictionary<string, int>(StringComparer.Ordinal);
        var lookup = places.GetAlternateLookup<ReadOnlySpan<char>>();
        var codes = new int[table.RowCount];
        var buffer = new char[256];
        for (var row = 0; row < codes.Length; row++)
        {
            var cell = table.Present(column, row);
            ReadOnlySpan<char> text = Encoding.UTF8.TryGetChars(cell, buffer, out var length)
                ? buffer.AsSpan(0, length)
                : Encoding.UTF8.GetString(cell);
            if (!lookup.TryGetValue(text, out codes[row]))
            {
                lookup[text] = codes[row] = places.Count;
            }
        }

        var written = places.OrderBy(entry => entry.Value).Select(entry => Canonical(entry.Key, column)).ToArray();
        var levels = written.Distinct().OrderBy(Size).ThenBy(level => level, StringComparer.Ordinal).ToArray();
        return new Categories(written, codes).Recode(levels);
    }

    /// <summary>Whether a formula takes the column as a category. One bad cell does not turn a column of numbers into one.</summary>
    public static bool IsCategory(Table table, string name)
    {
        var column = table.Find(name);
        if (column.IsTypedText)
        {
            return true;
        }

        var stride = Math.Max(1, table.RowCount / 2000);
        var rows = Enumerable
            .Range(0, table.RowCount / stride)
            .Select(k => k * stride)
            .Where(row => !table.IsMissing(column, row))
            .ToArray();
        var dated = Array.FindAll(rows, row => Cells.TryDate(table.Cell(column, row), out _));
        if (2 * dated.Length > rows.Length)
        {
            throw table.Refuse(
                dated[0],
                name,
                $"is a date. Write season({name}) for the time of year, or factor({name}) for a level on each day.",
                "Formula"
            );
        }

        return 2 * rows.Count(row => Cells.LooksLikeNumber(table.Cell(column, row))) < rows.Length;
    }

    /// <summary>The same rows, with the levels in the order in which they first come.</summary>
    public Categories InOrderOfRows() => Recode([.. Codes.Distinct().Select(code => Levels[code])]);

    /// <summary>The same rows against other levels. A value that is not among them gets the code -1.</summary>
    public Categories Recode(string[] levels)
    {
        var places = levels.Index().ToDictionary(entry => entry.Item, entry => entry.Index, StringComparer.Ordinal);
        var moves = Array.ConvertAll(Levels, level => places.GetValueOrDefault(level, -1));
        return new(levels, Array.ConvertAll(Codes, code => moves[code]));
    }

    private static double Size(string level) =>
        Cells.TryNumber(Encoding.UTF8.GetBytes(level), out var number) ? number : double.PositiveInfinity;

    /// <summary>2.0 and 2 are one level, and so are the two encodings of an accented letter. Codes such as 007 and 1.10 stay as they are.</summary>
    private static string Canonical(string text, Column column) =>
        !column.IsTypedText
        && text.Split('.') is [var whole, var fraction]
        && fraction.All(digit => digit == '0')
        && long.TryParse(whole, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _)
            ? whole
            : text.Normalize();
}
