/// A doubtful estimate says so.
module NonLife.Tests.WarningTests

open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Statistics
open NonLife.Tests.Cases

let private single family values =
    Mixture.create [ [ 0.0; 0.0 ] ] [ Mixture.expert family values ]

let private losses family values window =
    simulate 1 1000 (single family values) (fun _ -> window) Interval.exact

let private warns kind settings sample =
    Expect.contains (kinds (Fit.run alone settings sample).Warnings) kind "warnings"

let private smooth = losses Families.Lognormal [ 7.0; 1.0 ] Interval.all

[<Tests>]
let tests =
    testList
        "warnings"
        [ test "a heap of tied amounts is never returned as a component" {
              let heaped =
                  Sample.create (Seq.append smooth.Observations (Seq.replicate 300 (exact 1000.0))) []

              let fit = Fit.run alone (options Families.Lognormal 2 PriorChoice.UnitFree) heaped

              let spike =
                  fit.Warnings |> Seq.find (fun warning -> warning.Kind = WarningKind.Spike)

              Expect.stringContains spike.Message "300 rows are exactly 1000" "cause"
              Expect.all (Mixture.distributions fit.Mixture) (fun part -> Distribution.logDeviation part >= 0.1) "no spike"
          }

          test "a true narrow cluster is kept, and pointed out" {
              let cluster = losses Families.Lognormal [ 9.0; 0.03 ] Interval.all

              warns
                  WarningKind.NarrowComponent
                  (options Families.Lognormal 2 PriorChoice.UnitFree)
                  (Sample.create (Seq.append smooth.Observations cluster.Observations) [])
          }

          for kind in [ WarningKind.BoundaryEstimate; WarningKind.HiddenComponent; WarningKind.ImprobableWindow ] do
              test $"a gamma under a heavy truncated tail: {kind}" {
                  warns
                      kind
                      (options Families.Gamma 1 PriorChoice.UnitFree)
                      (losses Families.Lognormal [ 5.0; 2.5 ] (Interval.above 500.0))
              }

          test "an infinite mean" {
              warns
                  WarningKind.InfiniteMean
                  (options Families.Burr 1 PriorChoice.UnitFree)
                  (losses Families.Burr [ 0.3; 2.0; 100.0 ] Interval.all)
          }

          test "a covariate that separates the components, without a prior" {
              let large = losses Families.Lognormal [ 15.0; 1.0 ] Interval.all

              let isSmall =
                  covariate "small" (Seq.init 2000 (fun i -> if i < 500 then 1.0 else 0.0))

              warns
                  WarningKind.Separation
                  (options Families.Lognormal 2 PriorChoice.Flat)
                  (Sample.create (Seq.append smooth.Observations large.Observations) [ isSmall ])
          }

          test "a search that is cut short" {
              let fit =
                  Fit.run alone { options Families.Weibull 2 PriorChoice.UnitFree with MaxIterations = 1 } smooth

              Expect.isFalse fit.Score.Converged "converged"
              Expect.contains (kinds fit.Warnings) WarningKind.NotConverged "warnings"
          }

          test "one claim that carries the IBNR" {
              let sample =
                  Sample.create (observation (0.0, 0.0, 1.0, 1.0) :: List.replicate 50 (observation (0.0, 9.0, 10.0, 400.0))) []

              let delay =
                  Mixture.create [ [ 0.0 ] ] [ Mixture.expert Families.Gamma [ 2.0; 10.0 ] ]

              Expect.contains
                  (kinds (Ibnr.warnings alone sample delay (Ibnr.perClaim alone sample delay infinity)))
                  WarningKind.DominantRow
                  "warnings"
          }

          test "prices that reach under the smallest deductible, or have no finite base" {
              let warnings model lowest =
                  kinds (Pricing.warnings (Pricing.terms [ 100.0 ]) model { Lower = lowest; Upper = 1e9 } [ [| 0.0 |] ])

              Expect.isEmpty (warnings (single Families.Lognormal [ 7.0; 1.0 ]) 0.0) "within the data"

              Expect.equal
                  (warnings (single Families.Lognormal [ 7.0; 1.0 ]) 500.0)
                  [ WarningKind.Extrapolation ]
                  "under the data"

              Expect.equal (warnings (single Families.Burr [ 0.3; 2.0; 100.0 ]) 0.0) [ WarningKind.Undefined ] "infinite mean"
          } ]
