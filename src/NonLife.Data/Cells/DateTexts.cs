using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace NonLife.Data;

/// <summary>Reads a date as people write it. A time of day may follow, and is ignored.</summary>
internal static partial class DateTexts
{
    public const int FirstShortYear = 1950;
    private const int Longest = 64;

    /// <summary>In English, German, French, Spanish, Italian, Portuguese and Dutch.</summary>
    private static readonly string[][] MonthNames =
    [
        .. new[]
        {
            "january januar jänner janvier enero gennaio janeiro januari",
            "february februar février febrero febbraio fevereiro februari",
            "march märz mrz mars marzo março maart mrt",
            "april avril abril aprile",
            "may mai mayo maggio maio mei",
            "june juni juin junio giugno junho",
            "july juli juillet julio luglio julho",
            "august août agosto augustus",
            "september septembre septiembre settembre setembro",
            "october oktober octobre octubre ottobre outubro",
            "november novembre noviembre novembro",
            "december dezember décembre diciembre dicembre dezembro",
        }.Select(names => names.Split(' ')),
    ];

    /// <summary>The day's number if the day, the month or the year comes first. A spreadsheet's serial number is none.</summary>
    public static Readings Read(ReadOnlySpan<byte> cell)
    {
        if (Cells.TryDate(cell, out var iso))
        {
            return Readings.Sure(iso.DayNumber);
        }

        if (Match(cell) is not { Success: true } match)
        {
            return Readings.None;
        }

        var (a, b, c) = (match.Groups["a"].Value, match.Groups["b"].Value, match.Groups["c"].Value);
        return (a, b) switch
        {
            ([>= 'A', ..], _) => Readings.Sure(Day(c, a, b)),
            ({ Length: 4 }, _) => Readings.Sure(Day(a, b, c)),
            (_, [>= 'A', ..]) => Readings.Sure(Day(c, b, a)),
            _ => new(
                Day(c, b, a),
                Day(c, a, b),
                c.Length == 2 && !match.Groups["by"].Value.StartsWith('.') ? Day(a, b, c) : double.NaN
            ),
        };
    }

    public static bool HasShortYear(ReadOnlySpan<byte> cell) =>
        Match(cell) is { Success: true } match && match.Groups["a"].Length != 4 && match.Groups["c"].Length == 2;

    /// <summary>A spreadsheet's count of days, from 1927 to 2119. A smaller number is more likely a year or a delay.</summary>
    public static double Serial(ReadOnlySpan<byte> cell) =>
        cell is [_, _, _, _, _] or [_, _, _, _, _, (byte)'.' or (byte)',', ..]
        && !cell[Math.Min(6, cell.Length)..].ContainsAnyExceptInRange((byte)'0', (byte)'9')
        && int.TryParse(cell[..5], NumberStyles.None, CultureInfo.InvariantCulture, out var days)
        && days is >= 10_000 and <= 80_000
            ? new DateOnly(1899, 12, 30).DayNumber + days
            : double.NaN;

    /// <summary>The month that alone has a name that begins so, with three letters or more. Otherwise 0.</summary>
    public static int Month(string name) =>
        name.Length >= 3
        && Array.FindAll(MonthNames, names => names.Any(own => own.StartsWith(name, StringComparison.OrdinalIgnoreCase)))
            is [var only]
            ? Array.IndexOf(MonthNames, only) + 1
            : 0;

    /// <summary>A year of four digits, or of two. Otherwise 0.</summary>
    public static int Year(string digits) =>
        digits.Length switch
        {
            4 => Whole(digits),
            2 => FirstShortYear + (Whole(digits) + 100 - FirstShortYear % 100) % 100,
            _ => 0,
        };

    private static Match? Match(ReadOnlySpan<byte> cell) =>
        cell.Length > Longest ? null : Shape().Match(Encoding.UTF8.GetString(cell));

    private static int Whole(string digits) => int.TryParse(digits, CultureInfo.InvariantCulture, out var value) ? value : 0;

    private static double Day(string year, string month, string day) =>
        (Year(year), month[0] >= 'A' ? Month(month) : Whole(month), day.Length <= 2 ? Whole(day) : 0) is var (y, m, d)
        && y >= 1000
        && m is >= 1 and <= 12
        && d >= 1
        && d <= DateTime.DaysInMonth(y, m)
            ? new DateOnly(y, m, d).DayNumber
            : double.NaN;

    [GeneratedRegex(
        """
            ^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s)?
            (?: (?<a>[0-9]{4}|[0-9]{1,2}) (?<by>[-/.]\s?) (?<b>[0-9]{1,2}) \k<by> (?<c>[0-9]{4}|[0-9]{1,2})
              | (?<a>(?:19|20)[0-9]{2}) (?<b>[0-9]{2}) (?<c>[0-9]{2})
              | (?<a>[0-9]{4}|[0-9]{1,2}) (?:st|nd|rd|th)? [-/.\s]{0,2} (?<b>\p{L}{3,10}) [-/.,\s]{0,2} (?<c>[0-9]{4}|[0-9]{1,2})
              | (?<a>\p{L}{3,10}) [-/.\s]{1,2} (?<b>[0-9]{1,2}) (?:st|nd|rd|th)? [-/,\s]{1,2} (?<c>[0-9]{4}|[0-9]{2}) )
            (?: (?:[T:]|,?\s+) [0-9]{1,2}:[0-9]{2} (?::[0-9]{2} (?:[.,][0-9]+)?)? \s? (?:[AP]M)? \s? (?:Z|UTC|GMT)? (?:[-+][0-9:]{2,5})? )? \z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Shape();
}
