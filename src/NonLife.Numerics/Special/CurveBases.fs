/// The bases of a formula's curves. Each leaves out the constant, which the intercept gives.
[<RequireQualifiedAccess>]
module internal NonLife.Numerics.CurveBases

open System

/// The second derivatives at the knots of the natural cubic spline through these heights, by the tridiagonal algorithm.
let private curvatures (knots: float[]) (heights: float[]) : float[] =
    let last = knots.Length - 1
    let width (k: int) = knots[k + 1] - knots[k]
    let slope (k: int) = (heights[k + 1] - heights[k]) / width k

    let couplings, result =
        Array.zeroCreate<float> knots.Length, Array.zeroCreate<float> knots.Length

    for k in 1 .. last - 1 do
        let pivot = 2.0 * (width (k - 1) + width k) - width (k - 1) * couplings[k - 1]
        couplings[k] <- width k / pivot
        result[k] <- (6.0 * (slope k - slope (k - 1)) - width (k - 1) * result[k - 1]) / pivot

    for k in last - 1 .. -1 .. 1 do
        result[k] <- result[k] - couplings[k] * result[k + 1]

    result

/// The natural cubic spline that is 1 at one of the increasing knots and 0 at the others, and straight beyond the outer two.
/// Its coefficient in a regression is the effect at that knot. Truncated powers would be all but collinear on skewed data.
let naturalSpline (knots: float[]) (knot: int) : Func<float, float> =
    let heights = Array.init knots.Length (fun k -> if k = knot then 1.0 else 0.0)
    let bends = curvatures knots heights

    Func<float, float>(fun value ->
        let found = Array.BinarySearch<float>(knots, value)

        let k =
            Math.Clamp((if found >= 0 then found else ~~~found - 1), 0, knots.Length - 2)

        let width = knots[k + 1] - knots[k]
        let t = (value - knots[k]) / width

        // t³ - t within the piece, and its tangent outside.
        let bow (t: float) =
            if t < 0.0 then -t
            elif t > 1.0 then 2.0 * (t - 1.0)
            else t * t * t - t

        (1.0 - t) * heights[k]
        + t * heights[k + 1]
        + width * width / 6.0 * (bow (1.0 - t) * bends[k] + bow t * bends[k + 1]))

/// Legendre's polynomial of a degree from 1 up, on the range from lower to upper. Plain powers of a year would be all but collinear.
let polynomial (lower: float) (upper: float) (degree: int) : Func<float, float> =
    Func<float, float>(fun value ->
        let x = 2.0 * (value - lower) / (upper - lower) - 1.0
        let mutable previous = 1.0
        let mutable current = x

        for n in 2..degree do
            let next = (float (2 * n - 1) * x * current - float (n - 1) * previous) / float n
            previous <- current
            current <- next

        current)

/// The ends of so many pieces with equal numbers of values: the sample quantiles of Hyndman and Fan's type 7, without repeats.
let evenKnots (pieces: int) (values: float[]) : float[] =
    let sorted = Array.copy values
    Array.Sort sorted

    let quantile (k: int) =
        let place = float (sorted.Length - 1) * float k / float pieces
        let below = int place
        sorted[below] + (place - float below) * (sorted[min (below + 1) (sorted.Length - 1)] - sorted[below])

    Array.distinct (Array.init (pieces + 1) quantile)
