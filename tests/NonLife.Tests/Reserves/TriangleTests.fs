module NonLife.Tests.TriangleTests

open Expecto
open NonLife
open NonLife.Examples
open NonLife.Laws
open NonLife.Models.Triangles
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Studies

let private named rows =
    Triangle.ofCumulative (rows |> Seq.mapi (fun origin row -> string origin, row))

let private real name =
    let table = realTable name

    Array.zip (column table "origin") (column table "amount")
    |> Array.groupBy fst
    |> Array.map (snd >> Array.map snd)
    |> named

let private small =
    [ [| 100.0; 200.0; 220.0 |]; [| 100.0; 300.0; 315.0 |]; [| 200.0; 400.0 |]; [| 150.0 |] ]

/// For each of 200 squares, its upper triangle's reserve under the range, and whether the 90% range held the outcome.
let private trials drift range =
    [ for seed in 1..200 ->
          let trial =
              Triangles.trial range (Triangles.square (Triangles.Movement.Drift drift) (RandomStream.create seed))

          fst trial, Triangles.holds trial ]

let private share test items =
    items |> List.averageBy (fun item -> if test item then 1.0 else 0.0)

[<Tests>]
let tests =
    testList
        "triangles"
        [ for case in (referenceJson "reserves/calibrated/expected.json").["cases"].AsArray() do
              if not (isNull case["weights"]) then
                  let name = System.IO.Path.GetFileName(string case["input"])

                  test $"the calibrated range's 16 points are the reference's on {name}" {
                      let range = CalibratedRange.fit alone (real name)
                      Expect.equal (float range.DegreesOfFreedom) (number case["degreesOfFreedom"]) "freedom"
                      each (relative 1e-6) "weights" (numbers case["weights"]) range.Weights
                      each (relative 1e-6) "means" (numbers case["means"]) (range.Points |> Array.map _.Mean)
                      each (relative 1e-6) "variances" (numbers case["variances"]) (range.Points |> Array.map _.Variance)
                  }

          test "the test for calendar effects gives Mack's figures of 1994 on the RAA triangle" {
              let found =
                  (Checks.calendarEffects (ChainLadder.fit Selections.none (real "reserves-raa.csv"))).Value

              each
                  (absolute 5e-4)
                  "count, mean and variance"
                  [ 14.0; 12.875; 3.9785 ]
                  [ found.Count; found.Expected; found.Variance ]
          }

          test "the last diagonal is set against the factors without it" {
              let found =
                  (Checks.lastDiagonal (ChainLadder.fit Selections.none (named small))).Value

              each (relative 1e-12) "actual" [ 15.0; 200.0 ] (found.Origins |> Seq.map _.Actual)
              each (relative 1e-12) "expected" [ 30.0; 300.0 ] (found.Origins |> Seq.map _.Expected)

              // The first step's two ratios of 2 and 3 give σ² = 50, which the second step borrows.
              relative
                  1e-12
                  "error"
                  (sqrt (50.0 * (300.0 + 300.0 ** 2.0 / 200.0 + 200.0 + 200.0 ** 2.0 / 200.0)))
                  found.StandardError
          }

          test "the latest origins, an excluded cell and a chosen factor each give the factors by hand" {
              let factors selections =
                  (ChainLadder.fit selections (named small)).Factors

              each
                  (relative 1e-12)
                  "latest"
                  [ 700.0 / 300.0; 535.0 / 500.0 ]
                  (factors (Selections.withLatestPeriods 2 Selections.none))

              each (relative 1e-12) "excluded" [ 2.0; 1.1 ] (factors (Selections.excluding [ 1, 1 ] Selections.none))
              each (relative 1e-12) "chosen" [ 2.25; 1.2 ] (factors (Selections.withFactors [ None; Some 1.2 ] Selections.none))
          }

          test "a partial diagonal stays out of the factors, and the share developed is linear in the age" {
              let rows =
                  [ [| 100.0; 200.0; 220.0; 220.0 |]; [| 100.0; 300.0; 315.0 |]; [| 200.0; 400.0 |]; [| 150.0 |] ]

              let result =
                  TriangleReserve.run alone TriangleOptions.defaults (Triangle.withPartialDiagonal 0.25 (named rows))

              each (relative 1e-12) "factors" [ 2.5; 1.1 ] result.ChainLadder.Factors
              let developed = [ 1.0; 0.75 / 1.1 + 0.25; 0.75 / 2.75 + 0.25 / 1.1; 0.25 / 2.75 ]

              each
                  (relative 1e-12)
                  "ultimates"
                  (List.map2 (fun row part -> Array.last row / part) rows developed)
                  result.Ultimates

              each (relative 1e-12) "periods" [ 0.75; 1.75; 2.75 ] (result.CashFlows |> Seq.map _.To)
          }

          test "a tail is paid in the period after the last age, and a curve discounts each flow at its own rate" {
              let options =
                  TriangleOptions.defaults
                  |> TriangleOptions.withSelections (
                      Selections.none |> Selections.withFactors [ Some 2.0; Some 1.0 ] |> Selections.withTail (Tail.Factor 1.1)
                  )
                  |> TriangleOptions.withDiscount (DiscountCurve.Of([ 2.0; 1.0 ], [ 0.04; 0.02 ]))

              let result = TriangleReserve.run alone options (named small)
              each (relative 1e-12) "flows" [ 150.0 + 22.0 + 31.5; 40.0; 30.0 ] (result.CashFlows |> Seq.map _.Amount)
              relative 1e-12 "discounted" (203.5 / 1.02 ** 0.5 + 40.0 / 1.03 ** 1.5 + 30.0 / 1.04 ** 2.5) result.DiscountedReserve
          }

          test "an incurred triangle's reserve is spread by what remains of the paid pattern" {
              let paid =
                  named [ [| 50.0; 100.0; 200.0 |]; [| 50.0; 100.0; 200.0 |]; [| 50.0; 100.0 |]; [| 50.0 |] ]

              let result =
                  TriangleReserve.run alone (TriangleOptions.withPaid paid TriangleOptions.defaults) (named small)

              let newest = 150.0 * 2.25 * 1.07 - 50.0

              each
                  (relative 1e-12)
                  "flows"
                  [ 20.0 + 115.0 + 328.0 + newest / 3.0; 2.0 * newest / 3.0 ]
                  (result.CashFlows |> Seq.map _.Amount)
          }

          test "a tail curve through factors that do not fall is refused" {
              let selections =
                  Selections.none |> Selections.withFactors [ Some 1.1; Some 1.2 ] |> Selections.withTail Tail.Exponential

              Expect.equal (refusal (fun () -> ChainLadder.fit selections (named small))).Setting "Tail" "setting"
          }

          test "where the chain ladder is right the ranges recover the outcome, and the checks are quiet" {
              let calibrated = trials 0.0 Range.Calibrated
              Expect.isGreaterThan (share snd calibrated) 0.88 "calibrated"
              absolute 0.1 "Mack's" 0.88 (share snd (trials 0.0 Range.Mack))
              Expect.isLessThan (calibrated |> share (fun (result, _) -> result.Warnings.Length > 0)) 0.05 "warnings"
          }

          test "where the factors drift the calibrated range recovers far more outcomes than Mack's, and the checks speak" {
              let calibrated = trials 0.1 Range.Calibrated
              Expect.isGreaterThan (share snd calibrated) (0.2 + share snd (trials 0.1 Range.Mack)) "coverage"

              Expect.isGreaterThan
                  (calibrated |> share (fun (result, _) -> List.contains WarningKind.PoorFit (kinds result.Warnings)))
                  0.2
                  "warnings"
          }

          test "a range as a loss distribution keeps its quantiles" {
              let distribution =
                  (TriangleReserve.run alone TriangleOptions.defaults (named small)).Distribution.Value

              relative 1e-3 "median" (distribution.Quantile 0.5) (distribution.ToAggregateLoss().Risk 0.5).ValueAtRisk
          }

          test "the example adds its tail to the reserve" {
              let reserve, error =
                  ReserveSteps.ofTriangle (small |> List.mapi (fun origin row -> string origin, row))

              relative 1e-12 "reserve" (1.02 * (535.0 + 1.07 * (400.0 + 2.25 * 150.0)) - 1085.0) reserve
              relative 1e-12 "error" (1.02 * Mack.standardError (ChainLadder.fit Selections.none (named small))) error
          } ]
