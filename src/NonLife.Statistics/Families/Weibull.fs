namespace NonLife.Statistics

open System
open System.Numerics
open MathNet.Numerics
open NonLife.Numerics

/// S(y) = exp(-(y/λ)^k), with shape k and scale λ.
[<Sealed>]
type internal WeibullFamily() =
    let parameters =
        Immutable.freeze [| Parameter.Shape("shape", 1e-2, 1e3); Parameter.Scale "scale" |]

    let tail (k: float) (logScale: float) (_: float) (logY: float) : Tail =
        let u = k * (logY - logScale)
        Kernels.ofHazard u u -k 0.0

    interface IFamily with
        member _.Name = "weibull"
        member _.Parameters = parameters

        member family.Create values =
            Family.check family values
            let k, logScale = values[0], log values[1]

            { new TailDistribution(tail k logScale) with
                member _.LogDensityAt(_, logY) =
                    let u = k * (logY - logScale)
                    log k - logY + u - exp u
              interface IClosedQuantiles with
                  member _.InverseSurvival probability =
                      exp (logScale + log (-log probability) / k) }

        member _.Start(logMean, logDeviation) =
            let k = Math.PI / (sqrt 6.0 * logDeviation)
            [| k; exp (logMean + Constants.EulerMascheroni / k) |]

    interface IScoredFamily with
        member _.LogTails(values, y, logY, lower, upper) =
            Kernels.writeTails (tail values[0] (log values[1])) y logY lower upper

        member _.LogDensities(values, y, logY, result) =
            let k, logK, logScale = values[0], log values[0], log values[1]
            let mutable i = 0

            while i < y.Length do
                let logs = Simd.read logY i

                let u =
                    Vector.MinNative((logs - Simd.all logScale) * k, Simd.all Kernels.LargestLog)

                let hazard = Simd.exp u
                Simd.write result i (Simd.all logK - logs + u - hazard)
                Simd.write result (y.Length + i) (Lanes.One + u * (Lanes.One - hazard))
                Simd.write result (2 * y.Length + i) ((hazard - Lanes.One) * k)
                i <- i + Lanes.Count
