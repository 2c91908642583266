/// Limited expected values from R's actuar, and prices of mixtures from quadrature.
module NonLife.Tests.LimitedValueTests

open System.Text.Json.Nodes
open Expecto
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Statistics
open NonLife.Tests.Cases

let private expected = referenceJson "mixtures/limited-values/expected.json"
let private tolerance (key: string) = number expected["tolerance"].[key]
let private close = relative (tolerance "relative")

let private survival label expected actual =
    absolute (max (tolerance "survival_abs") (tolerance "relative" * expected)) label expected actual

/// The file writes an infinite number as null or as text.
let private unbounded (node: JsonNode) =
    if isNull node then infinity else parse (string node)

let private checkPrices model (stated: JsonNode) =
    let terms =
        { Pricing.terms (numbers stated["deductible"]) with Limit = unbounded stated["limit"] }

    let price =
        (Pricing.price alone terms model [ Array.tail (numbers stated["x"]) ])[0]

    close "payment" (number stated["expected_payment_without_deductible"]) price.ExpectedPayment
    each close "relativity" (numbers stated["relativity"]) (price.Deductibles |> Seq.map _.Relativity.Value)
    each survival "survival" (numbers stated["survival"]) (price.Deductibles |> Seq.map _.ClaimProbability)

[<Tests>]
let tests =
    testList
        "reference: limited values"
        [ test "single experts" {
              let table = referenceTable "mixtures/limited-values/experts.csv"
              Expect.equal table.RowCount 60 "rows"

              for row in 0 .. table.RowCount - 1 do
                  let cell name = (table.GetTexts name)[row]
                  let kind = family (cell "family")

                  let loss, limit =
                      kind.Create [| for k in 1 .. kind.Parameters.Count -> parse (cell $"p{k}") |], parse (cell "limit")

                  close $"row {row + 1} LEV" (parse (cell "lev")) (Layers.limitedMean loss limit)
                  close $"row {row + 1} mean" (parse (cell "mean")) (Layers.mean loss)
                  survival $"row {row + 1} survival" (parse (cell "survival")) (exp (loss.LogSurvival limit))
          }

          for index, stated in Seq.indexed (expected["mixtures"].AsArray()) do
              let model = { mixture stated["model"] with BoxCox = power stated }

              test $"the prices of mixture {index + 1}" {
                  close "mean" (unbounded stated["mean_at_x1_0"]) (Layers.mean (Mixture.distribution model [| 0.0 |]))
                  Seq.iter (checkPrices model) (stated["prices"].AsArray())
              }

              test $"the likelihood and residuals of mixture {index + 1}" {
                  let sample, losses =
                      bounded "x1" "mixtures/limited-values/losses.csv", stated["losses_csv"]

                  let check, bounds =
                      absolute (tolerance "loglik_and_pit_abs"), Residuals.bounds alone sample model

                  check "loglik" (number losses["loglik"]) (Likelihood.logLikelihood sample model)

                  let table =
                      RangeTable(sample.Rows |> Array.map _.Value.Lower, sample.Rows |> Array.map _.Value.Upper, None, false)

                  check
                      "Jacobian"
                      (number losses["jacobian_term"])
                      (model.BoxCox |> Option.fold (fun _ power -> Array.sum (snd (table.Transformed power))) 0.0)

                  each check "lower" (numbers losses["pit_lower"]) (bounds |> Seq.map _.Lower)
                  each check "upper" (numbers losses["pit_upper"]) (bounds |> Seq.map _.Upper)
              } ]
