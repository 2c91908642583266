namespace NonLife.Models.Credit

open NonLife

/// What turns a bond's exposure and chance of a claim into its price.
[<Struct>]
type BondPricing =
    {
        /// L: the share of the exposure that a claim costs.
        LossGivenDefault: float
        /// r: the share of the premium that pays for capital.
        CostOfCapital: float
        /// s: the share that pays for expenses.
        ExpenseRatio: float
    }

/// Bid and performance bonds under the Italian rule (Giacomelli, sections 1.3.1 and 5.1.1).
/// A bid d is the winning price over the starting price, so 1 - d is the discount.
[<RequireQualifiedAccess>]
module Bonds =
    /// L / (1 - r - s): the premium for each unit of exposure and of chance.
    let internal loading (pricing: BondPricing) : float =
        Input.within "loss given default" 1e-9 1.0 pricing.LossGivenDefault
        Input.nonNegative "cost of capital" pricing.CostOfCapital
        Input.nonNegative "expense ratio" pricing.ExpenseRatio

        if pricing.CostOfCapital + pricing.ExpenseRatio >= 1.0 then
            Input.failSetting
                "ExpenseRatio"
                "The cost of capital and the expense ratio must leave some of the premium: their sum must be under 1."

        pricing.LossGivenDefault / (1.0 - pricing.CostOfCapital - pricing.ExpenseRatio)

    let inline internal rateAt (bid: float) : float =
        0.1 + max 0.0 (0.9 - bid) + max 0.0 (0.8 - bid)

    /// The d of d (1 - k α(d)) = C / V0, where k is the premium for each unit of exposure. The left side is quadratic in pieces.
    let internal floorAt (premiumRate: float) (costShare: float) : float =
        let root (square: float) (linear: float) =
            2.0 * costShare / (linear + sqrt (linear * linear + 4.0 * square * costShare))

        if premiumRate >= 10.0 then infinity
        elif costShare >= 0.9 * (1.0 - 0.1 * premiumRate) then costShare / (1.0 - 0.1 * premiumRate)
        elif costShare >= 0.8 * (1.0 - 0.2 * premiumRate) then root premiumRate (1.0 - premiumRate)
        else root (2.0 * premiumRate) (1.0 - 1.8 * premiumRate)

    /// α: 10% of the contract, 1 point more for each point of discount over 10%, and 2 for each over 20%.
    let performanceRate (bid: float) : float =
        Input.probability "bid, as a share of the starting price," bid
        rateAt bid

    /// (5.3): α d V0.
    let performanceExposure (startingPrice: float) (bid: float) : float =
        Input.positive "starting price" startingPrice
        performanceRate bid * bid * startingPrice

    /// A bid bond's exposure: a rate from 1% to 4%, usually 2%, of the starting price.
    let bidExposure (startingPrice: float) (rate: float) : float =
        Input.positive "starting price" startingPrice
        Input.within "rate of a bid bond" 0.01 0.04 rate
        rate * startingPrice

    /// (5.4): the premium for an exposure with this chance of a claim over the bond's life.
    let price (pricing: BondPricing) (probability: float) (exposure: float) : float =
        Input.probability "chance of a claim" probability
        Input.nonNegative "exposure" exposure
        loading pricing * probability * exposure

    /// (5.8): a bid bond is called only if its bidder wins, as one of so many, and then fails.
    let bidPrice (pricing: BondPricing) (probability: float) (bidders: int) (exposure: float) : float =
        Input.positive "number of bidders" (float bidders)
        price pricing probability exposure / float bidders

    /// (5.5): the lowest bid that pays for the work and its performance bond. Bids from it up to 1 are sustainable, so over 1 none is.
    let lowestBid (pricing: BondPricing) (probability: float) (cost: float) (startingPrice: float) : float =
        Input.positive "cost" cost
        Input.positive "starting price" startingPrice
        floorAt (price pricing probability 1.0) (cost / startingPrice)

    /// The bids whose exposure is over this share of the starting price, as ranges. The exposure is highest at 0.45, and least at 0.9.
    let internal bidsOver (share: float) : (float * float) list =
        let hump = sqrt (max 0.0 (0.2025 - 0.5 * share))

        let falling =
            if share >= 0.16 then 0.45 + hump
            elif share >= 0.09 then 0.5 + sqrt (0.25 - share)
            else 0.9

        [ 0.45 - hump, falling; max 0.9 (10.0 * share), 1.0 ] |> List.filter (fun (lower, upper) -> lower < upper)
