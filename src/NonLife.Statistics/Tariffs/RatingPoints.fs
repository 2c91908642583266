/// Chooses the values of a numeric column at which a rating table gives its relativity.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.RatingPoints

open System
open System.Collections.Immutable
open NonLife.Numerics

/// A column with no more values, such as an age, has a row for each.
[<Literal>]
let private MostListed = 120

[<Literal>]
let private MostCandidates = 4000

/// The most by which a straight line between two rows may miss the relativity.
[<Literal>]
let private Tolerance = 1e-3

/// A numeric column as its table sees it.
[<NoComparison; NoEquality>]
type Spread =
    {
        /// Increasing values of the column: all of them, or else some at even steps of rank and some at even steps of size.
        Candidates: float[]
        /// The places of those that end each twentieth of the exposure. The table always has them.
        Quantiles: int[]
        /// The value in the middle of the exposure, whose relativity is 1.
        Median: float
    }

/// The place of the first of the increasing points that is not under the value, or else of the last.
let cellOf (points: float[]) (value: float) : int =
    let found = Array.BinarySearch(points, value)
    if found >= 0 then found else min ~~~found (points.Length - 1)

let spread (execution: Execution) (values: float[]) (exposures: ImmutableArray<float>) : Spread =
    let sorted, weights =
        Empirical.sortWeightedOn execution values (Immutable.view exposures)

    let quantiles =
        Empirical.quantiles sorted weights [| for k in 1..19 -> float k / 20.0 |]

    let distinct =
        [| for k in 0 .. sorted.Length - 1 do
               if k = 0 || sorted[k] > sorted[k - 1] then
                   sorted[k] |]

    let candidates =
        if distinct.Length <= MostCandidates then
            distinct
        else
            let steps, least, greatest = MostCandidates / 2, distinct[0], Array.last distinct

            [| yield! quantiles
               for k in 0..steps do
                   distinct[int (int64 k * int64 (distinct.Length - 1) / int64 steps)]
                   distinct[cellOf distinct (least + (greatest - least) * float k / float steps)] |]
            |> Array.distinct
            |> Array.sort

    { Candidates = candidates
      Quantiles = Array.map (cellOf candidates) quantiles
      Median = quantiles[9] }

/// The table's points, given one or more curves of rates at the candidates. A stretch is split at its worst candidate until
/// straight lines are close enough to every curve.
let choose (spread: Spread) (curves: float[][]) : float[] =
    let xs = spread.Candidates

    let rec between (low: int, high: int) : int list =
        let miss (k: int) =
            let share = (xs[k] - xs[low]) / (xs[high] - xs[low])

            curves
            |> Array.fold (fun worst ys -> max worst (abs ((ys[low] + share * (ys[high] - ys[low])) / ys[k] - 1.0))) 0.0

        match if high - low > 1 then Some(List.maxBy miss [ low + 1 .. high - 1 ]) else None with
        | Some worst when miss worst > Tolerance -> between (low, worst) @ between (worst, high)
        | _ -> [ high ]

    if xs.Length <= MostListed then
        xs
    else
        [ 0; yield! spread.Quantiles; xs.Length - 1 ]
        |> List.distinct
        |> List.pairwise
        |> List.collect between
        |> fun places -> [| for k in 0 :: places -> xs[k] |]

/// The values next to each jump of a step function between the candidates: the threshold itself, and its neighbour in the ninth digit.
/// With a row for both, the straight lines of a table make a step. The function is asked for many values at once.
let aroundJumps (spread: Spread) (stepAt: Func<float[], float[]>) : float[] =
    let halve (gaps: (float * float)[]) : (float * float)[] =
        let points =
            gaps |> Array.collect (fun (low, high) -> [| low; low + 0.5 * (high - low); high |])

        let steps = stepAt.Invoke points

        [| for k in 0..3 .. points.Length - 1 do
               for j in k .. k + 1 do
                   if steps[j] <> steps[j + 1] && not (Double.IsNaN(steps[j] + steps[j + 1])) then
                       points[j], points[j + 1] |]

    let rec narrow (halvings: int) (gaps: (float * float)[]) =
        if halvings = 0 || gaps.Length = 0 then gaps else narrow (halvings - 1) (halve gaps)

    let sides (low: float, _) : float[] =
        let unit = if abs low < 1e-9 then -9 else int (floor (log10 (abs low) + 1e-9)) - 8

        let nearest = round (low / 10.0 ** float unit)

        // Through text, so that each is the double nearest to its nine digits, and prints as them.
        let points =
            [| for shift in -1.0 .. 1.0 -> float $"{int64 (nearest + shift)}e{unit}" |]

        let steps = stepAt.Invoke points

        [| for k in 0..1 do
               if steps[k] <> steps[k + 1] then
                   yield! points[k .. k + 1] |]

    narrow 80 (Array.pairwise spread.Candidates)
    |> Array.collect sides
    |> Array.filter (fun point -> point > spread.Candidates[0] && point < Array.last spread.Candidates)
