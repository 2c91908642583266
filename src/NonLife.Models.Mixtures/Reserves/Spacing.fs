namespace NonLife.Models.Mixtures

open System
open System.Collections.Generic
open NonLife
open NonLife.Statistics

/// The periods of a book's life table.
[<NoComparison; NoEquality>]
type internal Spacing =
    {
        Periods: PeriodsBack
        /// Whether the whole book is valued on one day of each period. Otherwise valuations come when something happens, or there are none.
        IsRegular: bool
        /// The date from which the book was valued in every period, if it was valued less often before.
        EvenFrom: DateOnly option
    }

    /// The period of a valuation. A regular one goes by its month, since the last working day of a month moves.
    member spacing.OfValuation(date: DateOnly) : int =
        let last = spacing.Periods.Valuation

        if spacing.IsRegular then
            (12 * (last.Year - date.Year) + last.Month - date.Month) / spacing.Periods.Months
        else
            spacing.Periods.Of date

    /// The same periods, up to the end of the one that lies so many back.
    member spacing.Earlier(periods: int) : Spacing =
        { spacing with
            Periods = PeriodsBack(spacing.Periods.LastDay periods, spacing.Periods.Months) }

/// Finds how often a book is valued.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Spacing =
    /// The count of open claims' valuations on each date. A claim's last row is often dated on its closing, and so tells nothing of the spacing.
    let private openDates (rows: Valuations) (dates: DateOnly[]) (valuation: DateOnly) : (DateOnly * int)[] =
        let counts = Dictionary<DateOnly, int>()

        for row in 0 .. dates.Length - 1 do
            if dates[row] <= valuation && rows.Closed[row] > dates[row] then
                counts[dates[row]] <- counts.GetValueOrDefault(dates[row], 0) + 1

        [| for entry in counts -> entry.Key, entry.Value |]

    let private monthOf (date: DateOnly) : int = 12 * date.Year + date.Month

    /// For each month from that of the valuation back to that of the first one, the claims that were open all through it, and those of
    /// their valuations in it that left them open.
    let private activity (histories: ClaimHistories) (dates: DateOnly[]) (valuation: DateOnly) : float[] * float[] =
        let rows, backOf =
            histories.Valuations, fun (date: DateOnly) -> monthOf valuation - monthOf date

        let count = backOf (Array.min dates) + 1

        let changes, valued =
            Array.zeroCreate<float>(count + 1), Array.zeroCreate<float> count

        for claim in 0 .. histories.Claims.Count - 1 do
            let known, reported =
                histories.LastKnown(claim, valuation), backOf histories.Claims.Reported[claim]

            let first, next =
                (if known < 0 || rows.Closed[known] > valuation then 0 else backOf rows.Closed[known] + 1), min count reported

            if known >= 0 && first < next then
                changes[first] <- changes[first] + 1.0
                changes[next] <- changes[next] - 1.0

                for row in rows.Firsts[claim] .. known do
                    let back = backOf dates[row]

                    if back >= first && back < next then
                        valued[back] <- valued[back] + 1.0

        (Array.scan (+) 0.0 changes).[1..count], valued

    /// A period without a valuation would pass for one without payments. So where the book was once valued less often, this takes the
    /// longer periods that it always was valued in, or else only the latest stretch of even ones.
    let private evened (histories: ClaimHistories) (dates: DateOnly[]) (spacing: Spacing) : Spacing =
        let valuation, months = spacing.Periods.Valuation, spacing.Periods.Months
        let opened, valued = activity histories dates valuation

        let rate =
            Array.sum valued
            / max 1.0 (Array.sum (Array.map2 (fun count rows -> if rows > 0.0 then count else 0.0) opened valued))

        let isSkipped (back: int) =
            rate * opened[back] >= 10.0 && valued[back] < 0.1 * rate * opened[back]

        // For each length of period, the months back to its first end without a valuation.
        let reaches =
            [ for length in [ 1; 3; 6; 12 ] do
                  if length % months = 0 then
                      length, [| 0..length .. opened.Length - 1 |] |> Array.tryFind isSkipped ]

        let regular (length: int) =
            { Periods = PeriodsBack(valuation, length); IsRegular = true; EvenFrom = None }

        match List.tryFind (snd >> Option.isNone) reaches with
        | Some(length, _) -> if length = months then spacing else regular length
        | None ->
            match reaches |> List.map (fun (length, reach) -> length, reach.Value - length) |> List.maxBy snd with
            | length, span when span >= max 12 (2 * length) ->
                { regular length with EvenFrom = Some(PeriodsBack(valuation, 1).LastDay span) }
            | _ ->
                Input.failSetting
                    "Valuation"
                    ($"The book's valuations do not lie evenly back from {valuation:O}, so what was paid in each period is not known. Value at a date "
                     + "that is in step with the earlier ones, or give each claim's latest row and leave the column of valuation dates out.")

    /// The spacing that most valuations keep.
    let private usual (histories: ClaimHistories) (dates: (DateOnly * int)[]) (irregular: Spacing) : Spacing =
        let valuation = irregular.Periods.Valuation
        let total, last = Array.sumBy snd dates, fst (Array.maxBy fst dates)
        let isMost (count: int) = float count >= 0.9 * float total

        let onUsualDays =
            dates |> Array.groupBy (fst >> monthOf) |> Array.sumBy (snd >> Array.maxBy snd >> snd)

        let areApart (months: int) =
            dates
            |> Array.sumBy (fun (date, count) -> if (monthOf last - monthOf date) % months = 0 then count else 0)
            |> isMost

        let isOpen (claim: int) =
            let known = histories.LastKnown(claim, valuation)
            known >= 0 && histories.Valuations.Closed[known] > valuation

        if dates.Length = 1 && total > 1 then
            Input.failSetting
                "AsOf"
                $"Every open claim is valued on {last:O} alone, which is no history. Leave the column of valuation dates out."

        let periods =
            PeriodsBack(valuation, max (List.find areApart [ 12; 6; 3; 1 ]) irregular.Periods.Months)

        if not (isMost onUsualDays && total >= 3 * dates.Length) then
            irregular
        elif monthOf last = monthOf valuation && valuation.DayNumber - last.DayNumber <= 3 then
            { irregular with Periods = periods; IsRegular = true }
        elif Seq.exists isOpen (seq { 0 .. histories.Claims.Count - 1 }) then
            Input.failSetting
                "Valuation"
                $"The open claims were last valued on {last:O}, so what they paid from then to {valuation:O} is not known. Value at {last:O}."
        else
            { irregular with Periods = periods }

    /// Months, or else the spacing of the valuations, and no shorter than the months in which the dates are kept.
    let find (histories: ClaimHistories) (leastMonths: int) (valuation: DateOnly) : Spacing =
        let irregular =
            { Periods = PeriodsBack(valuation, max 1 leastMonths)
              IsRegular = false
              EvenFrom = None }

        match histories.Valuations.AsOf with
        | None -> irregular
        | Some dates ->
            match openDates histories.Valuations dates valuation with
            | [||] -> irregular
            | counts -> usual histories counts irregular |> evened histories dates
