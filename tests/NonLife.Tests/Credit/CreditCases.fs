/// Turns the reference cases into portfolios and series.
module NonLife.Tests.CreditCases

open System.Collections.Immutable
open System.Text.Json.Nodes
open NonLife.Data
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics

let expectedOf case =
    referenceJson $"credit/{case}/expected.json"

/// One of a case's inputs. A name that begins with "real:" is of real data.
let input case (key: string) =
    match (string (expectedOf case).["inputs"].[key]).Split "real:" with
    | [| _; name |] -> realTable name
    | name -> referenceTable $"credit/{case}/{name[0]}"

let factorsOf (table: Table) =
    Seq.map2 (fun name variance -> { Name = name; Variance = variance }) (table.GetTexts "factor") (column table "variance")
    |> List.ofSeq

let weighted (factors: Factor list) losses intensities (table: Table) =
    Portfolio.ofColumns
        factors
        (Immutable.freeze losses)
        (Immutable.freeze intensities)
        [ for factor in factors -> Immutable.freeze (column table factor.Name) ]

let portfolioOf case =
    let factors = factorsOf (input case "factors")

    if case = "benchmark-100k" then
        NonLife.Benchmarks.CreditBooks.ruled 100_000 factors
    else
        let table = input case "portfolio"
        weighted factors (Array.map2 (*) (column table "exposure") (column table "lgd")) (column table "pd") table

let seriesOf case =
    let table = input case "series"
    let clusters = table.GetTexts "cluster"

    DefaultSeries.create
        [ for name in Seq.distinct clusters do
              let rows = column (table.Where(fun row -> clusters[row] = name))

              if Seq.contains "rate" table.ColumnNames then
                  history name (rows "rate") None
              else
                  history name (Array.map2 (/) (rows "defaults") (rows "obligors")) (Some(rows "obligors")) ]

let matrixOf (node: JsonNode) =
    Immutable.freezeRows [| for row in node.AsArray() -> numbers row |]
