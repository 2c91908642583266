/// Starting points, from cuts of the ranked data (Fung, Badescu and Lin, section 4.2.3, on the log scale).
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.Starts

open System
open NonLife.Numerics
open NonLife.Statistics

/// Starts need only the rough shape of the data, so they work on this many of its quantiles.
[<Literal>]
let private SketchSize = 501

let private level (k: int) : float = (float k + 0.5) / float SketchSize

/// Evenly spaced quantiles of the values. The middle one is the median.
let sketch (sample: Sample) : float[] =
    let values = sample.Rows |> Array.map (fun row -> Sample.representative row.Value)
    Empirical.quantiles values (sample.Rows |> Array.map _.Weight) (Array.init SketchSize level)

let private nearest (centres: float[]) (value: float) : int =
    let mutable best = 0

    for j in 1 .. centres.Length - 1 do
        if abs (value - centres[j]) < abs (value - centres[best]) then
            best <- j

    best

let private members (count: int) (labels: int[]) (logs: float[]) : float[][] =
    Array.init count (fun j -> [| for k in 0 .. logs.Length - 1 do if labels[k] = j then logs[k] |])

/// Lloyd's algorithm, from evenly spaced quantiles.
let private kMeans (count: int) (logs: float[]) : float[][] =
    let rec settle (centres: float[]) (left: int) : float[][] =
        let groups = members count (Array.map (nearest centres) logs) logs
        let moved = Array.map2 (fun (group: float[]) centre -> if group.Length = 0 then centre else Array.average group) groups centres
        if left = 0 || moved = centres then groups else settle moved (left - 1)

    settle (Array.init count (fun j -> logs[(2 * j + 1) * SketchSize / (2 * count)])) 30

/// Random cuts of the ranks, after noise that lets the groups overlap.
let private randomCuts (count: int) (logs: float[]) (stream: RandomStream) : float[][] =
    let noise = 0.05 + 0.6 * RandomStream.uniform stream 0
    let sizes = Array.init count (fun j -> 0.15 + RandomStream.uniform stream (1 + j))
    let cuts = Array.scan (+) 0.0 sizes |> Array.map (fun size -> size / Array.sum sizes)
    let jitter = RandomStream.child stream 0
    let order = Array.init SketchSize id |> Array.sortBy (fun k -> level k + noise * RandomStream.normal jitter k)
    let label (rank: int) = Array.findIndexBack (fun cut -> cut <= level rank) cuts
    members count (Array.init SketchSize label) (order |> Array.map (fun k -> logs[k]))

let private spread (values: float[]) : float = if values.Length > 1 then Empirical.deviation values else 0.0

/// The start of this index for the problem. Index 0 is from k-means, and takes the families in their given order.
let point (problem: Problem) (sketch: float[]) (stream: RandomStream) (index: int) : float[] =
    let count, own = problem.Families.Length, RandomStream.child stream index
    let logs = (Points.create problem.Layout.BoxCox sketch).LogY[.. SketchSize - 1]
    let shuffle = Array.sortBy (fun (j, _) -> RandomStream.uniform (RandomStream.child own 1) j) >> Array.map snd
    let groups = if index = 0 then kMeans count logs else shuffle (Array.indexed (randomCuts count logs own))

    // A floor on each spread keeps a start from being a spike already.
    let narrowest = max 0.01 (0.25 * spread logs)

    let expert (family: IFamily) (group: float[]) : float[] =
        let values = if group.Length = 0 then logs else group
        let start = family.Start(Array.average values, max narrowest (spread values))
        Family.check family start

        Family.toFree family start
        |> Array.mapi (fun k free ->
            let lower, upper = family.Parameters[k].FreeRange
            Math.Clamp(free, lower, upper))

    let gate (group: float[]) : float[] =
        Array.init problem.Width (fun p -> if p = 0 then log (float (group.Length + 1) / float ((Array.last groups).Length + 1)) else 0.0)

    Array.append (Array.collect gate groups[.. count - 2]) (Array.concat (Array.map2 expert problem.Families groups))
