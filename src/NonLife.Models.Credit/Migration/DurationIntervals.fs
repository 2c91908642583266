/// Intervals for the one-year matrix of a generator that was estimated from counts of moves.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Credit.DurationIntervals

open System
open MathNet.Numerics.LinearAlgebra
open NonLife.Numerics
open NonLife.Statistics

/// The derivative of exp(Λ) in the rate from one rating to another, whose diagonal entry falls alike:
/// ∫ P(s) e_from (e_to - e_from)ᵀ P(1 - s) ds, by Gauss's rule, for one entry.
let private slopes (generator: Matrix<float>) : int -> int -> int -> int -> float =
    let nodes, weights = Quadrature.gaussLegendre 16

    let over (years: float) =
        (MatrixFunctions.exp (years * generator)).ToRowArrays()

    let before, after =
        Array.map over nodes, nodes |> Array.map (fun node -> over (1.0 - node))

    fun source target row column ->
        let mutable sum = 0.0

        for n in 0 .. nodes.Length - 1 do
            sum <- sum + weights[n] * before.[n].[row].[source] * (after.[n].[target].[column] - after.[n].[source].[column])

        sum

/// The gamma interval of Fay and Feuer (1997) for a weighted sum of Poisson counts. Its upper end allows for one more
/// event of this weight, so a move that was never seen still has one.
let private gammaInterval (level: float) (estimate: float) (variance: float) (weight: float) : float * float =
    let quantile (mean: float) (spread: float) (probability: float) =
        if mean <= 0.0 || spread <= 1e-12 * mean * mean then
            max 0.0 mean
        else
            Distribution.quantile (Families.Gamma.Create [| mean * mean / spread; spread / mean |]) probability

    Math.Min(estimate, quantile estimate variance (0.5 - 0.5 * level)),
    Math.Clamp(quantile (estimate + weight) (variance + weight * weight) (0.5 + 0.5 * level), Math.Min(estimate, 1.0), 1.0)

/// The lower and the upper end for each entry. To first order an entry is a weighted sum of the counts, which are Poisson.
let ofMatrix
    (execution: Execution)
    (level: float)
    (counts: float[][])
    (years: float[])
    (generator: Matrix<float>)
    (matrix: float[][])
    : (float * float)[][] =
    let slope, states = slopes generator, years.Length

    let seen =
        Array.allPairs [| 0 .. states - 1 |] [| 0 .. states - 1 |]
        |> Array.filter (fun (source, target) -> counts[source][target] > 0.0 && years[source] > 0.0)

    let entry (row: int) (column: int) : float * float =
        let perMove (source: int) (target: int) =
            slope source target row column / years[source]

        let variance =
            seen |> Array.sumBy (fun (source, target) -> counts[source][target] * pown (perMove source target) 2)

        if row = states - 1 then
            matrix[row][column], matrix[row][column]
        elif years[row] = 0.0 then
            0.0, 1.0
        elif row <> column then
            gammaInterval level (matrix[row][column]) variance (max 0.0 (perMove row column))
        else
            // Leaving is the rare event.
            let least, most =
                gammaInterval level (1.0 - matrix[row][row]) variance -(perMove row (states - 1))

            1.0 - most, 1.0 - max 0.0 least

    OrderedParallel.map execution states (fun row -> Array.init states (entry row))
