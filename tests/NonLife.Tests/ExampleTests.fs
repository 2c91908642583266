module NonLife.Tests.ExampleTests

open System.IO
open Expecto
open NonLife.Examples

let private files =
    [ "claims.csv", SimulateClaims.claimsFile
      "portfolio.csv", SimulateCredit.portfolioFile
      "factors.csv", SimulateCredit.factorsFile
      "defaults.csv", SimulateCredit.defaultsFile ]

[<Tests>]
let tests =
    testList
        "F# examples"
        [ for name, simulate in files do
              test $"the example {name} is what the library simulates" {
                  let simulated = simulate ()

                  if File.ReadAllText $"docs/examples/{name}" <> simulated then
                      File.WriteAllText($"artifacts/{name}", simulated)
                      failtest $"They differ. If that is meant, copy artifacts/{name} to docs/examples."
              }

          test "the ECM steps climb towards the fit" {
              let steps, fitted = EcmSteps.run ()
              Expect.isAscending (steps @ [ fitted ]) "penalised log-likelihoods"
              absolute 0.01 "the last step" fitted (List.last steps)
          }

          test "the credit example's allocation and simulation agree with its exact shortfall" {
              let exact, parts, simulated = CreditSteps.run ()
              relative 1e-9 "allocated" exact.ExpectedShortfall (Seq.sum parts.Levels[0].ExpectedShortfall)
              withinErrors "simulated" exact.ExpectedShortfall simulated.ExpectedShortfall
          } ]
