/// The CM-step of the gate: a weighted multinomial logistic regression, (4.17) of Fung, Badescu and Lin.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.GateStep

open System
open NonLife.Numerics
open NonLife.Statistics

/// The gate's part of Q with its gradient, and if asked its information. Each row counts n = weight (1 + k) times.
let evaluate (execution: Execution) (expectation: Expectation) (withInformation: bool) (gate: float[]) : Evaluation * float[][] =
    let objective, components =
        expectation.Objective, expectation.Objective.Problem.Components

    let predictors =
        LinearPredictors(Array.create (components - 1) objective.Problem.Data.Gate)

    let coefficients, crosses =
        predictors.ToSlots gate, (if withInformation then predictors.CrossLength else 0)

    let length = Array.last predictors.FirstSlots + 1

    // After any cross totals come Σ n π x, and last Σ n log Σ exp(predictor).
    let add (k: int) (totals: float[]) =
        use scratch = new Scratch()

        let rows, complete =
            Array.create components objective.Chunks[k].Gate, expectation.Chunks[k].Complete

        let buffers (count: int) =
            scratch.Buffers(count, Layout.BlockSize)

        let linear, zeros, shares, spare =
            buffers components, buffers components, buffers components, buffers 2

        let normaliser, expected, pair =
            scratch.Take Layout.BlockSize, scratch.Take Layout.BlockSize, scratch.Take Layout.BlockSize

        Layout.inBlocks complete.Length (fun first count ->
            coefficients |> Array.iteri (fun j ofGate -> rows[j].Predict(ofGate, first, count, linear[j]))
            Simd.softmax linear zeros count shares normaliser
            totals[totals.Length - 1] <- totals[totals.Length - 1] + Simd.dot normaliser 0 complete first count

            for j in 0 .. components - 2 do
                Simd.multiply expected shares[j] complete first count
                rows[j].Project(expected, first, count, totals, crosses + predictors.FirstSlots[j])

                // The information's block for components j and l is Σ n π_j (δ_jl - π_l) x x'.
                for l in 0 .. (if withInformation then j else -1) do
                    Simd.writeLine pair (if j = l then 1.0 else 0.0) -1.0 shares[l] 0 count
                    Simd.multiply pair pair expected 0 count
                    predictors.AddCross(rows, j, l, pair, first, count, totals, spare))

    let totals =
        if withInformation then
            predictors.SumCrosses(execution, objective.Problem.Data.Rows, objective.Chunks.Length, length, add)
        else
            OrderedParallel.sum execution objective.Chunks.Length (fun k ->
                let sums = Array.zeroCreate length in
                add k sums
                sums)

    let logPrior, priorGradient = objective.Penalty.OfGate gate

    { Point = gate
      Value = Simd.inner gate expectation.Totals - Array.last totals + logPrior
      Gradient =
        predictors.Gradient(totals, crosses)
        |> Array.mapi (fun a expected -> expectation.Totals[a] - expected + priorGradient[a]) },
    (if withInformation then predictors.Information totals else [||])

/// A Newton step on all of α at once. The plain step of (4.19) can diverge, so it is halved until Q does not fall.
let private newton (execution: Execution) (expectation: Expectation) (gate: float[]) : float[] option =
    let current, information = evaluate execution expectation true gate
    expectation.Objective.Penalty.AddGatePrecision information
    let largest = information |> Array.mapi (fun a row -> row[a]) |> Array.max

    let direction =
        Curvature.solve (1e-14 * largest + 1e-12) information current.Gradient

    let rec halve (length: float) : float[] option =
        let trial, _ =
            evaluate execution expectation false (Array.map2 (fun x d -> x + length * d) gate direction)

        // Q is concave, so it has risen wherever it still slopes upward, though rounding may hide the gain.
        if trial.Value > current.Value || Simd.inner trial.Gradient direction >= 0.0 then Some trial.Point
        elif length < 1e-6 then None
        else halve (0.5 * length)

    match direction |> Array.map abs |> Array.max with
    | move when move > 1e-13 && move < Double.PositiveInfinity -> halve (min 1.0 (10.0 / move))
    | _ -> None

/// The gate after at most so many Newton steps.
let maximise (execution: Execution) (steps: int) (expectation: Expectation) : float[] =
    let rec repeat (gate: float[]) (left: int) : float[] =
        match (if left > 0 && gate.Length > 0 then newton execution expectation gate else None) with
        | Some next -> repeat next (left - 1)
        | None -> gate

    repeat expectation.Point[.. expectation.Objective.Problem.GateSize - 1] steps
