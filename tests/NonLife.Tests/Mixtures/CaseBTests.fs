/// Reporting delays simulated as Case B of Fung, Badescu and Lin.
module NonLife.Tests.CaseBTests

open System
open System.Text.Json.Nodes
open Expecto
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.Cases

let private expected = referenceJson "mixtures/case-b/expected.json"
let private tolerance (key: string) = number expected["tolerance"].[key]
let private valuation = DateOnly(2023, 12, 31)

let private sample =
    let table = referenceTable "mixtures/case-b/claims.csv"

    Sample.create
        (Seq.map2 (Ibnr.observation valuation) (table.GetDates "accident_date") (table.GetDates "report_date"))
        (covariates "x1 + x2" table)

let private oneStart prior =
    { options Families.Gamma 2 prior with Starts = 1 }

let private checkIbnr tolerance (stated: JsonNode) mixture =
    for days, count in (infinity, stated["ibnr"]) :: [ for key, count in entries stated["ibnr_within_days"] -> float key, count ] do
        relative
            tolerance
            $"IBNR within {days}"
            (number count)
            (Ibnr.total sample (Ibnr.perClaim alone sample mixture days)).Expected

let private checkFit (stated: JsonNode) (objective: string) prior =
    let fit = Fit.run alone (oneStart prior) sample
    Expect.isTrue fit.Score.Converged "converged"
    Expect.isEmpty fit.Warnings "warnings"
    absolute (tolerance "fitted_objective_abs") "objective" (number stated[objective]) fit.PenalisedLogLikelihood

    each
        (relative (tolerance "fitted_parameters_rel"))
        "parameter"
        (parameterValues (mixture stated["model"]))
        (parameterValues fit.Mixture)

    checkIbnr (tolerance "fitted_ibnr_rel") stated fit.Mixture
    fit

[<Tests>]
let tests =
    testList
        "reference: case B"
        [ for name in [ "truth"; "maximum_likelihood"; "paper_prior" ] do
              test $"the likelihood and IBNR at the model '{name}'" {
                  let stated, close = expected[name], tolerance "ibnr_at_given_model_rel"
                  let model = mixture stated["model"]
                  let perClaim = Ibnr.perClaim alone sample model infinity

                  absolute
                      (tolerance "loglik_at_given_model_abs")
                      "loglik"
                      (number stated["loglik"])
                      (Likelihood.logLikelihood sample model)

                  checkIbnr close stated model
                  relative close "largest k" (number stated["largest_k"]) (Seq.max perClaim)

                  relative
                      close
                      "process error"
                      (sqrt (number stated["ibnr"] + number stated["sum_k_squared"]))
                      (Ibnr.total sample perClaim).ProcessError
              }

          test "maximum likelihood, with its standard errors" {
              let stated, close =
                  expected["maximum_likelihood"], relative (tolerance "standard_errors_rel")

              let fit = checkFit stated "loglik" PriorChoice.Flat

              let errors (key: string) =
                  stated["standard_errors"].[key].AsArray() |> Seq.collect numbers

              each close "gate" (errors "alpha") (fit.GateErrors |> Seq.collect id |> Seq.map Option.get)

              each
                  close
                  "experts"
                  (errors "log_shape_and_log_scale")
                  (Seq.map2 (Option.get >> (/)) (Seq.collect id fit.ExpertErrors) (expertValues fit.Mixture))
          }

          test "the optimum under the paper's prior" {
              checkFit expected["paper_prior"] "penalised_loglik" PriorChoice.Paper |> ignore
          }

          test "AIC takes three components, and BIC the true two" {
              let settings =
                  { Fit.defaults Families.Gamma with
                      Components = Components.Between(1, 3)
                      Prior = PriorChoice.Flat
                      Criterion = Criterion.Aic }

              let fit = Fit.run Execution.allCores settings sample
              let scores = [ for candidate in fit.Candidates -> candidate.Score.Value ]

              for score, (_, stated) in List.zip scores (entries expected["best_found_by_components_no_prior"]) do
                  let slack = tolerance "fitted_objective_abs"
                  Expect.isGreaterThan score.LogLikelihood (number stated["loglik"] - slack) "the best found is reached"
                  Expect.equal (float score.ParameterCount) (number stated["parameters"]) "parameters"
                  absolute slack "BIC - AIC" (number stated["bic"] - number stated["aic"]) (score.Bic - score.Aic)

              Expect.equal fit.Mixture.Experts.Length 3 "AIC"
              Expect.equal (scores |> List.minBy _.Bic).ParameterCount 7 "BIC"
          }

          test "the bootstrap's interval covers the realised IBNR, and its spread is process and parameter error together" {
              let fit = Fit.run alone (oneStart PriorChoice.Flat) sample

              let total =
                  (Bootstrap.run Execution.allCores (RandomStream.create 1) 200 sample fit [ infinity ]).Horizons[0]

              let lower, upper =
                  PoissonMixture.quantile total.Means 0.025, PoissonMixture.quantile total.Means 0.975

              Expect.isTrue
                  (lower < number expected["realised_ibnr"] && number expected["realised_ibnr"] < upper)
                  $"{lower} to {upper}"

              // A deviation from 200 refits has a relative error of 5%.
              relative 0.15 "spread" total.PredictionError ((upper - lower) / 3.92)
          }

          test "a back-test predicts what a fit to the earlier claims would, and counts what came" {
              let table, earlier =
                  referenceTable "mixtures/case-b/claims.csv", DateOnly(2022, 12, 31)

              let occurred, reported =
                  table.GetDates "accident_date", table.GetDates "report_date"

              let known = table.Where(fun row -> reported[row] <= earlier)

              let past =
                  Sample.create
                      (Seq.map2 (Ibnr.observation earlier) (known.GetDates "accident_date") (known.GetDates "report_date"))
                      (covariates "x1 + x2" known)

              let fit = Fit.run alone (oneStart PriorChoice.UnitFree) past

              let result =
                  Backtest.run
                      alone
                      { Fit = oneStart PriorChoice.UnitFree; Replicates = 20; Months = 12 }
                      valuation
                      sample
                      earlier

              relative 1e-9 "predicted" (Ibnr.total past (Ibnr.perClaim alone past fit.Mixture 365.0)).Expected result.Predicted

              Expect.equal
                  result.Realised
                  (Seq.zip occurred reported
                   |> Seq.sumBy (fun (day, report) -> if day <= earlier && report > earlier then 1.0 else 0.0))
                  "realised"
          } ]
