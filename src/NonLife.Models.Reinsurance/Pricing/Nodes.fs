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

/// Integrates over a posterior, for a model that knows the law of its losses.
[<RequireQualifiedAccess>]
module internal Nodes =
    /// So many standard normal points in so many dimensions. Each dimension has one from each of as many even slices.
    let stratified (stream: RandomStream) (count: int) (dimensions: int) : float[][] =
        Array.init dimensions (fun k ->
            Generation.countLevels (RandomStream.child stream k) count |> Array.map StandardNormal.quantile)
        |> Array.transpose

    let private gaussHermite (order: int) (dimensions: int) : (float[] * float)[] =
        let rule = Quadrature.gaussHermite order ||> Array.zip

        let extend (points: (float[] * float)[]) (_: int) =
            Array.allPairs points rule
            |> Array.map (fun ((scores, weight), (z, own)) -> Array.append scores [| z |], weight * own)

        List.fold extend [| [||], 1.0 |] [ 1..dimensions ]

    /// Where a product rule has too many points: mirrored pairs, scaled so that their moments up to the third are exact.
    let private mirrored (dimensions: int) : (float[] * float)[] =
        let half = stratified (RandomStream.create 0) (max 64 (8 * dimensions)) dimensions
        let points = Array.append half (Array.map (Array.map (~-)) half)
        let weight = 1.0 / float points.Length

        let whitening =
            SymmetricMatrix.mapEigenvalues (fun value -> 1.0 / sqrt value) (Posterior.scatter weight points)

        points |> Array.map (fun scores -> Curvature.apply whitening scores, weight)

    let private classesAt (model: IGenerativeModel) (year: PortfolioYear) (values: float[]) : (ClaimCount * IExactYear)[] =
        YearModel.independentParts (model.Year(year, Immutable.freeze values))
        |> Array.choose (function
            | :? IExactYear as law & own -> Some(own.Count, law)
            | _ -> None)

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

        let moves (k: int) =
            deviations[k] > 0.0
            && [ -4.0; 4.0 ]
               |> List.exists (fun z -> signature (Newton.shifted k (z * deviations[k]) mode) <> signature mode)

        if (classesAt model year mode).Length = 0 then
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

            let order = if moving.Length < 3 then 11 else 7
            let inner = gaussHermite order ofCounts.Length

            let groupOf (scores: float[], weight: float) =
                let centre = shiftOf (Array.append scores (Array.zeroCreate ofCounts.Length))

                { Classes = classesAt model year (Array.map2 (+) mode centre)
                  Nodes =
                    [| for last, own in inner ->
                           let shift = shiftOf (Array.append scores last)

                           { Weight = weight * own
                             Frequency = exp (ofCounts |> Array.sumBy (fun k -> shift[k] - centre[k]))
                             Shift = shift } |] }

            Some(Array.map groupOf (if moving.Length <= 3 then gaussHermite order ofSizes.Length else mirrored ofSizes.Length))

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
