/// A layer's year by the fast Fourier transform, on a grid that keeps the mean of each loss.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.ExactLayer

open System
open NonLife.Numerics
open NonLife.Statistics

[<Literal>]
let private UsualCells = 512

[<Literal>]
let private MostPoints = 4_194_304.0

/// One state of the model, and its weight among the others.
[<NoComparison; NoEquality>]
type Node = { Weight: float; Count: ClaimCount; Losses: IExactYear }

/// A loss matters only up to the layer's limit, and up to what exhausts the year's cover.
let width (layer: ExcessLayer) : float =
    min layer.Limit (layer.AggregateDeductible + layer.AggregateLimit)

/// The count of the losses that reach the layer, and their chances of each number of cells.
let private discretise (layer: ExcessLayer) (cells: int) (node: Node) : ClaimCount * float[] =
    let step, reaching =
        width layer / float cells, node.Losses.CountAbove layer.Retention

    let passing (j: int) =
        if j = 0 then
            1.0
        elif j > cells || reaching = 0.0 then
            0.0
        else
            node.Losses.LayerLoss(layer.Retention + float (j - 1) * step, layer.Retention + float j * step)
            / (step * reaching)

    // The cells beyond every loss are left out.
    let chances =
        Array.append (Seq.initInfinite passing |> Seq.takeWhile ((<) 1e-20) |> Array.ofSeq) [| 0.0 |]

    Compound.thinned reaching (Compound.valid node.Count), Array.pairwise chances |> Array.map (fun (own, next) -> own - next)

/// The cells at which rounding adds under 1e-4 to a loss's second moment. Many small losses in a wide layer need more.
let private cellsFor (layer: ExcessLayer) (node: Node) : int =
    let rec refine (cells: int) : int =
        let _, masses = discretise layer cells node

        let second =
            masses |> Array.mapi (fun j mass -> mass * float j * float j) |> Array.sum

        if second > 0.0 && 1.0 / 6.0 > 1e-4 * second && cells < 131_072 then refine (4 * cells) else cells

    refine UsualCells

/// The price under a mixture of states, unless the grid would be too long.
let price (execution: Execution) (cells: int option) (levels: float[]) (layer: ExcessLayer) (nodes: Node[]) : PartPrice option =
    let cells =
        cells |> Option.defaultWith (fun () -> cellsFor layer (Array.maxBy _.Weight nodes))

    let ofNode (node: Node) : float[] option =
        let count, masses = discretise layer cells node

        match if count.Mean > 0.0 then Compound.reach count masses else 0.0 with
        | 0.0 -> Some [| 1.0 |]
        | reach when reach < MostPoints ->
            Some(
                Compound.distribution
                    count
                    masses
                    (int (Numerics.BitOperations.RoundUpToPowerOf2(uint32 (max 16.0 (reach + 1.0)))))
            )
        | _ -> None

    let mix (sums: float[] option) (batch: Node[]) : float[] option =
        sums
        |> Option.bind (fun (sofar: float[]) ->
            let parts =
                OrderedParallel.map execution batch.Length (fun k -> ofNode batch[k]) |> Array.choose id

            if parts.Length < batch.Length then
                None
            else
                let next =
                    Array.append sofar (Array.zeroCreate (max 0 (Array.max (Array.map Array.length parts) - sofar.Length)))

                Array.iter2 (fun (node: Node) (own: float[]) -> Simd.addScaled next node.Weight own 0 own.Length) batch parts
                Some next)

    Array.fold mix (Some [||]) (Array.chunkBySize 4 nodes)
    |> Option.map (fun chances ->
        let step = width layer / float cells

        let own =
            Measures.ofSubjects layer levels (Array.init chances.Length (fun j -> step * float j)) chances

        let expect (value: Node -> float) =
            nodes |> Array.sumBy (fun node -> node.Weight * value node)

        let anyLoss (node: Node) =
            -LogSpace.expm1(
                Compound.logGenerating
                    (Compound.thinned (node.Losses.CountAbove layer.Retention) (Compound.valid node.Count))
                    -1.0
            )

        { own with
            SubjectLoss = expect (fun node -> node.Losses.LayerLoss(layer.Retention, layer.Retention + layer.Limit))
            AttachmentProbability = if layer.AggregateDeductible = 0.0 then expect anyLoss else own.AttachmentProbability })
