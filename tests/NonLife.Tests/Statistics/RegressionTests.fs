module NonLife.Tests.RegressionTests

open Expecto
open FsCheck.FSharp
open NonLife
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private reference = referenceJson "bundles/d-margins/expected.json"

/// The same family without its vector kernel, as a user would write it.
let private plain (family: IMarginFamily) =
    { new IMarginFamily with
        member _.Name = "plain " + family.Name
        member _.Support = family.Support
        member _.Parts = family.Parts
        member _.Create(linear) = family.Create linear }

let private distributions =
    gen {
        let! family = Gen.elements Margins.Counts

        let! linear =
            Gen.collectToList
                (function
                | MarginPart.Dispersion -> between -3.0 20.0
                | _ -> between -6.0 5.0)
                family.Parts

        return family, linear
    }

let private drawn seed rows margin =
    let panel =
        simulated seed (bundle [ margin, [] ] [ [ 1.0 ] ]) (design (seed + 1) rows 1)

    panel.Risks[0].Predictors, panel.Risks[0].Response

[<Tests>]
let tests =
    testList
        "regression"
        [ for expected in items reference["fits"] do
              test $"""the fund's {expected["response"]} under {expected["margin"]}""" {
                  let table = realTable "lgpif-panel.csv"

                  let predictors, response =
                      fundPredictors table, read table (string expected["response"])

                  let candidate =
                      (Regression.select
                          alone
                          MarginCriterion.Bic
                          [ marginFamily (string expected["margin"]) ]
                          predictors
                          response)
                          .Candidates[0]

                  let fit = candidate.Fit
                  Expect.isTrue fit.Converged "converged"

                  relative
                      1e-11
                      "the scalar likelihood"
                      fit.LogLikelihood
                      (Margin.logLikelihood fit.Margin predictors response.Values)

                  if expected["well_identified"].GetValue<bool>() then
                      let policies = frozen (Seq.map int (table.GetNumbers "policy"))
                      absolute 1e-5 "log-likelihood" (number expected["loglik"]) fit.LogLikelihood

                      each
                          (absolute 1e-4)
                          "estimates"
                          (List.map (snd >> number) (entries expected["estimates"]))
                          (Seq.collect id fit.Margin.Coefficients)

                      each (relative 1e-3) "errors" (numbers expected["se"]) (flatErrors fit.StandardErrors)

                      each
                          (relative 1e-3)
                          "by policy"
                          (numbers expected["se_by_policy"])
                          (flatErrors (Regression.clusteredErrors alone fit.Margin predictors response policies))

                      each
                          (absolute 0.01)
                          "fitted"
                          (numbers expected["fitted_0_to_5_and_more"])
                          (candidate.Frequencies |> Seq.map _.Fitted)

                      each
                          (absolute 0.0)
                          "observed"
                          (numbers (reference["observed_0_to_5_and_more"][response.Name]))
                          (candidate.Frequencies |> Seq.map _.Observed)

                      Expect.isEmpty fit.Warnings "warnings"
                  else
                      Expect.isGreaterThan fit.LogLikelihood (number expected["loglik"] - 0.01) "log-likelihood"
              }

          law
              "a count's cell holds its mass, and the sums of the masses on each side"
              (Gen.zip distributions (Gen.choose (0, 300)))
              (fun ((family, linear), y) ->
                  let distribution = family.Create(Array.ofList linear)
                  let mass k = exp (distribution.LogDensity(float k))
                  let cell, later = distribution.Cell(float y), distribution.Cell(float (y + 40))
                  absolute 1e-11 "sum" 1.0 (cell.Below + cell.Mass + cell.Above)

                  if cell.Mass > 1e-200 then
                      relative 1e-10 "mass" (mass y) cell.Mass
                      relative 1e-10 "below" (List.sumBy mass [ 0 .. y - 1 ]) cell.Below
                      relative 1e-9 "above" (List.sumBy mass [ y + 1 .. y + 40 ] + later.Above) cell.Above)

          law
              "the vector kernel's slopes are those of the density"
              (Gen.zip (Gen.elements Margins.Counts) (Gen.arrayOfLength 5 (between -2.0 2.0)))
              (fun (family, start) ->
                  let data =
                      RegressionData([| for k in 0..20 -> float (k % 3 * k / 4) |], None, snd (design 1 21 1))

                  let point = start[.. family.Parts.Count]

                  let own, slow =
                      RegressionProblem(family, data), RegressionProblem(plain family, data)

                  relative 1e-12 "value" (slow.Value(alone, point)) (own.Value(alone, point))
                  each (near 1e-6) "gradient" (slow.Slopes(alone, point)).Gradient (own.Slopes(alone, point)).Gradient

                  each
                      (near 1e-3)
                      "information"
                      (Array.concat (slow.Slopes(alone, point)).Information)
                      (Array.concat (own.Slopes(alone, point)).Information))

          law
              "a margin fits no worse than one nested in it"
              (Gen.zip (Gen.choose (1, 100_000)) (between -1.0 2.0))
              (fun (seed, logSize) ->
                  let predictors, response =
                      drawn seed 80 (margin Margins.NegativeBinomial [ [ 0.0; 0.5 ]; [ logSize ] ])

                  let fits =
                      (Regression.select alone MarginCriterion.Bic Margins.Counts predictors response).Candidates
                      |> Seq.map _.Fit

                  for larger, smaller in Seq.allPairs fits fits do
                      if Set.isSubset (Set smaller.Margin.Family.Parts) (Set larger.Margin.Family.Parts) then
                          Expect.isGreaterThan larger.LogLikelihood (smaller.LogLikelihood - 1e-5) larger.Margin.Family.Name)

          for truth in
              [ margin Margins.ZeroOneInflatedNegativeBinomial [ [ 1.2; 0.4 ]; [ 1.0 ]; [ -0.5 ]; [ -1.0 ] ]
                margin Margins.Gamma [ [ 8.0; 0.4 ]; [ 0.7 ] ]
                margin Margins.ZeroGamma [ [ 8.0; -0.4 ]; [ -0.7 ]; [ 0.5 ] ] ] do
              test $"{truth.Family.Name} is recovered from 25,000 rows" {
                  let predictors, response = drawn 3 25_000 truth
                  let fit = Regression.fit cores truth.Family predictors response

                  for expected, actual, error in
                      Seq.zip3
                          (Seq.collect id truth.Coefficients)
                          (Seq.collect id fit.Margin.Coefficients)
                          (flatErrors fit.StandardErrors) do
                      absolute (4.0 * error) "coefficient" expected actual
                      Expect.isLessThan error 0.1 "error"
              }

          test "exposure is an offset" {
              let exposed =
                  Predictors.create 4 [] |> Predictors.withExposure [ 0.5; 1.0; 2.0; 4.5 ]

              let fit =
                  Regression.fit alone Margins.Poisson exposed (covariate "y" [ 0.0; 3.0; 1.0; 2.0 ])

              absolute 1e-9 "rate" (log 0.75) (fit.Margin.Coefficients[0][0])
          }

          test "a limit, and a group without claims, are named and have no error" {
              let group = covariate "group" [ for k in 0..39 -> float (k % 2) ]

              let fit =
                  Regression.fit
                      alone
                      Margins.ZeroInflatedNegativeBinomial
                      (Predictors.create 40 [ group ])
                      (covariate "y" [ for k in 0..39 -> float ((1 - k % 2) * (1 + k % 4 / 2)) ])

              Expect.equal
                  (kinds fit.Warnings)
                  [ WarningKind.Separation; WarningKind.BoundaryEstimate; WarningKind.BoundaryEstimate ]
                  "kinds"

              Expect.stringContains fit.Warnings[0].Message "'group'" "the covariate"
              Expect.all (Seq.collect id fit.StandardErrors) Option.isNone "errors"
          }

          test "a family that fails is set aside, and chi-square picks the family of the data" {
              let broken =
                  { new IMarginFamily with
                      member _.Name = "broken"
                      member _.Support = Support.Counts
                      member _.Parts = [| MarginPart.Mean |]
                      member _.Create(_) = failwith "It has no distribution." }

              let predictors, response =
                  drawn 5 3000 (margin Margins.OneInflatedPoisson [ [ 0.5; 0.3 ]; [ -1.0 ] ])

              let selection =
                  Regression.select
                      alone
                      MarginCriterion.ChiSquare
                      [ broken; Margins.Poisson; Margins.ZeroInflatedPoisson; Margins.OneInflatedPoisson ]
                      predictors
                      response

              Expect.equal selection.Candidates[0].Fit.Margin.Family.Name "oip" "chosen"
              Expect.stringContains (Seq.exactlyOne selection.Warnings).Message "'broken' of 'y1' was set aside" "warning"
          } ]
