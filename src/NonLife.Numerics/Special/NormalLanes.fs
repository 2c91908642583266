/// The standard normal distribution for a vector of points at a time, with relative accuracy in both tails.
[<RequireQualifiedAccess>]
module internal NonLife.Numerics.NormalLanes

open System.Numerics
open System.Runtime.CompilerServices

/// Stands for an infinite score. Both the density and the tail are exactly 0 here.
[<Literal>]
let Endless = 38.0

[<Literal>]
let private LogRootTwoPi = 0.9189385332046728

/// Mills' ratio R for z from 0 to 38. (z + 4) R is interpolated at 22 Chebyshev points of (z - 4) / (z + 4), to 2e-16.
[<MethodImpl(Simd.Inline)>]
let private millsRatio (z: Lanes) : Lanes =
    let scale = Lanes.One / (z + Simd.all 4.0)
    let t = (z - Simd.all 4.0) * scale
    let t2 = t * t

    let inline add (odd: float) (even: float) (sum: Lanes) =
        Simd.fused sum t2 (Simd.fused t (Simd.all odd) (Simd.all even))

    let series =
        Simd.fused t (Simd.all 5.663181307086452e-09) (Simd.all 2.9917326238723366e-08)
        |> add 1.8063760721357072e-08 -1.9035358199046638e-07
        |> add -3.599912061320826e-07 6.6673551370244e-07
        |> add 2.5346945733332763e-06 -1.5744240866239165e-06
        |> add -1.4825756104412238e-05 1.7966352216009833e-06
        |> add 8.809003367321047e-05 -4.78377124561911e-06
        |> add -0.0005792681397663645 0.00033424476144779954
        |> add 0.004087855537341021 -0.008722295293294413
        |> add -0.018900450851882005 0.15139176231359966
        |> add -0.46754096299864295 0.9704095548675624
        |> add -1.5237709108199806 1.8932190633084856

    series * scale

[<MethodImpl(Simd.Inline)>]
let density (z: Lanes) : Lanes =
    Simd.exp (Simd.fused (z * -0.5) z (Simd.all -LogRootTwoPi))

/// The smaller tail, Φ(-|z|).
let tail (z: Lanes) : Lanes =
    let size = Vector.MinNative(Vector.Abs z, Simd.all Endless)
    density size * millsRatio size

/// Φ(z).
let cdf (z: Lanes) : Lanes =
    let small = tail z
    Simd.choose (Vector.LessThan(z, Lanes.Zero)) small (Lanes.One - small)

/// Φ(upper) - Φ(lower), from the nearer tail.
let between (lower: Lanes) (upper: Lanes) : Lanes =
    let isHigh = Vector.GreaterThan(lower + upper, Lanes.Zero)
    cdf (Simd.choose isHigh -lower upper) - tail (Simd.choose isHigh upper lower)

/// The z with these chances below and above it. The smaller one decides, and under 1e-300 it gives ±Endless.
let score (below: Lanes) (above: Lanes) : Lanes =
    let small = Vector.MinNative(below, above)
    let logTail = Simd.log (Vector.MaxNative(small, Simd.all 1e-300))
    let t = Vector.SquareRoot(logTail * -2.0)

    // Abramowitz and Stegun 26.2.23 is within 5e-4, and each of Halley's steps on the log of the tail cubes that.
    let mutable z =
        t
        - ((t * 0.010328 + Simd.all 0.802853) * t + Simd.all 2.515517)
          / (((t * 0.001308 + Simd.all 0.189269) * t + Simd.all 1.432788) * t + Lanes.One)

    for _ in 1..2 do
        let ratio = millsRatio z
        let excess = Simd.log ratio - z * z * 0.5 - Simd.all LogRootTwoPi - logTail
        z <- z + excess * ratio / (Lanes.One + excess * (Lanes.One - z * ratio) * 0.5)

    let size =
        Simd.choose (Vector.LessThan(small, Simd.all 1e-300)) (Simd.all Endless) z

    Simd.choose (Vector.LessThan(below, above)) -size size

/// The same for one point.
let scoreOf (below: float) (above: float) : float =
    (score (Simd.all below) (Simd.all above))[0]
