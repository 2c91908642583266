module NonLife.Tests.PredictionLaws

open Expecto
open FsCheck.FSharp
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.Cases
open NonLife.Tests.Generators

let private withLimit =
    Gen.zip (Generators.mixture Families.BuiltIn 0) (logBetween 0.1 100.0)

/// A ratio of two tails has about 1e-16 times their log as its relative error.
let private reachable =
    withLimit |> Gen.filter (fun (mixture, u) -> (Mixture.distribution mixture [||]).LogSurvival u > -1e4)

let private rises label (values: seq<float>) =
    for before, after in Seq.pairwise values do
        Expect.isGreaterThanOrEqual after (before - 1e-11 * abs before) label

let private priceOf terms mixture =
    (Pricing.price alone terms mixture [ [||] ])[0]

[<Tests>]
let tests =
    testList
        "prediction laws"
        [ law "windowed IBNR rises from 0 to the whole" Generators.case (fun case ->
              let sample =
                  Sample.create (case.Rows |> Seq.map (fun row -> { row with Window.Lower = 0.0 })) case.Columns

              let within days =
                  (Ibnr.total sample (Ibnr.perClaim alone sample case.Mixture days)).Expected

              let whole i (row: Observation) =
                  let delay = Mixture.distribution case.Mixture (profile sample i)
                  row.Weight * exp (delay.LogSurvival row.Window.Upper - delay.LogCdf row.Window.Upper)

              Expect.equal (within 0.0) 0.0 "no horizon"
              rises "IBNR" (List.map within [ 0.0; 0.1; 1.0; 30.0; 1e4; infinity ])
              near 1e-9 "whole" (Seq.sum (Seq.mapi whole sample.Observations)) (within infinity))

          law "the limited mean is increasing, concave and bounded, with slope S" withLimit (fun (mixture, u) ->
              let loss = Mixture.distribution mixture [||]
              let limited = Layers.limitedMean loss
              rises "LEV" [ limited u; limited (1.5 * u); limited (2.0 * u); Layers.mean loss ]
              rises "concavity" [ 0.5 * (limited u + limited (2.0 * u)); limited (1.5 * u) ]
              rises "bound" [ limited u; u ]
              absolute 1e-6 "slope" (exp (loss.LogSurvival u)) ((limited (1.0001 * u) - limited (0.9999 * u)) / (0.0002 * u)))

          law "the relativity falls from 1 without a deductible to 0 at the limit" withLimit (fun (mixture, u) ->
              let price =
                  priceOf { Pricing.terms [ for step in 0..5 -> u * (float step / 5.0) ] with Limit = u } mixture

              let relativities =
                  [ for deductible in price.Deductibles -> deductible.Relativity.Value ]

              Expect.equal (relativities[0], relativities[5]) (1.0, 0.0) "ends"
              rises "relativity" (List.rev relativities))

          law "a claim's cost is its layer over the chance of reaching it" reachable (fun (mixture, u) ->
              let loss = Mixture.distribution mixture [||]

              let covers =
                  [| { Lower = 0.0; Upper = u }; { Lower = 0.2 * u; Upper = 3.0 * u }; { Lower = 0.5 * u; Upper = u } |]

              let expected =
                  covers |> Array.map (fun cover -> Layers.expectedGivenReached loss cover.Lower cover.Upper)

              each
                  (relative 1e-8)
                  "cost"
                  expected
                  (Pricing.costPerClaim alone mixture (Immutable.freeze covers) (Immutable.freeze [||])))

          law "a row's fitted means are those of its own distribution" gammaCase (fun case ->
              let parts = Ecm.latent (Ecm.expectation case.Prior case.Sample case.Mixture)

              for i, means in Seq.indexed (Effects.ofRows alone case.Sample case.Mixture) do
                  let whole =
                      Seq.map2 (fun share (expert: Expert) -> share * expert.Parameters[0] * expert.Parameters[1])

                  relative
                      1e-9
                      "(6.1)"
                      (Seq.sum (whole (Mixture.shares case.Mixture (profile case.Sample i)) case.Mixture.Experts))
                      means.Fitted

                  relative
                      1e-6
                      "within the interval"
                      (parts[i] |> Seq.sumBy (fun part -> part.Posterior * part.Statistics[0]))
                      means.Observed)

          test "an exponential loss has the textbook quantile, tail mean and limit factor" {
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
