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

    /// Months, or else the spacing of the valuations, and no shorter than the months in which the dates are kept.
    let find (histories: ClaimHistories) (leastMonths: int) (valuation: DateOnly) : Spacing =
        let irregular =
            { Periods = PeriodsBack(valuation, max 1 leastMonths); IsRegular = false }

        match histories.Valuations.AsOf |> Option.map (fun dates -> openDates histories.Valuations dates valuation) with
        | None
        | Some [||] -> irregular
        | Some dates ->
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

            let months = List.find areApart [ 12; 6; 3; 1 ]

            if not (isMost onUsualDays && total >= 3 * dates.Length) then
                irregular
            elif monthOf last = monthOf valuation && valuation.DayNumber - last.DayNumber <= 3 then
                { Periods = PeriodsBack(valuation, max months leastMonths); IsRegular = true }
            elif Seq.exists isOpen (seq { 0 .. histories.Claims.Count - 1 }) then
                Input.failSetting
                    "Valuation"
                    $"The open claims were last valued on {last:O}, so what they paid from then to {valuation:O} is not known. Value at {last:O}."
            else
                { irregular with Periods = PeriodsBack(valuation, max months leastMonths) }
