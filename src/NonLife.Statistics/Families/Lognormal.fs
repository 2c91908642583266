namespace NonLife.Statistics

open MathNet.Numerics
open NonLife.Numerics

/// log Y is normal with mean μ (meanlog) and standard deviation σ (sdlog). The sufficient statistics are log y and its square.
[<Sealed>]
type internal LognormalFamily() =
    let parameters =
        Immutable.freeze [| Parameter.LogScale "meanlog"; Parameter.Shape("sdlog", 1e-3, 20.0) |]

    let tail (mu: float) (sigma: float) (_: float) (logY: float) : Tail =
        let z = (logY - mu) / sigma
        let mills = StandardNormal.millsRatio (abs z)
        let byZ = (if z > 0.0 then -1.0 else 1.0) / mills

        { IsUpper = z > 0.0
          Log = StandardNormal.logDensity z + log mills
          First = -byZ / sigma
          Second = -byZ * z
          Third = 0.0 }

    /// Weighting the density by y gives the lognormal with meanlog μ + σ², and so the layers.
    let rec lognormal (mu: float) (sigma: float) : IDistribution =
        { new TailDistribution(tail mu sigma) with
            member _.LogDensityAt(_, logY) =
                StandardNormal.logDensity ((logY - mu) / sigma) - log sigma - logY
          interface IClosedQuantiles with
              member _.InverseSurvival probability =
                  exp (mu - sigma * StandardNormal.quantile probability)
          interface IClosedLayers with
              member distribution.Layer(lower, upper) =
                  let logShare =
                      Distribution.logProbability (lognormal (mu + sigma * sigma) sigma) lower upper

                  Layers.ofPartialMean (distribution :?> IDistribution) (mu + 0.5 * sigma * sigma + logShare) lower upper
          interface IQuickLayers with
              member _.Prepare() =
                  let mean = exp (mu + 0.5 * sigma * sigma)

                  let weighted (_: float) (logY: float) : Cell =
                      let z = (logY - mu) / sigma - sigma
                      let smaller = StandardNormal.survival (abs z)

                      { Below = if z > 0.0 then 1.0 - smaller else smaller
                        Mass = 0.0
                        Above = if z > 0.0 then smaller else 1.0 - smaller }

                  fun lower upper ->
                      QuickLayers.ofWeighted
                          mean
                          (fun _ logY -> StandardNormal.survival ((logY - mu) / sigma))
                          weighted
                          lower
                          upper
          interface IClosedSquares with
              member _.SquaredLayer(lower, upper) =
                  Layers.expected (lognormal (2.0 * mu) (2.0 * sigma)) (lower * lower) (upper * upper) }

    interface IFamily with
        member _.Name = "lognormal"
        member _.Parameters = parameters
        member _.Start(logMean, logDeviation) = [| logMean; logDeviation |]

        member family.Create values =
            Family.check family values
            lognormal values[0] values[1]

    interface IScoredFamily with
        member _.LogTails(values, y, logY, lower, upper) =
            Kernels.writeTails (tail values[0] values[1]) y logY lower upper

        member _.LogDensities(values, y, logY, result) =
            let mu, precision = values[0], 1.0 / values[1]
            let constant = log precision - Constants.LogSqrt2Pi
            let mutable i = 0

            while i < y.Length do
                let logs = Simd.read logY i
                let z = (logs - Simd.all mu) * precision
                Simd.write result i (Simd.all constant - logs - z * z * 0.5)
                Simd.write result (y.Length + i) (z * precision)
                Simd.write result (2 * y.Length + i) (z * z - Lanes.One)
                i <- i + Lanes.Count

    interface IExponentialFamily with
        member _.Statistics(values, weight, score) =
            let mu, variance = values[0], values[1] * values[1]
            let offsets, squaredOffsets = variance * score[0], variance * (score[1] + weight)
            [| offsets + weight * mu; squaredOffsets + mu * (2.0 * offsets + weight * mu) |]

        member _.Maximise(values, weight, statistics, shapePrior, _) =
            let mu = statistics[0] / weight
            let squares = max 0.0 (statistics[1] - mu * statistics[0])

            let slope (sigma: float) =
                squares / (sigma * sigma) - weight + shapePrior.Score sigma

            [| mu; Family.solveShape parameters[1] values[1] slope |]
