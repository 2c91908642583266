/// Runs the tests that are written in C#.
module NonLife.Tests.FacadeTests

open System.Reflection
open Expecto
open NonLife.Facade.Tests

let private cases (method: MethodInfo) =
    [ for attribute in method.GetCustomAttributes<TestAttribute>() do
          let arguments = Array.ofSeq attribute.Arguments

          let suffix =
              arguments |> Array.truncate 2 |> Array.map (sprintf " %A") |> String.concat ""

          testCase (method.Name.Replace('_', ' ') + suffix) (fun () ->
              try
                  method.Invoke(null, BindingFlags.DoNotWrapExceptions, null, arguments, null) |> ignore
              with :? SkipException as skip ->
                  skiptest skip.Message) ]

[<Tests>]
let tests =
    testList
        "facade"
        [ for suite in typeof<TestAttribute>.Assembly.GetExportedTypes() do
              testList suite.Name (suite.GetMethods() |> Seq.collect cases |> List.ofSeq) ]
