using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace NonLife.Data;

/// <summary>A column read as equal periods that follow each other.</summary>
/// <param name="Labels">The periods, in order.</param>
/// <param name="Codes">Each row's place among them.</param>
/// <param name="IsChecked">False if the labels tell no order, so that the rows' own was taken and a gap cannot show.</param>
/// <param name="Months">The length of a period, if the labels tell it.</param>
internal sealed partial record Periods(string[] Labels, int[] Codes, bool IsChecked, long? Months)
{
    /// <summary>The ways to place a label, in the order of trial. One must place every label.</summary>
    private static readonly (Func<string, long?> Place, bool InMonths)[] Styles =
    [
        (label => MonthOf(Quarter().Match(label), 3), true),
        (label => MonthOf(Half().Match(label), 6), true),
        (label => MonthOf(Month().Match(label), 1), true),
        (label => MonthOf(Year().Match(label), 12), true),
        (label => DateOf(label) is { } date ? 12L * date.Year + date.Month : null, true),
        (label => DateOf(label)?.DayNumber, false),
        (label => Counted().Match(label) is { Success: true } match ? Whole(match.Groups[1]) : null, false),
    ];

    /// <exception cref="InputException">A period is missing between two others.</exception>
    public static Periods Read(Table table, string column)
    {
        var written = Categories.Read(table, column).InOrderOfRows();
        foreach (var (place, inMonths) in Styles)
        {
            var places = Array.ConvertAll(written.Levels, label => place(label));
            if (!places.Contains(null) && places.Distinct().Count() == places.Length)
            {
                var ordered = written
                    .Levels.Zip(places, (label, at) => (Label: label, At: at!.Value))
                    .OrderBy(period => period.At)
                    .ToArray();
                var gaps = ordered.Zip(ordered.Skip(1), (before, after) => after.At - before.At).ToArray();
                var step = gaps.DefaultIfEmpty().Min();
                string[] labels = [.. ordered.Select(period => period.Label)];
                return Array.FindIndex(gaps, gap => gap != step) is >= 0 and var k
                    ? throw table.Source.Error(
                        $"in the column {Wording.Quote(column)}, a period is missing between {Wording.Quote(labels[k])} and {Wording.Quote(labels[k + 1])}. "
                            + "Periods must be equal and follow each other.",
                        column
                    )
                    : new(labels, written.Recode(labels).Codes, IsChecked: true, inMonths ? step : null);
            }
        }

        return new(written.Levels, written.Codes, IsChecked: false, null);
    }

    private static long Whole(Group digits) => long.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    private static long? MonthOf(Match match, int months) =>
        match.Success
            ? 12 * Whole(match.Groups["year"]) + (match.Groups["part"].Success ? months * Whole(match.Groups["part"]) : 0)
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

    [GeneratedRegex("^[A-Za-z_ ]*(-?[0-9]{1,15})$")]
    private static partial Regex Counted();
}
