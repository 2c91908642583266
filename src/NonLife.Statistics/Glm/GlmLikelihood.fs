/// The generalised linear model with a log link (Nelder and Wedderburn 1972), written to be read. Glm.fit is the fast way to the same.
[<RequireQualifiedAccess>]
module NonLife.Statistics.GlmLikelihood

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Each row's log μ: the intercept, the covariates times their coefficients, and the effects of its levels.
let internal logMeans (effects: GlmEffects) (factors: RatingFactors) : float[] =
    let levelEffects = Immutable.viewRows effects.LevelEffects

    if
        effects.Coefficients.Length <> 1 + factors.Covariates.Columns
        || Array.map Array.length levelEffects <> Array.map _.Levels factors.Random
    then
        Input.fail "The effects are those of a model with other rating factors."

    let sums = factors.Covariates.Predict(Immutable.view effects.Coefficients)

    for factor, ofLevels in Array.zip factors.Random levelEffects do
        factor.Codes
        |> Array.iteri (fun row code ->
            if code >= 0 then
                sums[row] <- sums[row] + ofLevels[code])

    sums

/// The deviance of a response y from a mean μ, at a weight of 1. A response of 0 has none under the gamma, and is given 0.
let unitDeviance (power: float) (y: float) (mu: float) : float =
    match power with
    | 1.0 -> 2.0 * ((if y > 0.0 then y * log (y / mu) else 0.0) - (y - mu))
    | 2.0 -> if y > 0.0 then 2.0 * ((y - mu) / mu - log (y / mu)) else 0.0
    | p ->
        2.0
        * (y ** (2.0 - p) / ((1.0 - p) * (2.0 - p)) - y * mu ** (1.0 - p) / (1.0 - p) + mu ** (2.0 - p) / (2.0 - p))

/// The quasi-log-likelihood at a dispersion of 1 (Wedderburn 1974): Σ w (y μ^(1-p) / (1-p) - μ^(2-p) / (2-p)),
/// where log μ stands for a power over an exponent of 0.
let logLikelihood (sample: GlmSample) (effects: GlmEffects) : float =
    let over (exponent: float) (logMean: float) =
        if exponent = 0.0 then logMean else exp (exponent * logMean) / exponent

    logMeans effects sample.Factors
    |> Array.mapi (fun row logMean ->
        sample.Totals[row] * over (1.0 - sample.Power) logMean
        - sample.Weights[row] * over (2.0 - sample.Power) logMean)
    |> Array.sum

/// One step of Fisher scoring in the coefficients, with the levels' effects held: β + (Xᵀ W X)⁻¹ Xᵀ W (y - μ) / μ, where W is w μ^(2-p).
let step (sample: GlmSample) (effects: GlmEffects) : GlmEffects =
    let means = Array.map exp (logMeans effects sample.Factors)

    let columns =
        [| yield Array.create means.Length 1.0
           for covariate in sample.Factors.Covariates.ToCovariates() -> Immutable.view covariate.Values |]

    let weights =
        means |> Array.mapi (fun row mu -> sample.Weights[row] * mu ** (2.0 - sample.Power))

    let residuals =
        means |> Array.mapi (fun row mu -> sample.Totals[row] / (sample.Weights[row] * mu) - 1.0)

    let weighted = columns |> Array.map (Array.map2 (*) weights)

    let information =
        weighted |> Array.map (fun column -> Array.map (Simd.inner column) columns)

    let change =
        Cholesky.solve (Cholesky.factor 0.0 id information) (Array.map (Simd.inner residuals) weighted)

    { effects with
        Coefficients = ImmutableArray.CreateRange(Seq.map2 (+) effects.Coefficients change) }
