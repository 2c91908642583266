module NonLife.Tests.RandomLgdTests

open Expecto
open MathNet.Numerics.Distributions
open NonLife
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics

/// Rows of an exposure, a mean loss given default, its deviation and an intensity, half on one factor.
let private bookOf (rows: (float * float * float * float) list) =
    portfolio [ 0.5 ] [ for exposure, mean, _, intensity in rows -> obligor (exposure * mean) intensity [ 0.5 ] ]
    |> Portfolio.withRandomLgd
        (frozen [ for _, mean, _, _ in rows -> mean ])
        (frozen [ for _, _, deviation, _ in rows -> deviation ])

let private giant deviation =
    bookOf ((1e10, 0.5, deviation, 1e-4) :: List.replicate 20 (200.0, 0.5, 0.1, 0.02))

[<Tests>]
let tests =
    testList
        "random loss given default"
        [ test "a default's units have the beta's distribution function, whatever its shape" {
              for mean, deviation in [ 0.45, 0.2; 0.5, 0.45; 0.03, 0.1; 0.98, 0.05; 0.3, 0.004 ] do
                  let loss, size =
                      BetaLgd(mean, deviation).OnGrid 20_000.0, mean * (1.0 - mean) / (deviation * deviation) - 1.0

                  for share in [ 0.1; 0.296; 0.305; 0.9 ] do
                      let above =
                          loss.OfUnits
                          |> Seq.indexed
                          |> Seq.filter (fun (k, _) -> loss.FirstUnit + k > int (20_000.0 * share))
                          |> Seq.sumBy snd

                      let exact =
                          1.0 - Beta.CDF(mean * size, (1.0 - mean) * size, (floor (20_000.0 * share) + 0.5) / 20_000.0)

                      absolute 2e-6 $"above {share} for {mean}, {deviation}" exact above
          }

          test "rows that share a bucket get the figures that they get alone" {
              let exposures = [ for k in 0..299 -> 1000.0 + 0.37 * float k ]

              // A difference in the last digits of the deviation gives each row a bucket of its own.
              let figures (step: float) =
                  let book =
                      bookOf [ for k, exposure in List.indexed exposures -> exposure, 0.4, 0.25 + step * float k, 0.004 ]

                  let exact = exactOn 10.0 book
                  book.Buckets.Length, (Contributions.ofObligors alone [ 0.999 ] exact).Levels[0].ExpectedShortfall

              let (few, shared), (many, apart) = figures 0.0, figures 1e-14
              Expect.isLessThan (20 * few) many "buckets"
              each (relative 2e-4) "contribution" apart shared
          }

          test "the distribution and the contributions are the same on any number of threads" {
              let book =
                  bookOf [ for k in 1..3000 -> float (50 + k), 0.2 + 0.1 * float (k % 5), 0.2, 0.01 ]

              let figures threads =
                  let exact =
                      LossDistribution.compute (onThreads threads) (Banding.create (onThreads threads) Rounding.Nearest 50.0 book)

                  Seq.append
                      exact.Lattice.Probabilities
                      (Contributions.ofObligors (onThreads threads) [ 0.99 ] exact).Levels[0].ExpectedShortfall

              Expect.sequenceEqual (figures 3) (figures 1) "figures"
          }

          test "simulations of names and of a large pool agree with the exact figures" {
              for book in
                  [ bookOf [ for k in 1..40 -> 100.0 * float k, 0.4, 0.4, 0.05 ]
                    Portfolio.stressed [ Stress.AtValue("F0", 1.0) ] (bookOf [ 50.0, 0.3, 0.4, 1100.0 ]) ] do
                  let exact, stream =
                      Lattice.risk (exactOn 1.0 book).Lattice 0.99, RandomStream.create 1

                  for scenarios in
                      [ Simulation.run alone stream DefaultModel.Poisson 30_000 book
                        Simulation.tilted alone stream DefaultModel.Poisson exact.ValueAtRisk 30_000 book ] do
                      withinErrors "deviation" (Moments.standardDeviation book) (Scenarios.deviation scenarios)
                      withinErrors "shortfall" exact.ExpectedShortfall (Scenarios.risk scenarios 0.99).ExpectedShortfall
          }

          test "a name that defaults once loses a beta share" {
              let scenarios =
                  Simulation.run
                      alone
                      (RandomStream.create 1)
                      DefaultModel.Bernoulli
                      40_000
                      (bookOf [ 100.0, 0.5, sqrt (1.0 / 12.0), 0.5 ])

              withinErrors "the uniform's quantile" 80.0 (Scenarios.risk scenarios 0.9).ValueAtRisk
          }

          test "a value at risk of 0 is doubted only where rounding made it" {
              let warned book level =
                  kinds (LossDistribution.warnings [ level ] (LossDistribution.automatic alone Rounding.Nearest [ level ] book))

              let fixedLosses =
                  portfolio [] (obligor 1e10 1e-4 [] :: List.replicate 20 (obligor 100.0 0.02 []))

              Expect.equal (warned fixedLosses 0.99, warned fixedLosses 0.6) ([ WarningKind.Imprecise ], []) "kinds"
          }

          test "a value at risk that a random giant makes is not doubted for the rounding of small names" {
              Expect.isEmpty (LossDistribution.warnings [ 0.99994 ] (exactOn 1e6 (giant 0.2))) "warnings"
          }

          test "a close-up gives the small names' value at risk, and declines where a giant's loss can be small" {
              let closeUp book =
                  CloseUp.tryAt alone Rounding.Nearest (LossDistribution.automatic alone Rounding.Nearest [ 0.99 ] book) 0.99

              let near, book = (closeUp (giant 0.1)).Value, giant 0.1

              // To the small names, the giant is one whose loss is beyond them all.
              let exact =
                  exactOn 1.0 (bookOf ((20_000.0, 1.0, 0.0, 1e-4) :: List.replicate 20 (200.0, 0.5, 0.1, 0.02)))

              let risk = Lattice.risk exact.Lattice 0.99
              absolute 1.0 "value at risk" risk.ValueAtRisk near.Risk.ValueAtRisk

              absolute
                  1.0
                  "shortfall"
                  (risk.ExpectedShortfall + (Moments.expectedLoss book - exact.Lattice.Mean) / 0.01)
                  near.Risk.ExpectedShortfall

              relative 1e-9 "contributions" near.Risk.ExpectedShortfall (Seq.sum (near.Contributions alone).ExpectedShortfall)
              Expect.isNone (closeUp (giant 0.49)) "U-shaped"
          } ]
