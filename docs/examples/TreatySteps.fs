/// Calibrates a risk profile with the F# core, and gives a layer's expected loss before, after and in truth.
module NonLife.Examples.TreatySteps

open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Statistics

let run () : float * float * float =
    let model, experience, cores =
        SimulateCedents.fireModel 0.6, SimulateCedents.fire (), Execution.allCores

    let calibration =
        Calibration.run cores (Calibration.defaults model) model experience

    let programme = Programme.ofLayers [ ExcessLayer.create 1e6 4e6 ]

    let price =
        Pricing.price cores Pricing.defaults programme model (PortfolioYear.Plain 2026)

    let predictive = price (Calibration.adjustments 2026 calibration)

    let at (frequency: float) =
        (price (Pricing.certain [ frequency; 0.0; 0.0 ])).Parts[0].ExpectedLoss

    at 0.0, predictive.Parts[0].ExpectedLoss, at (log 1.5)

/// A layer's premium under Wang's distortion, on the prior model.
let premium () : float =
    let terms =
        QuoteTerms.none |> QuoteTerms.withLoading (Loading.Wang 0.2) LoadBasis.StandAlone

    let contract =
        Programme.ofLayers [ ExcessLayer.create 1e6 4e6 ] |> Contract.ofProgramme |> Contract.withQuoteTerms terms

    let model, unadjusted =
        SimulateCedents.fireModel 0.6, Pricing.certain [ 0.0; 0.0; 0.0 ]

    let quoted =
        Quoting.quote Execution.allCores Pricing.defaults contract model (PortfolioYear.Plain 2026) unadjusted

    quoted.Programme.Premium.Value
