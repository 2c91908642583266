module NonLife.Tests.BundleRecoveryTests

open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private tree family rotation value =
    PairCopula.create family rotation [ value ]

let private poisson = margin Margins.Poisson [ [ 0.0; 0.4 ] ]

let private withOwnMargins (model: Bundle) =
    { Estimation.defaults model.Risks.Length with
        Margins = frozen [ for risk in model.Risks -> [| risk.Margin.Family |] ] }

let private parametersOf (model: Bundle) =
    [ for risk in model.Risks do
          for part in risk.Margin.Coefficients do
              yield! part

          for tree in risk.Trees do
              yield! tree.Parameters
      yield! upperOf model.Correlation ]

let private errorsOf (errors: BundleErrors) =
    [ for risk in errors.OfRisks do
          yield! flatErrors risk.Coefficients
          yield! flatErrors risk.Parameters
      yield! List.map Option.get (upperOf errors.OfCorrelation) ]

let private recover policies periods options (truth: Bundle) =
    let fit =
        Estimation.fit cores options (simulated 1 truth (design 2 policies periods))

    let names (model: Bundle) =
        [ for risk in model.Risks -> List.map string (List.ofSeq risk.Trees) ]

    Expect.equal (names fit.Model) (names truth) "families"
    Expect.isTrue fit.Converged "converged"

    for expected, actual, error in List.zip3 (parametersOf truth) (parametersOf fit.Model) (errorsOf fit.Errors) do
        absolute (4.0 * error) "parameter" expected actual
        Expect.isLessThan error (0.3 * max 1.0 (abs expected)) "error"

let private pair =
    bundle [ poisson, [ tree Copulas.Gumbel 180 1.8 ]; poisson, [ tree Copulas.Frank 0 -3.0 ] ] (correlationOf 2 [| 0.4 |])

[<Tests>]
let tests =
    testList
        "recovery of bundles"
        [ test "counts and both kinds of amount, with negative dependence" {
              let truth =
                  bundle
                      [ margin Margins.NegativeBinomial [ [ 1.0; 0.4 ]; [ 0.7 ] ],
                        [ tree Copulas.Gumbel 90 1.8; tree Copulas.Frank 0 3.0 ]
                        margin Margins.ZeroGamma [ [ 7.0; 0.3 ]; [ 0.3 ]; [ -0.8 ] ], [ tree Copulas.Gumbel 0 1.7 ]
                        margin Margins.Gamma [ [ 2.0; -0.2 ]; [ 1.0 ] ], [ tree Copulas.Gaussian 0 -0.5 ] ]
                      (correlationOf 3 [| 0.5; -0.3; 0.2 |])

              recover 1000 4 (withOwnMargins truth) truth
          }

          test "ten risks" {
              let truth =
                  bundle
                      (List.replicate 10 (poisson, [ tree Copulas.Frank 0 4.0 ]))
                      (SymmetricMatrix.init 10 (fun i j -> pown 0.6 (i - j)))

              recover 800 2 { withOwnMargins truth with Copulas = PairSelection.choices [ Copulas.Frank ] } truth
          }

          test "Student's copula, on request" {
              let truth =
                  bundle
                      [ margin Margins.Gamma [ [ 2.0; -0.2 ]; [ 1.0 ] ], [ PairCopula.create Copulas.Student 0 [ 0.5; 3.0 ] ] ]
                      [ [ 1.0 ] ]

              recover 1500 2 { withOwnMargins truth with Copulas = PairSelection.choices Copulas.BuiltIn } truth
          }

          test "the bootstrap's errors agree with the sandwich's" {
              let panel = simulated 1 pair (design 2 500 3)
              let fit = Estimation.fit cores (withOwnMargins pair) panel
              let bootstrap = Bootstrap.errors cores (RandomStream.create 1) 150 fit panel
              Expect.equal bootstrap.Replicates 150 "refits"

              // 150 refits measure a deviation to 6%, and 500 policies a sandwich to about 5%.
              each (relative 0.3) "errors" (errorsOf fit.Errors) (errorsOf bootstrap.Errors)
          }

          test "a copula that fails is set aside, and the selection goes on" {
              let broken =
                  { new IPairCopulaFamily with
                      member _.Name = "broken"
                      member _.Parameters = [| CopulaParameter("theta", 0.0, 1.0) |]
                      member _.IsRotated = false
                      member _.Start(_) = [| 0.5 |]

                      member _.Create(_) =
                          { new IPairCopula with
                              member _.Tau = nan

                              member _.Orthants(_, _) =
                                  { LowLow = nan; LowHigh = nan; HighLow = nan; HighHigh = nan }

                              member _.Conditional(_, v) = v
                              member _.LogDensity(_, _) = nan } }

              let fit =
                  Estimation.fit
                      cores
                      { withOwnMargins pair with Copulas = PairSelection.choices [ broken; Copulas.Frank ] }
                      (simulated 1 pair (design 2 300 2))

              Expect.all fit.Model.Risks (fun risk -> risk.Trees[0].Family.Name = "frank") "chosen"

              Expect.exists
                  fit.Warnings
                  (fun warning ->
                      warning.Kind = WarningKind.Undefined && warning.Message.StartsWith "In tree 1 of 'y2', the copula 'broken'")
                  "warning"
          }

          test "the spatial fit" {
              let keys, predictors = design 2 900 10

              let place (key: PolicyPeriod) =
                  RandomStream.uniform (RandomStream.child (RandomStream.create 3) key.Policy)

              let locations =
                  frozen [ for key in keys -> { X = 100.0 * place key 0; Y = 100.0 * place key 1 } ]

              let model =
                  bundle (List.replicate 3 (poisson, [ tree Copulas.Gumbel 180 1.4 ])) (correlationOf 3 [| 0.0; 0.0; 0.0 |])

              let truth =
                  [ for field, policy, range in [ 1.0, 0.8, 4.0; 1.5, 1.0, 2.0; 0.8, -0.6, 6.0 ] ->
                        { FieldLoading = field; PolicyLoading = policy; Range = range } ]

              let panel =
                  Spatial.simulate
                      cores
                      (RandomStream.create 1)
                      (frozen truth)
                      model
                      (simulated 1 model (keys, predictors))
                      locations

              let fit =
                  Spatial.fit cores None (Estimation.refit cores model panel).Value panel locations

              Expect.isEmpty fit.Warnings "warnings"

              for expected, actual in Seq.zip truth fit.Risks do
                  absolute 0.1 "the field's share" expected.SpatialShare actual.SpatialShare

                  absolute
                      0.06
                      "the policy's effect"
                      (expected.PolicyLoading / expected.Scale)
                      (actual.PolicyLoading / actual.Scale)

                  relative 0.3 "range" expected.Range actual.Range
          } ]
