namespace NonLife.Models.Credit

open System
open System.Runtime.CompilerServices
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

    /// Each point on the gamma's scale with its log, and the log of each tail there with its slope in the shape. The vector work is a
    /// method of its own, since scalar functions run at half speed while the vector registers are in use.
    [<MethodImpl(MethodImplOptions.NoInlining)>]
    member private _.Tails(points: float[]) : float[][] =
        let length = (points.Length + Lanes.Count - 1) / Lanes.Count * Lanes.Count
        let columns = Array.init 6 (fun _ -> GC.AllocateUninitializedArray<float> length)
        let mutable lower = Unchecked.defaultof<GammaTail>
        let mutable upper = Unchecked.defaultof<GammaTail>

        for k in 0 .. length - 1 do
            columns[0][k] <- Math.Max(1e-300, (points[min k (points.Length - 1)] - shift) / scale)

        for first in 0 .. Lanes.Count .. length - 1 do
            let y = Lanes(columns[0], first)
            let logY = Simd.log y
            tails.At(y, logY, &lower, &upper)
            logY.CopyTo(columns[1], first)
            lower.Log.CopyTo(columns[2], first)
            lower.ByShape.CopyTo(columns[3], first)
            upper.Log.CopyTo(columns[4], first)
            upper.ByShape.CopyTo(columns[5], first)

        columns

    /// E(x - G)⁺ and E(G - x)⁺ at each point. Each keeps its digits where it is small.
    member law.Partials(points: float[]) : Partial[] * Partial[] =
        let shortfalls, excesses =
            Array.zeroCreate<Partial> points.Length, Array.zeroCreate<Partial> points.Length

        let columns = law.Tails points
        let y, logY = columns[0], columns[1]

        let logLower, lowerByShape, logUpper, upperByShape =
            columns[2], columns[3], columns[4], columns[5]

        for k in 0 .. points.Length - 1 do
            if points[k] > shift then
                shortfalls[k] <- partial 1.0 y[k] logY[k] logLower[k] lowerByShape[k]
                excesses[k] <- partial -1.0 y[k] logY[k] logUpper[k] upperByShape[k]
            else
                let whole = (shift - points[k]) + shape * scale
                shortfalls[k] <- { Log = -infinity; ByShift = 0.0; ByShape = 0.0; ByScale = 0.0 }

                excesses[k] <-
                    { Log = log whole
                      ByShift = 1.0 / whole
                      ByShape = scale / whole
                      ByScale = shape / whole }

        shortfalls, excesses

    /// E(x - G)⁺ at each point.
    member law.Shortfalls(points: float[]) : float[] =
        fst (law.Partials points) |> Array.map (fun shortfall -> exp shortfall.Log)
