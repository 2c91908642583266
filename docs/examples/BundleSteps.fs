/// Fits a bundle with the F# core, and gives each renewal's experience factor under a deductible.
module NonLife.Examples.BundleSteps

open NonLife.Models.Bundles
open NonLife.Numerics

let run () : BundleFit * float list =
    let panel, renewals = SimulatePanel.panel (), SimulatePanel.renewals ()
    let fit = Estimation.fit Execution.allCores (Estimation.defaults 3) panel
    let forecast = Forecast.next fit.Model (Some panel) renewals

    let premium =
        Rating.premium { Deductible = 5000.0; Limit = infinity } [ 3000.0; 12_000.0; 1500.0 ]

    let factor (row: int) =
        premium (forecast row) / premium (forecast row).APriori

    fit, List.init renewals.Keys.Length factor
