/// The chance of a box under correlated normal scores, as the log of its ratio to that under independence.
/// The alternating sum (10) of Shi and Zhao cancels, so it is not used. Cells come risk by risk, and none is thin.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.NormalBox

open System
open System.Numerics
open NonLife.Numerics
open NonLife.Statistics

/// The scores of the cells' lower and upper edges, padded with the last.
let limits (cells: Cell[]) : float[] * float[] =
    let scores (edge: Cell -> Probability) =
        let edges =
            Array.init (Simd.padded cells.Length) (fun k -> edge cells[min k (cells.Length - 1)])

        let below, above = edges |> Array.map _.Below, edges |> Array.map _.Above

        for at in 0 .. Lanes.Count .. below.Length - 1 do
            (NormalLanes.score (Lanes(below, at)) (Lanes(above, at))).CopyTo(below, at)

        below

    scores Cells.lowEdge, scores Cells.highEdge

/// The correlations among the others, once the score at the index is known.
let partial (known: int) (correlation: float[][]) : float[][] =
    let others = Array.removeAt known (Array.init correlation.Length id)

    let rest (i: int) (j: int) =
        correlation[others[i]][others[j]] - correlation[others[i]][known] * correlation[others[j]][known]

    SymmetricMatrix.init others.Length (fun i j -> if i = j then 1.0 else rest i j / sqrt (rest i i * rest j j))

/// For three risks and any box: the rarest risk's score is integrated out of the other two's rectangle. Every term is positive.
let private byConditioning (correlation: float[][]) (cells: Cell[]) : float =
    let rarest = Array.minBy (fun j -> cells[j].Mass) [| 0; 1; 2 |]
    let lows, highs = limits cells

    let others, copula =
        Array.removeAt rarest [| 0; 1; 2 |], PairCopula.gaussian ((partial rarest correlation).[0].[1])

    let logIntegrand (scores: float[]) =
        let given (j: int) =
            let rho = correlation[rarest][j]

            let edge (limit: float) (z: float) =
                let scaled =
                    if abs limit = NormalLanes.Endless then limit else (limit - rho * z) / sqrt (1.0 - rho * rho)

                { Probability.Below = exp (StandardNormal.logCdf scaled)
                  Above = exp (StandardNormal.logSurvival scaled) }

            scores |> Array.map (fun z -> Cells.between (edge lows[j] z) (edge highs[j] z))

        let first, second = given others[0], given others[1]
        let gains = PairBlock(first, second).Condition(copula).Gains

        scores
        |> Array.mapi (fun k z -> StandardNormal.logDensity z + log first[k].Mass + log second[k].Mass + gains[k])

    // The integrand is log-concave, so a scan finds its one peak and where it has died away.
    let scan =
        Array.init 33 (fun k -> lows[rarest] + (highs[rarest] - lows[rarest]) * float k / 32.0)

    let heights = logIntegrand scan
    let top = Array.max heights
    let isAlive (height: float) = not (height < top - 30.0)

    let left, right =
        scan[max 0 (Array.findIndex isAlive heights - 1)], scan[min 32 (Array.findIndexBack isAlive heights + 1)]

    let nodes, weights = Quadrature.gaussLegendre 64

    let terms =
        logIntegrand (nodes |> Array.map (fun node -> left + (right - left) * node))

    LogSpace.sum (Array.map2 (fun term weight -> term + log (weight * (right - left))) terms weights)
    - Array.sumBy (fun (cell: Cell) -> log cell.Mass) cells

/// At one node of the path from I to R: a pair's density, and the third score's regression on the pair, over its deviation.
[<Struct>]
type private PathNode =
    { Weight: float
      Square: float
      Cross: float
      OnFirst: float
      OnSecond: float
      Precision: float }

/// The path's matrix turns singular just beyond its end, so the nodes are even in the log of its least eigenvalue.
let private path (correlation: float[][]) (least: float) (order: int) (third: int) : PathNode[] =
    let i, j = (third + 1) % 3, (third + 2) % 3
    let logLeast = log (min least (1.0 - 1e-9))

    Quadrature.gaussLegendre order
    ||> Array.map2 (fun s weight ->
        let t = LogSpace.expm1 (s * logLeast) / LogSpace.expm1 logLeast
        let pace = logLeast * exp (s * logLeast) / LogSpace.expm1 logLeast

        let rho, toFirst, toSecond =
            t * correlation[i][j], t * correlation[i][third], t * correlation[j][third]

        let rest = 1.0 - rho * rho

        let onFirst, onSecond =
            (toFirst - rho * toSecond) / rest, (toSecond - rho * toFirst) / rest

        let precision = 1.0 / sqrt (1.0 - onFirst * toFirst - onSecond * toSecond)

        { Weight = weight * pace * correlation[i][j] / (2.0 * Math.PI * sqrt rest)
          Square = -0.5 / rest
          Cross = rho / rest
          OnFirst = onFirst * precision
          OnSecond = onSecond * precision
          Precision = precision })

let private isEndless (scores: Lanes) : Vector<int64> =
    Vector.Equals(Vector.Abs scores, Simd.all NormalLanes.Endless)

/// What one corner of a pair adds along the path, with the third score between its limits.
let private alongPath (nodes: PathNode[]) (x: Lanes) (y: Lanes) (low: Lanes) (high: Lanes) : Lanes =
    let mutable sum = Lanes.Zero

    if Simd.any (Vector.OnesComplement(isEndless x ||| isEndless y)) then
        let squares, cross = x * x + y * y, x * y
        let hasLow = Simd.any (Vector.OnesComplement(isEndless low))

        let far (limit: Lanes) =
            Simd.choose (isEndless limit) (limit * 1e6) limit

        let bottom, top = far low, far high

        for node in nodes do
            let shift = x * node.OnFirst + y * node.OnSecond
            let upper = top * node.Precision - shift

            let inside =
                if hasLow then
                    NormalLanes.between (bottom * node.Precision - shift) upper
                else
                    NormalLanes.cdf upper

            sum <- sum + Simd.exp (squares * node.Square + cross * node.Cross) * inside * node.Weight

    sum

/// For three risks: independence, plus Plackett's derivative integrated along the path from I to R.
let ofThree (correlation: float[][]) (cells: Cell[][]) : float[] =
    let count = cells[0].Length
    let least = SymmetricMatrix.leastEigenvalue correlation

    let paths (order: int) =
        lazy (Array.init 3 (path correlation least order))

    let short, long = paths (if least > 0.6 then 10 else 16), paths 32

    // Rows with the same zeros skip the same corners.
    let order = Array.init count id
    Array.Sort(Array.init count (fun row -> Array.fold (fun key (own: Cell[]) -> 2 * key + sign own[row].Below) 0 cells), order)

    let lows, highs =
        cells |> Array.map (fun own -> limits (order |> Array.map (fun row -> own[row]))) |> Array.unzip

    let gains = Array.zeroCreate<float> count

    for at in 0 .. Lanes.Count .. count - 1 do
        let mutable farthest = Lanes.Zero
        let mutable lift = Lanes.Zero

        for scores in Array.append lows highs do
            let own = Lanes(scores, at)
            farthest <- Vector.MaxNative(farthest, Simd.choose (isEndless own) Lanes.Zero (Vector.Abs own))

        let nodes =
            if least > 0.1 && Vector.LessThanAll(farthest, Simd.all 3.5) then short.Value else long.Value

        for third in 0..2 do
            let i, j = (third + 1) % 3, (third + 2) % 3

            let inline corner (xs: float[]) (ys: float[]) =
                alongPath nodes[third] (Lanes(xs, at)) (Lanes(ys, at)) (Lanes(lows[third], at)) (Lanes(highs[third], at))

            lift <- lift + corner highs[i] highs[j] - corner lows[i] highs[j] - corner highs[i] lows[j] + corner lows[i] lows[j]

        for k in 0 .. min Lanes.Count (count - at) - 1 do
            let row = order[at + k]

            let ratio =
                1.0 + lift[k] / (cells[0].[row].Mass * cells[1].[row].Mass * cells[2].[row].Mass)

            gains[row] <-
                if ratio > 1e-3 && farthest[k] < 7.0 then
                    log ratio
                else
                    byConditioning correlation (cells |> Array.map (fun own -> own[row]))

    gains

/// For any number of risks: Genz's (1992) conditioning on a fixed lattice, from the rarest risk on. It is good to about 3 digits.
let ofMany (correlation: float[][]) (cells: Cell[][]) : float[] =
    let size = correlation.Length
    let count = if size <= 5 then 4096 else 1024
    let points = LatticeRule.points count (size - 1)
    let lows, highs = Array.map limits cells |> Array.unzip

    let draws, ratios =
        Array.init size (fun _ -> Array.zeroCreate<float> count), Array.zeroCreate<float> count

    Array.init cells[0].Length (fun row ->
        let order = Array.init size id |> Array.sortBy (fun j -> cells[j].[row].Mass)

        let factor =
            SymmetricMatrix.cholesky (SymmetricMatrix.init size (fun i j -> correlation[order[i]][order[j]]))

        Span(ratios).Fill 1.0

        for i, j in Array.indexed order do
            Array.Clear draws[i]

            for earlier in 0 .. i - 1 do
                Simd.addScaled draws[i] (factor[i][earlier] / factor[i][i]) draws[earlier] 0 count

            let scaled (limit: float) =
                Simd.all (if abs limit = NormalLanes.Endless then 1e6 * limit else limit / factor[i][i])

            let bottom, top = scaled (lows[j][row]), scaled (highs[j][row])

            for at in 0 .. Lanes.Count .. count - 1 do
                let lower = bottom - Lanes(draws[i], at)
                let upper = top - Lanes(draws[i], at)
                let inside = NormalLanes.between lower upper
                (Lanes(ratios, at) * inside / Simd.all cells[j].[row].Mass).CopyTo(ratios, at)

                if i < size - 1 then
                    let share = Lanes(points[i], at)

                    (NormalLanes.score
                        (NormalLanes.cdf lower + share * inside)
                        (NormalLanes.cdf -upper + (Lanes.One - share) * inside))
                        .CopyTo(draws[i], at)

        log (max 1e-300 (Simd.sum ratios count / float count)))
