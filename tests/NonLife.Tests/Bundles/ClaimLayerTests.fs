module NonLife.Tests.ClaimLayerTests

open System
open System.Text.Json.Nodes
open Expecto
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private layer deductible limit : Cover =
    { Deductible = deductible; Limit = limit }

let private evenly size rho =
    SymmetricMatrix.init size (fun i j -> if i = j then 1.0 else rho)

let private poisson mean =
    margin Margins.Poisson [ [ log mean; 0.0 ] ]

let private negativeBinomial mean size =
    margin Margins.NegativeBinomial [ [ log mean; 0.0 ]; [ log size ] ]

let private newPolicy (margins: Margin list) (correlation: float[][]) =
    forecastAfter (bundle [ for own in margins -> own, [] ] correlation) None

/// A size, with a way to draw the total of so many claims that does not go through it.
let private lognormal mean sdlog (deductible, limit) =
    ClaimSize.lognormal mean sdlog |> ClaimSize.under deductible limit,
    fun (sampler: Sampler) count ->
        let mutable total = 0.0

        for _ in 1..count do
            total <- total + Rating.payment (layer deductible limit) (mean * exp (sdlog * sampler.Normal() - 0.5 * sdlog * sdlog))

        total

let private gamma mean shape =
    ClaimSize.gamma mean shape,
    (fun (sampler: Sampler) count -> if count = 0 then 0.0 else sampler.Gamma(float count * shape) * mean / shape)

let private groundUp = 0.0, infinity

/// Holds each cover's premium to four standard errors of a plain simulation: correlated scores, their counts, and then the claims.
let private checkBySimulation
    years
    (margins: Margin list)
    correlation
    (claims: (ClaimSize * (Sampler -> int -> float)) list)
    covers
    =
    let forecast, factor, sampler =
        newPolicy margins correlation, SymmetricMatrix.cholesky correlation, Sampler(RandomStream.create 1)

    let edges =
        Array.init margins.Length (fun j -> Forecast.probabilities forecast j |> Seq.scan (+) 0.0 |> Seq.tail |> Array.ofSeq)

    let totals =
        Array.init years (fun _ ->
            Curvature.apply factor (Array.init margins.Length (fun _ -> sampler.Normal()))
            |> Array.mapi (fun j score ->
                let place = Array.BinarySearch(edges[j], StandardNormal.cdf score)
                snd claims[j] sampler (max place ~~~place))
            |> Array.sum)

    for cover in covers do
        let paid = Array.map (Rating.payment cover) totals

        let error, quote =
            Empirical.deviation paid / sqrt (float years), Quote.create cover (List.map fst claims) forecast

        Expect.isLessThan error (0.03 * Array.average paid) "the simulation can tell"
        Expect.isTrue quote.IsPrecise "the grid settles"
        absolute (4.0 * error) $"from {cover.Deductible} to {cover.Limit}" (Array.average paid) quote.Rate.Premium

let private references =
    [ test "the reference layers" {
          let expected, (model, panel, renewals) =
              referenceJson "prices/layers/expected.json", tinyCase ()

          let forecast, tolerance =
              Forecast.next model (Some panel) renewals, expected["tolerance"]

          let groundUp =
              [ for size in items expected["sizes"] ->
                    if string size["family"] = "gamma" then
                        ClaimSize.gamma (number size["mean"]) (number size["shape"])
                    else
                        ClaimSize.lognormal (number size["mean"]) (number size["sdlog"]) ]

          for k, case in List.indexed (items expected["cases"]) do
              let term (key: string) otherwise =
                  if isNull case[key] then otherwise else number case[key]

              let row =
                  renewals.Keys |> Seq.findIndex (fun key -> float key.Policy = number case["policy"])

              let sizes =
                  groundUp |> List.map (ClaimSize.under (term "claimDeductible" 0.0) (term "claimLimit" infinity))

              let rate =
                  (Quote.create (layer (term "deductible" 0.0) (term "limit" infinity)) sizes (forecast row)).Rate

              each
                  (relative (number tolerance["moments_rel"]))
                  $"moments of case {k}"
                  [ yield! numbers case["means"]; number case["expectedCost"]; number case["variance"] ]
                  [ yield! rate.Means; rate.Cost; rate.Variance ]

              relative (number tolerance["premium_rel"]) $"premium of case {k}" (number case["premium"]) rate.Premium
      }

      test "the reference fit of sizes to totals" {
          let expected, table =
              referenceJson "prices/layers/expected.json", referenceTable "prices/layers/totals.csv"

          let check = relative (number (expected["tolerance"]["sizeFit_rel"]))

          let counts, totals, predictors =
              read table "count", read table "total", Predictors.create table.RowCount []

          let cost =
              Regression.costPerClaim cores predictors counts totals (frozen (Seq.init table.RowCount id))

          let means = Margin.uninflatedMeans cost.Margin predictors
          check "mean" (number (expected["sizeFit"]["mean"])) means[0]

          let cases, candidates =
              items (expected["sizeFit"]["candidates"]), SizeFit.fit counts totals means

          Expect.equal
              [ for own in candidates -> (string own.Spread.Family).ToLowerInvariant() ]
              [ for case in cases -> string case["family"] ]
              "order"

          for case: JsonNode, candidate in Seq.zip cases candidates do
              check "parameter" (number case["parameter"]) candidate.Spread.Parameter
              check "log-likelihood" (number case["logLikelihood"]) candidate.LogLikelihood
      }

      test "credibility by hand" {
          // Own means 1 and 4 at the weights 4 and 2: σ² = (4 + 2) / 2, and τ² = (12 - 3) / (6 - 20 / 6).
          let fit =
              [ 1, 0.0, 2.0; 1, 2.0, 2.0; 2, 3.0, 1.0; 2, 5.0, 1.0 ]
              |> List.map (fun (contract, ratio, weight) -> { Contract = contract; Ratio = ratio; Weight = weight })
              |> frozen
              |> BuhlmannStraub.fit

          let first, second = 4.0 / (4.0 + 8.0 / 9.0), 2.0 / (2.0 + 8.0 / 9.0)
          let collective = (first + 4.0 * second) / (first + second)

          each
              (relative 1e-12)
              "estimates"
              [ 3.0; 3.375; first; collective; second * 4.0 + (1.0 - second) * collective ]
              [ fit.WithinVariance; fit.BetweenVariance; fit.Weight 1; fit.Estimate 3; fit.Estimate 2 ]
      }

      test "claims at their limit add up exactly" {
          // Every claim pays 7, so the total is 7 times a Poisson count, and the deductible lies on one of its values.
          let forecast, cover =
              newPolicy [ poisson 0.5; poisson 0.3 ] (evenly 2 0.5), layer 21.0 100.0

          let sizes =
              List.replicate 2 (ClaimSize.lognormal 1e6 0.5 |> ClaimSize.under 3.0 10.0)

          relative 1e-4 "premium" (Rating.premium cover [ 7.0; 7.0 ] forecast) (PeriodCost.premium cover sizes forecast)
      }

      test "an amount joins claims that vary" {
          // One gamma amount and independent gamma claims of its scale add up to a gamma.
          let forecast =
              newPolicy [ margin Margins.Gamma [ [ log 3.0; 0.0 ]; [ log 3.0 ] ]; poisson 0.1 ] (evenly 2 0.0)

          let expected =
              Forecast.probabilities forecast 1
              |> Seq.mapi (fun count chance ->
                  chance * Layers.expected (Families.Gamma.Create [| 3.0 + 2.0 * float count; 1.0 |]) 4.0 infinity)

          relative
              2e-3
              "premium"
              (Seq.sum expected)
              (PeriodCost.premium (layer 4.0 infinity) [ ClaimSize.fixedAt 1.0; ClaimSize.gamma 2.0 2.0 ] forecast)
      }

      test "a tail without a mean needs a limit, and one without a variance says so" {
          let forecast = newPolicy [ poisson 1.0 ] (evenly 1 0.0)

          let pareto alpha =
              ClaimSize.ofDistribution (Distributions.Pareto(1.0, alpha))

          Expect.equal (refusal (fun () -> PeriodCost.mean forecast [ pareto 0.9 ])).Setting "ClaimLimit" "the remedy"
          Expect.equal (PeriodCost.variance forecast [ pareto 1.5 ]) infinity "variance"
          relative 1e-8 "limited" (1.0 + 4.0 * 9.0) (PeriodCost.variance forecast [ ClaimSize.under 0.0 100.0 (pareto 1.5) ])
      } ]

let private simulations =
    [ test "under strong correlations" {
          checkBySimulation
              100_000
              [ negativeBinomial 1.0 0.7; poisson 0.4; negativeBinomial 2.0 2.0 ]
              (correlationOf 3 [| 0.9; 0.8; 0.85 |])
              [ lognormal 1.0 1.0 (0.2, 4.0); gamma 3.0 0.6; lognormal 0.5 0.5 groundUp ]
              [ layer 0.0 2.0; layer 3.0 10.0; layer 12.0 infinity ]
      }

      test "under a negative correlation" {
          checkBySimulation
              100_000
              [ poisson 3.0; poisson 1.0 ]
              (evenly 2 -0.9)
              [ gamma 1.0 4.0; gamma 3.0 4.0 ]
              [ layer 6.0 6.1; layer 8.0 infinity ]
      }

      test "with thousands of claims" {
          checkBySimulation
              50_000
              [ poisson 3000.0; poisson 1000.0 ]
              (evenly 2 0.7)
              [ gamma 1.0 2.0; gamma 2.0 1.0 ]
              [ layer 5000.0 infinity; layer 5100.0 5300.0 ]
      }

      test "with four risks" {
          checkBySimulation
              50_000
              (List.replicate 4 (poisson 0.5))
              (evenly 4 0.4)
              (List.replicate 4 (gamma 1.0 1.0))
              [ layer 4.0 infinity ]
      } ]

let private totalsOf rows (claim: Sampler -> float) =
    let sampler = Sampler(RandomStream.create 1)
    let counts = Array.init rows (fun _ -> sampler.Poisson 1.5)

    let totals =
        counts |> Array.map (fun count -> Seq.sum (Seq.init (int count) (fun _ -> claim sampler)))

    SizeFit.fit (covariate "n" counts) (covariate "total" totals) (frozen (Array.create rows 100.0))

let private twoRisks =
    let gumbel = PairCopula.create Copulas.Gumbel 180 [ 1.6 ]

    bundle
        [ margin Margins.NegativeBinomial [ [ -0.3; 0.4 ]; [ 0.0 ] ], [ gumbel ]
          margin Margins.Poisson [ [ -0.5; 0.2 ] ], [ gumbel ] ]
        (evenly 2 0.4)

let private fitOf (model: Bundle) (panel: Panel) =
    Estimation.fit
        cores
        { Estimation.defaults model.Risks.Length with
            Margins = frozen [ for risk in model.Risks -> [| risk.Margin.Family |] ]
            Copulas = PairSelection.choicesIn [ 180 ] [ Copulas.Gumbel ]
            MostTrees = 1 }
        panel

let private recoveries =
    [ test "gamma sizes, a fifth of which are nil" {
          let best =
              (totalsOf 8000 (fun sampler -> if sampler.Uniform() < 0.2 then 0.0 else 125.0 * sampler.Gamma 0.7 / 0.7))[0]

          Expect.equal best.Spread.Family SizeFamily.Gamma "family"
          absolute (3.0 * best.StandardError.Value) "shape" 0.7 best.Spread.Parameter
          absolute 0.02 "nil claims" 0.2 best.Spread.NilProbability
          relative 1e-12 "mean" 100.0 (SizeFit.sizeAt best.Spread 100.0).Mean
      }

      test "a few token amounts do not turn lognormal sizes into gamma ones" {
          let best =
              (totalsOf 3000 (fun sampler -> if sampler.Uniform() < 0.03 then 0.02 else 103.0 * exp (sampler.Normal() - 0.5)))[0]

          Expect.equal best.Spread.Family SizeFamily.Lognormal "family"
          absolute 0.08 "sdlog" 1.0 best.Spread.Parameter
          absolute 0.02 "nil claims" 0.03 best.Spread.NilProbability
      }

      test "lognormal sizes, and sizes that do not vary" {
          let best = (totalsOf 8000 (fun sampler -> 100.0 * exp (sampler.Normal() - 0.5)))[0]
          Expect.equal best.Spread.Family SizeFamily.Lognormal "family"
          // Fenton and Wilkinson's sum makes the estimate some 2% low.
          absolute (0.02 + 3.0 * best.StandardError.Value) "sdlog" 1.0 best.Spread.Parameter
          Expect.isEmpty (totalsOf 50 (fun _ -> 100.0)) "fixed benefits"
      }

      test "a bundle whose policies lack covers" {
          let full = simulated 1 twoRisks (design 2 1500 4)

          let lacks risk (key: PolicyPeriod) =
              if risk = 0 then key.Policy % 4 = 0 else key.Policy > 1200 || (key.Policy + key.Period) % 5 = 0

          let panel =
              full.Risks
              |> Seq.mapi (fun j data ->
                  { data with
                      Response =
                          covariate
                              $"y{j}"
                              (Seq.map2 (fun key y -> if lacks j key then nan else y) full.Keys data.Response.Values) })
              |> Panel.createPartial full.Keys

          let fit = fitOf twoRisks panel

          let within label (error: float option) truth estimate =
              absolute (3.0 * error.Value) label truth estimate

          within "correlation" (fit.Errors.OfCorrelation[0][1]) 0.4 (fit.Model.Correlation[0][1])

          for j in 0..1 do
              let risk, errors, alone =
                  fit.Model.Risks[j], fit.Errors.OfRisks[j], bundle [ twoRisks.Risks[j].Margin, [] ] [ [ 1.0 ] ]

              within "tree" (errors.Parameters[0][0]) 1.6 risk.Trees[0].Parameters[0]

              within
                  "slope"
                  (errors.Coefficients[0][1])
                  (twoRisks.Risks[j].Margin.Coefficients[0][1])
                  (risk.Margin.Coefficients[0][1])

              // The first two stages are those of the risk's own rows.
              let own =
                  (fitOf alone (Panel.create (panel.HeldRows j |> Seq.map (fun row -> panel.Keys[row])) [ panel.Held j ]))
                      .Errors.OfRisks[0]

              each
                  (relative 1e-3)
                  "errors"
                  (flatErrors (own.Coefficients.AddRange own.Parameters))
                  (flatErrors (errors.Coefficients.AddRange errors.Parameters))
      }

      test "sound panels, on which the checks are silent" {
          let warned =
              [ for seed in 1..30 do
                    let panel =
                        simulated seed twoRisks (design (100 + seed) (if seed % 2 = 0 then 40 else 300) 5)

                    yield! PanelChecks.warnings cores (fitOf twoRisks panel) panel ]

          Expect.isLessThanOrEqual warned.Length 1 $"%A{warned}"
      }

      test "the spatial fit's errors, beside the spread of its estimates" {
          let keys, predictors = design 2 150 8

          let place (key: PolicyPeriod) =
              RandomStream.uniform (RandomStream.child (RandomStream.create 3) key.Policy)

          let locations =
              frozen [ for key in keys -> { X = 45.0 * place key 0; Y = 45.0 * place key 1 } ]

          let model = bundle (List.replicate 2 (poisson 2.0, [])) (evenly 2 0.0)

          let truth =
              frozen (List.replicate 2 { FieldLoading = 1.2; PolicyLoading = 0.9; Range = 3.0 })

          let template = simulated 1 model (keys, predictors)

          let runs =
              [ for seed in 1..16 do
                    let panel =
                        Spatial.simulate cores (RandomStream.create seed) truth model template locations

                    let fit = Spatial.fit cores (Some 5.0) model panel locations
                    yield! Seq.zip fit.Risks (SpatialErrors.sandwich cores model panel locations fit) ]

          let check label (value: SpatialRisk -> float) (error: SpatialRiskErrors -> float option) =
              let stated = runs |> List.choose (snd >> error) |> List.average
              // A deviation of 32 estimates, which come in pairs, is itself good to about 15%.
              relative 0.45 label (Empirical.deviation [| for risk, _ in runs -> value risk |]) stated

          check "field" _.FieldLoading _.FieldLoadingError
          check "policy" _.PolicyLoading _.PolicyLoadingError
          check "range" _.Range _.RangeError
          check "share" _.SpatialShare _.SpatialShareError
      } ]

[<Tests>]
let tests =
    testList
        "claim layers"
        [ yield! references; testList "recover a simulation's premium" simulations; testList "recover" recoveries ]
