/// The mixture's probability of ranges of one's choice in each row: what IBNR, residuals and warnings are made of.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.RowProbabilities

open System
open NonLife.Numerics
open NonLife.Statistics

let private chunkCount (data: Dataset) : int = (data.Rows - 1) / Layout.ChunkSize + 1

let private rowsOf (data: Dataset) (chunk: int) : int[] =
    Simd.paddedRange (chunk * Layout.ChunkSize) (min Layout.ChunkSize (data.Rows - chunk * Layout.ChunkSize))

/// For each run of Layout.ChunkSize rows, each response's ranges, from a function of response and row. They serve every mixture.
let prepare (execution: Execution) (data: Dataset) (rangeOf: int -> int -> Interval) : Ranges[][] =
    OrderedParallel.map execution (chunkCount data) (fun k ->
        data.Responses |> Array.mapi (fun r _ -> Layout.ranges data r (rowsOf data k) (rangeOf r)))

/// For each prepared choice of ranges, each row's log Σ π Π P(range), which is minus infinity if a range is empty.
let logs (execution: Execution) (data: Dataset) (mixture: JointMixture) (choices: Ranges[][][]) : float[][] =
    let problem, point = Problem.Of(data, mixture)

    let coefficients, results =
        problem.Coefficients point, choices |> Array.map (fun _ -> Array.zeroCreate<float> data.Rows)

    let fill (k: int) : unit =
        use scratch = new Scratch()
        let rows = rowsOf data k

        let predictors =
            BlockPredictors(scratch, problem, coefficients, data.Gate.Rows rows, data.Experts.Rows rows)

        let sumOf (ranges: Ranges[]) =
            MixtureSum(scratch, problem, predictors, ranges, false)

        let normaliser, sums =
            sumOf (Array.create data.Responses.Length Ranges.Everything), choices |> Array.map (fun choice -> sumOf choice[k])

        Layout.inBlocks rows.Length (fun first count ->
            use pool = new Scratch()
            predictors.Load(first, count)
            normaliser.Load(pool, first, count)

            for q in 0 .. sums.Length - 1 do
                sums[q].Load(pool, first, count)

                let totals, whole, target, start =
                    sums[q].Log, normaliser.Log, results[q], rows[first]

                for i in 0 .. min count (data.Rows - start) - 1 do
                    target[start + i] <-
                        if totals[i] > 1e-50 * Kernels.LogZero then Math.Min(0.0, totals[i] - whole[i]) else -infinity)

    OrderedParallel.map execution (chunkCount data) fill |> ignore
    results

/// Each response's truncation intervals.
let windows (data: Dataset) (response: int) (row: int) : Interval =
    data.Responses[response].Rows[row].Window

/// For the simplest case, a function from a checked mixture to the logs of these intervals of each row, which are open below.
let forSample
    (execution: Execution)
    (support: Support)
    (sample: Sample)
    (ranges: (Observation -> Interval)[])
    : Execution -> Mixture -> float[][] =
    let data, rows = Dataset.OfSample(sample, support), sample.Rows

    let choices =
        ranges
        |> Array.map (fun range -> prepare execution data (fun _ row -> Interval.halfOpen support (range rows[row])))

    fun inner mixture -> logs inner data (JointMixture.ofMixture mixture) choices

/// The same for intervals that are used once.
let ofRanges (execution: Execution) (mixture: Mixture) (sample: Sample) (ranges: (Observation -> Interval)[]) : float[][] =
    Mixture.check sample.Design.Columns mixture
    forSample execution (Mixture.support mixture) sample ranges execution mixture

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
