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

/// A parameter of a severity or a model, under the name that a submission gives it.
[<Struct>]
type internal NamedValue = { Name: string; Value: float }

/// What a severity knows of its own form, beyond its probabilities.
[<NoComparison; NoEquality>]
type internal SeverityForm =
    {
        /// The features that move its shape. Without any, a calibration moves its scale.
        Features: string[]
        /// The severity after an adjustment of each of those.
        Adjusted: float[] -> ISeverity
        /// Its parameters after those adjustments, when its losses are also multiplied by a factor.
        Parameters: float[] -> float -> NamedValue list
        /// The amount under which it has no losses by construction, or 0.
        Threshold: float
    }

/// A distribution as a severity. If it is tabulated, draws come from its log quantiles, straight between even normal scores.
[<Sealed>]
type internal DistributedSeverity(distribution: IDistribution, isTabulated: bool, form: SeverityForm option) =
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

    member _.Form: SeverityForm option = form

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

/// The severity whose limited mean runs straight from 0 through these points. Its probabilities are the slopes.
[<Sealed>]
type internal StraightPieces(amounts: float[], limitedMeans: float[]) =
    let ends = Array.append [| 0.0 |] amounts

    let slopes =
        limitedMeans
        |> Array.mapi (fun k mean -> (mean - (if k = 0 then 0.0 else limitedMeans[k - 1])) / (ends[k + 1] - ends[k]))

    /// The piece that holds the amount, or the number of pieces beyond the last.
    let pieceOf (amount: float) : int =
        let found = Array.BinarySearch(amounts, amount)
        if found >= 0 then found + 1 else ~~~found

    /// The first amount at which the points do not rise, or rise faster than before.
    member _.FirstFault: float option =
        Array.indexed slopes
        |> Array.tryFind (fun (k, slope) ->
            not (ends[k + 1] > ends[k] && slope > 0.0 && slope < infinity && (k = 0 || slope <= slopes[k - 1] * (1.0 + 1e-9))))
        |> Option.map (fun (k, _) -> ends[k + 1])

    interface ISeverity with
        member _.Exceedance(amount) =
            let piece = pieceOf amount
            if piece < slopes.Length then slopes[piece] else 0.0

        member _.Exceeded(chance) =
            ends[slopes |> Array.tryFindIndex (fun slope -> slope <= chance) |> Option.defaultValue slopes.Length]

        member _.Layer(lower, upper) =
            let mutable sum = 0.0
            let mutable piece = pieceOf lower

            while piece < slopes.Length && ends[piece] < upper do
                sum <- sum + slopes[piece] * (min upper ends[piece + 1] - max lower ends[piece])
                piece <- piece + 1

            sum
