module NonLife.Tests.LayerTests

open System
open System.Text.Json.Nodes
open Expecto
open NonLife
open NonLife.Benchmarks
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Laws.TreatyBuilders
open NonLife.Models.Reinsurance
open NonLife.Statistics
open NonLife.Tests.BundleCases
open NonLife.Tests.TreatyCases

let private modelOf (run: JsonNode) =
    let own = run["severity"]

    let severity =
        if string own["kind"] = "pareto" then
            Severities.Pareto(number own["threshold"], number own["alpha"])
        else
            Severities.Of(Families.Lognormal.Create [| number own["mu"]; number own["sigma"] |])

    GenerativeModels.FrequencySeverity(number run["mean"], severity, number run["f"])

let private year = PortfolioYear.Plain 2023

[<Tests>]
let tests =
    testList
        "treaty prices"
        [ test "the reference layers" {
              let input, expected = case "layers"
              let runs = items input["runs"]

              runs
              |> List.iteri (fun k run ->
                  checkGrids $"run {k}" (number run["cells"]) (expected["runs"][k]) (modelOf run) (layerOf run["layer"]))

              for printed in items expected["printed"] do
                  let run = runs[int (number printed["run"])]
                  let price = exactly (modelOf run) (layerOf run["layer"])

                  relative
                      1e-4
                      "published"
                      (defaultArg (optional printed["expected_loss"]) (defaultArg (optional printed["initial_premium"]) nan))
                      price.InitialPremium
          }

          test "settlement, index clauses and burning cost" {
              let input, expected = case "treaty-terms"

              for layer, own in List.zip (items (input["settlement"]["layers"])) (items expected["settlement"]) do
                  let settled =
                      ExcessLayer.settle (layerOf layer) (numbers (input["settlement"]["losses"])) |> Seq.map _.ToTuple()

                  each
                      (absolute 1e-10)
                      "settlement"
                      (Array.append (numbers own["recoveries"]) (numbers own["reinstatement_premiums"]))
                      (Seq.append (Seq.map fst settled) (Seq.map snd settled))

              let clause = input["index_clause"]

              let payments =
                  Array.zip
                      (numbers clause["payments"])
                      (numbers clause["index"] |> Array.map (fun index -> index / number clause["base"]))

              for kind, own in List.zip (items clause["kinds"]) (items expected["index_clause"]) do
                  let factor =
                      ExcessLayer.indexFactor (Enum.Parse<IndexKind>(string kind["kind"], true)) (number kind["margin"]) payments

                  each
                      (absolute 1e-10)
                      "clause"
                      [ number own["factor"]; number own["recovery"] ]
                      [ factor; ExcessLayer.part (layerOf clause) factor (Array.sumBy fst payments) ]

              let burning, own = input["burning_cost"], expected["burning_cost"]

              let years =
                  [ for past in items burning["years"] ->
                        { Losses =
                            frozen
                                [ for claim in items burning["claims"] do
                                      if number claim[0] = number past["year"] then
                                          number claim[1] ]
                          Exposure = number past["premium"]
                          Index = number past["index"]
                          Developed = number past["developed"] } ]

              let cost =
                  (BurningCost.rates (Programme.ofLayers [ layerOf burning["layer"] ]) years)[0]

              each (absolute 1e-10) "by year" (numbers own["layer_loss_by_year"]) cost.ByYear

              each
                  (absolute 1e-10)
                  "rates"
                  (List.map (snd >> number) (List.tail (entries own)))
                  [ cost.Undeveloped; cost.GrossedUp; cost.CapeCod ]
          }

          test "so do the deviation and the tail, also over a posterior" {
              let model =
                  GenerativeModels.FrequencySeverity(6.0, Severities.Pareto(1.0, 1.5), 2.0)

              let posterior =
                  { Mode = frozen [ 0.1; -0.1 ]
                    Covariance = frozenRows [ [ 0.09; 0.03 ]; [ 0.03; 0.04 ] ] }

              let figures (own: PartPrice) =
                  [ own.ExpectedLoss; own.StandardDeviation; own.Tails[0].ValueAtRisk; own.Tails[0].TailMean ]

              let price options =
                  priceWith options model posterior (ExcessLayer.create 2.0 8.0)

              each (relative 0.015) "figures" (figures (price Pricing.defaults)) (figures (price (simulating 400_000)))
          }

          test "a flat index changes nothing, inflation lowers the loss, and the pattern is the payments'" {
              let model, plain = LongTailExample.truth, ExcessLayer.create 2e8 2e8

              let indexed inflation =
                  { plain with
                      Indexation = Some { Kind = IndexKind.Full; Margin = 0.0; Inflation = inflation } }

              let programme =
                  Programme.ofLayers [ plain; indexed 0.0; indexed 0.03; ExcessLayer.create 0.0 infinity ]

              let parts =
                  (Pricing.price cores (simulating 3000) programme model year (unadjusted model)).Parts

              relative 1e-9 "flat" parts[0].ExpectedLoss parts[1].ExpectedLoss
              Expect.isLessThan parts[2].ExpectedLoss (0.5 * parts[0].ExpectedLoss) "inflation"

              absolute
                  (4.0 * parts[0].StandardError)
                  "exact"
                  (Pricing.price cores Pricing.defaults (Programme.ofLayers [ plain ]) model year (unadjusted model))
                      .Parts[0].ExpectedLoss
                  parts[0].ExpectedLoss


              let patterns =
                  Pricing.paymentPatterns cores Pricing.defaults programme model year (unadjusted model)

              let meanYear (pattern: seq<float>) =
                  pattern |> Seq.mapi (fun k share -> float k * share) |> Seq.sum


              // Half a year to occur cancels half a year of rounding down, which leaves the paid lag of settled claims.
              let settled = frozen [ ExperienceYear.Of(year, 1000.0) ]

              let claims =
                  Generation.tallies
                      cores
                      (Numerics.RandomStream.create 2)
                      5000
                      model
                      (fun _ -> Array.zeroCreate<float> 7)
                      settled

              absolute
                  0.1
                  "ground up"
                  (Reduction.value Statistic.PaidLag (Reduction.ofPeriod claims[0])).Value
                  (meanYear patterns[3])

              Expect.isGreaterThan (meanYear patterns[0]) (meanYear patterns[3] + 1.0) "a layer pays later"
          }

          test "a quota share takes the net of the layers, and a stop loss what is left" {
              let programme =
                  { Programme.ofLayers [ ExcessLayer.create 4.0 4.0 ] with
                      QuotaShare = 0.25
                      StopLoss = Some { Priority = 6.0; Cover = 2.0 } }

              each (absolute 1e-12) "recoveries" [ 5.0; 2.5; 1.5 ] (Programme.recoveries programme [ 1.0; 5.0; 9.0 ])

              let model =
                  GenerativeModels.FrequencySeverity(2000.0, Severities.Of(Families.Gamma.Create [| 2.0; 1.0 |]))

              let price options own =
                  (Pricing.price cores options own model year (unadjusted model)).Parts[0]

              let stopLoss =
                  { Programme.ofLayers [] with StopLoss = Some { Priority = 4100.0; Cover = 500.0 } }

              let share, simulated =
                  price (simulating 3000) { Programme.ofLayers [] with QuotaShare = 0.3 }, price (simulating 3000) stopLoss

              absolute (4.0 * share.StandardError) "quota share" 1200.0 share.ExpectedLoss

              absolute
                  (4.0 * simulated.StandardError)
                  "stop loss"
                  (price Pricing.defaults stopLoss).ExpectedLoss
                  simulated.ExpectedLoss
          }

          test "a year's index and terms apply to each loss" {
              let model = GenerativeModels.FrequencySeverity(3.0, Severities.Pareto(1.0, 2.0))

              let price =
                  (Pricing.price
                      alone
                      Pricing.defaults
                      (Programme.ofLayers [ ExcessLayer.create 3.0 100.0 ])
                      model
                      { year with Exposure = 5.0; Index = 2.0; Deductible = 1.0; Limit = 7.0 }
                      (unadjusted model))
                      .Parts[0]

              relative 1e-9 "from 4 to 8" (15.0 * 4.0 * (1.0 / 4.0 - 1.0 / 8.0)) price.ExpectedLoss
          }

          test "an unlimited layer on losses without a mean is warned of" {
              let model = GenerativeModels.FrequencySeverity(3.0, Severities.Pareto(1.0, 0.9))

              Expect.equal
                  (kinds
                      (Pricing.price
                          alone
                          (simulating 1000)
                          (Programme.ofLayers [ ExcessLayer.create 3.0 infinity ])
                          model
                          year
                          (unadjusted model))
                          .Warnings)
                  [ WarningKind.InfiniteMean ]
                  "kinds"
          } ]
