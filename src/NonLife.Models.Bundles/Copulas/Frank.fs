namespace NonLife.Models.Bundles

open System.Numerics
open NonLife.Numerics

/// Frank's orthants for a positive θ. Each is the copula itself, at θ or -θ, with reflected arguments.
[<Sealed>]
type internal FrankKernel(theta: float) =
    let rising, falling = 1.0 / LogSpace.expm1 theta, 1.0 / LogSpace.expm1 -theta

    let nearCorner (first: Lanes) (second: Lanes) : Lanes =
        Simd.log1p (Vector.MaxNative(Simd.expm1 (first * -theta) * falling * Simd.expm1 (second * -theta), Simd.all -0.9))
        * (-1.0 / theta)

    interface ICopulaKernel with
        member _.Score(_, _) = Lanes.Zero

        member _.Quadrants(u, v, result) =
            let below = Vector.MinNative(u.Lower, v.Lower)
            let above = Vector.MinNative(u.Upper, v.Upper)

            let gap =
                Simd.log1p (Simd.expm1 (below * theta) * rising * Simd.expm1 (above * theta)) * (1.0 / theta)

            let isLow = Kernel.isNearCorner u.Lower v.Lower
            let isHigh = Kernel.isNearCorner u.Upper v.Upper

            let low =
                if Simd.any isLow then Simd.choose isLow (nearCorner u.Lower v.Lower) (below - gap) else below - gap

            let high =
                if Simd.any isHigh then
                    Simd.choose isHigh (nearCorner u.Upper v.Upper) (above - gap)
                else
                    above - gap

            Kernel.assemble &u &v low high gap &result

/// C = -log(1 + (e^-θu - 1)(e^-θv - 1) / (e^-θ - 1)) / θ.
[<Sealed>]
type internal Frank(theta: float) =
    let kernel =
        if theta > 0.0 then FrankKernel theta :> ICopulaKernel else Kernel.reflected (FrankKernel -theta)

    /// Two terms of one sign, in proportion to the conditional chances below and above v.
    let odds (u: Probability) (v: Probability) : struct (float * float) =
        struct (exp (-theta * u.Below) * LogSpace.expm1 (-theta * v.Below),
                exp (-theta * v.Below) * LogSpace.expm1 (-theta * v.Above))

    interface IVectorCopula with
        member _.Kernel = kernel

    interface IPairCopula with
        // Debye's function less its first two terms, which would cancel.
        member _.Tau =
            let rest (t: float) =
                if t < 0.1 then
                    t * t * (1.0 / 12.0 - t * t * (1.0 / 720.0 - t * t / 30240.0))
                else
                    0.5 * t / tanh (0.5 * t) - 1.0

            4.0 * Quadrature.integrate (1e-13 * theta * theta) rest 0.0 (abs theta) / (theta * abs theta)

        member _.Orthants(u, v) = Kernel.orthants kernel u v

        member _.Conditional(u, v) =
            let struct (below, above) = odds u v
            { Below = below / (below + above); Above = above / (below + above) }

        member _.LogDensity(u, v) =
            let struct (below, above) = odds u v
            log (-theta * LogSpace.expm1 -theta) - theta * (u.Below + v.Below) - 2.0 * log (abs (below + above))
