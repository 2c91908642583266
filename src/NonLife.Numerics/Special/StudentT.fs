namespace NonLife.Numerics

open System
open MathNet.Numerics

/// Student's t distribution. Math.NET's quantile is slow, and fails in the tails.
[<Sealed>]
type internal StudentT(freedom: float) =
    let logPeak =
        SpecialFunctions.GammaLn(0.5 * freedom + 0.5)
        - SpecialFunctions.GammaLn(0.5 * freedom)
        - 0.5 * log (freedom * Math.PI)

    let tail (t: float) : float =
        if t < 1.0 then
            0.5 - 0.5 * SpecialFunctions.BetaRegularized(0.5, 0.5 * freedom, t * t / (freedom + t * t))
        else
            0.5 * SpecialFunctions.BetaRegularized(0.5 * freedom, 0.5, freedom / (freedom + t * t))

    member _.LogDensity(t: float) : float =
        logPeak - 0.5 * (freedom + 1.0) * LogSpace.log1p (t * t / freedom)

    /// P(T > t), for t from 0.
    member _.Tail(t: float) : float = tail t

    member _.Cdf(t: float) : float =
        if t < 0.0 then tail -t else 1.0 - tail t

    /// The t with these probabilities under and over it.
    /// By Newton's method on the log of the tail against asinh t, which is nearly straight. The start is Wallace's (1959).
    member distribution.Quantile(below: float, above: float) : float =
        let small = min below above
        let z = NormalLanes.scoreOf small (1.0 - small)

        let rec refine (t: float) (left: int) : float =
            let own = tail t

            let step =
                log (own / small) * exp (log own - distribution.LogDensity t) / sqrt (1.0 + t * t)

            let next = max 0.0 (sinh (Math.Asinh t + step))
            if abs step < 1e-7 || left = 0 then next else refine next (left - 1)

        let size = refine (sqrt (freedom * LogSpace.expm1 (z * z / freedom))) 50
        if below < above then -size else size
