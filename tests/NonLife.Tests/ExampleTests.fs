module NonLife.Tests.ExampleTests

open System.IO
open Expecto
open NonLife.Examples
open NonLife.Laws

let private files =
    [ "claims.csv", SimulateClaims.claimsFile
      "portfolio.csv", SimulateCredit.portfolioFile
      "factors.csv", SimulateCredit.factorsFile
      "defaults.csv", SimulateCredit.defaultsFile
      "ratings.csv", SimulateRatings.ratingsFile
      "ledger.csv", SimulateTrade.ledgerFile
      "trade-claims.csv", SimulateTrade.claimsFile
      "lifetimes.csv", SimulateTrade.lifetimesFile
      "bonds.csv", SimulateTrade.bondsFile
      "panel.csv", SimulatePanel.panelFile
      "renewals.csv", SimulatePanel.renewalsFile
      "fire-losses.csv", SimulateCedents.fireFile
      "large-losses.csv", SimulateCedents.largeLossFile
      "liability-claims.csv", SimulateCedents.liabilityFile
      "triangle.csv", SimulateReserves.triangleFile
      "claim-histories.csv", SimulateReserves.historiesFile
      "motor.csv", SimulateMotor.motorFile ]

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

          test "the tariff example gives each region its own claims over its exposure, and their mean amount" {
              let policies =
                  [ 0, 1.0, 1.0, 300.0; 0, 3.0, 1.0, 500.0; 1, 1.0, 2.0, 200.0; 1, 1.0, 0.0, 0.0; 1, 2.0, 1.0, 700.0 ]

              each (relative 1e-8) "rates" [ 200.0; 200.0; 225.0; 225.0; 225.0 ] (TariffSteps.rates [ "north"; "south" ] policies)
          }

          test "the ECM steps climb towards the fit" {
              let steps, fitted = EcmSteps.run ()
              Expect.isAscending (steps @ [ fitted ]) "penalised log-likelihoods"
              absolute 0.01 "the last step" fitted (List.last steps)
          }

          test "the joint example expects the mean count of a row with the same exposure" {
              let claims =
                  List.collect (fun _ -> [ 0.0; 0.0; 0.0; 0.0; 1.0; 2.0; 2.0; 3.0 ]) [ 1..50 ]

              absolute 0.005 "mean" 1.0 (JointSteps.run claims (List.replicate 400 2.0)).Head
          }

          test "the surety and classic examples give their closed forms" {
              let (premium, capital), (assets, stressed) =
                  SuretySteps.bond (), SuretySteps.classics ()

              relative 1e-12 "premium" (0.15 * 0.1 * 0.2 * 0.8 * 1.3e6 / 0.64) premium
              Expect.isGreaterThan capital (0.1 * 208_000.0) "the default risk alone"
              absolute 0.005 "assets" 12.40 assets
              absolute 0.0005 "default rate" 0.128 stressed
          }

          test "the bundle example finds dependence, and charges for experience" {
              let fit, premiums = BundleSteps.run ()
              Expect.all fit.Model.Risks (fun risk -> risk.Trees[0].Tau > 0.1) "the first trees"
              Expect.isLessThan (Seq.min premiums) 1.0 "a discount"
              Expect.isGreaterThan (Seq.max premiums) 2.0 "a surcharge"
          }

          test "the treaty example's price moves from the prior's towards the truth" {
              let prior, calibrated, truth = TreatySteps.run ()
              Expect.isLessThan (abs (calibrated - truth)) (0.5 * abs (prior - truth)) "error"
          }

          test "the treaty example's premium is its prior loss and about a fifth of a deviation" {
              let price =
                  NonLife.Laws.TreatyBuilders.exactly
                      (SimulateCedents.fireModel 0.6)
                      (NonLife.Models.Reinsurance.ExcessLayer.create 1e6 4e6)

              relative 0.1 "load" (0.2 * price.StandardDeviation) (TreatySteps.premium () - price.ExpectedLoss)
          }

          test "the trade credit example finds the true chance of a claim" {
              let fitted, truth = TradeSteps.run ()
              absolute 0.012 "chance" truth fitted
          }

          test "the credit example's allocation and simulation agree with its exact shortfall" {
              let exact, parts, simulated = CreditSteps.run ()
              relative 1e-9 "allocated" exact.ExpectedShortfall (Seq.sum parts.Levels[0].ExpectedShortfall)

              withinErrors
                  "simulated"
                  exact.ExpectedShortfall
                  { Value = simulated.ExpectedShortfall; StandardError = simulated.ExpectedShortfallError }
          } ]
