namespace NonLife.Statistics

open System
open System.Numerics
open NonLife.Numerics

/// S(y) = (1 + (y/s)^b)^-a, with shapes a (shape1) and b (shape2) and scale s. The mean is finite only if a b > 1.
[<Sealed>]
type internal BurrFamily() =
    let parameters =
        Immutable.freeze [| Parameter.Shape("shape1", 1e-6, 1e5); Parameter.Shape("shape2", 1e-2, 1e3); Parameter.Scale "scale" |]

    let tail (a: float) (b: float) (logScale: float) (_: float) (logY: float) : Tail =
        let u = b * (logY - logScale)
        let softplus = LogSpace.log1pexp u
        let logSoftplus = if u < -40.0 then u else log softplus
        let byU = exp (min u 0.0 - logSoftplus) / (1.0 + exp (-(abs u)))
        Kernels.ofHazard (log a + logSoftplus) 1.0 (byU * u) (-byU * b)

    interface IFamily with
        member _.Name = "burr"
        member _.Parameters = parameters

        member _.Start(logMean, logDeviation) =
            [| 1.0; Math.PI / (sqrt 3.0 * logDeviation); exp logMean |]

        member family.Create values =
            Family.check family values
            let a, b, logScale = values[0], values[1], log values[2]

            { new TailDistribution(tail a b logScale) with
                member _.LogDensityAt(_, logY) =
                    let u = b * (logY - logScale)
                    log (a * b) - logY - LogSpace.log1pexp -u - a * LogSpace.log1pexp u
              interface IClosedQuantiles with
                  member _.InverseSurvival probability =
                      let softplus = -log probability / a
                      exp (logScale + (softplus + LogSpace.log1mexp -softplus) / b) }

    interface IScoredFamily with
        member _.LogTails(values, y, logY, lower, upper) =
            Kernels.writeTails (tail values[0] values[1] (log values[2])) y logY lower upper

        member _.LogDensities(values, y, logY, result) =
            let a, b, logScale = values[0], values[1], log values[2]
            let constant = log (a * b)
            let mutable i = 0

            while i < y.Length do
                let logs = Simd.read logY i
                let u = (logs - Simd.all logScale) * b
                let small = Simd.exp (-(Vector.Abs u))
                let rest = Simd.log1p small
                let hazard = (Vector.MaxNative(u, Lanes.Zero) + rest) * a

                let byU =
                    Simd.choose (Vector.LessThan(u, Lanes.Zero)) (Lanes.One - small * a) (small - Simd.all a)
                    / (Lanes.One + small)

                Simd.write result i (Simd.all constant - logs + Vector.MinNative(u, Lanes.Zero) - rest - hazard)
                Simd.write result (y.Length + i) (Lanes.One - hazard)
                Simd.write result (2 * y.Length + i) (Lanes.One + u * byU)
                Simd.write result (3 * y.Length + i) (byU * -b)
                i <- i + Lanes.Count
