namespace NonLife.Statistics

open MathNet.Numerics
open NonLife.Numerics

/// f(y) = sqrt(λ / (2π y³)) exp(-λ (y - μ)² / (2 μ² y)), with mean μ and shape λ. The variance is μ³/λ, so λ has the data's unit.
[<Sealed>]
type internal InverseGaussianFamily() =
    let parameters =
        Immutable.freeze [| Parameter.Scale "mean"; Parameter.Scale "shape" |]

    /// R(centre - radius) - R(centre + radius) for Mills' ratio R. Across a short range, by two-point Gauss on -R'.
    let millsDrop (centre: float) (radius: float) : float =
        if radius > 1e-3 * max 1.0 centre then
            StandardNormal.millsRatio (centre - radius) - StandardNormal.millsRatio (centre + radius)
        else
            let node = radius / sqrt 3.0
            radius * (StandardNormal.millsDecline (centre - node) + StandardNormal.millsDecline (centre + node))

    /// F = φ(a) (R(-a) + R(b)) and S = φ(a) (R(a) - R(b)), with a, b = sqrt(λ/y) (y/μ ∓ 1). This form has no exp(2λ/μ).
    let tail (mu: float) (lambda: float) (y: float) (_: float) : Tail =
        let radius = sqrt lambda / sqrt y
        let centre = sqrt lambda * sqrt y / mu
        let a = centre - radius
        let farRatio = StandardNormal.millsRatio (centre + radius)
        let logDensity = StandardNormal.logDensity a

        let lowerFactor =
            if a < 0.0 then StandardNormal.millsRatio -a + farRatio else infinity

        let isUpper = a >= 0.0 || lowerFactor * exp logDensity >= 0.5
        let factor = if isUpper then millsDrop centre radius else lowerFactor
        let signed = if isUpper then -factor else factor
        let reflected = 2.0 * lambda / mu * farRatio

        { IsUpper = isUpper
          Log = logDensity + log factor
          First = -reflected / signed
          Second = (reflected - radius) / signed
          Third = 0.0 }

    interface IFamily with
        member _.Name = "inverse-gaussian"
        member _.Parameters = parameters

        member family.Create values =
            Family.check family values
            let mu, lambda = values[0], values[1]

            { new TailDistribution(tail mu lambda) with
                member _.LogDensityAt(y, logY) =
                    0.5 * log lambda - 1.5 * logY + StandardNormal.logDensity (sqrt (lambda / y) * ((y - mu) / mu)) }

        member _.Start(logMean, logDeviation) =
            let variance = logDeviation * logDeviation
            let mu = exp (logMean + 0.5 * variance)
            [| mu; mu / LogSpace.expm1 variance |]

    interface IScoredFamily with
        member _.LogTails(values, y, logY, lower, upper) =
            Kernels.writeTails (tail values[0] values[1]) y logY lower upper

        member _.LogDensities(values, y, logY, result) =
            let mu, lambda = values[0], values[1]
            let constant = 0.5 * log lambda - Constants.LogSqrt2Pi
            let mutable i = 0

            while i < y.Length do
                let amounts = Simd.read y i
                // The difference is exact near the mean. A rounded ratio would give a spike a likelihood that it does not have.
                let excess = (amounts - Simd.all mu) * (1.0 / mu)
                let half = excess / amounts * excess * (0.5 * lambda)
                Simd.write result i (Simd.all constant - Simd.read logY i * 1.5 - half)
                Simd.write result (y.Length + i) (excess * (lambda / mu))
                Simd.write result (2 * y.Length + i) (Simd.all 0.5 - half)
                i <- i + Lanes.Count
