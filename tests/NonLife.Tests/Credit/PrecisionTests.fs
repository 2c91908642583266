/// The estimators on series simulated from a known model: Giacomelli's Table 4.1.
module NonLife.Tests.PrecisionTests

open Expecto
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Tests.CreditCases

let private model sigma =
    portfolio
        [ sigma * sigma; 4.0 * sigma * sigma ]
        [ obligor 1.0 (-log 0.99) [ 0.4; 0.3 ]; obligor 1.0 (-log 0.99) [ 0.25; 0.25 ] ]

let private simulate options autocorrelation sigma count periods obligors =
    let cluster name =
        history name (Seq.replicate periods 0.01) (obligors |> Option.map (Seq.replicate periods))

    Precision.simulated
        Execution.allCores
        (RandomStream.create 1)
        options
        autocorrelation
        count
        (model sigma)
        (DefaultSeries.create [ cluster "a"; cluster "b" ])

let private truth sigma = Moments.dependence (model sigma)

[<Tests>]
let tests =
    testList
        "credit precision"
        [ test "Theorem 4.3 for ten years of quarters" {
              absolute 5e-4 "gain" 0.480 (Precision.gain 4 40).Value
              Expect.isNone (Precision.gain 4 4) "one horizon"
          }

          // The expected gains are from 40,000 runs of an independent implementation, with errors of about 1% on both sides.
          for sigma, gain in [ 0.025, 0.483; 0.1, 0.508; 0.4, 0.717 ] do
              test $"the simulated gain at a volatility of {sigma}" {
                  relative 0.03 "gain" gain (simulate (Estimation.defaults 4) 0.0 sigma 40_000 40 None).Gains.Value.[0].[1]
              }

          for lags, obligors in [ false, None; false, Some 2e5; true, None ] do
              test $"Gaussian errors hold at a small volatility, with lags {lags} and obligors {obligors}" {
                  let options = { Estimation.defaults 4 with Autocorrelated = lags }
                  let noise = obligors |> Option.fold (fun _ count -> 1.0 / (count * -log 0.99)) 0.0

                  let dependence =
                      { Intensities = (model 0.025).Intensities
                        Covariance = Immutable.freezeRows (SymmetricMatrix.init 2 (truth 0.025))
                        CountingNoise = Immutable.freeze [| noise; noise |] }

                  each
                      (relative 0.05)
                      "error"
                      (flat (Precision.gaussian options 200 dependence))
                      (flat (simulate options 0.0 0.025 5000 200 obligors).StandardErrors)
              }

          for estimator in [ Estimator.Exponential; Estimator.Linear ] do
              test
                  $"the {estimator} estimator recovers A from long, noisy, autocorrelated series, but only with lags and the noise removed" {
                  let options =
                      { Estimation.defaults 4 with Estimator = estimator; Autocorrelated = true }

                  let ratio options =
                      (simulate options 0.5 0.3 200 4000 (Some 5000.0)).Means.[0].[0] / truth 0.3 0 0

                  absolute 0.03 "both" 1.0 (ratio options)
                  Expect.isLessThan (ratio { options with Autocorrelated = false }) 0.6 "without lags"
                  Expect.isGreaterThan (ratio { options with RemoveCountingNoise = false }) 1.3 "with the noise"
              } ]
