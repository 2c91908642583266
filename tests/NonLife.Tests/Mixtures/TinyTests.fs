/// Every quantity of one ECM step, against 40-digit quadrature.
module NonLife.Tests.TinyTests

open System.Text.Json.Nodes
open Expecto
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Tests.Cases

let private expected = referenceJson "mixtures/tiny/expected.json"
let private sample = bounded "x1 + x2" "mixtures/tiny/observations.csv"
let private start = mixture expected["start"].["model"]
let private usual = near (number expected["tolerance"].["tol"])

let private prior =
    let stated (key: string) = number expected["prior"].[key]

    { Prior.flat sample with
        GateDeviations = Immutable.freeze (numbers expected["prior"].["sigma"])
        Shape = { Shape = stated "nu1"; Scale = stated "lambda1" }
        Scale = { Shape = stated "nu2"; Scale = stated "lambda2" } }

let private checkRows check (sample: Sample) (rows: JsonNode) =
    Expect.equal sample.Observations.Length (rows.AsArray().Count) "rows"

    for i, parts in Seq.indexed (Ecm.latent (Ecm.expectation prior sample start)) do
        let row, logK = rows[i], LogSpace.sum (parts |> Seq.map _.LogUnseen)

        let compare (key: string) value =
            each check $"row {i + 1} {key}" (numbers row[key]) (Seq.map value parts)

        check $"row {i + 1} loglik" (number row["loglik"]) (Likelihood.logLikelihood (onlyRow sample i) start)
        each check $"row {i + 1} gate" (numbers row["gate"]) (Mixture.shares start (profile sample i))
        compare "z" _.Posterior
        compare "y" _.Statistics[0]
        compare "logy" _.Statistics[1]

        if isNull row["z_out"].[0] then
            Expect.equal logK -infinity $"row {i + 1} has nothing unseen"
        else
            compare "z_out" (fun part -> exp (part.LogUnseen - logK))
            compare "y_out" _.UnseenStatistics[0]
            compare "logy_out" _.UnseenStatistics[1]

            match row["k"] with
            | null -> check $"row {i + 1} log k" (number row["log_k"]) logK
            | k -> check $"row {i + 1} k" (number k) (exp logK)

let private checkObjective (stated: JsonNode) mixture =
    usual "loglik" (number stated["loglik"]) (Likelihood.logLikelihood sample mixture)
    usual "penalised" (number stated["penalised_loglik"]) (Likelihood.penalised prior sample mixture)

[<Tests>]
let tests =
    testList
        "reference: tiny"
        [ test "the objective" { checkObjective expected["start"] start }

          test "the E-step" { checkRows usual sample expected["rows"] }

          test "the E-step in the far tails" {
              let extreme = bounded "x1 + x2" "mixtures/tiny/extreme.csv"
              checkRows (near (number expected["tolerance"].["tol_extreme_rows"])) extreme expected["extreme_rows"]
          }

          test "the sums of (4.18)" {
              let expectation = Ecm.expectation prior sample start

              for j, sums in Seq.indexed (expected["sums"].AsArray()) do
                  usual "weight" (number sums["weight"]) (expectation.Weight j)
                  each usual "sums" [ number sums["y"]; number sums["logy"] ] (Ecm.statistics expectation j)
          }

          test "one step" {
              let next, stated = Ecm.step prior sample start, expected["after_one_step_joint"]
              each usual "parameter" (parameterValues (mixture stated["model"])) (parameterValues next)
              checkObjective stated next
          } ]
