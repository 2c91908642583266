namespace NonLife.Statistics

open NonLife
open NonLife.Numerics

/// A count that is Poisson given its mean. The log of the mean is normal about the log of a median, with one of several standard
/// deviations, each of which has a probability.
[<Sealed>]
type PoissonLognormal internal (median: float, parts: (float * float)[]) =
    let logMedian, widest = log median, parts |> Array.map snd |> Array.max
    let narrowest = parts |> Array.map snd |> Array.min

    /// N ≤ n just when the Poisson mean lies under G, the time of event n + 1, which is gamma. The integral over log G is by
    /// the trapezoid rule, which is exact to many digits once its step is under the width of both factors.
    let cdf (count: float) : float =
        let shape = floor count + 1.0
        let width = 1.0 / sqrt shape
        let step = min (0.4 * width) (max (0.7 * narrowest) (0.02 * width))
        let mutable total = 0.0
        let mutable whole = 0.0

        for node in -int((7.0 * width + 22.0 / shape) / step) .. int (log (1.0 + 7.0 * width + 22.0 / shape) / step) do
            let shift = float node * step

            let density, distance =
                exp (shape * (shift - LogSpace.expm1 shift)), log shape + shift - logMedian

            whole <- whole + density

            for probability, deviation in parts do
                let score = distance / max deviation (step / 0.7)

                total <-
                    total
                    + density * probability * (if abs score > 8.5 then float (max 0 (sign score)) else StandardNormal.cdf score)

        min 1.0 (total / whole)

    /// The mean of the count. It lies a little above the median of the Poisson mean.
    member _.Mean: float =
        median
        * (parts |> Array.sumBy (fun (probability, deviation) -> probability * exp (0.5 * deviation * deviation)))

    /// The probability of at most this count.
    member _.Cdf(count: float) : float =
        if not (count >= 0.0) then 0.0
        elif median = 0.0 || count > 1e150 then 1.0
        else cdf count

    /// The smallest count with P(N ≤ count) ≥ level, for a level strictly between 0 and 1.
    member distribution.Quantile(level: float) : float =
        Input.checkLevel level

        // The middle is geometric while the bracket is wide.
        let rec bisect (below: float) (enough: float) : float =
            let middle =
                max (below + 1.0) (floor (sqrt (below + 2.0) * sqrt (enough + 2.0) - 2.0))

            if not (middle > below && middle < enough) then enough
            elif distribution.Cdf middle >= level then bisect below middle
            else bisect middle enough

        let largest = median * exp (9.0 * widest)
        bisect -1.0 (ceil (largest + 10.0 * sqrt largest + 40.0))

    /// The distribution in the form that every model shares. Where it spans over 5,000 counts, neighbours are joined at the larger,
    /// and so is the last millionth.
    member distribution.ToAggregateLoss() : AggregateLoss =
        let first, last = distribution.Quantile 1e-9, distribution.Quantile(1.0 - 1e-6)

        let counts =
            if last - first <= 5000.0 then
                [| first..last |]
            else
                Array.distinct
                    [| for k in 0..5000 -> round ((first + 1.0) * ((last + 1.0) / (first + 1.0)) ** (float k / 5000.0)) - 1.0 |]

        let cumulative =
            Array.append (Array.map distribution.Cdf counts[.. counts.Length - 2]) [| 1.0 |] |> Array.scan max 0.0

        AggregateLoss.OfProbabilities(counts, cumulative |> Array.pairwise |> Array.map (fun (before, after) -> after - before))
