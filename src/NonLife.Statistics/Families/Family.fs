namespace NonLife.Statistics

open System
open System.Collections.Generic
open NonLife
open NonLife.Numerics

/// A gamma prior on a positive parameter x: (ν - 1) log x - x / λ, without its constant. Shape 1 and an infinite scale is flat.
[<Struct>]
type GammaPrior =
    {
        /// The prior's shape ν, from 1 up.
        Shape: float
        /// The prior's scale λ, in the unit of the parameter. Positive.
        Scale: float
    }

    member internal prior.LogDensity(x: float) : float =
        (prior.Shape - 1.0) * log x - x / prior.Scale

    /// The derivative of the log density in log x.
    member internal prior.Score(x: float) : float = prior.Shape - 1.0 - x / prior.Scale

/// A parametric family of amounts or of counts. This alone is enough for every role: an expert of a mixture, a regression,
/// the margin of a bundle and a treaty's severity.
type IFamily =
    /// Identifies the family in options and model files.
    abstract Name: string

    /// The parameters, in the order of every list of values.
    abstract Parameters: IReadOnlyList<Parameter>

    /// The member with these parameter values. For a count it is that of one unit of exposure.
    /// It must be a distribution over each parameter's whole range, the bounds included, and move with each without a jump.
    abstract Create: values: IReadOnlyList<float> -> IDistribution

    /// Values to start a fit from, for amounts whose logs have about this mean and standard deviation.
    /// Counts are described by the lognormal with their mean and variance, so their mean is exp(logMean + logDeviation² / 2).
    abstract Start: logMean: float * logDeviation: float -> IReadOnlyList<float>

/// A family of counts whose exposure is more than a factor on its rate, as a binomial's trials are.
type IExposureFamily =
    inherit IFamily

    /// The member with these parameter values, at a positive exposure. At 1 it must be that of Create. At any other, its mean
    /// must be the exposure times that member's, or else that of Create with the rate times the exposure. The values do not hold
    /// the exposure, and the library applies it nowhere else. It may raise an InputException for an exposure that is not whole.
    abstract CreateAt: values: IReadOnlyList<float> * exposure: float -> IDistribution

/// A family that makes a member straight from the leading free coordinates, which spares a regression two transcendental
/// functions and a check for each parameter of each row.
type internal IFreeFamily =
    abstract AtFree: free: float[] -> IDistribution

/// <summary>A family of amounts that evaluates many points at once, with derivatives. Other families are differenced.</summary>
/// <remarks>
/// The points are positive and finite, and their count is a multiple of 8. A result holds one run of that length for the log,
/// then one for its derivative in each free coordinate. Every result is finite: a log under -1e250 is given as about that.
/// </remarks>
type IScoredFamily =
    inherit IFamily

    /// Writes the log density.
    abstract LogDensities:
        values: IReadOnlyList<float> * y: ReadOnlySpan<float> * logY: ReadOnlySpan<float> * result: Span<float> -> unit

    /// Writes the log distribution function and the log survival function.
    abstract LogTails:
        values: IReadOnlyList<float> *
        y: ReadOnlySpan<float> *
        logY: ReadOnlySpan<float> *
        lower: Span<float> *
        upper: Span<float> ->
            unit

/// A family with sufficient statistics T(y), and so with the closed ECM step of Fung, Badescu and Lin.
type IExponentialFamily =
    inherit IFamily

    /// The sum of E[T(Y) | range] over weighted ranges, given their total weight and the gradient of the
    /// weighted sum of their log probabilities in the free coordinates.
    abstract Statistics: values: IReadOnlyList<float> * weight: float * score: IReadOnlyList<float> -> IReadOnlyList<float>

    /// The values that maximise the complete-data log-likelihood plus the log priors, searched from the current ones.
    /// It may instead maximise in one parameter after another, or leave some as they are.
    abstract Maximise:
        values: IReadOnlyList<float> *
        weight: float *
        statistics: IReadOnlyList<float> *
        shapePrior: GammaPrior *
        scalePrior: GammaPrior ->
            IReadOnlyList<float>

/// Checks and helpers that serve every family.
[<RequireQualifiedAccess>]
module internal Family =
    /// The step of central differences in a free coordinate.
    [<Literal>]
    let Step = 1e-5

    let checkValues (name: string) (parameters: IReadOnlyList<Parameter>) (values: IReadOnlyList<float>) : unit =
        if values.Count <> parameters.Count then
            Input.fail $"The {name} family has {parameters.Count} parameters, but {values.Count} were given."

        for k in 0 .. values.Count - 1 do
            let parameter = parameters[k]

            if not (Double.IsFinite(parameter.ToFree values[k])) then
                let need =
                    match parameter.Link with
                    | ParameterLink.Log -> "positive and finite"
                    | ParameterLink.Logit -> "strictly between 0 and 1"
                    | _ -> "finite"

                Input.fail $"The {name} parameter '{parameter.Name}' must be {need}, but is {Input.show values[k]}."

    let check (family: IFamily) (values: IReadOnlyList<float>) : unit =
        checkValues family.Name family.Parameters values

    let toFree (family: IFamily) (values: IReadOnlyList<float>) : float[] =
        Array.init values.Count (fun k -> family.Parameters[k].ToFree values[k])

    let ofFree (family: IFamily) (free: float[]) : float[] =
        let parameters = family.Parameters
        Array.init parameters.Count (fun k -> parameters[k].OfFree free[k])

    let support (family: IFamily) : Support =
        Distribution.support (family.Create(family.Start(0.0, 1.0)))

    /// The free coordinates of the family's start, within their ranges.
    let start (family: IFamily) (logMean: float, logDeviation: float) : float[] =
        let values = family.Start(logMean, logDeviation)
        check family values
        toFree family values |> Array.mapi (fun k -> family.Parameters[k].Clamp)

    /// The arguments of IFamily.Start for counts with this mean, and this variance over their mean.
    let ofCountMoments (rate: float) (varianceRatio: float) : float * float =
        let variance = LogSpace.log1p (varianceRatio / rate)
        log rate - 0.5 * variance, sqrt variance

    /// The reverse: the counts' mean, and their variance over it.
    let countMoments (logMean: float) (logDeviation: float) : float * float =
        let rate = exp (logMean + 0.5 * logDeviation * logDeviation)
        rate, rate * LogSpace.expm1 (logDeviation * logDeviation)

    /// The parameters that covariates and an exposure multiply: every scale of an amount, or the first of a count.
    let scales (family: IFamily) : int[] =
        let all =
            Array.init family.Parameters.Count id |> Array.filter (fun k -> family.Parameters[k].IsScale)

        if support family = Support.Counts then Array.truncate 1 all else all

    /// For each set of slopes, the parameters that it moves: the scales together, and then each that has covariates of its own.
    let regressed (family: IFamily) : int[][] =
        let scaled = scales family

        [| if scaled.Length > 0 then
               scaled
           for k in 0 .. family.Parameters.Count - 1 do
               if family.Parameters[k].HasCovariates && Array.tryHead scaled <> Some k then
                   [| k |] |]

    /// Where a falling slope in the log of a shape crosses 0. The range widens to hold the current value, so a step never descends.
    let solveShape (shape: Parameter) (current: float) (slope: float -> float) : float =
        let lower, upper = min shape.Minimum current, max shape.Maximum current
        exp (Roots.ofIncreasing (exp >> slope >> (~-)) (log lower) (log upper) (log current))
