/// Loss distributions against an 80-bit recursion, and against the 1997 CreditRisk+ workbook of Credit Suisse First Boston.
module NonLife.Tests.LossReferenceTests

open System.Text.Json.Nodes
open Expecto
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.CreditCases

let private distribute case (run: JsonNode) =
    let rounding =
        if string run["rounding"] = "up" then Rounding.Up else Rounding.Nearest

    LossDistribution.compute alone (Banding.create alone rounding (number run["loss_unit"]) (portfolioOf case))

let private checkContributions case (stated: JsonNode) (distribution: LossDistribution) =
    let table, level =
        referenceTable $"""credit/{case}/{stated["file"]}""", number stated["level"]

    let parts, risk =
        Contributions.ofObligors alone [ level ] distribution, Lattice.risk distribution.Lattice level

    let rows =
        if case = "benchmark-100k" then
            column table "obligor" |> Array.map (fun name -> int name - 1)
        else
            let names = Array.ofSeq ((input case "portfolio").GetTexts "obligor")
            [| for name in table.GetTexts "obligor" -> System.Array.IndexOf(names, name) |]

    each (absolute 0.0) "units" (column table "units") (rows |> Seq.map (fun row -> float distribution.Banded.Units[row]))

    for name, whole, amounts in
        [ "sd", distribution.Banded.StandardDeviation, parts.StandardDeviation
          "var", risk.ValueAtRisk, parts.Levels[0].ValueAtRisk
          "es", risk.ExpectedShortfall, parts.Levels[0].ExpectedShortfall ] do
        let close label expected =
            absolute (1e-7 * abs expected + 1e-12 * whole) label expected

        each close name (column table name) (rows |> Seq.map (fun row -> amounts[row]))
        relative 1e-9 $"sum of {name}" whole (Seq.sum amounts)

let private checkRun case (run: JsonNode) =
    let distribution = distribute case run
    let banded, lattice = distribution.Banded, distribution.Lattice

    for key, actual in
        [ "expected_defaults", Moments.expectedDefaults banded.Portfolio
          "log_p0", Recursion.logZeroProbability banded
          "mean", lattice.Mean
          "sd", banded.StandardDeviation ] do
        relative 1e-11 key (number run[key]) actual

    let points, chances =
        numbers run["probability"].["units"] |> Array.map int, numbers run["probability"].["value"]

    each (absolute 1e-13) "probability" chances (points |> Seq.map (fun point -> lattice.Probabilities[point]))

    if Array.max points < 30_000 then
        let recursion = Recursion.probabilities alone (Array.max points + 1) banded
        each (absolute 1e-13) "recursion" chances (points |> Seq.map (fun point -> recursion[point]))

    for stated in run["risk"].AsArray() do
        let risk = Lattice.risk lattice (number stated["level"])
        Expect.equal risk.ValueAtRisk (number stated["var"]) "VaR"
        relative 1e-8 "ES" (number stated["es"]) risk.ExpectedShortfall
        relative 1e-8 "TCE" (number stated["tce"]) risk.TailConditionalExpectation

    Option.ofObj run["contributions"] |> Option.iter (fun stated -> checkContributions case stated distribution)

[<Tests>]
let tests =
    testList
        "reference: credit losses"
        [ for case in [ "manual-1a"; "manual-2"; "manual-3"; "gcpm"; "large-count"; "benchmark-100k" ] do
              for run in (expectedOf case).["runs"].AsArray() do
                  test $"""{case} at a unit of {run["loss_unit"]}""" { checkRun case run }

          for example in [ "1a"; "2"; "3" ] do
              test $"the eight published percentiles of example {example}" {
                  let expected, all =
                      expectedOf $"manual-{example}", realTable "credit-manual-published.csv"

                  let lattice = (distribute $"manual-{example}" expected["runs"].[0]).Lattice
                  let examples, quantities = all.GetTexts "example", all.GetTexts "quantity"

                  let published =
                      all.Where(fun row -> examples[row] = example && quantities[row] = "percentile")

                  let percentiles =
                      [ for percent in column published "at" -> (Lattice.risk lattice (percent / 100.0)).InterpolatedPercentile ]

                  Expect.hasLength percentiles 8 "percentiles"
                  each (absolute 1.0) "published" (column published "value") percentiles
                  each (absolute 1.0) "reference" (numbers expected["interpolated_percentile"].["value"]) percentiles
              }

          for name, simulate in
              [ "plain", Simulation.run alone (RandomStream.create 1) DefaultModel.Bernoulli
                "tilted", Simulation.tilted alone (RandomStream.create 1) DefaultModel.Bernoulli 6e7 ] do
              test $"the Bernoulli model of example 1a, {name}" {
                  let expected = expectedOf "manual-1a"

                  let scenarios, stated =
                      simulate 200_000 (distribute "manual-1a" expected["runs"].[0]).Banded.Portfolio, expected["bernoulli"]

                  withinErrors "mean" (number stated["mean"]) (Scenarios.mean scenarios)
                  withinErrors "sd" (number stated["sd"]) (Scenarios.deviation scenarios)

                  for risk in stated["risk"].AsArray() do
                      withinErrors "exceedance" (number risk["exceedance"]) (Scenarios.exceedance scenarios (number risk["var"]))
                      withinErrors "ES" (number risk["es"]) (Scenarios.risk scenarios (number risk["level"])).ExpectedShortfall
              }

          test "the rule that builds the large book gives its stated first rows" {
              let table, built = input "benchmark-100k" "first_rows", portfolioOf "benchmark-100k"

              each
                  (relative 1e-15)
                  "loss"
                  (Array.map2 (*) (column table "exposure") (column table "lgd"))
                  (Seq.take table.RowCount built.Losses)

              each (absolute 0.0) "weight" (column table "S2") (Seq.take table.RowCount built.Weights[1])
          } ]
