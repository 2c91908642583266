/// A layer without an aggregate limit, whose claims have no limit or one too wide for a single grid. Under any cap, the year's sum
/// has the same law when its claims are cut at that cap. So grids that grow eightfold give its distribution, and closed forms its moments.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.UnlimitedLayer

open NonLife.Numerics

/// On so many cells, the part of a grid that the one before lacks is resolved to 0.4%.
[<Literal>]
let private Cells = 2048.0

/// The grids end when this share of the layer's claims, or of one claim a year, passes the cap.
[<Literal>]
let private Passing = 1e-8

/// What the claims' excess X over the cap adds to the square of the recovery, in one group's states. In a year with such a claim
/// the recovery is the capped sum S, plus X, less the offset. So it adds E[2 X (S - offset) + X²].
let private addedSquare (layer: ExcessLayer) (cap: float) (offset: float) (group: NodeGroup) : float =
    let classes =
        [| for count, law in group.Classes ->
               let own = LossLaw.within layer law

               let contagion = NonLife.Statistics.Compound.contagion count

               own.LayerLoss(0.0, cap), own.LayerLoss(cap, infinity), FarTail.squaredExcess own cap, contagion |]

    let capped, excess =
        classes |> Array.sumBy (fun (mean, _, _, _) -> mean), classes |> Array.sumBy (fun (_, mean, _, _) -> mean)

    let ofOneClaim =
        2.0 * (cap - offset) * excess + (classes |> Array.sumBy (fun (_, _, square, _) -> square))

    let clustered =
        classes |> Array.sumBy (fun (under, over, _, contagion) -> contagion * over * (2.0 * under + over))

    // The variance ratio stays as the frequency moves, so the clustering grows with it, and not with its square.
    group.Nodes
    |> Array.sumBy (fun node ->
        node.Weight * node.Frequency * (ofOneClaim + clustered + node.Frequency * excess * (2.0 * capped + excess)))

/// One distribution from those of growing caps: each serves from the cap before it up to its own, and the last to its end.
let private joined (share: float) (sums: (ExactLayer.Grid * ExactLayer.YearSum)[]) : float[] * float[] =
    let values, survivals =
        [| for k, (grid, sum) in Array.indexed sums do
               let beyond = Array.scanBack (+) sum.Probabilities 0.0
               let first = if k = 0 then 0 else int (grid.Cells / 8.0)

               for j in first .. (if k = sums.Length - 1 then beyond.Length - 2 else int grid.Cells - 1) ->
                   share * grid.Width * float j / grid.Cells, beyond[min (j + 1) (beyond.Length - 1)] |]
        |> Array.unzip

    values, survivals |> Array.mapi (fun k survival -> (if k = 0 then 1.0 else survivals[k - 1]) - survival)

/// The recovery of a part that takes this share of the gross, unless its claims are too many for the first grid.
let price (execution: Execution) (levels: float[]) (part: Part) (share: float) (posterior: NodeGroup[]) : PartRecovery option =
    let groups, layer = Nodes.significant posterior, part.Layer
    let law = LossLaw.within layer (Nodes.law groups)
    let anyClaim = min 1.0 (law.CountAbove 0.0)

    // The first cap lies beyond the year's terms, most claims and the body of the sum.
    let rec widened (cap: float) : float =
        if cap < 2.0 * law.LayerLoss(0.0, cap) then widened (2.0 * cap) else cap

    let least =
        widened (max (part.LinearFrom / share) (LossLaw.amountPassedBy (0.1 * anyClaim) law))

    let cap =
        match ExactLayer.tiedAmount part share groups with
        | Some amount when amount >= least / Cells -> Cells * amount / floor (Cells * amount / least)
        | _ -> least

    // The second grid still shows the body's tail, and so needs the cells of the first.
    let rec grids (grid: ExactLayer.Grid) : ExactLayer.Grid list =
        if law.CountAbove grid.Width > Passing * anyClaim && grid.Width < LossLaw.Farthest then
            grid
            :: grids
                { grid with
                    Width = 8.0 * grid.Width
                    Cells = if grid.Width = cap then min grid.Cells 65_536.0 else Cells }
        else
            [ grid ]

    let capped =
        groups
        |> Array.map (fun group ->
            { group with
                Classes = [| for count, own in group.Classes -> count, LossLaw.within layer own |] })

    let sumsFrom (first: ExactLayer.Grid) =
        let all = Array.ofList (grids first)
        let sums = all |> Array.choose (ExactLayer.yearSum execution part share capped)
        if sums.Length = all.Length then Some(Array.zip all sums) else None

    ExactLayer.refined execution capped { Retention = 0.0; Width = cap; Cells = Cells }
    |> Option.filter (fun first -> first.Cells <= 1e6 || law.CountAbove cap = 0.0 && first.Cells < 1e9)
    |> Option.bind sumsFrom
    |> Option.map (fun sums ->
        let first, last = snd sums[0], (fst (Array.last sums)).Width
        let recoveries = Array.map part.Settle first.Subjects

        let index = capped |> Array.map (fun group -> FarTail.index group cap) |> Array.min

        let means =
            Array.map2
                (fun (group: NodeGroup) ->
                    Array.map2 (fun node mean -> mean + share * node.Frequency * group.LayerLoss(cap, infinity)) group.Nodes)
                capped
                first.Means

        let mean =
            Simd.inner recoveries first.Probabilities + share * law.LayerLoss(cap, infinity)

        let variance () =
            let offset = cap - part.Settle(share * cap) / share

            let added =
                OrderedParallel.map execution groups.Length (fun k -> addedSquare layer cap offset groups[k])

            max
                0.0
                (Simd.inner (Array.map (fun own -> own * own) recoveries) first.Probabilities + share * share * Array.sum added
                 - mean * mean)

        let isExtended = law.CountAbove last > ExactLayer.Resolution * anyClaim

        joined share sums
        |> (if isExtended then FarTail.extend law last share else id)
        |> ExactLayer.measure
            levels
            part
            share
            groups
            { Years = 0
              LargestSimulated = 0.0
              Mean = Some mean
              Variance = if index > 2.0 then Some(variance ()) else None
              TailIndex = index
              Resolution = anyClaim * (if isExtended then FarTail.Rarest else ExactLayer.Resolution)
              Covariances = ExactLayer.covariances groups means
              ParameterDeviation = Some(ExactLayer.deviationOver groups means) })
