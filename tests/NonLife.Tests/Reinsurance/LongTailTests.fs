module NonLife.Tests.LongTailTests

open Expecto
open NonLife.Benchmarks
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private parameters =
    { Frequency = 40.0
      Size = 1.0
      ReportLag = 1.0
      IncurredLag = -3.0
      PaidLag = 2.0
      Estimates = 4.0
      Payments = 3.0 }

let private closing nil reopened =
    GenerativeModels.LongTailWithClosures((fun _ -> parameters), LongTailExample.severity, nil, reopened)

let private claimsOf (model: IGenerativeModel) =
    let year =
        model.Year(PortfolioYear.Plain 2020, Array.zeroCreate<float> model.Features.Count)

    Array.init 20_000 (fun k -> year.Draw(RandomStream.child (RandomStream.create 1) k, infinity))

let private cedent seed index =
    Generation.experience (RandomStream.child (RandomStream.create seed) index) LongTailExample.truth LongTailExample.years

[<Tests>]
let tests =
    testList
        "long-tail claims"
        [ test "no first estimate is out of all reason, however soon the claim closes" {
              let ratio (claim: Claim) =
                  claim.Valuations[0].Incurred / (Seq.last claim.Valuations).Incurred

              // The bound of 3, times noise whose log has the deviation 0.35, at five of those.
              Expect.isLessThan (claimsOf (closing 0.0 0.0) |> Array.map ratio |> Array.max) 18.0 "the largest"
          }

          test "nil and reopened claims come in their shares, and a reopening keeps the ultimate loss" {
              let tallies model =
                  claimsOf model |> Array.map (Reduction.ofClaim 0.0 1e3)

              let plain, closed = tallies (closing 0.0 0.0), tallies (closing 0.3 0.2)

              let share statistic =
                  closed |> Array.averageBy (Reduction.value statistic >> Option.get)

              each
                  (absolute 0.013)
                  "shares"
                  [ 0.3; 0.14; 1.0 ]
                  [ share Statistic.Nil; share Statistic.Reopened; share Statistic.Closed ]

              for before, after in Array.zip plain closed do
                  let paid = Reduction.value Statistic.Paid >> Option.get
                  Expect.equal (paid after) (if Reduction.value Statistic.Nil after = Some 1.0 then 0.0 else paid before) "paid"
          }

          test "such a model keeps the laws of a generator" {
              for own in Invariants.Of(closing 0.3 0.2, PortfolioYear.Plain 2020) do
                  own.Check()
          }

          test "their shares are recovered" {
              let model = closing 0.2 0.1

              let experience =
                  Generation.experience (RandomStream.create 1) (closing 0.4 0.25) LongTailExample.years

              let fit = Calibration.run cores (Calibration.defaults model) model experience
              let logit (p: float) = log (p / (1.0 - p))

              for k, truth in [ 0, 0.0; 14, 0.5 * (logit 0.4 - logit 0.2); 16, 0.5 * (logit 0.25 - logit 0.1) ] do
                  let deviation = (Posterior.deviations fit.Posterior)[k]
                  absolute (3.5 * deviation) $"parameter {k}" truth fit.Posterior.Mode[k]
                  Expect.isLessThan deviation 0.15 "learnt"
          }

          test "a cedent without claims says nothing of their sizes" {
              let model =
                  GenerativeModels.LongTail((fun _ -> { parameters with Frequency = 0.5 }), LongTailExample.severity)

              let none =
                  { Years = LongTailExample.years; Claims = frozen []; Detail = ListingDetail.Development }

              let fit =
                  Calibration.run cores { Calibration.defaults model with Runs = Some 500 } model none

              Expect.isLessThan fit.Posterior.Mode[0] -0.5 "frequency"
              relative 0.02 "size" 0.5 (Posterior.deviations fit.Posterior).[2]
          }

          // A single search ends 9 to 11 deviations under the true reporting lag on these cedents.
          for index in [ 16; 64 ] do
              test $"cedent {index} is not left at the false mode of the reporting lag" {
                  let fit =
                      Calibration.run cores { LongTailExample.options with Seed = index } LongTailExample.prior (cedent 200 index)

                  absolute
                      (3.0 * (Posterior.deviations fit.Posterior)[4])
                      "lag"
                      LongTailExample.trueParameters[4]
                      fit.Posterior.Mode[4]
              }

          test "the regression on whole pasts states its own noise, and more pasts lower it" {
              let model = closing 0.0 0.0

              let experience =
                  Generation.experience (RandomStream.create 2) model (LongTailExample.years.Slice(6, 6))

              let search = Calibration.prepare cores (Calibration.defaults model) model experience
              let found = search.Search().Result

              let estimates =
                  [| for seed in 1..16 -> PastRegression(RandomStream.create seed, search, found).Run() |]

              // Over all seven features, in units of the posterior's variance.
              let inUnits (variance: int -> float) =
                  [ 0..2..12 ] |> List.averageBy (fun k -> variance k / found.Covariance[k][k]) |> sqrt

              let stated (own: NoisyPosterior[]) =
                  inUnits (fun k -> own |> Array.averageBy (fun one -> one.Noise.Value[k][k]))

              let scatter =
                  inUnits (fun k -> pown (Empirical.deviation (estimates |> Array.map (fun own -> own.Posterior.Mode[k]))) 2)

              relative 0.35 "noise" scatter (stated estimates)
              Expect.isLessThan (stated [| estimates[0].Refined.Value 9.0 |]) (0.5 * stated estimates) "refined"
          } ]
