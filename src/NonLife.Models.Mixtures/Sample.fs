namespace NonLife.Models.Mixtures

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The values above Lower and up to Upper. Equal ends stand for that one value.
[<Struct>]
type Interval =
    {
        /// The lower end, from 0.
        Lower: float
        /// The upper end, up to infinity.
        Upper: float
    }

    /// Whether the ends are equal.
    member interval.IsExact: bool = interval.Lower = interval.Upper

/// Common intervals.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Interval =
    /// A value known exactly.
    let exact (value: float) : Interval = { Lower = value; Upper = value }

    /// Every value above the given one.
    let above (lower: float) : Interval = { Lower = lower; Upper = infinity }

    /// Every positive value.
    let all: Interval = above 0.0

    /// The record's own equality is a call, which loops over all rows feel.
    let inline internal areSame (first: Interval) (second: Interval) : bool =
        first.Lower = second.Lower && first.Upper = second.Upper

/// One row of censored and truncated data.
[<Struct>]
type Observation =
    {
        /// Where the value is known to lie: (yl, yu] of Fung, Badescu and Lin.
        Value: Interval
        /// Where it had to lie to be observed at all: (tl, tu].
        Window: Interval
        /// How many identical rows this one stands for.
        Weight: float
    }

/// Checked observations with their covariates. Sample.create makes one.
[<Sealed>]
type Sample internal (rows: Observation[], covariates: Covariate[], rowNumbers: int[]) =
    let observable =
        lazy
            { Lower = (rows |> Array.minBy _.Window.Lower).Window.Lower
              Upper = (rows |> Array.maxBy _.Window.Upper).Window.Upper }

    /// The observations.
    member _.Observations: ImmutableArray<Observation> = Immutable.freeze rows

    /// The covariates.
    member _.Covariates: ImmutableArray<Covariate> = Immutable.freeze covariates

    /// The sum of the weights.
    member val TotalWeight: float = rows |> Array.sumBy _.Weight

    /// The smallest interval that holds every window. Nothing outside it could have been seen.
    member internal _.Observable: Interval = observable.Value

    member internal _.Rows: Observation[] = rows
    member val internal Columns: float[][] = covariates |> Array.map (fun covariate -> Immutable.view covariate.Values)
    member val internal Names: string[] = covariates |> Array.map _.Name

    /// Each row's number in the user's own table, for messages.
    member internal _.RowNumbers: int[] = rowNumbers

/// Makes samples.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Sample =
    let private checkRow (index: int) (row: Observation) : unit =
        let value, window = row.Value, row.Window

        if not (window.Lower >= 0.0 && window.Lower < infinity) then
            Input.failAt index "Window.Lower" window.Lower "is not a finite number from 0 up"
        elif Double.IsNaN window.Upper || window.Upper <= window.Lower then
            Input.failAt index "Window.Upper" window.Upper $"is not above {Input.show window.Lower}, so the window is empty"
        elif not (value.Lower >= window.Lower && value.Lower < infinity) then
            Input.failAt index "Value.Lower" value.Lower $"is not a finite number from the window's {Input.show window.Lower} up"
        elif Double.IsNaN value.Upper || value.Upper < value.Lower then
            Input.failAt index "Value.Upper" value.Upper $"is not a number from the lower end, {Input.show value.Lower}, up"
        elif value.Upper > window.Upper then
            Input.failAt index "Value.Upper" value.Upper $"lies beyond the window, which ends at {Input.show window.Upper}"
        elif value.Upper = 0.0 then
            Input.failAt index "Value.Upper" 0.0 "has no finite density. Give an interval, such as 0 to 1"
        elif not (row.Weight > 0.0 && row.Weight < infinity) then
            Input.failAt index "Weight" row.Weight "is not positive and finite"

    let internal numbered
        (execution: Execution)
        (observations: ImmutableArray<Observation>)
        (covariates: ImmutableArray<Covariate>)
        (rowNumbers: int[])
        : Sample =
        if observations.IsDefaultOrEmpty then
            Input.fail "There are no observations."

        OrderedParallel.mapRuns execution 32768 observations.Length (fun first next ->
            for index in first .. next - 1 do
                checkRow index observations[index])
        |> ignore

        Predictors.checkCovariates observations.Length covariates
        Sample(Immutable.view observations, Immutable.view covariates, rowNumbers)

    /// Checks that 0 ≤ tl ≤ yl ≤ yu ≤ tu and tl &lt; tu in every row, that no value is an exact 0, and that all else is finite.
    let create (observations: seq<Observation>) (covariates: seq<Covariate>) : Sample =
        let rows = ImmutableArray.CreateRange observations

        numbered
            Execution.sequential
            rows
            (ImmutableArray.CreateRange covariates)
            (Array.init rows.Length (fun index -> index + 1))

    /// The given rows' covariates, with other observations.
    let internal select (indices: int[]) (rows: Observation[]) (sample: Sample) : Sample =
        let pick (name: string) (column: float[]) =
            let values = Array.zeroCreate<float> indices.Length

            for k in 0 .. indices.Length - 1 do
                values[k] <- column[indices[k]]

            { Name = name; Values = Immutable.freeze values }

        Sample(rows, Array.map2 pick sample.Names sample.Columns, indices |> Array.map (fun index -> sample.RowNumbers[index]))

    let private hashOf (sample: Sample) (index: int) : uint64 =
        let row = sample.Rows[index]

        let mutable hash =
            Distinct.mix
                (Distinct.mix (Distinct.mix (Distinct.mix 0UL row.Value.Lower) row.Value.Upper) row.Window.Lower)
                row.Window.Upper

        for column in sample.Columns do
            hash <- Distinct.mix hash column[index]

        hash

    let private areSame (sample: Sample) (first: int) (second: int) : bool =
        let rows, columns = sample.Rows, sample.Columns
        let mutable p = 0

        while p < columns.Length && columns[p][first] = columns[p][second] do
            p <- p + 1

        p = columns.Length
        && Interval.areSame rows[first].Value rows[second].Value
        && Interval.areSame rows[first].Window rows[second].Window

    /// Equal rows have one hash, so the rows of a part of the hashes show what share of all would merge.
    let private isNearlyDistinct (execution: Execution) (sample: Sample) : bool =
        let hashes =
            OrderedParallel.mapRuns execution 32768 sample.Rows.Length (fun first next ->
                [| for index in first .. next - 1 do
                       let hash = hashOf sample index

                       if hash >>> 58 = 0UL then
                           hash |])
            |> Array.concat

        10 * HashSet(hashes).Count > 9 * hashes.Length

    /// Rows that are equal in everything become one row, in the place of the first, with the sum of their weights.
    /// A large sample with few such rows stays as it is, since the copy would cost more than it saves.
    let internal merge (execution: Execution) (sample: Sample) : Sample =
        if sample.Rows.Length > 200_000 && isNearlyDistinct execution sample then
            sample
        else
            let codes, kept =
                Distinct.number sample.Rows.Length (hashOf sample) (areSame sample)

            let weights = Array.zeroCreate<float> kept.Length
            codes |> Array.iteri (fun index code -> weights[code] <- weights[code] + sample.Rows[index].Weight)

            if kept.Length = codes.Length then
                sample
            else
                select kept (kept |> Array.mapi (fun k row -> { sample.Rows[row] with Weight = weights[k] })) sample

    /// The sample without the covariates that its rows cannot tell from the others.
    let rec internal identifiable (sample: Sample) : Sample =
        match Collinearity.firstDependent sample.Names sample.Columns with
        | Some(p, _) -> identifiable (Sample(sample.Rows, Array.removeAt p (Immutable.view sample.Covariates), sample.RowNumbers))
        | None -> sample

    /// The sum of the rows' amounts in each group. Groups are numbered from 0.
    let internal totalsByGroup (sample: Sample) (groups: int[]) (amount: int -> float) : float[] =
        if groups.Length <> sample.Rows.Length || Array.min groups < 0 then
            Input.fail $"Each of the {sample.Rows.Length} rows needs a group number, from 0 up."

        let totals = Array.zeroCreate<float>(Array.max groups + 1)

        for i in 0 .. groups.Length - 1 do
            totals[groups[i]] <- totals[groups[i]] + amount i

        totals

    let internal weightsByGroup (sample: Sample) (groups: int[]) : float[] =
        totalsByGroup sample groups (fun i -> sample.Rows[i].Weight)

    /// One positive value that stands for an interval, where only its rough place matters.
    let internal representative (value: Interval) : float =
        if value.Upper < infinity then 0.5 * (value.Lower + value.Upper)
        elif value.Lower > 0.0 then 1.5 * value.Lower
        else 1.0
