namespace NonLife.Models.Reinsurance

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A contract's prices and quotes. Each list has the layers in order, then any quota share, then any stop loss.
[<Sealed>]
type ContractQuote
    internal
    (
        recoveries: PartRecovery[],
        quotes: PartQuote option[],
        patterns: float[][],
        programme: ProgrammeQuote,
        warnings: ModelWarning[]
    ) =
    /// Each part's price without any loading.
    member val Prices: ImmutableArray<PartPrice> = Immutable.freeze (recoveries |> Array.map _.Price)
    /// The distribution of each part's recovery, at 100%.
    member val Distributions: ImmutableArray<AggregateLoss> = Immutable.freeze (recoveries |> Array.map _.Loss)
    /// Each part's quote, or None where its mean or its load does not exist.
    member _.Quotes: ImmutableArray<PartQuote option> = Immutable.freeze quotes

    /// The share of each part's expected loss that is paid in the cover year and in each year after.
    member _.PaymentPatterns: ImmutableArray<ImmutableArray<float>> =
        Immutable.freezeRows patterns

    /// All the parts together.
    member _.Programme: ProgrammeQuote = programme
    /// What casts doubt on the result, each with its kind and a message. Empty if nothing does.
    member _.Warnings: ImmutableArray<ModelWarning> = Immutable.freeze warnings

/// Quotes a contract on a model's cover year. The adjustments are a distribution, such as Calibration.adjustments gives.
[<RequireQualifiedAccess>]
module Quoting =
    /// Each part's payment pattern, and last that of the gross claims: the contract's, or else the model's at the mode.
    let internal patterns (execution: Execution) (cover: CoverModel) : float[][] =
        let ofClaims =
            match cover.Contract.ClaimsPaid with
            | Some pattern -> Array.create (cover.Parts.Length + 1) (Immutable.view pattern.Increments)
            | None ->
                let mode = Posterior.certain (Immutable.view cover.Adjustments.Mode)

                Recoveries.modelPatterns
                    execution
                    (CoverModel({ cover.Options with Scenarios = None }, cover.Contract, cover.Model, cover.Year, mode))

        ofClaims
        |> Array.mapi (fun k usual ->
            match Array.tryItem k cover.Parts |> Option.bind _.Terms.OwnPaid with
            | Some own -> Immutable.view own.Increments
            | None -> usual)

    /// The doubts about how the contract meets the model.
    let private contractDoubts (cover: CoverModel) : ModelWarning list =
        let classes = YearModel.shortTailClasses cover.AtMode
        let least = classes |> Array.fold (fun most own -> max most own.Losses.Least) 0.0

        [ for part in cover.Parts do
              if part.Layer.Retention < least * (1.0 - 1e-9) then
                  { Kind = WarningKind.Extrapolation
                    Message =
                      $"A severity has no claims under {Input.rough least} in the cover year, and {part.Title} takes losses from {Input.rough part.Layer.Retention}. The price lacks the claims between the two, and is too low. Give a severity that starts lower." }

              if part.Layer.Indexation.IsSome && classes.Length > 0 then
                  { Kind = WarningKind.DoubtfulInput
                    Message =
                      $"The model pays each claim when it is reported, so the index clause of {part.Title} does next to nothing. Give the payment pattern as 'patterns.paid'." } ]

    let private loadDoubt (loading: Loading) (part: Part) (own: PartRecovery) (load: float) : ModelWarning option =
        let isByDeviation =
            own.Price.StandardDeviation = infinity && loading.LeastTailIndex = 2.0 && not loading.IsSteep

        if own.Price.ExpectedLoss = infinity || isByDeviation then
            None
        elif load = infinity then
            Some
                { Kind = WarningKind.Undefined
                  Message =
                    $"The loading needs a tail index above {Input.rough loading.LeastTailIndex}, and that of {part.Title} is {Input.rough own.Provenance.TailIndex}, so it has no quote. State a limit, or take a milder loading." }
        elif
            loading.IsSteep
            && loading.LoadBeyond(own.Loss, 100.0 * own.Provenance.Resolution) > 0.02 * load
            && own.Provenance.Years = 0
        then
            Some
                { Kind = WarningKind.Imprecise
                  Message =
                    $"Much of the load of {part.Title} lies in years too rare to be computed, so it may be off by any amount. State a limit, or take a milder loading." }
        elif loading.IsSteep && loading.LoadBeyond(own.Loss, own.Provenance.Resolution) > 0.05 * load then
            Some
                { Kind = WarningKind.Imprecise
                  Message =
                    $"Much of the load of {part.Title} rests on its ten worst simulated years, and it is probably too low. Take more scenarios." }
        else
            None

    /// On the basis of the programme, the premiums rest on simulated loads.
    let private allocationDoubts (cover: CoverModel) (recoveries: PartRecovery[]) (joint: JointFigures) : ModelWarning list =
        let warn (finding: string) =
            { Kind = WarningKind.Imprecise
              Message = $"In {Input.rough (float joint.Years)} simulated years, {finding}. Take more scenarios." }

        [ match joint.Allocation with
          | Some allocation when cover.Contract.QuoteTerms.Basis = LoadBasis.Programme && allocation.StandardError > 0.0 ->
              if allocation.StandardError > 0.03 * allocation.Load then
                  warn
                      $"the programme's load has a standard error of {Input.percent (allocation.StandardError / allocation.Load)}"

              for part, own in Array.zip cover.Parts recoveries do
                  let reached = own.Price.AttachmentProbability * float joint.Years

                  if reached > 0.0 && reached < 400.0 then
                      warn $"about {Input.rough reached} reach {part.Title}, so its share of the load is rough"
          | _ -> () ]

    let private isUnlimited (cover: CoverModel) : bool =
        cover.HasUnlimitedPart && (cover.Law.IsNone || cover.TailIndex < infinity)

    let private jointFigures
        (execution: Execution)
        (cover: CoverModel)
        (recoveries: PartRecovery[])
        (factors: float[])
        (loads: float[])
        : JointFigures =
        let joint, parts = JointSimulation.run execution cover factors, cover.Parts

        let side (mean: float) (loss: AggregateLoss) =
            YearLoss(mean, loss.StandardDeviation, Measures.tails cover.Levels loss)

        let cededMean =
            Array.map2 (fun (part: Part) own -> part.Terms.Placed * own.Price.ExpectedLoss) parts recoveries |> Array.sum

        // Where the model knows its small claims, the gross mean is exact.
        let grossMean (gross: AggregateLoss) =
            match cover.Law with
            | Some law when cover.AtMode :? IBatchYear || YearModel.isShortTail cover.AtMode -> law.LayerLoss(0.0, infinity)
            | _ -> gross.Mean

        let netMean (gross: AggregateLoss) (net: AggregateLoss) =
            if grossMean gross < infinity && not (isUnlimited cover) then
                max 0.0 (grossMean gross - cededMean)
            else
                net.Mean

        // One part needs no simulation.
        let ceded, allocation =
            match recoveries with
            | [| only |] ->
                let share, price = parts[0].Terms.Placed, only.Price

                let placed (tail: RecoveryTail) =
                    { tail with ValueAtRisk = share * tail.ValueAtRisk; TailMean = share * tail.TailMean }

                YearLoss(
                    cededMean,
                    share * price.StandardDeviation,
                    Immutable.freeze (Array.map placed (Immutable.view price.Tails))
                ),
                { Load = share * loads[0]
                  StandardError = if only.Provenance.Years > 0 then joint.Allocation.StandardError else 0.0
                  Parts = [| share * loads[0] |] }
            | _ -> side cededMean joint.Ceded, joint.Allocation

        { Years = joint.Years
          Gross = joint.Gross |> Option.map (fun gross -> side (grossMean gross) gross)
          Ceded = ceded
          Net = Option.map2 (fun gross net -> side (netMean gross net) net) joint.Gross joint.Net
          Allocation = if isUnlimited cover then None else Some allocation }

    /// Refuses a basis that the contract cannot have.
    let internal checkBasis (cover: CoverModel) : unit =
        if cover.Contract.QuoteTerms.Basis = LoadBasis.Programme then
            if isUnlimited cover then
                Input.failSetting
                    "Basis"
                    "The 'basis' programme needs a simulated load, which an unlimited part makes too low by any amount. State its limit, or take the basis stand-alone."

            if Contract.hasAlternatives cover.Contract then
                Input.failSetting
                    "Basis"
                    "The 'basis' programme needs layers that are bought together, and these overlap. Quote alternatives apart, or take the basis stand-alone."

    let internal ofRecoveries
        (execution: Execution)
        (isJoint: bool)
        (cover: CoverModel)
        (recoveries: PartRecovery[])
        (patterns: float[][])
        : ContractQuote =
        checkBasis cover
        let contract, parts = cover.Contract, cover.Parts
        let terms = contract.QuoteTerms

        // A part that no simulated year reached is paid like the gross claims.
        let factors =
            patterns[.. parts.Length - 1]
            |> Array.map (fun own ->
                match if own.Length > 0 then own else Array.last patterns with
                | [||] -> terms.Discount.Factor 0.5
                | shares ->
                    Array.sum (shares |> Array.mapi (fun k share -> share * terms.Discount.Factor(float k + 0.5)))
                    / Array.sum shares)

        let plainLoads =
            recoveries
            |> Array.map (fun own ->
                if own.Provenance.TailIndex <= terms.Loading.LeastTailIndex then
                    infinity
                else
                    terms.Loading.Load own.Loss)

        let loads = Array.map2 (*) factors plainLoads

        let joint =
            if isJoint || terms.Basis = LoadBasis.Programme then
                Some(jointFigures execution cover recoveries factors loads)
            else
                None

        let quotes =
            parts
            |> Array.mapi (fun k part ->
                let load =
                    match joint |> Option.bind _.Allocation with
                    | Some allocation when terms.Basis = LoadBasis.Programme -> allocation.Parts[k] / part.Terms.Placed
                    | _ -> loads[k]

                if load < infinity then Some(BuildUp.quote contract k part recoveries[k] factors[k] load) else None)

        ContractQuote(
            recoveries,
            quotes,
            patterns[.. parts.Length - 1],
            ProgrammeQuote.Of(parts, quotes, loads, contract.SubjectPremium, joint),
            [| yield! contractDoubts cover
               yield! Recoveries.doubts cover recoveries
               yield! Option.toList joint |> List.collect (allocationDoubts cover recoveries)
               yield! Array.map3 (loadDoubt terms.Loading) parts recoveries plainLoads |> Array.choose id |]
        )

    let internal ofCover (execution: Execution) (isJoint: bool) (cover: CoverModel) : ContractQuote =
        checkBasis cover
        ofRecoveries execution isJoint cover (Recoveries.ofParts execution cover) (patterns execution cover)

    /// Each part's quote, and the programme's figures with its gross, ceded and net loss.
    let quote
        (execution: Execution)
        (options: PricingOptions)
        (contract: Contract)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : ContractQuote =
        ofCover execution true (CoverModel(options, contract, model, cover, adjustments))

    /// The same without the joint figures, which take a simulation. On the basis of the programme they are there all the same.
    let quoteParts
        (execution: Execution)
        (options: PricingOptions)
        (contract: Contract)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : ContractQuote =
        ofCover execution false (CoverModel(options, contract, model, cover, adjustments))
