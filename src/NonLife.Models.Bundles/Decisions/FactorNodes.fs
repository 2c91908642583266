namespace NonLife.Models.Bundles

open System
open NonLife.Numerics

/// A correlation matrix as s² I + B Bᵀ, with s² its least eigenvalue. Given the normal factors behind B the risks are
/// independent, so a joint figure is a weighted sum over nodes of the factors, and every term is positive.
[<NoComparison; NoEquality>]
type internal FactorNodes =
    {
        /// The nodes' weights. They add up to 1, and are padded with zeros.
        Weights: float[]
        /// For each risk, its mean score at each node, over s.
        Shifts: float[][]
        /// 1 / s.
        Precision: float
        /// False if the nodes are a lattice, and not a full grid.
        IsGrid: bool
    }

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal FactorNodes =
    [<Literal>]
    let private MostNodes = 8192

    [<Literal>]
    let private LatticeNodes = 4096

    /// The trapezoid rule's points within the radius.
    let rec private grid (steps: float list) (room: float) : seq<float list> =
        match steps with
        | [] -> Seq.singleton []
        | step :: rest ->
            let reach = int (sqrt (max 0.0 room) / step)

            seq {
                for k in -reach .. reach do
                    for others in grid rest (room - pown (float k * step) 2) -> float k * step :: others
            }

    let private onGrid (spacing: float) (radius: float) (correlation: float[][]) : FactorNodes =
        let values, vectors = SymmetricMatrix.eigen correlation
        let least = Array.last values
        let factors = values |> Array.filter (fun value -> value > least + 1e-12)

        let loadings =
            vectors |> Array.map (fun row -> factors |> Array.mapi (fun k value -> row[k] * sqrt (value / least - 1.0)))

        // With steps of spacing × √(s² / eigenvalue), the rule's error is about exp(-2 π² / spacing²).
        let points =
            grid [ for value in factors -> spacing * sqrt (least / value) ] (radius * radius)
            |> Seq.truncate (MostNodes + 1)
            |> Seq.map Array.ofList
            |> Array.ofSeq

        let isGrid = points.Length <= MostNodes

        let nodes, weights =
            if isGrid then
                points, points |> Array.map (fun point -> exp (-0.5 * Simd.inner point point))
            else
                // A large total needs a large first factor, so that one is drawn twice as widely, and weighted back.
                let lattice =
                    LatticeRule.points LatticeNodes factors.Length
                    |> Array.mapi (fun k -> Array.map (fun u -> (if k = 0 then 2.0 else 1.0) * StandardNormal.quantile u))

                Array.transpose lattice, lattice[0] |> Array.map (fun first -> exp (-0.375 * first * first))

        let pad (values: float[]) =
            Array.append values (Array.zeroCreate (Simd.padded values.Length - values.Length))

        let total = Array.sum weights

        { Weights = pad (weights |> Array.map (fun weight -> weight / total))
          Shifts = loadings |> Array.map (fun row -> pad (Array.map (Simd.inner row) nodes))
          Precision = 1.0 / sqrt least
          IsGrid = isGrid }

    /// Nodes that are good to about 3e-9, if they are a grid.
    let create (correlation: float[][]) : FactorNodes = onGrid 1.0 6.5 correlation

    /// Fewer nodes, good to about 1e-5, for work that costs much at each.
    let coarse (correlation: float[][]) : FactorNodes = onGrid 1.3 5.5 correlation

    /// At each node, the chance that the risk's score is at most this.
    let atMost (nodes: FactorNodes) (risk: int) (score: float) : float[] =
        let chances = GC.AllocateUninitializedArray<float> nodes.Weights.Length

        for at in 0 .. Lanes.Count .. chances.Length - 1 do
            (NormalLanes.cdf (Simd.all (score * nodes.Precision) - Lanes(nodes.Shifts[risk], at))).CopyTo(chances, at)

        chances

    /// Writes, from a place in the target, the chance at one node of climbing each of the first steps. It fills whole vectors.
    let writeClimbed
        (nodes: FactorNodes)
        (risk: int)
        (node: int)
        (scores: float[])
        (steps: int)
        (target: float[])
        (place: int)
        : unit =
        for at in 0 .. Lanes.Count .. steps - 1 do
            (NormalLanes.cdf (Simd.all (nodes.Shifts[risk][node]) - Lanes(scores, at) * nodes.Precision))
                .CopyTo(target, place + at)

    /// At one node, the chance of climbing 0, 1, 2 and so on of the first steps.
    let masses (nodes: FactorNodes) (risk: int) (node: int) (scores: float[]) (steps: int) : float[] =
        let passed = Array.zeroCreate<float>(Simd.padded steps + 2)
        passed[0] <- 1.0
        writeClimbed nodes risk node scores steps passed 1
        passed[steps + 1] <- 0.0
        Array.init (steps + 1) (fun k -> Math.Max(0.0, passed[k] - passed[k + 1]))
