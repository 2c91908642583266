module NonLife.Tests.LossTests

open Expecto
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.CreditCases

[<Tests>]
let tests =
    testList
        "credit loss laws"
        [ test "a stress at a level holds the factor at its quantile" {
              relative
                  1e-12
                  "exponential"
                  (log 100.0)
                  (Portfolio.heldValue (portfolio [ 1.0 ] [ obligor 1.0 0.1 [ 1.0 ] ]) (Stress.AtLevel("F0", 0.99)))
          }

          test "the distribution and contributions are bit-identical on any number of threads" {
              let on threads =
                  let execution = onThreads threads

                  let distribution =
                      LossDistribution.compute
                          execution
                          (Banding.create execution Rounding.Nearest 1e5 (portfolioOf "benchmark-100k"))

                  List.ofSeq distribution.Lattice.Probabilities,
                  List.ofSeq (Contributions.ofObligors execution [ 0.99 ] distribution).Levels[0].ValueAtRisk

              Expect.isTrue (on 3 = on 1) "equal"
          } ]
