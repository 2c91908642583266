/// The laws of a treaty's calibration, fitted or loaded.
module internal NonLife.Laws.TreatyModelLaws

open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Reinsurance
open NonLife.Laws.FittedLaws

let ofCalibration (calibration: TreatyCalibration) : Law list =
    let covariance = [| for row in calibration.Covariance -> Array.ofSeq row |]

    let beliefs =
        [| for feature in calibration.Features do
               $"the level of {feature.Name}", feature.Prior, feature.Posterior
               $"the trend of {feature.Name}", feature.TrendPrior, feature.Trend |]

    let deviations = [| for _, _, posterior in beliefs -> posterior.Deviation |]

    [ fact "its covariance is symmetric and positive semi-definite, with its standard deviations" (fun () ->
          for i, (name, _, _) in Array.indexed beliefs do
              relative 1e-9 $"the variance of {name}" (pown deviations[i] 2) covariance.[i].[i]

              for j, (other, _, _) in Array.indexed beliefs do
                  absolute
                      (1e-9 * deviations[i] * deviations[j])
                      $"the covariance of {name} and {other}"
                      covariance.[j].[i]
                      covariance.[i].[j]

          let correlation (i: int) (j: int) =
              if covariance[i][j] = 0.0 then 0.0 else covariance[i][j] / (deviations[i] * deviations[j])

          Require.isGreaterThanOrEqual
              (SymmetricMatrix.leastEigenvalue (SymmetricMatrix.init beliefs.Length correlation))
              -1e-9
              "the least eigenvalue of the correlations")

      fact "the claims only narrow a prior, and leave a fixed parameter as it was" (fun () ->
          for name, prior, posterior in beliefs do
              Require.isLessThanOrEqual posterior.Deviation ((1.0 + 1e-9) * prior.Deviation) $"the standard deviation of {name}"

              if prior.Deviation = 0.0 then
                  near 1e-12 name prior.Mean posterior.Mean)

      law "a year's adjustment is the level plus its trend, with the variance of that sum" (between -10.0 10.0) (fun years ->
          let projected = Posterior.project years (snd calibration.Core)

          for f, feature in Seq.indexed calibration.Features do
              let a, b = 2 * f, 2 * f + 1

              near
                  1e-10
                  $"the adjustment of {feature.Name}"
                  (feature.Posterior.Mean + years * feature.Trend.Mean)
                  projected.Mode[f]

              near
                  1e-10
                  $"its variance for {feature.Name}"
                  (pown deviations[a] 2 + 2.0 * years * covariance[a][b] + pown (years * deviations[b]) 2)
                  projected.Covariance.[f].[f])

      reopens calibration _.ToJson() TreatyCalibration.FromJson ]
