/// The estimators of Giacomelli's section 6.2.3, which take the complete gaps as exact.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Credit.ThesisFit

open MathNet.Numerics
open NonLife.Numerics

/// For each term: itself, its complete gaps, and their sum of log(G - ξ1 u).
let private sums (sample: GapSample) (fixedGap: float) : (float * float * float)[] =
    sample.Terms
    |> Array.map (fun own ->
        let mutable count = 0.0
        let mutable logs = 0.0

        for k in 0 .. own.Days.Length - 1 do
            if not own.IsOpen[k] then
                count <- count + own.Counts[k]
                logs <- logs + own.Counts[k] * log (float own.Days[k] - fixedGap * own.Term)

        own.Term, count, logs)

/// (6.34), with densities per year.
let logLikelihood (sample: GapSample) (shape: GapShape) : float =
    let ofTerm (term: float, count: float, logs: float) =
        let k = shape.Random * term / shape.ScaleDays
        (k - 1.0) * logs - count * (k * log shape.ScaleDays + SpecialFunctions.GammaLn k)

    Array.sumBy ofTerm (sums sample shape.Fixed)
    + sample.Count
      * (log InvoiceProcess.DaysPerYear - (sample.Ratio - shape.Fixed) * sample.MeanTerm / shape.ScaleDays)

/// (6.42) and (6.38): the likeliest ξ2 and θ for a given ξ1.
let byLikelihood (sample: GapSample) (fixedGap: float) : GapShape =
    let moments, own = sample.ByMoments fixedGap, sums sample fixedGap

    let slope (logScale: float) =
        own
        |> Array.sumBy (fun (term, count, logs) ->
            term * (logs - count * (logScale + SpecialFunctions.DiGamma(moments.Random * term / exp logScale))))

    { moments with
        ScaleDays = exp (Roots.ofIncreasing slope -40.0 40.0 (log moments.ScaleDays)) }

/// Whether most complete gaps lie at this multiple of their term, to the day.
let private holdsMostGaps (sample: GapSample) (multiple: float) : bool =
    let ofTerm (gaps: TermGaps) =
        gaps.Counts
        |> Array.mapi (fun k count ->
            if not gaps.IsOpen[k] && float gaps.Days[k] <= multiple * gaps.Term + 1.000001 then count else 0.0)
        |> Array.sum

    Array.sumBy ofTerm sample.Terms > 0.5 * sample.Count

/// (6.44): the highest local maximum over ξ1. Where the likelihood only rises to its pole, there is none.
/// A pole that the shortest gap makes is passed over. One that most gaps make is the estimate, and a lower hump before it is none.
let search (sample: GapSample) (shapeAt: float -> GapShape) : GapShape option =
    let top = sample.Least 0.0
    let height (fixedGap: float) = logLikelihood sample (shapeAt fixedGap)

    let grid =
        [| for k in 0..35 -> top * float k / 40.0
           for k in 0..40 -> top * (1.0 - 10.0 ** (-1.0 - float k / 8.0)) |]

    let heights = Array.map height grid

    let refine (k: int) =
        let lower, upper = grid[max 0 (k - 1)], grid[k + 1]
        let step = 1e-3 * (upper - lower)

        let falling (fixedGap: float) =
            height (fixedGap - step) - height (fixedGap + step)

        Roots.ofIncreasing falling lower upper grid[k]

    match
        [| 0 .. grid.Length - 2 |]
        |> Array.filter (fun k -> heights[k] > heights[k + 1] && heights[k] >= heights[max 0 (k - 1)])
    with
    | [||] -> None
    | peaks ->
        let best = peaks |> Array.map refine |> Array.maxBy height
        if Array.last heights > height best && holdsMostGaps sample top then None else Some(shapeAt best)
