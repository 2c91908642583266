/// Finds the amounts that get a point mass, and the thresholds at which a tail is tried. Both are counted before any fit.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.Heaps

open System
open NonLife.Numerics
open NonLife.Statistics

[<Literal>]
let private MostMasses = 20

/// The distinct exact amounts in increasing order, each with the weight of its rows.
let tally (execution: Execution) (claims: Sample) : (float * float)[] =
    let exact =
        claims.Rows |> Array.filter (fun row -> row.Value.IsExact && row.Weight > 0.0)

    let amounts, weights =
        Empirical.sortWeightedOn execution (exact |> Array.map _.Value.Lower) (exact |> Array.map _.Weight)

    let counts = ResizeArray<float * float>()
    let mutable weight = 0.0

    for i in 0 .. amounts.Length - 1 do
        weight <- weight + weights[i]

        if i = amounts.Length - 1 || amounts[i + 1] > amounts[i] then
            counts.Add(amounts[i], weight)
            weight <- 0.0

    counts.ToArray()

/// The amounts of at least 20 rows and 1% of all, with at least 5 times the median count of the five amounts on either side.
/// Amounts that are all rounded alike thus give none. The commonest 20 are kept, in increasing order.
let masses (totalWeight: float) (counts: (float * float)[]) : (float * float)[] =
    let standsOut (k: int) =
        let neighbours =
            Array.append counts[max 0 (k - 5) .. k - 1] counts[k + 1 .. k + 5] |> Array.map snd |> Array.sort

        neighbours.Length > 0 && snd counts[k] >= 5.0 * Empirical.interpolatedQuantile neighbours 0.5

    [| for k in 0 .. counts.Length - 1 do
           if snd counts[k] >= max 20.0 (0.01 * totalWeight) && standsOut k then
               counts[k] |]
    |> Array.sortByDescending snd
    |> Array.truncate MostMasses
    |> Array.sort

/// The weight of the amounts above a threshold.
let weightAbove (counts: (float * float)[]) (threshold: float) : float =
    counts |> Array.sumBy (fun (amount, weight) -> if amount > threshold then weight else 0.0)

/// The amounts that leave 20, 10, 5 and 2.5% of these rows above them, where that is at least 50 rows.
let thresholds (counts: (float * float)[]) : float[] =
    if counts.Length = 0 then
        [||]
    else
        Empirical.quantiles (Array.map fst counts) (Array.map snd counts) [| 0.8; 0.9; 0.95; 0.975 |]
        |> Array.distinct
        |> Array.filter (fun threshold -> weightAbove counts threshold >= 50.0)

/// The tail that a fit starts from: a moderate shape, and the scale that then gives the median excess.
let startingTail (counts: (float * float)[]) (threshold: float) : ParetoTail =
    let above, shape =
        counts |> Array.filter (fun (amount, _) -> amount > threshold), 0.3

    let median =
        Empirical.quantiles (Array.map fst above) (Array.map snd above) [| 0.5 |]

    { Threshold = threshold
      Shape = shape
      Scale = (median[0] - threshold) * shape / (Math.Pow(2.0, shape) - 1.0) }
