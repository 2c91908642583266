module internal NonLife.Laws.SuretyBuilders

open System
open NonLife.Models.Credit

let solvency: SolvencyParameters = SolvencyParameters.Amended2019

let pricing: BondPricing =
    { LossGivenDefault = 0.1; CostOfCapital = 0.06; ExpenseRatio = 0.3 }

let private runOff: OtherPremiums =
    { Planned = 0.0; PlannedLater = 0.0; Last = Nullable() }

let measured (next: float) (last: float) (later: float) (largestTwo: float) : Requirement =
    StandardFormula.requirement solvency { NextPremium = next; LastPremium = last; LaterPremium = later; LargestTwo = largestTwo }

let appetite (allowance: float) : Appetite =
    { Pricing = pricing
      Allowance = allowance
      Limit = infinity
      Tolerance = 1.0
      Ceiling = infinity
      Bids = BidSpread.Thesis }

let request (contractor: int) (exposure: float) : RequestedBond =
    { Contractor = contractor
      Exposure = exposure
      Probability = 0.15
      Years = 5.0
      Tender = Nullable() }

let bookOf (bonds: seq<WrittenBond>) : BondBook =
    BondBook.create solvency runOff (frozen bonds)

let netBookOf (reserves: float) (ceded: seq<float>) (bonds: seq<WrittenBond>) : BondBook =
    BondBook.net solvency runOff (OutstandingClaims.Of reserves) (frozen ceded) (frozen bonds)
