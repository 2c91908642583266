/// The laws of the distributions that are built from others, and of compound sums.
module internal NonLife.Laws.DistributionLaws

open NonLife.Numerics
open NonLife.Statistics

let private amounts: Draw<IDistribution> =
    Draw.elements Families.BuiltIn
    |> Draw.bind (fun family -> Members.nearStart family 0.0 1.5 |> Draw.map family.Create)

let private wrapped: Draw<IDistribution> =
    draw {
        let! first, second = Draw.zip amounts amounts
        let! share, threshold = Draw.zip (between 0.05 0.95) (between 1.0 4.0)

        let! built =
            Draw.elements
                [ Distributions.Mixed([| share; 1.0 - share |], [| first; second |])
                  Distributions.Truncated(first, 0.5 * threshold, 5.0 * threshold)
                  Distributions.ZeroInflated(first, share)
                  Distributions.Spliced(first, Distributions.Pareto(threshold, 1.0 + 3.0 * share), threshold, share)
                  Distributions.MixedExponential([| share; 1.0 - share |], [| threshold; 7.0 |]) ]

        return built
    }

let all: Law list =
    [ law
          "a built distribution's tails add up to 1, and its layer is the integral of the upper tail"
          (Draw.zip3 wrapped (between 0.0 5.0) (logBetween 0.1 20.0))
          (fun (own, lower, width) ->
              let upper = lower + width
              absolute 1e-12 "log (F + S)" 0.0 (LogSpace.add (own.LogCdf upper) (own.LogSurvival upper))

              let piece (k: int) =
                  Quadrature.integrate
                      1e-12
                      (own.LogSurvival >> exp)
                      (lower + width * float k / 50.0)
                      (lower + width * float (k + 1) / 50.0)

              near 1e-6 "layer" (Seq.sumBy piece [ 0..49 ]) (Layers.expected own lower upper))

      lawAt
          0.3
          "a compound sum has the mean and the variance of Wald's identities"
          (Draw.zip3 wrapped (logBetween 0.1 30.0) (between 1.0 3.0))
          (fun (severity, mean, ratio) ->
              let step, limit = 0.01, 20.0

              let loss =
                  AggregateLoss.Compound({ Mean = mean; VarianceRatio = ratio }, severity, step, limit)

              let first = Layers.expected severity 0.0 limit

              let second =
                  Seq.sumBy
                      (fun k ->
                          Quadrature.integrate 1e-12 (fun y -> 2.0 * y * exp (severity.LogSurvival y)) (0.5 * k) (0.5 * k + 0.5))
                      [ 0.0 .. 39.0 ]

              relative 1e-7 "mean" (mean * first) (Seq.sum (Seq.map2 (*) (loss.Values()) (loss.Probabilities())))
              let variance = mean * (second + (ratio - 1.0) * first * first)
              absolute (1e-6 * variance + mean * step * step / 4.0) "variance" variance (pown loss.StandardDeviation 2))

      law
          "the expected shortfall of scenarios is the mean of the worst of them"
          (Draw.zip (Draw.arrayOfLength 40 (Draw.elements [ 0.0; 1.0; 2.5; 7.0; 30.0 ])) (Draw.choose (1, 39)))
          (fun (losses, worst) ->
              let risk, sorted =
                  AggregateLoss.OfScenarios(losses).Risk(1.0 - float worst / 40.0), Array.sortDescending losses

              Require.equal risk.ValueAtRisk sorted[worst] "value at risk"
              near 1e-12 "expected shortfall" (Array.average sorted[.. worst - 1]) risk.ExpectedShortfall) ]
