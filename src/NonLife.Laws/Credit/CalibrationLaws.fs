module internal NonLife.Laws.CalibrationLaws

open System.Collections.Immutable
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Laws.CreditBuilders
open NonLife.Laws.CreditDraws

let private settings: Draw<EstimationOptions> =
    Draw.map3
        (fun estimator m lags -> { Estimation.defaults m with Estimator = estimator; Autocorrelated = lags })
        estimator
        (Draw.choose (1, 2))
        (Draw.elements [ true; false ])

let private leastEigenvalue (matrix: ImmutableArray<ImmutableArray<float>>) : float =
    SymmetricMatrix.eigen (Immutable.viewRows matrix)
    |> fst
    |> fun values -> Array.last values / max 1e-300 (abs values[0])

let all: Law list =
    [ law "reversing the clusters, or time, gives the same estimate" (Draw.zip (series 30) settings) (fun (series, options) ->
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
          (Draw.zip (series 30) settings)
          (fun (series, options) ->
              let estimate =
                  (Estimation.estimate { options with Estimator = Estimator.Exponential; RemoveCountingNoise = false } series)
                      .Covariance

              Require.isGreaterThan (leastEigenvalue estimate) -1e-12 "least eigenvalue"

              for method in [ Repair.Clip; Repair.KeepVariances ] do
                  each (near 1e-12) "repaired" (flat estimate) (flat (Factorisation.repair alone method estimate)))

      law
          "any estimate ends in a valid model, whose error is the one shown"
          (Draw.zip (series 8) settings)
          (fun (series, options) ->
              let result =
                  Calibration.run alone { Calibration.defaults 1 with Estimation = options } series

              let own =
                  SymmetricMatrix.init series.Clusters.Length (Moments.dependence result.Model)

              Require.isGreaterThan (leastEigenvalue result.Repaired) -1e-12 "least eigenvalue"

              absolute
                  1e-12
                  "error"
                  (SymmetricMatrix.relativeError (Immutable.viewRows result.Repaired) own)
                  result.Factorisation.RelativeError

              // The repair is the nearest valid matrix, and the factors give a valid one.
              Require.isGreaterThanOrEqual (result.TotalError + 1e-9) result.RepairError "whole error"
              Require.isDescending result.Factorisation.Variances "variances")

      law
          "a cluster's probability of default is the linear estimator's, and under the exponential one's intensity"
          (Draw.zip (series 30) (Draw.choose (1, 12)))
          (fun (series, m) ->
              let intensities estimator =
                  (Estimation.estimate { Estimation.defaults m with Estimator = estimator } series).Intensities

              let probabilities = Estimation.probabilities m series
              each (relative 1e-12) "linear" (intensities Estimator.Linear) probabilities

              Seq.iter2
                  (fun probability intensity -> Require.isLessThan probability intensity "exponential")
                  probabilities
                  (intensities Estimator.Exponential))

      law
          "a model's own matrix is factorised back"
          (clusters |> Draw.filter (fun model -> model.Factors.Length > 0))
          (fun model ->
              let matrix =
                  Immutable.freezeRows (SymmetricMatrix.init model.Losses.Length (Moments.dependence model))

              let count = FactorCount.Exactly(min model.Factors.Length model.Losses.Length)
              Require.isLessThan (Factorisation.fit alone (RandomStream.create 1) count matrix).RelativeError 0.005 "error") ]
