/// Carries days on which reports come in batches into the future.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.Batches

open System

/// How many days past the valuation the batches are laid out. Beyond that, their exact days hardly move a forecast.
[<Literal>]
let ReachDays = 730

let private median (values: int[]) : int = (Array.sort values)[values.Length / 2]

/// The days to come, if three quarters of the latest twelve gaps lie within three days of the usual one. Monthly batches keep
/// their distance from the month's end. One that would fall on a closed day comes before it, and one that is overdue comes next.
let coming (calendar: ReportingCalendar) (past: DateOnly[]) : DateOnly[] =
    let latest = past[max 0 (past.Length - 13) ..]

    let gaps =
        latest |> Array.pairwise |> Array.map (fun (before, after) -> after.DayNumber - before.DayNumber)

    if gaps.Length < 3 || calendar.Periods.Grain <> Grain.Day || median gaps < 5 then
        [||]
    else
        let gap, last = median gaps, Array.last latest

        let monthEnd (date: DateOnly) =
            DateOnly(date.Year, date.Month, DateTime.DaysInMonth(date.Year, date.Month))

        let beforeEnd =
            latest |> Array.map (fun date -> (monthEnd date).DayNumber - date.DayNumber) |> median

        let isMonthly = gap >= 28 && gap <= 32 && gaps |> Array.exists ((<>) gap)

        let due (k: int) =
            if isMonthly then
                (monthEnd (last.AddDays(beforeEnd - 14).AddMonths k)).AddDays -beforeEnd
            else
                last.AddDays(k * gap)

        let onOpenDay (date: DateOnly) =
            [ for back in 0..6 -> date.AddDays -back ] @ [ for ahead in 1..31 -> calendar.Valuation.AddDays ahead ]
            |> List.tryFind (fun day -> day > calendar.Valuation && ReportingCalendar.isOpen calendar day)

        if 4 * (gaps |> Array.filter (fun other -> abs (other - gap) <= 3)).Length >= 3 * gaps.Length then
            [| 1 .. (calendar.Valuation.DayNumber - last.DayNumber + ReachDays) / gap |]
            |> Array.choose (due >> onOpenDay)
            |> Array.distinct
        else
            [||]
