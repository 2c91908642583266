namespace NonLife.Models.Reinsurance

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// How a programme is priced. Pricing.defaults gives a good start.
[<NoComparison>]
type PricingOptions =
    {
        /// The levels of the values at risk.
        Levels: ImmutableArray<float>
        /// The cells of a layer's grid. By default there are 512 or more.
        Cells: int option
        /// The years to simulate, where that is needed. By default they hold about a million claims.
        Scenarios: int option
        /// Whether to simulate even the parts that the transform can price.
        SimulateAll: bool
        /// Seeds the simulation.
        Seed: int
    }

/// The prices of a programme's parts.
[<NoComparison>]
type ProgrammePrice =
    {
        /// The layers in order, then any quota share, then any stop loss.
        Parts: ImmutableArray<PartPrice>
        /// What casts doubt on the result, each with its kind and a message. Empty if nothing does.
        Warnings: ImmutableArray<ModelWarning>
    }

/// Applies a programme to a model's cover year. The adjustments are a distribution, such as Calibration.adjustments gives.
[<RequireQualifiedAccess>]
module Pricing =
    /// The levels 0.99 and 0.995.
    let defaults: PricingOptions =
        { Levels = ImmutableArray.Create(0.99, 0.995)
          Cells = None
          Scenarios = None
          SimulateAll = false
          Seed = 1 }

    /// These adjustments for certain.
    let certain (adjustments: seq<float>) : Posterior =
        let values = Array.ofSeq adjustments
        Posterior.independent values (Array.zeroCreate values.Length)

    /// The cover year, without the losses that no part can see.
    let private prepare
        (options: PricingOptions)
        (programme: Programme)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : PortfolioYear =
        Programme.check programme
        cover.Check()
        Seq.iter Lattice.checkLevel options.Levels

        if adjustments.Mode.Length <> model.Features.Count then
            Input.fail $"Each of the model's {model.Features.Count} features needs an adjustment."

        if
            options.Scenarios |> Option.exists (fun years -> years < 100 || years > 10_000_000)
            || options.Cells |> Option.exists (fun cells -> cells < 1 || cells > 1_000_000)
        then
            Input.failSetting "Scenarios" "A simulation takes from 100 to 10 million years, and a grid from 1 to a million cells."

        let canFall (layer: ExcessLayer) =
            layer.Indexation |> Option.exists (fun clause -> clause.Inflation < 0.0)

        { cover with
            Threshold =
                if Programme.isGroundUp programme || Seq.exists canFall programme.Layers then
                    0.0
                else
                    programme.Layers |> Seq.map _.Retention |> Seq.min }

    let private simulate
        (execution: Execution)
        (options: PricingOptions)
        (claims: float)
        (programme: Programme)
        (model: IGenerativeModel)
        (year: PortfolioYear)
        (adjustments: Posterior)
        : int * ((PartPrice * AggregateLoss) * float[])[] =
        let years =
            options.Scenarios
            |> Option.defaultValue (
                int (
                    Math.Clamp(
                        claims / (Compound.valid (model.Year(year, adjustments.Mode)).Count).Mean,
                        claims / 1000.0,
                        claims / 4.0
                    )
                )
            )

        years,
        TreatySimulation.run
            execution
            (RandomStream.child (RandomStream.create options.Seed) -1)
            years
            (Immutable.view options.Levels)
            programme
            model
            year
            adjustments

    /// Gauss-Hermite nodes over the adjustments that move the ultimate losses, if the model knows their law and they are few.
    let private nodesOf
        (model: IGenerativeModel)
        (year: PortfolioYear)
        (adjustments: Posterior)
        (layers: ExcessLayer[])
        : ExactLayer.Node[] option =
        let mode, deviations =
            Immutable.view adjustments.Mode, Posterior.deviations adjustments

        let nodeAt (weight: float) (values: float[]) : ExactLayer.Node option =
            match model.Year(year, Immutable.freeze values) with
            | :? IExactYear as losses & own -> Some { Weight = weight; Count = own.Count; Losses = losses }
            | _ -> None

        let signature (values: float[]) =
            nodeAt 1.0 values
            |> Option.map (fun node ->
                node.Count,
                layers
                |> Array.map (fun layer ->
                    node.Losses.CountAbove layer.Retention,
                    node.Losses.LayerLoss(layer.Retention, layer.Retention + layer.Limit)))

        let moves (k: int) =
            deviations[k] > 0.0
            && [ -4.0; 4.0 ]
               |> List.exists (fun z -> signature (Newton.shifted k (z * deviations[k]) mode) <> signature mode)

        let moving = Array.filter moves (Array.init mode.Length id)

        if (signature mode).IsNone || moving.Length > 3 then
            None
        elif moving.Length = 0 then
            nodeAt 1.0 mode |> Option.map Array.singleton
        else
            let factor =
                Posterior.root (
                    Posterior.create
                        (Array.zeroCreate moving.Length)
                        (SymmetricMatrix.init moving.Length (fun i j -> adjustments.Covariance[moving[i]][moving[j]]))
                )

            let rule =
                Quadrature.gaussHermite (if moving.Length = 3 then 7 else 11) ||> Array.zip

            moving
            |> Array.fold
                (fun points _ ->
                    Array.allPairs points rule
                    |> Array.map (fun ((scores, weight), (z, own)) -> Array.append scores [| z |], weight * own))
                [| [||], 1.0 |]
            |> Array.choose (fun (scores, weight) ->
                nodeAt
                    weight
                    (Array.fold2
                        (fun values k shift -> Newton.shifted k shift values)
                        mode
                        moving
                        (Curvature.apply factor scores)))
            |> Some

    /// A part as a layer on the gross losses, if it can be put so.
    let private asLayer (programme: Programme) (index: int) (part: ExcessLayer) : ExcessLayer option =
        let isAloneStopLoss = programme.Layers.IsEmpty && programme.QuotaShare = 0.0

        if (index < programme.Layers.Length && part.Indexation.IsNone) || isAloneStopLoss then
            Some part
        else
            None

    let private nameOf (programme: Programme) (index: int) : string =
        if index < programme.Layers.Length then $"layer {index + 1}"
        elif index = programme.Layers.Length && programme.QuotaShare > 0.0 then "the quota share"
        else "the stop loss"

    /// Each part's price and distribution, by the transform where the model and the terms allow, and otherwise by simulation.
    let internal evaluate
        (execution: Execution)
        (options: PricingOptions)
        (programme: Programme)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : ProgrammePrice * ImmutableArray<AggregateLoss> =
        let year, parts =
            prepare options programme model cover adjustments, Programme.parts programme

        let nodes = nodesOf model year adjustments parts

        let simulated =
            lazy (simulate execution options 1e6 programme model year adjustments)

        let exact (index: int) (part: ExcessLayer) =
            match nodes, asLayer programme index part with
            | Some states, Some layer when ExactLayer.width layer < infinity && not options.SimulateAll ->
                ExactLayer.price execution options.Cells (Immutable.view options.Levels) layer states
            | _ -> None

        let prices, losses =
            parts
            |> Array.mapi (fun k part -> exact k part |> Option.defaultWith (fun () -> fst (snd simulated.Value).[k]))
            |> Array.unzip

        // A simulation gives a finite mean even where there is none.
        let hasNoMean (index: int) (part: ExcessLayer) =
            let isCededAway =
                index >= programme.Layers.Length
                && programme.Layers |> Seq.exists (fun layer -> ExactLayer.width layer = infinity)

            let isEndless (node: ExactLayer.Node) =
                node.Weight > 1e-6 && node.Losses.LayerLoss(part.Retention, infinity) = infinity

            ExactLayer.width part = infinity && not isCededAway && nodes |> Option.exists (Array.exists isEndless)

        // Rare large losses that no scenario met leave no trace in the standard error.
        let missedShare (index: int) (own: PartPrice) =
            match nodes, asLayer programme index parts[index] with
            | Some states, Some layer when layer.AggregateLimit > 100.0 * own.SubjectLoss ->
                1.0 - own.SubjectLoss / ExactLayer.subjectLoss layer states
            | _ -> 0.0

        let doubt (index: int) (own: PartPrice) : ModelWarning option =
            if hasNoMean index parts[index] then
                Some
                    { Kind = WarningKind.InfiniteMean
                      Message =
                        $"The losses may have no mean, so the simulated figures of {nameOf programme index} are too low by any amount. If the treaty or the policies have a limit, state it. Without one there is no finite price." }
            elif
                own.StandardError > 0.02 * own.ExpectedLoss
                || (own.ExpectedLoss = 0.0 && simulated.IsValueCreated && (exact index parts[index]).IsNone)
            then
                let error =
                    if own.ExpectedLoss > 0.0 then
                        $"has a standard error of {Input.percent (own.StandardError / own.ExpectedLoss)}"
                    else
                        "met no loss"

                Some
                    { Kind = WarningKind.Imprecise
                      Message =
                        $"In {Input.rough (float (fst simulated.Value))} simulated years, {nameOf programme index} {error}. Take more scenarios." }
            elif missedShare index own > 0.05 then
                Some
                    { Kind = WarningKind.Imprecise
                      Message =
                        $"The simulation misses {Input.percent (missedShare index own)} of the mean loss of {nameOf programme index}, which lies in rare large claims. Its price is too low by as much, and more scenarios narrow the gap." }
            else
                None

        { Parts = Immutable.freeze prices
          Warnings = Array.mapi doubt prices |> Array.choose id |> Immutable.freeze },
        Immutable.freeze losses

    /// Prices each part, by the transform where the model and the terms allow, and otherwise by simulation.
    let price
        (execution: Execution)
        (options: PricingOptions)
        (programme: Programme)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : ProgrammePrice =
        fst (evaluate execution options programme model cover adjustments)

    /// The distribution of each part's recovery in the cover year, from which price takes its figures. Heed that function's warnings.
    let distributions
        (execution: Execution)
        (options: PricingOptions)
        (programme: Programme)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : ImmutableArray<AggregateLoss> =
        snd (evaluate execution options programme model cover adjustments)

    /// For each part, the simulated share of its expected loss that is paid in the cover year and in each year after.
    let paymentPatterns
        (execution: Execution)
        (options: PricingOptions)
        (programme: Programme)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : ImmutableArray<ImmutableArray<float>> =
        snd (
            simulate
                execution
                { options with Scenarios = None }
                2e5
                programme
                model
                (prepare options programme model cover adjustments)
                adjustments
        )
        |> Array.map (fun (_, flows) ->
            let total = Array.sum flows

            if total > 0.0 then
                flows[.. Array.findIndexBack ((<>) 0.0) flows] |> Array.map (fun flow -> flow / total)
            else
                [||])
        |> Immutable.freezeRows
