module NonLife.Tests.ValidationTests

open Expecto
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.BundleCases

[<Tests>]
let tests =
    testList
        "validation"
        [ test "the scores of a small forecast, within and beyond it" {
              let scores outcome =
                  let own = Scoring.counts (frozen [ 0.5; 0.3; 0.2 ]) outcome
                  [ own.RankedProbability; own.Quadratic; own.Spherical ]

              each (absolute 1e-15) "within" [ 0.29; -0.22; -0.3 / sqrt 0.38 ] (scores 1)
              each (absolute 1e-15) "beyond" [ 3.89; 0.38; 0.0 ] (scores 5)
          }

          test "both transforms are even for the true forecast, and reject another" {
              let outcomes =
                  [ for count, times in [ 0, 500; 1, 300; 2, 200 ] do
                        yield! List.replicate times count ]

              let checks chances =
                  let cells = frozen (List.map (Scoring.cell (frozen chances)) outcomes)
                  Scoring.randomised (RandomStream.create 1) cells, Scoring.nonRandomised cells

              let random, even = checks [ 0.5; 0.3; 0.2 ]
              each (absolute 1e-12) "histogram" (List.replicate 10 0.1) even.Histogram
              Expect.isGreaterThan random.Test.PValue 0.01 "randomised"
              let random, uneven = checks [ 0.6; 0.3; 0.1 ]
              absolute 1e-9 "gap" 0.1 uneven.Test.Statistic
              Expect.isLessThan random.Test.PValue 1e-6 "rejected"
          } ]
