/// Expected losses in layers, and moments. Unless the distribution has a formula, each is an integral of the survival function
/// over log y, or a sum for a count.
[<RequireQualifiedAccess>]
module NonLife.Statistics.Layers

open System
open NonLife
open NonLife.Numerics

/// The width in log y of one piece of an integral.
[<Literal>]
let private Stride = 4.0

/// The integral of S(y) / exp(logUnit) from lower to upper, in pieces, until the rest provably adds nothing.
let private integral (distribution: IDistribution) (logUnit: float) (lower: float) (upper: float) : float =
    let logIntegrand (t: float) =
        t + distribution.LogSurvival(exp t) - logUnit

    let piece (total: float) (a: float) (b: float) =
        Quadrature.integrate (1e-15 * total) (logIntegrand >> exp) a b

    let first, last =
        max (log lower) -Distribution.LogRange, min (log upper) Distribution.LogRange

    // S falls, so all that lies above t is at most S(e^t) e^last.
    let rec upward (total: float) (t: float) =
        if t >= last || logIntegrand t - t + last < log total - 40.0 then
            total
        else
            let next = min last (t + Stride)
            upward (total + piece total t next) next

    // All that lies below t is at most S(lower) e^t.
    let rec downward (total: float) (t: float) =
        if t <= first || t + distribution.LogSurvival lower - logUnit < log total - 40.0 then
            total
        else
            let next = max first (t - Stride)
            downward (total + piece total next t) next

    // Beyond the range of a double the tail is continued as a power law, which also tells whether the mean exists.
    let beyond =
        if upper < infinity || Double.IsNegativeInfinity(logIntegrand last) then
            0.0
        else
            let decay = (logIntegrand (last - 50.0) - logIntegrand last) / 50.0
            if decay > 1e-12 then exp (logIntegrand last) / decay else infinity

    if Double.IsPositiveInfinity beyond then
        infinity
    elif lower > 0.0 then
        upward 0.0 first + beyond
    else
        let middle = min 0.0 last
        downward (upward 0.0 middle) middle + beyond

/// The same for a count, over the counts that hold all but 1e-17 of what lies above lower.
let private sumOverCounts (distribution: IDistribution) (logUnit: float) (lower: float) (upper: float) : float =
    let negligible = distribution.LogSurvival lower - 39.0

    let first =
        max (floor lower + 1.0) (Distribution.leastCount (fun y -> distribution.LogCdf y > negligible))

    let last =
        Distribution.leastCount (fun y -> y >= floor upper || distribution.LogSurvival y <= negligible)

    let passing =
        if last = floor upper then (upper - lower) * exp (distribution.LogSurvival last - logUnit) else 0.0

    passing
    + (seq { first..last } |> Seq.sumBy (fun y -> (y - lower) * exp (distribution.LogDensity y - logUnit)))

let private layerOver (distribution: IDistribution) (logUnit: float) (lower: float) (upper: float) : float =
    match distribution with
    | :? IClosedLayers as closed when logUnit > -300.0 -> closed.Layer(lower, upper) * exp -logUnit
    | _ when Distribution.support distribution = Support.Counts -> sumOverCounts distribution logUnit lower upper
    | _ -> integral distribution logUnit lower upper

/// IClosedLayers.Layer from the log of the partial mean E[Y; lower &lt; Y ≤ upper]. In a thin or remote layer the terms cancel,
/// and quadrature takes over.
let internal ofPartialMean (distribution: IDistribution) (logPartialMean: float) (lower: float) (upper: float) : float =
    let atEnd (y: float) =
        if y = infinity then 0.0 else y * exp (distribution.LogSurvival y)

    let gross = exp logPartialMean + atEnd upper
    let layer = gross - atEnd lower
    if layer > 0.02 * gross && layer < 1e250 then layer else integral distribution 0.0 lower upper

let internal check (lower: float) (upper: float) : unit =
    if not (lower >= 0.0 && lower < infinity && upper >= lower) then
        Input.fail $"A layer needs 0 <= lower <= upper, but runs from {Input.show lower} to {Input.show upper}."

/// The expected loss in a layer, E[min(Y, upper) - min(Y, lower)], for 0 ≤ lower ≤ upper.
/// It is infinite when upper is and the mean does not exist.
let expected (distribution: IDistribution) (lower: float) (upper: float) : float =
    check lower upper
    if upper = lower then 0.0 else layerOver distribution 0.0 lower upper

/// The layer's expected loss given Y > lower. It keeps its digits where P(Y > lower) underflows.
let expectedGivenReached (distribution: IDistribution) (lower: float) (upper: float) : float =
    check lower upper
    let logReached = distribution.LogSurvival lower

    if upper = lower || Double.IsNegativeInfinity logReached then
        0.0
    else
        layerOver distribution logReached lower upper

/// The limited expected value E[min(Y, limit)].
let limitedMean (distribution: IDistribution) (limit: float) : float = expected distribution 0.0 limit

/// The mean E[Y], or infinity if it does not exist.
let mean (distribution: IDistribution) : float = limitedMean distribution infinity

/// The distribution of Y², without any formula for its layers.
let private plainSquared (distribution: IDistribution) : IDistribution =
    { new IDistribution with
        member _.LogDensity z =
            distribution.LogDensity(sqrt z) - log (2.0 * sqrt z)

        member _.LogCdf z = distribution.LogCdf(sqrt z)
        member _.LogSurvival z = distribution.LogSurvival(sqrt z) }

/// IClosedSquares.SquaredLayer from the log of the partial moment E[Y²; lower &lt; Y ≤ upper].
let internal ofPartialSquare (distribution: IDistribution) (logPartialSquare: float) (lower: float) (upper: float) : float =
    ofPartialMean (plainSquared distribution) logPartialSquare (lower * lower) (upper * upper)

/// E[min(Y, upper)² - min(Y, lower)²], for an amount and 0 ≤ lower ≤ upper. From 0 it is the limited second moment.
let internal squaredLayer (distribution: IDistribution) (lower: float) (upper: float) : float =
    match distribution with
    | :? IClosedSquares as closed when lower < upper -> closed.SquaredLayer(lower, upper)
    | _ -> expected (plainSquared distribution) (lower * lower) (upper * upper)

/// The distribution of Y², for an amount.
let internal squared (distribution: IDistribution) : IDistribution =
    let plain = plainSquared distribution

    if distribution :? IClosedSquares then
        { new IDistribution with
            member _.LogDensity z = plain.LogDensity z
            member _.LogCdf z = plain.LogCdf z
            member _.LogSurvival z = plain.LogSurvival z
          interface IClosedLayers with
              member _.Layer(lower, upper) =
                  squaredLayer distribution (sqrt lower) (sqrt upper) }
    else
        plain

/// The second moment E[Y²], or infinity if it does not exist.
let secondMoment (distribution: IDistribution) : float =
    if Distribution.support distribution = Support.Counts then
        let last =
            Distribution.leastCount (fun y ->
                distribution.LogSurvival y < distribution.LogSurvival 0.0 - 45.0 || distribution.LogSurvival y = -infinity)

        seq { 1.0 .. last } |> Seq.sumBy (fun y -> y * y * exp (distribution.LogDensity y))
    else
        mean (squared distribution)

/// The expected shortfall (TVaR): the mean of the worst 1 - level of outcomes, for a level strictly between 0 and 1.
/// It counts only part of a point mass at the value at risk, and is infinite if the mean is.
let expectedShortfall (distribution: IDistribution) (level: float) : float =
    match Distribution.quantile distribution level with
    | quantile when Double.IsFinite quantile -> quantile + expected distribution quantile infinity / (1.0 - level)
    | _ -> infinity

/// The same as expectedShortfall.
let tailMean (distribution: IDistribution) (level: float) : float = expectedShortfall distribution level

/// For many layers whose ends are among the increasing points: a function from the ends' indices to expectedGivenReached.
/// Each gap between neighbours is integrated once.
let internal tabulate (distribution: IDistribution) (points: float[]) : int -> int -> float =
    let logSurvivals = Array.map distribution.LogSurvival points

    let gaps =
        Array.init (points.Length - 1) (fun k -> expectedGivenReached distribution points[k] points[k + 1])

    // A binary tree over the gaps joins any run of them with positive terms only, so nothing cancels.
    let join (first: int) (near: float) (middle: int) (far: float) =
        if far = 0.0 || far = infinity then
            near + far
        else
            near + exp (logSurvivals[middle] - logSurvivals[first]) * far

    let nodes = Array.zeroCreate<float>(4 * points.Length)

    let rec build (node: int) (first: int) (last: int) : float =
        let middle = (first + last) / 2

        nodes[node] <-
            if last - first = 1 then
                gaps[first]
            else
                join first (build (2 * node) first middle) middle (build (2 * node + 1) middle last)

        nodes[node]

    let rec query (node: int) (first: int) (last: int) (lower: int) (upper: int) : float =
        let middle = (first + last) / 2

        if lower = first && upper = last then
            nodes[node]
        elif upper <= middle then
            query (2 * node) first middle lower upper
        elif lower >= middle then
            query (2 * node + 1) middle last lower upper
        else
            join lower (query (2 * node) first middle lower middle) middle (query (2 * node + 1) middle last middle upper)

    build 1 0 gaps.Length |> ignore
    fun lower upper -> if lower = upper then 0.0 else query 1 0 gaps.Length lower upper
