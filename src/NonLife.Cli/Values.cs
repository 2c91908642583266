using System.Globalization;
using System.Text;
using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Cli;

/// <summary>Parses the values of flags, as the cells of a file are parsed.</summary>
internal static class Values
{
    /// <summary>How a flag's help says what names a family.</summary>
    public static string FamilyHelp =>
        $"{string.Join(", ", Families.All.Select(family => family.Name))} (nb is negative-binomial). "
        + "After a name, :PARAMETER=VALUE holds a parameter fixed";

    public static int Whole(string text) =>
        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var value)
            ? value
            : throw Problem(text, "is not a whole number under 2 billion, written without separators.");

    public static double Number(string text) =>
        Cells.TryNumber(Encoding.UTF8.GetBytes(text.Trim()), out var value)
            ? value
            : throw Problem(text, "is not a number. Write it with a decimal point, and without separators or units.");

    /// <summary>A number such as 0.04, or the same as 4%.</summary>
    public static double Rate(string text) => text.Trim() is [.. var number, '%'] ? Number(number) / 100 : Number(text);

    public static bool IsRate(string text) => Cells.TryNumber(Encoding.UTF8.GetBytes(text.Trim().TrimEnd('%').Trim()), out _);

    public static DateOnly Date(string text) =>
        Cells.TryDate(Encoding.UTF8.GetBytes(text.Trim()), out var date)
            ? date
            : throw Problem(text, "is not a date. Write it as year-month-day, such as 2024-03-31.");

    /// <summary>One number, or two around "..".</summary>
    public static (int First, int Last) Range(string text) =>
        text.Split("..") switch
        {
            [var only] => (Whole(only), Whole(only)),
            [var first, var last] => (Whole(first), Whole(last)),
            _ => throw Problem(text, "is not a range such as 1..4."),
        };

    /// <summary>1,000 would pass as the two amounts 1 and 0, so an item such as 000 is refused.</summary>
    public static T[] List<T>(string text, Func<string, T> parse) =>
        Array.ConvertAll(text.Split(',', StringSplitOptions.TrimEntries), item =>
            item is ['0', >= '0' and <= '9', >= '0' and <= '9']
                ? throw Problem(text, "seems to have a thousands separator. Commas separate the items, as in 500,1000.")
                : parse(item)
        );

    /// <summary>A built-in family, with any prefix and settings.</summary>
    public static IFamily Family(string text)
    {
        try
        {
            return FamilyName.parse([], text);
        }
        catch (InputException error)
        {
            throw new FormatException(Wording.Printable(error.Message));
        }
    }

    /// <summary>The item of this name, in any case.</summary>
    public static T Named<T>(string text, IEnumerable<T> families, Func<T, string> nameOf) =>
        families.FirstOrDefault(family => nameOf(family).Equals(text.Replace('_', '-'), StringComparison.OrdinalIgnoreCase))
        ?? throw Problem(text, $"is none of {string.Join(", ", families.Select(nameOf))}.");

    public static FormatException Problem(string text, string problem) => new($"{Wording.Quote(text)} {problem}");
}
