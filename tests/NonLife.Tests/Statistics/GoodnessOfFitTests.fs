module NonLife.Tests.GoodnessOfFitTests

open System.Collections.Immutable
open Expecto
open NonLife.Laws
open NonLife.Statistics

let private uniformity (rows: (float * float) list) =
    GoodnessOfFit.uniformity (ImmutableArray.CreateRange(List.map fst rows)) (ImmutableArray.CreateRange(List.map snd rows))

let private statistics (outcome: UniformityTests) =
    [ outcome.KolmogorovSmirnov.Statistic; outcome.ChiSquare.Statistic; outcome.AndersonDarling.Statistic ]

[<Tests>]
let tests =
    testList
        "goodness of fit"
        [ test "the limiting distributions have their tabulated critical values" {
              each
                  (absolute 1e-4)
                  "Kolmogorov"
                  [ 0.5; 0.1; 0.05; 0.01 ]
                  (List.map GoodnessOfFit.kolmogorovTail [ 0.8276; 1.2238; 1.3581; 1.6276 ])

              each
                  (absolute 1e-4)
                  "Anderson-Darling"
                  [ 0.1; 0.05; 0.01 ]
                  (List.map GoodnessOfFit.andersonDarlingTail [ 1.933; 2.492; 3.878 ])
          }

          test "the statistics follow their definitions" {
              let andersonDarling =
                  -3.0 - (log (0.1 * 0.3) + 3.0 * log (0.4 * 0.6) + 5.0 * log (0.7 * 0.9)) / 3.0

              each
                  (near 1e-12)
                  "statistic"
                  [ 0.3; 1.0 / 3.0; andersonDarling ]
                  (statistics (uniformity [ 0.7, 1.0; 0.1, 1.0; 0.4, 1.0 ]))
          }

          test "a weight counts as repeated values" {
              let repeated = uniformity [ 0.2, 1.0; 0.2, 1.0; 0.9, 1.0 ]
              each (near 1e-12) "statistic" (statistics repeated) (statistics (uniformity [ 0.2, 2.0; 0.9, 1.0 ]))
          }

          test "a mixture of Poisson counts has the average of their distribution functions" {
              let means = ImmutableArray.Create(1.0, 3.0)
              near 1e-13 "P(N <= 1)" (exp -1.0 + 2.0 * exp -3.0) (PoissonMixture.cdf means 1.0)
              Expect.equal (PoissonMixture.quantile means 0.46, PoissonMixture.quantile means 0.47) (1.0, 2.0) "quantiles"
          } ]
