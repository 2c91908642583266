namespace NonLife.Models.Credit

open System
open MathNet.Numerics
open NonLife.Numerics

/// The log of an expected shortfall or excess of a gap, and that expectation's derivatives divided by itself.
[<Struct>]
type internal Partial = { Log: float; ByShift: float; ByShape: float; ByScale: float }

/// The gap G from one invoice to the next: a shift plus a gamma number with a positive shape.
[<Sealed>]
type internal GapLaw(shift: float, shape: float, scale: float) =
    let tails = GammaTails shape
    let logFactorial = SpecialFunctions.GammaLn(shape + 1.0)
    let digamma = SpecialFunctions.DiGamma(shape + 1.0)
    let logScale = log scale

    /// With the side 1 and the lower tail T this is E(x - G)⁺, and with -1 and the upper tail E(G - x)⁺. Each is
    /// θ (side (y - K) T + K d), where d = y^K e^-y / Γ(K + 1).
    let partial (side: float) (y: float) (logY: float) (logTail: float) (byShape: float) : Partial =
        let ratio = exp (shape * logY - y - logFactorial - logTail)
        let distance = side * (y - shape)

        // Far out the two terms cancel down to their rounding, and the first term of the expansion takes over.
        let size =
            max (distance + shape * ratio) (0.5 * min 1.0 (y / (shape + 1.0)) * min 1.0 shape)

        { Log = logScale + logTail + log size
          ByShift = -side / (scale * size)
          ByShape = (distance * byShape - side + ratio * (1.0 + shape * (logY - digamma))) / size
          ByScale = shape * (ratio - side) / (scale * size) }

    member _.Mean: float = shift + shape * scale

    /// E(x - G)⁺ and E(G - x)⁺ at each point. Each keeps its digits where it is small.
    member _.Partials(points: float[]) : Partial[] * Partial[] =
        let shortfalls, excesses =
            Array.zeroCreate<Partial> points.Length, Array.zeroCreate<Partial> points.Length

        let buffer = Array.zeroCreate<float> Lanes.Count
        let mutable lower = Unchecked.defaultof<GammaTail>
        let mutable upper = Unchecked.defaultof<GammaTail>

        for first in 0 .. Lanes.Count .. points.Length - 1 do
            for k in 0 .. Lanes.Count - 1 do
                buffer[k] <- Math.Max(1e-300, (points[min (first + k) (points.Length - 1)] - shift) / scale)

            let y = Lanes buffer
            let logY = Simd.log y
            tails.At(y, logY, &lower, &upper)

            for k in 0 .. min Lanes.Count (points.Length - first) - 1 do
                if points[first + k] > shift then
                    shortfalls[first + k] <- partial 1.0 y[k] logY[k] lower.Log[k] lower.ByShape[k]
                    excesses[first + k] <- partial -1.0 y[k] logY[k] upper.Log[k] upper.ByShape[k]
                else
                    let whole = (shift - points[first + k]) + shape * scale
                    shortfalls[first + k] <- { Log = -infinity; ByShift = 0.0; ByShape = 0.0; ByScale = 0.0 }

                    excesses[first + k] <-
                        { Log = log whole
                          ByShift = 1.0 / whole
                          ByShape = scale / whole
                          ByScale = shape / whole }

        shortfalls, excesses

    /// E(x - G)⁺ at each point.
    member law.Shortfalls(points: float[]) : float[] =
        fst (law.Partials points) |> Array.map (fun shortfall -> exp shortfall.Log)
