module NonLife.Tests.DirectFitTests

open System
open System.Text.Json.Nodes
open Expecto
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Laws.TreatyBuilders
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Tests.BundleCases
open NonLife.Tests.TreatyCases

let private proxyOf (name: string) =
    Enum.Parse<Proxy>(name.Replace("_", ""), true)

let private priorOf (input: JsonNode) form =
    let deviation (key: string) =
        sqrt (number (input["prior_variance"][key]))

    if form = "trend" then
        FeaturePrior.Trend(deviation "a", deviation "b")
    else
        FeaturePrior.Scale(deviation "c")

let private observationsOf (input: JsonNode) (variances: float[]) =
    Array.zip3 (numbers input["o"]) (numbers input["observed"]) (numbers input["model_mean"])
    |> Array.mapi (fun k (year, y, mean) -> { Time = year - number input["o0"]; Value = y; Mean = mean; Variance = variances[k] })

let private matrix (node: JsonNode) =
    Array.ofList (List.map numbers (items node))

[<Tests>]
let tests =
    testList
        "direct calibration"
        [ for name in [ "toy-table-3"; "sparse-counts"; "no-claims" ] do
              test name {
                  let input, expected = case name

                  for fit in items expected["fits"] do
                      let annual =
                          observationsOf input (Array.map ((*) (number fit["f"])) (numbers input["model_mean"]))

                      let smoothing =
                          { raw with OfVariances = if string fit["pooled"] = "true" then 1.0 else 0.0 }

                      let run () =
                          DirectFit.proxy
                              (proxyOf (string fit["proxy"]))
                              smoothing
                              (priorOf input (string fit["form"]))
                              (if string fit["level"] = "period" then [| total annual |] else annual)

                      if isNull fit["refused"] then
                          checkPosterior 1e-8 $"""{fit["proxy"]} {fit["f"]} {fit["level"]} {fit["form"]}""" fit (run ())
                      else
                          Expect.stringContains (refusal run).Message "positive values only" "refusal"
              }

          test "the printed figures of Table 3" {
              let input, expected = case "toy-table-3"

              let annual =
                  observationsOf input (Array.map ((*) 1.08) (numbers input["model_mean"]))

              let trend =
                  (DirectFit.proxy Proxy.Lognormal { raw with OfVariances = 1.0 } (priorOf input "trend") annual).Mode

              Expect.equal
                  [ Math.Round(scale Proxy.Lognormal 1.0 [ total annual ], 2)
                    Math.Round(trend[0], 2)
                    Math.Round(trend[1], 3) ]
                  [ for key in [ "c"; "a"; "b" ] -> number (expected["printed"][key]) ]
                  "c, a and b"
          }

          test "sizes claim by claim" {
              let input, expected = case "claim-level"

              for name, forms in entries expected do
                  for form, own in entries forms do
                      checkPosterior
                          1e-8
                          $"{name} {form}"
                          own
                          (DirectFit.proxy
                              (proxyOf name)
                              raw
                              (priorOf input form)
                              (observationsOf input (numbers input["model_variance"])))
          }

          test "frequency and reporting lag together" {
              let input, expected = case "frequency-and-lag"
              let deviations = Array.map sqrt (numbers input["prior_variance"])

              for run, own in List.zip (items input["runs"]) (items expected) do
                  let half = if string run["age"] = "point" then 0.0 else 0.5

                  let years =
                      Array.map3
                          (fun year y mean -> { Reported = y; Occurring = mean; Youngest = -year - half; Oldest = half - year })
                          (numbers input["o"])
                          (numbers input["reported"])
                          (numbers input["model_incurred_mean"])

                  let pattern =
                      { MeanLag = number input["model_mean_lag"]
                        Shape = number run["shape"]
                        VarianceRatio = number run["f"] }

                  checkPosterior
                      1e-6
                      (run.ToJsonString())
                      own
                      (DirectFit.frequencyAndLag
                          pattern
                          deviations[0]
                          deviations[1]
                          years
                          (if string run["use_lags"] = "true" then numbers input["observed_lags"] else [||]))
          }

          test "the multivariate normal approach" {
              let input, expected = case "multivariate"
              let logged = Array.mapi (fun k value -> if k < 2 then log value else value)

              let prior =
                  { Mode = frozen [ 0.0; 0.0; 0.0 ]
                    Covariance = frozenRows (matrix input["prior_covariance"]) }

              for key, responses in
                  [ "identity_jacobian", correlationOf 3 [| 0.0; 0.0; 0.0 |]; "given_jacobian", matrix input["jacobian"] ] do
                  checkPosterior
                      1e-9
                      key
                      expected[key]
                      (DirectFit.multivariate
                          prior
                          (frozenRows responses)
                          (frozenRows (Array.map logged (matrix input["simulated"])))
                          (frozen (logged (numbers input["observed"]))))
          }

          test "both iterations on a linear model" {
              let input, expected = case "iteration"

              let response, precision, variances =
                  matrix input["response"], matrix input["noise_precision"], numbers input["prior_variance"]

              let residuals point =
                  Array.map2 (-) (numbers input["observed"]) (Curvature.apply response point)

              let prior = Posterior.independent [| 0.0; 0.0 |] (Array.map sqrt variances)

              let slopes responses point =
                  Posterior.normalSlopes (residuals point) precision responses

              let anchored =
                  Iteration.anchored prior [| 9.0; 9.0 |] 5 (fun _ current ->
                      let point = Immutable.view current.Mode
                      Posterior.update prior point (slopes response point))

              checkPosterior 1e-10 "anchored" expected["posterior"] anchored.Result

              each
                  (absolute 1e-10)
                  "its path"
                  (Array.concat (matrix expected["anchored_path"]).[..1])
                  (Array.concat anchored.Path)

              each
                  (absolute 1e-10)
                  "from any start"
                  (numbers (expected["posterior"]["mode"]))
                  (Posterior.update prior [| 3.0; -2.0 |] (slopes response [| 3.0; -2.0 |])).Mode

              let withIdentity point =
                  Immutable.view (Posterior.update prior point (slopes (correlationOf 2 [| 0.0 |]) point)).Mode

              each
                  (absolute 1e-10)
                  "without responses"
                  (numbers expected["anchored_limit_with_identity_jacobian"])
                  (List.fold (fun point _ -> withIdentity point) [| 0.0; 0.0 |] [ 1..60 ])

              let increments point _ shrink =
                  residuals point
                  |> Array.mapi (fun k y ->
                      scale
                          Proxy.Normal
                          (shrink * sqrt variances[k])
                          [ { Time = 0.0; Value = y; Mean = 0.0; Variance = 1.0 / precision[k][k] } ])

              each
                  (absolute 1e-10)
                  "the paper's"
                  (Array.concat (matrix expected["author_path"]))
                  (Array.concat (Iteration.paper [| 0.0; 0.0 |] [ [ 0; 1 ] ] 5 increments))
          }

          test "smoothed means lie on their line" {
              let rows wobble =
                  [ for k in 0..3 ->
                        { Time = float k
                          Value = 9.0
                          Mean = 5.0 * exp (0.1 * float k + wobble * [ 1.0; -1.0; -1.0; 1.0 ].[k])
                          Variance = 4.0 } ]

              let fit smoothing wobble =
                  (DirectFit.proxy Proxy.Normal smoothing (FeaturePrior.Trend(1.0, 1.0)) (rows wobble)).Mode

              each (absolute 1e-12) "mode" (fit raw 0.0) (fit { raw with OfMeans = 1.0 } 0.3)
          }

          test "a search that finds no mode says so, and gives the highest point that it reached" {
              // Lags of 0 are the likelier the smaller the scale is, without end.
              let rows, prior =
                  [ { Time = 0.0; Value = 0.0; Mean = 1.0; Variance = 1.0 } ], FeaturePrior.Scale 1e6

              let estimate = DirectFit.estimate Proxy.GammaScale raw prior rows
              Expect.isFalse estimate.Converged "converged"
              Expect.equal estimate.Warnings[0].Kind NonLife.WarningKind.NotConverged "the warning"
              Expect.isLessThan estimate.Posterior.Mode[0] -10.0 "the level"

              Expect.isTrue
                  (DirectFit.estimate Proxy.GammaScale raw (FeaturePrior.Scale 1.0) rows).Converged
                  "under a prior that bounds it"
          } ]
