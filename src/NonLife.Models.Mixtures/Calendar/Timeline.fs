namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// Ranges of age, one for each of some pairs of an occurrence day and a stretch of report days. Each end is a boundary between days:
/// boundary k is the start of day k. The arrays are padded to whole vectors with empty ranges.
[<NoComparison; NoEquality>]
type internal Spans =
    {
        /// The day of occurrence.
        Starts: int[]
        Lows: int[]
        /// -1 stands for the end of time.
        Highs: int[]
    }

    static member Of(starts: ResizeArray<int>, lows: ResizeArray<int>, highs: ResizeArray<int>) : Spans =
        let padded (values: ResizeArray<int>) =
            let result = Array.zeroCreate<int>(Simd.padded values.Count)
            values.CopyTo result
            result

        { Starts = padded starts; Lows = padded lows; Highs = padded highs }

/// Spans in order of their days, of which those of day w lie from Firsts[w] up to Firsts[w + 1].
[<NoComparison; NoEquality>]
type internal DaySpans = { Spans: Spans; Firsts: int[] }

/// A calendar as arrays, with the days numbered from the earliest accident's. "Day" stands for whatever the period is.
[<Sealed>]
type internal Timeline(calendar: ReportingCalendar, origin: int, length: int) =
    let periods = calendar.Periods

    /// For each boundary, the one that ends the last open day before it.
    let lastOpenEnds =
        Array.init length id
        |> Array.scan (fun before day -> if ReportingCalendar.isOpenAt calendar (origin + day) then day + 1 else before) 0

    let kinds =
        Array.init length (fun day ->
            let date = periods.FirstDay(origin + day)

            if calendar.BatchDays.BinarySearch date >= 0 then Timeline.Batch
            elif calendar.OpenHolidays.BinarySearch date >= 0 then Timeline.Holiday
            else date.DayNumber % 7)

    let backlogs = [| for date in calendar.Backlogs -> periods.IndexOf date - origin |]

    /// The kind of an open holiday. Those before it are the weekdays, from Monday at 0.
    static member Holiday: int = 7

    /// The kind of a batch day.
    static member Batch: int = 8

    /// From the earliest accident up to the valuation.
    static member Of(calendar: ReportingCalendar, cells: DelayCells) : Timeline =
        let origin = Array.min cells.Occurred
        Timeline(calendar, origin, calendar.Periods.IndexOf calendar.Valuation - origin + 1)

    member _.Calendar: ReportingCalendar = calendar

    /// The number of the period that is day 0.
    member _.Origin: int = origin

    member _.Length: int = length
    member _.Kinds: int[] = kinds
    member _.LastOpenEnds: int[] = lastOpenEnds

    /// The day on which reports start.
    member _.FirstReport: int =
        calendar.ReportedFrom |> Option.fold (fun _ date -> max 0 (periods.IndexOf date - origin)) 0

    member _.Date(day: int) : DateOnly = periods.FirstDay(origin + day)

    member timeline.Extended(days: int) : Timeline =
        if days <= length then timeline else Timeline(calendar, origin, days)

    /// For each occurrence day before the given count, the reports from one day up to another, or for ever, but for those of backlogs.
    member _.Reports(days: int, first: int, next: int option) : DaySpans =
        let cuts =
            backlogs |> Array.filter (fun day -> day >= first && next |> Option.forall (fun until -> day < until))

        let lowOf = Array.append [| lastOpenEnds[first] |] (cuts |> Array.map ((+) 1))

        let highOf =
            Array.append
                (cuts |> Array.map (Array.get lastOpenEnds))
                [| next |> Option.fold (fun _ until -> lastOpenEnds[until]) -1 |]

        let starts, lows, highs, firsts =
            ResizeArray(), ResizeArray(), ResizeArray(), Array.zeroCreate<int>(days + 1)

        for day in 0 .. days - 1 do
            for piece in 0 .. lowOf.Length - 1 do
                if highOf[piece] < 0 || highOf[piece] > max day lowOf[piece] then
                    starts.Add day
                    lows.Add(max day lowOf[piece])
                    highs.Add highOf[piece]

            firsts[day + 1] <- starts.Count

        { Spans = Spans.Of(starts, lows, highs); Firsts = firsts }

    /// The claims as the mixture engine takes them, given the clock's reading at each boundary up to the valuation.
    /// An interval cannot have a hole, so here the windows keep the days of backlogs.
    /// Rough ages are rounded by under 0.4%, which is enough for residuals and charts.
    member timeline.Sample
        (execution: Execution, readings: float[], isRough: bool, cells: DelayCells, claims: ReportedClaims)
        : Sample =
        // The engine works once on each distinct end, and sums that differ by their rounding would all be distinct.
        let bits = if isRough then 7 else 36

        let stepAt (age: float) =
            Math.ScaleB(1.0, Math.ILogB(max 1e-3 age) - bits)

        let age (day: int) (boundary: int) =
            let exact = max 0.0 (readings[boundary] - readings[day])
            Math.Round(exact / stepAt exact) * stepAt exact

        let opening, closing =
            lastOpenEnds[timeline.FirstReport], lastOpenEnds[readings.Length - 1]

        let ofCells =
            OrderedParallel.mapRows execution cells.Length (fun cell ->
                let w, r = cells.Occurred[cell] - origin, cells.Reported[cell] - origin

                let lower = age w lastOpenEnds[r]
                let upper = max (age w (r + 1)) (lower + stepAt lower)

                { Value = { Lower = lower; Upper = upper }
                  Window = { Lower = age w opening; Upper = max upper (age w closing) }
                  Weight = 1.0 })

        let rows =
            OrderedParallel.mapRows execution claims.Count (fun row ->
                { ofCells[cells.OfRow[row]] with Weight = claims.Weight row })

        Sample(rows, claims.Design, claims.RowNumbers)
