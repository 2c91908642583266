namespace NonLife.Statistics

open System
open System.Numerics
open System.Runtime.CompilerServices
open MathNet.Numerics
open NonLife.Numerics

/// f(y) = y^(m-1) e^(-y/θ) / (Γ(m) θ^m), with shape m and scale θ. The sufficient statistics are y and log y.
[<Sealed>]
type internal GammaFamily() =
    let parameters =
        Immutable.freeze [| Parameter.Shape("shape", 1e-8, 1e5); Parameter.Scale "scale" |]

    [<MethodImpl(Simd.Inline)>]
    static member private Write(result: Span<float>, count: int, i: int, m: float, tail: GammaTail) : unit =
        Simd.write result i tail.Log
        Simd.write result (count + i) (tail.ByShape * m)
        Simd.write result (2 * count + i) -tail.ByLogX

    /// The member with shape m and scale θ. Weighting its density by y gives the one with shape m + 1, and so its layers.
    static member Member(m: float, theta: float) : IDistribution =
        let tails, logTheta, logGamma = GammaTails m, log theta, SpecialFunctions.GammaLn m

        let tail (y: float) (logY: float) =
            let struct (lower, upper) = tails.At(y / theta, logY - logTheta)
            { IsUpper = upper < lower; Log = min lower upper; First = 0.0; Second = 0.0; Third = 0.0 }

        { new TailDistribution(tail) with
            member _.LogDensityAt(y, logY) =
                m * (logY - logTheta) - logY - y / theta - logGamma
          interface IClosedLayers with
              member gamma.Layer(lower, upper) =
                  let logShare =
                      Distribution.logProbability (GammaFamily.Member(m + 1.0, theta)) lower upper

                  Layers.ofPartialMean (gamma :?> IDistribution) (log m + logTheta + logShare) lower upper
          interface IQuickLayers with
              member _.Prepare() =
                  let ofWeighted = GammaTails(m + 1.0)

                  let cell (ofShape: GammaTails) (y: float) (logY: float) : Cell =
                      let struct (lower, upper) = ofShape.At(y / theta, logY - logTheta)
                      { Below = exp lower; Mass = 0.0; Above = exp upper }

                  fun lower upper ->
                      QuickLayers.ofWeighted
                          (m * theta)
                          (fun y logY -> (cell tails y logY).Above)
                          (fun y logY -> cell ofWeighted y logY)
                          lower
                          upper
          interface IClosedSquares with
              member gamma.SquaredLayer(lower, upper) =
                  let logShare =
                      Distribution.logProbability (GammaFamily.Member(m + 2.0, theta)) lower upper

                  Layers.ofPartialSquare (gamma :?> IDistribution) (log (m * (m + 1.0)) + 2.0 * logTheta + logShare) lower upper }

    interface IFamily with
        member _.Name = "gamma"
        member _.Parameters = parameters

        member family.Create values =
            Family.check family values
            GammaFamily.Member(values[0], values[1])

        member _.Start(logMean, logDeviation) =
            // The variance of log Y is trigamma(m), about 1/m + 1/m².
            let variance = logDeviation * logDeviation
            let m = (1.0 + sqrt (1.0 + 4.0 * variance)) / (2.0 * variance)
            [| m; exp (logMean - SpecialFunctions.DiGamma m) |]

    interface IScoredFamily with
        member _.LogDensities(values, y, logY, result) =
            let m, theta = values[0], values[1]

            let logTheta, logGamma, digamma =
                log theta, SpecialFunctions.GammaLn m, SpecialFunctions.DiGamma m

            let mutable i = 0

            while i < y.Length do
                let x = Vector.MinNative(Simd.read y i * (1.0 / theta), Simd.all -Kernels.LogZero)
                let logX = Simd.read logY i - Simd.all logTheta
                Simd.write result i (logX * (m - 1.0) - x - Simd.all (logGamma + logTheta))
                Simd.write result (y.Length + i) ((logX - Simd.all digamma) * m)
                Simd.write result (2 * y.Length + i) (x - Simd.all m)
                i <- i + Lanes.Count

        member _.LogTails(values, y, logY, lower, upper) =
            let m, theta = values[0], values[1]
            let tails, logTheta = GammaTails m, log theta
            let mutable below = Unchecked.defaultof<GammaTail>
            let mutable above = Unchecked.defaultof<GammaTail>
            let mutable i = 0

            while i < y.Length do
                let x = Vector.MinNative(Simd.read y i / theta, Simd.all -Kernels.LogZero)
                tails.At(x, Simd.read logY i - Simd.all logTheta, &below, &above)
                GammaFamily.Write(lower, y.Length, i, m, below)
                GammaFamily.Write(upper, y.Length, i, m, above)
                i <- i + Lanes.Count

    interface IExponentialFamily with
        member _.Statistics(values, weight, score) =
            let m, theta = values[0], values[1]
            [| theta * (score[1] + m * weight); score[0] / m + weight * (log theta + SpecialFunctions.DiGamma m) |]

        /// Fung, Badescu and Lin (4.20), with (4.21) in the form that does not cancel.
        member _.Maximise(values, weight, statistics, shapePrior, scalePrior) =
            let sum, logSum = statistics[0], statistics[1]

            let scaleAt (m: float) =
                let b = m * weight - (scalePrior.Shape - 1.0)
                let root = sqrt (b * b + 4.0 * sum / scalePrior.Scale)
                if b > 0.0 then 2.0 * sum / (b + root) else 0.5 * scalePrior.Scale * (root - b)

            let slope (m: float) =
                m * (logSum - weight * (log (scaleAt m) + SpecialFunctions.DiGamma m)) + shapePrior.Score m

            if sum > 0.0 then
                let m = Family.solveShape parameters[0] values[0] slope
                [| m; scaleAt m |]
            else
                values
