/// The reference cases of trade credit, surety and the classic models.

module NonLife.Tests.SuretyCases

open System.Collections.Immutable
open System.Text.Json.Nodes
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit

let suretyCase name =
    referenceJson $"surety/{name}/inputs.json", referenceJson $"surety/{name}/expected.json"

let items (node: JsonNode) = List.ofSeq (node.AsArray())
let field (key: string) (node: JsonNode) = number node[key]

let frozenRows (node: JsonNode) =
    frozen [ for row in items node -> frozen (numbers row) ]

/// Checks each named figure against the key of the same name.
let figures check (expected: JsonNode) (actual: (string * float) list) =
    for key, value in actual do
        check key (field key expected) value

let sameRows check label (expected: JsonNode) (actual: ImmutableArray<ImmutableArray<float>>) =
    each check label (Seq.collect numbers (items expected)) (Seq.concat actual)

/// A misprint's value must not be matched, wherever it differs from the right one.
let avoids (wrong: float) (right: float) (actual: float) =
    if abs (wrong - right) > 1e-7 * abs right then
        Expecto.Expect.isGreaterThan (abs (actual - wrong)) (0.5 * abs (wrong - right)) "the distance from the misprint"

let thesisProcess (name: string) =
    let own = (fst (suretyCase "observation-probability")).["cases"].[name]
    invoicingOf (field "xi1" own) (field "xi2" own) (field "theta" own) (Seq.zip (numbers own["terms"]) (numbers own["weights"]))
