/// The covariance of two risks under a Gaussian copula, by Mehler's series: Σ ρⁿ aₙ bₙ, where aₙ and bₙ are the risks' coefficients
/// on the orthonormal Hermite polynomials of their normal scores. A risk is a sum of steps, each climbed above a score of its own.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.Mehler

open System
open System.Numerics
open NonLife.Numerics

/// The terms that a risk needs for ten digits of its covariance with any other.
let terms (correlation: float[][]) (risk: int) : int =
    match correlation[risk] |> Array.removeAt risk |> Array.fold (fun most rho -> max most (abs rho)) 0.0 with
    | 0.0 -> 0
    | strongest -> int (ceil (min 200_000.0 (log 1e-10 / log strongest)))

/// Overwrites the probabilities below so many steps with the steps' normal scores, and pads them with steps that are never climbed.
let writeScores (below: float[]) (above: float[]) (steps: int) : unit =
    Array.Fill(below, 1.0, steps, Simd.padded steps - steps)
    Array.Fill(above, 0.0, steps, Simd.padded steps - steps)
    let mutable at = 0

    while at < Simd.padded steps do
        (NormalLanes.score (Lanes(below, at)) (Lanes(above, at))).CopyTo(below, at)
        at <- at + Lanes.Count

/// A risk's coefficients, from the first on. The scores and the heights of its steps are padded.
let coefficients (scratch: Scratch) (scores: float[]) (heights: float[]) (steps: int) (terms: int) : float[] =
    let sums = scratch.Zeros(terms * Lanes.Count)
    let roots = scratch.Take(terms + 1)
    let inverseRoots = scratch.Take(terms + 1)

    for n in 0..terms do
        roots[n] <- sqrt (float n)
        inverseRoots[n] <- 1.0 / roots[n]

    let mutable at = 0

    while at < steps do
        let z = Lanes(scores, at)
        let mutable before = Lanes.Zero
        let mutable current = NormalLanes.density z * Lanes(heights, at)

        for n in 0 .. terms - 1 do
            (Lanes(sums, n * Lanes.Count) + current).CopyTo(sums, n * Lanes.Count)

            let next =
                Simd.fused (z * inverseRoots[n + 1]) current (before * -(roots[n] * inverseRoots[n + 1]))

            before <- current
            current <- next

        at <- at + Lanes.Count

    Array.init terms (fun n -> Vector.Sum(Lanes(sums, n * Lanes.Count)) * inverseRoots[n + 1])

/// The covariance of two risks with these coefficients, whose scores have this correlation.
let covariance (correlation: float) (first: float[]) (second: float[]) : float =
    let mutable sum = 0.0

    for n in min first.Length second.Length - 1 .. -1 .. 0 do
        sum <- correlation * (sum + first[n] * second[n])

    sum
