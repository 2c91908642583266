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

let private gammaQuantile (mean: float) (variance: float) (level: float) : float =
    if mean <= 0.0 || variance <= 1e-12 * mean * mean then
        max 0.0 mean
    else
        Distribution.quantile (Families.Gamma.Create [| mean * mean / variance; variance / mean |]) level

/// The gamma interval of Fay and Feuer (1997) for a weighted sum of Poisson counts. Its upper end allows for one more
/// event of this weight, so a move that was never seen still has one. For a single count it is the exact interval.
let private gammaInterval (level: float) (estimate: float) (variance: float) (weight: float) : float * float =
    gammaQuantile estimate variance (0.5 - 0.5 * level),
    gammaQuantile (estimate + weight) (variance + weight * weight) (0.5 + 0.5 * level)

/// That interval for a probability of at most a half. It is taken on the hazard -log(1 - p), which is nearer to a sum of counts.
let private ofRare (level: float) (probability: float) (variance: float) (weight: float) : float * float =
    let survival = 1.0 - probability

    let lower, upper =
        gammaInterval level -(LogSpace.log1p -probability) (variance / (survival * survival)) (weight / survival)

    -LogSpace.expm1 -lower, -LogSpace.expm1 -upper

/// A rating's row of the matrix when all its rates stand at either end of the exact interval of their sum.
/// In a rating that is left within weeks the first order is nearly flat, and would miss that doubt.
let private atExtremes (level: float) (generator: Matrix<float>) (row: int) (moves: float) : float[] list =
    [ if moves > 0.0 then
          let fewest, most = gammaInterval level moves moves 1.0

          for count in [ fewest; most ] do
              let scaled = generator.Clone()
              scaled.SetRow(row, count / moves * generator.Row row)
              (MatrixFunctions.exp scaled).Row(row).ToArray() ]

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

    let firstOrder (row: int) (column: int) : float * float =
        let perMove (source: int) (target: int) =
            slope source target row column / years[source]

        let variance =
            seen |> Array.sumBy (fun (source, target) -> counts[source][target] * pown (perMove source target) 2)

        // What one more move out of the rating would do, by where it goes.
        let effects, estimate = Array.init states (perMove row), matrix[row][column]

        if estimate <= 0.5 then
            ofRare level estimate variance (Array.max effects)
        else
            let least, most = ofRare level (1.0 - estimate) variance -(Array.min effects)
            1.0 - most, 1.0 - least

    OrderedParallel.map execution states (fun row ->
        if row = states - 1 then
            matrix[row] |> Array.map (fun entry -> entry, entry)
        elif years[row] = 0.0 then
            Array.create states (0.0, 1.0)
        else
            let rows = matrix[row] :: atExtremes level generator row (Array.sum counts[row])

            Array.init states (fun column ->
                let lower, upper = firstOrder row column
                let ends = lower :: upper :: List.map (Array.item column) rows
                Math.Clamp(List.min ends, 0.0, 1.0), Math.Clamp(List.max ends, 0.0, 1.0)))
