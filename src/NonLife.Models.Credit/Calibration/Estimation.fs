namespace NonLife.Models.Credit

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Which of Giacomelli's estimators of A.
[<RequireQualifiedAccess>]
type Estimator =
    /// From -log(1 - F): (4.42) and (4.49), divided by the intensities of a horizon and not of a period.
    | Exponential
    /// From F itself: (4.37) and (4.46).
    | Linear

/// How A is estimated.
type EstimationOptions =
    {
        /// The estimator.
        Estimator: Estimator
        /// m: the periods of the series in one horizon of the model.
        PeriodsPerHorizon: int
        /// Whether to add the covariances between the periods of a horizon.
        Autocorrelated: bool
        /// Whether to take out the variance that comes from counting few obligors. It needs their counts.
        RemoveCountingNoise: bool
    }

/// The dependence between clusters over a horizon.
[<NoComparison>]
type Dependence =
    {
        /// q: each cluster's intensity, or for the linear estimator its chance of default.
        Intensities: ImmutableArray<float>
        /// A: the covariance of the clusters' intensities, relative to their means. Removing noise can make it indefinite.
        Covariance: ImmutableArray<ImmutableArray<float>>
        /// What removing the counting noise took off each diagonal entry.
        CountingNoise: ImmutableArray<float>
    }

/// Estimates A = Ω Σ Ωᵀ from default frequencies, at any sampling ratio.
[<RequireQualifiedAccess>]
module Estimation =
    /// The exponential estimator at this ratio, without lags, and with counting noise removed where there are counts.
    let defaults (periodsPerHorizon: int) : EstimationOptions =
        { Estimator = Estimator.Exponential
          PeriodsPerHorizon = periodsPerHorizon
          Autocorrelated = false
          RemoveCountingNoise = true }

    /// Each cluster's mean X, and its X less that mean.
    let internal centred (estimator: Estimator) (series: DefaultSeries) : float[] * float[][] =
        series.Histories
        |> Array.map (fun cluster ->
            let values =
                Immutable.view cluster.Frequencies
                |> Array.map (fun f -> if estimator.IsLinear then f else -LogSpace.log1p -f)

            let mean = Array.average values

            // The mean of a constant series is rounded, and what that leaves must not pass for variation.
            let isConstant = Array.max values - Array.min values <= 1e-14 * mean
            mean, values |> Array.map (fun value -> if isConstant then 0.0 else value - mean))
        |> Array.unzip

    /// The sum of the products of one series and another, so many periods later.
    let internal lagged (earlier: float[]) (later: float[]) (lag: int) : float =
        Simd.dot earlier 0 later lag (earlier.Length - lag)

    /// D: the mean variance of X that the binomial count adds.
    let internal noise (options: EstimationOptions) (cluster: ClusterHistory) : float =
        match cluster.Obligors with
        | Some obligors when options.RemoveCountingNoise ->
            let variance (f: float) (n: float) =
                (if options.Estimator.IsLinear then f * (1.0 - f) else f / (1.0 - f)) / (n - 1.0)

            Seq.average (Seq.map2 variance cluster.Frequencies obligors)
        | _ -> 0.0

    /// The estimate, with every covariance divided by the divisor.
    let internal withDivisor (divisor: float) (options: EstimationOptions) (series: DefaultSeries) : Dependence =
        let ratio, m = options.PeriodsPerHorizon, float options.PeriodsPerHorizon
        let means, deviations = centred options.Estimator series
        let noises = Array.map (noise options) series.Histories

        let intensities =
            means
            |> Array.map (fun mean -> if options.Estimator.IsLinear then -LogSpace.expm1(m * LogSpace.log1p -mean) else m * mean)

        let entry (removed: float) (h: int) (g: int) : float =
            let own = lagged deviations[h] deviations[g] 0 / divisor - removed

            let both (x: int) =
                (m - float x) * (lagged deviations[h] deviations[g] x + lagged deviations[g] deviations[h] x)

            let lags =
                if options.Autocorrelated then List.sumBy both [ 1 .. ratio - 1 ] / divisor else 0.0

            if options.Estimator.IsLinear then
                // (S + C)^m - S^m, in a form that does not cancel.
                let survival = (1.0 - means[h]) * (1.0 - means[g])

                let growth =
                    if own > -survival then
                        LogSpace.expm1 (m * LogSpace.log1p (own / survival))
                    else
                        pown (1.0 + own / survival) ratio - 1.0

                pown survival (ratio - 1) * (survival * growth + lags) / (intensities[h] * intensities[g])
            else
                (m * own + lags) / (intensities[h] * intensities[g])

        let covariance =
            SymmetricMatrix.init means.Length (fun h g -> entry (if h = g then noises[h] else 0.0) h g)

        { Intensities = Immutable.freeze intensities
          Covariance = Immutable.freezeRows covariance
          CountingNoise = covariance |> Array.mapi (fun h row -> entry 0.0 h h - row[h]) |> Immutable.freeze }

    /// The estimate, before any repair.
    let estimate (options: EstimationOptions) (series: DefaultSeries) : Dependence =
        FactorPath.checkRatio options.PeriodsPerHorizon

        if options.Autocorrelated && series.Periods <= options.PeriodsPerHorizon then
            Input.failSetting
                "Autocorrelated"
                $"Autocorrelation needs more than one horizon of {options.PeriodsPerHorizon} periods, but the series has {series.Periods}."

        let dependence = withDivisor (float (series.Periods - 1)) options series

        if dependence.Covariance |> Seq.collect id |> Seq.forall (fun entry -> abs entry < 1e100) then
            dependence
        else
            Input.failSetting "PeriodsPerHorizon" "The frequencies are too large to compound over so many periods."

    /// Each cluster's probability of default over a horizon, 1 - (1 - mean F)^m. This is what a portfolio takes as a pd:
    /// the exponential estimator's intensity would count a name's second default too.
    let probabilities (periodsPerHorizon: int) (series: DefaultSeries) : ImmutableArray<float> =
        FactorPath.checkRatio periodsPerHorizon

        series.Histories
        |> Array.map (fun cluster -> -LogSpace.expm1(float periodsPerHorizon * LogSpace.log1p -(Seq.average cluster.Frequencies)))
        |> Immutable.freeze

    /// Each cluster's correlation between one period and the next. It is 0 for a constant series.
    let autocorrelations (series: DefaultSeries) : ImmutableArray<float> =
        let _, deviations = centred Estimator.Exponential series

        let correlation (values: float[]) =
            if lagged values values 0 > 0.0 then lagged values values 1 / lagged values values 0 else 0.0

        Immutable.freeze (Array.map correlation deviations)
