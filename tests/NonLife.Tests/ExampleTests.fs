module NonLife.Tests.ExampleTests

open System.IO
open Expecto
open NonLife.Examples

[<Tests>]
let tests =
    testList
        "F# examples"
        [ test "the example claims are those that the library simulates" {
              let simulated = Simulate.claimsFile ()

              if File.ReadAllText "docs/examples/claims.csv" <> simulated then
                  File.WriteAllText("artifacts/claims.csv", simulated)
                  failtest "They differ. If that is meant, copy artifacts/claims.csv to docs/examples."
          }

          test "the ECM steps climb towards the fit" {
              let steps, fitted = EcmSteps.run ()
              Expect.isAscending (steps @ [ fitted ]) "penalised log-likelihoods"
              absolute 0.01 "the last step" fitted (List.last steps)
          } ]
