namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open MathNet.Numerics.LinearAlgebra
open NonLife
open NonLife.Numerics

/// A one-year transition matrix from a rating history.
[<Sealed>]
type MigrationEstimate
    internal
    (transitions: Transitions, counts: float[][], intervals: (float * float)[][], durations: (float[] * float[][]) option) =
    /// The matrix. The row of default is absorbing, and so is that of a rating in which nothing was at risk.
    member _.Transitions: Transitions = transitions

    /// By cohorts, for each rating the obligors who ended a year in each state. By durations, the moves to each.
    member _.Counts: ImmutableArray<ImmutableArray<float>> = Immutable.freezeRows counts

    /// The lower end of each entry's interval.
    member _.LowerEnds: ImmutableArray<ImmutableArray<float>> =
        Immutable.freezeRows (Array.map (Array.map fst) intervals)

    /// Its upper end.
    member _.UpperEnds: ImmutableArray<ImmutableArray<float>> =
        Immutable.freezeRows (Array.map (Array.map snd) intervals)

    /// By durations, the years that obligors spent in each state.
    member _.YearsAtRisk: ImmutableArray<float> option =
        durations |> Option.map (fst >> Immutable.freeze)

    /// By durations, the moves for each such year, with rows that sum to 0. The matrix is its exponential.
    member _.Generator: ImmutableArray<ImmutableArray<float>> option =
        durations |> Option.map (snd >> Immutable.freezeRows)

/// Estimates rating migration, as a Markov chain that is the same in every year. The level is that of the intervals,
/// which take obligors to move independently.
[<RequireQualifiedAccess>]
module Migration =
    let private transitionsOf (history: RatingHistory) (generator: Matrix<float> option) (rows: float[][]) : Transitions =
        Transitions(history.States, Matrix<float>.Build.DenseOfRowArrays rows, generator, ImmutableArray.Empty)

    let internal ofCohorts (level: float) (history: RatingHistory) (cohorts: Cohort[]) : MigrationEstimate =
        Input.checkLevel level

        if cohorts |> Array.forall (fun cohort -> Array.sumBy Array.sum cohort.Moves = 0.0) then
            Input.failSetting "Method" "No obligor is followed for a whole year, so there is no cohort. Estimate by durations."

        let counts =
            cohorts |> Array.map _.Moves |> Array.reduce (Array.map2 (Array.map2 (+)))

        let entry (row: int) (total: float) (column: int) (count: float) =
            let staying = if row = column then 1.0 else 0.0

            if row = counts.Length - 1 then
                staying, (staying, staying)
            elif total = 0.0 then
                staying, (0.0, 1.0)
            else
                let estimate = DefaultFrequency.binomial level count total
                estimate.Probability, (estimate.Lower, estimate.Upper)

        let rows, intervals =
            counts
            |> Array.mapi (fun row moves -> Array.mapi (entry row (Array.sum moves)) moves |> Array.unzip)
            |> Array.unzip

        MigrationEstimate(transitionsOf history None rows, counts, intervals, None)

    /// Pools yearly cohorts, which end on the anniversaries of the end of observation. An obligor whose rating is withdrawn
    /// within a year is left out of that year. The intervals are Clopper and Pearson's.
    let byCohorts (level: float) (history: RatingHistory) : MigrationEstimate =
        ofCohorts level history (Cohorts.ofHistory history)

    /// Takes each move over the time spent in its rating (Lando and Skødeberg 2002). That uses every day of the history, and
    /// gives a probability of default to ratings that had none.
    let byDurations (execution: Execution) (level: float) (history: RatingHistory) : MigrationEstimate =
        Input.checkLevel level
        let states = history.States.Length

        let counts, days =
            Array.init states (fun _ -> Array.zeroCreate<float> states), Array.zeroCreate<float> states

        for stay in history.Stays do
            days[stay.Held] <- days[stay.Held] + float (stay.Left - stay.Entered)

            if stay.MovedTo >= 0 then
                counts[stay.Held][stay.MovedTo] <- counts[stay.Held][stay.MovedTo] + 1.0

        if Array.sum days = 0.0 then
            Input.failSetting "Until" "No obligor is followed for as much as a day."

        let years = days |> Array.map (fun spent -> spent / 365.25)

        let generator =
            Array.init states (fun row ->
                Array.init states (fun column ->
                    if years[row] = 0.0 then 0.0
                    elif row = column then (0.0 - Array.sum counts[row]) / years[row]
                    else counts[row][column] / years[row]))

        let rates = Matrix<float>.Build.DenseOfRowArrays generator

        let matrix =
            (MatrixFunctions.exp rates).ToRowArrays() |> Array.map (Array.map (fun entry -> Math.Clamp(entry, 0.0, 1.0)))

        let intervals = DurationIntervals.ofMatrix execution level counts years rates matrix
        MigrationEstimate(transitionsOf history (Some rates) matrix, counts, intervals, Some(years, generator))
