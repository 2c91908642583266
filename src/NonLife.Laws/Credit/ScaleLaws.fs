/// Giacomelli's laws across time scales. Each builds the model of another period, and hands it to the one-period code.
module internal NonLife.Laws.ScaleLaws

open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Laws.CreditBuilders
open NonLife.Laws.CreditDraws

let private withLength: Draw<Portfolio * float> =
    Draw.zip clusters (logBetween 0.02 20.0)

let private withRatio: Draw<Portfolio * int> =
    Draw.zip clusters (Draw.choose (2, 12))

/// These of the obligors, each losing one unit.
let private only (rows: int list) (whole: Portfolio) : Portfolio =
    Portfolio.create
        whole.Factors
        [ for i in rows -> obligor 1.0 whole.Intensities[i] [ for weights in whole.Weights -> weights[i] ] ]

let private convolve (left: float[]) (right: float[]) : float[] =
    Array.init left.Length (fun n -> Seq.sum (seq { for l in 0..n -> left[l] * right[n - l] }))

/// Every ordered tuple of m periods, one after another.
let private tuples (m: int) (series: DefaultSeries) : DefaultSeries =
    let periods =
        List.fold (fun tuples _ -> List.allPairs [ 0 .. series.Periods - 1 ] tuples |> List.map List.Cons) [ [] ] [ 1..m ]
        |> List.concat

    DefaultSeries.create
        [ for cluster in series.Clusters -> history cluster.Name [ for t in periods -> cluster.Frequencies[t] ] None ]

let private withTuples: Draw<DefaultSeries * int> =
    Draw.zip (series 5) (Draw.choose (2, 4))

/// The estimator is to divide its covariances by the number of periods.
let ofEstimator (covariance: EstimationOptions -> DefaultSeries -> seq<float>) : Law =
    law
        "an estimator at ratio m equals itself on all compounded m-tuples of the periods"
        (Draw.zip withTuples estimator)
        (fun ((series, m), estimator) ->
            let estimate (ratio: int) =
                covariance { Estimation.defaults ratio with Estimator = estimator; RemoveCountingNoise = false }

            let expected = estimate 1 (DefaultSeries.compound m (tuples m series))
            each (absolute (1e-12 * Seq.max expected)) "A" expected (estimate m series))

let private convolves (name: string) (portfolios: Draw<Portfolio>) : Law =
    law name (Draw.zip portfolios (Draw.choose (2, 6))) (fun (portfolio, m) ->
        let whole, part =
            exactOn 1.0 portfolio, exactOn 1.0 (Portfolio.overPeriod (1.0 / float m) portfolio)

        let count = min 128 (min whole.Banded.Points part.Banded.Points)
        let period = Array.ofSeq (Seq.take count part.Lattice.Probabilities)

        each
            (absolute 1e-12)
            "probability"
            (Seq.take count whole.Lattice.Probabilities)
            (List.reduce convolve (List.replicate m period)))

let all: Law list =
    [ law "Proposition 4.2: the log of the joint survival is proportional to the period" withLength (fun (portfolio, length) ->
          let constant, scaled =
              Moments.logSurvival portfolio [ 0; 1 ], Portfolio.overPeriod length portfolio

          relative 1e-12 "closed form" constant (Moments.logSurvival scaled [ 0; 1 ] / length)

          absolute
              1e-13
              "from the loss distribution"
              (exp (length * constant))
              (exactOn 1.0 (only [ 0; 1 ] scaled)).Lattice.Probabilities[0])

      law "Proposition 4.2: compounded frequencies have the power of the joint survival" withTuples (fun (series, m) ->
          let logJoint (series: DefaultSeries) =
              log (
                  Seq.average (
                      Seq.map2
                          (fun f g -> (1.0 - f) * (1.0 - g))
                          series.Clusters[0].Frequencies
                          (Seq.last series.Clusters).Frequencies
                  )
              )

          relative 1e-12 "log M" (float m * logJoint series) (logJoint (DefaultSeries.compound m (tuples m series))))

      law "Proposition 4.2 as printed, in the linear model, holds to second order" withRatio (fun (portfolio, m) ->
          let joint (model: Portfolio) =
              let q, r = model.Intensities[0], model.Intensities[1]
              (1.0 - q) * (1.0 - r) + q * r * Moments.dependence model 0 1

          let q, r, share = portfolio.Intensities[0], portfolio.Intensities[1], 1.0 / float m

          if q * r * (Moments.dependence portfolio 0 1 + share) <= q + r then
              absolute
                  (0.5 * (1.0 - share) * (q * q + r * r))
                  "M"
                  (joint portfolio)
                  (pown (joint (Portfolio.overPeriod share portfolio)) m))

      law "Proposition 4.3: the covariance of two clusters is proportional to the period" withLength (fun (portfolio, length) ->
          let variance rows =
              pown (Moments.standardDeviation (only rows (Portfolio.overPeriod length portfolio))) 2

          let expected =
              length * portfolio.Intensities[0] * portfolio.Intensities[1] * Moments.dependence portfolio 0 1

          absolute
              (1e-12 * variance [ 0; 1 ])
              "covariance"
              expected
              (0.5 * (variance [ 0; 1 ] - variance [ 0 ] - variance [ 1 ])))

      convolves "Theorem 4.1: a horizon's loss is the convolution of its periods'" book

      convolves "Theorem 4.1 holds with random losses given default" randomBook

      law
          "Propositions 4.2 and 4.3 hold with random losses given default"
          (Draw.zip (withRandomLgd clusters) (logBetween 0.02 20.0))
          (fun (portfolio, length) ->
              let scaled = Portfolio.overPeriod length portfolio
              let whole, part = exactOn 1.0 portfolio, exactOn 1.0 scaled
              absolute 1e-12 "no loss" (whole.Lattice.Probabilities[0] ** length) part.Lattice.Probabilities[0]

              relative
                  1e-12
                  "variance"
                  (length * pown (Moments.standardDeviation portfolio) 2)
                  (pown (Moments.standardDeviation scaled) 2)

              relative
                  1e-12
                  "on the grid"
                  (length * pown whole.Banded.StandardDeviation 2)
                  (pown part.Banded.StandardDeviation 2))

      // The distribution of one period's survival is known from its moments, so the estimator's limit has a closed form.
      law "on unlimited data the linear estimator is the same at every ratio, and near A" withRatio (fun (portfolio, m) ->
          let limit ratio =
              let logSurvival rows =
                  float ratio * Moments.logSurvival (Portfolio.overPeriod (1.0 / float ratio) portfolio) rows

              let first, second = logSurvival [ 0 ], logSurvival [ 1 ]

              exp (first + second) * LogSpace.expm1 (logSurvival [ 0; 1 ] - first - second)
              / (LogSpace.expm1 first * LogSpace.expm1 second)

          let exact, largest =
              Moments.dependence portfolio 0 1, portfolio.Factors |> Seq.fold (fun most factor -> max most factor.Variance) 0.0

          absolute 1e-10 "across ratios" (limit 1) (limit m)

          absolute
              (exact * (portfolio.Intensities[0] + portfolio.Intensities[1]) * (0.5 + largest) + 1e-10)
              "against A"
              exact
              (limit m))

      ofEstimator (fun options series -> flat (Estimation.withDivisor (float series.Periods) options series).Covariance) ]
