namespace NonLife.Models.Credit

open System
open NonLife
open NonLife.Numerics

/// A corporate exposure's capital under the Basel IRB formula.
[<Struct>]
type BaselCapital =
    {
        /// R: the asset correlation.
        Correlation: float
        /// K: the capital for each unit of exposure.
        Capital: float
        /// 12.5 K.
        RiskWeight: float
    }

/// Vasicek's one-factor model of a large, even portfolio (Giacomelli, section 2.2.6).
[<RequireQualifiedAccess>]
module Vasicek =
    let private threshold (probability: float) (correlation: float) : float =
        Input.within "chance of default" 1e-300 (1.0 - 1e-15) probability
        Input.within "asset correlation" 0.0 (1.0 - 1e-12) correlation
        StandardNormal.quantile probability

    /// The default rate when the standard normal factor has this value. A low one is a bad year.
    let conditional (probability: float) (correlation: float) (factor: float) : float =
        Input.finite "factor" factor
        StandardNormal.cdf ((threshold probability correlation - sqrt correlation * factor) / sqrt (1.0 - correlation))

    /// The default rate that is not passed with this chance.
    let quantile (probability: float) (correlation: float) (level: float) : float =
        Input.checkLevel level
        conditional probability correlation -(StandardNormal.quantile level)

    /// The chance that the default rate is at most this.
    let cdf (probability: float) (correlation: float) (rate: float) : float =
        let own = threshold probability correlation
        Input.probability "default rate" rate

        if rate = 0.0 || rate = 1.0 then
            rate
        elif correlation = 0.0 then
            (if rate >= probability then 1.0 else 0.0)
        else
            StandardNormal.cdf ((sqrt (1.0 - correlation) * StandardNormal.quantile rate - own) / sqrt correlation)

    /// Basel II (June 2006), paragraphs 272 and 273, without the factor 1.06 and without a floor on the chance of default.
    /// The turnover is in millions of euros, and lowers the correlation under 50.
    let basel (probability: float) (lossGivenDefault: float) (years: float) (turnover: float) : BaselCapital =
        // Under this chance the adjustment for maturity nears its pole.
        Input.within "chance of default" 1e-5 (1.0 - 1e-15) probability
        Input.probability "loss given default" lossGivenDefault
        Input.within "effective maturity, in years," 1.0 5.0 years
        Input.within "turnover" 0.0 infinity turnover
        let weight = LogSpace.expm1 (-50.0 * probability) / LogSpace.expm1 -50.0

        let correlation =
            0.24 - 0.12 * weight - 0.04 * (50.0 - Math.Clamp(turnover, 5.0, 50.0)) / 45.0

        let slope = pown (0.11852 - 0.05478 * log probability) 2
        let maturity = (1.0 + (years - 2.5) * slope) / (1.0 - 1.5 * slope)

        let capital =
            lossGivenDefault * (quantile probability correlation 0.999 - probability) * maturity

        { Correlation = correlation; Capital = capital; RiskWeight = 12.5 * capital }
