namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The claims of one occurrence period.
[<NoComparison>]
type OccurrencePeriod =
    {
        /// The period's first day.
        First: DateOnly
        /// Its last day.
        Last: DateOnly
        /// The claims reported so far.
        Reported: float
        /// The chain ladder's claims for each later period, the next first. None if a factor that it needs is undefined.
        Projected: ImmutableArray<float> option
    }

/// The chain ladder on counts of reported claims, without a tail. Periods are counted back from the valuation date,
/// so that the latest diagonal is whole.
[<RequireQualifiedAccess>]
module ChainLadder =
    [<Literal>]
    let private MostPeriods = 2400

    /// The first day of the period that lies so many back. Period 0 ends on the valuation date.
    let private firstDay (valuation: DateOnly) (months: int) (back: int) : DateOnly =
        valuation.AddDays(1).AddMonths(-months * (back + 1))

    /// A function from a count of days before the valuation date, up to the oldest, to its period.
    let private periodOf (valuation: DateOnly) (months: int) (oldest: int) : int -> int =
        if months < 1 || months > 120 then
            Input.failSetting "Period" $"A period must last from 1 to 120 months, but lasts {months}."

        if oldest / (28 * months) > MostPeriods || valuation.DayNumber - oldest < 62 * months || valuation.Year > 9000 then
            Input.failSetting
                "Period"
                $"The claims reach back {Input.rough (float oldest)} days from {valuation:O}, which is too far for a triangle. Check the dates."

        let periods = Array.zeroCreate<int>(oldest + 1)

        for age in 1..oldest do
            let current = periods[age - 1]
            periods[age] <- if valuation.AddDays -age < firstDay valuation months current then current + 1 else current

        fun age -> periods[age]

    let private occurrenceAge (row: Observation) : int = int row.Window.Upper - 1

    /// The most days by which an occurrence comes before the valuation date.
    let private oldestAge (sample: Sample) : int =
        if sample.Rows |> Array.exists (fun row -> not (row.Window.Upper >= 1.0 && row.Window.Upper < 4e6)) then
            Input.fail "A triangle needs reporting delays, each with a window that ends at the valuation date."

        int sample.Observable.Upper - 1

    /// Each claim's occurrence period, with the earliest as 0. The rows are from Ibnr.observation at this valuation date.
    let groups (valuation: DateOnly) (months: int) (sample: Sample) : ImmutableArray<int> =
        let oldest = oldestAge sample
        let period = periodOf valuation months oldest
        sample.Rows |> Array.map (fun row -> period oldest - period (occurrenceAge row)) |> Immutable.freeze

    /// Cumulative counts: a row for each occurrence period, with a column for each development period seen so far.
    let private triangle (valuation: DateOnly) (months: int) (sample: Sample) : float[][] =
        let oldest = oldestAge sample
        let period = periodOf valuation months oldest
        let count = period oldest + 1
        let cells = Array.init count (fun origin -> Array.zeroCreate<float>(count - origin))

        for row in sample.Rows do
            let back = period (occurrenceAge row)

            let own, development =
                cells[count - 1 - back], back - period (occurrenceAge row - int row.Value.Lower)

            own[development] <- own[development] + row.Weight

        cells |> Array.map (Array.scan (+) 0.0 >> Array.tail)

    /// Every occurrence period from the earliest, with its projection.
    let project (valuation: DateOnly) (months: int) (sample: Sample) : ImmutableArray<OccurrencePeriod> =
        let rows = triangle valuation months sample

        let factors =
            Array.init (rows.Length - 1) (fun step ->
                let seen = rows[.. rows.Length - step - 2]

                let before, after =
                    seen |> Array.sumBy (fun row -> row[step]), seen |> Array.sumBy (fun row -> row[step + 1])

                if after = 0.0 then 1.0 else after / before)

        let period (origin: int) (row: float[]) : OccurrencePeriod =
            let back, reported = rows.Length - 1 - origin, Array.last row

            let grow (total: float) (factor: float) =
                if total = 0.0 then 0.0 else total * factor

            let totals = Array.scan grow reported factors[back..]

            { First = firstDay valuation months back
              Last = (firstDay valuation months (back - 1)).AddDays -1
              Reported = reported
              Projected =
                if rows.Length > 1 && Array.last totals < infinity then
                    Some(totals |> Array.pairwise |> Array.map (fun (before, after) -> after - before) |> Immutable.freeze)
                else
                    None }

        Immutable.freeze (Array.mapi period rows)

    /// The claims projected within so many days of the valuation date, or ever if that is infinite. A part of a later period
    /// counts pro rata. None if the horizon ends well inside the first period: reports crowd at its start, unseen by a triangle.
    let within (months: int) (periods: ImmutableArray<OccurrencePeriod>) (days: float) : float option =
        let next = (Seq.last periods).Last.AddDays 1

        let daysTo (ahead: int) =
            float (next.AddMonths(months * ahead).DayNumber - next.DayNumber)

        let reached (ahead: int) =
            Math.Clamp((days - daysTo ahead) / (daysTo (ahead + 1) - daysTo ahead), 0.0, 1.0)

        let total (projected: ImmutableArray<float>) =
            projected |> Seq.mapi (fun ahead claims -> claims * reached ahead) |> Seq.sum

        if days > 0.0 && reached 0 < 0.95 then
            None
        else
            periods |> Seq.fold (fun sum period -> Option.map2 (+) sum (Option.map total period.Projected)) (Some 0.0)

    /// Says so if a factor is undefined, or the latest period has no claim for either method to scale up.
    let warnings (periods: ImmutableArray<OccurrencePeriod>) : ImmutableArray<ModelWarning> =
        let latest = Seq.last periods

        ImmutableArray.CreateRange
            [ if periods |> Seq.exists _.Projected.IsNone then
                  { Kind = WarningKind.Undefined
                    Message =
                      if periods.Length = 1 then
                          "The chain ladder is undefined: one occurrence period shows no development."
                      else
                          "The chain ladder is undefined: a development factor divides by no claims. Use longer periods." }

              if latest.Reported = 0.0 then
                  { Kind = WarningKind.DoubtfulInput
                    Message =
                      $"No claim from {latest.First:O} to {latest.Last:O} has been reported. "
                      + "The method scales up reported claims, so it gives that period no IBNR." } ]
