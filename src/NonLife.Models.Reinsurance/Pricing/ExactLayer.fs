/// A layer's year by the fast Fourier transform, on a grid that keeps the mean of each loss.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.ExactLayer

open System
open NonLife.Numerics
open NonLife.Statistics

[<Literal>]
let private UsualCells = 512.0

[<Literal>]
let private MostCells = 131_072

/// One state of the model, and its weight among the others.
[<NoComparison; NoEquality>]
type Node = { Weight: float; Count: ClaimCount; Losses: IExactYear }

/// A loss matters only up to the layer's limit, and up to what exhausts the year's cover.
let width (layer: ExcessLayer) : float =
    min layer.Limit (layer.AggregateDeductible + layer.AggregateLimit)

/// The count of the losses that reach the layer, and their chances of each number of cells, unless those are too many.
let private discretise (execution: Execution) (layer: ExcessLayer) (cells: float) (node: Node) : (ClaimCount * float[]) option =
    let step, reaching = width layer / cells, node.Losses.CountAbove layer.Retention

    let passing (j: int) =
        if j = 0 then
            1.0
        elif float j > cells || reaching = 0.0 then
            0.0
        else
            node.Losses.LayerLoss(layer.Retention + float (j - 1) * step, layer.Retention + float j * step)
            / (step * reaching)

    if passing (MostCells + 1) > 1e-20 then
        None
    else
        // The cells beyond every loss are left out. A profile of many bands makes each cell dear.
        let chances =
            Seq.initInfinite (fun wave -> OrderedParallel.map execution 128 (fun k -> passing (128 * wave + k)))
            |> Seq.concat
            |> Seq.takeWhile ((<) 1e-20)
            |> Array.ofSeq

        Some(
            Compound.thinned reaching (Compound.valid node.Count),
            Array.pairwise (Array.append chances [| 0.0 |]) |> Array.map (fun (own, next) -> own - next)
        )

/// The cells at which the mean loss spans eight or more, and rounding adds under 1e-4 to its second moment.
/// Small losses in a wide layer need many.
let private cellsFor (execution: Execution) (layer: ExcessLayer) (node: Node) : float option =
    let rec refine (cells: float) : float option =
        discretise execution layer cells node
        |> Option.bind (fun (count, masses) ->
            let moment (power: int) =
                masses |> Array.mapi (fun j mass -> mass * pown (float j) power) |> Array.sum

            if count.Mean = 0.0 || (moment 1 >= 8.0 && 1e-4 * moment 2 >= 1.0 / 6.0) then Some cells
            elif cells > 1e30 then None
            else refine (4.0 * cells))

    refine UsualCells

/// The layer's mean before its aggregate terms.
let subjectLoss (layer: ExcessLayer) (nodes: Node[]) : float =
    nodes
    |> Array.sumBy (fun node -> node.Weight * node.Losses.LayerLoss(layer.Retention, layer.Retention + layer.Limit))

let private priceOn
    (execution: Execution)
    (levels: float[])
    (layer: ExcessLayer)
    (nodes: Node[])
    (cells: float)
    : (PartPrice * AggregateLoss) option =
    let ofNode (inner: Execution) (node: Node) : float[] option =
        discretise inner layer cells node
        |> Option.bind (fun (count, masses) -> Compound.sum (Compound.generating count) masses)

    let mix (sums: float[] option) (batch: Node[]) : float[] option =
        sums
        |> Option.bind (fun (sofar: float[]) ->
            let parts =
                OrderedParallel.share execution batch.Length (fun inner k -> ofNode inner batch[k]) |> Array.choose id

            if parts.Length < batch.Length then
                None
            else
                let next =
                    Array.append sofar (Array.zeroCreate (max 0 (Array.max (Array.map Array.length parts) - sofar.Length)))

                Array.iter2 (fun (node: Node) (own: float[]) -> Simd.addScaled next node.Weight own 0 own.Length) batch parts
                Some next)

    Array.fold mix (Some [||]) (Array.chunkBySize 4 nodes)
    |> Option.map (fun chances ->
        let step = width layer / cells

        let price, loss =
            Measures.ofSubjects layer levels 0 (Array.init chances.Length (fun j -> step * float j)) chances

        let expect (value: Node -> float) =
            nodes |> Array.sumBy (fun node -> node.Weight * value node)

        let anyLoss (node: Node) =
            -LogSpace.expm1(
                Compound.logGenerating
                    (Compound.thinned (node.Losses.CountAbove layer.Retention) (Compound.valid node.Count))
                    -1.0
            )

        { price with
            SubjectLoss = subjectLoss layer nodes
            AttachmentProbability = if layer.AggregateDeductible = 0.0 then expect anyLoss else price.AttachmentProbability },
        loss)

/// The price under a mixture of states, unless a grid that is fine enough would be too long.
let price
    (execution: Execution)
    (cells: int option)
    (levels: float[])
    (layer: ExcessLayer)
    (nodes: Node[])
    : (PartPrice * AggregateLoss) option =
    Option.map float cells
    |> Option.orElseWith (fun () -> cellsFor execution layer (Array.maxBy _.Weight nodes))
    |> Option.bind (priceOn execution levels layer nodes)
