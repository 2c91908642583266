namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A distribution in the role of a treaty's severity, which Severities.Of gives for any IDistribution.
/// Implement it only for a curve of limit factors, whose probabilities are known up to a factor and make no distribution.
type ISeverity =
    /// The probability that a loss exceeds this amount of money, from 0 up.
    abstract Exceedance: amount: float -> float
    /// E[min(Y, upper) - min(Y, lower)].
    abstract Layer: lower: float * upper: float -> float
    /// The least amount that is passed with at most this chance.
    abstract Exceeded: chance: float -> float

/// A distribution as a severity. If it is tabulated, draws come from its log quantiles, straight between even normal scores.
[<Sealed>]
type internal DistributedSeverity(distribution: IDistribution, isTabulated: bool) =
    [<Literal>]
    let Reach = 7.0

    [<Literal>]
    let Steps = 1400

    let exact (logChance: float) (start: float) : float =
        Math.Clamp(
            log (Distribution.searchQuantile distribution (LogSpace.log1mexp logChance) logChance (exp start)),
            -Distribution.LogRange,
            Distribution.LogRange
        )

    let logQuantiles =
        lazy
            (Array.init (Steps + 1) (fun k -> Reach * (2.0 * float k / float Steps - 1.0))
             |> Array.scan (fun before z -> exact (StandardNormal.logSurvival z) before) 0.0
             |> Array.tail)

    let tabulated (chance: float) : float =
        let table, place =
            logQuantiles.Value, max 0.0 ((Reach - QuantileTable.Normal chance) * (float Steps / (2.0 * Reach)))

        if place >= float Steps then
            exp (exact (log chance) table[Steps])
        else
            let index = int place
            exp (table[index] + (place - float index) * (table[index + 1] - table[index]))



    /// A function from an adjustment to the severity with a heavier tail, if the distribution has an index to move.
    member _.Heavier: (float -> ISeverity) option =
        match distribution with
        | :? IAdjustableTail as tail -> Some(fun adjustment -> DistributedSeverity(tail.Heavier adjustment, isTabulated))
        | _ -> None

    interface ISeverity with
        member _.Exceedance(amount) = exp (distribution.LogSurvival amount)

        member _.Layer(lower, upper) =
            Layers.expected distribution lower upper

        member _.Exceeded(chance) =
            match distribution with
            | _ when isTabulated -> tabulated chance
            | :? IClosedQuantiles as closed -> closed.InverseSurvival chance
            | _ -> Distribution.inverseSurvival distribution (min chance (Math.BitDecrement 1.0))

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
    /// Any distribution, such as a family's member or a fitted mixture. A claim of 0 is no claim. If the distribution is also an
    /// IAdjustableTail, a calibration moves its tail and not its scale.
    static member Of(distribution: IDistribution) : ISeverity =
        // A table is faster than a formula with special functions, but cannot jump, and would be made anew for each adjustment of a tail.
        DistributedSeverity(
            (if Distribution.support distribution = Support.Counts then
                 AggregateLoss.OfCount distribution :> IDistribution
             else
                 distribution),
            Distribution.support distribution = Support.Positive && not (distribution :? IAdjustableTail)
        )

    /// Distributions.Pareto as a severity: P(Y > y) = (threshold / y)^alpha.
    static member Pareto(threshold: float, alpha: float) : ISeverity =
        Severities.Of(Distributions.Pareto(threshold, alpha))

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

    /// Distributions.MixedExponential as a severity, with these weights and means.
    static member MixedExponential(weights: IReadOnlyList<float>, means: IReadOnlyList<float>) : ISeverity =
        DistributedSeverity(Distributions.MixedExponential(weights, means), false)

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
