module NonLife.Tests.RegressionTests

open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private reference = referenceJson "bundles/d-margins/expected.json"

[<Tests>]
let tests =
    testList
        "regression"
        [ for expected in items reference["fits"] do
              test $"""the fund's {expected["response"]} under {expected["margin"]}""" {
                  let table = realTable "lgpif-panel.csv"

                  let predictors, response =
                      fundPredictors table, read table (string expected["response"])

                  let candidate =
                      (Regression.select
                          alone
                          MarginCriterion.Bic
                          [ marginFamily (string expected["margin"]) ]
                          predictors
                          response)
                          .Candidates[0]

                  let fit = candidate.Fit
                  Expect.isTrue fit.Converged "converged"

                  relative
                      1e-11
                      "the scalar likelihood"
                      fit.LogLikelihood
                      (Margin.logLikelihood fit.Margin predictors response.Values)

                  if expected["well_identified"].GetValue<bool>() then
                      let policies = frozen (Seq.map int (table.GetNumbers "policy"))
                      absolute 1e-5 "log-likelihood" (number expected["loglik"]) fit.LogLikelihood

                      each
                          (absolute 1e-4)
                          "estimates"
                          (List.map (snd >> number) (entries expected["estimates"]))
                          (Seq.collect id fit.Margin.Coefficients)

                      each (relative 1e-3) "errors" (numbers expected["se"]) (flatErrors fit.StandardErrors)

                      each
                          (relative 1e-3)
                          "by policy"
                          (numbers expected["se_by_policy"])
                          (flatErrors (Regression.clusteredErrors alone fit.Margin predictors response policies))

                      each
                          (absolute 0.01)
                          "fitted"
                          (numbers expected["fitted_0_to_5_and_more"])
                          (candidate.Frequencies |> Seq.map _.Fitted)

                      each
                          (absolute 0.0)
                          "observed"
                          (numbers (reference["observed_0_to_5_and_more"][response.Name]))
                          (candidate.Frequencies |> Seq.map _.Observed)

                      Expect.isEmpty fit.Warnings "warnings"
                  else
                      Expect.isGreaterThan fit.LogLikelihood (number expected["loglik"] - 0.01) "log-likelihood"
              }

          for truth in
              [ margin Margins.ZeroOneInflatedNegativeBinomial [ [ 1.2; 0.4 ]; [ 1.0 ]; [ -0.5 ]; [ -1.0 ] ]
                margin Margins.Gamma [ [ 8.0; 0.4 ]; [ 0.7 ] ]
                margin Margins.ZeroGamma [ [ 8.0; -0.4 ]; [ -0.7 ]; [ 0.5 ] ] ] do
              test $"{truth.Family.Name} is recovered from 25,000 rows" {
                  let predictors, response = drawn 3 25_000 truth
                  let fit = Regression.fit cores truth.Family predictors response

                  for expected, actual, error in
                      Seq.zip3
                          (Seq.collect id truth.Coefficients)
                          (Seq.collect id fit.Margin.Coefficients)
                          (flatErrors fit.StandardErrors) do
                      absolute (4.0 * error) "coefficient" expected actual
                      Expect.isLessThan error 0.1 "error"
              }

          test "exposure is an offset" {
              let exposed =
                  Predictors.create 4 [] |> Predictors.withExposure [ 0.5; 1.0; 2.0; 4.5 ]

              let fit =
                  Regression.fit alone Margins.Poisson exposed (covariate "y" [ 0.0; 3.0; 1.0; 2.0 ])

              absolute 1e-9 "rate" (log 0.75) (fit.Margin.Coefficients[0][0])
          }

          test "a limit, and a group without claims, are named and have no error" {
              let group = covariate "group" [ for k in 0..39 -> float (k % 2) ]

              let fit =
                  Regression.fit
                      alone
                      Margins.ZeroInflatedNegativeBinomial
                      (Predictors.create 40 [ group ])
                      (covariate "y" [ for k in 0..39 -> float ((1 - k % 2) * (1 + k % 4 / 2)) ])

              Expect.equal
                  (kinds fit.Warnings)
                  [ WarningKind.Separation; WarningKind.BoundaryEstimate; WarningKind.BoundaryEstimate ]
                  "kinds"

              Expect.stringContains fit.Warnings[0].Message "'group'" "the covariate"
              Expect.all (Seq.collect id fit.StandardErrors) Option.isNone "errors"
          }

          test "a family that fails is set aside, and chi-square picks the family of the data" {
              let broken =
                  { new IMarginFamily with
                      member _.Name = "broken"
                      member _.Support = Support.Counts
                      member _.Parts = [| MarginPart.Mean |]
                      member _.Create(_) = failwith "It has no distribution." }

              let predictors, response =
                  drawn 5 3000 (margin Margins.OneInflatedPoisson [ [ 0.5; 0.3 ]; [ -1.0 ] ])

              let selection =
                  Regression.select
                      alone
                      MarginCriterion.ChiSquare
                      [ broken; Margins.Poisson; Margins.ZeroInflatedPoisson; Margins.OneInflatedPoisson ]
                      predictors
                      response

              Expect.equal selection.Candidates[0].Fit.Margin.Family.Name "oip" "chosen"
              Expect.stringContains (Seq.exactlyOne selection.Warnings).Message "'broken' of 'y1' was set aside" "warning"
          } ]
