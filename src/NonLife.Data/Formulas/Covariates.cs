using System.Text;

namespace NonLife.Data;

/// <summary>How a formula takes a column: as numbers, or as levels that do not depend on the file's style.</summary>
internal static class Covariates
{
    /// <summary>One bad cell does not turn a column of numbers into a category.</summary>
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
        var numbers = rows.Count(row => Numerals.Read(table.Cell(column, row)).Valid != 0);
        if (2 * numbers >= rows.Length)
        {
            return AreCodes(table, column, rows);
        }

        var dated = Array.FindAll(rows, row => DateTexts.Read(table.Cell(column, row)).Valid != 0);
        return 2 * dated.Length > rows.Length
            ? throw table.Refuse(
                dated[0],
                name,
                $"is a date. Write season({name}) for the time of year, or factor({name}) for a level on each day.",
                "Formula"
            )
            : 2 * rows.Count(row => Cells.LooksLikeNumber(table.Cell(column, row))) < rows.Length;
    }

    /// <summary>Amounts with separators are named in plain digits, and a word in any case by its commonest spelling.</summary>
    public static Categories Levels(Table table, string name)
    {
        var (column, written) = (table.Find(name), Categories.Read(table, name));
        if ((column.IsTypedText ? written : Amounts(table, column, written)) is { } settled)
        {
            return settled;
        }

        var alike = Enumerable
            .Range(0, written.Levels.Length)
            .ToLookup(code => written.Levels[code], StringComparer.OrdinalIgnoreCase);
        if (alike.FirstOrDefault(codes => codes.Count() > 1) is not { } twins)
        {
            return written;
        }

        table.Source.Note(
            $"in the column {Wording.Quote(column.Name)}, {string.Join(" and ", twins.Take(3).Select(code => Wording.Quote(written.Levels[code])))} are one level."
        );
        var counts = written.Codes.CountBy(code => code).ToDictionary();
        return written.Respell(row => written.Levels[alike[written.Levels[written.Codes[row]]].MaxBy(code => counts[code])]);
    }

    /// <summary>Each row's place among a model's levels, or -1. The exact spelling comes first, since a model may tell cases apart.</summary>
    public static int[] Codes(Table table, string name, string[] levels)
    {
        var written = Categories.Read(table, name);
        var codes = (Amounts(table, table.Find(name), written) ?? written).Recode(levels).Codes;
        if (!codes.Contains(-1))
        {
            return codes;
        }

        var (own, known) = (Levels(table, name), levels.ToLookup(level => level, StringComparer.OrdinalIgnoreCase));
        string Known(string level) => known[level].ToArray() is [var only] ? only : level;
        return own.Respell(row => Known(own.Levels[own.Codes[row]])).Recode(levels).Codes;
    }

    /// <summary>The levels in plain digits, if they are numbers whose style bears on their value.</summary>
    private static Categories? Amounts(Table table, Column column, Categories written)
    {
        var cells = written.Levels.Select(Encoding.UTF8.GetBytes);
        if (
            column.IsTypedText
            || cells.All(cell => Cells.TryNumber(cell, out _) && !Numerals.Read(cell).IsDoubtful)
            || cells.Any(cell => Numerals.Read(cell, out var unit).Valid == 0 || unit == Numerals.Percent)
        )
        {
            return null;
        }

        var values = table.Numbers(column.Name, allowInfinity: true);
        bool IsCode(int row) =>
            !double.IsInteger(values[row]) && Cells.TryNumber(table.Cell(column, row), out var plain) && plain == values[row];
        return written.Respell(row => IsCode(row) ? written.Levels[written.Codes[row]] : Cells.Format(values[row]));
    }

    /// <summary>Digits of one length, some with leading zeros, are codes such as postcodes.</summary>
    private static bool AreCodes(Table table, Column column, int[] rows)
    {
        var padded = Array.FindAll(rows, row =>
            table.Cell(column, row) is [(byte)'0', _, ..] code && !code.ContainsAnyExceptInRange((byte)'0', (byte)'9')
        );
        var areCodes =
            padded.Length > 0 && rows.All(row => table.Cell(column, row).Length == table.Cell(column, padded[0]).Length);
        if (areCodes)
        {
            table.Source.Note(
                $"the column {Wording.Quote(column.Name)} has codes with leading zeros, such as {Wording.Quote(table.Text(column.Name, padded[0]))}, and is a category."
            );
        }

        return areCodes;
    }
}
