module NonLife.Tests.ClassicReferenceTests

open Expecto
open NonLife.Credit
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Tests.SuretyCases

let private matrixOf (inputs: System.Text.Json.Nodes.JsonNode) (rows: seq<float[]>) =
    TransitionMatrix([ for state in items inputs["states"] -> string state ], [ for row in rows -> Seq.ofArray row ])

let private rowsOf (matrix: seq<#seq<float>>) =
    frozen [ for row in matrix -> frozen row ]

[<Tests>]
let tests =
    testList
        "classic credit models"
        [ test "Merton" {
              let inputs, expected = suretyCase "merton"

              for firm, own in List.zip (items inputs["firms"]) (items expected["firms"]) do
                  let found =
                      Merton(field "debt" firm, field "r" firm, field "t" firm)
                          .FromEquity(field "equity" firm, field "equity_vol" firm)

                  [ "asset_value", found.Assets
                    "asset_volatility", found.AssetVolatility
                    "d2", found.DistanceToDefault
                    "pd", found.DefaultProbability
                    "debt_value", found.DebtValue
                    "kmv_distance_to_default", found.KmvDistance ]
                  |> figures (relative 1e-8) own

                  avoids (field "wrong_pd_as_printed" own) (field "pd" own) found.DefaultProbability
          }

          test "logit and probit scoring on the German credit data" {
              let inputs, expected = suretyCase "scoring"
              let table = realTable "surety-german-credit.csv"

              let fit link =
                  Scorecard.Fit(
                      table,
                      ScoringOptions(
                          Formula = "duration + amount + instalment_rate + age + checking",
                          Default = "bad",
                          Link = link,
                          GradeEdges = numbers inputs["grade_edges_closed_below"]
                      )
                  )

              for key, link in [ "logit", ScoreLink.Logit; "probit", ScoreLink.Probit ] do
                  let card, own = fit link, expected[key]

                  each (relative 1e-6) "coefficients" (numbers own["coefficients"]) [ for own in card.Coefficients -> own.Value ]

                  each
                      (relative 1e-6)
                      "errors"
                      (numbers own["se_from_expected_information"])
                      [ for own in card.Coefficients -> own.StandardError.Value ]

                  each (relative 1e-6) "chances" (numbers own["first_three_pd"]) (Seq.take 3 (card.Predict table))
                  figures (relative 1e-6) own [ "loglik", card.LogLikelihood; "accuracy_ratio", card.AccuracyRatio ]

              let card, own = fit ScoreLink.Logit, expected["master_scale_of_logit"]
              each (absolute 0.0) "counts" (numbers own["count"]) [ for grade in card.Grades -> float grade.Obligors ]
              each (absolute 0.0) "defaults" (numbers own["defaults"]) [ for grade in card.Grades -> float grade.Defaults ]
              figures (relative 1e-6) own [ "accuracy_ratio_of_grades", card.GradeAccuracyRatio ]

              for key, grades in
                  [ "mean_pd", card.Grades
                    "scaled_to_target", card.GradesFor(field "target_pd" inputs, ScaleAdjustment.Proportional)
                    "odds_shifted_to_target", card.GradesFor(field "target_pd" inputs) ] do
                  each (relative 1e-6) key (numbers own[key]) [ for grade in grades -> grade.Probability.Value ]
          }

          test "CreditPortfolioView, exactly and by simulation" {
              let inputs, expected = suretyCase "portfolio-view"

              let model =
                  PortfolioView(
                      items inputs["ar"]
                      |> List.mapi (fun k own ->
                          MacroVariable(
                              number own[0],
                              number own[1],
                              number own[2],
                              number inputs.["latest"].[k],
                              number inputs.["previous"].[k]
                          )),
                      [| for row in items inputs["macro_cov"] -> numbers row |],
                      [| MacroSector(field "intercept" inputs, numbers inputs["loadings"]) |],
                      [| [| pown (field "sector_sd" inputs) 2 |] |]
                  )

              let paths = Array.init 10_000 (fun scenario -> model.Simulate(3, scenario))

              for year, own in Seq.zip (Seq.map int (numbers inputs["horizons"])) (items expected["horizons"]) do
                  let found = (model.Forecast year)[0]

                  [ "index_mean", found.IndexMean
                    "index_sd", found.IndexDeviation
                    "median_pd", found.Quantile 0.5
                    "mean_pd", found.Mean
                    "pd_99", found.Quantile 0.99 ]
                  |> figures (relative 1e-8) own

                  let chances = paths |> Array.map (fun path -> path[year - 1][0])

                  figures
                      (absolute (0.04 * NonLife.Statistics.Empirical.deviation chances))
                      own
                      [ "mean_pd", Array.average chances ]

                  absolute
                      0.004
                      "beyond the 99% quantile"
                      0.01
                      (chances |> Array.averageBy (fun chance -> if chance > field "pd_99" own then 1.0 else 0.0))
          }

          test "Jarrow, Lando and Turnbull" {
              let inputs, expected = suretyCase "rating-migration"
              let matrix = matrixOf inputs (Seq.map numbers (items inputs["one_year"]))

              for key, method in
                  [ "log", GeneratorMethod.Logarithm; "diagonal", GeneratorMethod.Diagonal; "jlt", GeneratorMethod.SingleJump ] do
                  let rates = JarrowLandoTurnbull(matrix, method).Generator()
                  sameRows (absolute 1e-9) key expected.["generators"].[key] rates.Rows
                  absolute 1e-9 "error" (if key = "log" then 0.0 else field key expected["summed_absolute_error"]) rates.Error

              let model, premia = JarrowLandoTurnbull matrix, (numbers inputs["premia"])[..6]
              let neutral = model.Continuous(5.0, premia).DefaultProbabilities

              for key, found in
                  [ "pd_by_matrix_power", Array.ofSeq (matrix.Power 5).DefaultProbabilities
                    "pd_by_diagonal_generator", Array.ofSeq (model.Continuous 5.0).DefaultProbabilities
                    "risk_neutral_pd_by_diagonal_generator", Array.ofSeq neutral
                    "zero_coupon_price",
                    [| for own in neutral ->
                           JarrowLandoTurnbull.Price(field "discount_factor" inputs, field "recovery" inputs, own) |] ] do
                  each (absolute 1e-9) key (numbers expected[key]) found

              let logarithm = JarrowLandoTurnbull(matrix, GeneratorMethod.Logarithm).Generator()
              each (absolute 1e-6) "published" (numbers expected.["published"].["log_first_row"]) logarithm.Rows[0]
              figures (absolute 1e-6) expected["published"] [ "summed_absolute_error_diagonal", model.Generator().Error ]

              let implied =
                  [ for price in numbers expected["zero_coupon_price"] -> JarrowLandoTurnbull.ImpliedProbability(0.85, 0.4, price) ]

              each (relative 1e-7) "premia from prices" premia (model.ContinuousPremia(5.0, implied))

              Expect.stringContains
                  (refusal (fun () -> model.DiscretePremia [ Seq.ofList implied ])).Message
                  "'AAA' never defaults"
                  "discrete"
          }

          test "CreditMetrics" {
              let inputs, expected = suretyCase "creditmetrics"

              let staying k =
                  Array.init 8 (fun j -> if j = k then 1.0 else 0.0)

              let model =
                  CreditMetrics(
                      matrixOf
                          inputs
                          (List.init 8 staying |> List.updateAt 2 (numbers inputs["a"]) |> List.updateAt 4 (numbers inputs["bb"]))
                  )

              let correlation = field "asset_correlation" inputs
              each (absolute 1e-8) "BB" (numbers expected["thresholds_bb"]) (model.Thresholds "BB")
              each (absolute 1e-8) "A" (numbers expected["thresholds_a"]) (model.Thresholds "A")
              each (absolute 0.005) "published" (numbers expected["published_thresholds_bb"]) (model.Thresholds "BB")
              sameRows (absolute 1e-8) "joint" expected["joint_bb_by_a"] (rowsOf (model.JointMigration("BB", "A", correlation)))
              figures (absolute 1e-8) expected [ "default_correlation", model.DefaultCorrelation("BB", "A", correlation) ]

              // The values name both states, so the scenarios give the joint table again.
              let holding rating (step: float) =
                  Holding(rating, Array.init 8 (fun k -> step * float k), [| sqrt correlation |])

              let counts =
                  model.Simulate([ holding "BB" 8.0; holding "A" 1.0 ], ValueOptions(Scenarios = 400_000)).Values
                  |> Seq.countBy (round >> int)
                  |> Map

              for cell, chance in Seq.indexed (Seq.collect numbers (items expected["joint_bb_by_a"])) do
                  absolute
                      (4.0 * sqrt (4e5 * chance) + 2.0)
                      $"cell {cell}"
                      (4e5 * chance)
                      (float (defaultArg (counts.TryFind cell) 0))
          }

          test "Duffie and Singleton" {
              let inputs, expected = suretyCase "duffie-singleton"

              let cir (own: System.Text.Json.Nodes.JsonNode) =
                  CirProcess(field "x0" own, field "kappa" own, field "mean" own, field "sigma" own)

              let model =
                  DuffieSingleton(cir inputs["short_rate"], cir inputs["hazard"], field "loss_of_market_value" inputs)

              for k, own in Seq.indexed (Seq.map model.Price (numbers inputs["years"])) do
                  for key, found in
                      [ "risk_free", own.RiskFree; "survival", own.Survival; "risky", own.Risky; "spread", own.Spread ] do
                      relative 1e-9 key (number expected.[key].[k]) found
          }

          test "Vasicek and the Basel formula" {
              let inputs, expected = suretyCase "vasicek"
              let model, irb = Vasicek(field "pd" inputs, field "rho" inputs), inputs["irb"]

              each
                  (relative 1e-9)
                  "quantiles"
                  (numbers expected["default_rate_quantiles"])
                  (Seq.map model.Quantile (numbers inputs["levels"]))

              avoids
                  (field "wrong_999_as_printed" expected)
                  (number expected.["default_rate_quantiles"].[2])
                  (model.Quantile 0.999)

              let weights =
                  rowsOf
                      [ for turnover in numbers irb["turnover_millions"] ->
                            [ for chance in numbers irb["pd"] ->
                                  Vasicek.Basel(chance, field "lgd" irb, field "maturity" irb, turnover).RiskWeight ] ]

              sameRows (relative 1e-9) "weights" expected["risk_weights"] weights
              sameRows (absolute 1e-4) "published" expected["published_risk_weights"] weights
          } ]
