/// Finds a steady rise or fall over the periods that a regression leaves out.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.Trend

open NonLife.Numerics

/// By chance a trend is this many standard errors from 0 in one panel of 2,000.
[<Literal>]
let private ClearScore = 3.5

/// A trend that moves the next period by less than this share is not worth a warning.
[<Literal>]
let private LeastEffect = 0.05

type Finding =
    {
        /// The change from one period to the next, as a share.
        Rate: float
        /// The next period's mean along the trend, over that without it.
        NextPeriod: float
    }

/// Tests the score of a log-linear trend, with policies as the independent units. The arrays have an item for each row.
let find (periods: int[]) (policies: int[]) (observed: float[]) (expected: float[]) : Finding option =
    let times = Array.map float periods
    let level = Array.sum observed / Array.sum expected
    let centre = Simd.inner times expected / Array.sum expected
    let scores = Array.zeroCreate<float>(Array.max policies + 1)

    for row in 0 .. times.Length - 1 do
        scores[policies[row]] <- scores[policies[row]] + (times[row] - centre) * (observed[row] - level * expected[row])

    if Array.min periods < Array.max periods && abs (Array.sum scores) > ClearScore * sqrt (Simd.inner scores scores) then
        let byPeriod =
            [| for time, rows in Array.init times.Length id |> Array.groupBy (Array.get times) ->
                   time - centre, Array.sumBy (Array.get expected) rows |]

        let tilted (slope: float) (weight: float -> float) =
            byPeriod |> Array.sumBy (fun (time, mean) -> weight time * mean * exp (slope * time))

        // Poisson's estimate gives the fitted claims the same mean time as the observed ones.
        let seen, steepest =
            Simd.inner times observed / Array.sum observed - centre, 30.0 / (Array.max times - Array.min times)

        let slope =
            Roots.ofIncreasing (fun b -> tilted b id / tilted b (fun _ -> 1.0) - seen) -steepest steepest 0.0

        let next =
            exp (slope * (Array.max times + 1.0 - centre)) * Array.sum expected / tilted slope (fun _ -> 1.0)

        if abs (next - 1.0) > LeastEffect then Some { Rate = exp slope - 1.0; NextPeriod = next } else None
    else
        None
