module NonLife.Tests.FamilyTests

open Expecto
open NonLife.Laws
open NonLife.Statistics

[<Tests>]
let tests =
    testList
        "families"
        [ for family in Families.BuiltIn do
              test $"a parameter of {family.Name} that is out of range is refused by name" {
                  let values = Array.create family.Parameters.Count 1.0 |> Array.updateAt 1 -1.0
                  Expect.stringContains (refusal (fun () -> family.Create values)).Message family.Parameters[1].Name "message"
              } ]
