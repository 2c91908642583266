namespace NonLife.Models.Credit

open NonLife
open NonLife.Numerics

/// A firm whose assets are lognormal, and which defaults if they fall short of its debt at maturity.
[<Struct>]
type MertonFirm =
    {
        /// V: the value of the assets.
        Assets: float
        /// σ: their yearly volatility.
        AssetVolatility: float
        /// The value of the equity, a call on the assets.
        Equity: float
        /// Its yearly volatility.
        EquityVolatility: float
        /// The value of the debt today.
        DebtValue: float
        /// Its yield over the risk-free rate.
        Spread: float
        /// d2: the deviations by which the log of the assets is expected to end above that of the debt.
        DistanceToDefault: float
        /// Moody's KMV's (V - B) / (σ V).
        KmvDistance: float
        /// Φ(-d2). It is risk-neutral unless the drift is the real one.
        DefaultProbability: float
    }

/// A firm's debt, as one zero-coupon bond, and the rates that it is valued with. Rates are continuous.
[<Struct>]
type MertonTerms =
    {
        /// B: the amount due.
        Debt: float
        /// t: the years until it is due.
        Years: float
        /// r: the risk-free rate.
        Rate: float
        /// μ: the assets' growth, for the chance of default. The risk-free rate makes that chance risk-neutral.
        Drift: float
    }

/// Merton's structural model (Giacomelli, section 2.2.1, with the drift's sign corrected).
[<RequireQualifiedAccess>]
module Merton =
    let private discountedDebt (terms: MertonTerms) : float =
        Input.positive "debt" terms.Debt
        Input.within "number of years" 1e-6 1000.0 terms.Years
        Input.within "risk-free rate" -0.5 0.5 terms.Rate
        Input.within "drift" -5.0 5.0 terms.Drift
        terms.Debt * exp (-terms.Rate * terms.Years)

    /// The firm with these assets.
    let ofAssets (terms: MertonTerms) (assets: float) (volatility: float) : MertonFirm =
        let debt = discountedDebt terms
        Input.positive "value of the assets" assets
        Input.positive "volatility of the assets" volatility
        let width = volatility * sqrt terms.Years
        let d2 = log (assets / debt) / width - 0.5 * width
        let distance = d2 + (terms.Drift - terms.Rate) * terms.Years / width
        let logHeld = log assets + StandardNormal.logCdf (d2 + width)
        let logEquity = LogSpace.subtract logHeld (log debt + StandardNormal.logCdf d2)

        let logDebtShare =
            LogSpace.add (StandardNormal.logCdf d2) (log (assets / debt) + StandardNormal.logSurvival (d2 + width))

        { Assets = assets
          AssetVolatility = volatility
          Equity = exp logEquity
          EquityVolatility = volatility * exp (logHeld - logEquity)
          DebtValue = debt * exp logDebtShare
          Spread = max 0.0 (-logDebtShare / terms.Years)
          DistanceToDefault = distance
          KmvDistance = (assets - terms.Debt) / (volatility * assets)
          DefaultProbability = StandardNormal.cdf -distance }

    /// The firm whose equity has this value and volatility.
    let ofEquity (terms: MertonTerms) (equity: float) (volatility: float) : MertonFirm =
        let debt = discountedDebt terms
        Input.within "equity over the debt" 1e-8 1e12 (equity / debt)
        Input.within "yearly volatility of the equity" 1e-6 10.0 volatility

        // The assets lie from the equity up to the equity plus the discounted debt, and their volatility under the equity's.
        let withVolatility (logVolatility: float) =
            let at (logAssets: float) =
                ofAssets terms (exp logAssets) (exp logVolatility)

            let top = log (equity + debt)
            at (Roots.ofIncreasing (fun logAssets -> (at logAssets).Equity / equity - 1.0) (log equity) top top)

        let least = log (volatility * equity / (equity + debt))

        withVolatility (
            Roots.ofIncreasing (fun own -> (withVolatility own).EquityVolatility / volatility - 1.0) least (log volatility) least
        )
