module NonLife.Tests.ExposureTests

open System.Text.Json.Nodes
open Expecto
open NonLife.Data
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Laws.TreatyBuilders
open NonLife.Models.Reinsurance
open NonLife.Statistics
open NonLife.Tests.BundleCases
open NonLife.Tests.TreatyCases

let private bandsOf (table: Table) =
    Array.map3
        (fun amount premium c -> { SumInsured = amount; Premium = premium; Curve = ExposureCurve.SwissRe c })
        (column table "sum_insured")
        (column table "premium")
        (column table "curve")

let private limitFactors (node: JsonNode) =
    match string node["kind"] with
    | "riebesell" -> Severities.Riebesell(number node["doubling"])
    | "table" -> Severities.Table(numbers node["limits"], numbers node["factors"])
    | _ -> Severities.MixedExponential(numbers node["weights"], numbers node["means"])

[<Tests>]
let tests =
    testList
        "exposure rating"
        [ test "the curves, with their singular points" {
              let input, expected = case "exposure-curves"

              let all =
                  Array.append
                      (Array.map ExposureCurve.SwissRe (numbers input["swiss_re_c"]))
                      [| for pair in items input["b_and_g"] -> ExposureCurve.Mbbefd(number pair[0], number pair[1]) |]

              for curve, own in Seq.zip all (items expected["swiss_re"] @ items expected["b_and_g"]) do
                  each
                      (relative 1e-10)
                      "mean and total loss"
                      [ number own["mean"]; number own["total_loss_probability"] ]
                      [ curve.Mean; curve.TotalLossProbability ]

                  each (relative 1e-10) "curve" (numbers own["curve"]) (Array.map curve.Share (numbers input["x"]))
                  each (relative 1e-10) "survival" (numbers own["survival"]) (Array.map curve.Survival (numbers input["x"]))
          }

          test "a profile through to prices" {
              let input, expected = case "exposure-profile"

              let bands, lossRatio =
                  bandsOf (referenceTable "reinsurance/exposure-profile/profile.csv"), number input["loss_ratio"]

              for layer, own in List.zip (List.map layerOf (items input["layers"])) (items expected["runs"]) do
                  let parts = Exposure.ofRisks lossRatio layer.Retention layer.Limit bands
                  relative 1e-9 "count" (number expected["ground_up_count"]) (parts |> Seq.sumBy _.GroundUpCount)

                  checkGrids
                      $"{layer.Retention}"
                      (number input["cells"])
                      own
                      (GenerativeModels.RiskProfile((fun _ -> bands), lossRatio))
                      layer

                  for band, part in Seq.zip (items own["bands"]) parts do
                      each
                          (relative 1e-9)
                          "band"
                          (List.map (snd >> number) (entries band))
                          [ part.Share; part.ExpectedLoss; part.GroundUpCount; part.CountAboveRetention ]
          }

          test "Swiss Re's published rate" {
              let (input, expected), table =
                  case "exposure-published", realTable "reinsurance-swissre-profile.csv"

              let top, retention = number input["top"], number input["retention"]

              let net =
                  Array.map2
                      (fun (band: RiskBand) upper ->
                          if upper > top then { band with SumInsured = top; Premium = band.Premium * top / upper } else band)
                      (bandsOf table)
                      (column table "band_upper")

              let parts =
                  Exposure.ofRisks (number input["loss_ratio"]) retention (top - retention) net

              let rate = (parts |> Seq.sumBy _.ExpectedLoss) / (net |> Array.sumBy _.Premium)
              each (relative 1e-9) "shares" (numbers expected["share_by_band"]) (parts |> Seq.map _.Share)
              relative 1e-9 "rate" (number expected["rate"]) rate
              absolute 5e-5 "printed" (number (expected["printed"]["rate"])) rate
          }

          test "the shares of casualty policies" {
              let input, expected = case "limit-factors"

              let layer, bands =
                  layerOf input["layer"],
                  [| for own in items input["policies"] ->
                         { PolicyLimit = number own["policy_limit"]
                           Attachment = number own["attachment"]
                           Premium = 1e6 } |]

              for curve, own in
                  List.zip (List.map limitFactors (items input["curves"])) (items expected["share_by_curve_and_policy"]) do
                  each
                      (absolute 1e-11)
                      "shares"
                      (numbers own)
                      (Exposure.ofPolicies 0.6 layer.Retention layer.Limit curve bands |> Seq.map _.Share)

                  let model = GenerativeModels.CasualtyProfile((fun _ -> bands), 0.6, curve)

                  let simulated =
                      priceWith
                          { Pricing.defaults with SimulateAll = true; Scenarios = Some 50_000 }
                          model
                          (unadjusted model)
                          layer

                  relative
                      1e-9
                      "exact"
                      (6e5 * Array.sum (numbers own))
                      (priceWith Pricing.defaults model (unadjusted model) layer).ExpectedLoss

                  absolute (4.0 * simulated.StandardError) "simulated" (6e5 * Array.sum (numbers own)) simulated.ExpectedLoss
          } ]
