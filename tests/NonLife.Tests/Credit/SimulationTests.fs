module NonLife.Tests.SimulationTests

open Expecto
open MathNet.Numerics.Statistics
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.CreditCases

let private stream = RandomStream.create 1

/// Sixty names on two factors and one without variance, and a pool.
let private book =
    portfolio
        [ 0.3; 1.5; 0.0 ]
        (obligor 2.0 6.0 [ 0.5; 0.2; 0.1 ]
         :: [ for i in 1..60 -> obligor (float i) (0.002 * float (i % 20 + 1)) [ 0.1 * float (i % 5); 0.2 * float (i % 3); 0.1 ] ])

let private exact = lazy (exactOn 1.0 book).Lattice

let private agrees (lattice: Lattice) deviation scenarios =
    withinErrors "mean" lattice.Mean (Scenarios.mean scenarios)
    withinErrors "deviation" deviation (Scenarios.deviation scenarios)

    for level in [ 0.9; 0.999 ] do
        let expected, simulated = Lattice.risk lattice level, Scenarios.risk scenarios level
        absolute (4.0 * simulated.ValueAtRisk.StandardError + lattice.Unit) "VaR" expected.ValueAtRisk simulated.ValueAtRisk.Value
        withinErrors "ES" expected.ExpectedShortfall simulated.ExpectedShortfall

let private quarters autocorrelation =
    { PeriodsPerHorizon = 4; Autocorrelation = autocorrelation }

[<Tests>]
let tests =
    testList
        "credit simulation"
        [ test "the Poisson model has the exact distribution" {
              agrees exact.Value (Moments.standardDeviation book) (Simulation.run alone stream DefaultModel.Poisson 100_000 book)
          }

          test "importance sampling has it too, with a far smaller error in the tail" {
              let target = (Lattice.risk exact.Value 0.999).ValueAtRisk
              let tilted = Simulation.tilted alone stream DefaultModel.Poisson target 20_001 book
              agrees exact.Value (Moments.standardDeviation book) tilted
              Expect.isLessThan (Scenarios.exceedance tilted target).StandardError (0.2 * sqrt (0.001 / 20_001.0)) "error"
          }

          for name, simulate in
              [ "plain", Simulation.run alone; "tilted", (fun stream model -> Simulation.tilted alone stream model 350.0) ] do
              test $"standard errors are the spread of repeated runs, {name}" {
                  let runs =
                      [ for run in 1..200 -> simulate (RandomStream.child stream run) DefaultModel.Poisson 4000 book ]

                  for figure in
                      [ Scenarios.mean
                        Scenarios.deviation
                        (fun run -> (Scenarios.risk run 0.98).ValueAtRisk)
                        fun run -> (Scenarios.risk run 0.98).ExpectedShortfall ] do
                      let figures = List.map figure runs

                      relative
                          0.25
                          "error"
                          ((figures |> List.map _.Value).StandardDeviation())
                          (figures |> List.averageBy _.StandardError)
              }

          for name, simulate in
              [ "plain", Simulation.run alone stream DefaultModel.Bernoulli
                "tilted", Simulation.tilted alone stream DefaultModel.Bernoulli 20.0 ] do
              test $"the Bernoulli model keeps each pd, however large, {name}" {
                  // Losses that are powers of 2 spell out who defaulted.
                  let chances = [ 0.01; 0.3; 0.9; 0.999; 1.0 ]

                  let scenarios =
                      simulate
                          50_000
                          (portfolio
                              [ 2.0 ]
                              (chances |> List.rev |> List.mapi (fun i chance -> obligor (pown 2.0 i) chance [ 0.9 ])))

                  Expect.isLessThanOrEqual (Seq.max scenarios.Losses) 31.0 "no obligor defaults twice"

                  for i, chance in List.indexed (List.rev chances) do
                      let defaulted =
                          Immutable.view scenarios.Losses |> Array.map (fun loss -> float (int loss >>> i &&& 1))

                      withinErrors "pd" chance (Scenarios.mean (Scenarios(defaulted, Immutable.view scenarios.Weights)))
              }

          test "paths without memory have the exact distribution of each length" {
              let paths =
                  Simulation.paths alone stream DefaultModel.Poisson (quarters 0.0) 6 50_000 book

              for periods in [ 1; 4; 6 ] do
                  let model = Portfolio.overPeriod (float periods / 4.0) book
                  agrees (exactOn 1.0 model).Lattice (Moments.standardDeviation model) paths[periods - 1]
          }

          test "autocorrelated paths keep a horizon's mean and variance, and widen beyond it" {
              let paths =
                  Simulation.paths alone stream DefaultModel.Poisson (quarters 0.5) 12 50_000 book

              withinErrors "mean" exact.Value.Mean (Scenarios.mean paths[3])
              withinErrors "deviation" (Moments.standardDeviation book) (Scenarios.deviation paths[3])

              let counting =
                  Seq.sum (Seq.map2 (fun loss intensity -> intensity * loss * loss) book.Losses book.Intensities)

              let pairs periods =
                  List.allPairs [ 1..periods ] [ 1..periods ] |> List.sumBy (fun (s, t) -> pown 0.5 (abs (s - t)))

              let systematic =
                  (pown (Moments.standardDeviation book) 2 - counting) * pairs 12 / pairs 4

              withinErrors "three horizons" (sqrt (3.0 * counting + systematic)) (Scenarios.deviation paths[11])
          }

          test "along a Bernoulli path an obligor defaults once" {
              let paths =
                  Simulation.paths
                      alone
                      stream
                      DefaultModel.Bernoulli
                      (quarters 0.0)
                      12
                      50_000
                      (portfolio [] [ obligor 1.0 0.3 [] ])

              withinErrors "three horizons" (1.0 - pown 0.7 3) (Scenarios.mean paths[11])
          }

          test "a factor's path has gamma margins and a geometric autocorrelation" {
              let paths =
                  Array.init 40_000 (fun index -> FactorPath.draw (RandomStream.child stream index) (quarters 0.5) 0.5 4)

              let at (t: int) =
                  paths |> Array.map (fun path -> path[t])

              let variance = FactorPath.periodVariance (quarters 0.5) 0.5
              let margin = Families.Gamma.Create [| 1.0 / variance; variance |]
              let levels = at 3 |> Array.map (margin.LogCdf >> exp)
              relative 1e-15 "m ξ σ²" (2.0 / 2.0625) variance

              Expect.isGreaterThan
                  (GoodnessOfFit.uniformity (Immutable.freeze levels) (Immutable.freeze (Array.create levels.Length 1.0)))
                      .AndersonDarling.PValue
                  0.001
                  "margin"

              each (absolute 0.025) "autocorrelation" [ 0.5; 0.25; 0.125 ] [ for t in 1..3 -> Correlation.Pearson(at 0, at t) ]
          }

          test "a scenario depends on its index alone" {
              let losses threads count =
                  List.ofSeq (Simulation.run (onThreads threads) stream DefaultModel.Bernoulli count book).Losses

              Expect.equal (List.take 1000 (losses 3 30_000)) (losses 1 1000) "losses"
          } ]
