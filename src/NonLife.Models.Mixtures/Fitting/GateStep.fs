/// The CM-step of the gate: a weighted multinomial logistic regression, (4.17) of Fung, Badescu and Lin.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.GateStep

open System
open NonLife.Numerics

/// Σ n π x, then Σ n log Σ exp(predictor), then if asked the lower triangle of the information, for n = weight (1 + k).
let private ofChunk (problem: Problem) (gate: float[]) (withInformation: bool) (chunk: Chunk) (complete: float[]) : float[] =
    use scratch = new Scratch()
    let experts, size, width = problem.Families.Length, gate.Length, problem.Width
    let rows = Coordinates.gateRows problem gate

    let predictors, zeros, shares =
        Block.buffers scratch experts, Block.buffers scratch experts, Block.buffers scratch experts

    let normaliser, expected, pair, scaled =
        scratch.Take Block.Size, scratch.Take Block.Size, scratch.Take Block.Size, scratch.Take Block.Size

    let totals =
        Array.zeroCreate<float>(size + 1 + if withInformation then size * (size + 1) / 2 else 0)

    let sums = Array.zeroCreate<float> width

    // The information's block for experts j and l is Σ n π_j (δ_jl - π_l) x x', and is itself symmetric.
    let addBlock (j: int) (l: int) (first: int) (count: int) =
        Span(pair, 0, count).Fill(if j = l then 1.0 else 0.0)
        Simd.addScaled pair -1.0 shares[l] 0 count
        Simd.multiply pair pair expected 0 count

        for p in 0 .. width - 1 do
            if p > 0 then
                Simd.multiply scaled pair chunk.Columns[p - 1] first count

            Array.Clear sums
            Block.project (if p = 0 then pair else scaled) chunk.Columns[.. p - 1] first count sums 0

            for q in 0..p do
                let add (a: int) (b: int) =
                    totals[size + 1 + a * (a + 1) / 2 + b] <- totals[size + 1 + a * (a + 1) / 2 + b] + sums[q]

                add (j * width + p) (l * width + q)

                if l < j && q < p then
                    add (j * width + q) (l * width + p)

    Block.iterate complete.Length (fun first count ->
        Block.predict rows chunk.Columns first count predictors
        Simd.softmax predictors zeros count shares normaliser
        totals[size] <- totals[size] + Simd.dot normaliser 0 complete first count

        for j in 0 .. experts - 2 do
            Simd.multiply expected shares[j] complete first count
            Block.project expected chunk.Columns first count totals (j * width)

            if withInformation then
                for l in 0..j do
                    addBlock j l first count)

    totals

/// The gate's part of Q with its gradient, and if asked the lower triangle of its information.
let evaluate (execution: Execution) (expectation: Expectation) (withInformation: bool) (gate: float[]) : Probe * float[] =
    let problem, chunks = expectation.Problem, expectation.Problem.Layout.Chunks

    let totals =
        OrderedParallel.sum execution chunks.Length (fun k ->
            ofChunk problem gate withInformation chunks[k] expectation.Chunks[k].Complete)

    let prior, pull = Coordinates.gatePrior problem gate

    { Point = gate
      Value = Simd.inner gate expectation.Responses - totals[gate.Length] + prior
      Gradient = pull |> Array.mapi (fun a slope -> expectation.Responses[a] - totals[a] + slope) },
    totals[gate.Length + 1 ..]

/// A Newton step on all of α at once. The plain step of (4.19) can diverge, so it is halved until Q does not fall.
let private newton (execution: Execution) (expectation: Expectation) (gate: float[]) : float[] option =
    let current, triangle = evaluate execution expectation true gate
    let information = Curvature.ofTriangle gate.Length triangle
    Coordinates.addGatePrecision expectation.Problem information
    let largest = information |> Array.mapi (fun a row -> row[a]) |> Array.max

    let direction =
        Curvature.apply (Curvature.inverse (1e-14 * largest + 1e-12) information) current.Gradient

    let rec halve (length: float) : float[] option =
        let trial, _ =
            evaluate execution expectation false (Array.map2 (fun x d -> x + length * d) gate direction)

        // Q is concave, so it has risen wherever it still slopes upward, though rounding may hide the gain.
        if trial.Value > current.Value || Simd.inner trial.Gradient direction >= 0.0 then Some trial.Point
        elif length < 1e-6 then None
        else halve (0.5 * length)

    match direction |> Array.map abs |> Array.max with
    | move when move > 1e-13 && move < infinity -> halve (min 1.0 (10.0 / move))
    | _ -> None

/// The gate after at most so many Newton steps.
let maximise (execution: Execution) (steps: int) (expectation: Expectation) : float[] =
    let rec repeat (gate: float[]) (left: int) : float[] =
        match (if left > 0 && gate.Length > 0 then newton execution expectation gate else None) with
        | Some next -> repeat next (left - 1)
        | None -> gate

    repeat expectation.Point[.. expectation.Problem.GateSize - 1] steps
