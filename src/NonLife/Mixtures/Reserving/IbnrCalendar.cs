using System.Text.Json.Serialization;

namespace NonLife.Mixtures;

/// <summary>The speed of reporting from one day until the next change.</summary>
/// <param name="From">The first day on which it holds.</param>
/// <param name="Speed">Against the present speed, which is 1. At 2, delays are half as long.</param>
public sealed record ReportingSpeed(DateOnly From, double Speed);

/// <summary>One day of a book, or one period where dates are coarser.</summary>
public sealed record IbnrDay
{
    internal IbnrDay() { }

    /// <summary>The day, or the period's first.</summary>
    public DateOnly Date { get; internal init; }

    /// <summary>Its accidents that have been reported.</summary>
    public double Known { get; internal init; }

    /// <summary>Its accidents that are expected still to be reported.</summary>
    public double Ibnr { get; internal init; }

    /// <summary>The accidents that the smoothed rate expects of it. Null under the paper's model, and for the book's very first days.</summary>
    public double? SmoothedRate { get; internal init; }

    /// <summary>The reports that bear its date.</summary>
    public double Reports { get; internal init; }

    /// <summary>Whether reports could bear its date.</summary>
    public bool IsOpen { get; internal init; }
}

/// <summary>When a book's claims could be reported, and how fast they were.</summary>
public sealed class IbnrCalendar
{
    internal IbnrCalendar(MixtureCore.Nowcast nowcast, MixtureCore.Horizon whole)
    {
        var (calendar, clock, close) = (nowcast.Calendar, nowcast.Clock, nowcast.Fitted.Model.Close);
        IsPaperModel = nowcast.IsPaperModel;
        (Grain, ReportGrain) = (GrainOf(calendar.Periods), GrainOf(calendar.ReportPeriods));
        ReportedFrom = calendar.ReportedFrom?.Value;
        (ClosedWeekdays, ClosedDays, Backlogs) = (calendar.ClosedWeekdays, calendar.ClosedDays, calendar.Backlogs);
        WeekdaySpeeds = close.Shape.HasWeekdays ? clock.Weekdays : [];
        HolidaySpeed = calendar.OpenHolidays.IsEmpty ? null : clock.Holiday;
        (BatchDays, BatchSpeed) = (calendar.BatchDays, calendar.BatchDays.IsEmpty ? null : clock.Batch);
        Speeds = [.. clock.Changes.SkipLast(1).Select(change => new ReportingSpeed(change.From, change.Speed))];

        var (cells, timeline) = (nowcast.CountedCells, close.Book.Timeline);
        var (known, reports) = (
            cells.Totals(cells.Occurred, timeline.Origin, close.Days),
            cells.Totals(cells.Reported, timeline.Origin, close.Days)
        );
        Days =
        [
            .. whole
                .Outlook.ByDay()
                .Select(
                    (expected, day) =>
                        new IbnrDay
                        {
                            Date = timeline.Date(day),
                            Known = known[day],
                            Ibnr = expected.Item1,
                            SmoothedRate = expected.Item2.ToNullable(),
                            Reports = reports[day],
                            IsOpen = timeline.LastOpenEnds[day + 1] == day + 1,
                        }
                ),
        ];
    }

    /// <summary>Whether the data showed no habit, so that the estimate is that of Fung, Badescu and Lin.</summary>
    public bool IsPaperModel { get; }

    /// <summary>How finely the occurrence dates are kept. Their period is the unit of time, and a date here is a period's first day.</summary>
    public DateGrain Grain { get; }

    /// <summary>How finely the report dates are kept.</summary>
    public DateGrain ReportGrain { get; }

    /// <summary>The day on which reports start, if earlier ones are missing from the table.</summary>
    public DateOnly? ReportedFrom { get; }

    /// <summary>The weekdays on which no report is ever dated.</summary>
    public IReadOnlyList<DayOfWeek> ClosedWeekdays { get; }

    /// <summary>Other days without reports: stoppages, and holidays and the days between batches, past and to come.</summary>
    public IReadOnlyList<DateOnly> ClosedDays { get; }

    /// <summary>The days on which a backlog was entered. The delay is fitted without their reports.</summary>
    public IReadOnlyList<DateOnly> Backlogs { get; }

    /// <summary>How fast a claim ages on each weekday from Monday, with a mean of 1. It is empty if the weekdays do not differ.</summary>
    public IReadOnlyList<double> WeekdaySpeeds { get; }

    /// <summary>The same on a holiday that is not closed, if there is any.</summary>
    public double? HolidaySpeed { get; }

    /// <summary>The days, past and to come, on which part of the book is reported in a batch.</summary>
    public IReadOnlyList<DateOnly> BatchDays { get; }

    /// <summary>How fast a claim ages on those, if there are any.</summary>
    public double? BatchSpeed { get; }

    /// <summary>The lasting and passing changes of speed, from the earliest. It is empty under the paper's model.</summary>
    public IReadOnlyList<ReportingSpeed> Speeds { get; }

    /// <summary>Each day from the first accident to the valuation date.</summary>
    [JsonIgnore]
    public IReadOnlyList<IbnrDay> Days { get; }

    private static DateGrain GrainOf(MixtureCore.DatePeriods periods) => DateGrain.Day + (int)periods.Grain;
}
