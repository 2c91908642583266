module internal NonLife.Numerics.Roots

open System
open MathNet.Numerics.RootFinding

/// Where an increasing function crosses 0, searched outward from start. Without a crossing it gives the nearer bound.
let ofIncreasing (f: float -> float) (lower: float) (upper: float) (start: float) : float =
    // Brent's interpolation needs finite values.
    let bounded (x: float) = Math.Clamp(f x, -1e100, 1e100)
    let origin = Math.Clamp(start, lower, upper)
    let direction = if bounded origin < 0.0 then 1.0 else -1.0

    let rec search (near: float) (stride: float) : float =
        let far = Math.Clamp(near + direction * stride, lower, upper)

        if direction * bounded far >= 0.0 then
            // On failure Brent leaves its last point, which lies inside the bracket and at the limit of the function's noise.
            let mutable root = far
            Brent.TryFindRoot(Func<_, _> bounded, min near far, max near far, 1e-15, 200, &root) |> ignore
            root
        elif far = near then
            far
        else
            search far (2.0 * stride)

    search origin 0.5
