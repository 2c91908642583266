module NonLife.Tests.FitReferenceTests

open System.Text.Json.Nodes
open Expecto
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private treesOf (risk: JsonNode) = List.map copulaOf (items risk["trees"])

/// Refits from a rough start with the listed families, and checks all three stages with their errors.
let private checkStages (expected: JsonNode) (panel: Panel) =
    let risks = List.map snd (entries expected["risks"])

    let rough (tree: PairCopula) =
        PairCopula.create tree.Family tree.Rotation (tree.Family.Start 0.2)

    let start =
        bundle
            [ for risk in risks ->
                  margin (marginFamily (string risk["margin"])) (Seq.empty<float list>), List.map rough (treesOf risk) ]
            (correlationOf 3 [| 0.0; 0.0; 0.0 |])

    let model = (Estimation.refit cores start panel).Value

    let errors, rows =
        Sandwich.errors cores model panel, Bundle.rowLikelihoods cores model panel

    for j, risk in List.indexed risks do
        let listed (key: string) =
            [ for tree in items risk["trees"] -> number tree[key] ]

        each
            (absolute 1e-4)
            $"margin {j}"
            (List.map (snd >> number) (entries risk["estimates"]))
            (Seq.collect id model.Risks[j].Margin.Coefficients)

        each (absolute 1e-3) $"trees {j}" (listed "theta") (model.Risks[j].Trees |> Seq.collect _.Parameters)
        each (relative 0.02) $"errors {j}" (listed "se") (flatErrors errors.OfRisks[j].Parameters)
        absolute 0.01 $"vine {j}" (number risk["vine_loglik"]) (rows |> Seq.sumBy (fun row -> row.ByRisk[j]))

    each (absolute 5e-4) "correlation" (numbers expected["rho_12_13_23"]) (upperOf model.Correlation)
    each (relative 0.02) "its errors" (numbers expected["rho_se"]) (List.map Option.get (upperOf errors.OfCorrelation))
    absolute 0.01 "log-likelihood" (number expected["loglik"]) (Bundle.logLikelihood cores model panel)
    model

let private checkSelection (expected: JsonNode) (fit: RiskFit) =
    for k, tree in List.indexed (items expected) do
        let candidates = fit.Trees[k].Candidates
        Expect.equal (string candidates[0].Copula) (string (copulaOf tree[0])) $"the best of tree {k + 1}"

        for listed in items tree |> List.filter (fun listed -> string listed["family"] <> "independence") do
            let own =
                candidates |> Seq.find (fun candidate -> string candidate.Copula = string (copulaOf listed))

            absolute 1e-3 $"{own.Copula} in tree {k + 1}" (number listed["theta"]) own.Copula.Parameters[0]
            absolute 0.005 "gain" (number listed["gain"]) own.Gain
            absolute 0.01 "BIC" (number listed["bic"]) own.Bic

let private fundCase = referenceJson "bundles/e-real-fit/expected.json"
let private perils = [ "water"; "fire"; "other" ]

let private fund keep =
    let whole = realTable "lgpif-panel.csv"
    let years = whole.GetNumbers "year"
    let table = whole.Where(fun row -> keep years[row])
    table, panelOf table [ for peril in perils -> $"n_{peril}", fundPredictors table ]

let private checkHoldOut (model: Bundle) =
    let (past, history), (table, later) =
        fund (fun year -> year < 2010.0), fund ((=) 2010.0)

    let expected, stored =
        fundCase["holdout"], column (referenceTable "bundles/e-real-fit/holdout.csv")

    let costOf (peril: string) =
        let fit =
            Regression.costPerClaim
                cores
                (fundPredictors past)
                (read past $"n_{peril}")
                (read past $"amount_{peril}")
                (frozen (history.Keys |> Seq.map _.Policy))

        each
            (absolute 1e-4)
            peril
            (List.map (snd >> number) (entries (expected["severity_coefficients"][peril])))
            fit.Margin.Coefficients[0]

        Margin.uninflatedMeans fit.Margin (fundPredictors table)

    let costs, cover =
        frozenRows (Seq.transpose (List.map costOf perils)), { Rating.groundUp with Deductible = 20_000.0 }

    let assess own =
        Rating.assess cores cover own history later costs

    let full, temporal, independent =
        assess model, assess (Bundle.temporalOnly model), assess (Bundle.independent model)

    let check name (rows: seq<Assessment>) value =
        each (fun label own -> absolute (1e-5 + 2e-3 * abs own) label own) name (stored name) (Seq.map value rows)

    let claims (row: Assessment) = Seq.sum row.Rate.Means

    let scores: (string * (Assessment -> float)) list =
        [ "rps", _.Scores.Value.RankedProbability; "qs", _.Scores.Value.Quadratic; "sphs", _.Scores.Value.Spherical ]

    perils |> List.iteri (fun j peril -> check $"mean_{peril}" full (fun row -> row.Rate.Means[j]))
    check "pit_lower" full _.Position.Below
    check "pit_upper" full (fun row -> 1.0 - row.Position.Above)

    for name, rows in [ "dvine", full; "temporal_only", temporal ] do
        check $"var_{name}" rows _.Rate.Variance
        check $"excess_{name}" rows _.Rate.Premium

    for name, rows in [ "dvine", full; "indep", independent ] do
        check $"claims_{name}" rows claims
        check $"cost_{name}" rows _.Rate.Cost

        for score, value in scores do
            check $"{score}_{name}" rows value
            absolute 5e-4 $"mean {score}" (number (expected["scores"].[score].[$"mean_{name}"])) (Seq.averageBy value rows)

    for score, value in scores do
        absolute
            0.005
            "share better"
            (number (expected["scores"].[score].["share_dvine_better"]))
            (Seq.zip full independent |> Seq.averageBy (fun (own, other) -> if value own < value other then 1.0 else 0.0))

    let total prefix =
        perils |> List.map (fun peril -> table.GetNumbers(prefix + peril)) |> Seq.transpose |> Seq.map Seq.sum

    let byModel = Map [ "dvine", full; "indep", independent; "temporal_only", temporal ]

    for key, outcomes, prefix, value in
        [ "claims", total "n_", "claims", claims
          "loss", total "amount_", "cost", _.Rate.Cost
          "loss_over_20000", Seq.map (Rating.payment cover) (total "amount_"), "excess", _.Rate.Premium ] do
        for name, case in entries (expected["gini"][key]) do
            let compare tolerance premiums =
                let sides =
                    name.Split "_base_"
                    |> Array.map (fun side -> frozen (if side = "constant" then Seq.replicate full.Length 1.0 else premiums side))

                let curve = Lorenz.compare (frozen outcomes) sides[0] sides[1]

                each
                    (absolute tolerance)
                    $"{key}: {name}"
                    [ number case["gini"]; number case["se"] ]
                    [ curve.Gini; curve.StandardError ]

            compare 0.002 (fun side -> Seq.map value byModel[side])
            compare 1e-6 (fun side -> stored $"{prefix}_{side}")

    let retention (rows: seq<Assessment>) =
        Retention.optimal (frozen (rows |> Seq.map _.Rate.Cost)) (frozen (rows |> Seq.map _.Rate.Variance))

    for case in items expected["quota"] do
        let own = retention full (number case["K_over_expected_cost"])

        each
            (relative 0.002)
            "deviations"
            [ number case["sd"]; number case["sd_temporal_only"] ]
            [ own.StandardDeviation; (retention temporal own.Share).StandardDeviation ]

        relative 0.002 "kept whole" (number case["capped"]) (own.Quotas |> Seq.sumBy floor)

[<Tests>]
let tests =
    testList
        "bundle fits"
        [ test "design C.1: the likelihood at the truth, the selection, and the three stages" {
              let expected, table =
                  referenceJson "bundles/f-design-c1/expected.json", referenceTable "bundles/f-design-c1/panel.csv"

              let panel, truth =
                  panelOf table [ for j in 1..3 -> $"y{j}", predictorsOf table [ $"x1_{j}"; $"x2_{j}" ] [] ], expected["truth"]

              let risks =
                  [ for j in 0..2 ->
                        margin Margins.Poisson [ List.map (snd >> number) (entries (truth["margins"][j])) ],
                        List.map copulaOf (items (truth["trees"][j])) ]

              absolute
                  1e-6
                  "truth"
                  (number truth["loglik"])
                  (Bundle.logLikelihood cores (bundle risks (correlationOf 3 (numbers truth["rho_12_13_23"]))) panel)

              let fit = Estimation.fit cores (Estimation.defaults 3) panel
              Seq.iter2 checkSelection (List.map snd (entries expected["selection"])) fit.Risks
              checkStages expected["fit"] panel |> ignore
          }

          test "the fund: the default selection" {
              let fit =
                  Estimation.fit cores (Estimation.defaults 3) (snd (fund (fun year -> year < 2010.0)))

              for (_, expected), own in Seq.zip (entries (fundCase["fit"]["risks"])) fit.Risks do
                  Expect.equal
                      own.Margins.Candidates[0].Fit.Margin.Family.Name
                      (marginFamily (string expected["margin"])).Name
                      "margin"

                  checkSelection expected["selection_best_first"] own

              absolute 0.01 "log-likelihood" (number (fundCase["fit"]["loglik"])) fit.LogLikelihood
              Expect.isTrue fit.Converged "converged"
          }

          test "the fund: the three stages, and the year held out" {
              checkHoldOut (checkStages fundCase["fit"] (snd (fund (fun year -> year < 2010.0))))
          } ]
