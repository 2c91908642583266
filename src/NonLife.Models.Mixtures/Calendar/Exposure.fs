namespace NonLife.Models.Mixtures

open System
open NonLife

/// The size of the book in each period.
[<RequireQualifiedAccess>]
module internal Exposure =
    /// The mean level in each day of the timeline, over the greatest. A period that the first date falls in is covered.
    /// The claims lie on the timeline, and the exposure must allow each.
    let onTimeline (levels: (DateOnly * float)[]) (timeline: Timeline) (cells: DelayCells) (claims: ReportedClaims) : float[] =
        let dates, periods =
            levels |> Array.map (fun (date, _) -> date.DayNumber), timeline.Calendar.Periods

        let meanOf (day: int) : float =
            let levelOn (date: int) =
                let place = Array.BinarySearch<int>(dates, date)
                snd levels[if place >= 0 then place else ~~~place - 1]

            match [| max dates[0] (timeline.Date day).DayNumber .. (periods.LastDay(timeline.Origin + day)).DayNumber |] with
            | [||] -> 0.0
            | covered -> Array.averageBy levelOn covered

        let means =
            if levels.Length = 0 then Array.create timeline.Length 1.0 else Array.init timeline.Length meanOf

        let isUncovered (row: int) =
            means[cells.Occurred[cells.OfRow[row]] - timeline.Origin] = 0.0

        if cells.Occurred |> Array.exists (fun period -> means[period - timeline.Origin] = 0.0) then
            let rows = Array.filter isUncovered [| 0 .. claims.Count - 1 |]
            let row = rows |> Array.minBy (fun row -> claims.Occurred[row])

            let cause =
                if claims.Occurred[row] < fst levels[0] then $"begins only on {fst levels[0]:O}" else "is 0 then"

            Input.failSetting
                "Exposure"
                ($"The exposure does not cover the accidents: the claim in row {claims.RowNumbers[row]} occurred on {claims.Occurred[row]:O}, "
                 + $"and the exposure {cause}. In all it misses {Input.rough (float rows.Length)} of the rows.")

        let greatest = Array.max means
        means |> Array.map (fun mean -> max 1e-12 (mean / greatest))

    /// Says so if dates that came regularly stop long before the valuation.
    let warnings (levels: (DateOnly * float)[]) (valuation: DateOnly) : ModelWarning list =
        let gaps =
            levels |> Array.pairwise |> Array.map (fun ((before, _), (after, _)) -> after.DayNumber - before.DayNumber)

        [ if gaps.Length >= 2 && Array.max gaps < 2 * Array.min gaps then
              let last = fst (Array.last levels)

              if valuation.DayNumber - last.DayNumber > 2 * Array.max gaps then
                  { Kind = WarningKind.DoubtfulInput
                    Message = $"The exposure's dates stop on {last:O}, and that level is taken to hold up to the valuation date." } ]
