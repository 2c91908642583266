namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Numerics

/// The periods that an extract's two dates stand for.
[<NoComparison; NoEquality>]
type internal Dating =
    { Occurred: DatePeriods
      Reported: DatePeriods
      Warnings: ModelWarning list }

    /// Whether a report lies wholly before its accident.
    member dating.IsImpossible(occurred: DateOnly, reported: DateOnly) : bool =
        reported < occurred
        && dating.Reported.LastDay(dating.Reported.IndexOf reported) < dating.Occurred.FirstDay(dating.Occurred.IndexOf occurred)

/// Finds dates that are kept by the week, month, quarter or year: they are all written as one day of it.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Dating =
    /// A few exact dates do not make a column of months a daily one.
    [<Literal>]
    let private MostExceptions = 0.02

    let daily: Dating =
        { Occurred = DatePeriods.Days; Reported = DatePeriods.Days; Warnings = [] }

    let private isMonthEnd (date: DateOnly) : bool =
        date.Day = DateTime.DaysInMonth(date.Year, date.Month)

    /// The distinct dates in order, each with its rows.
    let private tally (dates: DateOnly[]) : (DateOnly * int)[] =
        let mutable first = Int32.MaxValue
        let mutable last = 0

        for date in dates do
            first <- min first date.DayNumber
            last <- max last date.DayNumber

        let counts = Array.zeroCreate<int>(last - first + 1)

        for date in dates do
            counts[date.DayNumber - first] <- counts[date.DayNumber - first] + 1

        [| for day in 0 .. counts.Length - 1 do
               if counts[day] > 0 then
                   DateOnly.FromDayNumber(first + day), counts[day] |]

    /// The latest date with the commonest key, if nearly all rows have that key. No date counts for more rows than a usual one of
    /// those, so that the day of a storm is not taken for a convention.
    let private shared (fewest: int) (keyOf: DateOnly -> int) (dates: (DateOnly * int)[]) : DateOnly option =
        let alike =
            dates |> Array.groupBy (fst >> keyOf) |> Array.map snd |> Array.maxBy (Array.sumBy snd)

        let others =
            dates |> Array.filter (fun (date, _) -> keyOf date <> keyOf (fst alike[0]))

        let usual = (alike |> Array.map snd |> Array.sort)[alike.Length / 2]

        let weigh (some: (DateOnly * int)[]) =
            float (some |> Array.sumBy (snd >> min usual))

        if alike.Length >= fewest && weigh others <= MostExceptions * weigh alike then
            Some(fst (Array.last alike))
        else
            None

    /// The coarsest grain that the dates show, with one of the dates that show it.
    let private patternOf (dates: (DateOnly * int)[]) : (Grain * DateOnly) option =
        let fewest = if Array.sumBy snd dates >= 25 * dates.Length then 2 else 4

        let monthly (grain: Grain) (months: int) =
            [ (fun (date: DateOnly) -> if isMonthEnd date then 0 else date.Day); _.Day ]
            |> List.tryPick (fun dayOf -> shared fewest (fun date -> 32 * (date.Month % months) + dayOf date) dates)
            |> Option.map (fun label -> grain, label)

        match monthly Grain.Month 1 with
        | Some ofMonths ->
            // Half-years are joined into years, the calendar's if they fit.
            let ofYear (grain: Grain, half: DateOnly) =
                if isMonthEnd half then
                    grain, half.AddDays(1).AddMonths(if half.Month <= 6 then 6 else 0).AddDays -1
                else
                    grain, half.AddMonths(if half.Month > 6 then -6 else 0)

            [ monthly Grain.Year 12; Option.map ofYear (monthly Grain.Year 6); monthly Grain.Quarter 3; Some ofMonths ]
            |> List.tryPick id
        | None -> shared 4 (fun date -> date.DayNumber % 7) dates |> Option.map (fun label -> Grain.Week, label)

    /// The same, or else that of the earliest or the latest tenth of the rows. After a change of systems only the coarser grain
    /// holds for all of them.
    let private patternOfAnyPart (dates: (DateOnly * int)[]) : (Grain * DateOnly) option =
        let tenth (ordered: (DateOnly * int)[]) =
            let covered, wanted =
                ordered |> Array.scan (fun sum (_, count) -> sum + count) 0, max 100 (Array.sumBy snd dates / 10)

            ordered
            |> Array.truncate (max 8 (covered |> Array.takeWhile (fun sum -> sum < wanted)).Length)
            |> Array.sortBy fst

        List.tryPick patternOf [ dates; tenth dates; tenth (Array.rev dates) ]

    /// The grain that a column's dates show.
    let grainOf (dates: DateOnly[]) : Grain =
        patternOf (tally dates) |> Option.fold (fun _ (grain, _) -> grain) Grain.Day

    /// The periods that a date of this grain names. A date in the middle of a month, or the first of a calendar period's last month,
    /// names the calendar's period.
    let private periodsOf (grain: Grain) (label: DateOnly) (endsPeriod: bool) : DatePeriods =
        let calendar = { Grain = grain; Origin = DateOnly(2001, 1, 1) }

        if endsPeriod || (grain <> Grain.Week && isMonthEnd label) then
            { calendar with Origin = label.AddDays 1 }
        elif grain = Grain.Week || (label.Day = 1 && label.Month % calendar.Months <> 0) then
            { calendar with Origin = label }
        else
            calendar

    /// A column's periods, of the given grain or else of the one found, and whether that was found.
    let private settle
        (valuation: DateOnly)
        (given: Grain option)
        (pattern: Lazy<(Grain * DateOnly) option>)
        (endsPeriod: Grain -> DateOnly -> bool)
        : DatePeriods * bool =
        match given, (if given = Some Grain.Day then None else pattern.Value) with
        | _, Some(grain, label) when Option.forall ((=) grain) given ->
            periodsOf grain label (endsPeriod grain label), given.IsNone
        | Some Grain.Week, _ -> { Grain = Grain.Week; Origin = valuation.AddDays 1 }, false
        | Some grain, _ when grain <> Grain.Day -> { Grain = grain; Origin = DateOnly(2001, 1, 1) }, false
        | _ -> DatePeriods.Days, false

    let private finding (subject: string) (flag: string) (periods: DatePeriods) (valuation: DateOnly) : ModelWarning =
        let last = periods.LastWhole valuation

        { Kind = WarningKind.DoubtfulInput
          Message =
            $"The {subject} dates keep to one day of their {periods.Name}, so each is read as a whole {periods.Name}, the last being "
            + $"{periods.FirstDay last:O} to {periods.LastDay last:O}. Settle it with {flag} {periods.Name}, or with {flag} day if they are exact." }

    /// The periods of claims that were all reported by the valuation date. A grain that is not given is found, and gets a warning.
    /// Report dates that were read from names of periods, such as 2022-01, are known to be first days.
    let find
        (valuation: DateOnly)
        (grain: Grain option)
        (reportGrain: Grain option)
        (occurred: DateOnly[])
        (reported: DateOnly[])
        (areReportsNamed: bool)
        : Dating =
        let accidents, reports = tally occurred, tally reported

        // A week is named by its last day if that is the valuation's weekday, unless its few reports show that it has only begun.
        let endsWeek (found: Grain) (label: DateOnly) =
            let last, earlier =
                Array.last reports, reports[max 0 (reports.Length - 4) .. reports.Length - 2]

            found = Grain.Week
            && label.DayOfWeek = valuation.DayOfWeek
            && not (fst last = valuation && 2 * earlier.Length * snd last < Array.sumBy snd earlier)

        let ofAccidents, isFound =
            settle valuation grain (lazy patternOfAnyPart accidents) endsWeek

        // Under a period's first day some claims seem to be reported before they occur. Otherwise the date is that of a batch.
        let endsReports (found: Grain) (label: DateOnly) =
            if areReportsNamed || found <= ofAccidents.Grain || ofAccidents.Grain > Grain.Week then
                endsWeek found label
            else
                500 * (Array.fold2 (fun early w r -> if r < w then early + 1 else early) 0 occurred reported)
                <= reported.Length

        let ofReports, isReportFound =
            settle
                valuation
                (reportGrain |> Option.orElse (grain |> Option.filter ((=) Grain.Day)))
                (lazy patternOf reports)
                endsReports

        { Occurred = ofAccidents
          Reported = ofReports
          Warnings =
            [ if isFound then
                  finding "occurrence" "--grain" ofAccidents valuation
              if isReportFound && ofReports.Grain > ofAccidents.Grain then
                  finding "report" "--report-grain" ofReports valuation ] }
