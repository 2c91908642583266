/// The mixture's probability of a range of one's choice in each row: what IBNR, residuals and warnings are made of.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.RowProbabilities

open System
open NonLife.Numerics
open NonLife.Statistics

/// One table for each run of Layout.ChunkSize rows. It serves every mixture with this Box-Cox power.
let prepare (execution: Execution) (boxCox: float option) (sample: Sample) (range: Observation -> Interval) : RangeTable[] =
    let rows = sample.Rows

    OrderedParallel.map execution ((rows.Length - 1) / Layout.ChunkSize + 1) (fun k ->
        let first = k * Layout.ChunkSize

        let ranges =
            Array.init (min Layout.ChunkSize (rows.Length - first)) (fun i -> range rows[first + i])

        RangeTable.create boxCox ranges.Length (fun i -> ranges[i]))

/// For each prepared range, each row's log Σ π P(range), which is minus infinity for an empty one.
let logs (execution: Execution) (mixture: Mixture) (sample: Sample) (ranges: RangeTable[][]) : float[][] =
    let gate = Immutable.viewRows mixture.Gate

    let kernels =
        Immutable.view mixture.Experts
        |> Array.map (fun expert -> { Family = Kernels.ofFamily expert.Family; Values = Immutable.view expert.Parameters })

    let results =
        ranges |> Array.map (fun _ -> Array.zeroCreate<float> sample.Rows.Length)

    let fill (k: int) : unit =
        use scratch = new Scratch()
        let tables = ranges |> Array.map (fun range -> range[k])

        let values =
            tables
            |> Array.map (fun table -> kernels |> Array.map (fun kernel -> RangeTable.logProbabilities scratch kernel table))

        let buffers () = Block.buffers scratch kernels.Length

        let predictors, zeros, gathered, shares =
            buffers (), buffers (), buffers (), buffers ()

        let normaliser, totals = scratch.Take Block.Size, scratch.Take Block.Size

        Block.iterate tables[0].Index.Length (fun first count ->
            let row = k * Layout.ChunkSize + first
            Block.predict gate sample.Columns row count predictors
            Simd.softmax predictors zeros (Simd.padded count) shares normaliser

            for q in 0 .. tables.Length - 1 do
                for j in 0 .. kernels.Length - 1 do
                    RangeTable.gather tables[q] (values[q][j]) 0 first count gathered[j]

                Simd.softmax predictors gathered (Simd.padded count) shares totals

                for i in 0 .. count - 1 do
                    results[q][row + i] <-
                        if totals[i] > 0.5 * Kernels.LogZero then Math.Min(0.0, totals[i] - normaliser[i]) else -infinity)

    OrderedParallel.map execution ranges[0].Length fill |> ignore
    results

/// Like logs, for ranges that are used once.
let ofRanges (execution: Execution) (mixture: Mixture) (sample: Sample) (ranges: (Observation -> Interval)[]) : float[][] =
    Mixture.check sample.Columns.Length mixture
    logs execution mixture sample (Array.map (prepare execution mixture.BoxCox sample) ranges)

/// Raises for the first row that the mixture could never have shown.
let checkWindows (sample: Sample) (logWindows: float[]) : unit =
    match Array.tryFindIndex Double.IsNegativeInfinity logWindows with
    | Some i ->
        NonLife.Input.failAt
            (sample.RowNumbers[i] - 1)
            "Window.Upper"
            sample.Rows[i].Window.Upper
            "ends a window that the model rules out"
    | None -> ()
