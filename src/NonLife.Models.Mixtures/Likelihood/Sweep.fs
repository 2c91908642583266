namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics

/// Rows are worked in blocks that stay in the first-level cache.
[<RequireQualifiedAccess>]
module internal Block =
    [<Literal>]
    let Size = 256

    let iterate (rows: int) (visit: int -> int -> unit) : unit =
        for first in 0..Size .. rows - 1 do
            visit first (min Size (rows - first))

    let buffers (scratch: Scratch) (count: int) : float[][] =
        Array.init count (fun _ -> scratch.Zeros Size)

    /// Writes each gate row's linear predictor for a block of the columns.
    let predict (gate: float[][]) (columns: float[][]) (first: int) (count: int) (predictors: float[][]) : unit =
        for j in 0 .. gate.Length - 1 do
            Span(predictors[j], 0, count).Fill(gate[j][0])

            for p in 0 .. columns.Length - 1 do
                Simd.addScaled predictors[j] (gate[j][p + 1]) columns[p] first count

    /// Adds a block's amounts, summed against the intercept and each column, to the totals from the offset.
    let project (amounts: float[]) (columns: float[][]) (first: int) (count: int) (totals: float[]) (offset: int) : unit =
        totals[offset] <- totals[offset] + Simd.sum amounts count

        for p in 0 .. columns.Length - 1 do
            totals[offset + 1 + p] <- totals[offset + 1 + p] + Simd.dot amounts 0 columns[p] first count

/// Walks a chunk at one point of a problem. After Load, its buffers describe that block's rows.
/// The gate's normaliser cancels in (4.1), so it is never computed.
[<Sealed>]
type internal Sweep(scratch: Scratch, problem: Problem, point: float[], chunk: Chunk) =
    let gate = Coordinates.gateRows problem point
    let kernels = Coordinates.kernels problem point
    let buffers () = Block.buffers scratch kernels.Length

    let windowTails =
        kernels |> Array.map (fun kernel -> RangeTable.tails scratch kernel chunk.Windows)

    let windows =
        Array.map2 (fun kernel -> RangeTable.inside scratch kernel chunk.Windows) kernels windowTails

    let values =
        match chunk.Values with
        | ChunkValues.Exact _ -> kernels |> Array.map (fun kernel -> scratch.Take(kernel.Runs * Block.Size))
        | ChunkValues.Censored table -> kernels |> Array.map (fun kernel -> RangeTable.logProbabilities scratch kernel table)

    let gathered = buffers ()

    member _.Kernels: Kernel[] = kernels

    /// For each expert, log W of each distinct window and its derivatives.
    member _.Windows: float[][] = windows

    /// For each expert, log A and its derivatives: of each distinct range, or of each row of the block if the chunk is exact.
    member _.Values: float[][] = values

    /// For each expert, log (1 - W) of each distinct window and its derivatives.
    member _.Outside() : float[][] =
        Array.map2 (fun kernel -> RangeTable.outside scratch kernel chunk.Windows) kernels windowTails

    member val Predictors: float[][] = buffers ()

    /// z of (4.9): each expert's share of the value's likelihood.
    member val Posterior: float[][] = buffers ()

    /// v: each expert's share of the window's probability.
    member val Visible: float[][] = buffers ()

    /// log Σ exp(predictor) A.
    member val LogValue: float[] = scratch.Take Block.Size

    /// log Σ exp(predictor) W.
    member val LogWindow: float[] = scratch.Take Block.Size

    member sweep.Load(first: int, count: int) : unit =
        Block.predict gate chunk.Columns first count sweep.Predictors

        match chunk.Values with
        | ChunkValues.Exact points ->
            for j in 0 .. kernels.Length - 1 do
                let y = ReadOnlySpan(points.Y, first, count)
                let logY = ReadOnlySpan(points.LogY, first, count)
                kernels[j].Family.LogDensities(kernels[j].Values, y, logY, Span(values[j], 0, kernels[j].Runs * count))

            Simd.softmax sweep.Predictors values count sweep.Posterior sweep.LogValue
        | ChunkValues.Censored table ->
            for j in 0 .. kernels.Length - 1 do
                RangeTable.gather table values[j] 0 first count gathered[j]

            Simd.softmax sweep.Predictors gathered count sweep.Posterior sweep.LogValue

        for j in 0 .. kernels.Length - 1 do
            RangeTable.gather chunk.Windows windows[j] 0 first count gathered[j]

        Simd.softmax sweep.Predictors gathered count sweep.Visible sweep.LogWindow

    /// Writes the block's derivative of log A for expert j, in the coordinate of the run.
    member _.ValueSlopes(j: int, run: int, first: int, count: int, target: float[]) : unit =
        match chunk.Values with
        | ChunkValues.Exact _ -> Array.Copy(values[j], run * count, target, 0, count)
        | ChunkValues.Censored table -> RangeTable.gather table values[j] (run * table.Count) first count target

    /// Writes the block's derivative of log W for expert j, in the coordinate of the run.
    member _.WindowSlopes(j: int, run: int, first: int, count: int, target: float[]) : unit =
        RangeTable.gather chunk.Windows windows[j] (run * chunk.Windows.Count) first count target
