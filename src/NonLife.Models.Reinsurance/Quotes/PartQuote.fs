namespace NonLife.Models.Reinsurance

open System
open System.Text.Json.Serialization
open NonLife.Numerics

/// What comes in and goes out with one part's premium, in one year or on average.
[<Struct>]
type internal PremiumFlows =
    {
        /// G: the initial premium with reinstatements, or the swing's.
        Whole: float
        Brokerage: float
        Expenses: float
        Commission: float
        ProfitCommission: float
    }

    /// I: what the reinsurer keeps, to pay losses from.
    member flows.Income: float =
        flows.Whole - flows.Brokerage - flows.Expenses - flows.Commission - flows.ProfitCommission

/// From a part's expected loss to its premium. Amounts are for 100% of the part, and means are undiscounted.
[<Sealed>]
type PartQuote
    [<JsonConstructor>]
    internal
    (
        share: float,
        expectedLoss: float,
        discountFactor: float,
        riskLoad: float,
        technicalPremium: float,
        premium: float,
        expectedPremium: float,
        brokerage: float,
        expenses: float,
        commission: float,
        profitCommission: float,
        margin: float,
        rateOnLine: Nullable<float>,
        rate: Nullable<float>
    ) =
    /// The share that is placed.
    member _.Share: float = share
    /// The expected recovery.
    member _.ExpectedLoss: float = expectedLoss
    /// The value, at the start of the cover, of 1 that is paid with the losses.
    member _.DiscountFactor: float = discountFactor
    /// The discounted load on the recovery. Reinstatement premiums enter at their mean, and carry none.
    member _.RiskLoad: float = riskLoad
    /// The initial premium whose income is worth the discounted loss and the load. Under a swing, the flat premium that would be.
    member _.TechnicalPremium: float = technicalPremium
    /// The offered premium, a swing's without losses, or else the technical one. The figures below are at this premium.
    member _.Premium: float = premium
    /// The mean of the year's whole premium, with reinstatements or the swing.
    member _.ExpectedPremium: float = expectedPremium
    /// The mean brokerage.
    member _.Brokerage: float = brokerage
    /// The reinsurer's mean expenses.
    member _.Expenses: float = expenses
    /// The mean commission.
    member _.Commission: float = commission
    /// The mean profit commission.
    member _.ProfitCommission: float = profitCommission
    /// What the income is worth, less the discounted loss. At the technical premium it is the risk load.
    member _.Margin: float = margin

    /// The expected loss over the expected premium, if there is any.
    member _.LossRatio: Nullable<float> =
        if expectedPremium > 0.0 then Nullable(expectedLoss / expectedPremium) else Nullable()

    /// The premium over the limit, if there is one.
    member _.RateOnLine: Nullable<float> = rateOnLine

    /// The premium over the cedent's subject premium, if that is given.
    member _.Rate: Nullable<float> = rate

/// Builds a part's quote.
[<RequireQualifiedAccess>]
module internal BuildUp =
    /// One year's flows at an initial premium, or under a swing.
    let private flowsOf (costs: QuoteTerms) (part: Part) (swing: Swing option) (premium: float) (used: float) : PremiumFlows =
        let recovery = part.Recovery used

        let initial, reinstated =
            match swing with
            | Some own -> Math.Clamp(own.Margin + own.Factor * recovery, own.Minimum, own.Maximum), 0.0
            | None -> premium, premium * ExcessLayer.reinstatement part.Written used

        let whole = initial + reinstated

        let commission =
            match part.Terms.Commission with
            | Some scale when whole > 0.0 -> whole * scale.Rate(recovery / whole)
            | _ -> 0.0

        { Whole = whole
          Brokerage = costs.Brokerage * initial + costs.ReinstatementBrokerage * reinstated
          Expenses = costs.ExpenseRatio * whole + costs.FixedExpense
          Commission = commission
          ProfitCommission =
            match part.Terms.ProfitCommission with
            | Some own -> own.Share * max 0.0 (whole * (1.0 - own.Expenses) - commission - recovery)
            | None -> 0.0 }

    let private meanFlows (flowsAt: float -> PremiumFlows) (recovery: PartRecovery) : PremiumFlows =
        let probabilities, sums =
            recovery.Loss.Atoms.Probabilities, Array.zeroCreate<float> 5

        // Many values of a grid use no cover, or all of it.
        let mutable weight = 0.0

        for k in 0 .. probabilities.Length - 1 do
            weight <- weight + probabilities[k]

            if k = probabilities.Length - 1 || recovery.Used[k + 1] <> recovery.Used[k] then
                let own = flowsAt recovery.Used[k]
                sums[0] <- sums[0] + weight * own.Whole
                sums[1] <- sums[1] + weight * own.Brokerage
                sums[2] <- sums[2] + weight * own.Expenses
                sums[3] <- sums[3] + weight * own.Commission
                sums[4] <- sums[4] + weight * own.ProfitCommission
                weight <- 0.0

        { Whole = sums[0]
          Brokerage = sums[1]
          Expenses = sums[2]
          Commission = sums[3]
          ProfitCommission = sums[4] }

    /// The quote of a part, by its place in the contract.
    let quote
        (contract: Contract)
        (place: int)
        (part: Part)
        (recovery: PartRecovery)
        (discountFactor: float)
        (riskLoad: float)
        : PartQuote =
        let costs, terms, price = contract.QuoteTerms, part.Terms, recovery.Price
        let discountedLoss = discountFactor * price.ExpectedLoss
        let needed = discountedLoss + riskLoad

        /// W: what a year without losses brings is paid at the start, and the rest with the losses.
        let worth (swing: Swing option) (premium: float) : float * PremiumFlows =
            let flowsAt = flowsOf costs part swing premium
            let certain, mean = (flowsAt 0.0).Income, meanFlows flowsAt recovery
            certain + discountFactor * (mean.Income - certain), mean

        let withoutCommissions =
            (needed + costs.FixedExpense)
            / (1.0 - costs.Brokerage - costs.ExpenseRatio
               + discountFactor * (1.0 - costs.ReinstatementBrokerage - costs.ExpenseRatio) * price.ReinstatementFactor)

        let technical =
            if (terms.Commission.IsNone && terms.ProfitCommission.IsNone) || withoutCommissions = 0.0 then
                withoutCommissions
            else
                withoutCommissions
                * exp (Roots.ofIncreasing (fun t -> fst (worth None (withoutCommissions * exp t)) - needed) -30.0 30.0 0.0)

        let layers, ceded = contract.Programme.Layers.Length, contract.Programme.QuotaShare

        let premium =
            match terms.Swing, terms.Offered, contract.SubjectPremium with
            | Some swing, _, _ -> Math.Clamp(swing.Margin, swing.Minimum, swing.Maximum)
            | _, Some offered, _ -> offered
            | _, _, Some subject when place = layers && ceded > 0.0 -> ceded * subject
            | _ -> technical

        let value, flows = worth terms.Swing premium

        let line =
            if place < layers then part.Written.Limit else part.Written.AggregateLimit

        PartQuote(
            share = part.Terms.Placed,
            expectedLoss = price.ExpectedLoss,
            discountFactor = discountFactor,
            riskLoad = riskLoad,
            technicalPremium = technical,
            premium = premium,
            expectedPremium = flows.Whole,
            brokerage = flows.Brokerage,
            expenses = flows.Expenses,
            commission = flows.Commission,
            profitCommission = flows.ProfitCommission,
            margin = value - discountedLoss,
            rateOnLine = (if line < infinity then Nullable(premium / line) else Nullable()),
            rate = (contract.SubjectPremium |> Option.map (fun subject -> premium / subject) |> Option.toNullable)
        )
