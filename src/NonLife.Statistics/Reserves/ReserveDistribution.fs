namespace NonLife.Statistics

open System
open NonLife
open NonLife.Numerics

/// The predictive distribution of a reserve, or of a total ultimate. Unlike a loss it may be negative, and it may have no moments.
[<Sealed>]
type ReserveDistribution private (standardError: float, quantile: float -> float, cdf: float -> float) =
    /// The standard error of prediction.
    member _.StandardError: float = standardError

    /// The amount that is not exceeded with this probability, strictly between 0 and 1.
    member _.Quantile(level: float) : float =
        Input.checkLevel level
        quantile level

    /// The probability of at most this amount.
    member _.Cdf(amount: float) : float =
        if Double.IsNaN amount then
            Input.fail "The amount is not a number."

        cdf amount

    /// The same in the form that every model shares: 10,000 equally likely quantiles, of which a negative one counts as 0.
    /// It says nothing beyond the level 0.9999.
    member _.ToAggregateLoss() : AggregateLoss =
        let count = 10_000

        AggregateLoss.OfProbabilities(
            Array.init count (fun k -> max 0.0 (quantile ((float k + 0.5) / float count))),
            Array.create count (1.0 / float count)
        )

    /// The distribution of the amount times a positive factor.
    member internal _.Times(factor: float) : ReserveDistribution =
        ReserveDistribution(factor * standardError, quantile >> (*) factor, (fun amount -> cdf (amount / factor)))

    /// The lognormal with this mean and variance. A mean from 0 down has none, and gets the normal.
    static member internal OfMoments(mean: float, variance: float) : ReserveDistribution =
        let error = sqrt variance

        if not (error > 1e-14 * abs mean) then
            ReserveDistribution(0.0, (fun _ -> mean), (fun amount -> if amount >= mean then 1.0 else 0.0))
        elif mean <= 0.0 then
            ReserveDistribution(
                error,
                (fun level -> mean + error * StandardNormal.quantile level),
                (fun amount -> StandardNormal.cdf ((amount - mean) / error))
            )
        else
            let sigma = sqrt (LogSpace.log1p (pown (error / mean) 2))

            ReserveDistribution(
                error,
                (fun level -> mean * exp (sigma * (StandardNormal.quantile level - 0.5 * sigma))),
                (fun amount -> if amount > 0.0 then StandardNormal.cdf (log (amount / mean) / sigma + 0.5 * sigma) else 0.0)
            )

    /// From two or more equally likely outcomes, which it sorts in place.
    static member internal OfScenarios(outcomes: float[]) : ReserveDistribution =
        Array.Sort outcomes
        let count = float outcomes.Length

        ReserveDistribution(
            sqrt (Simd.squaresAbout (Simd.mean outcomes) outcomes / (count - 1.0)),
            (fun level -> outcomes[max 0 (int (ceil (level * count - 1e-9)) - 1)]),
            (fun amount -> float (outcomes |> Array.sumBy (fun outcome -> if outcome <= amount then 1 else 0)) / count)
        )

    /// A mixture whose parts are lognormals of these positive means and variances, with Student's t in place of the normal.
    /// It has no moments, so its standard error is that of the lognormals' mixture.
    static member internal OfLogStudents
        (weights: float[], means: float[], variances: float[], freedom: float)
        : ReserveDistribution =
        let student, mean = StudentT freedom, Simd.inner weights means

        let scales =
            Array.map2 (fun m v -> max 1e-150 (sqrt (LogSpace.log1p (v / m / m)))) means variances

        let centres = Array.map2 (fun m s -> log (m / mean) - 0.5 * s * s) means scales

        let mix (term: float -> float -> float) (x: float) =
            Array.sum (Array.map3 (fun weight centre s -> weight * term ((x - centre) / s) s) weights centres scales)

        let below, density =
            mix (fun t _ -> student.Cdf t), mix (fun t s -> exp (student.LogDensity t) / s)

        // Newton's method, kept between the least and the greatest of the parts' own quantiles.
        let rec solve (level: float) (lower: float, upper: float) (x: float) (left: int) : float =
            let excess = below x - level
            let lower, upper = if excess > 0.0 then lower, x else x, upper
            let next = x - excess / density x

            if left = 0 || excess = 0.0 then
                x
            elif not (next >= lower && next <= upper) then
                solve level (lower, upper) (0.5 * (lower + upper)) (left - 1)
            elif abs excess < 1e-7 * min level (1.0 - level) then
                next
            else
                solve level (lower, upper) next (left - 1)

        let quantile (level: float) =
            let t = student.Quantile(level, 1.0 - level)
            let ofParts = Array.map2 (fun centre s -> centre + s * t) centres scales
            mean * exp (solve level (Array.min ofParts, Array.max ofParts) (Simd.inner weights ofParts) 100)

        ReserveDistribution(
            sqrt (ReserveDistribution.MixedVariance(weights, means, variances)),
            quantile,
            (fun amount -> if amount > 0.0 then below (log (amount / mean)) else 0.0)
        )

    /// The variance of a mixture, from its parts' weights, means and variances.
    static member internal MixedVariance(weights: float[], means: float[], variances: float[]) : float =
        // About the first mean, so that equal ones give exactly 0.
        let gaps = means |> Array.map (fun mean -> mean - means[0])
        let centre = Simd.inner weights gaps
        Simd.inner weights (Array.map2 (fun gap variance -> variance + pown (gap - centre) 2) gaps variances)
