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

    // Old accidents come mostly just after such a start, whereas mistyped ones come at any time.
    let soonAfter =
        cells.Sum(fun cell ->
            float cells.Occurred[cell] < float best - usualDelay
            && cells.Reported[cell] >= best
            && float (cells.Reported[cell] - best) <= 3.0 * usualDelay)

    if score best >= 10.0 && soonAfter >= 5.0 then Some best else None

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

/// The reports and the shares of up to so many days that count, from this one on in one direction.
let private sideOf (counts: float[]) (shares: float[]) (days: int) (start: int) (step: int) : float * float =
    let mutable day = start
    let mutable taken = 0
    let mutable reports = 0.0
    let mutable share = 0.0

    while day >= 0 && day < counts.Length && taken < days do
        if shares[day] > 0.0 then
            reports <- reports + counts[day]
            share <- share + shares[day]
            taken <- taken + 1

        day <- day + step

    reports, share

/// The same for each side of some days that has any.
let private sidesOf (counts: float[]) (shares: float[]) (first: int) (last: int) : (float * float) list =
    [ sideOf counts shares SideDays (first - 1) -1; sideOf counts shares SideDays (last + 1) 1 ]
    |> List.filter (fun (_, share) -> share > 0.0)

/// The days of each run without a report that is as unlikely as one where ten were expected, judged by each of its two sides.
/// A run up to the valuation must also begin abruptly, since reports that dwindle away are those of a book in run-off.
let private stoppages (traffic: Traffic) : int list =
    let counts, shares = traffic.Counts, traffic.Shares

    let ends =
        [ yield! Seq.filter (fun day -> counts[day] > 0.0) (seq { 0 .. counts.Length - 1 }); counts.Length ]

    let rateUpTo (days: int) (last: int) =
        let reports, share = sideOf counts shares days last -1
        reports / share

    [ for before, after in List.pairwise ends do
          if after > before + 1 && (after < counts.Length || rateUpTo 3 before >= 0.4 * rateUpTo 60 before) then
              // Minus the log probability of no report, where the rate is known only from the side's own.
              let surprise (reports: float, share: float) =
                  reports * log (1.0 + Array.sum shares[before + 1 .. after - 1] / share)

              if List.min (List.map surprise (sidesOf counts shares (before + 1) (after - 1))) >= 9.0 then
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

    // What was closed before the first report is unknown, so that day carries as much as the next.
    carried[0] <- carried |> Array.skip 1 |> Array.tryFind (fun share -> share > 0.0) |> Option.fold max carried[0]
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
            && match sidesOf traffic.Counts shares day day |> List.map (fun (reports, share) -> reports / share) with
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

    let spikes, reportDays =
        backlogs traffic stopped cells, List.filter (fun day -> traffic.Counts[day] > 0.0) [ 0 .. traffic.Counts.Length - 1 ]

    // Spikes that recur and bring a real part of the book are batches, and their claims belong in the IBNR. Only a giant one is a backlog.
    let batches, dumps =
        let sizes = spikes |> List.map (Array.get traffic.Counts) |> List.sort

        match spikes |> List.partition (fun day -> traffic.Counts[day] <= 5.0 * sizes[sizes.Length / 2]) with
        | usual, giant when usual.Length >= 4 && List.sumBy (Array.get traffic.Counts) usual >= 0.02 * Array.sum traffic.Counts ->
            usual, giant
        | _ -> [], spikes

    /// Where reports come only in batches, the days between those to come are closed.
    let closedAhead =
        match Batches.coming known (Array.ofList (datesOf reportDays)) with
        | coming when coming.Length > 0 && 2 * stopped.Length >= reportDays.Length ->
            [ for ahead in 1 .. (Array.last coming).DayNumber - calendar.Valuation.DayNumber -> calendar.Valuation.AddDays ahead ]
            |> List.filter (fun day -> ReportingCalendar.isOpen known day && not (Array.contains day coming))
        | _ -> []

    { known with
        ClosedDays = known.ClosedDays.AddRange(datesOf stopped @ closedAhead).Sort()
        BatchDays = ImmutableArray.CreateRange(datesOf batches).AddRange(Batches.coming known (Array.ofList (datesOf batches)))
        Backlogs = ImmutableArray.CreateRange(datesOf dumps) }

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

    // A few long periods have too few neighbours to measure chance by.
    if
        (Array.distinct cells.Occurred).Length >= 20
        && within > 1.5 * byChance
        && within - byChance > max 10.0 (0.3 * rows)
    then
        (within - byChance) / rows
    else
        0.0
