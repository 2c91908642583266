namespace NonLife.Models.Credit

open System
open System.Collections.Generic
open System.Collections.Immutable
open MathNet.Numerics
open NonLife
open NonLife.Numerics

/// The tender behind a bid bond.
[<Struct>]
type TenderTerms =
    {
        /// V0.
        StartingPrice: float
        /// C: what the work costs a contractor, with its least profit.
        Cost: float
        /// N.
        Bidders: int
        /// p12: the contractor's chance of failing over the life of the performance bond.
        PerformanceProbability: float
        /// That life.
        PerformanceYears: float
    }

/// A request for a bond that starts now.
[<Struct>]
type RequestedBond =
    {
        /// The contractor, numbered as in the book.
        Contractor: int
        /// The amount to be guaranteed.
        Exposure: float
        /// The contractor's chance of failing over the bond's life.
        Probability: float
        /// That life.
        Years: float
        /// For a bid bond, its tender.
        Tender: Nullable<TenderTerms>
    }

/// Where bids lie from a bidder's lowest up to the starting price: the beta distribution of Giacomelli (5.32).
[<Struct>]
type BidSpread =
    {
        /// α.
        Alpha: float
        /// β. The larger it is, the keener the bids.
        Beta: float
    }

    /// The thesis's 1.8 and 7.2.
    static member Thesis: BidSpread = { Alpha = 1.8; Beta = 7.2 }

/// A surety's risk appetite framework: Definition 5.1, and with a tolerance or a ceiling Definition 5.2.
[<Struct>]
type Appetite =
    {
        /// How bonds are priced.
        Pricing: BondPricing
        /// The most capital that one contractor's premiums may take.
        Allowance: float
        /// The most capital that the book may take. It may be infinite.
        Limit: float
        /// p_Ψ: the highest chance, should a bidder win, that its performance bond is refused. 1 sets no bound.
        Tolerance: float
        /// (5.33): no bid bond is written from this starting price over cost up. It may be infinite.
        Ceiling: float
        /// How bidders bid.
        Bids: BidSpread
    }

/// What a framework says to a request.
type Verdict =
    /// The bond may be written.
    | Accepted = 0
    /// Its exposure passes what the contractor's allowance leaves.
    | OverAllowance = 1
    /// With it the book's requirement would pass the limit.
    | OverLimit = 2
    /// Its tender starts too far above the cost.
    | OverCeiling = 3
    /// The performance bond that may follow is too likely to be refused.
    | OverTolerance = 4
    /// No bid in its tender pays for the work and the performance bond.
    | NoSustainableBid = 5

/// A decision on a request, with its figures.
[<Struct>]
type Decision =
    {
        /// The decision.
        Verdict: Verdict
        /// The bond's price.
        Premium: float
        /// (5.21): what the contractor's other bonds leave of the allowance.
        AllowanceLeft: float
        /// Ψ of (5.23): the largest exposure that fits into it.
        MostExposure: float
        /// What the bond adds to the requirement, exactly: with its effect on the two largest exposures.
        AddedCapital: float
        /// For a bid bond with a sustainable bid, the chance that the performance bond is refused, should the bidder win.
        BreachProbability: Nullable<float>
    }

/// Accepts or refuses bonds (Giacomelli, section 5.1.2).
[<RequireQualifiedAccess>]
module RiskAppetite =
    /// Ψ of (5.23), for a bond of so many years from now.
    let mostExposure
        (measured: Requirement)
        (pricing: BondPricing)
        (allowanceLeft: float)
        (years: float)
        (probability: float)
        : float =
        Input.nonNegative "allowance" allowanceLeft
        Input.within "chance of a claim" 1e-300 1.0 probability
        let premium = Bonds.price pricing probability 1.0
        allowanceLeft / StandardFormula.firstOrder measured (StandardFormula.accrue premium 0.0 years)

    /// The chance that the lowest of the bids needs a performance bond over this exposure. Every bidder has the given floor.
    let private breach (bids: BidSpread) (rule: BondRule) (tender: TenderTerms) (lowest: float) (exposure: float) : float =
        let allAbove (bid: float) =
            if bid <= lowest && bid < 1.0 then
                1.0
            else
                let room = if bid < 1.0 then (1.0 - bid) / (1.0 - lowest) else 0.0
                SpecialFunctions.BetaRegularized(bids.Beta, bids.Alpha, room) ** float tender.Bidders

        BondRule.bidsOver rule (exposure / tender.StartingPrice)
        |> List.sumBy (fun (lower, upper) -> allAbove lower - allAbove upper)
        |> min 1.0

    let private check (appetite: Appetite) (requests: RequestedBond[]) : unit =
        Input.nonNegative "allowance" appetite.Allowance
        Input.within "limit" 0.0 infinity appetite.Limit
        Input.probability "tolerance" appetite.Tolerance
        Input.within "ceiling on the starting price over the cost" 1.0 infinity appetite.Ceiling
        Input.positive "bids' alpha" appetite.Bids.Alpha
        Input.positive "bids' beta" appetite.Bids.Beta

        Input.checkRows requests.Length (fun row ->
            let request = requests[row]
            let tender = Option.ofNullable request.Tender |> Option.toList

            let firstFault (isValid: float -> bool) (rule: string) =
                List.tryPick (fun (column, value) -> if isValid value then None else Input.fault column value rule "")

            let amounts =
                [ "Exposure", request.Exposure
                  "Years", request.Years
                  for own in tender do
                      yield! [ "StartingPrice", own.StartingPrice; "Cost", own.Cost; "Bidders", float own.Bidders ]
                      "PerformanceYears", own.PerformanceYears ]

            let probabilities =
                ("Probability", request.Probability)
                :: [ for own in tender -> "PerformanceProbability", own.PerformanceProbability ]

            firstFault (fun value -> value > 0.0 && value < 1e30) "is not a positive number" amounts
            |> Option.orElse (
                firstFault (fun value -> value > 1e-30 && value <= 1.0) "is not a chance above 0 and up to 1" probabilities
            ))

    /// Like decide, with each request's quota share, and the rule of its tender. A decision's premium and exposure are gross,
    /// and its capital is net. The performance bond that may follow a bid bond is ceded alike.
    let decideNet
        (appetite: Appetite)
        (book: BondBook)
        (ceded: ImmutableArray<float>)
        (rules: ImmutableArray<BondRule>)
        (requests: ImmutableArray<RequestedBond>)
        : ImmutableArray<Decision> =
        check appetite (Immutable.view requests)
        BondBook.checkCeded requests.Length (Immutable.view ceded)

        if (Immutable.view rules).Length <> requests.Length then
            Input.fail $"Each of the {requests.Length} requests needs a rule."

        let measured, exposures, used =
            book.Requirement, Dictionary book.Exposures, Dictionary<int, float>()

        let hold (contractor: int) (accrual: Accrual) =
            used[contractor] <- BondBook.sumOf used contractor + StandardFormula.firstOrder measured accrual

        Seq.iter2 (fun (bond: WrittenBond) (part: BondCapital) -> hold bond.Contractor part.Accrual) book.Bonds book.Parts

        let next (volumes: Volumes, largest: (int * float) list) (row: int) =
            let request, kept = requests[row], 1.0 - ceded[row]
            let tender = Option.ofNullable request.Tender

            let mostGross (room: float) (years: float) (probability: float) =
                if kept = 0.0 then
                    infinity
                else
                    mostExposure measured appetite.Pricing room years probability / kept

            let claim =
                request.Probability / (tender |> Option.fold (fun _ own -> float own.Bidders) 1.0)

            let premium = Bonds.price appetite.Pricing claim request.Exposure
            let accrual = StandardFormula.accrue (kept * premium) 0.0 request.Years
            let left = max 0.0 (appetite.Allowance - BondBook.sumOf used request.Contractor)
            let most = mostGross left request.Years claim
            let exposure = BondBook.sumOf exposures request.Contractor + kept * request.Exposure
            let leaders = BondBook.withExposure request.Contractor exposure largest

            let after =
                { volumes with
                    NextPremium = volumes.NextPremium + accrual.Next
                    LaterPremium = volumes.LaterPremium + accrual.Later
                    LargestTwo = BondBook.largestTwo leaders }

            let before =
                (StandardFormula.measure book.Parameters book.Claims.Risk volumes).Total

            let total = (StandardFormula.measure book.Parameters book.Claims.Risk after).Total

            // The performance bond must fit into the allowance, and to first order under the limit.
            let risk =
                tender
                |> Option.bind (fun own ->
                    let lowest =
                        BondRule.lowestBid rules[row] appetite.Pricing own.PerformanceProbability own.Cost own.StartingPrice

                    let room = min left (max 0.0 (appetite.Limit - before))

                    if lowest > 1.0 then
                        None
                    else
                        Some(
                            breach
                                appetite.Bids
                                rules[row]
                                own
                                lowest
                                (mostGross room own.PerformanceYears own.PerformanceProbability)
                        ))

            let verdict =
                match tender, risk with
                | _ when request.Exposure > most -> Verdict.OverAllowance
                | _ when total > appetite.Limit -> Verdict.OverLimit
                | Some own, _ when own.StartingPrice >= appetite.Ceiling * own.Cost -> Verdict.OverCeiling
                | Some _, None when appetite.Tolerance < 1.0 -> Verdict.NoSustainableBid
                | _, Some chance when chance > appetite.Tolerance -> Verdict.OverTolerance
                | _ -> Verdict.Accepted

            if verdict = Verdict.Accepted then
                hold request.Contractor accrual
                exposures[request.Contractor] <- exposure

            { Verdict = verdict
              Premium = premium
              AllowanceLeft = left
              MostExposure = most
              AddedCapital = total - before
              BreachProbability = Option.toNullable risk },
            (if verdict = Verdict.Accepted then after, leaders else volumes, largest)

        let largest =
            BondBook.leaders (exposures |> Seq.map (fun entry -> entry.Key, entry.Value))

        Immutable.freeze (fst (Array.mapFold next (book.Volumes, largest) (Array.init requests.Length id)))

    /// Decides the requests in turn. An accepted one counts against its contractor's allowance and the limit from then on,
    /// while the derivatives stay as they were measured on the book.
    let decide (appetite: Appetite) (book: BondBook) (requests: ImmutableArray<RequestedBond>) : ImmutableArray<Decision> =
        let forEach (value: 'T) =
            Immutable.freeze (Array.create (Immutable.view requests).Length value)

        decideNet appetite book (forEach 0.0) (forEach BondRule.Full) requests
