/// The one design matrix and the one regression core.
module NonLife.Tests.DesignTests

open Expecto
open NonLife
open NonLife.Laws
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let private rows = 3000

let private sampler (seed: int) (row: int) =
    Sampler(RandomStream.child (RandomStream.create seed) row)

let private x = covariate "x" (Seq.init rows (fun row -> (sampler 1 row).Normal()))
let private exposures = Array.init rows (fun row -> 0.25 * float (1 + row % 7))

/// More levels than the small matrices' code takes.
let private coded =
    DesignMatrix.Of(rows, [ x ]).WithFactor("zone", [| for k in 0..69 -> $"z{k}" |], Array.init rows (fun row -> row % 70))

let private dense = DesignMatrix.Of(rows, coded.ToCovariates())

let private effect (row: int) =
    0.3 * x.Values[row] + 0.5 * sin (float (row % 70))

let private counts =
    covariate
        "n"
        (Seq.init rows (fun row ->
            float ((sampler 2 row).Poisson(exposures[row] * exp (effect row + 0.6 * (sampler 3 row).Normal())))))

let private amounts =
    covariate
        "y"
        (Seq.init rows (fun row -> exp (effect row + (if row % 3 = 0 then 4.0 else 0.0) + 0.5 * (sampler 4 row).Normal())))

let private plain = Predictors.create rows [ x ]

[<Tests>]
let tests =
    testList
        "design and regression core"
        [ for family, response in [ Margins.NegativeBinomial, counts; Margins.Of Families.Weibull, amounts ] do
              test $"a factor's codes give the {family.Name} regression of its columns written out" {
                  let fit design =
                      Regression.fit alone family (Predictors.ofDesign design) response

                  relative 1e-10 "log-likelihood" (fit dense).LogLikelihood (fit coded).LogLikelihood

                  each
                      (absolute 1e-5)
                      "coefficients"
                      (Seq.collect id (fit dense).Margin.Coefficients)
                      (Seq.collect id (fit coded).Margin.Coefficients)
              }

          test "a factor's codes give the mixture of its columns written out" {
              let values =
                  [ for y in amounts.Values -> { Value = Interval.exact y; Window = Interval.all; Weight = 1.0 } ]

              let fit design =
                  Fit.run
                      alone
                      { Cases.options Families.Lognormal 2 PriorChoice.UnitFree with Starts = 1 }
                      (Sample.ofDesign values design)

              let expected, actual = fit dense, fit coded
              absolute 1e-5 "objective" expected.PenalisedLogLikelihood actual.PenalisedLogLikelihood
              each (relative 1e-3) "errors" (Seq.map Option.get expected.GateErrors[0]) (Seq.map Option.get actual.GateErrors[0])
          }

          test "a level of a factor with many levels can lie far from the others" {
              let losses =
                  amounts.Values |> Seq.mapi (fun row y -> if row % 70 = 5 then 1000.0 * y else y)

              let profiles =
                  Profiles.ofDesigns (Seq.replicate rows 1.0) (DesignMatrix.Of(rows, [])) coded

              let options =
                  { JointFit.defaults [ ExpertFamily.Of Families.Lognormal ] with
                      Components = Components.Between(1, 1)
                      Starts = 1 }

              let slope (values: seq<float>) =
                  (JointFit.run alone options (JointSample.Of([ Response.Exact("y", values) ], profiles)))
                      .Mixture.Experts.[0].[0].Slopes[5]

              // The prior draws a slope of this size in by a hundredth or so.
              absolute 0.05 "the level's slope" (log 1000.0) (slope losses - slope amounts.Values)
          }

          test "a user's margin with a built-in's name gets its own fit" {
              let impostor =
                  { new IMarginFamily with
                      member _.Name = "nb"
                      member _.Support = Support.Counts
                      member _.Parts = Margins.Poisson.Parts
                      member _.Create linear = Margins.Poisson.Create linear }

              // The zero-inflated family starts from the built-in negative binomial's fit.
              let selection =
                  Regression.select alone MarginCriterion.Bic [ Margins.ZeroInflatedNegativeBinomial; impostor ] plain counts

              let fitted =
                  selection.Candidates |> Seq.find (fun candidate -> candidate.Fit.Margin.Family.Name = "nb")

              absolute
                  1e-5
                  "log-likelihood"
                  (Regression.fit alone Margins.Poisson plain counts).LogLikelihood
                  fitted.Fit.LogLikelihood
          }

          test "an exposure multiplies a logit's odds, and a probit refuses one" {
              let outcomes, doubled =
                  frozen [ for n in counts.Values -> n > 0.0 ], Predictors.withExposure (Seq.replicate rows 2.0) plain

              let fit predictors =
                  (BinaryRegression.fit alone BinaryLink.Logit predictors outcomes).Coefficients

              each (absolute 1e-6) "coefficients" [ (fit plain)[0] - log 2.0; (fit plain)[1] ] (fit doubled)

              each
                  (absolute 1e-6)
                  "probabilities"
                  (BinaryRegression.probabilities BinaryLink.Logit (fit plain) plain)
                  (BinaryRegression.probabilities BinaryLink.Logit (fit doubled) doubled)

              Expect.throwsT<InputException>
                  (fun () -> BinaryRegression.fit alone BinaryLink.Probit doubled outcomes |> ignore)
                  "probit"
          }

          test "the cost of a claim does not depend on the exposure" {
              let totals = covariate "paid" (Seq.map2 (*) counts.Values amounts.Values)

              let fit predictors =
                  (Regression.costPerClaim alone predictors counts totals (frozen [ 0 .. rows - 1 ])).Margin.Coefficients[0]

              each (absolute 1e-12) "coefficients" (fit plain) (fit (Predictors.withExposure exposures plain))
          }

          test "a start of the user's own is where a regression and a mixture begin" {
              let asked = System.Collections.Concurrent.ConcurrentQueue<float>()

              let watched =
                  { new IFamily with
                      member _.Name = "watched"
                      member _.Parameters = Families.Gamma.Parameters

                      member _.Start(logMean, logDeviation) =
                          Families.Gamma.Start(logMean, logDeviation)

                      member _.Create values =
                          asked.Enqueue values[0]
                          Families.Gamma.Create values }

              let family, some =
                  Families.StartingAt(watched, [| 0.123; 5.0 |]), covariate "y" (Seq.take 50 amounts.Values)

              let wasAsked () =
                  asked |> Seq.exists (fun shape -> abs (shape - 0.123) < 1e-9)

              Regression.fit alone (Margins.Of family) (Predictors.create 50 []) some |> ignore
              Expect.isTrue (wasAsked ()) "the regression"
              asked.Clear()

              let sample =
                  Sample.create [ for y in some.Values -> { Value = Interval.exact y; Window = Interval.all; Weight = 1.0 } ] []

              Fit.run alone { Cases.options family 1 PriorChoice.UnitFree with Starts = 1 } sample |> ignore
              Expect.isTrue (wasAsked ()) "the mixture"
          } ]
