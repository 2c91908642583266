module NonLife.Tests.ChainLadderTests

open System
open Expecto
open NonLife.Laws
open NonLife.Models.Mixtures

let private valuation = DateOnly(2023, 12, 31)

/// Each cell is an occurrence year, a report year and a count.
let private project cells =
    let claims (occurred, reported, count) =
        { Ibnr.observation valuation (DateOnly(occurred, 3, 1)) (DateOnly(reported, 9, 1)) with
            Weight = count }

    ChainLadder.project valuation 12 (Sample.create (List.map claims cells) [])

// The development factors are 450 / 300 and 165 / 150.
let private triangle =
    project
        [ 2021, 2021, 100.0
          2021, 2022, 50.0
          2021, 2023, 15.0
          2022, 2022, 200.0
          2022, 2023, 100.0
          2023, 2023, 400.0 ]

[<Tests>]
let tests =
    testList
        "chain ladder"
        [ test "a triangle worked by hand" {
              each (near 1e-12) "reported" [ 165.0; 300.0; 400.0 ] (triangle |> Seq.map _.Reported)
              each (near 1e-12) "projected" [ 30.0; 200.0; 60.0 ] (triangle |> Seq.collect _.Projected.Value)
              near 1e-12 "in all" 290.0 (ChainLadder.within 12 triangle infinity).Value
              near 1e-12 "next year" 230.0 (ChainLadder.within 12 triangle 366.0).Value
          }

          test "a horizon well inside the first period has no figure" {
              Expect.isNone (ChainLadder.within 12 triangle 30.0) "30 days"
          }

          test "a factor that divides by no claims is undefined, and says so" {
              let periods = project [ 2022, 2023, 5.0; 2023, 2023, 7.0 ]
              Expect.isNone (ChainLadder.within 12 periods infinity) "total"
              Expect.equal (kinds (ChainLadder.warnings periods)) [ NonLife.WarningKind.Undefined ] "warnings"
          } ]
