namespace NonLife.Numerics

open System.Runtime.CompilerServices
open MathNet.Numerics

/// A quantile function, straight between 4,096 even levels. A draw takes one uniform number and rises with it, so that
/// sorted levels give sorted draws, and a small change of a model moves each draw a little.
[<Sealed>]
type internal QuantileTable(values: float[]) =
    [<Literal>]
    static let Steps = 4096

    static let normal =
        lazy (QuantileTable(Array.init (Steps + 1) (fun k -> StandardNormal.quantile (float k / float Steps))))

    /// The value at a level from 0 up to 1.
    [<MethodImpl(Simd.Inline)>]
    member _.At(level: float) : float =
        let place = level * float Steps
        let index = min (Steps - 1) (System.Double.ConvertToIntegerNative<int> place)
        values[index] + (place - float index) * (values[index + 1] - values[index])

    /// The standard normal quantile, to 1e-5. The tails, where the table would bend too much, are exact.
    [<MethodImpl(Simd.Inline)>]
    static member Normal(level: float) : float =
        if abs (level - 0.5) < 0.48 then normal.Value.At level else StandardNormal.quantile level

    /// The beta distribution with both shapes at most 1, whose quantile function is flat at both ends. It is good to 1e-6.
    static member Beta(first: float, second: float) : QuantileTable =
        // The distribution function is nearly straight in x^first, so it is inverted from a table in that.
        let half (a: float) (b: float) : float -> float =
            let powers = Array.init 1025 (fun k -> 0.5 ** a * float k / 1024.0)

            let levels =
                powers |> Array.map (fun power -> SpecialFunctions.BetaRegularized(a, b, power ** (1.0 / a)))

            let inverse = Interpolation.LinearSpline.InterpolateSorted(levels, powers)
            fun level -> inverse.Interpolate level ** (1.0 / a)

        let lower, upper, middle =
            half first second, half second first, SpecialFunctions.BetaRegularized(first, second, 0.5)

        let quantile (level: float) =
            if level <= middle then lower level else 1.0 - upper (1.0 - level)

        QuantileTable(Array.init (Steps + 1) (fun k -> quantile (float k / float Steps)))
