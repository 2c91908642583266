module NonLife.Tests.PredictionTests

open Expecto
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.Cases

[<Tests>]
let tests =
    testList
        "prediction laws"
        [ test "an exponential loss has the textbook quantile, tail mean and limit factor" {
              let mixture =
                  Mixture.create [ [ 0.0 ] ] [ Mixture.expert Families.Gamma [ 1.0; 1000.0 ] ]

              let terms =
                  { Pricing.terms [] with
                      Limit = 1000.0
                      IncreasedLimits = Immutable.freeze [| 2000.0 |]
                      Levels = Immutable.freeze [| 0.99 |] }

              let price = priceOf terms mixture
              relative 1e-10 "quantile" (1000.0 * log 100.0) price.Tails[0].Quantile
              relative 1e-10 "tail mean" (1000.0 * log 100.0 + 1000.0) price.Tails[0].TailMean
              relative 1e-10 "factor" (1.0 + exp -1.0) price.Limits[0].Factor.Value
          }

          test "residuals are uniform under the true model, and not under another" {
              let withScale scale =
                  Mixture.create
                      [ [ 0.0; 1.0 ]; [ 0.0; 0.0 ] ]
                      [ Mixture.expert Families.Gamma [ 2.0; scale ]; Mixture.expert Families.Lognormal [ 3.0; 1.0 ] ]

              let sample =
                  simulate 1 4000 (withScale 2.0) (fun i -> { Lower = float (i % 3); Upper = 30.0 + float (i % 50) }) (fun y ->
                      { Lower = floor y; Upper = ceil y })

              let warnings scale =
                  kinds (Residuals.check alone (RandomStream.create 2) sample (withScale scale)).Warnings

              Expect.isEmpty (warnings 2.0) "true model"
              Expect.equal (warnings 2.6) [ NonLife.WarningKind.PoorFit ] "another"
          } ]
