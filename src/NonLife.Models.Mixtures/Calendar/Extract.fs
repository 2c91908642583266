namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// An extract as it was read: its calendar, and the rows that tell of the delay.
[<NoComparison; NoEquality>]
type internal Extract =
    {
        Calendar: ReportingCalendar
        /// The places of those rows among all that were given.
        Used: int[]
        /// The same with the rows of backlogs, which are reported claims too.
        Counted: int[]
        /// Of the used rows.
        Cells: DelayCells
        CountedCells: DelayCells
        Warnings: ModelWarning list
    }

/// Applies what the dates show, and says so.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Extract =
    let private warn (kind: WarningKind) (message: string) : ModelWarning = { Kind = kind; Message = message }

    let checkStart (valuation: DateOnly) (reportedFrom: DateOnly) : unit =
        if reportedFrom > valuation then
            Input.failSetting
                "ReportedFrom"
                $"Reports are said to start on {reportedFrom:O}, which is after the valuation date, {valuation:O}."

    /// The first period with a report that the extract holds whole, and whether it was found and not given.
    let private startOf (calendar: ReportingCalendar) (given: DateOnly option) (cells: DelayCells) : int option * bool =
        match given with
        | None -> Habits.lateStart cells, true
        | Some date ->
            let whole =
                if date = DateOnly.MinValue then
                    Int32.MinValue
                else
                    ReportingCalendar.periodOfReport calendar (date.AddDays -1) + 1

            match cells.Reported |> Array.tryFind (fun period -> period >= whole) with
            | None ->
                Input.failSetting
                    "ReportedFrom"
                    $"No claim was reported in a whole {calendar.Periods.Name} from {date:O} up to the valuation date."
            | first -> first |> Option.filter (fun _ -> Array.min cells.Occurred < whole), false

    /// Doubts that the extract reaches the valuation date.
    let private shortfall (calendar: ReportingCalendar) (cells: DelayCells) : ModelWarning list =
        let periods, days = calendar.Periods, Array.distinct cells.Reported

        let last, final =
            periods.LastDay(Array.last days), periods.IndexOf calendar.Valuation

        let silence, usualGap =
            final - Array.last days, float (Array.last days - days[0] + 1) / float days.Length

        let lead =
            $"No claim was reported in the last {calendar.Valuation.DayNumber - last.DayNumber} days up to the valuation date"

        let latest = cells.Totals(cells.Reported, final - 3, 4)
        let usual = Array.min latest[..2]

        [ if calendar.ClosedDays |> Seq.exists (fun day -> day > last && day <= calendar.Valuation) then
              if float silence * periods.Length > 3.0 && float silence > 1.5 * usualGap then
                  warn
                      WarningKind.DoubtfulInput
                      ($"{lead}, so the office is taken as closed since {last:O}, and accidents as having gone on. "
                       + "If the data end earlier, value at that date. If the accidents stopped, say so with --exposure.")
          elif float silence > 10.0 * usualGap then
              warn
                  WarningKind.DoubtfulInput
                  $"{lead}, so the book is taken to be in run-off. If the data end earlier, value at that date."
          elif periods.Grain <> Grain.Day && latest[3] < 0.75 * usual && usual - latest[3] > 4.0 * sqrt usual then
              warn
                  WarningKind.DoubtfulInput
                  ($"The last {periods.Name} has {Input.rough latest[3]} reports, and each of the three before it at least {Input.rough usual}. "
                   + "If the data end within it, the IBNR is too low: value at the end of the one before.") ]

    let private ofBatches (calendar: ReportingCalendar) : ModelWarning list =
        let past, coming =
            Array.partition (fun day -> day <= calendar.Valuation) (Immutable.view calendar.BatchDays)

        let ahead =
            if coming.Length > 0 then
                $"The next is expected on {coming[0]:O}"
            else
                "They are too uneven to foresee, so the horizons are too low"

        [ if past.Length > 0 then
              warn
                  WarningKind.DoubtfulInput
                  ($"Part of the book is reported in batches, on {past.Length} days up to {Array.last past:O}, and the clock runs faster on those. "
                   + $"{ahead}. One clock for both kinds of claim tends to give too little: if a column tells them apart, run each on its own.") ]

    /// Reads claims that were all reported by the valuation date.
    let read
        (execution: Execution)
        (dating: Dating)
        (valuation: DateOnly)
        (reportedFrom: DateOnly option)
        (holidays: DateOnly[])
        (claims: ReportedClaims)
        : Extract =
        let periods = dating.Occurred
        let last = periods.LastWhole valuation

        let dated =
            { ReportingCalendar.everyDay (periods.LastDay last) with
                Periods = periods
                ReportPeriods = dating.Reported }

        let all = DelayCells.Of(execution, dated, claims)

        /// The rows whose period of report passes the test.
        let rowsWhere (test: int -> bool) : int[] =
            let passes = Array.map test all.Reported

            if Array.contains true passes then
                Array.init claims.Count id |> Array.filter (fun row -> passes[all.OfRow[row]])
            else
                [||]

        let cellsOf (rows: int[]) =
            if rows.Length = claims.Count then all else DelayCells.Of(execution, dated, claims.Select rows)

        let leftOut (rows: int[]) =
            $"""{Input.rough (float rows.Length)} {if rows.Length = 1 then "row" else "rows"}, the first being row {claims.RowNumbers[rows[0]]}"""

        let unfinished = rowsWhere (fun period -> period > last)

        if unfinished.Length = claims.Count then
            Input.failSetting
                "Grain"
                $"No claim was reported in a {periods.Name} that has ended by the valuation date, {valuation:O}."

        let whole =
            if unfinished.Length = 0 then all else cellsOf (rowsWhere (fun period -> period <= last))

        let start, isFound = startOf dated reportedFrom whole
        let first = start |> Option.defaultValue whole.Reported[0]

        let calendar =
            Habits.officeDays holidays whole first { dated with ReportedFrom = Option.map periods.FirstDay start }

        let backlogs = calendar.Backlogs |> Seq.map periods.IndexOf |> Set.ofSeq
        let isCounted (period: int) = period >= first && period <= last

        let early, dumped =
            rowsWhere (fun period -> period < first), rowsWhere backlogs.Contains

        let counted = rowsWhere isCounted

        let used =
            if dumped.Length = 0 then
                counted
            else
                rowsWhere (fun period -> isCounted period && not (backlogs.Contains period))

        let cells = cellsOf used
        let repeats = if claims.IsWeighted then 0.0 else Habits.repeatsPerRow cells

        { Calendar = calendar
          Used = used
          Counted = counted
          Cells = cells
          CountedCells = if dumped.Length = 0 then cells else cellsOf counted
          Warnings =
            [ yield! dating.Warnings

              if calendar.Valuation < valuation then
                  warn
                      WarningKind.DoubtfulInput
                      $"Dates are by {periods.Name}, so the valuation goes back to {calendar.Valuation:O}, the end of the last whole one."

              if unfinished.Length > 0 then
                  warn
                      WarningKind.RowsLeftOut
                      $"Left out {leftOut unfinished}: the period of the report has not ended by the valuation date."

              if start.IsSome && isFound then
                  let date = periods.FirstDay first

                  warn
                      WarningKind.DoubtfulInput
                      ($"Reports start on {date:O}, long after the first accidents, as in an extract of the claims received since then. "
                       + $"Earlier reports are taken as missing from the file, and not as late. Settle it with --reported-from {date:O}.")

              if early.Length > 0 then
                  warn
                      WarningKind.RowsLeftOut
                      $"Left out {leftOut early}: the report is before reports start, on {periods.FirstDay first:O}."

              if dumped.Length > 0 then
                  let dates =
                      calendar.Backlogs |> Seq.truncate 10 |> Seq.map _.ToString("O") |> String.concat ", "

                  let more = if backlogs.Count > 10 then $" and {backlogs.Count - 10} more" else ""

                  warn
                      WarningKind.RowsLeftOut
                      ($"Far more claims than usual were entered on {dates}{more}, as from a backlog. They count as reported, but the delay is "
                       + $"fitted without these {leftOut dumped}. No future backlog is predicted. To take them as they stand, use --calendar none.")

              yield! ofBatches calendar @ shortfall calendar whole

              if repeats > 0.0 then
                  warn
                      WarningKind.DoubtfulInput
                      ("Far more rows share both dates than chance would give, as if a claim had several. Each row counts as a claim here, "
                       + "so the IBNR is one of rows, and its interval may be too narrow. To count each claim once, name its column with --claim-id.") ] }
