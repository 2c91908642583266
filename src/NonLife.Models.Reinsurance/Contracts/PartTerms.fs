namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open NonLife

/// A band of the year's recovery of which the cedent keeps a share.
[<Struct; RequireQualifiedAccess>]
type Corridor =
    {
        /// The cover used at which it begins, as an amount.
        From: float
        /// That at which it ends.
        To: float
        /// The share of the band that the cedent keeps, above 0 and at most 1.
        Kept: float
    }

/// A premium that follows the year's recovery R: min(max(margin + factor × R, minimum), maximum).
[<Struct; RequireQualifiedAccess>]
type Swing =
    {
        /// The factor on the recovery, such as 100 / 75.
        Factor: float
        /// The amount that is added to it.
        Margin: float
        /// The least premium.
        Minimum: float
        /// The most, or infinity.
        Maximum: float
    }

/// A share of the year's profit that goes back to the cedent. No deficit is carried forward.
[<Struct; RequireQualifiedAccess>]
type ProfitCommission =
    {
        /// The share of the profit, from 0 up to but not including 1.
        Share: float
        /// The share of the premium that the reinsurer takes off first, for its expenses.
        Expenses: float
    }

/// A commission on the year's premium: one rate, or a scale by the year's loss ratio.
[<NoComparison>]
type Commission =
    private
        { ScaleRatios: float[]
          ScaleRates: float[] }

    /// A scale through these rates at these rising loss ratios, straight between its points and flat beyond.
    static member Sliding(lossRatios: IReadOnlyList<float>, rates: IReadOnlyList<float>) : Commission =
        if lossRatios.Count <> rates.Count || rates.Count = 0 then
            Input.fail "A scale needs one or more loss ratios, and a rate for each."

        Seq.iter (Input.within "loss ratio, such as 0.6 for 60%," 0.0 10.0) lossRatios
        Seq.iter (Input.within "rate of commission, such as 0.25 for 25%," 0.0 0.99) rates

        for k in 1 .. rates.Count - 1 do
            if not (lossRatios[k] > lossRatios[k - 1] && rates[k] <= rates[k - 1]) then
                Input.fail
                    $"A scale's loss ratios must rise and its rates must not, but they do otherwise at {Input.show lossRatios[k]}."

        { ScaleRatios = Array.ofSeq lossRatios; ScaleRates = Array.ofSeq rates }

    /// The same rate in every year, such as 0.25.
    static member Flat(rate: float) : Commission =
        Commission.Sliding([| 0.0 |], [| rate |])

    /// The rate in a year with this loss ratio.
    member commission.Rate(lossRatio: float) : float =
        let ratios, rates = commission.ScaleRatios, commission.ScaleRates

        match Array.BinarySearch(ratios, lossRatio) with
        | found when found >= 0 -> rates[found]
        | -1 -> rates[0]
        | missed when ~~~missed = ratios.Length -> Array.last rates
        | missed ->
            let k = ~~~missed
            rates[k - 1] + (rates[k] - rates[k - 1]) * (lossRatio - ratios[k - 1]) / (ratios[k] - ratios[k - 1])

    override commission.ToString() : string =
        let percent = Input.percentGiven

        if commission.ScaleRates.Length = 1 then
            percent commission.ScaleRates[0]
        else
            String.Join(
                ", ",
                Array.map2 (fun rate ratio -> $"{percent rate} at {percent ratio}") commission.ScaleRates commission.ScaleRatios
            )

/// The terms of a layer, a quota share or a stop loss besides what it covers. Amounts are for 100% of the part.
[<NoComparison>]
type PartTerms =
    internal
        { Title: string option
          Placed: float
          Offered: float option
          OwnPaid: DevelopmentPattern option
          Corridor: Corridor option
          Swing: Swing option
          Commission: Commission option
          ProfitCommission: ProfitCommission option }

/// Makes a part's terms.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module PartTerms =
    /// Wholly placed, at the technical premium, and with nothing that depends on the losses.
    let plain: PartTerms =
        { Title = None
          Placed = 1.0
          Offered = None
          OwnPaid = None
          Corridor = None
          Swing = None
          Commission = None
          ProfitCommission = None }

    let private excluding (terms: PartTerms) : PartTerms =
        if terms.Swing.IsSome && terms.Offered.IsSome then
            Input.fail "A swing sets the premium, so 'swing' and 'premium' exclude each other."

        terms

    /// With the name that warnings give it.
    let withName (name: string) (terms: PartTerms) : PartTerms =
        if String.IsNullOrWhiteSpace name then
            Input.fail "A name cannot be blank."

        { terms with Title = Some name }

    /// With only this share placed, above 0 and at most 1.
    let withShare (share: float) (terms: PartTerms) : PartTerms =
        if not (share > 0.0 && share <= 1.0) then
            Input.fail $"The share placed must be above 0 and at most 1, such as 0.8, but is {Input.show share}."

        { terms with Placed = share }

    /// With an offered initial premium, at which the quote's figures are then taken.
    let withPremium (premium: float) (terms: PartTerms) : PartTerms =
        Input.positive "premium" premium
        excluding { terms with Offered = Some premium }

    /// With a payment pattern of its own, which only discounts.
    let withPaid (pattern: DevelopmentPattern) (terms: PartTerms) : PartTerms =
        pattern.CheckRising "paid"
        { terms with OwnPaid = Some pattern }

    /// With a loss corridor.
    let withCorridor (corridor: Corridor) (terms: PartTerms) : PartTerms =
        if not (corridor.From >= 0.0 && corridor.To > corridor.From && corridor.To < infinity) then
            Input.fail
                $"A corridor runs from an amount to a higher one, and not from {Input.show corridor.From} to {Input.show corridor.To}."

        Input.within "share of a corridor that is kept" 0.0 1.0 corridor.Kept
        { terms with Corridor = Some corridor }

    /// With a swing rate.
    let withSwing (swing: Swing) (terms: PartTerms) : PartTerms =
        Input.within "factor of a swing" 0.01 10.0 swing.Factor
        Input.nonNegative "margin of a swing" swing.Margin
        Input.nonNegative "minimum of a swing" swing.Minimum

        if not (swing.Maximum >= swing.Minimum && swing.Maximum > 0.0) then
            Input.fail $"The maximum of a swing must be positive and at least its minimum, but is {Input.show swing.Maximum}."

        excluding { terms with Swing = Some swing }

    /// With a commission.
    let withCommission (commission: Commission) (terms: PartTerms) : PartTerms =
        { terms with Commission = Some commission }

    /// With a profit commission.
    let withProfitCommission (commission: ProfitCommission) (terms: PartTerms) : PartTerms =
        Input.within "share of a profit commission, such as 0.2 for 20%," 0.0 0.99 commission.Share
        Input.within "expense share of a profit commission, such as 0.1 for 10%," 0.0 1.0 commission.Expenses
        { terms with ProfitCommission = Some commission }
