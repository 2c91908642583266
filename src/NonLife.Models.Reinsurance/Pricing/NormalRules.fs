/// Points and weights that stand for a standard normal distribution.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.NormalRules

open NonLife.Numerics

/// So many points in so many dimensions. Each dimension has one from each of as many even slices.
let stratified (stream: RandomStream) (count: int) (dimensions: int) : float[][] =
    Array.init dimensions (fun k ->
        Generation.countLevels (RandomStream.child stream k) count |> Array.map StandardNormal.quantile)
    |> Array.transpose

/// A rule on a line, for a year's loss that one unit of the score moves by so many of its own standard deviations. Gauss and Hermite's points
/// lie about a unit apart, and further apart than the loss scatters they would show as separate peaks. Even points then take their place.
let onLine (order: int) (steepness: float) : (float * float)[] =
    if steepness <= 1.1 then
        Quadrature.gaussHermite order ||> Array.zip
    else
        let side = min 200 (int (ceil (4.0 * steepness)))
        let scores = [| for k in -side .. side -> 4.8 * float k / float side |]
        let densities = Array.map (StandardNormal.logDensity >> exp) scores
        let total = Array.sum densities
        Array.map2 (fun score density -> score, density / total) scores densities

/// A rule of few points in so many dimensions, exact up to the fifth moments in one or two, and up to the third in more.
let coarse (dimensions: int) : (float[] * float)[] =
    match dimensions with
    | 0 -> [| [||], 1.0 |]
    | 1 -> onLine 5 0.0 |> Array.map (fun (score, weight) -> [| score |], weight)
    | 2 ->
        Array.allPairs (onLine 3 0.0) (onLine 3 0.0)
        |> Array.map (fun ((x, first), (y, second)) -> [| x; y |], first * second)
    | _ ->
        [| for k in 0 .. dimensions - 1 do
               for sign in [ -1.0; 1.0 ] ->
                   Newton.shifted k (sign * sqrt (float dimensions)) (Array.zeroCreate dimensions), 0.5 / float dimensions |]

/// A rule of many points: mirrored pairs, scaled so that their moments up to the third are exact.
let dense (dimensions: int) : (float[] * float)[] =
    let half = stratified (RandomStream.create 0) 512 dimensions
    let points = Array.append half (Array.map (Array.map (~-)) half)
    let weight = 1.0 / float points.Length

    let whitening =
        SymmetricMatrix.mapEigenvalues (fun value -> 1.0 / sqrt value) (Posterior.scatter weight points)

    points |> Array.map (fun scores -> Curvature.apply whitening scores, weight)

/// The line's rule along a unit vector, and another across it. A product of fine rules would have too many points.
let along (axis: float[]) (line: (float * float)[]) (crossing: int -> (float[] * float)[]) : (float[] * float)[] =
    // Householder's reflection takes the first coordinate to the axis, or to minus that.
    let normal = Newton.shifted 0 (if axis[0] < 0.0 then -1.0 else 1.0) axis

    let reflected (point: float[]) =
        let share = 2.0 * Simd.inner normal point / Simd.inner normal normal
        Array.map2 (fun value own -> value - share * own) point normal

    let points = crossing (axis.Length - 1)

    [| for score, weight in line do
           for across, own in points -> reflected (Array.append [| score |] across), weight * own |]
