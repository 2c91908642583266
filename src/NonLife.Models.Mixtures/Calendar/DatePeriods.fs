namespace NonLife.Models.Mixtures

open System

/// How finely dates are kept.
type Grain =
    /// To the day.
    | Day = 0
    /// To the week.
    | Week = 1
    /// To the month.
    | Month = 2
    /// To the quarter.
    | Quarter = 3
    /// To the year.
    | Year = 4

/// Time cut into periods of one grain, which follow each other without a gap.
type DatePeriods =
    {
        /// The length of a period.
        Grain: Grain
        /// The first day of any one period. It settles on which weekday a week begins, or in which month a year does.
        Origin: DateOnly
    }

    /// Single days.
    static member Days: DatePeriods = { Grain = Grain.Day; Origin = DateOnly.MinValue }

    /// The months in a period, or 0 for days and weeks.
    member internal periods.Months: int =
        match periods.Grain with
        | Grain.Month -> 1
        | Grain.Quarter -> 3
        | Grain.Year -> 12
        | _ -> 0

    /// The mean length of a period, in days.
    member periods.Length: float =
        match periods.Grain with
        | Grain.Day -> 1.0
        | Grain.Week -> 7.0
        | _ -> 365.25 / 12.0 * float periods.Months

    /// The number of the period that holds a date. The origin's is 0.
    member periods.IndexOf(date: DateOnly) : int =
        let origin = periods.Origin

        match periods.Grain with
        | Grain.Day -> date.DayNumber - origin.DayNumber
        | Grain.Week -> int (floor (float (date.DayNumber - origin.DayNumber) / 7.0))
        | _ ->
            let isEarly =
                date.Day < min origin.Day (DateTime.DaysInMonth(date.Year, date.Month))

            let months =
                12 * (date.Year - origin.Year) + date.Month - origin.Month - (if isEarly then 1 else 0)

            int (floor (float months / float periods.Months))

    /// The first day of the period with this number.
    member periods.FirstDay(index: int) : DateOnly =
        let origin = periods.Origin

        if periods.Months = 0 then
            DateOnly.FromDayNumber(max 0 (origin.DayNumber + index * int periods.Length))
        else
            origin.AddMonths(max (index * periods.Months) (13 - 12 * origin.Year - origin.Month))

    /// The last day of the period with this number.
    member periods.LastDay(index: int) : DateOnly = periods.FirstDay(index + 1).AddDays -1

    /// The number of the last period that has ended by the end of this day.
    member internal periods.LastWhole(date: DateOnly) : int = periods.IndexOf(date.AddDays 1) - 1

    /// The grain as messages name it.
    member internal periods.Name: string = periods.Grain.ToString().ToLowerInvariant()
