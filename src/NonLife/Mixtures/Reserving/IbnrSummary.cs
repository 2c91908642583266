using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>An IBNR result in tables.</summary>
internal static class IbnrSummary
{
    public static Summary Of(IbnrResult result) =>
        new(
            $"IBNR at {Show.Date(result.Valuation)}: {Show.Fixed(result.Total.Ibnr, 1)} claims"
                + (result.Total.Interval is { } counts ? $" (95% interval {Interval(counts)})" : "")
                + (result.Total.Reserve is { } reserve ? $", with a reserve of {Show.Fixed(reserve, 0)}" : "")
                + (result.Total.ReserveInterval is { } costs ? $" ({Interval(costs)})" : ""),
            [
                Forecasts(result),
                .. result.Checks is { } checks ? [OwnBacktests(result.Valuation, checks)] : Array.Empty<Section>(),
                Backtests(result),
                .. result is { Calendar: { } calendar, Checks: { } tail }
                    ? [Calendar(result.Valuation, calendar, tail), Families(tail)]
                    : Array.Empty<Section>(),
                Groups("By occurrence period", "Occurred", [.. result.Periods.Reverse()]),
                Groups("By segment", "Segment", result.Segments),
                .. result.Fit.Summarise().Sections,
            ],
            result.Warnings
        );

    private static Section Forecasts(IbnrResult result) =>
        Section.Of<IbnrForecast>(
            "Claims still to be reported",
            [result.Total, .. result.Within],
            [
                ("Horizon", forecast => forecast.Days is { } days ? Wording.Count(days, "day") : "all"),
                ("IBNR", forecast => Show.Fixed(forecast.Ibnr, 1)),
                ("95% interval", forecast => Interval(forecast.Interval)),
                ("Process error", forecast => Show.Fixed(forecast.ProcessError, 1)),
                ("Parameter error", forecast => Show.Fixed(forecast.Distribution?.ParameterError, 1)),
                ("Both", forecast => Show.Fixed(forecast.Distribution?.PredictionError, 1)),
                (result.Checks is null ? "95% interval" : "Bootstrap 95%", forecast =>
                    forecast.Distribution is { Replicates: > 0 } counts ? Interval(IbnrChecks.Central(counts.Quantile)) : null
                ),
                ("99.5%", forecast => Show.Fixed(forecast.Distribution?.Quantile(0.995), 0)),
                ("Chain ladder", forecast => Show.Fixed(forecast.ChainLadder, 1)),
                ("Reserve", forecast => Show.Fixed(forecast.Reserve, 0)),
                ("Its 95% interval", forecast => Interval(forecast.ReserveInterval)),
            ],
            ErrorNote(result)
                + (
                    result.Calendar?.ReportedFrom is not null
                        ? " Reports start late, so there is no whole triangle for a chain ladder."
                    : result.Total.ChainLadder is not null && result.Within.Any(part => part.ChainLadder is null)
                        ? " The chain ladder gives no figure for a horizon under one of its periods."
                    : ""
                )
        );

    private static string ErrorNote(IbnrResult result) =>
        (result.Total.Distribution, result.Checks) switch
        {
            (null, _) =>
                "Process error is a standard deviation that takes the parameters as known. A bootstrap adds parameter error.",
            ({ Replicates: > 0 } total, var checks) =>
                $"Errors are standard deviations. Parameter error and quantiles are from {Show.Plain(total.Replicates)} bootstrap refits."
                    + (checks is null ? "" : " The 95% interval also holds the tail's family and what the back-tests show."),
            _ =>
                "Errors are standard deviations. Parameter error holds the delay, the speed to come, the tail's family and what the back-tests show.",
        };

    private static Section OwnBacktests(DateOnly valuation, IbnrChecks checks) =>
        checks.Backtests.Count == 0
            ? Section.Facts(
                "The model at earlier closes",
                ("None", $"the book is too young, so every interval is widened by {Show.Percent(checks.ModelError)}")
            )
            : Section.Of<OwnBacktest>(
                $"The model at earlier closes: claims reported from each up to {Show.Date(valuation)}",
                checks.Backtests,
                [
                    ("Close", test => Show.Date(test.Valuation)),
                    ("Known", test => Show.Fixed(test.Known, 0)),
                    ("Predicted", test => Show.Fixed(test.Predicted, 1)),
                    ("95% interval", test => Interval(test.Interval)),
                    ("Realised", test => Show.Fixed(test.Realised, 0)),
                    ("Outcome", test => test.Realised < test.Interval.Lower ? "below"
                        : test.Realised > test.Interval.Upper ? "above"
                        : "inside"),
                ],
                $"These intervals hold the model's own errors alone. The tests leave room for a further error of {Show.Percent(checks.ModelError)}, which widens every other interval."
            );

    private static Section Calendar(DateOnly valuation, IbnrCalendar calendar, IbnrChecks checks)
    {
        static string? Dates(IReadOnlyList<DateOnly> dates) =>
            dates.Count == 0
                ? null
                : (dates.Count > 4 ? $"{Show.Plain(dates.Count)} in all, the last being " : "")
                    + string.Join(", ", dates.TakeLast(4).Select(Show.Date));
        static string Name(DateGrain grain) => grain.ToString().ToLowerInvariant();
        static string Weekday(int fromMonday) => ((DayOfWeek)((fromMonday + 1) % 7)).ToString()[..3];

        var speeds = calendar.Speeds.Select(change => change.Speed).DefaultIfEmpty(1).ToArray();
        return Section.Facts(
            "Reporting calendar",
            (
                "Model",
                calendar.IsPaperModel
                    ? "the paper's, since the data show no habit"
                    : "the paper's delay on a reporting clock, with smoothed occurrences"
            ),
            (
                "Dates",
                (calendar.Grain, calendar.ReportGrain) == (DateGrain.Day, DateGrain.Day)
                    ? null
                    : $"accidents by {Name(calendar.Grain)}, reports by {Name(calendar.ReportGrain)}"
            ),
            ("Reports start", calendar.ReportedFrom is { } start ? Show.Date(start) : null),
            ("Closed weekdays", calendar.ClosedWeekdays.Count > 0 ? string.Join(", ", calendar.ClosedWeekdays) : null),
            ("Other closed days", Dates([.. calendar.ClosedDays.Where(day => day <= valuation)])),
            (
                "Closed days to come",
                calendar.ClosedDays.Where(day => day > valuation).Take(4).Select(Show.Date).ToArray() is [_, ..] next
                    ? string.Join(", ", next) + (next.Length == 4 ? " and so on" : "")
                    : null
            ),
            ("Batch days", Dates([.. calendar.BatchDays.Where(day => day <= valuation)])),
            ("Speed on batch days", Show.Fixed(calendar.BatchSpeed, 1)),
            ("Backlogs", Dates(calendar.Backlogs)),
            (
                "Speed by weekday",
                calendar.WeekdaySpeeds.Count > 0
                    ? string.Join(", ", calendar.WeekdaySpeeds.Select((speed, day) => $"{Weekday(day)} {Show.Fixed(speed, 2)}"))
                    : null
            ),
            ("Speed on holidays", Show.Fixed(calendar.HolidaySpeed, 2)),
            (
                "Past speeds",
                speeds.Max() > 1.01 * speeds.Min()
                    ? $"{Show.Fixed(speeds.Min(), 2)} to {Show.Fixed(speeds.Max(), 2)} times the present one"
                    : null
            ),
            (
                "Unseen tail",
                $"{Show.Percent(checks.ShareBeyond)} of the IBNR has a delay over {Show.Fixed(checks.LongestDelay, 0)} days, the longest that could be seen"
            )
        );
    }

    private static Section Families(IbnrChecks checks) =>
        Section.Of<TailFamily>(
            "The tail's family",
            checks.Families,
            [
                ("Experts", trial => trial.Family),
                ("Components", trial => Show.Plain(trial.Components)),
                ("Extra BIC", trial => Show.Fixed(trial.ExtraBic, 1)),
                ("Relative IBNR", trial => Show.Fixed(trial.IbnrRatio, 2)),
            ],
            "Both are against the family in use. A lower BIC is a better fit."
        );

    private static Section Groups(string title, string heading, IReadOnlyList<IbnrGroup> groups) =>
        Section.Of<IbnrGroup>(
            title,
            groups,
            [
                (heading, group => group.Name),
                ("Reported", group => Show.Fixed(group.Reported, 0)),
                ("IBNR", group => Show.Fixed(group.Ibnr, 1)),
                ("95% interval", group => Interval(group.Interval)),
                ("Process error", group => group.Interval is null ? Show.Fixed(group.ProcessError, 1) : null),
                ("Chain ladder", group => Show.Fixed(group.ChainLadder, 1)),
                ("Reserve", group => Show.Fixed(group.Reserve, 0)),
                ("Its 95% interval", group => Interval(group.ReserveInterval)),
            ]
        );

    private static Section Backtests(IbnrResult result) =>
        Section.Of<IbnrBacktest>(
            $"Back-test: claims reported from each earlier valuation up to {Show.Date(result.Valuation)}",
            result.Backtests,
            [
                ("Valuation", test => Show.Date(test.Valuation)),
                ("Known", test => Show.Fixed(test.Known, 0)),
                ("Whole IBNR", test => Show.Fixed(test.Ibnr, 1)),
                ("Predicted", test => Show.Fixed(test.Predicted, 1)),
                ("95% interval", test => Interval(test.Interval)),
                ("Realised", test => Show.Fixed(test.Realised, 0)),
                ("p-value", test => Show.PValue(test.PValue)),
                ("Chain ladder", test => Show.Fixed(test.ChainLadder, 1)),
            ]
        );

    private static string? Interval(ValueRange? range) =>
        range is { } some ? $"{Show.Fixed(some.Lower, 0)} to {Show.Fixed(some.Upper, 0)}" : null;
}
