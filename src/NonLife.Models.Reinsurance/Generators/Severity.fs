namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The size of a loss. It may have atoms, and a curve of limit factors is one whose chances are known up to a factor.
type ISeverity =
    /// P(Y > amount).
    abstract Exceedance: amount: float -> float
    /// E[min(Y, upper) - min(Y, lower)].
    abstract Layer: lower: float * upper: float -> float
    /// The least amount that is passed with at most this chance.
    abstract Exceeded: chance: float -> float

/// P(Y > y) = (threshold / y)^α. Its index can be calibrated, and its scale cannot be told from the frequency.
[<Sealed>]
type internal Pareto(threshold: float, alpha: float) =
    member _.Heavier(adjustment: float) : ISeverity =
        Pareto(threshold, alpha * exp -adjustment)

    interface ISeverity with
        member _.Exceedance(amount) =
            if amount <= threshold then 1.0 else (threshold / amount) ** alpha

        member _.Exceeded(chance) = threshold * chance ** (-1.0 / alpha)

        member _.Layer(lower, upper) =
            let from = max lower threshold
            let width = log (max upper threshold / from)

            let grown =
                if alpha = 1.0 then width else LogSpace.expm1 ((1.0 - alpha) * width) / (1.0 - alpha)

            min upper threshold - min lower threshold + from * (threshold / from) ** alpha * grown

/// A distribution as a severity. Draws come from a table of its log quantiles, straight between even normal scores.
[<Sealed>]
type internal DistributedSeverity(distribution: IDistribution) =
    [<Literal>]
    let Reach = 7.0

    [<Literal>]
    let Steps = 1400

    let exact (logChance: float) (start: float) : float =
        Roots.ofIncreasing
            (fun logY ->
                if logChance < -0.7 then
                    logChance - distribution.LogSurvival(exp logY)
                else
                    distribution.LogCdf(exp logY) - LogSpace.log1mexp logChance)
            -Distribution.LogRange
            Distribution.LogRange
            start

    let logQuantiles =
        lazy
            (Array.init (Steps + 1) (fun k -> Reach * (2.0 * float k / float Steps - 1.0))
             |> Array.scan (fun before z -> exact (StandardNormal.logSurvival z) before) 0.0
             |> Array.tail)

    interface ISeverity with
        member _.Exceedance(amount) = exp (distribution.LogSurvival amount)

        member _.Layer(lower, upper) =
            Layers.expected distribution lower upper

        member _.Exceeded(chance) =
            let table, place =
                logQuantiles.Value, max 0.0 ((Reach - QuantileTable.Normal chance) * (float Steps / (2.0 * Reach)))

            if place >= float Steps then
                exp (exact (log chance) table[Steps])
            else
                let index = int place
                exp (table[index] + (place - float index) * (table[index + 1] - table[index]))

/// The severity of min(limit, scale × Y - deductible). Its chance of passing 0 is that of passing the deductible.
[<Sealed>]
type internal CoveredSeverity(inner: ISeverity, scale: float, deductible: float, limit: float) =
    let gross (amount: float) : float = (min amount limit + deductible) / scale

    interface ISeverity with
        member _.Exceedance(amount) =
            if amount >= limit then 0.0 else inner.Exceedance(gross amount)

        member _.Layer(lower, upper) =
            if lower >= limit then 0.0 else scale * inner.Layer(gross lower, gross upper)

        member _.Exceeded(chance) =
            Math.Clamp(scale * inner.Exceeded chance - deductible, 0.0, limit)

/// Severities, and curves of limit factors.
[<AbstractClass; Sealed>]
type Severities =
    static member private Positive(name: string, value: float) : unit =
        if not (value > 0.0 && value < infinity) then
            Input.fail $"The {name} must be positive and finite, but is {Input.show value}."

    /// The single-parameter Pareto: P(Y > y) = (threshold / y)^alpha.
    static member Pareto(threshold: float, alpha: float) : ISeverity =
        Severities.Positive("threshold", threshold)
        Severities.Positive("alpha", alpha)
        Pareto(threshold, alpha)

    /// Any distribution, such as a family's member or a fitted mixture.
    static member Of(distribution: IDistribution) : ISeverity = DistributedSeverity distribution

    /// Riebesell's limit factors, which grow by this share when the limit doubles. They imply endless small claims.
    static member Riebesell(doubling: float) : ISeverity =
        if not (doubling > 0.0 && doubling < 1.0) then
            Input.fail $"The doubling must lie strictly between 0 and 1, but is {Input.show doubling}."

        let power = Math.Log2(1.0 + doubling)

        { new ISeverity with
            member _.Exceedance(amount) = power * amount ** (power - 1.0)
            member _.Layer(lower, upper) = upper ** power - lower ** power

            member _.Exceeded(chance) =
                (chance / power) ** (1.0 / (power - 1.0)) }

    /// A mixture of exponentials with these weights and means.
    static member MixedExponential(weights: IReadOnlyList<float>, means: IReadOnlyList<float>) : ISeverity =
        if weights.Count <> means.Count || not (abs (Seq.sum weights - 1.0) < 1e-3) then
            Input.fail "Each mean needs a weight, and the weights must add up to 1."

        let parts = Array.ofSeq (Seq.zip weights means)

        for weight, mean in parts do
            Severities.Positive("weight", weight)
            Severities.Positive("mean", mean)

        let survival (amount: float) =
            parts |> Array.sumBy (fun (weight, mean) -> weight * exp (-amount / mean))

        // The log of the survival is convex, so Newton's steps rise to the root.
        let rec invert (chance: float) (amount: float) : float =
            let own, density =
                survival amount, parts |> Array.sumBy (fun (weight, mean) -> weight / mean * exp (-amount / mean))

            let step = log (own / chance) * own / density
            if step > 1e-9 * amount && step < infinity then invert chance (amount + step) else amount

        { new ISeverity with
            member _.Exceedance(amount) = survival amount
            member _.Exceeded(chance) = invert chance 0.0

            member _.Layer(lower, upper) =
                parts
                |> Array.sumBy (fun (weight, mean) ->
                    -weight * mean * exp (-lower / mean) * LogSpace.expm1 ((lower - upper) / mean)) }

    /// Limit factors at rising limits, straight between them and from 0. No loss passes the last limit.
    static member Table(limits: IReadOnlyList<float>, factors: IReadOnlyList<float>) : ISeverity =
        if limits.Count <> factors.Count || limits.Count = 0 then
            Input.fail "The table needs one or more limits, and a factor for each."

        let ends = Array.append [| 0.0 |] (Array.ofSeq limits)

        let slopes =
            Array.init limits.Count (fun k -> (factors[k] - (if k = 0 then 0.0 else factors[k - 1])) / (ends[k + 1] - ends[k]))

        for k, slope in Array.indexed slopes do
            if
                not (ends[k + 1] > ends[k] && slope > 0.0 && slope < infinity && (k = 0 || slope <= slopes[k - 1] * (1.0 + 1e-9)))
            then
                Input.fail
                    $"Limits and factors must rise, the factors ever more slowly, but do not at the limit {Input.show ends[k + 1]}."

        { new ISeverity with
            member _.Exceedance(amount) =
                ends |> Array.tryFindIndex (fun limit -> limit > amount) |> Option.fold (fun _ k -> slopes[k - 1]) 0.0

            member _.Exceeded(chance) =
                ends[slopes |> Array.tryFindIndex (fun slope -> slope <= chance) |> Option.defaultValue slopes.Length]

            member _.Layer(lower, upper) =
                slopes |> Array.mapi (fun k slope -> slope * max 0.0 (min upper ends[k + 1] - max lower ends[k])) |> Array.sum }
