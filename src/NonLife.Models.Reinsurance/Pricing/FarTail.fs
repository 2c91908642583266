/// The claims beyond a cap, which no grid holds and no simulation meets often enough.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.FarTail

open NonLife.Numerics

/// The tail is followed until this share of the claims beyond the cap is left.
[<Literal>]
let Rarest = 1e-100

/// The α of a far tail that falls like x^-α, beyond a positive amount. Moments exist under that order. It is infinite if the losses end.
let index (law: IExactYear) (from: float) : float =
    let rec follow (amount: float) (count: float) : float =
        match law.CountAbove(16.0 * amount) with
        | 0.0 -> infinity
        | next when next < 1e-200 || amount > LossLaw.Farthest -> System.Math.Round(log (count / next) / log 16.0, 9)
        | next -> follow (16.0 * amount) next

    follow from (law.CountAbove from)

/// The ends of cells that widen geometrically from a positive cap, each with the count of the claims that pass it.
let private cellEnds (law: IExactYear) (cap: float) : (float * float)[] =
    let growth, first = 2.0 ** 0.125, law.CountAbove cap

    Array.unfold
        (fun (amount, before) ->
            if before > Rarest * first && amount < LossLaw.Farthest then
                let count = law.CountAbove amount
                Some((amount, count), (growth * amount, count))
            else
                None)
        (cap, first)

/// The expected sum of the squares of what the claims pass a positive cap by.
let squaredExcess (law: IExactYear) (cap: float) : float =
    match index law cap, cellEnds law cap with
    | alpha, _ when alpha <= 2.0 -> infinity
    | _, [||] -> 0.0
    | alpha, ends ->
        // 2 ∫ (x - cap) count(x) dx, with the count's own integral over each cell, and a correction for its slope there.
        let ofCell ((lower: float, above: float), (upper: float, beyond: float)) =
            (lower + upper - 2.0 * cap) * law.LayerLoss(lower, upper) + pown (upper - lower) 2 * (beyond - above) / 6.0

        let last, count = Array.last ends
        Array.sumBy ofCell (Array.pairwise ends) + 2.0 * last * last * count / (alpha - 2.0)

/// A year's distribution for claims in full, from that for claims cut at the cap, when the year takes this share of their excess.
/// Such claims are so rare that the years with one are the worst, and none has two. The mean is kept, where it exists.
let extend (law: IExactYear) (cap: float) (share: float) (values: float[], probabilities: float[]) : float[] * float[] =
    match cellEnds law cap with
    | [||] -> values, probabilities
    | ends ->
        let beyond, passing = Array.scanBack (+) probabilities 0.0, snd ends[0]

        let split =
            beyond |> Array.tryFindIndexBack (fun tail -> tail > passing) |> Option.defaultValue 0

        let worst =
            values[split]
            + Simd.inner (values[split..] |> Array.map (fun value -> value - values[split])) probabilities[split..]
              / passing

        // Each cell's claims stand at their mean, and the last cell has no end.
        let cells =
            [| for (lower, above), (upper, next) in Array.pairwise (Array.append ends [| infinity, 0.0 |]) do
                   if above > next then
                       let excess =
                           (law.LayerLoss(lower, upper) - (if next > 0.0 then (upper - lower) * next else 0.0)) / (above - next)

                       let within =
                           if excess < infinity then System.Math.Clamp(excess, 0.0, upper - lower) else 0.0

                       max values[split] worst + share * (lower - cap + within), above - next |]

        Array.append values[..split] (Array.map fst cells),
        Array.concat [ probabilities[.. split - 1]; [| beyond[split] - passing |]; Array.map snd cells ]
