namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable

/// When a claim could have been reported. Time runs in the periods of the occurrence dates, normally days.
/// Where a period is longer, each date here is its first day.
[<NoComparison>]
type ReportingCalendar =
    {
        /// The periods that the occurrence dates stand for: the unit of time.
        Periods: DatePeriods
        /// The periods that the report dates stand for. If they are longer, reports come only in the unit in which one ends.
        ReportPeriods: DatePeriods
        /// The last day whose reports are known. It ends a period.
        Valuation: DateOnly
        /// The day from which the extract holds reports, if earlier ones are missing.
        ReportedFrom: DateOnly option
        /// The weekdays on which no report is ever dated.
        ClosedWeekdays: ImmutableArray<DayOfWeek>
        /// Other days without reports, in order: stoppages, and holidays and the days between batches, past and to come.
        ClosedDays: ImmutableArray<DateOnly>
        /// The holidays that are not closed, in order. The clock has a speed of its own for them.
        OpenHolidays: ImmutableArray<DateOnly>
        /// The days, past and to come and in order, on which part of the book is reported in a batch. They have a speed of their own too.
        BatchDays: ImmutableArray<DateOnly>
        /// The days on which a backlog was entered, in order. Their reports say nothing of the delay, and are cut out of every window.
        Backlogs: ImmutableArray<DateOnly>
    }

/// Makes calendars, and reads them.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ReportingCalendar =
    /// The calendar of Fung, Badescu and Lin: exact dates, and every day open.
    let everyDay (valuation: DateOnly) : ReportingCalendar =
        { Periods = DatePeriods.Days
          ReportPeriods = DatePeriods.Days
          Valuation = valuation
          ReportedFrom = None
          ClosedWeekdays = ImmutableArray.Empty
          ClosedDays = ImmutableArray.Empty
          OpenHolidays = ImmutableArray.Empty
          BatchDays = ImmutableArray.Empty
          Backlogs = ImmutableArray.Empty }

    let internal hasCoarseReports (calendar: ReportingCalendar) : bool =
        calendar.ReportPeriods.Grain > calendar.Periods.Grain

    /// The number of the period in which a report of this date counts.
    let internal periodOfReport (calendar: ReportingCalendar) (date: DateOnly) : int =
        let reports = calendar.ReportPeriods
        calendar.Periods.IndexOf(if hasCoarseReports calendar then reports.LastDay(reports.IndexOf date) else date)

    /// Whether reports can be dated in the period with this number.
    let internal isOpenAt (calendar: ReportingCalendar) (index: int) : bool =
        let first = calendar.Periods.FirstDay index

        (not (hasCoarseReports calendar) || periodOfReport calendar first = index)
        && not (calendar.ClosedWeekdays.Contains first.DayOfWeek)
        && calendar.ClosedDays.BinarySearch first < 0

    /// Whether reports can be dated in the period that holds this day.
    let isOpen (calendar: ReportingCalendar) (date: DateOnly) : bool =
        isOpenAt calendar (calendar.Periods.IndexOf date)

    /// Whether it is the calendar of everyDay.
    let internal isPlain (calendar: ReportingCalendar) : bool =
        calendar.Periods.Grain = Grain.Day
        && not (hasCoarseReports calendar)
        && calendar.ReportedFrom.IsNone
        && calendar.ClosedWeekdays.IsEmpty
        && [ calendar.ClosedDays; calendar.OpenHolidays; calendar.BatchDays; calendar.Backlogs ] |> List.forall _.IsEmpty
