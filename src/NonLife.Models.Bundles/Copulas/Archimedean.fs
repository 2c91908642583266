namespace NonLife.Models.Bundles

open System.Numerics
open System.Runtime.CompilerServices
open NonLife.Numerics

/// With a = -log u, b = -log v and M the larger of them, Clayton's and Gumbel's -log C is M plus a small excess.
/// Joe's is Clayton's in 1 - u and 1 - v. Working with the excess keeps every orthant's digits.
[<RequireQualifiedAccess>]
module internal Excess =
    [<MethodImpl(Simd.Inline)>]
    let clayton (theta: float) (a: Lanes) (b: Lanes) : Lanes =
        Simd.log1p (-Simd.exp(Vector.Abs(a - b) * -theta) * Simd.expm1 (Vector.MinNative(a, b) * -theta))
        * (1.0 / theta)

    [<MethodImpl(Simd.Inline)>]
    let gumbel (theta: float) (a: Lanes) (b: Lanes) : Lanes =
        let larger = Vector.MaxNative(a, b)

        larger
        * Simd.expm1 (Simd.log1p (Simd.exp (Simd.log (Vector.MinNative(a, b) / larger) * theta)) * (1.0 / theta))

    /// log(1 - (1 - e^-θa)(1 - e^-θb)) / θ, which stands in for the excess where a and b are both near 0.
    let nearCorner (theta: float) (a: Lanes) (b: Lanes) : Lanes =
        Simd.log1p (Vector.MaxNative(-Simd.expm1(a * -theta) * Simd.expm1 (b * -theta), Simd.all -0.9))
        * (1.0 / theta)

    let minusLog (below: float) (above: float) : float =
        if below > above then -LogSpace.log1p -above else -log below

    /// A chance from its log.
    let ofLog (logChance: float) : Probability =
        { Below = exp logChance; Above = -LogSpace.expm1 logChance }

/// C = (u^-θ + v^-θ - 1)^(-1/θ).
[<Sealed>]
type internal Clayton(theta: float) =
    /// a, b, and -log C less a.
    let logs (u: Probability) (v: Probability) : struct (float * float * float) =
        let a, b = Excess.minusLog u.Below u.Above, Excess.minusLog v.Below v.Above
        struct (a, b, max 0.0 (b - a) + (Excess.clayton theta (Simd.all a) (Simd.all b))[0])

    interface ICopulaKernel with
        member _.Score(below, above) = Kernel.minusLog below above

        member _.Quadrants(u, v, result) =
            let excess = Excess.clayton theta u.Score v.Score
            let small = Vector.MinNative(u.Lower, v.Lower)
            let mutable kept = Lanes.Zero
            let gap = -small * Simd.expm1WithExp -excess &kept
            let isHigh = Kernel.isNearCorner u.Upper v.Upper
            let mutable high = Vector.MinNative(u.Upper, v.Upper) - gap

            if Simd.any isHigh then
                let lift = Simd.expm1 (-Excess.nearCorner theta u.Score v.Score)
                high <- Simd.choose isHigh (u.Upper * v.Upper + u.Lower * v.Lower * lift) high

            Kernel.assemble &u &v (small * kept) high gap &result

    interface IVectorCopula with
        member copula.Kernel = copula

    interface IPairCopula with
        member _.Tau = theta / (theta + 2.0)
        member copula.Orthants(u, v) = Kernel.orthants copula u v

        member _.Conditional(u, v) =
            let struct (_, _, beyond) = logs u v
            Excess.ofLog (-(1.0 + theta) * beyond)

        member _.LogDensity(u, v) =
            let struct (a, b, beyond) = logs u v
            LogSpace.log1p theta + (1.0 + theta) * b - theta * a - (1.0 + 2.0 * theta) * beyond

/// C = exp(-(a^θ + b^θ)^(1/θ)).
[<Sealed>]
type internal Gumbel(theta: float) =
    /// a, b, and -log C less a.
    let logs (u: Probability) (v: Probability) : struct (float * float * float) =
        let a, b = Excess.minusLog u.Below u.Above, Excess.minusLog v.Below v.Above
        struct (a, b, max 0.0 (b - a) + (Excess.gumbel theta (Simd.all a) (Simd.all b))[0])

    interface ICopulaKernel with
        member _.Score(below, above) = Kernel.minusLog below above

        member _.Quadrants(u, v, result) =
            let excess = Excess.gumbel theta u.Score v.Score
            let small = Vector.MinNative(u.Lower, v.Lower)
            let mutable kept = Lanes.Zero
            let gap = -small * Simd.expm1WithExp -excess &kept

            let high =
                Vector.MaxNative(Vector.MinNative(u.Upper, v.Upper) - gap, u.Upper * v.Upper)

            Kernel.assemble &u &v (small * kept) high gap &result

    interface IVectorCopula with
        member copula.Kernel = copula

    interface IPairCopula with
        member _.Tau = 1.0 - 1.0 / theta
        member copula.Orthants(u, v) = Kernel.orthants copula u v

        member _.Conditional(u, v) =
            let struct (a, _, beyond) = logs u v
            Excess.ofLog (-beyond - (theta - 1.0) * LogSpace.log1p (beyond / a))

        member _.LogDensity(u, v) =
            let struct (a, b, beyond) = logs u v
            let whole = a + beyond
            b - beyond + (theta - 1.0) * (log (a / whole) + log (b / whole)) + LogSpace.log1p ((theta - 1.0) / whole)

/// C = 1 - (ū^θ + v̄^θ - ū^θ v̄^θ)^(1/θ), where ū = 1 - u.
[<Sealed>]
type internal Joe(theta: float) =
    /// -log ū, -log v̄, and log(1 - C) less log ū.
    let logs (u: Probability) (v: Probability) : struct (float * float * float) =
        let a, b = Excess.minusLog u.Above u.Below, Excess.minusLog v.Above v.Below
        struct (a, b, max 0.0 (a - b) + (Excess.clayton theta (Simd.all a) (Simd.all b))[0])

    interface ICopulaKernel with
        member _.Score(below, above) = Kernel.minusLog above below

        member _.Quadrants(u, v, result) =
            let gap =
                Vector.MaxNative(u.Upper, v.Upper) * Simd.expm1 (Excess.clayton theta u.Score v.Score)

            let high =
                Vector.MaxNative(Vector.MinNative(u.Upper, v.Upper) - gap, u.Upper * v.Upper)

            let isLow = Kernel.isNearCorner u.Lower v.Lower
            let mutable low = Vector.MinNative(u.Lower, v.Lower) - gap

            if Simd.any isLow then
                low <- Simd.choose isLow (-Simd.expm1(Excess.nearCorner theta u.Score v.Score)) low

            Kernel.assemble &u &v low high gap &result

    interface IVectorCopula with
        member copula.Kernel = copula

    interface IPairCopula with
        // The closed form is singular at θ = 2. The series is not, and its remainder is an integral.
        member _.Tau =
            let terms = 2000

            let sum =
                List.sumBy (fun k -> 1.0 / (k * (theta * k + 2.0) * (theta * (k - 1.0) + 2.0))) [ 1.0 .. float terms ]

            1.0 - 4.0 * (sum + 0.5 / pown (theta * (float terms + 0.5) + (4.0 - theta) / 3.0) 2)

        member copula.Orthants(u, v) = Kernel.orthants copula u v

        member _.Conditional(u, v) =
            let struct (_, b, beyond) = logs u v
            Excess.ofLog (LogSpace.log1mexp (-theta * b) - (theta - 1.0) * beyond)

        member _.LogDensity(u, v) =
            let struct (a, b, beyond) = logs u v
            (1.0 - 2.0 * theta) * (beyond - a) - (theta - 1.0) * (a + b) + log (theta - 1.0 + exp (theta * (beyond - a)))
