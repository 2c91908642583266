namespace NonLife.Models.Reinsurance

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The independent normal priors of a feature's adjustment c = a + b (year - centre).
[<Struct>]
type FeaturePrior =
    {
        /// The mean of a.
        Mean: float
        /// Its standard deviation. At 0, a stays at its mean.
        Deviation: float
        /// The mean of b.
        TrendMean: float
        /// Its standard deviation. At 0, the calibration is one of scale alone.
        TrendDeviation: float
    }

    /// A prior around 0, without a trend.
    static member Scale(deviation: float) : FeaturePrior =
        { Mean = 0.0; Deviation = deviation; TrendMean = 0.0; TrendDeviation = 0.0 }

    /// A prior around 0, with one.
    static member Trend(deviation: float, trendDeviation: float) : FeaturePrior =
        { FeaturePrior.Scale deviation with TrendDeviation = trendDeviation }

/// A normal distribution of calibration parameters: the mode, and Laplace's covariance there.
[<NoComparison>]
type Posterior =
    {
        /// The most probable parameters.
        Mode: ImmutableArray<float>
        /// Their covariance. A parameter that is fixed has zeros.
        Covariance: ImmutableArray<ImmutableArray<float>>
    }

/// Normal priors and their updates. A list of features has the parameters a and b of each in turn.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Posterior =
    let internal create (mode: float[]) (covariance: float[][]) : Posterior =
        { Mode = Immutable.freeze mode; Covariance = Immutable.freezeRows covariance }

    let internal independent (means: float[]) (deviations: float[]) : Posterior =
        if
            not (
                Array.forall (fun mean -> abs mean < infinity) means
                && deviations |> Array.forall (fun deviation -> deviation >= 0.0 && deviation < 1e150)
            )
        then
            Input.fail "A prior needs finite means, and finite deviations from 0."

        create means (SymmetricMatrix.init means.Length (fun i j -> if i = j then deviations[i] * deviations[i] else 0.0))

    let internal certain (values: float[]) : Posterior =
        independent values (Array.zeroCreate values.Length)

    /// The features' priors as one distribution.
    let ofPriors (priors: seq<FeaturePrior>) : Posterior =
        independent
            [| for prior in priors do
                   yield! [ prior.Mean; prior.TrendMean ] |]
            [| for prior in priors do
                   yield! [ prior.Deviation; prior.TrendDeviation ] |]

    /// Each parameter's standard deviation.
    let deviations (posterior: Posterior) : ImmutableArray<float> =
        Immutable.viewRows posterior.Covariance |> Array.mapi (fun k row -> sqrt (max 0.0 row[k])) |> Immutable.freeze

    let internal atTime (time: float) (parameters: float[]) : float[] =
        Array.init (parameters.Length / 2) (fun k -> parameters[2 * k] + time * parameters[2 * k + 1])

    /// The distribution of each feature's adjustment, so many years after the centre.
    let project (time: float) (posterior: Posterior) : Posterior =
        let half (matrix: float[][]) =
            Array.transpose (Array.map (atTime time) matrix)

        create (atTime time (Immutable.view posterior.Mode)) (half (half (Immutable.viewRows posterior.Covariance)))

    /// A matrix B with B Bᵀ the covariance. It is taken on the scale of the correlations, since parameters have units of their own.
    let internal root (posterior: Posterior) : float[][] =
        let scales = Immutable.view (deviations posterior)

        let correlation =
            SymmetricMatrix.init scales.Length (fun i j ->
                if scales[i] * scales[j] > 0.0 then posterior.Covariance[i][j] / (scales[i] * scales[j]) else 0.0)

        SymmetricMatrix.mapEigenvalues (max 0.0 >> sqrt) correlation
        |> Array.mapi (fun i -> Array.map ((*) scales[i]))

    /// The posterior under the log-likelihood's quadratic at a point: c + (JᵀWJ + Λ)⁻¹ (JᵀW d - Λ (c - μ)).
    let internal update (prior: Posterior) (point: float[]) (slopes: Derivatives) : Posterior =
        let factor = root prior
        let columns = Array.transpose factor
        let images = Array.map (Curvature.apply slopes.Information) columns

        let inner =
            Curvature.inverse
                1e-6
                (SymmetricMatrix.init point.Length (fun i j -> Simd.inner columns[i] images[j] + (if i = j then 1.0 else 0.0)))

        let halves = Array.map (Curvature.apply inner) factor

        let covariance =
            SymmetricMatrix.init point.Length (fun i j -> Simd.inner factor[i] halves[j])

        let pull =
            Array.map2 (+) slopes.Gradient (Curvature.apply slopes.Information (Array.map2 (-) point (Immutable.view prior.Mode)))

        create (Array.map2 (+) (Immutable.view prior.Mode) (Curvature.apply covariance pull)) covariance

    /// The slopes of a normal likelihood, from the statistics' residuals, their precision, and each one's row of responses.
    let internal normalSlopes (residuals: float[]) (precision: float[][]) (responses: float[][]) : Derivatives =
        let columns = Array.transpose responses
        let weighted = Array.map (Curvature.apply precision) columns

        { Gradient = Array.map (Simd.inner residuals) weighted
          Information = SymmetricMatrix.init columns.Length (fun i j -> Simd.inner weighted[i] columns[j]) }

    /// The factor times the sum of the products of the points' distances from their mean.
    let internal scatter (factor: float) (points: float[][]) : float[][] =
        let centred =
            Array.transpose points |> Array.map (fun values -> Array.map ((+) -(Array.average values)) values)

        SymmetricMatrix.init centred.Length (fun i j -> factor * Simd.inner centred[i] centred[j])

    /// The inverse of a covariance matrix, without the directions in which it hardly varies.
    let internal precisionOf (covariance: float[][]) : float[][] =
        let scales =
            covariance |> Array.mapi (fun k row -> if row[k] > 0.0 then 1.0 / sqrt row[k] else 0.0)

        let rescale (matrix: float[][]) =
            SymmetricMatrix.init scales.Length (fun i j -> matrix[i][j] * scales[i] * scales[j])

        rescale (SymmetricMatrix.mapEigenvalues (fun value -> if value > 1e-10 then 1.0 / value else 0.0) (rescale covariance))
