module NonLife.Tests.DecisionTests

open Expecto
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.BundleCases

/// Each figure of a first period against the mean of its payoff over simulated policies.
let private againstSimulation (model: Bundle) (costs: float list) amount =
    let policies = 40_000

    let panel =
        simulated
            7
            model
            ([ for policy in 1..policies -> { Policy = policy; Period = 1 } ],
             Predictors.create policies [ covariate "x" (Array.zeroCreate policies) ])

    let totals =
        Array.init policies (fun row -> costs |> List.mapi (fun j cost -> cost * panel.Risks[j].Response.Values[row]) |> List.sum)

    let forecast = forecastAfter model None
    let mean = Forecast.mean forecast costs

    for name, figure, payoff in
        [ "mean", mean, id
          "variance", Forecast.variance forecast costs, (fun total -> pown (total - mean) 2)
          "exceedance", Forecast.exceedance forecast costs amount, (fun total -> if total > amount then 1.0 else 0.0)
          "premium",
          Rating.premium { Deductible = amount; Limit = 2.0 * amount } costs forecast,
          Rating.payment { Deductible = amount; Limit = 2.0 * amount } ] do
        let values = Array.map payoff totals
        absolute (4.0 * Empirical.deviation values / sqrt (float policies)) name (Array.average values) figure

[<Tests>]
let tests =
    testList
        "laws of decisions"
        [ test "amounts beside a count agree with simulation" {
              let margins =
                  [ margin Margins.ZeroGamma [ [ 1.0; 0.0 ]; [ 0.0 ]; [ 0.5 ] ]
                    margin Margins.Poisson [ [ -0.5; 0.0 ] ]
                    margin Margins.Gamma [ [ 0.0; 0.0 ]; [ 1.0 ] ] ]

              againstSimulation
                  (bundle [ for own in margins -> own, [] ] (correlationOf 3 [| 0.5; -0.2; 0.4 |]))
                  [ 1.0; 1.7; 0.8 ]
                  4.0
          }

          test "ten risks agree with simulation" {
              let correlation = SymmetricMatrix.init 10 (fun i j -> pown 0.6 (i - j))

              againstSimulation
                  (bundle (List.replicate 10 (margin Margins.NegativeBinomial [ [ -1.5; 0.0 ]; [ 0.0 ] ], [])) correlation)
                  [ for j in 1..10 -> sqrt (float j) ]
                  9.0
          } ]
