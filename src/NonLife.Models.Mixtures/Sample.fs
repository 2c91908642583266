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

    /// No value at all. Only the engine takes it.
    let internal empty: Interval = { Lower = 1.0; Upper = 0.0 }

    /// The values above the lower end and up to the upper one, written as for Distribution.logLikelihood.
    let internal halfOpen (support: Support) (range: Interval) : Interval =
        if support = Support.Counts then { Lower = floor range.Lower + 1.0; Upper = floor range.Upper }
        elif range.IsExact then empty
        elif support = Support.Positive then range
        else { range with Lower = max range.Lower 1e-300 }

    /// The record's own equality is a call, which loops over all rows feel.
    let inline internal areSame (first: Interval) (second: Interval) : bool =
        first.Lower = second.Lower && first.Upper = second.Upper

    /// Whether a censored value reaches past its truncation interval.
    let internal leaves (window: Interval) (value: Interval) : bool =
        not value.IsExact && (value.Lower < window.Lower || value.Upper > window.Upper)

    /// A row was seen, so its value lies in the part of its interval that the truncation interval holds.
    let internal cutTo (window: Interval) (value: Interval) : Interval =
        if leaves window value then
            { Lower = max value.Lower window.Lower; Upper = min value.Upper window.Upper }
        else
            value

    /// What keeps a value and its window from being a row. A range of counts holds both its ends, so touching the window is enough.
    let internal faultOf (prefix: string) (isCount: bool) (value: Interval) (window: Interval) : ValueFault option =
        let inline fault (field: string) = Input.fault (prefix + field)
        let touches = isCount || value.IsExact

        let remedy =
            ", so it could not have been seen. Check the value and the truncation point"

        if not (window.Lower >= 0.0 && window.Lower < infinity) then
            fault "Window.Lower" window.Lower "is not a finite number from 0 up" ""
        elif not (window.Upper > window.Lower) then
            fault
                "Window.Upper"
                window.Upper
                "is not above the window's lower end"
                $", {Input.show window.Lower}, so the window is empty"
        elif not (value.Lower >= 0.0 && value.Lower < infinity) then
            fault "Value.Lower" value.Lower "is not a finite number from 0 up" ""
        elif not (value.Upper >= value.Lower) then
            fault "Value.Upper" value.Upper "is not a number from the lower end up" $", which is {Input.show value.Lower}"
        elif value.Upper < window.Lower || (value.Upper = window.Lower && not touches) then
            fault "Value.Lower" value.Lower "lies under its truncation point" $", {Input.show window.Lower}{remedy}"
        elif value.Lower > window.Upper || (value.Lower = window.Upper && not touches) then
            fault "Value.Upper" value.Upper "lies beyond its window" $", which ends at {Input.show window.Upper}{remedy}"
        else
            None

/// One row of censored and truncated data.
[<Struct>]
type Observation =
    {
        /// Where the value is known to lie: (yl, yu] of Fung, Badescu and Lin.
        Value: Interval
        /// Where it had to lie to be observed at all: (tl, tu].
        Window: Interval
        /// How many identical rows this one stands for. At 0 it adds nothing to a fit.
        Weight: float
    }

/// Checked observations with their covariates. Sample.create makes one.
[<Sealed>]
type Sample internal (rows: Observation[], design: DesignMatrix, rowNumbers: int[]) =
    let scaling = lazy (Scaling(design, CovariateUnit.StandardDeviation))

    let observable =
        lazy
            { Lower = (rows |> Array.minBy _.Window.Lower).Window.Lower
              Upper = (rows |> Array.maxBy _.Window.Upper).Window.Upper }

    /// The observations.
    member _.Observations: ImmutableArray<Observation> = Immutable.freeze rows

    /// The covariates that choose among the components.
    member _.Design: DesignMatrix = design

    /// The same with every column written out.
    member _.Covariates: ImmutableArray<Covariate> = design.ToCovariates()

    /// The sum of the weights.
    member val TotalWeight: float = rows |> Array.sumBy _.Weight

    /// The smallest interval that holds every window. Nothing outside it could have been seen.
    member internal _.Observable: Interval = observable.Value

    member internal _.Rows: Observation[] = rows
    member internal _.Scaling: Scaling = scaling.Value

    /// Each row's number in the user's own table, for messages.
    member internal _.RowNumbers: int[] = rowNumbers

/// Makes samples: censored and truncated values, with their weights and covariates.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Sample =
    let private faultOf (row: Observation) : ValueFault option =
        match Interval.faultOf "" false row.Value row.Window with
        | None when row.Value.Upper = 0.0 ->
            Input.fault "Value.Upper" 0.0 "has no finite density" ". Give an interval, such as 0 to 1"
            |> Option.map Input.meaningful
        | None when not (row.Weight >= 0.0 && row.Weight < infinity) ->
            Input.fault "Weight" row.Weight "is not a finite weight from 0 up" ""
        | found -> found

    let internal numbered
        (execution: Execution)
        (observations: ImmutableArray<Observation>)
        (design: DesignMatrix)
        (rowNumbers: int[])
        : Sample =
        if observations.IsDefaultOrEmpty then
            Input.fail "There are no observations."

        let rows = Immutable.view observations

        let arePlain =
            OrderedParallel.mapRuns execution 32768 rows.Length (fun first next ->
                let mutable index = first

                while index < next && (faultOf rows[index]).IsNone && not (Interval.leaves rows[index].Window rows[index].Value) do
                    index <- index + 1

                index = next)

        let cut =
            if Array.forall id arePlain then
                rows
            else
                Input.checkRows rows.Length (fun index -> faultOf rows[index])
                rows |> Array.map (fun row -> { row with Value = Interval.cutTo row.Window row.Value })

        if design.Rows <> rows.Length then
            Input.fail $"The design matrix has {design.Rows} rows for {rows.Length} observations."

        if not (rows |> Array.exists (fun row -> row.Weight > 0.0)) then
            Input.fail "Every observation has a weight of 0."

        Sample(cut, design, rowNumbers)

    /// Cuts each censored value to its window. Then checks that 0 ≤ tl ≤ yl ≤ yu ≤ tu and tl &lt; tu in every row, that no value is
    /// an exact 0, and that all else is finite.
    let ofDesign (observations: seq<Observation>) (design: DesignMatrix) : Sample =
        let rows = ImmutableArray.CreateRange observations
        numbered Execution.sequential rows design (Array.init rows.Length (fun index -> index + 1))

    /// The same from columns of numbers.
    let create (observations: seq<Observation>) (covariates: seq<Covariate>) : Sample =
        let rows = Array.ofSeq observations
        ofDesign rows (DesignMatrix.Of(rows.Length, (if rows.Length = 0 then Seq.empty else covariates)))

    /// The given rows' covariates, with other observations.
    let internal select (indices: int[]) (rows: Observation[]) (sample: Sample) : Sample =
        Sample(rows, sample.Design.Select indices, indices |> Array.map (fun index -> sample.RowNumbers[index]))

    /// The observations with their ranges written as for Distribution.logLikelihood.
    let internal rowsFor (support: Support) (sample: Sample) : Observation[] =
        sample.Rows
        |> Array.map (fun row ->


            { row with
                Value = if row.Value.IsExact then row.Value else Interval.halfOpen support row.Value
                Window = Interval.halfOpen support row.Window })

    /// The sample without its rows of weight 0.
    let internal weighted (sample: Sample) : Sample =
        if sample.Rows |> Array.forall (fun row -> row.Weight > 0.0) then
            sample
        else
            let kept =
                [| 0 .. sample.Rows.Length - 1 |] |> Array.filter (fun index -> sample.Rows[index].Weight > 0.0)

            select kept (Array.map (Array.get sample.Rows) kept) sample

    let private hashOf (sample: Sample) (columns: float[][]) (index: int) : uint64 =
        let row = sample.Rows[index]

        let mutable hash =
            Distinct.mix
                (Distinct.mix (Distinct.mix (Distinct.mix 0UL row.Value.Lower) row.Value.Upper) row.Window.Lower)
                row.Window.Upper

        for column in columns do
            hash <- Distinct.mix hash column[index]

        hash

    let private areSame (sample: Sample) (columns: float[][]) (first: int) (second: int) : bool =
        let rows = sample.Rows
        let mutable p = 0

        while p < columns.Length && columns[p][first] = columns[p][second] do
            p <- p + 1

        p = columns.Length
        && Interval.areSame rows[first].Value rows[second].Value
        && Interval.areSame rows[first].Window rows[second].Window

    /// Equal rows have one hash, so the rows of a part of the hashes show what share of all would merge.
    let private isNearlyDistinct (execution: Execution) (sample: Sample) (columns: float[][]) : bool =
        let hashes =
            OrderedParallel.mapRuns execution 32768 sample.Rows.Length (fun first next ->
                [| for index in first .. next - 1 do
                       let hash = hashOf sample columns index

                       if hash >>> 58 = 0UL then
                           hash |])
            |> Array.concat

        10 * HashSet(hashes).Count > 9 * hashes.Length

    /// Rows that are equal in everything become one row, in the place of the first, with the sum of their weights.
    /// A large sample with few such rows stays as it is, since the copy would cost more than it saves.
    let internal merge (execution: Execution) (sample: Sample) : Sample =
        let columns = sample.Design.Signature()

        if sample.Rows.Length > 200_000 && isNearlyDistinct execution sample columns then
            sample
        else
            let codes, kept =
                Distinct.number sample.Rows.Length (hashOf sample columns) (areSame sample columns)

            let weights = Array.zeroCreate<float> kept.Length
            codes |> Array.iteri (fun index code -> weights[code] <- weights[code] + sample.Rows[index].Weight)

            if kept.Length = codes.Length then
                sample
            else
                select kept (kept |> Array.mapi (fun k row -> { sample.Rows[row] with Weight = weights[k] })) sample

    /// The sample without the covariates that its rows cannot tell from the others.
    let rec internal identifiable (sample: Sample) : Sample =
        match Collinearity.firstDependent sample.Design with
        | Some(p, _) -> identifiable (Sample(sample.Rows, sample.Design.Without p, sample.RowNumbers))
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
