namespace NonLife.Models.Bundles

open System
open NonLife.Numerics

/// The copula of a bivariate t with correlation ρ and ν degrees of freedom.
[<Sealed>]
type internal Student(rho: float, freedom: float) =
    let margin, given = StudentT freedom, StudentT(freedom + 1.0)

    let quantile (probability: Probability) : float =
        margin.Quantile(probability.Below, probability.Above)

    let spread (h: float) : float =
        sqrt ((freedom + h * h) * (1.0 - rho) * (1.0 + rho) / (freedom + 1.0))

    interface IPairCopula with
        member _.Tau = 2.0 * asin rho / Math.PI

        member _.Orthants(u, v) =
            Elliptical.orthants (fun q -> (1.0 + 2.0 * q / freedom) ** (-0.5 * freedom)) rho u v (quantile u) (quantile v)

        member _.Conditional(u, v) =
            let h = quantile u
            let t = (quantile v - rho * h) / spread h
            if t < 0.0 then Probability.Of(given.Tail -t) else Probability.Of(given.Tail t).Reflected

        member _.LogDensity(u, v) =
            let h, k = quantile u, quantile v
            given.LogDensity((k - rho * h) / spread h) - log (spread h) - margin.LogDensity k
