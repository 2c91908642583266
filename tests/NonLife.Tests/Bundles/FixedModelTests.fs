module NonLife.Tests.FixedModelTests

open System.Text.Json.Nodes
open Expecto
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Tests.BundleCases

[<Tests>]
let tests =
    testList
        "bundles with fixed parameters"
        [ test "the tiny panel: each row's likelihood, and the next period" {
              let expected = referenceJson "bundles/c-tiny-panel/expected.json"

              let model, panel, renewals = tinyCase ()

              let check (case: JsonNode) =
                  absolute (if number case["policy"] = 6.0 then 1e-7 else 1e-10)

              absolute 1e-7 "total" (number expected["loglik"]) (Bundle.logLikelihood alone model panel)

              for k, row in Seq.indexed (Bundle.rowLikelihoods alone model panel) do
                  let case = expected["rows"][k]
                  each (check case) $"row {k}" (numbers case["log_pmf_by_risk"]) row.ByRisk
                  check case $"joint of row {k}" (number case["log_joint_pmf"]) row.Joint

              let forecast = Forecast.next model (Some panel) renewals

              for k, case in List.indexed (items expected["next_period"]) do
                  for j, chances in List.indexed (items case["pmf_0_to_5_by_risk"]) do
                      each
                          (check case)
                          $"policy {k + 1}, risk {j}"
                          (numbers chances)
                          (Seq.take 6 (Forecast.probabilities (forecast k) j))

                  for counts, chance in entries case["joint_pmf"] do
                      check
                          case
                          $"policy {k + 1} at {counts}"
                          (number chance)
                          (Forecast.jointProbability (forecast k) (Array.map int (counts.Split ',')))
          }

          test "an amount that may be 0, beside a count" {
              let expected, table =
                  referenceJson "bundles/g-semicontinuous/expected.json", referenceTable "bundles/g-semicontinuous/panel.csv"

              let stored = expected["model"]
              let amount = stored["amount"]

              let margins =
                  [ margin
                        Margins.ZeroGamma
                        [ numbers amount["log_mean"]; [| log (number amount["shape"]) |]; numbers amount["logit_zero"] ]
                    countMargin stored["count"] ]

              let model =
                  bundle (List.zip margins (treesOf stored)) (correlationOf 2 [| number stored["rho"] |])

              let panel = panelOf table [ "amount", onX table; "count", onX table ]
              absolute 1e-10 "total" (number expected["loglik"]) (Bundle.logLikelihood alone model panel)

              for k, row in Seq.indexed (Bundle.rowLikelihoods alone model panel) do
                  each
                      (absolute 1e-10)
                      $"row {k}"
                      [ for key in [ "amount_cdf"; "amount_log_density_or_mass"; "count_log_pmf"; "log_joint" ] ->
                            number (expected["rows"].[k].[key]) ]
                      [ 1.0 - row.Cells[0].Above; yield! row.ByRisk; row.Joint ]
          } ]
