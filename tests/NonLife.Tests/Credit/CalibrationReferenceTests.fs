/// Estimates, repairs and factorisations against 50-digit arithmetic, and the tables of Giacomelli's thesis.
module NonLife.Tests.CalibrationReferenceTests

open System.Text.Json.Nodes
open Expecto
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Tests.CreditCases

let private close = each (absolute 1e-10)
let private stream = RandomStream.create 1

let private optionsOf (stated: JsonNode) =
    { Estimator = if string stated["estimator"] = "linear" then Estimator.Linear else Estimator.Exponential
      PeriodsPerHorizon = int (number stated["m"])
      Autocorrelated = stated["autocorrelated"].GetValue<bool>()
      RemoveCountingNoise = stated["remove_counting_noise"].GetValue<bool>() }

let private tables = expectedOf "thesis-tables"

let private matrixTable name =
    let table = input "thesis-tables" name
    Immutable.freezeRows [| for cluster in Seq.tail table.ColumnNames -> column table cluster |]

let private modelTable name =
    let table = input "thesis-tables" $"{name}-weights"
    weighted (factorsOf (input "thesis-tables" $"{name}-factors")) (Array.create table.RowCount 1.0) (column table "q") table

let private pairs (model: Portfolio) entry =
    [ for h in 0 .. model.Losses.Length - 1 do
          for g in 0 .. model.Losses.Length - 1 -> entry h g ]

[<Tests>]
let tests =
    testList
        "reference: credit calibration"
        [ for case in [ "quarterly"; "sp-yearly"; "us-chargeoffs" ] do
              let expected = expectedOf case

              for index, stated in Seq.indexed (expected["estimates"].AsArray()) do
                  test $"{case}, estimate {index + 1}" {
                      let block = int (number stated["compound_first"])

                      let estimate =
                          Estimation.estimate (optionsOf stated) (DefaultSeries.compound block (seriesOf case))

                      close "A" (flat (matrixOf stated["A"])) (flat estimate.Covariance)

                      if block = 1 then
                          close "q" (numbers expected[$"""q_{stated["estimator"]}"""]) estimate.Intensities
                  }

              test $"{case}, repaired and factorised" {
                  let stated = expected["factorisation"]

                  let result =
                      Calibration.run alone { Calibration.defaults 1 with Estimation = optionsOf stated["of"] } (seriesOf case)

                  let eigenvalues, _ =
                      SymmetricMatrix.eigen (Immutable.viewRows result.Dependence.Covariance)

                  close "least eigenvalue" [ number stated["least_eigenvalue"] ] [ Array.last eigenvalues ]
                  close "repaired" (flat (matrixOf stated["nearest_psd"])) (flat result.Repaired)
                  Expect.equal (float result.Factorisation.Variances.Length) (number stated["factors"]) "factors that explain 95%"

                  Expect.isLessThanOrEqual
                      result.Factorisation.RelativeError
                      (1.01 * number stated["relative_error"] + 1e-6)
                      "error"

                  close
                      "the model's own A"
                      (flat result.Factorisation.Fitted)
                      (pairs result.Model (Moments.dependence result.Model))
              }

          test "Table 4.4, quarterly: the best fit with each number of factors" {
              for count, error in entries tables["table_4_4_quarterly"].["best_relative_error"] do
                  let fit =
                      Factorisation.fit alone stream (FactorCount.Exactly(int count)) (matrixTable "table-4-4-quarterly")

                  Expect.isLessThanOrEqual fit.RelativeError (1.01 * number error) $"{count} factors"
                  close "eigenvalues" (numbers tables["table_4_4_quarterly"].["eigenvalues"]) fit.Eigenvalues
          }

          test "Table 4.4, yearly: both repairs" {
              let stated, matrix = tables["table_4_4_yearly"], matrixTable "table-4-4-yearly"
              close "eigenvalues" (numbers stated["eigenvalues"]) (fst (SymmetricMatrix.eigen (Immutable.viewRows matrix)))

              for key, method in [ "nearest_psd", Repair.Clip; "nearest_psd_same_variances", Repair.KeepVariances ] do
                  close key (flat (matrixOf stated[key])) (flat (Factorisation.repair alone method matrix))
          }

          test "Table 4.8: its matrix, and its rule of scale" {
              let stated, model = tables["table_4_8"], modelTable "table-4-8"
              let matrix = SymmetricMatrix.init 6 (Moments.dependence model)

              let columns =
                  [| for factor, weights in Seq.zip model.Factors model.Weights ->
                         [| for weight in weights -> weight * sqrt factor.Variance |] |]

              let loadings, variances = Factorisation.split 6 columns
              close "A" (flat (matrixOf stated["A"])) (Array.concat matrix)

              close
                  "error"
                  [ number stated["relative_error_against_table_4_4"] ]
                  [ SymmetricMatrix.relativeError (Immutable.viewRows (matrixTable "table-4-4-quarterly")) matrix ]

              close "weights" (flat (matrixOf stated["after_scale_rule"].["weights"])) (Array.concat loadings)
              close "variances" (numbers stated["after_scale_rule"].["variances"]) variances
          }

          test "Table 5.1: (4.13), (4.16), (4.18) and (4.36)" {
              let stated, model = tables["table_5_1"], modelTable "table-5-1"
              close "A" (flat (matrixOf stated["A"])) (pairs model (Moments.dependence model))
              close "(4.16)" (numbers stated["default_probability_4_16"]) (Moments.defaultProbabilities model)
              close "(4.18)" (numbers stated["intensity_4_18"]) (Moments.matchingIntensities model)

              close
                  "(4.36)"
                  (flat (matrixOf stated["log_of_constant_4_36"]))
                  (pairs model (fun h g -> Moments.logSurvival model [ h; g ]))
          } ]
