/// Job T1's policies: ten correlated factors with 200 columns between them. They come from a hash, so that any language can make them.
module NonLife.Benchmarks.TariffBook

open System.Collections.Immutable
open NonLife.Statistics

let levels: int[] = [| 2; 3; 5; 7; 10; 14; 20; 30; 48; 70 |]

let uniform (row: int) (draw: int) : float =
    let first = (32UL * uint64 row + uint64 draw + 1UL) * 0x9E3779B97F4A7C15UL
    let second = (first ^^^ (first >>> 30)) * 0xBF58476D1CE4E5B9UL
    let third = (second ^^^ (second >>> 27)) * 0x94D049BB133111EBUL
    float ((third ^^^ (third >>> 31)) >>> 11) / 9007199254740992.0

let private poissonQuantile (mean: float) (level: float) : float =
    let rec search (count: float) (term: float) (sum: float) =
        if sum >= level then
            count
        else
            search (count + 1.0) (term * mean / (count + 1.0)) (sum + term * mean / (count + 1.0))

    search 0.0 (exp -mean) (exp -mean)

/// A policy's level of each factor, its exposure and its claims.
let policy (row: int) : int[] * float * float =
    let codes, _ =
        (uniform row 0, Array.indexed levels)
        ||> Array.mapFold (fun shared (k, count) ->
            let own = if uniform row (10 + k) >= 0.25 then uniform row k else shared
            int (float count * (own * own)), own)

    let logRate =
        codes |> Array.indexed |> Array.fold (fun sum (k, code) -> sum + 0.2 * sin (float (k + 3 * code))) -2.0

    let exposure = 0.1 + 0.9 * uniform row 20
    codes, exposure, poissonQuantile (exposure * exp logRate) (uniform row 21)

let sample (rows: int) : GlmSample =
    let policies = Array.Parallel.init rows policy

    let design =
        (DesignMatrix.Of(rows, []), Array.indexed levels)
        ||> Array.fold (fun design (k, count) ->
            design.WithFactor($"f{k}", Array.init count string, policies |> Array.map (fun (codes, _, _) -> codes[k])))

    let column (pick: int[] * float * float -> float) =
        ImmutableArray.CreateRange(Array.map pick policies)

    Glm.sample 1.0 (RatingFactors design) (column (fun (_, _, claims) -> claims)) (column (fun (_, exposure, _) -> exposure))
