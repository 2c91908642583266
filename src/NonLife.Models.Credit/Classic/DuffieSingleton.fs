namespace NonLife.Models.Credit

open NonLife
open NonLife.Numerics

/// A Cox-Ingersoll-Ross process under the pricing measure: dx = κ (θ - x) dt + σ √x dW.
[<Struct>]
type CirProcess =
    {
        /// x today.
        Start: float
        /// κ.
        Reversion: float
        /// θ.
        Mean: float
        /// σ.
        Volatility: float
    }

/// A short rate, and an issuer's hazard: its own independent process, plus a multiple of the short rate.
[<Struct>]
type HazardModel =
    {
        /// r.
        ShortRate: CirProcess
        /// The hazard's own part.
        Hazard: CirProcess
        /// The multiple of r in the hazard, from 0 up.
        RateLoading: float
        /// L: the share of its market value that a bond loses at default.
        Loss: float
    }

/// Zero-coupon bonds that pay 1.
[<Struct>]
type ZeroCouponPrices =
    {
        /// The price without default.
        RiskFree: float
        /// The risk-neutral chance of no default.
        Survival: float
        /// The issuer's price.
        Risky: float
        /// Its continuous yield over the risk-free one.
        Spread: float
    }

/// Duffie and Singleton's prices under recovery of market value, which discount at r + L h (Giacomelli, section 2.2.5).
[<RequireQualifiedAccess>]
module DuffieSingleton =
    /// log E exp(-c ∫ x dt), in a form that holds as σ goes to 0 and as the time grows. c x is itself such a process.
    let private logDiscount (cir: CirProcess) (multiple: float) (years: float) : float =
        Input.nonNegative "start of a CIR process" cir.Start
        Input.positive "reversion of a CIR process" cir.Reversion
        Input.nonNegative "mean of a CIR process" cir.Mean
        Input.nonNegative "volatility of a CIR process" cir.Volatility
        let variance = multiple * cir.Volatility * cir.Volatility
        let gamma = sqrt (cir.Reversion * cir.Reversion + 2.0 * variance)
        let span = -(LogSpace.expm1 (-gamma * years)) / gamma
        let bend = variance * span / (gamma + cir.Reversion)
        let stretch = if bend = 0.0 then 1.0 else -(LogSpace.log1p -bend) / bend

        multiple
        * (2.0 * cir.Reversion * cir.Mean / (gamma + cir.Reversion) * (span * stretch - years)
           - cir.Start * span / (1.0 - bend))

    /// The prices at a maturity of so many years.
    let price (model: HazardModel) (years: float) : ZeroCouponPrices =
        Input.positive "number of years" years
        Input.probability "loss of market value" model.Loss
        Input.nonNegative "hazard's loading on the short rate" model.RateLoading

        let discount (ofRate: float) (ofHazard: float) =
            logDiscount model.ShortRate (ofRate + ofHazard * model.RateLoading) years
            + logDiscount model.Hazard ofHazard years

        let riskFree, risky = discount 1.0 0.0, discount 1.0 model.Loss

        { RiskFree = exp riskFree
          Survival = exp (discount 0.0 1.0)
          Risky = exp risky
          Spread = (riskFree - risky) / years }
