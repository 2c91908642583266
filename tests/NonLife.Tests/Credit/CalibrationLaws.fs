module NonLife.Tests.CalibrationLaws

open Expecto
open FsCheck.FSharp
open NonLife
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Tests.CreditCases
open NonLife.Tests.CreditGenerators

let private settings =
    Gen.map3
        (fun estimator m lags -> { Estimation.defaults m with Estimator = estimator; Autocorrelated = lags })
        estimator
        (Gen.choose (1, 2))
        (Gen.elements [ true; false ])

let private leastEigenvalue matrix =
    SymmetricMatrix.eigen (Immutable.viewRows matrix)
    |> fst
    |> fun values -> Array.last values / max 1e-300 (abs values[0])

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
        [ law "reversing the clusters, or time, gives the same estimate" (Gen.zip (series 30) settings) (fun (series, options) ->
              let reversed =
                  DefaultSeries.create
                      [ for cluster in Seq.rev series.Clusters ->
                            history cluster.Name (Seq.rev cluster.Frequencies) (Option.map Seq.rev cluster.Obligors) ]

              each
                  (near 1e-10)
                  "A"
                  (flat (Estimation.estimate options series).Covariance)
                  (Seq.rev (flat (Estimation.estimate options reversed).Covariance)))

          law
              "the exponential estimate with its noise is a covariance matrix, and repair leaves it alone"
              (Gen.zip (series 30) settings)
              (fun (series, options) ->
                  let estimate =
                      (Estimation.estimate { options with Estimator = Estimator.Exponential; RemoveCountingNoise = false } series)
                          .Covariance

                  Expect.isGreaterThan (leastEigenvalue estimate) -1e-12 "least eigenvalue"

                  for method in [ Repair.Clip; Repair.KeepVariances ] do
                      each (near 1e-12) "repaired" (flat estimate) (flat (Factorisation.repair alone method estimate)))

          law
              "any estimate ends in a valid model, whose error is the one shown"
              (Gen.zip (series 8) settings)
              (fun (series, options) ->
                  let result =
                      Calibration.run alone { Calibration.defaults 1 with Estimation = options } series

                  let own =
                      SymmetricMatrix.init series.Clusters.Length (Moments.dependence result.Model)

                  Expect.isGreaterThan (leastEigenvalue result.Repaired) -1e-12 "least eigenvalue"

                  absolute
                      1e-12
                      "error"
                      (SymmetricMatrix.relativeError (Immutable.viewRows result.Repaired) own)
                      result.Factorisation.RelativeError

                  Expect.isDescending result.Factorisation.Variances "variances")

          law
              "a model's own matrix is factorised back"
              (clusters |> Gen.filter (fun model -> model.Factors.Length > 0))
              (fun model ->
                  let matrix =
                      Immutable.freezeRows (SymmetricMatrix.init model.Losses.Length (Moments.dependence model))

                  let count = FactorCount.Exactly(min model.Factors.Length model.Losses.Length)
                  Expect.isLessThan (Factorisation.fit alone (RandomStream.create 1) count matrix).RelativeError 0.005 "error")

          test "autocorrelation is warned of, unless the estimator allows for it" {
              let options = { Estimation.defaults 4 with RemoveCountingNoise = false }

              let wave, noise =
                  List.init 80 (fun t -> 0.01 + 0.005 * sin (0.3 * float t)),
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
