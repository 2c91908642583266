/// The families on request: BB1, BB6, BB7, BB8, and Tawn's, which is asymmetric.
module NonLife.Tests.MoreCopulaTests

open Expecto
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private copulaOf (family: string) (rotation: int) (parameters: string) =
    PairCopula.create (copulaFamily family) rotation (parameters.Split ' ' |> Array.map float)

let private rowsOf (file: string) (names: string list) =
    let table = referenceTable $"bundles/h-more-copulas/{file}"

    let numbers (name: string) =
        table.GetTexts name |> Seq.map (fun text -> if text = "-inf" then -infinity else float text)

    Array.zip3
        (Array.ofSeq (table.GetTexts "family"))
        (Array.ofSeq (table.GetTexts "parameters"))
        (Array.transpose (names |> List.map (numbers >> Array.ofSeq)))

let private references =
    [ test "vinecopulib's values, in every rotation" {
          let rows = rowsOf "grid.csv" [ "rotation"; "u"; "v"; "cdf"; "h1"; "h2"; "log_pdf" ]
          Expect.equal rows.Length 420 "points"

          for family, parameters, row in rows do
              let copula, u, v =
                  copulaOf family (int row[0]) parameters, Probability.Of row[1], Probability.Of row[2]

              let place = $"{copula} ({parameters}) at {row[1]}, {row[2]}"
              absolute 1e-9 $"cdf of {place}" row[3] (PairCopula.orthants copula u v).LowLow
              absolute 1e-9 $"h1 of {place}" row[4] (PairCopula.givenFirst copula u v).Below
              absolute 1e-9 $"h2 of {place}" row[5] (PairCopula.givenSecond copula u v).Below
              absolute (1e-7 * (1.0 + abs row[6])) $"density of {place}" row[6] (PairCopula.logDensity copula u v)
      }

      test "vinecopulib's values of tau" {
          for case in items (referenceJson("bundles/h-more-copulas/expected.json")["kendall_tau"]) do
              let copula =
                  PairCopula.create (copulaFamily (string case["family"])) 0 (numbers case["parameters"])

              absolute 1e-6 $"{copula} with {copula.NamedValues}" (number case["tau"]) copula.Tau
      }

      test "the far tails keep nine digits at the ends of the ranges" {
          let names =
              [ "low_low"; "low_high"; "high_low"; "high_high"; "h1"; "h1_above"; "h2"; "h2_above" ]

          let rows = rowsOf "tails.csv" ([ "logit_u"; "logit_v"; "log_pdf" ] @ names)
          Expect.equal rows.Length 91 "points"

          for family, parameters, row in rows do
              let copula, u, v =
                  copulaOf family 0 parameters, CopulaDraws.ofLogit row[0], CopulaDraws.ofLogit row[1]

              let first, second =
                  PairCopula.givenFirst copula u v, PairCopula.givenSecond copula u v

              let place = $"{copula} ({parameters}) at the logits {row[0]}, {row[1]}"

              each
                  (fun label expected -> absolute (1e-9 * expected + 1e-280) label expected)
                  place
                  row[3..]
                  (CopulaLaws.four (PairCopula.orthants copula u v) @ [ first.Below; first.Above; second.Below; second.Above ])

              if row[2] = -infinity then
                  Expect.isLessThan (PairCopula.logDensity copula u v) (log 1e-300) place
              else
                  absolute (1e-9 * (1.0 + abs row[2])) $"density of {place}" row[2] (PairCopula.logDensity copula u v)
      } ]

let private tawns: Draw<PairCopula list> =
    Draw.map2
        (fun rotation (first, second, theta) -> PairCopula.create Copulas.Tawn rotation [ first; second; theta ])
        (Draw.elements [ 0; 90; 180; 270 ])
        (Draw.zip3 (between 0.1 1.0) (between 0.1 1.0) (between 1.2 4.0))
    |> Draw.listOfLength 3

let private asymmetricRisk (margins: Draw<Margin>) : Draw<Bundle * Panel> =
    Draw.map3
        (fun own trees seed ->
            let model = bundle [ own, trees ] [ [ 1.0 ] ]
            model, simulated seed model (design (seed + 1) 3 5))
        margins
        tawns
        Draw.seed

let private anyMargin =
    Draw.oneof [ BundleDraws.countMargin; BundleDraws.amountMargin ]

/// One policy with these values in the periods from the first, and the covariate at 0.
let private policy (first: int) (values: float list) =
    Panel.create
        [ for k in 0 .. values.Length - 1 -> { Policy = 1; Period = first + k } ]
        [ { Response = covariate "y" values
            Predictors = Predictors.create values.Length [ covariate "x" (List.replicate values.Length 0.0) ] } ]

let private asymmetry =
    [ property
          "reversing time under the transposed copulas keeps the likelihood of counts and amounts"
          (asymmetricRisk anyMargin)
          (fun (model, panel) ->
              let transposed (tree: PairCopula) =
                  PairCopula.create
                      tree.Family
                      ((360 - tree.Rotation) % 360)
                      [ tree.Parameters[1]; tree.Parameters[0]; tree.Parameters[2] ]

              let risk = model.Risks[0]

              let backward =
                  bundle [ risk.Margin, List.map transposed (List.ofSeq risk.Trees) ] [ [ 1.0 ] ]

              let reversed =
                  Panel.create [ for key in panel.Keys -> { key with Period = -key.Period } ] panel.Risks

              near 1e-8 "likelihood" (Bundle.logLikelihood alone model panel) (Bundle.logLikelihood alone backward reversed))

      property
          "the kernels give the readable likelihood under asymmetric copulas"
          (asymmetricRisk anyMargin)
          (fun (model, panel) ->
              near 1e-7 "likelihood" (BundleLikelihood.logLikelihood model panel) (Bundle.logLikelihood alone model panel))

      property "a forecast under asymmetric copulas is a ratio of likelihoods" (asymmetricRisk anyMargin) (fun (model, panel) ->
          let past = List.ofSeq (Seq.take 3 panel.Risks[0].Response.Values)

          let likelihood (values: float list) =
              Bundle.logLikelihood alone model (policy 3 values)

          let given (value: float) =
              exp (likelihood (past @ [ value ]) - likelihood past)

          let cdf = Forecast.cdf (forecastAfter model (Some(policy 3 past))) 0

          if model.Risks[0].Margin.Family.Support = Support.Counts then
              absolute 1e-8 "the chance of one claim at most" (given 0.0 + given 1.0) (cdf 1.0)
          else
              near 1e-5 "the density at 1" (given 1.0) ((cdf 1.00001 - cdf 0.99999) / 2e-5)) ]

let private recovers (own: Margin) (truth: PairCopula) =
    test $"{truth} is recovered from simulated {own.Family.Name} values" {
        let options =
            { Estimation.defaults 1 with
                Margins = frozen [ [| own.Family |] ]
                Copulas = PairSelection.choicesIn [ truth.Rotation ] [ truth.Family ] }

        let fit =
            Estimation.fit cores options (simulated 1 (bundle [ own, [ truth ] ] [ [ 1.0 ] ]) (design 2 3000 2))

        Expect.isTrue fit.Converged "converged"

        for expected, actual, error in
            Seq.zip3 truth.Parameters fit.Model.Risks[0].Trees[0].Parameters (flatErrors fit.Errors.OfRisks[0].Parameters) do
            absolute (4.0 * error) "parameter" expected actual
            Expect.isLessThan error (0.2 * expected) "error"
    }

let private recovery =
    let counts, amounts =
        margin Margins.Poisson [ [ 1.5; 0.3 ] ], margin Margins.Gamma [ [ 2.0; -0.2 ]; [ 1.0 ] ]

    [ recovers counts (copulaOf "bb1" 0 "0.8 1.6")
      recovers amounts (copulaOf "bb6" 180 "1.6 1.7")
      recovers counts (copulaOf "bb7" 270 "1.8 1.2")
      recovers amounts (copulaOf "bb8" 0 "4 0.85")
      recovers counts (copulaOf "tawn" 90 "0.4 0.9 3")
      recovers amounts (copulaOf "tawn" 0 "0.9 0.4 3") ]

[<Tests>]
let tests = testList "copulas on request" (references @ asymmetry)

[<Tests>]
let fits = testList "bundle fits" [ testList "copulas on request" recovery ]

[<Tests>]
let laws =
    testList
        "laws"
        [ testList
              "copulas on request"
              [ for law in Copulas.All |> Seq.except Copulas.BuiltIn |> Seq.collect Invariants.Of -> testLaw law ] ]
