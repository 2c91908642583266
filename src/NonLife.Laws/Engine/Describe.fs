/// Writes any case as short text, with every digit of its numbers, so that it can be typed in again.
module internal NonLife.Laws.Describe

open System
open System.Collections
open System.Globalization
open System.Reflection
open Microsoft.FSharp.Reflection
open NonLife.Models.Bundles
open NonLife.Models.Mixtures
open NonLife.Statistics

[<Literal>]
let private MostItems = 12

let private anyAccess: BindingFlags = BindingFlags.Public ||| BindingFlags.NonPublic

let parameters (all: seq<Parameter>) (values: seq<float>) : (string * float) list =
    [ for parameter, value in Seq.zip all values -> parameter.Name, value ]

/// Numbers under their names: "shape = 2, scale = 300".
let named (values: seq<string * float>) : string =
    String.Join(", ", [ for name, value in values -> $"{name} = {NonLife.Input.show value}" ])

let rec private within (depth: int) (value: objnull) : string =
    let inner = within (depth + 1)
    let joined (separator: string) (parts: seq<string>) = String.Join(separator, parts)

    let fields (owner: obj) (properties: PropertyInfo[]) =
        "{ " + joined "; " [ for own in properties -> $"{own.Name} = {inner (own.GetValue owner)}" ] + " }"

    match value with
    | null -> "None"
    | :? string as text -> $"\"{text}\""
    | :? DateOnly as date -> date.ToString("O", CultureInfo.InvariantCulture)
    | :? IFormattable as number -> number.ToString(null, CultureInfo.InvariantCulture)
    | :? bool as truth -> if truth then "true" else "false"
    | :? IDescribed as own -> own.Text
    | :? Expert as expert -> $"{expert.Family.Name}({named (parameters expert.Family.Parameters expert.Parameters)})"
    | :? JointExpert as expert ->
        let values = named (parameters expert.Family.Parameters expert.Parameters)
        $"{{ {expert.Family.Name}({values}); ZeroChance = {inner expert.ZeroChance}; Slopes = {inner expert.Slopes} }}"
    | :? IFamily as family -> family.Name
    | :? ICountFamily as family -> family.Name
    | :? ExpertFamily as family -> family.Name
    | :? IMarginFamily as family -> family.Name
    | :? IPairCopulaFamily as family -> family.Name
    | _ when depth > 8 -> "..."
    | :? IEnumerable as items ->
        let all = Array.ofSeq (Seq.cast<objnull> items)

        let rest =
            if all.Length > MostItems then $"; and {all.Length - MostItems} more" else ""

        "[" + joined "; " (all |> Seq.truncate MostItems |> Seq.map inner) + rest + "]"
    | own when FSharpType.IsTuple(own.GetType()) -> "(" + joined ", " (FSharpValue.GetTupleFields own |> Seq.map inner) + ")"
    | own when FSharpType.IsRecord(own.GetType(), anyAccess) -> fields own (FSharpType.GetRecordFields(own.GetType(), anyAccess))
    | own when FSharpType.IsUnion(own.GetType(), anyAccess) ->
        let case, parts = FSharpValue.GetUnionFields(own, own.GetType(), anyAccess)
        joined " " (case.Name :: [ for part in parts -> inner part ])
    | own ->
        match
            own.GetType().GetProperties(BindingFlags.Public ||| BindingFlags.Instance)
            |> Array.filter (_.GetIndexParameters() >> Array.isEmpty)
        with
        | [||] -> own.GetType().Name
        | properties -> fields own properties

let value (own: objnull) : string = within 0 own
