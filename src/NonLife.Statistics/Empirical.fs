/// Estimates that assume no family.
[<RequireQualifiedAccess>]
module NonLife.Statistics.Empirical

open System
open System.Collections.Immutable
open NonLife.Numerics

/// Sorts the two halves of a long stretch side by side, and merges them. The halves depend on the length alone.
let rec private sortStretch (execution: Execution) (values: float[]) (weights: float[]) (first: int) (count: int) : unit =
    if count < 65536 || 4 * count <= values.Length then
        Array.Sort(values, weights, first, count)
    else
        let half, last = count / 2, first + count - 1

        let sortHalf (inner: Execution) (k: int) =
            sortStretch inner values weights (first + k * half) (if k = 0 then half else count - half)

        OrderedParallel.share execution 2 sortHalf |> ignore

        let lows, lowWeights = Array.sub values first half, Array.sub weights first half
        let mutable low = 0
        let mutable high = first + half

        while low < half do
            let place = high - half + low

            if high > last || not (values[high] < lows[low]) then
                values[place] <- lows[low]
                weights[place] <- lowWeights[low]
                low <- low + 1
            else
                values[place] <- values[high]
                weights[place] <- weights[high]
                high <- high + 1

/// Values in increasing order with their weights. The arguments are left as they are, and are the result if they are in order.
let internal sortWeightedOn (execution: Execution) (values: float[]) (weights: float[]) : float[] * float[] =
    let mutable ordered = 1

    while ordered < values.Length && values[ordered - 1] <= values[ordered] do
        ordered <- ordered + 1

    if ordered >= values.Length then
        values, weights
    else
        let sorted, sortedWeights = Array.copy values, Array.copy weights
        sortStretch execution sorted sortedWeights 0 sorted.Length
        sorted, sortedWeights

let internal sortWeighted (values: float[]) (weights: float[]) : float[] * float[] =
    sortWeightedOn Execution.sequential values weights

/// For each increasing level, the smallest value with at least that share of the weight at or under it.
let internal quantiles (values: float[]) (weights: float[]) (levels: float[]) : float[] =
    let sorted, sortedWeights = sortWeighted values weights
    let total = Array.sum sortedWeights
    let result = Array.zeroCreate levels.Length
    let mutable index = 0
    let mutable covered = sortedWeights[0]

    for k in 0 .. levels.Length - 1 do
        while covered < levels[k] * total && index < sorted.Length - 1 do
            index <- index + 1
            covered <- covered + sortedWeights[index]

        result[k] <- sorted[index]

    result

/// The quantile of sorted values, straight between them: R's type 7.
let internal interpolatedQuantile (sorted: float[]) (level: float) : float =
    MathNet.Numerics.Statistics.SortedArrayStatistics.QuantileCustom(
        sorted,
        level,
        MathNet.Numerics.Statistics.QuantileDefinition.R7
    )

/// The standard deviation of at least two values, with divisor n - 1.
let internal deviation (values: float[]) : float =
    MathNet.Numerics.Statistics.ArrayStatistics.StandardDeviation values

/// A unit that is at risk after Entry and up to Exit, where it either has its event or is censored.
[<Struct>]
type Spell =
    {
        /// The left truncation point, such as a deductible.
        Entry: float
        /// The value seen.
        Exit: float
        /// False when the true value is only known to lie beyond Exit.
        IsEvent: bool
        /// How many units the row stands for.
        Weight: float
    }

/// The weight at risk at a time, and that of the events then.
[<Struct>]
type internal RiskSet = { Time: float; AtRisk: float; Events: float }

/// The risk set at each distinct exit, in order.
let internal riskSets (spells: ImmutableArray<Spell>) : RiskSet[] =
    let atRisk =
        Immutable.view spells |> Array.filter (fun spell -> spell.Exit > spell.Entry && spell.Weight > 0.0)

    let entries, entering =
        sortWeighted (atRisk |> Array.map _.Entry) (atRisk |> Array.map _.Weight)

    // A sign carries the event flag through the sort.
    let exits, leaving =
        sortWeighted
            (atRisk |> Array.map _.Exit)
            (atRisk |> Array.map (fun spell -> if spell.IsEvent then spell.Weight else -spell.Weight))

    let sets = ResizeArray<RiskSet>()
    let mutable entered = 0
    let mutable left = 0
    let mutable exposed = 0.0

    while left < exits.Length do
        let time = exits[left]

        while entered < entries.Length && entries[entered] < time do
            exposed <- exposed + entering[entered]
            entered <- entered + 1

        let before = exposed
        let mutable events = 0.0

        while left < exits.Length && exits[left] = time do
            events <- events + max 0.0 leaving[left]
            exposed <- exposed - abs leaving[left]
            left <- left + 1

        sets.Add { Time = time; AtRisk = before; Events = events }

    sets.ToArray()

/// The product-limit (Kaplan-Meier) survival with late entry at each point, given survival to the earliest entry.
let productLimit (spells: ImmutableArray<Spell>) (points: ImmutableArray<float>) : ImmutableArray<float> =
    let sets = riskSets spells
    let times = sets |> Array.map _.Time

    let survivals =
        sets |> Array.scan (fun survival set -> survival * max 0.0 (1.0 - set.Events / set.AtRisk)) 1.0

    let survivalAt (point: float) =
        let found = System.Array.BinarySearch(times, point)
        survivals[if found >= 0 then found + 1 else ~~~found]

    Immutable.view points |> Array.map survivalAt |> Immutable.freeze
