/// A layer's year by the fast Fourier transform, on a grid that keeps the mean of each loss.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.ExactLayer

open NonLife.Numerics
open NonLife.Statistics

[<Literal>]
let private UsualCells = 512.0

[<Literal>]
let private MostCells = 131_072

/// What a transform leaves of a probability, relative to that of any claim, before rounding shows.
[<Literal>]
let Resolution = 1e-13

/// The part of each gross claim between the retention and that plus the width, which spans so many cells.
[<Struct>]
type Grid = { Retention: float; Width: float; Cells: float }

/// The distribution of a year's sum on a grid, over all the states.
[<NoComparison; NoEquality>]
type YearSum =
    {
        /// The sums, as the part sees them: at its share of the gross.
        Subjects: float[]
        Probabilities: float[]
        /// For each group, the mean recovery in each of its states.
        Means: float[][]
    }

/// The count of the losses that reach the layer, and their chances of each number of cells, unless those are too many.
let private discretise (execution: Execution) (grid: Grid) (count: ClaimCount, law: IExactYear) : (ClaimCount * float[]) option =
    let step, reaching = grid.Width / grid.Cells, law.CountAbove grid.Retention

    let passing (j: int) =
        if j = 0 then
            1.0
        elif float j > grid.Cells || reaching = 0.0 then
            0.0
        else
            law.LayerLoss(grid.Retention + float (j - 1) * step, grid.Retention + float j * step) / (step * reaching)

    // The cells beyond every loss are left out. A profile of many bands makes each cell dear.
    let rec gather (waves: float[] list) : float[] =
        let wave =
            OrderedParallel.map execution 128 (fun k -> passing (128 * waves.Length + k)) |> Array.takeWhile ((<) 1e-20)

        if wave.Length = 128 then
            gather (wave :: waves)
        else
            Array.concat (List.rev ([| 0.0 |] :: wave :: waves))

    if passing (MostCells + 1) > 1e-20 then
        None
    else
        let chances = gather []

        Some(
            Compound.thinned reaching (Compound.valid count),
            Array.init (chances.Length - 1) (fun j -> chances[j] - chances[j + 1])
        )

let private discretiseAll (execution: Execution) (grid: Grid) (group: NodeGroup) : (ClaimCount * float[])[] option =
    let classes = Array.choose (discretise execution grid) group.Classes
    if classes.Length = group.Classes.Length then Some classes else None

/// The grid with at least these cells on which the mean loss spans eight or more, and rounding adds under 1e-4 to its second moment.
/// Small losses in a wide layer need many.
let rec refined (execution: Execution) (groups: NodeGroup[]) (grid: Grid) : Grid option =
    discretiseAll execution grid (groups |> Array.maxBy (fun group -> group.Nodes |> Array.sumBy _.Weight))
    |> Option.bind (fun classes ->
        let moment (power: int) =
            classes
            |> Array.sumBy (fun (count, masses) ->
                count.Mean * Array.sum (masses |> Array.mapi (fun j mass -> mass * pown (float j) power)))

        if moment 1 >= 8.0 * moment 0 && 1e-4 * moment 2 >= moment 0 / 6.0 then Some grid
        elif grid.Cells > 1e30 then None
        else refined execution groups { grid with Cells = 4.0 * grid.Cells })

/// The year's sum for a part that takes this share of the gross, unless it needs too many points.
let yearSum (execution: Execution) (part: Part) (share: float) (groups: NodeGroup[]) (grid: Grid) : YearSum option =
    let step = share * grid.Width / grid.Cells

    let ofNode (classes: (ClaimCount * float[])[]) (node: Node) : (float[] * float) option =
        Compound.total
            [| for count, masses in classes ->
                   Compound.generating (Compound.valid { count with Mean = node.Frequency * count.Mean }), masses |]
        |> Option.map (fun chances ->
            let mutable mean = 0.0

            for j in 1 .. chances.Length - 1 do
                mean <- mean + chances[j] * part.Settle(step * float j)

            chances, mean)

    // A group's states are added up as they come, since each may have millions of points.
    let add (sums: float[]) (weight: float) (own: float[]) : float[] =
        let longer =
            if own.Length > sums.Length then
                Array.append sums (Array.zeroCreate (own.Length - sums.Length))
            else
                sums

        Simd.addScaled longer weight own 0 own.Length
        longer

    let ofGroup (inner: Execution) (group: NodeGroup) : (float[] * float list) option =
        discretiseAll inner grid group
        |> Option.bind (fun classes ->
            Array.foldBack
                (fun node ->
                    Option.bind (fun (sums, means) ->
                        ofNode classes node |> Option.map (fun (own, mean) -> add sums node.Weight own, mean :: means)))
                group.Nodes
                (Some([||], [])))

    let mix (sofar: (float[] * float[][]) option) (batch: NodeGroup[]) =
        sofar
        |> Option.bind (fun (sums, means) ->
            match OrderedParallel.share execution batch.Length (fun inner k -> ofGroup inner batch[k]) |> Array.choose id with
            | found when found.Length < batch.Length -> None
            | found ->
                Some(
                    Array.fold (fun all (own, _) -> add all 1.0 own) sums found,
                    Array.append means (Array.map (snd >> Array.ofList) found)
                ))

    Array.fold mix (Some([||], [||])) (Array.chunkBySize 12 groups)
    |> Option.map (fun (chances, means) ->
        { Subjects = Array.init chances.Length (fun j -> step * float j)
          Probabilities = chances
          Means = means })

/// The covariance of the recovery with each adjustment, from its mean in each state.
let covariances (groups: NodeGroup[]) (means: float[][]) : float[] =
    let states = Array.zip (Array.collect _.Nodes groups) (Array.concat means)

    (fst states[0]).Shift
    |> Array.mapi (fun k _ -> states |> Array.sumBy (fun (node, mean) -> node.Weight * node.Shift[k] * mean))

/// The standard deviation of those means.
let deviationOver (groups: NodeGroup[]) (means: float[][]) : float =
    let weights, values =
        groups |> Array.collect _.Nodes |> Array.map _.Weight, Array.concat means

    let mean = Simd.inner weights values
    sqrt (Simd.inner weights (values |> Array.map (fun value -> pown (value - mean) 2)))

/// An amount that many claims put into the layer, as at a policy limit, and of which a few just reach an aggregate term, with or without
/// some whole limits. It must lie on the grid, or half of those years would seem to pass that term.
let tiedAmount (part: Part) (share: float) (groups: NodeGroup[]) : float option =
    let layer, group = part.Layer, groups[groups.Length / 2]
    let reaching = group.CountAbove layer.Retention

    let isTied (amount: float) =
        let gross = layer.Retention + amount

        amount > 1e-9 * gross
        && amount < (1.0 - 1e-9) * part.Width / share
        && group.CountAbove(gross * (1.0 - 1e-9)) - group.CountAbove(gross * (1.0 + 1e-9)) > 1e-4 * reaching

    Seq.tryFind
        isTied
        (seq {
            for term in
                List.filter System.Double.IsFinite [ layer.AggregateDeductible; layer.AggregateDeductible + layer.AggregateLimit ] do
                for limits in 0 .. (if layer.Limit < infinity then 5 else 0) do
                    for claims in 1..10 ->
                        (term / share - (if limits = 0 then 0.0 else float limits * layer.Limit)) / float claims
        })

/// The part's figures from its subject losses. A grid puts some of the least losses at 0, so the chance of any is taken apart.
let measure
    (levels: float[])
    (part: Part)
    (share: float)
    (groups: NodeGroup[])
    (known: Provenance)
    (subjects: float[], probabilities: float[])
    : PartRecovery =
    let layer = part.Layer

    let anyLoss (group: NodeGroup) : float =
        let counts =
            [| for count, law in group.Classes -> Compound.thinned (law.CountAbove layer.Retention) (Compound.valid count) |]

        group.Nodes
        |> Array.sumBy (fun node ->
            -node.Weight
            * LogSpace.expm1 (node.Frequency * (counts |> Array.sumBy (fun count -> Compound.logGenerating count -1.0))))

    let subjectLoss =
        share * (Nodes.law groups).LayerLoss(layer.Retention, layer.Retention + layer.Limit)

    let own =
        Measures.ofUsed part levels known subjectLoss (Array.map (ExcessLayer.recovery layer) subjects, probabilities)

    if part.Settle System.Double.Epsilon > 0.0 then
        { own with Price = { own.Price with AttachmentProbability = Array.sumBy anyLoss groups } }
    else
        own

/// The recovery of a part with a limit, unless a grid that is fine enough would be too long.
let price
    (execution: Execution)
    (cells: int option)
    (levels: float[])
    (part: Part)
    (share: float)
    (groups: NodeGroup[])
    : PartRecovery option =
    let usualCells () =
        let isOnGrid (amount: float) (count: float) =
            let place = count * amount * share / part.Width
            abs (place - round place) < 1e-6

        tiedAmount part share groups
        |> Option.bind (fun amount -> Array.tryFind (isOnGrid amount) [| UsualCells .. 4.0 * UsualCells |])
        |> Option.defaultValue UsualCells

    let grid =
        { Retention = part.Layer.Retention
          Width = part.Width / share
          Cells = cells |> Option.map float |> Option.defaultWith usualCells }

    (if cells.IsSome then Some grid else refined execution groups grid)
    |> Option.bind (yearSum execution part share groups)
    |> Option.map (fun sum ->
        measure
            levels
            part
            share
            groups
            { Years = 0
              LargestSimulated = 0.0
              Mean = None
              Variance = None
              TailIndex = infinity
              Resolution = Resolution * (1.0 - sum.Probabilities[0])
              Covariances = covariances groups sum.Means
              ParameterDeviation = Some(deviationOver groups sum.Means) }
            (sum.Subjects, sum.Probabilities))
