/// Each kind of parameter and each wrapper, as an expert and as a regression.
module NonLife.Tests.FamilyContractTests

open Expecto
open NonLife.Laws
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

/// A negative shape gives the losses a greatest value.
let private generalisedPareto =
    { new IFamily with
        member _.Name = "generalised-pareto"

        member _.Parameters =
            [| Parameter.Signed("shape", -0.9, 2.0); Parameter.Scale "scale" |]

        member _.Start(logMean, _) = [| 0.1; exp logMean |]

        member _.Create values =
            let shape, scale = values[0], values[1]

            let logSurvival y =
                if shape = 0.0 then -y / scale
                elif shape * y / scale <= -1.0 then -infinity
                else -LogSpace.log1p(shape * y / scale) / shape

            Distribution.ofSurvival (fun y -> (1.0 + shape) * logSurvival y - log scale) logSurvival }

let private geometric =
    { new IFamily with
        member _.Name = "geometric"
        member _.Parameters = [| Parameter.Probability "stop" |]
        member _.Start(_, _) = [| 0.5 |]

        member _.Create values =
            Distribution.ofCounts (fun count -> log values[0] + count * log (1.0 - values[0])) }

/// Values that follow the distribution as closely as so many can.
let private evenQuantiles (distribution: IDistribution) =
    Array.init 2000 (fun k -> Distribution.quantile distribution ((float k + 0.5) / 2000.0))

let private sampleOf (values: float[]) =
    JointSample.Of([ Response.Exact("y", values) ], Profiles.create (Seq.replicate values.Length 1.0) [] [])

let private oneComponent (family: IFamily) =
    { JointFit.defaults [ ExpertFamily.Of family ] with
        Components = Components.Between(1, 1)
        Prior = PriorChoice.Flat
        Starts = 2 }

/// The parameters as an expert, after checking that the regression reaches the same likelihood.
let private estimate (family: IFamily) (values: float[]) =
    let expert = JointFit.run alone (oneComponent family) (sampleOf values)

    let regression =
        Regression.fit alone (Margins.Of family) (Predictors.create values.Length []) (covariate "y" values)

    Expect.isTrue (expert.Score.Converged && regression.Converged) "converged"
    absolute 1e-4 "the two roles' log-likelihoods" regression.LogLikelihood expert.Score.LogLikelihood
    expert.Mixture.Experts.[0].[0].Parameters

[<Tests>]
let tests =
    testList
        "family contract"
        [ for shape in [ -0.3; 0.4 ] do
              test $"a signed shape of {shape} is found from a start of 0.1" {
                  let found =
                      estimate generalisedPareto (evenQuantiles (generalisedPareto.Create [| shape; 1000.0 |]))

                  absolute 0.01 "shape" shape found[0]
                  relative 0.01 "scale" 1000.0 found[1]
              }

          test "a probability of a count of the user's own has its closed estimate" {
              let counts = evenQuantiles (geometric.Create [| 0.2 |])
              relative 1e-5 "stop" (1.0 / (1.0 + Array.average counts)) (estimate geometric counts).[0]
          }

          test "a Poisson without zeros has the mean of its counts" {
              let family = Families.Truncated(Families.Poisson, 0.0, infinity)
              let counts = evenQuantiles (family.Create [| 1.3 |])
              let rate = (estimate family counts).[0]
              relative 1e-5 "mean" (Array.average counts) (rate / (1.0 - exp -rate))
          }

          test "a splice's tail has the share of the losses above its threshold, and their mean excess" {
              let family =
                  Families.Spliced(Families.Lognormal, Families.Fixed(Families.Gamma, "shape", 1.0), 3000.0)

              let losses = evenQuantiles (family.Create [| 7.0; 0.8; 5000.0; 0.15 |])

              let found, large =
                  estimate family losses, Array.filter (fun loss -> loss > 3000.0) losses

              each (relative 1e-4) "the tail" [ Array.average large - 3000.0; 0.15 ] (Seq.skip 2 found)
              each (relative 0.01) "the body" [ 7.0; 0.8 ] (Seq.take 2 found)
          }

          test
              "a Box-Cox power fits the general mixture as it does the simplest, and each row's distribution gives that likelihood" {
              let losses = evenQuantiles (Families.Lognormal.Create [| 7.0; 1.2 |])
              let sample = sampleOf losses

              let general =
                  JointFit.runTransformed alone Transform.BestBoxCox (oneComponent Families.Gamma) sample

              let simplest =
                  Fit.run
                      alone
                      { Cases.options Families.Gamma 1 PriorChoice.Flat with Transform = Transform.BestBoxCox }
                      (Sample.create [ for y in losses -> { Value = Interval.exact y; Window = Interval.all; Weight = 1.0 } ] [])

              let ofRows =
                  Seq.map2
                      (fun (row: IDistribution) -> row.LogDensity)
                      (JointMixture.distributions general.Mixture sample.Profiles 0)
                      losses

              each
                  (absolute 1e-5)
                  "log-likelihood"
                  (List.replicate 2 simplest.Score.LogLikelihood)
                  [ general.Score.LogLikelihood; Seq.sum ofRows ]
          } ]
