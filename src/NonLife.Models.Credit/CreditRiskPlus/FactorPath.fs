namespace NonLife.Models.Credit

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// How a horizon divides into periods, and how a factor carries over from one to the next.
[<Struct>]
type TimeScale =
    {
        /// m: 4 for quarters, if the horizon is a year.
        PeriodsPerHorizon: int
        /// ρ: the correlation of a factor's values x periods apart is ρ^x. It is from 0 up to, but not, 1.
        Autocorrelation: float
    }

/// Gamma factors through time.
[<RequireQualifiedAccess>]
module FactorPath =
    let internal checkRatio (periodsPerHorizon: int) : unit =
        if periodsPerHorizon < 1 || periodsPerHorizon > 10_000 then
            Input.failSetting "PeriodsPerHorizon" $"A horizon must have from 1 to 10,000 periods, but has {periodsPerHorizon}."

    /// The variance of a factor in one period, such that its average over a horizon has the given one: m ξ σ².
    /// ξ is Giacomelli (4.26) with the power -1, not -1/2.
    let internal periodVariance (scale: TimeScale) (horizonVariance: float) : float =
        checkRatio scale.PeriodsPerHorizon

        if not (scale.Autocorrelation >= 0.0 && scale.Autocorrelation < 1.0) then
            Input.failSetting
                "Autocorrelation"
                $"The autocorrelation must be from 0 up to, but not, 1. It is {Input.show scale.Autocorrelation}."

        let m = float scale.PeriodsPerHorizon

        let lags =
            [ 1 .. scale.PeriodsPerHorizon - 1 ]
            |> List.sumBy (fun x -> pown scale.Autocorrelation x * (1.0 - float x / m))

        m * horizonVariance / (1.0 + 2.0 * lags)

    /// A value with mean 1 and this variance.
    let internal first (sampler: Sampler) (variance: float) : float =
        if variance < 1e-30 then 1.0 else variance * sampler.Gamma(1.0 / variance)

    /// The next value: a beta share of the last plus a gamma remainder, which keeps the margin exactly gamma.
    let internal next (sampler: Sampler) (variance: float) (autocorrelation: float) (previous: float) : float =
        if autocorrelation = 0.0 || variance < 1e-30 then
            first sampler variance
        else
            let kept, fresh = autocorrelation / variance, (1.0 - autocorrelation) / variance
            sampler.Beta(kept, fresh) * previous + variance * sampler.Gamma fresh

    let internal values (sampler: Sampler) (variance: float) (autocorrelation: float) (periods: int) : float[] =
        Array.scan (fun previous _ -> next sampler variance autocorrelation previous) (first sampler variance) [| 2..periods |]

    /// A stationary path of so many periods, for a factor with this variance over a horizon.
    let draw (stream: RandomStream) (scale: TimeScale) (horizonVariance: float) (periods: int) : ImmutableArray<float> =
        if periods < 1 || not (horizonVariance >= 0.0 && horizonVariance < infinity) then
            Input.fail "A path needs at least one period, and a finite variance from 0 up."

        Immutable.freeze (values (Sampler stream) (periodVariance scale horizonVariance) scale.Autocorrelation periods)
