using NonLife.Mixtures;
using NonLife.Summaries;

namespace NonLife.Reports.Mixtures;

/// <summary>The charts of when claims occurred, and of when and how fast they were reported.</summary>
internal static class CalendarCharts
{
    private const int MostBars = 120;

    public static IEnumerable<Chart> Of(IbnrCalendar calendar)
    {
        var unit = calendar.Grain.ToString().ToLowerInvariant();
        var latest = calendar.Days.TakeLast(MostBars).ToArray();

        // Whole weeks keep the weekdays out of a long history.
        var run = (calendar.Days.Count - 1) / MostBars + 1;
        run = run > 1 && calendar.Grain == DateGrain.Day ? (run + 6) / 7 * 7 : run;
        IbnrDay[][] runs = [.. calendar.Days.Reverse().Chunk(run).Reverse()];
        return
        [
            .. run > 1 ? [Occurrences("Occurrences and their smoothed rate", unit, runs)] : Array.Empty<Chart>(),
            Occurrences(
                $"Occurrences in the last {Show.Plain(latest.Length)} {unit}s",
                unit,
                [.. latest.Select(day => new[] { day })]
            ),
            Reports(calendar, latest, unit),
            Speeds(calendar),
            new(
                "Speed of reporting by weekday",
                new("Weekday", Scale.Category),
                new("Against the week's mean"),
                [
                    Series.Of(
                        "Speed",
                        Mark.Bars,
                        calendar.WeekdaySpeeds.Index(),
                        day => ((DayOfWeek)((day.Index + 1) % 7)).ToString(),
                        day => day.Item
                    ),
                ]
            ),
        ];
    }

    private static Chart Occurrences(string title, string unit, IbnrDay[][] runs)
    {
        Series Means(string name, Mark mark, Func<IbnrDay, double?> value) =>
            Series.Of(name, mark, runs, days => Show.Date(days[days.Length / 2].Date), days => days.Average(value));

        return new(
            title,
            new("Date of the accident", Scale.Date),
            new($"Claims a {unit}"),
            [
                Means("Reported", Mark.Bars, day => day.Known),
                Means("IBNR", Mark.Bars, day => day.Ibnr),
                Means("Smoothed rate", Mark.Line, day => day.SmoothedRate),
            ],
            "The latest accidents are mostly unreported, so the IBNR rests on the rate that is expected there."
        )
        {
            IsStacked = true,
        };
    }

    private static Chart Reports(IbnrCalendar calendar, IbnrDay[] latest, string unit)
    {
        Series Marked(string name, Mark mark, Func<IbnrDay, bool> holds) =>
            Series.Of(name, mark, latest.Where(holds), day => Show.Date(day.Date), day => day.Reports);

        return new(
            "The reporting calendar",
            new("Date of the report", Scale.Date),
            new($"Reports a {unit}"),
            [
                Marked("Reports", Mark.Bars, _ => true),
                Marked("Closed", Mark.Points, day => !day.IsOpen),
                Marked("Backlog", Mark.Points, day => calendar.Backlogs.Contains(day.Date)),
            ],
            $"The last {Show.Plain(latest.Length)} {unit}s. A claim that ripens while the office is closed is reported when it opens."
        );
    }

    private static Chart Speeds(IbnrCalendar calendar)
    {
        var ends = calendar.Speeds.Skip(1).Select(next => next.From).Append(calendar.Days[^1].Date);
        var steps = calendar
            .Speeds.Zip(ends)
            .SelectMany(pair => new[] { (Date: pair.First.From, pair.First.Speed), (Date: pair.Second, pair.First.Speed) })
            .ToArray();
        return new(
            "Speed of reporting over time",
            new("Date", Scale.Date),
            new("Against the present speed"),
            [
                Series.Of("Speed", Mark.Line, steps, step => Show.Date(step.Date), step => Math.Round(step.Speed, 3)),
                Series.Of("Present", Mark.Guide, steps, step => Show.Date(step.Date), _ => 1),
            ],
            "At a speed of 2, delays are half as long. The steps are shortest near the valuation date, where they matter most."
        );
    }
}
