/// Builds bundles and panels from the reference files and from plain lists.
module NonLife.Tests.BundleCases

open System.Collections.Immutable
open System.Text.Json.Nodes
open NonLife.Data
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics

let cores = Execution.allCores
let items (node: JsonNode) = List.ofSeq (node.AsArray())

let read (table: Table) name = covariate name (table.GetNumbers name)

let copulaFamily name =
    Copulas.All |> Seq.find (fun family -> family.Name = name)

let marginFamily (name: string) =
    Margins.BuiltIn
    |> Seq.find (fun family -> family.Name = (if name = "P" then "poisson" else name.ToLowerInvariant()))

let copulaOf (node: JsonNode) =
    PairCopula.create (copulaFamily (string node["family"])) (int (number node["rotation"])) [ number node["theta"] ]

/// The matrix whose upper triangle is given row by row.
let correlationOf size (upper: float[]) =
    SymmetricMatrix.init size (fun i j -> if i = j then 1.0 else upper[j * (2 * size - j - 1) / 2 + i - j - 1])

let upperOf (matrix: ImmutableArray<ImmutableArray<'T>>) =
    [ for i in 0 .. matrix.Length - 1 do
          yield! Seq.skip (i + 1) matrix[i] ]

let keysOf (table: Table) =
    Seq.map2 (fun policy year -> { Policy = int policy; Period = int year }) (table.GetNumbers "policy") (table.GetNumbers "year")

/// The mean on some columns, and both inflations on others.
let predictorsOf (table: Table) mean inflation =
    Predictors.create table.RowCount (Seq.map (read table) mean)
    |> Predictors.withPart MarginPart.Zero (Seq.map (read table) inflation)
    |> Predictors.withPart MarginPart.One (Seq.map (read table) inflation)

let panelOf (table: Table) (risks: seq<string * Predictors>) =
    Panel.create (keysOf table) [ for name, predictors in risks -> { Response = read table name; Predictors = predictors } ]

let fundPredictors table =
    predictorsOf table [ "city"; "county"; "school"; "town"; "village"; "ac05"; "ac10"; "ac15"; "ln_coverage" ] [ "ln_coverage" ]

let flatErrors (errors: ImmutableArray<ImmutableArray<float option>>) =
    errors |> Seq.collect id |> Seq.map (Option.defaultValue nan)

let countMargin (node: JsonNode) =
    let parts =
        [ for key in [ "count"; "phi"; "zero"; "one" ] do
              if not (isNull node[key]) then
                  if key = "phi" then [| log (number node[key]) |] else numbers node[key] ]

    margin (marginFamily [ "poisson"; "nb"; "zinb"; "zoinb" ].[parts.Length - 1]) parts

let treesOf (model: JsonNode) =
    [ for own in items model["trees"] -> List.map copulaOf (items own) ]

let onX table = predictorsOf table [ "x" ] [ "x" ]

/// The model, history and renewals of the reference case c-tiny-panel.
let tinyCase () =
    let stored = (referenceJson "bundles/c-tiny-panel/expected.json")["model"]

    let table, next =
        referenceTable "bundles/c-tiny-panel/panel.csv", referenceTable "bundles/c-tiny-panel/next.csv"

    bundle
        (List.zip (List.map countMargin (items stored["margins"])) (treesOf stored))
        (List.map numbers (items stored["correlation"])),
    panelOf table [ for name in [ "y1"; "y2"; "y3" ] -> name, onX table ],
    { Keys = frozen (keysOf next); Predictors = frozen (List.replicate 3 (onX next)) }
