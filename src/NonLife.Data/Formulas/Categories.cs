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
        return Sorted(written, codes);
    }

    /// <summary>The levels under the names that the function gives to their first rows. Those that get one name are one level.</summary>
    public Categories Respell(Func<int, string> ofFirstRow)
    {
        var spellings = new string[Levels.Length];
        for (var row = 0; row < Codes.Length; row++)
        {
            spellings[Codes[row]] ??= ofFirstRow(row);
        }

        return Sorted(spellings, Codes);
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

    private static Categories Sorted(string[] written, int[] codes) =>
        new Categories(written, codes).Recode([
            .. written.Distinct().OrderBy(Size).ThenBy(level => level, StringComparer.Ordinal),
        ]);

    private static double Size(string level) =>
        Cells.TryNumber(Encoding.UTF8.GetBytes(level), out var number) ? number : double.PositiveInfinity;

    /// <summary>2.0 and 2 are one level, and so are the two encodings of an accented letter. Codes such as 007 and 1.10 stay as they are, and so does 2.000, which may be two thousand.</summary>
    private static string Canonical(string text, Column column) =>
        !column.IsTypedText
        && text.Split('.') is [var whole, var fraction]
        && fraction.All(digit => digit == '0')
        && !Numerals.Read(Encoding.UTF8.GetBytes(text)).IsDoubtful
        && long.TryParse(whole, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _)
            ? whole
            : Cells.Normalise(text, NormalizationForm.FormC);
}
