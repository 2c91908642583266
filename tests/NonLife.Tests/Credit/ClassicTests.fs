module NonLife.Tests.ClassicTests

open Expecto
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.SuretyCases

let private fitOn link (columns: (string * float list) list) (outcomes: bool list) =
    let predictors =
        Predictors.create outcomes.Length [ for name, values in columns -> { Name = name; Values = frozen values } ]

    BinaryRegression.fit alone link predictors (frozen outcomes)

[<Tests>]
let tests =
    testList
        "classic credit laws"
        [ test "an uncertain recovery keeps its mean and deviation" {
              let matrix =
                  Transitions.create (frozen [ "B"; "D" ]) (frozen [ frozen [ 0.0; 1.0 ]; frozen [ 0.0; 1.0 ] ])

              let holding =
                  { Rating = 0
                    Values = frozen [ 100.0; 51.0 ]
                    Face = 100.0
                    RecoveryDeviation = 0.25
                    Loadings = frozen [] }

              let value =
                  CreditMetrics.simulate (onThreads 2) (RandomStream.create 1) 50_000 matrix (frozen [ holding ])

              withinErrors "mean loss" 0.0 (Scenarios.mean value.Losses)
              withinErrors "deviation" 25.0 (Scenarios.deviation value.Losses)
          }

          test "a bond at par is worth its face and a coupon" {
              relative 1e-12 "value" 106.0 (CreditMetrics.bondValue 100.0 6.0 (frozen (List.replicate 4 0.06)))
          }

          test "logit and probit recover their coefficients" {
              let draws k =
                  List.init 20_000 (RandomStream.uniform (RandomStream.create k))

              let sizes = draws 1 |> List.map ((*) 1e6)

              for link, chance in
                  [ BinaryLink.Logit, MathNet.Numerics.SpecialFunctions.Logistic; BinaryLink.Probit, StandardNormal.cdf ] do
                  let fit =
                      fitOn link [ "size", sizes ] (List.map2 (fun size u -> u < chance (-3.0 + 2e-6 * size)) sizes (draws 2))

                  for k, truth in List.indexed [ -3.0; 2e-6 ] do
                      withinErrors $"{link}" truth { Value = fit.Coefficients[k]; StandardError = fit.StandardErrors[k] }
          }

          test "separation by a combination, or by a base level, is named" {
              let draws k =
                  List.init 200 (RandomStream.normal (RandomStream.create k))

              let level k =
                  List.init 200 (fun row -> if row % 3 = k then 1.0 else 0.0)

              for link in [ BinaryLink.Logit; BinaryLink.Probit ] do
                  let message columns outcomes =
                      (refusal (fun () -> fitOn link columns outcomes)).Message

                  Expect.stringContains
                      (message [ "x", draws 1; "y", draws 2 ] (List.map2 (>) (draws 1) (draws 2)))
                      "from 'x', 'y'"
                      "combination"

                  let outcomes = draws 3 |> List.mapi (fun row z -> row % 3 > 0 && z > 0.0)

                  Expect.stringContains
                      (message [ "x", draws 1; "b", level 1; "c", level 2 ] outcomes)
                      "from 'b', 'c',"
                      "base level"
          } ]
