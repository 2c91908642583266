/// What follows from the counts and layers of a year's losses.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.LossLaw

open NonLife.Numerics

/// Amounts are followed up to this, so that their squares are still numbers.
[<Literal>]
let Farthest = 1e140

/// The least amount that at most so many claims pass.
let amountPassedBy (count: float) (law: IExactYear) : float =
    exp (Roots.ofIncreasing (fun t -> count - law.CountAbove(exp t)) -(log Farthest) (log Farthest) 0.0)

/// The law of the claims' parts in the layer.
let within (layer: ExcessLayer) (law: IExactYear) : IExactYear =
    { new IExactYear with
        member _.CountAbove(amount) =
            if amount < layer.Limit then law.CountAbove(layer.Retention + amount) else 0.0

        member _.LayerLoss(lower, upper) =
            if lower < layer.Limit then
                law.LayerLoss(layer.Retention + lower, layer.Retention + min upper layer.Limit)
            else
                0.0 }

/// The expected sum of the squares of the claims, each cut at a positive cap. It is good to about 1%.
let cappedSquares (law: IExactYear) (cap: float) : float =
    Array.init 160 (fun k -> cap * 2.0 ** (-0.25 * float k))
    |> Array.pairwise
    |> Array.sumBy (fun (upper, lower) -> (lower + upper) * law.LayerLoss(lower, upper))
