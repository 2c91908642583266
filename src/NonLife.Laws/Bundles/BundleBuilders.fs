module internal NonLife.Laws.BundleBuilders

open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics

let margin (family: IMarginFamily) (coefficients: seq<#seq<float>>) : Margin =
    { Family = family; Coefficients = frozenRows coefficients }

let bundle (risks: seq<Margin * PairCopula list>) (correlation: seq<#seq<float>>) : Bundle =
    { Risks = frozen [ for margin, trees in risks -> { Margin = margin; Trees = frozen trees } ]
      Correlation = frozenRows correlation }

/// So many policies over so many periods, with one normal covariate for the mean.
let design (seed: int) (policies: int) (periods: int) : PolicyPeriod list * Predictors =
    let keys =
        [ for policy in 1..policies do
              for period in 1..periods -> { Policy = policy; Period = period } ]

    keys, Predictors.create keys.Length [ covariate "x" (Seq.init keys.Length (RandomStream.normal (RandomStream.create seed))) ]

let simulated (seed: int) (model: Bundle) (keys: PolicyPeriod list, predictors: Predictors) : Panel =
    Simulation.ofDesign
        Execution.allCores
        (RandomStream.create seed)
        model
        keys
        [ for j in 1 .. model.Risks.Length -> $"y{j}", predictors ]

let drawn (seed: int) (rows: int) (margin: Margin) : Predictors * Covariate =
    let panel =
        simulated seed (bundle [ margin, [] ] [ [ 1.0 ] ]) (design (seed + 1) rows 1)

    panel.Risks[0].Predictors, panel.Risks[0].Response

/// The first policy's forecast for the period after a panel of five, with the covariate at 0.
let forecastAfter (model: Bundle) (history: Panel option) : Forecast =
    let predictors = Predictors.create 1 [ covariate "x" [ 0.0 ] ]

    Forecast.next
        model
        history
        { Keys = frozen [ { Policy = 1; Period = 6 } ]
          Predictors = frozen (List.replicate model.Risks.Length predictors) }
        0
