using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using NonLife.Data;

namespace NonLife.Reserves;

/// <summary>The origins of a table's rows, numbered from 0 so that consecutive ones differ by 1.</summary>
/// <param name="OfRow">Each row's number.</param>
/// <param name="Names">The label of each number that has rows.</param>
/// <param name="Length">An origin's length in months or in days, if the labels tell it.</param>
/// <param name="IsInDays">Whether that and the start are in days.</param>
/// <param name="Start">When the first begins, in months since the year 0 or as a day's number, if the labels tell it.</param>
internal sealed partial record OriginLabels(int[] OfRow, Dictionary<int, string> Names, long? Length, bool IsInDays, long? Start)
{
    public static OriginLabels Read(Table table, string column)
    {
        var written = PeriodStyle.Labels(table, column);
        if (
            written.Levels.Length > 1
            && Array.ConvertAll(written.Levels, FirstOfTwoYears) is var years
            && !years.Contains(-1)
            && years.Distinct().Count() == years.Length
        )
        {
            var earliest = years.Min();
            return new(
                Array.ConvertAll(written.Codes, code => years[code] - earliest),
                years.Select(year => year - earliest).Zip(written.Levels).ToDictionary(),
                12,
                false,
                null
            );
        }

        if (PeriodStyle.PlaceAsQuarters(written.Levels) is { } ends)
        {
            var start = ends.Min() - 3;
            var numbers = Array.ConvertAll(ends, end => (int)(end - start) / 3 - 1);
            return new(
                Array.ConvertAll(written.Codes, code => numbers[code]),
                numbers.Zip(written.Levels).ToDictionary(),
                3,
                false,
                start
            );
        }

        var timeline = Timeline.Read([table], column);
        var (names, (length, unit)) = (timeline.Numbers.ToDictionary(label => label.Value, label => label.Key), timeline.Length);
        if (unit == PeriodUnit.Count)
        {
            return new(timeline.Of(table), names, null, false, null);
        }

        // A year is placed by its start, and any other named period by its end. A date is its period's first day, or else its last.
        var style = PeriodStyle.All.First(style => style.Unit == unit && style.PlaceAll(written.Levels) is not null);
        var isLastDay = Cells.TryDate(Encoding.UTF8.GetBytes(names[0]), out var date) && date.Day > 27;
        var before = unit == PeriodUnit.Days || style.Length == 12 ? 0 : style.Length ?? (isLastDay ? length : 1);
        return new(timeline.Of(table), names, length, unit == PeriodUnit.Days, style.Place(names[0]) - before);
    }

    /// <summary>The label, or for an origin without rows its distance from the nearest earlier one, which a year simply adds.</summary>
    public string Name(int origin)
    {
        var known = Names.ContainsKey(origin) ? origin : Names.Keys.Where(number => number < origin).Max();
        return known == origin ? Names[origin]
            : int.TryParse(Names[known], CultureInfo.InvariantCulture, out var number) && Length is null or 12
                ? Cells.Format(number + origin - known)
            : $"{Names[known]} + {Cells.Format(origin - known)}";
    }

    /// <summary>For a year such as 2019/20, which would otherwise pass for a month; or -1.</summary>
    private static int FirstOfTwoYears(string label)
    {
        var match = TwoYears().Match(label);
        int Part(int group) => int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
        return match.Success && (Part(1) + 1) % 100 == Part(2) % 100 ? Part(1) : -1;
    }

    [GeneratedRegex("^[A-Za-z ]*((?:19|20)[0-9]{2}) ?[-/] ?([0-9]{2}|[0-9]{4})$")]
    private static partial Regex TwoYears();
}
