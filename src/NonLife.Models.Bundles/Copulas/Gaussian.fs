namespace NonLife.Models.Bundles

open System
open System.Numerics
open NonLife.Numerics

/// The Gaussian orthants for a ρ from 0 up: independence, plus the integral of Elliptical from 0 to ρ in log x.
[<Sealed>]
type internal GaussianKernel(rho: float) =
    static let orders = [| 6; 8; 10; 12; 16; 20; 32; 64 |]
    static let plainRules = Array.map Quadrature.gaussLegendre orders
    let length = Math.Atanh rho
    let stretch, shrink = 2.0 * rho / (1.0 - rho), 2.0 * rho / (1.0 + rho)

    /// For each node, -1 / x², -x² and its weight.
    let rules =
        plainRules
        |> Array.map (fun (nodes, weights) ->
            lazy
                (nodes, weights)
                ||> Array.map2 (fun node weight ->
                    let x = exp (-length * node)
                    struct (-1.0 / (x * x), -x * x, weight * length * x / (Math.PI * (1.0 + x * x)))))

    /// The nodes that give 13 digits, when the exponent varies by this much. The rule is fitted to trials.
    let needed (variation: float) : float =
        4.5 + 4.0 * length + 2.2 * sqrt variation

    interface ICopulaKernel with
        member _.Score(below, above) = NormalLanes.score below above

        member _.Quadrants(u, v, result) =
            let apart = (u.Score - v.Score) * (u.Score - v.Score) * 0.125
            let along = (u.Score + v.Score) * (u.Score + v.Score) * 0.125
            let rest = -(apart + along)
            let variation = apart * stretch + along * shrink
            let mutable most = 0.0
            let mutable rule = 0
            let mutable lift = Lanes.Zero

            for k in 0 .. Lanes.Count - 1 do
                most <- Math.Max(most, variation[k])

            while rule < orders.Length - 1 && float orders[rule] < needed most do
                rule <- rule + 1

            for struct (inverse, square, weight) in rules[rule].Value do
                lift <-
                    Simd.fused
                        (Simd.exp (Simd.fused apart (Simd.all inverse) (Simd.fused along (Simd.all square) rest)))
                        (Simd.all weight)
                        lift

            let gap =
                Vector.MinNative(u.Lower, v.Lower) * Vector.MinNative(u.Upper, v.Upper) - lift

            Kernel.assemble &u &v (u.Lower * v.Lower + lift) (u.Upper * v.Upper + lift) gap &result

            if rule = orders.Length - 1 || Vector.LessThanAny(gap, lift * 1e-4) then
                for k in 0 .. Lanes.Count - 1 do
                    if gap[k] < 1e-4 * lift[k] || needed variation[k] > 64.0 then
                        let first, second = Kernel.lane u.Lower u.Upper k, Kernel.lane v.Lower v.Upper k
                        Kernel.withLane k (Elliptical.orthants (fun q -> exp -q) rho first second u.Score[k] v.Score[k]) &result

/// The copula of two standard normal numbers with correlation ρ.
[<Sealed>]
type internal Gaussian(rho: float) =
    let kernel =
        if rho >= 0.0 then GaussianKernel rho :> ICopulaKernel else Kernel.reflected (GaussianKernel -rho)

    let spread = sqrt ((1.0 - rho) * (1.0 + rho))

    /// The score of v, and the same given u.
    let scores (u: Probability) (v: Probability) : struct (float * float) =
        let both =
            NormalLanes.score (Simd.all(u.Below).WithElement(1, v.Below)) (Simd.all(u.Above).WithElement(1, v.Above))

        struct (both[1], (both[1] - rho * both[0]) / spread)

    interface IVectorCopula with
        member _.Kernel = kernel

    interface IPairCopula with
        member _.Tau = 2.0 * asin rho / Math.PI
        member _.Orthants(u, v) = Kernel.orthants kernel u v

        member _.Conditional(u, v) =
            let struct (_, given) = scores u v
            let tail = (NormalLanes.tail (Simd.all given))[0]
            if given < 0.0 then Probability.Of tail else Probability.Of(tail).Reflected

        member _.LogDensity(u, v) =
            let struct (own, given) = scores u v
            0.5 * (own - given) * (own + given) - log spread
