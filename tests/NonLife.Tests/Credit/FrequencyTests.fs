module NonLife.Tests.FrequencyTests

open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Statistics
open NonLife.Tests.SuretyCases

let private columns
    (expected: System.Text.Json.Nodes.JsonNode)
    (steps: seq<SurvivalStep>)
    (keys: (string * (SurvivalStep -> float)) list)
    =
    for key, value in keys do
        each
            (absolute 1e-10)
            key
            [ for own in items expected[key] -> if isNull own then -1.0 else number own ]
            (Seq.map value steps)

let private error (step: SurvivalStep) =
    step.StandardError.GetValueOrDefault -1.0

[<Tests>]
let tests =
    testList
        "default frequencies"
        [ test "Kaplan-Meier on the myeloma data, with and without late entry" {
              let inputs, expected = suretyCase "kaplan-meier"
              let read = column (realTable "surety-myeloma.csv")

              for key, entries in [ "late_entry", read "entry"; "entry_ignored", Array.map ((*) 0.0) (read "entry") ] do
                  let curve =
                      Survival.kaplanMeier 0.95 (spells entries (read "futime") (read "death"))

                  [ "survival", (fun (step: SurvivalStep) -> step.Survival)
                    "se", error
                    "last_event_day", _.Time
                    "at_risk_at_last_event", _.AtRisk ]
                  |> columns expected[key] (Array.map (Survival.at curve) (numbers inputs["days"]))

                  figures
                      (absolute 0.0)
                      expected[key]
                      [ "event_days", float curve.Length; "median_days", (Survival.median curve).Value ]
          }

          test "Kaplan-Meier with ties" {
              let inputs, expected = suretyCase "kaplan-meier"
              let read (key: string) = numbers inputs.["ties"].[key]

              let curve =
                  Survival.kaplanMeier 0.95 (spells (read "entry") (read "exit") (read "event"))

              columns
                  expected["ties"]
                  curve
                  [ "times", _.Time; "at_risk", _.AtRisk; "events", _.Defaults; "survival", _.Survival; "se", error ]

              // exp(-exp(log(-log S) ± 1.96 σ / |log S|)) for S = 0.75 and σ² = 1/12.
              each (absolute 1e-6) "interval" [ 0.1279469; 0.9605486 ] [ curve[0].Lower.Value; curve[0].Upper.Value ]
          }

          test "Cutler and Ederer's table" {
              let inputs, expected = suretyCase "life-table"

              for key, lastCohort in [ "all_cohorts", 1951.0; "cohorts_1946_1947", 1947.0 ] do
                  let curve =
                      [ for row in Seq.map numbers (items inputs["table"]) do
                            if row[0] <= lastCohort then
                                { Age = int row[1]; Obligors = row[2]; Defaults = row[3]; Withdrawn = row[4] + row[5] } ]
                      |> frozen
                      |> Survival.cutlerEderer 0.95

                  columns
                      expected[key]
                      (Seq.take 5 curve)
                      [ "effective", _.AtRisk; "dead", _.Defaults; "survival", _.Survival; "se", error ]
          }

          test "the binomial and beta-binomial estimators, and the knots of the hazard" {
              let inputs, expected = suretyCase "life-table"
              let counts, own = inputs["counts"], expected["counts"]

              let defaults, obligors =
                  Array.sum (numbers counts["defaults"]), Array.sum (numbers counts["exposed"])

              let prior: BetaBelief =
                  { Alpha = field "prior_alpha" counts; Beta = field "prior_beta" counts }

              let pooled, belief =
                  DefaultFrequency.binomial 0.95 defaults obligors, DefaultFrequency.posterior prior defaults obligors

              let mean = DefaultFrequency.betaBinomial 0.95 prior defaults obligors

              figures
                  (absolute 1e-10)
                  own
                  [ "pooled", pooled.Probability; "pooled_se", pooled.StandardError; "posterior_mean", mean.Probability ]

              each (absolute 1e-10) "posterior" (numbers own["posterior_alpha_beta"]) [ belief.Alpha; belief.Beta ]
              each (absolute 1e-10) "interval" (numbers own["posterior_95"]) [ mean.Lower; mean.Upper ]
              avoids (field "wrong_mean_as_printed" own) (field "posterior_mean" own) mean.Probability

              DefaultFrequency.annualHazards (frozen (numbers inputs["quarterly_default_rates"]))
              |> each (absolute 1e-10) "hazards" (numbers expected["annual_hazard_6_53"])
          }

          test "an early default among few, and a time with nobody at risk, are warned of" {
              let own =
                  spells
                      (0.0 :: 0.0 :: List.replicate 30 5.0)
                      (1.0 :: 2.0 :: List.replicate 30 9.0)
                      (1.0 :: 0.0 :: List.replicate 30 1.0)

              Expect.equal
                  (kinds (Survival.warnings own (Survival.kaplanMeier 0.95 own)))
                  [ WarningKind.Extrapolation; WarningKind.DominantRow ]
                  "kinds"
          } ]
