namespace NonLife.Models.Mixtures

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The terms to price. A limit caps the loss, so payments stop at the limit less the deductible.
[<NoComparison>]
type PricingTerms =
    {
        /// The deductibles to price.
        Deductibles: ImmutableArray<float>
        /// The deductible whose relativity is 1. The paper's is 0.
        BaseDeductible: float
        /// The policy limit, or infinity. It is also the base of the increased-limit factors.
        Limit: float
        /// Other limits to price.
        IncreasedLimits: ImmutableArray<float>
        /// The levels of quantiles and tail means.
        Levels: ImmutableArray<float>
    }

/// The price of one deductible.
[<Struct>]
type DeductiblePrice =
    {
        /// The deductible d, in the unit of the loss.
        Deductible: float
        /// The expected payment for each loss, LEV(u) - LEV(d).
        ExpectedPayment: float
        /// That over the payment at the base deductible: Fung, Badescu and Lin (7.4). None if the base is infinite or nil.
        Relativity: float option
        /// The probability that a loss exceeds the deductible.
        ClaimProbability: float
    }

/// The price of one limit.
[<Struct>]
type LimitPrice =
    {
        /// The limit u on the ground-up loss, in its unit.
        Limit: float
        /// LEV(u) = E[min(Y, u)].
        LimitedMean: float
        /// The expected payment over that at the policy limit, both at the base deductible. None if the base is infinite or nil.
        Factor: float option
    }

/// The tail of the ground-up loss at one level.
[<Struct>]
type TailMeasure =
    {
        /// The probability of a loss at or under the quantile.
        Level: float
        /// The value at risk.
        Quantile: float
        /// The mean of the losses above it.
        TailMean: float
    }

/// The prices of one profile. Amounts are infinite where the mean does not exist and no limit applies.
[<NoComparison>]
type ProfilePrice =
    {
        /// The mean ground-up loss.
        ExpectedLoss: float
        /// The expected payment without a deductible, LEV at the policy limit.
        ExpectedPayment: float
        /// One for each deductible.
        Deductibles: ImmutableArray<DeductiblePrice>
        /// One for each increased limit.
        Limits: ImmutableArray<LimitPrice>
        /// One for each level.
        Tails: ImmutableArray<TailMeasure>
    }

/// Deductible ratemaking, section 7.3 of Fung, Badescu and Lin.
[<RequireQualifiedAccess>]
module Pricing =
    /// These deductibles, relative to none, without a limit.
    let terms (deductibles: seq<float>) : PricingTerms =
        { Deductibles = ImmutableArray.CreateRange deductibles
          BaseDeductible = 0.0
          Limit = infinity
          IncreasedLimits = ImmutableArray.Empty
          Levels = ImmutableArray.Empty }

    let private check (terms: PricingTerms) : unit =
        let checkDeductible (setting: string) (amount: float) =
            if not (amount >= 0.0 && amount < infinity) then
                Input.failSetting setting $"A deductible must be finite and not negative, but is {Input.show amount}."

        let checkLimit (setting: string) (amount: float) =
            if Double.IsNaN amount || amount <= terms.BaseDeductible then
                Input.failSetting
                    setting
                    $"A limit must be above the base deductible, {Input.show terms.BaseDeductible}, but is {Input.show amount}."

        Immutable.view terms.Deductibles |> Array.iter (checkDeductible "Deductibles")
        checkDeductible "BaseDeductible" terms.BaseDeductible
        checkLimit "Limit" terms.Limit
        Immutable.view terms.IncreasedLimits |> Array.iter (checkLimit "IncreasedLimits")
        Immutable.view terms.Levels |> Array.iter Input.checkLevel

    /// A function from a profile's log shares to its prices. A layer is linear in the gate, so each expert's is integrated once.
    let private pricer (terms: PricingTerms) (mixture: Mixture) : float[] -> ProfilePrice =
        let experts = Mixture.distributions mixture

        let layer (lower: float) (upper: float) : float[] -> float =
            let amounts =
                Immutable.view experts |> Array.map (fun expert -> Layers.expected expert (min lower upper) upper)

            fun logShares -> Wrap.average logShares (fun j -> amounts[j])

        let mean, limited, basis =
            layer 0.0 infinity, layer 0.0 terms.Limit, layer terms.BaseDeductible terms.Limit

        let deductibles =
            Immutable.view terms.Deductibles |> Array.map (fun amount -> amount, layer amount terms.Limit)

        let limits =
            Immutable.view terms.IncreasedLimits
            |> Array.map (fun amount -> amount, layer 0.0 amount, layer terms.BaseDeductible amount)

        fun logShares ->
            let loss = Wrap.mixed logShares (Immutable.view experts)

            let relative (payment: float) =
                if Double.IsNormal(basis logShares) then Some(payment / basis logShares) else None

            let deductible (amount: float, payment: float[] -> float) : DeductiblePrice =
                { Deductible = amount
                  ExpectedPayment = payment logShares
                  Relativity = relative (payment logShares)
                  ClaimProbability = exp (loss.LogSurvival amount) }

            let limit (amount: float, limitedMean: float[] -> float, payment: float[] -> float) : LimitPrice =
                { Limit = amount
                  LimitedMean = limitedMean logShares
                  Factor = relative (payment logShares) }

            let tail (level: float) : TailMeasure =
                { Level = level
                  Quantile = Distribution.quantile loss level
                  TailMean = Layers.expectedShortfall loss level }

            { ExpectedLoss = mean logShares
              ExpectedPayment = limited logShares
              Deductibles = Immutable.freeze (Array.map deductible deductibles)
              Limits = Immutable.freeze (Array.map limit limits)
              Tails = Immutable.freeze (Array.map tail (Immutable.view terms.Levels)) }

    /// The prices of each profile. A profile is its covariates without the intercept.
    let price
        (execution: Execution)
        (terms: PricingTerms)
        (mixture: Mixture)
        (profiles: seq<#IReadOnlyList<float>>)
        : ImmutableArray<ProfilePrice> =
        check terms

        let profiles = Array.ofSeq profiles

        let shares =
            OrderedParallel.mapRows execution profiles.Length (fun row -> Mixture.checkedLogShares mixture profiles[row])

        let codes, firsts =
            Distinct.number shares.Length (fun row -> Array.fold Distinct.mix 0UL shares[row]) (fun one other ->
                MemoryExtensions.SequenceEqual(ReadOnlySpan shares[one], ReadOnlySpan shares[other]))

        let priceOf = pricer terms mixture

        let prices =
            OrderedParallel.map execution firsts.Length (fun k -> priceOf shares[firsts[k]])

        codes |> Array.map (fun code -> prices[code]) |> Immutable.freeze

    /// The same under a model of claim sizes, with its masses and tail. The prices are for a loss that is not nil.
    let priceClaimSizes
        (execution: Execution)
        (terms: PricingTerms)
        (model: ClaimSizeModel)
        (profiles: seq<#IReadOnlyList<float>>)
        : ImmutableArray<ProfilePrice> =
        ClaimSize.check (model.Body.Gate |> Seq.tryHead |> Option.fold (fun _ row -> row.Length - 1) 0) model
        price execution terms (ClaimSize.flattened model) profiles

    /// For each row under its own deductible and limit: the probability that a loss exceeds the deductible, and the expected
    /// payment for each loss and for each that does.
    let internal ofOwnTerms
        (execution: Execution)
        (model: ClaimSizeModel)
        (covers: Interval[])
        (design: DesignMatrix)
        : struct (float * float * float)[] =
        let losses = ClaimSize.ofRows model design

        OrderedParallel.mapRows execution covers.Length (fun row ->
            let loss, lower, upper =
                losses[row], covers[row].Lower, max covers[row].Lower covers[row].Upper

            struct (exp (loss.LogSurvival lower), Layers.expected loss lower upper, Layers.expectedGivenReached loss lower upper))

    /// A price with more than this share above every loss seen is warned of.
    let internal mostShareBeyondData: float = 0.1

    /// Doubts about the prices of these profiles, given the range of losses that the model was fitted to.
    let warnings
        (terms: PricingTerms)
        (mixture: Mixture)
        (seen: Interval)
        (profiles: seq<#IReadOnlyList<float>>)
        : ImmutableArray<ModelWarning> =
        check terms

        let shares =
            [| for profile in profiles -> Mixture.checkedLogShares mixture profile |]

        let experts = Immutable.view (Mixture.distributions mixture)
        let top = Seq.fold max terms.Limit terms.IncreasedLimits

        let ofProfiles (amount: IDistribution -> float) : float[] =
            let amounts = Array.map amount experts
            shares |> Array.map (fun logShares -> Wrap.average logShares (fun j -> amounts[j]))

        let payments (lower: float) (upper: float) =
            ofProfiles (fun expert -> Layers.expected expert (min lower upper) upper)

        let largest (values: float[]) =
            values |> Array.filter Double.IsFinite |> Array.fold max 0.0

        let unseen = largest (ofProfiles (fun expert -> exp (expert.LogCdf seen.Lower)))

        let highest =
            terms.Deductibles |> Seq.filter (fun amount -> amount < top) |> Seq.fold max terms.BaseDeductible

        let beyond =
            if highest >= seen.Upper then 1.0
            elif seen.Upper = infinity then 0.0
            else largest (Array.map2 (/) (payments seen.Upper top) (payments highest top))

        let isFromData =
            Seq.forall (fun deductible -> deductible >= seen.Lower) (terms.Deductibles.Add terms.BaseDeductible)

        ImmutableArray.CreateRange
            [ if unseen > 0.01 then
                  { Kind = WarningKind.Extrapolation
                    Message =
                      $"No loss under {Input.rough seen.Lower} could be seen, and the model puts up to {Input.percent unseen} of losses there. "
                      + "Amounts for each loss and claim probabilities rest on that. "
                      + if isFromData then
                            "These relativities do not."
                        else
                            $"So do relativities, unless the base and the other deductibles are at least {Input.rough seen.Lower}." }

              if beyond > mostShareBeyondData then
                  { Kind = WarningKind.Extrapolation
                    Message =
                      $"At a deductible of {Input.rough highest}, up to {Input.percent beyond} of the expected payment lies above "
                      + $"{Input.rough seen.Upper}, beyond every loss seen. That part rests on the family's tail alone." }

              if not (Array.forall Double.IsNormal (payments terms.BaseDeductible terms.Limit)) then
                  { Kind = WarningKind.Undefined
                    Message =
                      "The expected payment at the base deductible is infinite or nil, so relativities and limit factors are undefined. "
                      + "An infinite mean needs a limit." } ]

    /// For each row, the expected loss in its layer, given that the loss reaches it.
    let private layersOf
        (execution: Execution)
        (gate: ImmutableArray<ImmutableArray<float>>, experts: IDistribution[])
        (covers: ImmutableArray<Interval>)
        (design: DesignMatrix)
        : ImmutableArray<float> =
        let points =
            Immutable.view covers
            |> Array.collect (fun cover -> [| cover.Lower; cover.Upper |])
            |> Array.distinct
            |> Array.sort

        let tables =
            OrderedParallel.map execution (if covers.IsEmpty then 0 else experts.Length) (fun j ->
                Array.map experts[j].LogSurvival points, Layers.tabulate experts[j] points)

        let cost (i: int) (cover: Interval) : float =
            let first, last =
                Array.BinarySearch<float>(points, cover.Lower), Array.BinarySearch<float>(points, cover.Upper)

            let logShares = Mixture.logShares gate design i

            let reaching =
                Array.map2 (fun logShare (logSurvivals: float[], _) -> logShare + logSurvivals[first]) logShares tables

            let total = LogSpace.sum reaching
            Wrap.average (reaching |> Array.map (fun part -> part - total)) (fun j -> (snd tables[j]) first last)

        Immutable.freeze (Array.mapi cost (Immutable.view covers))

    let internal costsOf
        (execution: Execution)
        (mixture: Mixture)
        (covers: ImmutableArray<Interval>)
        (design: DesignMatrix)
        : ImmutableArray<float> =
        Mixture.check design.Columns mixture

        for i, cover in Seq.indexed covers do
            if not (cover.Lower >= 0.0 && cover.Upper > cover.Lower) then
                Input.failAt i "Upper" cover.Upper $"is not a limit above a deductible of {Input.show cover.Lower}"

        layersOf execution (mixture.Gate, Immutable.view (Mixture.distributions mixture)) covers design

    /// Each row's expected square of the payment, given what costsOf gave. With the deductible d, it is the layer of Y² less 2d
    /// times the cost.
    let internal squaredCostsOf
        (execution: Execution)
        (mixture: Mixture)
        (covers: ImmutableArray<Interval>)
        (design: DesignMatrix)
        (costs: ImmutableArray<float>)
        : float[] =
        let experts =
            Immutable.view (Mixture.distributions mixture) |> Array.map Layers.squared

        let squares =
            Immutable.view covers |> Array.map (fun cover -> { Lower = pown cover.Lower 2; Upper = pown cover.Upper 2 })

        Immutable.view (layersOf execution (mixture.Gate, experts) (Immutable.freeze squares) design)
        |> Array.mapi (fun row layer ->
            if layer = infinity then
                layer
            else
                max (pown costs[row] 2) (layer - 2.0 * covers[row].Lower * costs[row]))

    /// For each row, the expected payment on a loss that exceeds its deductible: what one claim costs.
    /// A row's cover runs from its deductible to its limit.
    let costPerClaim
        (execution: Execution)
        (mixture: Mixture)
        (covers: ImmutableArray<Interval>)
        (covariates: ImmutableArray<Covariate>)
        : ImmutableArray<float> =
        costsOf execution mixture covers (DesignMatrix.Of(covers.Length, covariates))
