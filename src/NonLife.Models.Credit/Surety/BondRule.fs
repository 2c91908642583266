namespace NonLife.Models.Credit

open NonLife

/// What sets the size of an Italian tender's bonds: Legislative Decree 36/2023, articles 53, 106 and 117, as amended by 209/2024.
[<Struct>]
type BondRule =
    {
        /// Whether the contract is under the EU threshold for its kind (article 53). No reduction applies there.
        BelowThreshold: bool
        /// Whether the bidder has an ISO 9000 certificate, which takes off 30%.
        QualityCertificate: bool
        /// Whether it is a micro, small or medium firm, which takes off 50% in place of those 30%.
        SmallFirm: bool
        /// Whether the bond is digital, on a qualifying platform, which takes off 10% of what is left.
        DigitalBond: bool
        /// What the tender takes off for the marks that it names, from 0 to 0.2.
        OtherReduction: float
    }

    /// From the threshold up, without reductions.
    static member Full: BondRule =
        { BelowThreshold = false
          QualityCertificate = false
          SmallFirm = false
          DigitalBond = false
          OtherReduction = 0.0 }

/// The sizes of bid and performance bonds under a rule. A bid is the winning price over the starting price.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module BondRule =
    /// The performance bond under the threshold, whatever the discount: article 53(4).
    [<Literal>]
    let private FlatRate = 0.05

    [<Literal>]
    let internal MostOtherReduction = 0.2

    /// The share of a bond that its reductions leave. They multiply (articles 106(8) and 117(3)), and none applies under the threshold (53(4-bis)).
    let remainder (rule: BondRule) : float =
        Input.within "reduction for the marks that a tender names" 0.0 MostOtherReduction rule.OtherReduction

        let firm =
            if rule.SmallFirm then 0.5
            elif rule.QualityCertificate then 0.7
            else 1.0

        if rule.BelowThreshold then
            1.0
        else
            firm * (if rule.DigitalBond then 0.9 else 1.0) * (1.0 - rule.OtherReduction)

    /// The performance bond over the winning price.
    let performanceRate (rule: BondRule) (bid: float) : float =
        let full = Bonds.performanceRate bid
        remainder rule * if rule.BelowThreshold then FlatRate else full

    /// The rate of a bid bond that a tender does not set: 2%, or under the threshold the most that it may ask, 1%.
    let usualBidRate (rule: BondRule) : float =
        if rule.BelowThreshold then 0.01 else 0.02

    /// The bid bond over the starting price, from the tender's rate: 1% to 4%, or under the threshold from none to 1%.
    let bidRate (rule: BondRule) (rate: float) : float =
        if rule.BelowThreshold then
            Input.within "rate of a bid bond under the EU threshold" 0.0 0.01 rate
            remainder rule * rate
        else
            remainder rule * Bonds.bidExposure 1.0 rate

    /// The lowest bid that pays for the work and its performance bond. Bids from it up to 1 are sustainable, so over 1 none is.
    let lowestBid (rule: BondRule) (pricing: BondPricing) (probability: float) (cost: float) (startingPrice: float) : float =
        Input.positive "cost" cost
        Input.positive "starting price" startingPrice
        let premiumRate = remainder rule * Bonds.price pricing probability 1.0

        if rule.BelowThreshold then
            cost / startingPrice / max 0.0 (1.0 - FlatRate * premiumRate)
        else
            Bonds.floorAt premiumRate (cost / startingPrice)

    /// The bids whose performance bond is over this share of the starting price, as ranges.
    let internal bidsOver (rule: BondRule) (share: float) : (float * float) list =
        if rule.BelowThreshold then
            [ if share < FlatRate then
                  share / FlatRate, 1.0 ]
        else
            Bonds.bidsOver (share / remainder rule)
