/// Fixed points for integrals over the unit cube in many dimensions: a Korobov lattice under the tent map.
module internal NonLife.Numerics.LatticeRule

/// Of all multipliers, this has the least weighted P2 error at 4,096 points among those that are also good at 1,024.
[<Literal>]
let private Multiplier = 691

/// For each dimension, the coordinate of each point, strictly between 0 and 1. The count is 1,024 or 4,096.
let points (count: int) (dimensions: int) : float[][] =
    Array.init dimensions (fun d ->
        let stride = List.fold (fun power _ -> power * Multiplier % count) 1 [ 1..d ]

        // Unshifted, the tent would fold the points onto each other in pairs.
        let shift = float (397 * d * d % count) + 0.25
        Array.init count (fun k -> abs (2.0 * ((float (k * stride % count) + shift) / float count % 1.0) - 1.0)))
