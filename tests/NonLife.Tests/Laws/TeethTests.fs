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
              // The step shares no factor with the number of kinds of fault, so the sample holds each.
              for k in 0..23 .. faulty.Length - 1 do
                  test $"among {kind}, number {k} is caught: {fst faulty[k]}" {
                      Expect.isSome (Teeth.firstBroken 1 faulty[k]) "a broken law"
                  }

          for family in
              [ Textbook.generalisedPareto
                Textbook.lomax
                Textbook.geometric
                Textbook.logarithmic
                Families.Truncated(Families.Lognormal, 2.0, 500.0) ] do
              test $"the sound {family.Name} keeps every law" { Invariants.Check(Invariants.Of family, 20) } ]
