namespace NonLife.Statistics

open System.Collections.Generic
open NonLife
open NonLife.Numerics

/// A distribution whose tail a calibration can move, where it would otherwise move its scale.
type IAdjustableTail =
    /// The distribution whose tail index is e^-adjustment times this one's, so that a positive adjustment makes it heavier.
    abstract Heavier: adjustment: float -> IDistribution

/// P(Y > y) = (threshold / y)^α above the threshold.
[<Sealed>]
type internal Pareto(threshold: float, alpha: float) =
    let logSurvival (y: float) : float =
        if y <= threshold then 0.0 else alpha * log (threshold / y)

    interface IDistribution with
        member _.LogDensity y =
            if y < threshold then -infinity else log (alpha / y) + logSurvival y

        member _.LogCdf y = LogSpace.log1mexp (logSurvival y)
        member _.LogSurvival y = logSurvival y

    interface IClosedQuantiles with
        member _.InverseSurvival probability =
            threshold * probability ** (-1.0 / alpha)

    interface IClosedLayers with
        member _.Layer(lower, upper) =
            let from = max lower threshold
            let width = log (max upper threshold / from)

            let grown =
                if alpha = 1.0 then width else LogSpace.expm1 ((1.0 - alpha) * width) / (1.0 - alpha)

            min upper threshold - min lower threshold + from * (threshold / from) ** alpha * grown

    interface IAdjustableTail with
        member _.Heavier adjustment =
            Pareto(threshold, alpha * exp -adjustment)

/// P(Y > y) = Σ weight e^(-y / mean).
[<Sealed>]
type internal MixedExponential(weights: float[], means: float[]) =
    let sum (term: float -> float) : float =
        let mutable total = 0.0

        for k in 0 .. weights.Length - 1 do
            total <- total + weights[k] * term means[k]

        total

    let survival (y: float) : float = sum (fun mean -> exp (-y / mean))

    let density (y: float) : float =
        sum (fun mean -> exp (-y / mean) / mean)

    /// The log of the survival function is convex, so Newton's steps rise to the root.
    let rec invert (probability: float) (y: float) : float =
        let beyond = survival y
        let step = log (beyond / probability) * beyond / density y
        if step > 1e-9 * y && step < infinity then invert probability (y + step) else y

    interface IDistribution with
        member _.LogDensity y = log (density y)

        member _.LogCdf y =
            log (sum (fun mean -> -LogSpace.expm1(-max 0.0 y / mean)))

        member _.LogSurvival y = log (survival (max 0.0 y))

    interface IClosedQuantiles with
        member _.InverseSurvival probability = invert probability 0.0

    interface IClosedLayers with
        member _.Layer(lower, upper) =
            sum (fun mean -> -mean * exp (-lower / mean) * LogSpace.expm1 ((lower - upper) / mean))

/// Distributions that belong to no fitted family, and those that are made of others.
[<AbstractClass; Sealed>]
type Distributions =
    static member private CheckMass(distribution: IDistribution, lower: float, upper: float) : unit =
        if not (lower >= 0.0 && upper > lower && Distribution.logProbability distribution lower upper > -infinity) then
            Input.fail $"The distribution has no values above {Input.show lower} and up to {Input.show upper}."

    /// The single-parameter Pareto: P(Y > y) = (threshold / y)^alpha. Both are positive, and the mean is finite for alpha above 1.
    static member Pareto(threshold: float, alpha: float) : IDistribution =
        Input.positive "threshold" threshold
        Input.positive "alpha" alpha
        Pareto(threshold, alpha)

    /// Riegel's generalised Pareto: P(Y > y) = (1 + (alphaInitial / alphaTail)(y / threshold - 1))^-alphaTail above the threshold.
    /// Its local index moves from alphaInitial there to alphaTail far out. All three are positive.
    static member GeneralisedPareto(threshold: float, alphaInitial: float, alphaTail: float) : IDistribution =
        Input.positive "alphaInitial" alphaInitial
        Input.positive "alphaTail" alphaTail
        ParetoTailed(Distributions.Pareto(threshold, alphaInitial), threshold, 1.0 / alphaTail, threshold / alphaInitial)

    /// The Pareto whose index is alphas[k] from thresholds[k] on, with a continuous survival function. The thresholds rise.
    static member PiecewisePareto(thresholds: IReadOnlyList<float>, alphas: IReadOnlyList<float>) : IDistribution =
        if thresholds.Count <> alphas.Count || thresholds.Count = 0 || thresholds.Count > 20 then
            Input.fail "A piecewise Pareto needs from 1 to 20 thresholds, and an alpha for each."

        let extend (body: IDistribution) (k: int) : IDistribution =
            Input.positive "alpha" alphas[k]

            if not (thresholds[k] > thresholds[k - 1] && thresholds[k] < infinity) then
                Input.fail $"The thresholds must rise, but {Input.show thresholds[k]} follows {Input.show thresholds[k - 1]}."

            ParetoTailed(body, thresholds[k], 1.0 / alphas[k], thresholds[k] / alphas[k])

        List.fold extend (Distributions.Pareto(thresholds[0], alphas[0])) [ 1 .. thresholds.Count - 1 ]

    /// A mixture of exponential amounts with these positive means. The weights are positive, and add up to 1 within 0.001.
    static member MixedExponential(weights: IReadOnlyList<float>, means: IReadOnlyList<float>) : IDistribution =
        if weights.Count <> means.Count || not (abs (Seq.sum weights - 1.0) < 1e-3) then
            Input.fail "Each mean needs a weight, and the weights must add up to 1."

        for weight, mean in Seq.zip weights means do
            Input.positive "weight" weight
            Input.positive "mean" mean

        MixedExponential(Array.ofSeq weights, Array.ofSeq means)

    /// The mixture of parts that are all counts or all amounts. The probabilities are from 0 up, and add up to 1.
    static member Mixed(probabilities: IReadOnlyList<float>, parts: IReadOnlyList<IDistribution>) : IDistribution =
        Input.shares "probabilities of the parts" (Array.ofSeq probabilities)

        if
            probabilities.Count <> parts.Count
            || Seq.length (Seq.distinctBy (Distribution.support >> (=) Support.Counts) parts) > 1
        then
            Input.fail "A mixture needs a probability for each part, and parts that are all counts or all amounts."

        Wrap.mixed [| for probability in probabilities -> log probability |] (Array.ofSeq parts)

    /// The distribution given lower &lt; Y ≤ upper, for 0 ≤ lower &lt; upper ≤ infinity.
    static member Truncated(distribution: IDistribution, lower: float, upper: float) : IDistribution =
        Distributions.CheckMass(distribution, lower, upper)
        Wrap.truncated lower upper distribution

    /// The distribution with an extra zero, whose probability is from 0 up to but not including 1.
    static member ZeroInflated(distribution: IDistribution, probability: float) : IDistribution =
        Input.within "probability of an extra zero" 0.0 (System.Math.BitDecrement 1.0) probability
        Inflated(distribution, log probability - LogSpace.log1p -probability, -infinity)

    /// Two distributions of amounts, joined at a threshold: the body cut off there, and the tail's values above it.
    /// The tail's probability is strictly between 0 and 1.
    static member Spliced(body: IDistribution, tail: IDistribution, threshold: float, tailProbability: float) : IDistribution =
        Input.checkLevel tailProbability

        if Distribution.support body <> Support.Positive || Distribution.support tail <> Support.Positive then
            Input.fail "Only distributions of positive amounts can be spliced."

        Distributions.CheckMass(body, 0.0, threshold)
        Distributions.CheckMass(tail, threshold, infinity)
        Wrap.spliced threshold tailProbability body tail
