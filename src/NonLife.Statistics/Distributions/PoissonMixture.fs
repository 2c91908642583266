/// A count that is Poisson given its mean, with the mean equally likely to be each of the given ones.
[<RequireQualifiedAccess>]
module NonLife.Statistics.PoissonMixture

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The probability of at most this count.
let cdf (means: ImmutableArray<float>) (count: float) : float =
    let shape = floor count + 1.0

    if shape < 1.0 then
        0.0
    elif shape > 1e6 then
        // Wilson and Hilferty's cube root is within 1e-8 here, where the series grows long.
        let score (mean: float) =
            ((mean / shape) ** (1.0 / 3.0) - 1.0 + 1.0 / (9.0 * shape)) * 3.0 * sqrt shape

        means |> Seq.averageBy (score >> StandardNormal.logSurvival >> exp)
    else
        means |> Seq.averageBy (IncompleteGamma.logUpper shape >> exp)

/// The smallest count with P(N ≤ count) ≥ level.
let quantile (means: ImmutableArray<float>) (level: float) : float =
    Input.checkLevel level

    let rec bisect (below: float) (enough: float) : float =
        let middle = floor (0.5 * (below + enough))

        if not (middle > below && middle < enough) then enough
        elif cdf means middle >= level then bisect below middle
        else bisect middle enough

    let largest = Seq.max means
    bisect -1.0 (ceil (largest + 10.0 * sqrt largest + 40.0))

/// Twice the smaller tail at the count, at most 1: the two-sided p-value of an outcome.
let pValue (means: ImmutableArray<float>) (count: float) : float =
    min 1.0 (2.0 * min (cdf means count) (1.0 - cdf means (ceil count - 1.0)))

/// The count's distribution.
let distribution (means: ImmutableArray<float>) : IDistribution =
    Wrap.mixed
        (Array.create means.Length -(log (float means.Length)))
        [| for mean in means -> NegativeBinomial(log mean, infinity) |]
