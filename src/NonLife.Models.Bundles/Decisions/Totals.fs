/// Sums over a policy's risks, which are independent at each node of the factors.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.Totals

open System
open System.Collections.Generic
open NonLife.Numerics

/// A sum keeps up to this many distinct values. Beyond that they are shared between the points of an even grid.
[<Literal>]
let private MostValues = 1024

/// Steps that are climbed less often than this are left out of a sum.
[<Literal>]
let private Negligible = 1e-10

let private convolve (left: float[]) (right: float[]) : float[] =
    let short, long = if left.Length < right.Length then left, right else right, left
    let sums = Array.zeroCreate<float>(short.Length + long.Length - 1)

    for k in 0 .. short.Length - 1 do
        if short[k] > 1e-20 then
            Simd.addScaledAt sums k short[k] long 0 long.Length

    sums

/// The chances of each total of these counts, which are given with their risks' places. Each is cut where the tail lies beyond.
let counts (nodes: FactorNodes) (tail: float) (ladders: (int * Ladder)[]) : float[] =
    let parts =
        ladders
        |> Array.map (fun (risk, ladder) -> risk, ladder.Scores, ladder.Reach tail)
        |> Array.sortBy (fun (_, _, steps) -> steps)

    let total =
        Array.zeroCreate<float>(1 + (parts |> Array.sumBy (fun (_, _, steps) -> steps)))

    for node, weight in Array.indexed nodes.Weights do
        if weight > 0.0 then
            let own =
                parts
                |> Array.fold
                    (fun sums (risk, scores, steps) -> convolve sums (FactorNodes.masses nodes risk node scores steps))
                    [| 1.0 |]

            Simd.addScaled total weight own 0 own.Length

    total

/// Values up to a ceiling, and for each its chance at each node. What the chances leave of 1 lies above the ceiling.
[<NoComparison; NoEquality>]
type private Atoms = { Values: float[]; Chances: float[][] }

let private atomsOf (nodes: FactorNodes) (ceiling: float) (risk: int, cost: float, ladder: Ladder) : Atoms =
    let steps = ladder.Reach Negligible

    let values =
        ladder.Values[..steps] |> Array.map ((*) cost) |> Array.takeWhile (fun value -> value <= ceiling)

    let chances =
        Array.init values.Length (fun k ->
            if k = steps then
                Array.create nodes.Weights.Length 1.0
            else
                FactorNodes.atMost nodes risk ladder.Scores[k])

    for k in chances.Length - 1 .. -1 .. 1 do
        Simd.addScaled chances[k] -1.0 chances[k - 1] 0 nodes.Weights.Length

    { Values = values; Chances = chances }

let private add (ceiling: float) (left: Atoms) (right: Atoms) : Atoms =
    let count = left.Chances[0].Length
    let product, places = Array.zeroCreate<float> count, Dictionary<float, int>()

    let eachPair (visit: int -> int -> float -> unit) =
        for i in 0 .. left.Values.Length - 1 do
            for k in 0 .. right.Values.Length - 1 do
                if left.Values[i] + right.Values[k] <= ceiling then
                    visit i k (left.Values[i] + right.Values[k])

    eachPair (fun _ _ sum ->
        if places.Count <= MostValues then
            places.TryAdd(sum, places.Count) |> ignore)

    let isExact = places.Count <= MostValues

    let step =
        min ceiling (Array.max left.Values + Array.max right.Values) / float (MostValues - 1)

    let values =
        if isExact then
            Array.ofSeq places.Keys
        else
            Array.init MostValues (fun k -> min ceiling (step * float k))

    let chances = values |> Array.map (fun _ -> Array.zeroCreate<float> count)

    eachPair (fun i k sum ->
        Simd.multiply product left.Chances[i] right.Chances[k] 0 count

        if isExact then
            Simd.addScaled chances[places[sum]] 1.0 product 0 count
        else
            // Sharing between the two neighbours keeps the mean.
            let lower = min (MostValues - 2) (int (sum / step))
            Simd.addScaled chances[lower] (float (lower + 1) - sum / step) product 0 count
            Simd.addScaled chances[lower + 1] (sum / step - float lower) product 0 count)

    { Values = values; Chances = chances }

/// P(S ≤ ceiling) and E[(ceiling - S)+]. The risk with the most values is not convolved, but read from its running sums.
let private under (nodes: FactorNodes) (ceiling: float) (parts: Atoms[]) : float * float =
    let count = nodes.Weights.Length
    let sorted = parts |> Array.sortBy _.Values.Length
    let last = Array.last sorted

    let others =
        Array.fold (add ceiling) { Values = [| 0.0 |]; Chances = [| nodes.Weights |] } sorted[.. sorted.Length - 2]

    let chances, means = Array.zeroCreate<float> count, Array.zeroCreate<float> count
    let mutable taken = 0
    let mutable chance = 0.0
    let mutable shortfall = 0.0

    for value, own in Array.zip others.Values others.Chances |> Array.sortByDescending fst do
        while taken < last.Values.Length && value + last.Values[taken] <= ceiling do
            Simd.addScaled chances 1.0 last.Chances[taken] 0 count
            Simd.addScaled means last.Values[taken] last.Chances[taken] 0 count
            taken <- taken + 1

        let within = Simd.inner own chances
        chance <- chance + within
        shortfall <- shortfall + (ceiling - value) * within - Simd.inner own means

    chance, shortfall

let private largest (parts: (int * float * Ladder)[]) : float =
    parts |> Array.sumBy (fun (_, cost, ladder) -> cost * ladder.Values[ladder.Reach Negligible])

/// E[(S - amount)+] for the sum of cost times value over the risks. Each risk's own excess is exact, and the nodes give
/// only what is added where several risks pass the amount together.
let excess (nodes: FactorNodes) (parts: (int * float * Ladder)[]) (amount: float) : float =
    let own =
        parts |> Array.sumBy (fun (_, cost, ladder) -> cost * ladder.Excess(amount / cost))

    if amount = 0.0 || parts.Length < 2 || amount >= largest parts then
        own
    else
        let atoms = Array.map (atomsOf nodes amount) parts
        let limited (some: Atoms[]) = amount - snd (under nodes amount some)
        own + max 0.0 (Array.sumBy (Array.singleton >> limited) atoms - limited atoms)

/// P(S > amount) for the same sum.
let exceedance (nodes: FactorNodes) (parts: (int * float * Ladder)[]) (amount: float) : float =
    // A sum that equals the amount must not pass it by rounding.
    let ceiling = amount * (1.0 + 1e-12)

    if amount >= largest parts then
        0.0
    else
        Math.Clamp(1.0 - fst (under nodes ceiling (Array.map (atomsOf nodes ceiling) parts)), 0.0, 1.0)

/// The values of min(S, limit) for the same sum with their probabilities, and the step of their grid if they lie on one.
let capped (nodes: FactorNodes) (parts: (int * float * Ladder)[]) (limit: float) : float[] * float[] * float option =
    let ceiling = min limit (largest parts * (1.0 + 1e-12))

    let sum =
        parts
        |> Array.map (atomsOf nodes ceiling)
        |> Array.fold (add ceiling) { Values = [| 0.0 |]; Chances = [| nodes.Weights |] }

    let probabilities = sum.Chances |> Array.map (Array.sum >> max 0.0)

    Array.append sum.Values [| ceiling |],
    Array.append probabilities [| max 0.0 (1.0 - Array.sum probabilities) |],
    (if sum.Values.Length = MostValues then Some sum.Values[1] else None)
