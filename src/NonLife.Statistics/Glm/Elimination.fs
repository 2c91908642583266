/// Takes a random factor's levels out of the normal equations. Their block is diagonal, so 100,000 of them cost one sweep over the rows.
/// For a level, c is its rows' Xᵀ weights, d their total weight, and λ the ridge.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.Elimination

open System
open NonLife.Numerics

/// Visits each level with its rows' Xᵀ amounts, for each list of amounts, and sums what the visits add to totals of this length.
/// The first entry of such a vector is the intercept's, and so the sum of the amounts.
let private sweep
    (execution: Execution)
    (rows: GlmRows)
    (amounts: float[][])
    (length: int)
    (visit: int -> float[][] -> float[] -> unit)
    : float[] =
    let starts, coded = rows.LevelStarts, rows.Coded
    let levels = starts.Length - 1
    let runs = Math.Clamp(coded.Rows / max 16384 length, 1, 8)

    OrderedParallel.sum execution runs (fun run ->
        let totals = Array.zeroCreate<float> length
        let vectors = amounts |> Array.map (fun _ -> Array.zeroCreate<float> coded.Width)

        for level in run * levels / runs .. (run + 1) * levels / runs - 1 do
            for k in 0 .. amounts.Length - 1 do
                let vector, own = vectors[k], amounts[k]
                Array.Clear vector

                for row in starts[level] .. starts[level + 1] - 1 do
                    coded.AddRow(row, own[row], vector)

            visit level vectors totals

        totals)

/// Adds factor × left rightᵀ to the lower triangle of a square matrix that lies row by row from the offset.
let private addOuter (totals: float[]) (offset: int) (factor: float) (left: float[]) (right: float[]) : unit =
    for j in 0 .. left.Length - 1 do
        if left[j] <> 0.0 then
            Simd.addScaledAt totals (offset + j * left.Length) (factor * left[j]) right 0 (j + 1)

let private symmetric (width: int) (totals: float[]) (offset: int) : float[][] =
    Array.init width (fun j -> Array.init width (fun k -> totals[offset + max j k * width + min j k]))

let private plus (left: float[][]) (right: float[][]) : float[][] = Array.map2 (Array.map2 (+)) left right

/// The pass's first matrix and its gradient for the dense coefficients alone: less Σ c cᵀ / (d + λ), and less Σ c g / (d + λ),
/// where g is a level's own gradient.
let reduce (execution: Execution) (rows: GlmRows) (ridge: float) (point: GlmPoint) (pass: GlmPass) : float[][] * float[] =
    let width = rows.Coded.Width

    let totals =
        sweep execution rows [| pass.ByRow[1] |] (width * (width + 1)) (fun level vectors totals ->
            let c, first = vectors[0], rows.LevelStarts[level]
            let mutable gradient = -ridge * point.Eliminated[level]

            for row in first .. rows.LevelStarts[level + 1] - 1 do
                gradient <- gradient + pass.ByRow[0][row]

            Simd.addScaled totals (-gradient / (c[0] + ridge)) c 0 width
            addOuter totals width (-1.0 / (c[0] + ridge)) c c)

    plus pass.Matrices[0] (symmetric width totals width), Array.map2 (+) pass.Gradient totals[.. width - 1]

/// Newton's step in the levels that goes with one in the dense coefficients, and what the levels add to the Newton decrement.
let backSubstitute
    (execution: Execution)
    (rows: GlmRows)
    (ridge: float)
    (point: GlmPoint, pass: GlmPass)
    (denseStep: float[])
    : float[] * float =
    let step = Array.zeroCreate<float> point.Eliminated.Length

    let decrement =
        sweep execution rows [| pass.ByRow[1] |] 1 (fun level vectors totals ->
            let c = vectors[0]
            let mutable gradient = -ridge * point.Eliminated[level]

            for row in rows.LevelStarts[level] .. rows.LevelStarts[level + 1] - 1 do
                gradient <- gradient + pass.ByRow[0][row]

            step[level] <- (gradient - Simd.inner c denseStep) / (c[0] + ridge)
            totals[0] <- totals[0] + gradient * gradient / (c[0] + ridge))

    step, decrement[0]

/// The levels' effective number of parameters, given the inverse of the reduced information: Σ d / (d + λ) - λ kᵀ inverse k,
/// with k = c / (d + λ).
let effectiveLevels (execution: Execution) (rows: GlmRows) (ridge: float) (pass: GlmPass) (inverse: float[][]) : float =
    let width = rows.Coded.Width

    let totals =
        sweep execution rows [| pass.ByRow[1] |] (1 + width * width) (fun _ vectors totals ->
            let c = vectors[0]
            totals[0] <- totals[0] + c[0] / (c[0] + ridge)
            addOuter totals 1 (ridge / pown (c[0] + ridge) 2) c c)

    totals[0] - Array.sum (Array.map2 Simd.inner inverse (symmetric width totals 1))

/// Each level's entry on the diagonal of the inverse of the whole penalised information.
let levelVariances (execution: Execution) (rows: GlmRows) (ridge: float) (pass: GlmPass) (inverse: float[][]) : float[] =
    let variances = Array.zeroCreate<float>(rows.LevelStarts.Length - 1)

    sweep execution rows [| pass.ByRow[1] |] 1 (fun level vectors _ ->
        let c = vectors[0]
        let mutable form = 0.0

        for j in 0 .. c.Length - 1 do
            if c[j] <> 0.0 then
                form <- form + c[j] * Simd.inner inverse[j] c

        variances[level] <- (1.0 + form / (c[0] + ridge)) / (c[0] + ridge))
    |> ignore

    variances

/// The variance of the reduced gradient, from a pass with the information and the squared scores. Each level's own effect is
/// random too, and adds this prior variance to that of its gradient.
let scoreVariance (execution: Execution) (rows: GlmRows) (ridge: float) (prior: float) (pass: GlmPass) : float[][] =
    let width = rows.Coded.Width

    let totals =
        sweep execution rows pass.ByRow[1..] (width * width) (fun _ vectors totals ->
            let c, squares = vectors[0], vectors[1]
            let pivot = c[0] + ridge
            addOuter totals 0 (-1.0 / pivot) c squares
            addOuter totals 0 (-1.0 / pivot) squares c
            addOuter totals 0 ((squares[0] + prior) / (pivot * pivot)) c c)

    plus pass.Matrices[1] (symmetric width totals 0)
