/// A policy's total S when claim sizes vary, on an even grid from 0.
///
/// Write ψ = 1 - E[z^X] for a loss X in steps. A risk with the count N and claims of transform f has ψ = (1 - f) Σ P(N > n) fⁿ, and
/// two independent losses add up to ψ₁ + ψ₂ - ψ₁ψ₂. The risks are independent at each node of the factors. So the total is the sum of
/// the risks' own ψ, which needs no nodes and keeps the mean exact, less the mean over the nodes of the overlap ψ₁ψ₂.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.CompoundTotal

open System
open NonLife.Numerics
open NonLife.Statistics

/// A series over the counts ends where the rest is under this share of the expected count.
[<Literal>]
let private Negligible = 1e-11

/// The nodes are taken in runs, whose tables hold about this many numbers for each risk.
[<Literal>]
let private TableSize = 1_048_576

[<Literal>]
let private MostNodesInRun = 128

/// What one risk adds to the total, on a grid.
[<NoComparison; NoEquality>]
type Part =
    /// A count, with 1 - f of its claims.
    | Claims of Spectrum
    /// An amount, with the cost of each of its units.
    | Amount of float

/// For each vector of points, how many terms of the series count.
let private termCounts (steps: int) (passed: float[]) (claim: Spectrum) : int[] =
    let rests = Array.scanBack (+) passed 0.0

    Array.init (claim.Real.Length / Lanes.Count) (fun block ->
        let real, imaginary =
            Lanes.One - Lanes(claim.Real, block * Lanes.Count), Lanes(claim.Imaginary, block * Lanes.Count)

        let squares = real * real + imaginary * imaginary
        let mutable largest = 0.0

        // The lanes past the last point are padding.
        for lane in 0 .. min (Lanes.Count - 1) (steps - block * Lanes.Count) do
            largest <- max largest squares[lane]

        let modulus = sqrt largest
        let mutable power = 1.0
        let mutable terms = 0

        while power * rests[terms] > Negligible * rests[0] do
            power <- power * modulus
            terms <- terms + 1

        terms)

/// Writes (1 - f) fⁿ for the first n at a vector of points, the real and the imaginary part in turn.
let private writePowers (claim: Spectrum) (at: int) (terms: int) (powers: float[]) : unit =
    let target = Simd.vectors powers 0 (2 * terms * Lanes.Count)
    let mutable real = Lanes(claim.Real, at)
    let mutable imaginary = Lanes(claim.Imaginary, at)
    let ofReal, ofImaginary = Lanes.One - real, -imaginary

    for n in 0 .. terms - 1 do
        target[2 * n] <- real
        target[2 * n + 1] <- imaginary
        let next = real * ofReal - imaginary * ofImaginary
        imaginary <- Simd.fused real ofImaginary (imaginary * ofReal)
        real <- next

/// Writes each node's ψ at a vector of points, from the powers and the node's row of P(N > n). Four nodes share each load.
let private writeSeries (powers: float[]) (terms: int) (table: float[]) (stride: int) (nodes: int) (result: float[]) : unit =
    let source = Simd.vectors powers 0 (2 * terms * Lanes.Count)
    let target = Simd.vectors result 0 (2 * nodes * Lanes.Count)

    for node in 0..4 .. nodes - 1 do
        let first = ReadOnlySpan(table, node * stride, terms)
        let second = ReadOnlySpan(table, (node + 1) * stride, terms)
        let third = ReadOnlySpan(table, (node + 2) * stride, terms)
        let fourth = ReadOnlySpan(table, (node + 3) * stride, terms)
        let mutable real1 = Lanes.Zero
        let mutable real2 = Lanes.Zero
        let mutable real3 = Lanes.Zero
        let mutable real4 = Lanes.Zero
        let mutable imaginary1 = Lanes.Zero
        let mutable imaginary2 = Lanes.Zero
        let mutable imaginary3 = Lanes.Zero
        let mutable imaginary4 = Lanes.Zero

        for n in 0 .. first.Length - 1 do
            let real = source[2 * n]
            let imaginary = source[2 * n + 1]
            real1 <- Simd.fused real (Simd.all first[n]) real1
            imaginary1 <- Simd.fused imaginary (Simd.all first[n]) imaginary1
            real2 <- Simd.fused real (Simd.all second[n]) real2
            imaginary2 <- Simd.fused imaginary (Simd.all second[n]) imaginary2
            real3 <- Simd.fused real (Simd.all third[n]) real3
            imaginary3 <- Simd.fused imaginary (Simd.all third[n]) imaginary3
            real4 <- Simd.fused real (Simd.all fourth[n]) real4
            imaginary4 <- Simd.fused imaginary (Simd.all fourth[n]) imaginary4

        target[2 * node] <- real1
        target[2 * node + 1] <- imaginary1
        target[2 * node + 2] <- real2
        target[2 * node + 3] <- imaginary2
        target[2 * node + 4] <- real3
        target[2 * node + 5] <- imaginary3
        target[2 * node + 6] <- real4
        target[2 * node + 7] <- imaginary4

/// Adds one more risk to each node's sum of ψ so far, and takes the weighted overlap off the total at this vector of points.
let private join (weights: ReadOnlySpan<float>) (added: float[]) (sums: float[]) (total: Spectrum) (at: int) : unit =
    let risk = Simd.vectors added 0 (2 * weights.Length * Lanes.Count)
    let sofar = Simd.vectors sums 0 (2 * weights.Length * Lanes.Count)
    let mutable overlapReal = Lanes.Zero
    let mutable overlapImaginary = Lanes.Zero

    for node in 0 .. weights.Length - 1 do
        let a = sofar[2 * node]
        let b = sofar[2 * node + 1]
        let c = risk[2 * node]
        let d = risk[2 * node + 1]
        let real = a * c - b * d
        let imaginary = Simd.fused a d (b * c)
        sofar[2 * node] <- a + c - real
        sofar[2 * node + 1] <- b + d - imaginary
        overlapReal <- Simd.fused real (Simd.all weights[node]) overlapReal
        overlapImaginary <- Simd.fused imaginary (Simd.all weights[node]) overlapImaginary

    (Lanes(total.Real, at) - overlapReal).CopyTo(total.Real, at)
    (Lanes(total.Imaginary, at) - overlapImaginary).CopyTo(total.Imaginary, at)

/// One risk's ψ on a grid, under any probabilities of climbing its ladder's steps.
[<NoComparison; NoEquality>]
type private Source =
    {
        Risk: int
        Ladder: Ladder
        /// How many of the ladder's steps count.
        Rungs: int
        /// From a table with a padded row of those probabilities for each of so many nodes, to a writer of their ψ at a vector of points.
        Prepare: Scratch -> float[] -> int -> Action<int, float[]>
    }

let private sourceOf (transform: DampedTransform) (step: float) (risk: int, ladder: Ladder, part: Part) : Source =
    match part with
    | Claims claim ->
        let terms = termCounts transform.Steps ladder.Passed claim
        let rungs = Array.max terms

        let prepare (scratch: Scratch) (table: float[]) (nodes: int) =
            let powers = scratch.Take(2 * rungs * Lanes.Count)

            Action<int, float[]>(fun at result ->
                writePowers claim at terms[at / Lanes.Count] powers
                writeSeries powers terms[at / Lanes.Count] table (Simd.padded rungs) nodes result)

        { Risk = risk; Ladder = ladder; Rungs = rungs; Prepare = prepare }
    | Amount cost ->
        let values, rungs = ladder.Values |> Array.map ((*) cost), ladder.Passed.Length

        let prepare (_: Scratch) (table: float[]) (nodes: int) =
            let spectra =
                Array.init nodes (fun node ->
                    transform.Forward(
                        SizeGrid.ofLadder values (Array.sub table (node * Simd.padded rungs) rungs) step transform.Steps
                    ))

            Action<int, float[]>(fun at result ->
                for node in 0 .. nodes - 1 do
                    Lanes(spectra[node].Real, at).CopyTo(result, 2 * node * Lanes.Count)
                    Lanes(spectra[node].Imaginary, at).CopyTo(result, (2 * node + 1) * Lanes.Count))

        { Risk = risk; Ladder = ladder; Rungs = rungs; Prepare = prepare }

/// Adds the risk's own ψ to the total. Its probabilities are the first row of the least table that a writer takes.
let private addOwn (total: Spectrum) (source: Source) : unit =
    use scratch = new Scratch()

    let table, result =
        scratch.Zeros(4 * Simd.padded source.Rungs), scratch.Take(8 * Lanes.Count)

    Array.Copy(source.Ladder.Passed, table, source.Rungs)
    let write = source.Prepare scratch table 4

    for at in 0 .. Lanes.Count .. total.Real.Length - 1 do
        write.Invoke(at, result)
        (Lanes(total.Real, at) + Lanes(result, 0)).CopyTo(total.Real, at)
        (Lanes(total.Imaginary, at) + Lanes(result, Lanes.Count)).CopyTo(total.Imaginary, at)

/// Takes the overlap at a run of nodes off the total.
let private subtractOverlap (total: Spectrum) (nodes: FactorNodes) (sources: Source[]) (first: int) (count: int) : unit =
    use scratch = new Scratch()

    let writers =
        sources
        |> Array.map (fun source ->
            let stride = Simd.padded source.Rungs
            let table = scratch.Take(count * stride)

            for node in 0 .. count - 1 do
                FactorNodes.writeClimbed nodes source.Risk (first + node) source.Ladder.Scores source.Rungs table (node * stride)

            source.Prepare scratch table count)

    let sums, added =
        scratch.Take(2 * count * Lanes.Count), scratch.Take(2 * count * Lanes.Count)

    for at in 0 .. Lanes.Count .. total.Real.Length - 1 do
        writers[0].Invoke(at, sums)

        for k in 1 .. writers.Length - 1 do
            writers[k].Invoke(at, added)
            join (ReadOnlySpan(nodes.Weights, first, count)) added sums total at

/// P(S > i steps) for each i under the transform's last. Each part comes with its risk's place and ladder.
let tails (nodes: FactorNodes) (transform: DampedTransform) (step: float) (parts: (int * Ladder * Part)[]) : float[] =
    let total, sources = transform.Zero(), Array.map (sourceOf transform step) parts
    Array.iter (addOwn total) sources

    if sources.Length > 1 then
        let longest =
            sources |> Array.fold (fun most source -> max most source.Rungs) transform.Width

        let run = 4 * Math.Clamp(TableSize / (4 * longest), 1, MostNodesInRun / 4)

        for first in 0..run .. nodes.Weights.Length - 1 do
            subtractOverlap total nodes sources first (min run (nodes.Weights.Length - first))

    transform.Inverse total
