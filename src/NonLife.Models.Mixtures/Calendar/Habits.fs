/// Reads an office's habits from the dates alone: a late start of reports, closed days, backlogs and repeated rows.
/// Periods are named by their numbers, and "day" stands for whatever the period is.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.Habits

open System
open System.Collections.Immutable
open NonLife.Numerics

/// The open days on each side of a day that give the rate of reports around it.
[<Literal>]
let private SideDays = 10

/// Whether each cell's accident lies on a day with over five times the median day's claims, and ten more.
let private stormCells (cells: DelayCells) : bool[] =
    let first = Array.min cells.Occurred

    let counts =
        cells.Totals(cells.Occurred, first, Array.max cells.Occurred - first + 1)

    let busy = counts |> Array.filter (fun count -> count > 0.0) |> Array.sort
    cells.Occurred |> Array.map (fun day -> counts[day - first] > 5.0 * busy[busy.Length / 2] + 10.0)

/// The day on which reports begin, if many accidents are far older. An extract of "claims received since" looks so.
/// A few earlier reports are taken for mistakes, each at the price of three old accidents.
let lateStart (cells: DelayCells) : int option =
    let days, total = Array.distinct cells.Reported, Array.sum cells.Counts

    let gaps =
        days |> Array.pairwise |> Array.map (fun (before, after) -> after - before) |> Array.sort

    let usualDelay =
        max (cells.MedianDelay days[0]) (if gaps.Length = 0 then 0.0 else float gaps[gaps.Length / 2])

    let before (day: int) =
        cells.Sum(fun cell -> cells.Reported[cell] < day)

    let score (day: int) =
        cells.Sum(fun cell -> float cells.Occurred[cell] < float day - usualDelay && cells.Reported[cell] >= day)
        - 3.0 * before day

    let best =
        days |> Seq.takeWhile (fun day -> before day <= 0.02 * total) |> Seq.truncate 200 |> Seq.maxBy score

    if score best >= 10.0 then Some best else None

/// The reports of each day from the first one on, with what the calendar knows so far.
[<NoComparison; NoEquality>]
type private Traffic =
    {
        First: int
        Counts: float[]
        IsOpen: bool[]
        /// Each day's usual part of the reports, against that of a mean open day. It is 0 where the day is known to be closed.
        Shares: float[]
    }

let private trafficOf (calendar: ReportingCalendar) (cells: DelayCells) (first: int) : Traffic =
    let count = calendar.Periods.IndexOf calendar.Valuation - first + 1
    let counts = cells.Totals(cells.Reported, first, count)

    let isOpen =
        Array.init count (fun day -> ReportingCalendar.isOpenAt calendar (first + day))

    let kinds = if calendar.Periods.Grain = Grain.Day && count >= 14 then 7 else 1

    let meanOf (days: int[]) =
        match days |> Array.filter (Array.get isOpen) with
        | [||] -> 0.0
        | some -> some |> Array.averageBy (Array.get counts)

    let means, overall =
        Array.init kinds (fun kind -> meanOf [| kind..kinds .. count - 1 |]), meanOf [| 0 .. count - 1 |]

    { First = first
      Counts = counts
      IsOpen = isOpen
      Shares = isOpen |> Array.mapi (fun day isOpenDay -> if isOpenDay then means[day % kinds] / overall else 0.0) }

/// The reports for each unit of share, over the days that count from this one on in one direction. None if there is no such day.
let private rateFrom (counts: float[]) (shares: float[]) (start: int) (step: int) : float option =
    let mutable day = start
    let mutable taken = 0
    let mutable reports = 0.0
    let mutable share = 0.0

    while day >= 0 && day < counts.Length && taken < SideDays do
        if shares[day] > 0.0 then
            reports <- reports + counts[day]
            share <- share + shares[day]
            taken <- taken + 1

        day <- day + step

    if taken = 0 then None else Some(reports / share)

let private ratesAround (counts: float[]) (shares: float[]) (first: int) (last: int) : float list =
    List.choose id [ rateFrom counts shares (first - 1) -1; rateFrom counts shares (last + 1) 1 ]

/// The days of each run without a report where ten were expected, at the lower of the rates on its two sides.
let private stoppages (traffic: Traffic) : int list =
    let ends =
        [ yield! Seq.filter (fun day -> traffic.Counts[day] > 0.0) (seq { 0 .. traffic.Counts.Length - 1 })
          traffic.Counts.Length ]

    [ for before, after in List.pairwise ends do
          if after > before + 1 then
              let rate =
                  List.min (ratesAround traffic.Counts traffic.Shares (before + 1) (after - 1))

              if rate * Array.sum traffic.Shares[before + 1 .. after - 1] >= 10.0 then
                  yield! List.filter (Array.get traffic.IsOpen) [ before + 1 .. after - 1 ] ]

/// The days with over 3e + 15 reports, where e is expected of the day and the closed days before it, at the higher of the rates
/// on its two sides. The reports of a storm are no backlog, and one backlog must not hide its neighbour.
let private backlogs (traffic: Traffic) (stopped: int list) (cells: DelayCells) : int list =
    let carried = Array.copy traffic.Shares

    for day in stopped do
        match Array.FindIndex(traffic.IsOpen, day + 1, id) with
        | -1 -> ()
        | next -> carried[next] <- carried[next] + carried[day]

        carried[day] <- 0.0

    let isStorm = stormCells cells

    let counts =
        cells.Totals(
            cells.Reported |> Array.mapi (fun cell day -> if isStorm[cell] then -1 + traffic.First else day),
            traffic.First,
            carried.Length
        )

    let rec search (found: int list) (rounds: int) : int list =
        let shares = Array.copy carried
        found |> List.iter (fun day -> shares[day] <- 0.0)

        let isBacklog (day: int) =
            shares[day] > 0.0
            && counts[day] > 15.0
            && match ratesAround traffic.Counts shares day day with
               | [] -> false
               | rates -> counts[day] > 3.0 * List.max rates * shares[day] + 15.0

        match List.filter isBacklog [ 0 .. shares.Length - 1 ] with
        | more when more.IsEmpty || rounds = 1 -> List.sort (found @ more)
        | more -> search (found @ more) (rounds - 1)

    search [] 3

/// A holiday is closed if it has no report. Those to come are closed unless most past ones had some.
let private withHolidays (holidays: DateOnly[]) (traffic: Traffic) (calendar: ReportingCalendar) : ReportingCalendar =
    let dayOf (date: DateOnly) =
        calendar.Periods.IndexOf date - traffic.First

    let coming, past =
        holidays
        |> Array.distinct
        |> Array.sort
        |> Array.filter (fun date -> dayOf date >= 0 && ReportingCalendar.isOpen calendar date)
        |> Array.partition (fun date -> date > calendar.Valuation)

    let busy, quiet =
        past |> Array.partition (fun date -> traffic.Counts[dayOf date] > 0.0)

    let areMostlyOpen = busy.Length > quiet.Length

    { calendar with
        ClosedDays = Immutable.freeze (if areMostlyOpen then quiet else Array.append quiet coming)
        OpenHolidays = Immutable.freeze (if areMostlyOpen then Array.append busy coming else busy) }

/// The calendar with the closed days and backlogs that the reports from the first day on show.
let officeDays (holidays: DateOnly[]) (cells: DelayCells) (first: int) (calendar: ReportingCalendar) : ReportingCalendar =
    let isDaily =
        calendar.Periods.Grain = Grain.Day && not (ReportingCalendar.hasCoarseReports calendar)

    let all = trafficOf calendar cells first

    let weekly =
        { calendar with
            ClosedWeekdays =
                ImmutableArray.CreateRange
                    [ if isDaily && all.Counts.Length >= 14 && Array.sum all.Counts >= 70.0 then
                          for day in 0..6 do
                              if all.Shares[day] = 0.0 then
                                  (calendar.Periods.FirstDay(first + day)).DayOfWeek ]
                |> _.Sort() }

    let known = if isDaily then withHolidays holidays all weekly else weekly
    let traffic = trafficOf known cells first
    let stopped = stoppages traffic

    let datesOf (days: int list) =
        days |> List.map (fun day -> calendar.Periods.FirstDay(first + day))

    { known with
        ClosedDays = known.ClosedDays.AddRange(datesOf stopped).Sort()
        Backlogs = ImmutableArray.CreateRange(datesOf (backlogs traffic stopped cells)) }

/// The pairs of rows that share both dates, for each row, beyond those that chance gives. It is 0 unless they are many.
/// Chance is measured on neighbouring cells, and a storm fills cells too.
let repeatsPerRow (cells: DelayCells) : float =
    let keyOf (w: int) (r: int) = (int64 r <<< 32) + int64 w
    let keys, isStorm = Array.map2 keyOf cells.Occurred cells.Reported, stormCells cells

    // Each neighbour's key rises with the cell's, so one walk along the keys finds them all.
    let pairsWith (later: int, laterReport: int) =
        let mutable other = 0
        let mutable total = 0.0

        for cell in 0 .. keys.Length - 1 do
            let wanted = keys[cell] + keyOf later laterReport

            while other < keys.Length - 1 && keys[other] < wanted do
                other <- other + 1

            if keys[other] = wanted && not (isStorm[cell] || isStorm[other]) then
                total <- total + cells.Counts[cell] * cells.Counts[other]

        total

    let rows = cells.Sum(fun cell -> not isStorm[cell])

    let within, byChance =
        pairsWith (0, 0) - rows, List.max (List.map pairsWith [ 1, 0; 0, 7; 1, 1; 7, 7 ])

    if within > 1.5 * byChance && within - byChance > max 10.0 (0.3 * rows) then
        (within - byChance) / rows
    else
        0.0
