module NonLife.Tests.CalibrationWarningTests

open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Tests.CreditCases

let private warningsOf options rates =
    kinds
        (Calibration.run
            alone
            { Calibration.defaults 4 with Estimation = options }
            (DefaultSeries.create [ history "a" rates None ]))
            .Warnings

[<Tests>]
let tests =
    testList
        "credit calibration laws"
        [ test "autocorrelation is warned of, unless the estimator allows for it" {
              let options = { Estimation.defaults 4 with RemoveCountingNoise = false }

              let wave, noise =
                  [ for t in 0..79 -> 0.01 + 0.005 * sin (0.3 * float t) ],
                  List.init 80 (RandomStream.uniform (RandomStream.create 1) >> (*) 0.02)

              Expect.equal (warningsOf options wave) [ WarningKind.Autocorrelation ] "ignored"
              Expect.isEmpty (warningsOf { options with Autocorrelated = true } wave) "allowed for"
              Expect.isEmpty (warningsOf options noise) "absent"

              Expect.equal
                  (warningsOf { options with Autocorrelated = true } wave[..19])
                  [ WarningKind.Imprecise ]
                  "a short series"
          }

          test "a series that varies less than chance has no factor, and says so" {
              let result =
                  Calibration.run
                      alone
                      (Calibration.defaults 1)
                      (DefaultSeries.create [ history "a" [ 0.01; 0.011; 0.01 ] (Some [ 1000.0; 1000.0; 1000.0 ]) ])

              Expect.isEmpty result.Factorisation.Variances "factors"

              Expect.containsAll
                  (kinds result.Warnings)
                  [ WarningKind.Repaired; WarningKind.BoundaryEstimate; WarningKind.Imprecise ]
                  "warnings"
          } ]
