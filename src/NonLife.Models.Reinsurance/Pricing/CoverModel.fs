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

/// A contract and the model of its cover year, checked, with what every way of pricing them shares.
[<Sealed>]
type internal CoverModel
    (options: PricingOptions, contract: Contract, model: IGenerativeModel, cover: PortfolioYear, adjustments: Posterior) =
    do
        Contract.check contract
        cover.Check()
        Seq.iter Lattice.checkLevel options.Levels

        if adjustments.Mode.Length <> model.Features.Count then
            Input.fail $"Each of the model's {model.Features.Count} features needs an adjustment."

        if
            options.Scenarios |> Option.exists (fun years -> years < 100 || years > 10_000_000)
            || options.Cells |> Option.exists (fun cells -> cells < 1 || cells > 1_000_000)
        then
            Input.failSetting "Scenarios" "A simulation takes from 100 to 10 million years, and a grid from 1 to a million cells."

    let parts, levels = Contract.parts contract, Immutable.view options.Levels
    let layers = parts[.. contract.Programme.Layers.Length - 1]

    let lowestRetention =
        layers
        |> Array.fold
            (fun least part ->
                if part.Layer.Indexation |> Option.exists (fun clause -> clause.Inflation < 0.0) then
                    0.0
                else
                    min least part.Layer.Retention)
            infinity

    let year =
        { cover with
            Threshold = if Programme.isGroundUp contract.Programme then 0.0 else lowestRetention }

    let nodes = Nodes.ofPosterior model year adjustments (parts |> Array.map _.Layer)
    let significant = nodes |> Option.map Nodes.significant

    /// A simulation cuts claims here, beyond every limit of the contract and every value at risk.
    let cap =
        lazy
            (significant
             |> Option.fold
                 (fun _ groups ->
                     let finiteTerms (part: Part) =
                         part.Layer.Retention
                         + (if part.Width < infinity then max part.Width part.LinearFrom else part.LinearFrom)

                     let rare = 0.1 * (1.0 - Array.fold max 0.995 levels)
                     max (LossLaw.amountPassedBy rare (Nodes.law groups)) (4.0 * Array.sumBy finiteTerms parts))
                 infinity)

    let tailIndex =
        lazy
            (significant
             |> Option.fold (fun _ -> Array.map (fun group -> FarTail.index group cap.Value) >> Array.min) infinity)

    member _.Options: PricingOptions = options
    member _.Contract: Contract = contract
    member _.Model: IGenerativeModel = model
    member _.Adjustments: Posterior = adjustments
    member _.Parts: Part[] = parts
    member _.Levels: float[] = levels

    /// The cover year, without the losses that no part can see.
    member _.Year: PortfolioYear = year

    /// No layer sees a loss under this.
    member _.LowestRetention: float = lowestRetention

    /// Whether the posterior moves the claims' sizes.
    member _.IsTailInDoubt: bool = nodes |> Option.exists (fun groups -> groups.Length > 1)

    /// The states of the posterior, fitted to one part's layer, if the model knows the law of its losses.
    member _.NodesOf(part: Part) : NodeGroup[] option =
        if parts.Length = 1 then nodes else Nodes.ofPosterior model year adjustments [| part.Layer |]

    /// The claims' law over the states that matter to an unlimited loss.
    member _.Law: IExactYear option = significant |> Option.map Nodes.law

    /// The index of the claims' far tail. It is infinite if they end, and if their law is unknown.
    member _.TailIndex: float = tailIndex.Value

    member val AtMode: IYearModel = model.Year(year, adjustments.Mode)

    /// What each part takes, at 100%, of a further loss on a claim that is beyond all limits.
    member val FarShares: float[] =
        let shares =
            parts |> Array.map (fun part -> if part.Width = infinity then 1.0 else 0.0)

        let taken (k: int) (subject: float) =
            if parts[k].Width = infinity then parts[k].Terms.Placed * subject else 0.0

        Programme.fillSubjects contract.Programme taken 1.0 shares
        Array.map2 (fun (part: Part) share -> if part.Width = infinity then share else 0.0) parts shares

    /// Whether some part takes a share of such a loss.
    member own.HasUnlimitedPart: bool =
        own.FarShares |> Array.exists (fun share -> share > 0.0)

    /// A simulation of about so many claims of this year, unless the options give the years. If it is capped, Extend completes its results.
    member own.Plan(stream: int, claims: float, simulated: PortfolioYear, isCapped: bool) : SimulationPlan =
        let atMode = model.Year(simulated, adjustments.Mode)
        let sources = YearModel.shortTailClasses atMode |> Array.sumBy _.Losses.Sources

        { Stream = RandomStream.child (RandomStream.create options.Seed) stream
          Years =
            options.Scenarios
            |> Option.defaultValue (int (Math.Clamp(claims / (Compound.valid atMode.Count).Mean, claims / 1000.0, claims / 4.0)))
          // Each draw of the adjustments passes over every band of a profile.
          MostDraws = if sources <= 40 then Int32.MaxValue else max 500 (20_000_000 / sources)
          Cover = if isCapped then { simulated with Limit = min simulated.Limit cap.Value } else simulated
          SmallSizes = [||] }

    /// A capped simulation's distribution for claims in full, when it takes this share of their excess.
    member own.Extend(share: float, distribution: float[] * float[]) : float[] * float[] =
        match own.Law with
        | Some law when share > 0.0 -> FarTail.extend law cap.Value share distribution
        | _ -> distribution

    /// The expected sum of the claims' excess over the cap.
    member own.MeanBeyondCap: float =
        own.Law |> Option.fold (fun _ law -> law.LayerLoss(cap.Value, infinity)) 0.0

    /// What is known of a simulated loss that takes this share of that excess.
    member own.Simulated(years: int, share: float, values: float[]) : Provenance =
        { Years = years
          LargestSimulated = Array.last values
          Mean = None
          Variance = None
          TailIndex = if share > 0.0 then own.TailIndex else infinity
          Resolution = if share > 0.0 && own.TailIndex < infinity then FarTail.Rarest else 10.0 / float years
          Covariances = [||]
          ParameterDeviation = None }
