namespace NonLife.Models.Reinsurance

open System
open NonLife.Numerics
open NonLife.Statistics

/// One state of the model among those that stand for a posterior.
[<NoComparison; NoEquality>]
type internal Node =
    {
        Weight: float
        /// The factor on its group's counts.
        Frequency: float
        /// Its adjustments less the mode's.
        Shift: float[]
    }

/// States that differ only in their frequency, and so share the work on the sizes.
[<NoComparison; NoEquality>]
type internal NodeGroup =
    {
        /// The independent classes, each with its count and the law of its losses.
        Classes: (ClaimCount * IExactYear)[]
        Nodes: Node[]
    }

    /// The weight of its law in an expectation that is linear in the counts.
    member group.Mass: float =
        group.Nodes |> Array.sumBy (fun node -> node.Weight * node.Frequency)

    member group.CountAbove(amount: float) : float =
        group.Classes |> Array.sumBy (fun (_, law) -> law.CountAbove amount)

    member group.LayerLoss(lower: float, upper: float) : float =
        group.Classes |> Array.sumBy (fun (_, law) -> law.LayerLoss(lower, upper))

    interface IExactYear with
        member group.CountAbove(amount) = group.CountAbove amount
        member group.LayerLoss(lower, upper) = group.LayerLoss(lower, upper)

/// Integrates over a posterior, for a model that knows the law of its losses.
[<RequireQualifiedAccess>]
module internal Nodes =
    let private classesAt (model: IGenerativeModel) (year: PortfolioYear) (values: float[]) : (ClaimCount * IExactYear)[] =
        YearModel.independentParts (model.Year(year, Immutable.freeze values))
        |> Array.choose (function
            | :? IExactYear as law & own -> Some(own.Count, law)
            | _ -> None)

    /// A bounded stand-in for a layer, by which to judge how the parameters move its year.
    [<Struct>]
    type private Probe = { Lower: float; Upper: float; RelativeVariance: float }

    /// An unlimited layer has two: its body, and a slice so far out that only the tail's index matters.
    let private probesOf (classes: (ClaimCount * IExactYear)[]) (layer: ExcessLayer) : Probe list =
        let group = { Classes = classes; Nodes = [||] }

        let law = LossLaw.within layer group
        let anyClaim = min 1.0 (law.CountAbove 0.0)

        [ if anyClaim > 0.0 then
              let top = LossLaw.amountPassedBy (0.01 * anyClaim) law

              let clustering (count: ClaimCount, own: IExactYear) =
                  Compound.contagion count * pown (own.LayerLoss(layer.Retention, layer.Retention + top)) 2

              { Lower = layer.Retention
                Upper = layer.Retention + top
                RelativeVariance =
                  max 1e-8 ((LossLaw.cappedSquares law top + Array.sumBy clustering classes) / pown (law.LayerLoss(0.0, top)) 2) }

              let far = layer.Retention + 1e3 * top

              if ExcessLayer.width layer = infinity && group.CountAbove far > 1e-50 then
                  { Lower = far; Upper = 2.0 * far; RelativeVariance = infinity } ]

    /// The rule of the sizes' scores, for any rule across its axis, and that of the frequency's. Each probe has the slope of its log mean in every score, with the frequency's last.
    let private rulesOf
        (sizes: int)
        (hasFrequency: bool)
        (probes: (Probe * float[]) list)
        : ((int -> (float[] * float)[]) -> (float[] * float)[]) * (float[] * float)[] =
        let steepest (ratio: Probe -> float[] -> float) =
            List.fold (fun most (probe, slopes) -> max most (ratio probe slopes)) 0.0 probes

        let ofFrequency (slopes: float[]) =
            if hasFrequency then Array.last slopes else 0.0

        let inner =
            if hasFrequency then
                NormalRules.onLine
                    (if sizes < 2 then 11 else 7)
                    (steepest (fun probe slopes -> abs (ofFrequency slopes) / sqrt probe.RelativeVariance))
                |> Array.map (fun (score, weight) -> [| score |], weight)
            else
                [| [||], 1.0 |]

        if sizes = 0 then
            (fun _ -> [| [||], 1.0 |]), inner
        else
            // The axis is that of the layer which the sizes move most.
            let gradient =
                Newton.shifted 0 1e-9 (Array.zeroCreate sizes) :: [ for _, slopes in probes -> slopes[.. sizes - 1] ]
                |> List.maxBy (fun own -> Simd.inner own own)

            let axis =
                gradient |> Array.map (fun slope -> slope / sqrt (Simd.inner gradient gradient))

            let steepness =
                steepest (fun probe slopes ->
                    abs (Simd.inner axis slopes) / sqrt (probe.RelativeVariance + pown (ofFrequency slopes) 2))

            NormalRules.along axis (NormalRules.onLine 11 steepness), inner

    /// The coarse states, with their counts scaled so that the layer has the mean of the dense ones. A mean is cheap, and a transform is not.
    let private matched (layer: ExcessLayer) (dense: seq<NodeGroup>) (coarse: NodeGroup[]) : NodeGroup[] =
        let width = ExcessLayer.width layer

        let meanOf (groups: seq<NodeGroup>) =
            groups |> Seq.sumBy (fun group -> group.Mass * group.LayerLoss(layer.Retention, layer.Retention + width))

        match meanOf dense / meanOf coarse with
        | factor when factor > 0.0 && factor < infinity ->
            coarse
            |> Array.map (fun group ->
                { group with
                    Nodes = group.Nodes |> Array.map (fun node -> { node with Frequency = factor * node.Frequency }) })
        | _ -> coarse

    /// The states over the adjustments that move the ultimate losses in these layers, or None if their law is unknown.
    let ofPosterior
        (model: IGenerativeModel)
        (year: PortfolioYear)
        (adjustments: Posterior)
        (layers: ExcessLayer[])
        : NodeGroup[] option =
        let mode, deviations =
            Immutable.view adjustments.Mode, Posterior.deviations adjustments

        let signature (values: float[]) =
            [| for count, law in classesAt model year values do
                   for layer in layers ->
                       count, law.CountAbove layer.Retention, law.LayerLoss(layer.Retention, layer.Retention + layer.Limit) |]

        let classesAtMode, signatureAtMode =
            classesAt model year mode, lazy (signature mode)

        let moves (k: int) =
            deviations[k] > 0.0
            && [ -4.0; 4.0 ]
               |> List.exists (fun z -> signature (Newton.shifted k (z * deviations[k]) mode) <> signatureAtMode.Value)

        if classesAtMode.Length = 0 then
            None
        else
            let ofCounts, ofSizes =
                Array.init mode.Length id
                |> Array.filter moves
                |> Array.partition (fun k -> Object.ReferenceEquals(model.Features[k], Features.frequency))

            // The factor is triangular with the frequency last, so that its own scores move nothing else.
            let moving = Array.append ofSizes ofCounts

            let factor =
                SymmetricMatrix.init moving.Length (fun i j ->
                    adjustments.Covariance[moving[i]][moving[j]] / (deviations[moving[i]] * deviations[moving[j]]))
                |> Cholesky.factor 0.0 (max 1e-14)

            let shiftOf (scores: float[]) =
                Array.init mode.Length (fun k ->
                    match Array.IndexOf(moving, k) with
                    | -1 -> 0.0
                    | place -> deviations[k] * Simd.inner factor[place] scores)

            let slopesOf (probe: Probe) : Probe * float[] =
                let logMean (k: int) (score: float) =
                    classesAt model year (Array.map2 (+) mode (shiftOf (Newton.shifted k score (Array.zeroCreate moving.Length))))
                    |> Array.sumBy (fun (_, law) -> law.LayerLoss(probe.Lower, probe.Upper))
                    |> (max 1e-300 >> log)

                probe, Array.init moving.Length (fun k -> 0.5 * (logMean k 1.0 - logMean k -1.0))

            let outer, inner =
                [ if moving.Length > 0 then
                      for layer in layers do
                          yield! probesOf classesAtMode layer |> List.map slopesOf ]
                |> rulesOf ofSizes.Length (ofCounts.Length > 0)

            let groupOf (scores: float[], weight: float) =
                let centre = shiftOf (Array.append scores (Array.zeroCreate ofCounts.Length))

                { Classes = classesAt model year (Array.map2 (+) mode centre)
                  Nodes =
                    [| for last, own in inner ->
                           let shift = shiftOf (Array.append scores last)

                           { Weight = weight * own
                             Frequency = exp (ofCounts |> Array.sumBy (fun k -> shift[k] - centre[k]))
                             Shift = shift } |] }

            let groups = Array.map groupOf (outer NormalRules.coarse)

            match layers with
            | [| layer |] when ofSizes.Length > 2 && ExcessLayer.width layer < infinity ->
                Some(matched layer (outer NormalRules.dense |> Seq.map groupOf) groups)
            | _ -> Some groups

    /// The states with a weight above 1e-6. A normal posterior always gives some weight to a tail without a mean.
    let significant (groups: NodeGroup[]) : NodeGroup[] =
        let isKept (node: Node) = node.Weight > 1e-6

        let total =
            groups |> Array.collect _.Nodes |> Array.filter isKept |> Array.sumBy _.Weight

        [| for group in groups do
               match Array.filter isKept group.Nodes with
               | [||] -> ()
               | kept ->
                   { group with
                       Nodes = kept |> Array.map (fun node -> { node with Weight = node.Weight / total }) } |]

    /// The expected counts and layers over all the states.
    let law (groups: NodeGroup[]) : IExactYear =
        let weighted = groups |> Array.map (fun group -> group.Mass, group)

        { new IExactYear with
            member _.CountAbove(amount) =
                weighted |> Array.sumBy (fun (mass, group) -> mass * group.CountAbove amount)

            member _.LayerLoss(lower, upper) =
                weighted |> Array.sumBy (fun (mass, group) -> mass * group.LayerLoss(lower, upper)) }
