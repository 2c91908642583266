namespace NonLife.Models.Bundles

open System
open MathNet.Numerics
open NonLife.Numerics

/// Student's t distribution. Math.NET's quantile is slow, and fails in the tails.
[<Sealed>]
type internal StudentT(freedom: float) =
    let logPeak =
        SpecialFunctions.GammaLn(0.5 * freedom + 0.5)
        - SpecialFunctions.GammaLn(0.5 * freedom)
        - 0.5 * log (freedom * Math.PI)

    /// P(T > t), for t from 0.
    let tail (t: float) : float =
        if t < 1.0 then
            0.5 - 0.5 * SpecialFunctions.BetaRegularized(0.5, 0.5 * freedom, t * t / (freedom + t * t))
        else
            0.5 * SpecialFunctions.BetaRegularized(0.5 * freedom, 0.5, freedom / (freedom + t * t))

    member _.LogDensity(t: float) : float =
        logPeak - 0.5 * (freedom + 1.0) * LogSpace.log1p (t * t / freedom)

    member _.Cdf(t: float) : Probability =
        if t < 0.0 then Probability.Of(tail -t) else Probability.Of(tail t).Reflected

    /// By Newton's method on the log of the tail against asinh t, which is nearly straight. The start is Wallace's (1959).
    member distribution.Quantile(chance: Probability) : float =
        let small = min chance.Below chance.Above
        let z = NormalLanes.scoreOf small (1.0 - small)

        let rec refine (t: float) (left: int) : float =
            let own = tail t

            let step =
                log (own / small) * exp (log own - distribution.LogDensity t) / sqrt (1.0 + t * t)

            let next = max 0.0 (sinh (Math.Asinh t + step))
            if abs step < 1e-7 || left = 0 then next else refine next (left - 1)

        let size = refine (sqrt (freedom * LogSpace.expm1 (z * z / freedom))) 50
        if chance.Below < chance.Above then -size else size

/// The copula of a bivariate t with correlation ρ and ν degrees of freedom.
[<Sealed>]
type internal Student(rho: float, freedom: float) =
    let margin, given = StudentT freedom, StudentT(freedom + 1.0)

    let spread (h: float) : float =
        sqrt ((freedom + h * h) * (1.0 - rho) * (1.0 + rho) / (freedom + 1.0))

    interface IPairCopula with
        member _.Tau = 2.0 * asin rho / Math.PI

        member _.Orthants(u, v) =
            Elliptical.orthants
                (fun q -> (1.0 + 2.0 * q / freedom) ** (-0.5 * freedom))
                rho
                u
                v
                (margin.Quantile u)
                (margin.Quantile v)

        member _.Conditional(u, v) =
            let h = margin.Quantile u
            given.Cdf((margin.Quantile v - rho * h) / spread h)

        member _.LogDensity(u, v) =
            let h, k = margin.Quantile u, margin.Quantile v
            given.LogDensity((k - rho * h) / spread h) - log (spread h) - margin.LogDensity k
