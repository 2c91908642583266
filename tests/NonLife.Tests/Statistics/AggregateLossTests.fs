/// The one loss distribution, and its compound sums.
module NonLife.Tests.AggregateLossTests

open Expecto
open NonLife.Laws
open NonLife.Statistics

/// A loss of 0, 1, 2 or 5 steps.
let private masses = [| 0.1; 0.5; 0.3; 0.0; 0.0; 0.1 |]

let private severity =
    AggregateLoss.OfProbabilities([| 0.0..100.0..500.0 |], masses)

/// P(sum = k steps) for k under the length, as the sum over counts of the repeated convolution.
let private convolved (count: IDistribution) (length: int) =
    let addLoss (sums: float[]) =
        Array.init length (fun k -> Seq.sum [ for j in 0 .. min k (masses.Length - 1) -> masses[j] * sums[k - j] ])

    let powers =
        List.scan (fun sums _ -> addLoss sums) (Array.init length (fun k -> if k = 0 then 1.0 else 0.0)) [ 1..400 ]

    Array.init length (fun k -> powers |> List.mapi (fun n sums -> exp (count.LogDensity(float n)) * sums[k]) |> List.sum)

let private poisson mean = Families.Poisson.Create [| mean |]

let private counts =
    [ "a negative binomial", Families.NegativeBinomial.Create [| 3.0; 0.8 |]
      "a count with extra zeros", Distributions.ZeroInflated(poisson 6.0, 0.4)
      "a count that is never small", poisson 120.0
      "a count with two peaks", PoissonMixture.distribution (frozen [ 2.0; 90.0 ])
      "a count without zeros", Distributions.Truncated(poisson 1.5, 0.0, infinity)
      "a certain count", AggregateLoss.OfProbabilities([| 7.0 |], [| 1.0 |]) ]

[<Tests>]
let tests =
    testList
        "aggregate loss"
        [ for name, count in counts do
              test $"the compound sum of {name} is that of repeated convolution" {
                  let loss, expected =
                      AggregateLoss.Compound(count, severity, 100.0), convolved count 600

                  let actual = Seq.append (loss.Probabilities()) (Seq.replicate 600 0.0)
                  each (absolute 1e-13) "probabilities" expected (Seq.take 600 actual)
                  relative 1e-12 "mean" (Layers.mean count * severity.Mean) loss.Mean
              }

          for mean, size in [ 1e-9, 2.0; 40.0, 5.0; 20_000.0, 300.0 ] do
              test $"a negative binomial of the mean {mean} gives one sum as a distribution and by its moments" {
                  let sizes, level =
                      Families.Lognormal.Create [| 7.0; 1.0 |], 1.0 - 0.005 * min 1.0 mean

                  let closed, general =
                      AggregateLoss.Compound({ Mean = mean; VarianceRatio = 1.0 + mean / size }, sizes, 200.0, 50_000.0),
                      AggregateLoss.Compound(Families.NegativeBinomial.Create [| mean; size |], sizes, 200.0, 50_000.0)

                  relative 1e-7 "mean" closed.Mean general.Mean
                  relative 1e-6 "standard deviation" closed.StandardDeviation general.StandardDeviation
                  Expect.equal (general.Risk level).ValueAtRisk (closed.Risk level).ValueAtRisk "value at risk"
              }

          test "an amount, or a simulated count, is refused as the count of a compound sum" {
              for count in [ Families.Gamma.Create [| 2.0; 3.0 |]; AggregateLoss.OfScenarios [| 1.0; 2.0 |] ] do
                  Expect.stringContains
                      (refusal (fun () -> AggregateLoss.Compound(count, severity, 100.0))).Message
                      "count"
                      "cause"
          }

          test "the measures of a few losses are those worked by hand" {
              let loss =
                  AggregateLoss.OfProbabilities([| 1000.0; 0.0; 100.0 |], [| 0.02; 0.9; 0.08 |])

              let risk, covered =
                  loss.Risk 0.95, loss.Map(fun total -> min 500.0 (max 0.0 (total - 50.0)))

              each
                  (relative 1e-12)
                  "measures"
                  [ 28.0; sqrt 20_016.0; 100.0; 460.0; 0.02; 14.0; 14.0 ]
                  [ loss.Mean
                    loss.StandardDeviation
                    risk.ValueAtRisk
                    risk.ExpectedShortfall
                    loss.Survival 100.0
                    loss.Layer(50.0, 550.0)
                    covered.Mean ]

              Expect.stringContains (refusal (fun () -> loss.Map(fun total -> 1000.0 - total))).Message "must not fall" "cause"
          } ]
