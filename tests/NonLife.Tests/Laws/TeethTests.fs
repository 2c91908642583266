/// A sample of the study of the laws' teeth.
module NonLife.Tests.TeethTests

open Expecto
open NonLife.Laws
open NonLife.Statistics
open NonLife.Studies.Faults

[<Tests>]
let tests =
    testList
        "teeth"
        [ for kind, faulty, _ in Teeth.kinds do
              test $"of a sample of faulty {kind}, at most one is missed" {
                  // The step shares no factor with the number of kinds of fault, so the sample holds each.
                  let sample = [ for k in 0..23 .. faulty.Length - 1 -> faulty[k] ]

                  let missed =
                      sample |> List.filter (Teeth.firstBroken 1 >> Option.isNone) |> List.map fst

                  // The whole study misses up to one in fifty.
                  Expect.isLessThanOrEqual missed.Length 1 (String.concat "\n" missed)
              }

          for family in
              [ Textbook.generalisedPareto
                Textbook.lomax
                Textbook.geometric
                Textbook.logarithmic
                Families.Truncated(Families.Lognormal, 2.0, 500.0) ] do
              test $"the sound {family.Name} keeps every law" { Invariants.Check(Invariants.Of family, 20) } ]
