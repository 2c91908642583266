namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The price of a loss that is not nil, under a deductible and a limit.
[<Struct>]
type internal ClaimPrice =
    {
        /// The probability that the loss exceeds the deductible.
        ClaimProbability: float
        /// The expected payment for each loss.
        ExpectedPayment: float
        /// The expected payment for each loss that exceeds the deductible.
        PaymentPerClaim: float
    }

/// A model of claim sizes, prepared to price one row at a time. It is thread-safe. A law ties it to Pricing.ofOwnTerms.
[<Sealed>]
type internal ClaimScorer(model: ClaimSizeModel) =
    let mixture = ClaimSize.flattened model
    let gate = Immutable.viewRows mixture.Gate
    let parts = ClaimSize.rememberingParts model

    let layers =
        Immutable.view (Mixture.distributions mixture) |> Array.map QuickLayers.ofAny

    let isPositive = Mixture.support mixture = Support.Positive

    let layerOf (part: int) (lower: float) (upper: float) : ReachedLayer =
        let ofPart = layers[part]
        ofPart lower upper

    let logOdds (part: int) (row: ReadOnlySpan<DesignEntry>) : float =
        let predictor = SparseRow.predict gate[part] row

        if Double.IsFinite predictor then
            predictor
        else
            Input.fail "A covariate of the profile is not finite, or too large for the gate."

    /// The row's distribution of a loss that is not nil.
    member _.Distribution(row: ReadOnlySpan<DesignEntry>) : IDistribution =
        let predictors = Array.zeroCreate<float> gate.Length

        for j in 0 .. gate.Length - 1 do
            predictors[j] <- logOdds j row

        Wrap.mixed (Mixture.normalised predictors) parts

    /// The row's probability that a claim is nil.
    member _.NilProbability(row: ReadOnlySpan<DesignEntry>) : float =
        if model.NilLogOdds.IsEmpty then
            0.0
        else
            MathNet.Numerics.SpecialFunctions.Logistic(SparseRow.predict (Immutable.view model.NilLogOdds) row)

    /// The price under a deductible and a limit, for 0 ≤ deductible ≤ limit.
    member scorer.Price(row: ReadOnlySpan<DesignEntry>, deductible: float, limit: float) : ClaimPrice =
        // The sums are in units of the largest odds so far, so that none overflows and no share has to be stored.
        let mutable largest = logOdds 0 row
        let first = layerOf 0 deductible limit
        let mutable odds = 1.0
        let mutable reach = first.Reach
        let mutable payment = first.Layer

        for j in 1 .. gate.Length - 1 do
            let predictor, part = logOdds j row, layerOf j deductible limit
            let ratio = exp -(abs (predictor - largest))
            let ofSums = if predictor > largest then ratio else 1.0
            let ofPart = if predictor > largest then 1.0 else ratio
            largest <- max largest predictor
            odds <- ofSums * odds + ofPart
            reach <- ofSums * reach + ofPart * part.Reach
            payment <- if max payment part.Layer = infinity then infinity else ofSums * payment + ofPart * part.Layer

        if min reach payment > 1e20 * QuickLayers.Negligible then
            { ClaimProbability = min 1.0 (reach / odds)
              ExpectedPayment = payment / odds
              PaymentPerClaim = payment / reach }
        else
            let loss = scorer.Distribution row

            { ClaimProbability = exp (loss.LogSurvival deductible)
              ExpectedPayment = Layers.expected loss deductible limit
              PaymentPerClaim = Layers.expectedGivenReached loss deductible limit }

    /// The share of an expected payment under these terms that lies above an amount, which is under the limit.
    member scorer.ShareAbove
        (row: ReadOnlySpan<DesignEntry>, amount: float, deductible: float, limit: float, payment: float)
        : float =
        if amount <= deductible then 1.0 else scorer.Price(row, amount, limit).ExpectedPayment / payment

    /// Ratemaking.claimCost, from the expected payment: that for each claim of a count which holds only the losses above an amount.
    member scorer.Cost(row: ReadOnlySpan<DesignEntry>, notNil: float, countedAbove: float, payment: float) : float =
        if countedAbove = 0.0 && isPositive then
            notNil * payment
        else
            notNil * payment / scorer.Price(row, countedAbove, infinity).ClaimProbability
