/// Reads the stored inputs and expected values.
[<AutoOpen>]
module NonLife.Tests.Reference

open System.IO
open System.Text.Json.Nodes
open NonLife.Data
open NonLife.Facade.Tests

let referenceJson name =
    JsonNode.Parse(File.ReadAllText(Repository.Reference name))

let referenceTable name = Table.Read(Repository.Reference name)

let realTable name =
    try
        Table.Read(Repository.RealData name)
    with :? SkipException as skip ->
        Expecto.Tests.skiptest skip.Message

let number (node: JsonNode) = node.GetValue<float>()

let numbers (node: JsonNode) =
    [| for item in node.AsArray() -> number item |]

let entries (node: JsonNode) =
    [ for entry in node.AsObject() -> entry.Key, entry.Value ]

let parse (text: string) =
    if text.ToLowerInvariant() = "inf" then infinity else float text

/// A column of numbers that may hold "inf".
let column (table: Table) name =
    table.GetTexts name |> Seq.map parse |> Array.ofSeq
