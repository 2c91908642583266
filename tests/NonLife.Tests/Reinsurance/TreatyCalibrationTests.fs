module NonLife.Tests.TreatyCalibrationTests

open Expecto
open NonLife
open NonLife.Benchmarks
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Laws.TreatyBuilders
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private years threshold =
    frozen
        [ for year in 2016..2023 ->
              ExperienceYear.Of(
                  { PortfolioYear.Plain year with
                      Exposure = 1.0 + 0.1 * float (year - 2016)
                      Threshold = threshold },
                  2024.5 - float year
              ) ]

/// The model with its features moved for good.
let private moved (adjustments: float[]) (model: IGenerativeModel) =
    { new IGenerativeModel with
        member _.Features = model.Features
        member _.Year(year, _) = model.Year(year, adjustments) }

let private cedent seed threshold adjustments model =
    Generation.experience (RandomStream.create seed) (moved adjustments model) (years threshold)

let private tuned (change: int -> FeatureTuning -> FeatureTuning) (options: CalibrationOptions) =
    { options with Features = frozen (Seq.mapi change options.Features) }

let private recovers (truth: seq<float>) (fit: Calibration) =
    Expect.isTrue fit.Converged "converged"

    for expected, actual, deviation in Seq.zip3 truth fit.Posterior.Mode (Posterior.deviations fit.Posterior) do
        absolute (4.0 * deviation) "parameter" expected actual

let private scales adjustments =
    adjustments |> Seq.collect (fun c -> [ c; 0.0 ])

let private lognormal =
    GenerativeModels.FrequencySeverity(40.0, Severities.Of(Families.Lognormal.Create [| 0.0; 0.8 |]), 1.5)

let private target statistic proxy level =
    frozen [ { Statistic = statistic; Proxy = proxy; Level = level } ]

[<Tests>]
let tests =
    testList
        "calibration by simulation"
        [ for name, model, threshold, truth in
              [ "sizes above a threshold, with a reporting lag",
                GenerativeModels.FrequencySeverity(100.0, Severities.Of(Families.Lognormal.Create [| 0.0; 1.0 |]), 1.0, 1.5),
                1.0,
                [| -0.4; 0.5; 0.4 |]
                "a risk profile",
                GenerativeModels.RiskProfile(
                    (fun _ ->
                        [| for amount in [ 1.0; 4.0 ] ->
                               { SumInsured = amount; Premium = 100.0; Curve = ExposureCurve.SwissRe 3.0 } |]),
                    0.6
                ),
                0.1,
                [| 0.4; -0.4 |]
                "a casualty profile",
                GenerativeModels.CasualtyProfile(
                    (fun _ -> [| { PolicyLimit = 9.0; Attachment = 0.5; Premium = 200.0 } |]),
                    0.6,
                    Severities.MixedExponential([| 0.8; 0.2 |], [| 0.5; 3.0 |])
                ),
                1.0,
                [| -0.5; 0.4 |] ] do
              test $"{name} is recovered" {
                  let fit =
                      Calibration.run cores (Calibration.defaults model) model (cedent 1 threshold truth model)

                  recovers (scales truth) fit
                  Expect.all (Posterior.deviations fit.Posterior) ((>) 0.25) "learnt"
                  Expect.isEmpty fit.Warnings "warnings"
              }

          test "the long-tail example is recovered" {
              let fit =
                  Calibration.run
                      cores
                      LongTailExample.options
                      LongTailExample.prior
                      (Generation.experience (RandomStream.create 1) LongTailExample.truth LongTailExample.years)

              recovers LongTailExample.trueParameters fit
              Expect.exists fit.Statistics (fun own -> own.IsTest && own.Statistic = Statistic.MeanPaid) "a test variable"
              Expect.isDescending fit.ReportedShares "reported shares"
          }

          test "so is a cedent that lists its claims at the end of each year" {
              let listed =
                  frozen [ for year in LongTailExample.years -> { year with Valuations = frozen [ 11.5 .. -1.0 .. 0.5 ] } ]

              let experience =
                  Generation.experience (RandomStream.create 1) LongTailExample.truth listed

              Expect.all
                  experience.Claims
                  (fun own ->
                      own.Claim.Valuations
                      |> Seq.forall (fun at -> at.Time = infinity || abs ((own.Age - at.Time) % 1.0 - 0.5) < 1e-9))
                  "year ends"

              recovers
                  LongTailExample.trueParameters
                  (Calibration.run cores LongTailExample.options LongTailExample.prior experience)
          }

          test "every level, proxy and scheme finds the same uncoupled features" {
              let experience, usual =
                  cedent 2 0.0 [| -0.3; 0.3 |] lognormal, Calibration.defaults lognormal

              let expected = (Calibration.run cores usual lognormal experience).Posterior

              for scheme in [ Scheme.Anchored; Scheme.AllAtOnce; Scheme.OneAtATime ] do
                  for counts, sizes in
                      [ target Statistic.Reported Proxy.Lognormal Level.Annual,
                        target Statistic.MeanIncurred Proxy.Lognormal Level.Annual
                        target Statistic.Reported Proxy.Poisson Level.Period, target Statistic.Size Proxy.GammaScale Level.Claim
                        target Statistic.Reported Proxy.GammaShape Level.Annual,
                        target Statistic.Size Proxy.Lognormal Level.Period ] do
                      let options =
                          tuned
                              (fun k tuning ->
                                  { tuning with
                                      Targets = [ counts; sizes ].[k]
                                      Smoothing = { OfMeans = 0.5; OfVariances = 1.0 } })
                              { usual with Scheme = scheme; Multivariate = false }

                      let fit = Calibration.run cores options lognormal experience

                      for k in [ 0; 2 ] do
                          absolute
                              (1.5 * (Posterior.deviations expected)[k])
                              $"{scheme} by {counts[0].Proxy}"
                              expected.Mode[k]
                              fit.Posterior.Mode[k]
          }

          test "no claims at all lower the frequency, and the lognormal proxy refuses them by year" {
              let model = GenerativeModels.FrequencySeverity(0.5, Severities.Pareto(1.0, 2.0))
              let none = { Years = years 1.0; Claims = frozen []; Detail = ListingDetail.Losses }
              let fit = Calibration.run cores (Calibration.defaults model) model none

              let exact =
                  DirectFit.proxy
                      Proxy.Poisson
                      raw
                      (FeaturePrior.Scale 0.5)
                      [ { Time = 0.0; Value = 0.0; Mean = 5.4; Variance = 5.4 } ]

              each (absolute 0.02) "modes" [ exact.Mode[0]; 0.0 ] [ fit.Posterior.Mode[0]; fit.Posterior.Mode[2] ]

              let refusing =
                  tuned
                      (fun _ tuning -> { tuning with Targets = target Statistic.Reported Proxy.Lognormal Level.Annual })
                      (Calibration.defaults model)

              Expect.stringContains
                  (refusal (fun () -> Calibration.run cores refusing model none)).Message
                  "'frequency' cannot take the 0 of the year 2016"
                  "message"
          }

          test "a model in the wrong unit, scattered counts and too few rounds are warned of" {
              let warned options experience =
                  kinds (Calibration.run cores options lognormal experience).Warnings

              let usual, plain =
                  Calibration.defaults lognormal, cedent 1 0.0 [| 0.0; 0.0 |] lognormal

              Expect.contains (warned usual (cedent 1 0.0 [| 0.0; log 1000.0 |] lognormal)) WarningKind.DoubtfulInput "unit"

              Expect.contains
                  (warned
                      usual
                      { plain with
                          Claims = frozen (plain.Claims |> Seq.filter (fun claim -> claim.Year % 3 > 0)) })
                  WarningKind.PoorFit
                  "scatter"

              Expect.contains
                  (warned { usual with Rounds = Some 1 } (cedent 1 0.0 [| 0.5; 0.5 |] lognormal))
                  WarningKind.NotConverged
                  "rounds"
          }

          test "a market of many like cedents reaches the root of EM's own equation" {
              let count, information = 2000.0, 0.1

              let belief deviation =
                  Posterior.independent [| 0.0; 0.0 |] [| deviation; 0.0 |]

              let market =
                  Market.update alone (Seq.replicate (int count) (belief 1.0, belief (1.0 / sqrt (1.0 + information))))

              // With n cedents of information h, the variance solves (n + 1) h v² + (1 - h) v = 1.
              let a, b = (count + 1.0) * information, 1.0 - information
              let variance = (sqrt (b * b + 4.0 * a) - b) / (2.0 * a)
              absolute 1e-5 "deviation" (sqrt (variance * (1.0 + 1.0 / (count + 1.0)))) market[0].Deviation
          }

          test "a market's mean and spread are recovered from cedents that each say little" {
              let prior, draw =
                  FeaturePrior.Scale 1.0, RandomStream.normal (RandomStream.create 1)

              let cedents =
                  [ for k in 0..1999 ->
                        Posterior.ofPriors [ prior ],
                        DirectFit.proxy
                            Proxy.Normal
                            raw
                            prior
                            [ { Time = 0.0
                                Value = 0.4 + 0.3 * draw (2 * k) + 0.4 * draw (2 * k + 1)
                                Mean = 0.0
                                Variance = 0.16 } ] ]

              let market = Seq.exactlyOne (Market.update alone cedents)
              each (absolute 0.045) "prior" [ 0.4; 0.3; 0.0 ] [ market.Mean; market.Deviation; market.TrendDeviation ]
          } ]
