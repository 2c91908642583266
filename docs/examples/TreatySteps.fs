/// Calibrates a risk profile with the F# core, and gives a layer's expected loss before, after and in truth.
module NonLife.Examples.TreatySteps

open NonLife.Models.Reinsurance
open NonLife.Numerics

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
