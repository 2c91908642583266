module NonLife.Tests.BandingTests

open System.Text.RegularExpressions
open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Statistics
open NonLife.Tests.CreditCases

let private ofLosses losses =
    portfolio [ 0.5 ] [ for loss in losses -> obligor loss 0.01 [ 0.5 ] ]

let private automatic = Banding.automatic alone Rounding.Nearest

[<Tests>]
let tests =
    testList
        "banding"
        [ test "halves go up, a small loss takes one unit, and no loss takes none" {
              let units rounding =
                  List.ofSeq (Banding.create alone rounding 10.0 (ofLosses [ 25.0; 35.0; 21.0; 0.1; 0.0 ])).Units

              Expect.equal (units Rounding.Nearest, units Rounding.Up) ([ 3; 4; 2; 1; 0 ], [ 3; 4; 3; 1; 0 ]) "units"
          }

          test "a unit that divides every loss is taken" {
              let banded = automatic (ofLosses [ 750.0; 1250.0; 30_000.0 ])
              Expect.equal banded.Unit 250.0 "unit"
              absolute 1e-15 "error" 0.0 (Banding.error banded)
          }

          test "a grid too large is refused with a unit that fits" {
              for unit in [ 1e-300; 1e-3; 0.1 ] do
                  let book = ofLosses [ 1e6; 3e5 ]

                  let named =
                      Regex.Match(
                          (refusal (fun () -> Banding.create alone Rounding.Nearest unit book)).Message,
                          "A unit of (.*) fits"
                      )

                  Expect.equal
                      (Banding.create alone Rounding.Nearest (float named.Groups[1].Value) book).Points
                      Banding.MostPoints
                      "points"
          }

          test "a coarse unit, and a tail beyond the whole exposure, are warned of" {
              let warnings unit losses =
                  kinds (LossDistribution.warnings [ 0.9999 ] (exactOn unit (ofLosses losses)))

              Expect.isEmpty (warnings 1.0 [ 1.5 .. 200.5 ]) "fine"
              Expect.equal (warnings 150.0 [ 1.5 .. 200.5 ]) [ WarningKind.Imprecise ] "coarse"
              Expect.equal (warnings 1.0 [ 5.0 ]) [ WarningKind.Extrapolation ] "one obligor"
          }

          test "a large, safe name does not hide the rounding of the others" {
              let book = portfolio [] [ obligor 1000.0 2000.0 []; obligor 3e8 1e-4 [] ]
              let coarse = LossDistribution.compute alone (automatic book)
              let chosen = LossDistribution.automatic alone Rounding.Nearest [ 0.999 ] book

              let atRisk (distribution: LossDistribution) =
                  (Lattice.risk distribution.Lattice 0.999).ValueAtRisk

              let small = exactOn 1000.0 (portfolio [] [ obligor 1000.0 2000.0 [] ])
              Expect.equal (kinds (LossDistribution.warnings [ 0.999 ] coarse)) [ WarningKind.Imprecise ] "coarse"
              Expect.isEmpty (LossDistribution.warnings [ 0.999 ] chosen) "chosen"
              relative 1e-12 "value at risk" (Lattice.risk small.Lattice (0.999 * exp 1e-4)).ValueAtRisk (atRisk chosen)
          }

          test "a level that the transform's rounding can reach is warned of" {
              let pool = exactOn 1.0 (portfolio [] [ obligor 1.0 5e4 [] ])

              let warned level =
                  kinds (LossDistribution.warnings [ level ] pool)

              Expect.equal
                  (List.map warned [ 0.9999; 0.999999999; 1e-15 ])
                  [ []; [ WarningKind.Imprecise ]; [ WarningKind.Imprecise ] ]
                  "kinds"
          }

          test "a book that can lose nothing has no risk" {
              let distribution =
                  LossDistribution.compute alone (automatic (ofLosses [ 0.0; 0.0 ]))

              let parts = Contributions.ofObligors alone [ 0.99 ] distribution
              Expect.equal (Lattice.risk distribution.Lattice 0.99).ExpectedShortfall 0.0 "shortfall"

              Expect.sequenceEqual
                  (Seq.append parts.StandardDeviation parts.Levels[0].ExpectedShortfall)
                  [ 0.0; 0.0; 0.0; 0.0 ]
                  "contributions"
          } ]
