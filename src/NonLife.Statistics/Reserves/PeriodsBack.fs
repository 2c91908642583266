namespace NonLife.Statistics

open System
open NonLife

/// Periods of whole months, counted back from a valuation date so that the latest is whole. Period 0 ends on that date.
[<Sealed>]
type internal PeriodsBack(valuation: DateOnly, months: int) =
    do
        if months < 1 || months > 120 then
            Input.failSetting "Period" $"A period must last from 1 to 120 months, but lasts {months}."

        if valuation.Year < 200 || valuation.Year > 9000 then
            Input.failSetting "Valuation" $"The valuation date, {valuation:O}, is out of range."

    let next = valuation.AddDays 1

    member _.Valuation: DateOnly = valuation
    member _.Months: int = months

    /// The length of a period in years.
    member _.Years: float = float months / 12.0

    /// The period that holds a date. One after the valuation date is negative.
    member _.Of(date: DateOnly) : int =
        let isEarly =
            date.Day < next.Day && date.Day < DateTime.DaysInMonth(date.Year, date.Month)

        let monthsBack =
            12 * (next.Year - date.Year) + next.Month - date.Month - (if isEarly then 0 else 1)

        if monthsBack >= 0 then monthsBack / months else (monthsBack + 1) / months - 1

    member _.FirstDay(back: int) : DateOnly = next.AddMonths(-months * (back + 1))
    member periods.LastDay(back: int) : DateOnly = periods.FirstDay(back - 1).AddDays -1

    /// The calendar's name for the period if it has one, such as 2024, 2024Q1 or 2024-03, and else its first and last day.
    member periods.Name(back: int) : string =
        let first = periods.FirstDay back

        match first.Day, months with
        | 1, 12 when first.Month = 1 -> $"{first.Year}"
        | 1, 3 when first.Month % 3 = 1 -> $"{first.Year}Q{first.Month / 3 + 1}"
        | 1, 1 -> $"{first.Year}-{first.Month:D2}"
        | _ -> $"{first:O} to {periods.LastDay back:O}"

    /// The months in a period that suits accidents over so many days: years if they span more than three, and quarters if more than one.
    static member SuitingSpan(days: float) : int =
        if days > 3.0 * 366.0 then 12
        elif days > 366.0 then 3
        else 1

    /// The same for a book of accidents from this date on.
    static member Suiting(first: DateOnly, valuation: DateOnly) : int =
        PeriodsBack.SuitingSpan(float (valuation.DayNumber - first.DayNumber + 1))
