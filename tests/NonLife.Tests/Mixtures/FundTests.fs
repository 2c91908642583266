/// Real claims of the Wisconsin Local Government Property Insurance Fund, from the Open Actuarial Textbooks project.
module NonLife.Tests.FundTests

open System.Collections.Immutable
open System.Text.Json.Nodes
open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.Cases

let private expected = referenceJson "mixtures/lgpif/expected.json"
let private tolerance (key: string) = number expected["tolerance"].[key]
let private atModel = absolute (tolerance "loglik_at_given_model_abs")

let private sampleOf formula keep observe =
    let all = realTable "lgpif-claims.csv"
    let losses, deductibles = column all "Claim", column all "Deduct"
    let table = all.Where(fun row -> keep losses[row] deductibles[row])
    Sample.create (Seq.map2 observe (column table "Claim") (column table "Deduct")) (covariates formula table)

let private truncated formula =
    sampleOf formula (>) (fun loss deductible -> observation (deductible, loss, loss, infinity))

let private leftCensored () =
    sampleOf "" (fun _ _ -> true) (fun loss deductible ->
        if loss > deductible then exact loss else observation (0.0, 0.0, deductible, infinity))

let private checkSingle (sample: Sample) (stated: JsonNode) =
    let target = expert stated["expert"]
    let fit = Fit.run alone (options target.Family 1 PriorChoice.Flat) sample
    let close = relative (tolerance "one_component_parameters_rel")

    atModel
        "at the stated expert"
        (number stated["loglik"])
        (Likelihood.logLikelihood sample (Mixture.create [ [ 0.0 ] ] [ target ]))

    if isNull stated["boundary"] then
        absolute (tolerance "one_component_loglik_abs") "loglik" (number stated["loglik"]) fit.Score.LogLikelihood
        each close "parameter" target.Parameters (expertValues fit.Mixture)
    else
        absolute 0.05 "loglik" (number stated["loglik"]) fit.Score.LogLikelihood
        close "scale" target.Parameters[1] (Seq.last (expertValues fit.Mixture))
        Expect.containsAll (kinds fit.Warnings) [ WarningKind.BoundaryEstimate; WarningKind.ImprobableWindow ] "warnings"

[<Tests>]
let tests =
    testList
        "reference: the fund"
        [ for name, stated in entries expected["one_component"] do
              test $"one truncated {name} expert" { checkSingle (truncated "") stated }

          for name in [ "lognormal"; "weibull" ] do
              test $"one left-censored {name} expert" { checkSingle (leftCensored ()) expected["left_censored_instead"].[name] }

          test "the product-limit curve" {
              let stated = expected["product_limit_survival_given_above_500"]

              let spell (row: Observation) : Empirical.Spell =
                  { Entry = row.Window.Lower; Exit = row.Value.Lower; IsEvent = true; Weight = 1.0 }

              let spells = ImmutableArray.CreateRange(Seq.map spell (truncated "").Observations)

              each
                  (relative 1e-9)
                  "survival"
                  (numbers stated["survival"])
                  (Empirical.productLimit spells (Immutable.freeze (numbers stated["at"])))
          }

          test "the spike that outscores every fit is recognised" {
              let sample, spike =
                  truncated "EntityType", mixture expected["spike_example"].["model"]

              atModel "loglik" (number expected["spike_example"].["loglik"]) (Likelihood.logLikelihood sample spike)
              Expect.isTrue (Objective.Of(alone, Prior.flat sample, sample, spike) ||> Spikes.found alone) "spike"
          }

          for name, stated in entries expected["mixtures"] do
              let count = int (number stated["components"])

              for variant in
                  [ "no_prior"; "gate_prior" ]
                  |> List.map (fun key -> key, stated[key])
                  |> List.filter (fun (_, node) -> not (isNull node)) do
                  test $"the likelihood at the stated {name}, {fst variant}" {
                      let model = { mixture (snd variant).["model"] with BoxCox = power stated }
                      atModel "loglik" (number (snd variant).["loglik"]) (Likelihood.logLikelihood (truncated "EntityType") model)
                  }

              if count <= 3 then
                  test $"the search reaches the best spike-free {name}" {
                      let transform =
                          power stated |> Option.fold (fun _ -> Transform.BoxCox) Transform.Identity

                      let settings =
                          { options (family (string stated["family"])) count PriorChoice.Flat with
                              Transform = transform }

                      let fit = Fit.run Execution.allCores settings (truncated "EntityType")
                      Expect.isGreaterThan fit.Score.LogLikelihood (number stated["no_prior"].["loglik"] - 0.5) "loglik"
                      Expect.hasLength fit.Mixture.Experts count "components"

                      Expect.all
                          (Mixture.distributions fit.Mixture)
                          (fun part -> Distribution.logDeviation part >= 0.1)
                          "no spike"
                  } ]
