namespace NonLife.Models.Credit

open System
open NonLife

/// The Solvency II parameters for credit and suretyship, as they stood at some date.
type SolvencyParameters =
    {
        /// The law that set them.
        Source: string
        /// The first day on which it all applied.
        From: DateOnly
        /// σ of premium risk (Annex II).
        PremiumDeviation: float
        /// ρ between premium and catastrophe risk (Article 114).
        Correlation: float
        /// The loss on the two largest exposures (Article 134).
        DefaultLoss: float
        /// The loss in a recession, as a share of the next 12 months' premium (Article 134).
        RecessionLoss: float
        /// The share that counts of the later premiums of future contracts longer than a year (Article 116).
        FutureShare: float
    }

    /// Delegated Regulation 2015/35, as amended by 2019/981.
    static member Amended2019: SolvencyParameters =
        { Source = "Delegated Regulation 2015/35, as amended by 2019/981"
          From = DateOnly(2020, 1, 1)
          PremiumDeviation = 0.19
          Correlation = 0.25
          DefaultLoss = 0.1
          RecessionLoss = 1.0
          FutureShare = 0.3 }

/// The claims that a surety still has to pay, for reserve risk.
[<Struct>]
type OutstandingClaims =
    {
        /// Their best estimate, net of reinsurance (Article 116(6)).
        BestEstimate: float
        /// σ of reserve risk (Annex II).
        ReserveDeviation: float
    }

    /// This best estimate, under the 17.2% of Delegated Regulation 2015/35 as amended by 2019/981.
    static member Of(bestEstimate: float) : OutstandingClaims =
        { BestEstimate = bestEstimate; ReserveDeviation = 0.172 }

    /// The capital for reserve risk alone: three standard deviations.
    member claims.Risk: float = 3.0 * claims.ReserveDeviation * claims.BestEstimate

/// What the standard formula takes of a book.
[<Struct>]
type Volumes =
    {
        /// P: the premium to be earned in the next 12 months.
        NextPremium: float
        /// The premium earned in the last 12.
        LastPremium: float
        /// F: the premium that counts from after the next 12 months.
        LaterPremium: float
        /// The sum of the exposures to the two largest contractors.
        LargestTwo: float
    }

/// The capital requirement, its parts, and its derivatives from the right.
[<Struct>]
type Requirement =
    {
        /// Giacomelli (5.10).
        PremiumRisk: float
        /// (5.11).
        RecessionRisk: float
        /// D of (5.12).
        DefaultRisk: float
        /// The last two together.
        CatastropheRisk: float
        /// The capital for non-life underwriting risk (5.13), with any reserve risk. It is one module of the solvency capital requirement.
        Total: float
        /// C_P of (5.17), whose last term is P.
        PerNextPremium: float
        /// The derivative in the last 12 months' premium. It is 0 unless that is the larger.
        PerLastPremium: float
        /// C_F of (5.18).
        PerLaterPremium: float
        /// C_D: the derivative in the default risk.
        PerDefaultRisk: float
    }

/// A premium, by when it is earned.
[<Struct>]
type Accrual =
    {
        /// In the last 12 months.
        Last: float
        /// δP: in the next 12.
        Next: float
        /// δF: after those.
        Later: float
    }

/// The Solvency II standard formula for a book of bonds (Giacomelli, sections 2.3 and 5.1.2).
[<RequireQualifiedAccess>]
module StandardFormula =
    let internal check (parameters: SolvencyParameters) : unit =
        Input.probability "deviation of premium risk" parameters.PremiumDeviation
        Input.probability "correlation of premium and catastrophe risk" parameters.Correlation
        Input.probability "loss on the largest exposures" parameters.DefaultLoss
        Input.nonNegative "loss in a recession" parameters.RecessionLoss
        Input.probability "share of future contracts" parameters.FutureShare

    /// Premium and reserve risk together, at the correlation of 50% that Article 117(2) gives them.
    let premiumAndReserveRisk (premiumRisk: float) (reserveRisk: float) : float =
        if reserveRisk = 0.0 then
            premiumRisk
        else
            sqrt (premiumRisk * (premiumRisk + reserveRisk) + reserveRisk * reserveRisk)

    /// Where a root is 0 its slope is that of the part alone, which never understates what a bond adds.
    let internal measure (parameters: SolvencyParameters) (reserveRisk: float) (volumes: Volumes) : Requirement =
        let spread = 3.0 * parameters.PremiumDeviation

        let premium =
            spread * (max volumes.NextPremium volumes.LastPremium + volumes.LaterPremium)

        let recession, concentration =
            parameters.RecessionLoss * volumes.NextPremium, parameters.DefaultLoss * volumes.LargestTwo

        let catastrophe = Double.Hypot(recession, concentration)

        let joined (first: float) (second: float) =
            sqrt (first * first + 2.0 * parameters.Correlation * first * second + second * second)

        let withReserves = premiumAndReserveRisk premium reserveRisk
        let total = joined withReserves catastrophe

        let share (part: float) (whole: float) =
            if whole = 0.0 then 1.0 else part / whole

        let perVolume =
            spread
            * share (premium + 0.5 * reserveRisk) withReserves
            * share (withReserves + parameters.Correlation * catastrophe) total

        let perCatastrophe =
            share (catastrophe + parameters.Correlation * withReserves) total

        let isGrowing = volumes.NextPremium >= volumes.LastPremium

        { PremiumRisk = premium
          RecessionRisk = recession
          DefaultRisk = concentration
          CatastropheRisk = catastrophe
          Total = total
          PerNextPremium =
            if total = 0.0 then
                joined spread parameters.RecessionLoss
            else
                (if isGrowing then perVolume else 0.0)
                + perCatastrophe * parameters.RecessionLoss * share recession catastrophe
          PerLastPremium = if isGrowing then 0.0 else perVolume
          PerLaterPremium = perVolume
          PerDefaultRisk = perCatastrophe * share concentration catastrophe }

    /// The requirement for these volumes and outstanding claims.
    let withReserves (parameters: SolvencyParameters) (claims: OutstandingClaims) (volumes: Volumes) : Requirement =
        check parameters
        Input.within "best estimate of the outstanding claims" 0.0 1e30 claims.BestEstimate
        Input.probability "deviation of reserve risk" claims.ReserveDeviation
        Input.nonNegative "next 12 months' premium" volumes.NextPremium
        Input.nonNegative "last 12 months' premium" volumes.LastPremium
        Input.nonNegative "later premium" volumes.LaterPremium
        Input.nonNegative "sum of the two largest exposures" volumes.LargestTwo
        measure parameters claims.Risk volumes

    /// The requirement for these volumes, without reserve risk.
    let requirement (parameters: SolvencyParameters) (volumes: Volumes) : Requirement =
        withReserves parameters (OutstandingClaims.Of 0.0) volumes

    /// (5.19): a premium is earned evenly from the bond's start to its maturity, both in years from now.
    let accrue (premium: float) (start: float) (maturity: float) : Accrual =
        Input.positive "life of a bond" (maturity - start)

        let earned (first: float) (last: float) =
            premium * max 0.0 (min last maturity - max first start) / (maturity - start)

        { Last = earned -1.0 0.0; Next = earned 0.0 1.0; Later = earned 1.0 infinity }

    /// (5.16): what a premium adds to the requirement, to first order. The requirement is convex, so this never overstates.
    let internal firstOrder (measured: Requirement) (accrual: Accrual) : float =
        measured.PerNextPremium * accrual.Next + measured.PerLaterPremium * accrual.Later
