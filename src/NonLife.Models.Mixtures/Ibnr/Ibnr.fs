namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A predicted count of unreported claims.
[<Struct>]
type Unreported =
    {
        /// Σ k, Fung, Badescu and Lin (6.8).
        Expected: float
        /// The standard error of prediction if the parameters were known, √(Σ k + Σ k²).
        /// The second sum is there because the reported claims that it scales up are a random sample too.
        ProcessError: float
    }

/// Claims incurred but not reported, from a mixture fitted to reporting delays in days.
[<RequireQualifiedAccess>]
module Ibnr =
    /// A claim's delay. Reports on the valuation date are known, so its window ends a day after that date.
    let observation (valuation: DateOnly) (occurred: DateOnly) (reported: DateOnly) : Observation =
        if reported < occurred || reported > valuation then
            Input.fail
                $"A claim that occurred on {occurred:O} and is known on {valuation:O} cannot have been reported on {reported:O}."

        let delay = float (reported.DayNumber - occurred.DayNumber)

        { Value = { Lower = delay; Upper = delay + 1.0 }
          Window = { Lower = 0.0; Upper = float (valuation.DayNumber - occurred.DayNumber + 1) }
          Weight = 1.0 }

    /// The delays that end within so many days after the valuation date.
    let internal ahead (days: float) (row: Observation) : Interval =
        if row.Window.Upper = infinity then
            Interval.exact 1.0
        else
            { Lower = row.Window.Upper; Upper = row.Window.Upper + days }

    let internal checkHorizon (days: float) : unit =
        if Double.IsNaN days || days < 0.0 then
            Input.failSetting "Within" $"A horizon must be 0 days or more, but is {Input.show days}."

    let internal ratios (execution: Execution) (logWindows: float[]) (logs: float[]) : float[] =
        OrderedParallel.mapRows execution logs.Length (fun i -> exp (logs[i] - logWindows[i]))

    /// A report after d whole days is a delay between d and d + 1, which a family with point masses would take for a value of d + 1.
    let internal checkFamily (family: IFamily) : unit =
        if Family.support family <> Support.Positive then
            Input.failSetting
                "Experts"
                $"A reporting delay is a length of time, which the family '{family.Name}' does not describe: it has counts or zeros. Take one such as gamma."

    /// Each row's k: the unreported claims that one such claim stands for, counting those due within so many days.
    /// Infinity counts them all.
    let perClaim (execution: Execution) (sample: Sample) (mixture: Mixture) (days: float) : ImmutableArray<float> =
        checkHorizon days
        mixture.Experts |> Seq.iter (_.Family >> checkFamily)

        let logs =
            RowProbabilities.ofRanges execution mixture sample [| _.Window; ahead days |]

        RowProbabilities.checkWindows sample logs[0]
        Immutable.freeze (ratios execution logs[0] logs[1])

    let private ofSums (sum: float) (squares: float) : Unreported =
        { Expected = sum; ProcessError = sqrt (sum + squares) }

    /// The count in each group of rows, from each row's k. Groups are numbered from 0.
    let byGroup (sample: Sample) (perClaim: ImmutableArray<float>) (groups: ImmutableArray<int>) : ImmutableArray<Unreported> =
        let totals (term: float -> float) =
            Sample.totalsByGroup sample (Immutable.view groups) (fun i -> sample.Rows[i].Weight * term perClaim[i])

        Array.map2 ofSums (totals id) (totals (fun k -> k * k)) |> Immutable.freeze

    /// The count over all rows, from each row's k.
    let total (sample: Sample) (perClaim: ImmutableArray<float>) : Unreported =
        let mutable sum = 0.0
        let mutable squares = 0.0

        for i in 0 .. sample.Rows.Length - 1 do
            sum <- sum + sample.Rows[i].Weight * perClaim[i]
            squares <- squares + sample.Rows[i].Weight * (perClaim[i] * perClaim[i])

        ofSums sum squares

    /// The reserve in money in each group of rows: Σ weight k cost, given each row's k and the expected cost of a claim like it.
    let reserve
        (sample: Sample)
        (perClaim: ImmutableArray<float>)
        (costs: ImmutableArray<float>)
        (groups: ImmutableArray<int>)
        : ImmutableArray<float> =
        Sample.totalsByGroup sample (Immutable.view groups) (fun i ->
            if perClaim[i] = 0.0 then 0.0 else sample.Rows[i].Weight * perClaim[i] * costs[i])
        |> Immutable.freeze

    let private dominance (sample: Sample) (perClaim: ImmutableArray<float>) (expected: float) : ModelWarning list =
        let largest = Array.max (Immutable.view perClaim)

        [ if largest > 0.1 * expected && largest > 1.0 then
              let row = sample.RowNumbers[perClaim.IndexOf largest]

              { Kind = WarningKind.DominantRow
                Message =
                  $"The claim in row {row} alone stands for {Input.percent (largest / expected)} of the IBNR, so the total is unstable." } ]

    let private staleness (sample: Sample) : ModelWarning list =
        let reportAges =
            sample.Rows |> Array.map (fun row -> row.Window.Upper - row.Value.Upper)

        let silence = Array.min reportAges

        // Against the average gap between days with reports, a silence this long is no chance.
        let usualGap =
            (Array.max reportAges - silence + 1.0) / float (Array.distinct reportAges).Length

        [ if silence > 10.0 * usualGap && silence < infinity then
              { Kind = WarningKind.DoubtfulInput
                Message =
                  $"No claim was reported in the last {Input.rough silence} days up to the valuation date. "
                  + "If the data end earlier, value at that date: otherwise the IBNR is too low." } ]

    /// The unreported claims whose delay is longer than any window.
    let internal beyondLongest (execution: Execution) (sample: Sample) (mixture: Mixture) : float =
        let longest = sample.Observable.Upper

        if longest = infinity then
            0.0
        else
            let logs =
                RowProbabilities.ofRanges execution mixture sample [| _.Window; (fun _ -> Interval.above longest) |]

            (total sample (Immutable.freeze (ratios execution logs[0] logs[1]))).Expected

    let internal extrapolation (share: float) (longest: float) : ModelWarning =
        { Kind = WarningKind.Extrapolation
          Message =
            $"{Input.percent share} of the IBNR has a delay over {Input.rough longest} days, longer than any that could be seen. "
            + "That part rests on the family's tail alone." }

    /// Doubts about the total, given each row's k without a horizon.
    let warnings
        (execution: Execution)
        (sample: Sample)
        (mixture: Mixture)
        (perClaim: ImmutableArray<float>)
        : ImmutableArray<ModelWarning> =
        let expected, longest = (total sample perClaim).Expected, sample.Observable.Upper

        let doubts, beyond =
            OrderedParallel.both execution (fun _ -> dominance sample perClaim expected @ staleness sample) (fun inner ->
                beyondLongest inner sample mixture)

        ImmutableArray.CreateRange
            [ yield! doubts

              if beyond > 0.1 * expected && beyond > 0.5 then
                  extrapolation (beyond / expected) longest ]
