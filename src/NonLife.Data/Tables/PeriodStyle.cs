using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace NonLife.Data;

/// <summary>What periods are measured in. The names are part of the format of model files.</summary>
internal enum PeriodUnit
{
    Months,
    Days,
    Count,
}

/// <summary>A way to write periods.</summary>
/// <param name="Place">Where a label lies in time, if it is written this way.</param>
/// <param name="Unit">The unit of that place.</param>
/// <param name="Length">The length of a period, if the style itself tells it.</param>
internal sealed partial record PeriodStyle(Func<string, long?> Place, PeriodUnit Unit, long? Length)
{
    /// <summary>In the order of trial.</summary>
    public static IReadOnlyList<PeriodStyle> All { get; } =
    [
        new(label => MonthOf(Quarter().Match(label), 3), PeriodUnit.Months, 3),
        new(label => MonthOf(Half().Match(label), 6), PeriodUnit.Months, 6),
        new(label => MonthOf(Month().Match(label), 1), PeriodUnit.Months, null),
        new(NamedMonthOf, PeriodUnit.Months, null),
        new(label => MonthOf(Year().Match(label), 12), PeriodUnit.Months, 12),
        new(label => DateOf(label) is { } date ? 12L * date.Year + date.Month : null, PeriodUnit.Months, null),
        new(label => DateOf(label)?.DayNumber, PeriodUnit.Days, null),
        new(label => Counted().Match(label) is { Success: true } match ? Whole(match.Groups[1]) : null, PeriodUnit.Count, 1),
    ];

    /// <summary>The styles that name a month, a quarter or a year. 2022-1 is a month where that fits as many labels.</summary>
    public static IReadOnlyList<PeriodStyle> Named { get; } = [All[2], All[3], All[0], All[4]];

    /// <summary>A column's labels, with dates of any style as ISO dates.</summary>
    public static Categories Labels(Table table, string column)
    {
        var written = Categories.Read(table, column);
        var cells = Array.ConvertAll(written.Levels, Encoding.UTF8.GetBytes);

        // Serial days lie a week or more apart, unlike counted periods, and from 1982 on, unlike quarters such as 20241.
        var serials = Array.ConvertAll(cells, cell => cell[0] >= '3' ? DateTexts.Serial(cell) : double.NaN);
        var areSerial = serials.All(double.IsFinite) && serials.Zip(serials.Skip(1)).All(pair => pair.Second - pair.First >= 7);
        if (!areSerial && 2 * cells.Count(cell => DateTexts.Read(cell).Valid != 0) <= cells.Length)
        {
            return written;
        }

        var dates = table.Dates(column);
        return written.Respell(row => Cells.Format(dates[row]));
    }

    /// <summary>The places of labels such as 202401 to 202404 over several years, where no later month comes: they are quarters. Otherwise null.</summary>
    public static long[]? PlaceAsQuarters(string[] labels)
    {
        var months = All[2].PlaceAll(labels)?.Select(place => Math.DivRem(place - 1, 12)).ToArray() ?? [];
        return
            months.Length > 4
            && months.All(month => month.Remainder < 4)
            && months.DistinctBy(month => month.Remainder).Count() == 4
            ? Array.ConvertAll(months, month => 12 * month.Quotient + 3 * (month.Remainder + 1))
            : null;
    }

    /// <summary>Whether periods of this length can be written in the style.</summary>
    public bool Suits(PeriodLength length) => Unit == length.Unit && (Length ?? length.Count) == length.Count;

    /// <summary>The labels' places, if the style gives each one of its own.</summary>
    public long[]? PlaceAll(string[] labels) =>
        labels.Select(Place).OfType<long>().Distinct().ToArray() is var places && places.Length == labels.Length ? places : null;

    private static long Whole(Group digits) => long.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    private static long? MonthOf(Match match, int months) =>
        match.Success
            ? 12 * Whole(match.Groups["year"]) + (match.Groups["part"].Success ? months * Whole(match.Groups["part"]) : 0)
            : null;

    private static long? NamedMonthOf(string label) =>
        NamedMonth().Match(label) is { Success: true } match && DateTexts.Month(match.Groups[1].Value) is > 0 and var month
            ? 12L * DateTexts.Year(match.Groups[2].Value) + month
            : null;

    private static DateOnly? DateOf(string label) => Cells.TryDate(Encoding.UTF8.GetBytes(label), out var date) ? date : null;

    [GeneratedRegex("^(?:(?<year>[12][0-9]{3})[-/ .:]?[Qq]?(?<part>[1-4])|[Qq](?<part>[1-4])[-/ ]?(?<year>[12][0-9]{3}))$")]
    private static partial Regex Quarter();

    [GeneratedRegex("^(?:(?<year>[12][0-9]{3})[-/ ]?[HhSs](?<part>[12])|[HhSs](?<part>[12])[-/ ]?(?<year>[12][0-9]{3}))$")]
    private static partial Regex Half();

    [GeneratedRegex(
        "^(?:(?<year>[12][0-9]{3})[-/ ]?[Mm]?(?<part>0?[1-9]|1[0-2])|(?<part>0?[1-9]|1[0-2])[-/](?<year>[12][0-9]{3}))$"
    )]
    private static partial Regex Month();

    [GeneratedRegex("^(?<year>(?:19|20)[0-9]{2})$")]
    private static partial Regex Year();

    [GeneratedRegex(@"^(\p{L}{3,10})[-/. ]{0,2}([0-9]{4}|[0-9]{2})$")]
    private static partial Regex NamedMonth();

    /// <summary>The hyphen of FY-21 joins, and that of t-1 is a minus.</summary>
    [GeneratedRegex("^(?:[A-Za-z_ ]{2,}-|[A-Za-z_ ]*)(-?[0-9]{1,15})$")]
    private static partial Regex Counted();
}
