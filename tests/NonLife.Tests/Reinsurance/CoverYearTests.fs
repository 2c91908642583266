/// The cover year's figures, each against another way of finding it.
module NonLife.Tests.CoverYearTests

open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Laws.TreatyBuilders
open NonLife.Models.Reinsurance
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private year = PortfolioYear.Plain 2025

let private pareto frequency alpha ratio =
    GenerativeModels.FrequencySeverity(frequency, Severities.Pareto(1.0, alpha), ratio)

let private lognormal frequency ratio =
    GenerativeModels.FrequencySeverity(frequency, Severities.Of(Families.Lognormal.Create [| 0.0; 1.0 |]), ratio)

let private whole = { Programme.ofLayers [] with QuotaShare = 1.0 }

let private priced options programme model cover adjustments =
    Pricing.price cores options programme model cover adjustments

let private bands =
    [| for k in 0..40 ->
           { SumInsured = 1.0 + float (k * 7 % 41)
             Premium = 10.0 + float k
             Curve =
               match k % 4 with
               | 0 -> ExposureCurve.Mbbefd(1.0, 20.0)
               | 1 -> ExposureCurve.Mbbefd(0.05, 20.0)
               | 2 -> ExposureCurve.Tabulated([| 0.1; 0.5; 1.0 |], [| 0.4; 0.8; 1.0 |])
               | _ -> ExposureCurve.SwissRe(0.2 * float k) } |]

[<Tests>]
let tests =
    testList
        "cover years"
        [ test "a profile's vector kernels give the sums of its bands' own curves" {
              let model = GenerativeModels.RiskProfile((fun _ -> bands), 0.6)
              let law = model.Year(year, [| 0.0; 0.0 |]) :?> IExactYear

              for retention, limit in [ 0.0, infinity; 0.5, 0.01; 7.0, 12.0; 40.5, 3.0 ] do
                  let each = Exposure.ofRisks 0.6 retention limit bands
                  relative 1e-10 "layer" (each |> Seq.sumBy _.ExpectedLoss) (law.LayerLoss(retention, retention + limit))
                  relative 1e-10 "count" (each |> Seq.sumBy _.CountAboveRetention) (law.CountAbove retention)
          }

          test "and so do a casualty profile's groups" {
              let curve = Severities.MixedExponential([| 0.8; 0.2 |], [| 1.0; 9.0 |])

              let policies =
                  [| for k in 0..30 ->
                         { PolicyLimit = (if k = 30 then infinity else float (1 + k % 11))
                           Attachment = float (k % 3)
                           Premium = 1.0 + float k } |]

              let law =
                  GenerativeModels.CasualtyProfile((fun _ -> policies), 0.6, curve).Year(year, [| 0.0; 0.0 |]) :?> IExactYear

              for retention, limit in [ 0.0, infinity; 2.0, 3.0; 4.5, 0.1; 11.0, 5.0 ] do
                  let each = Exposure.ofPolicies 0.6 retention limit curve policies
                  relative 1e-12 "layer" (each |> Seq.sumBy _.ExpectedLoss) (law.LayerLoss(retention, retention + limit))
                  relative 1e-12 "count" (each |> Seq.sumBy _.CountAboveRetention) (law.CountAbove retention)
          }

          test "an unlimited quota share of classes has the compound moments, also over a doubtful frequency" {
              let model =
                  GenerativeModels.Classes(dict [ "small", lognormal 40.0 3.0; "large", pareto 2.0 2.5 1.5 ])

              let first = 40.0 * exp 0.5 + 2.0 * 2.5 / 1.5

              let variance =
                  40.0 * (exp 2.0 + 2.0 * exp 1.0) + 2.0 * (2.5 / 0.5 + 0.5 * pown (2.5 / 1.5) 2)

              let adjustments = Posterior.independent [| 0.0; 0.0 |] [| 0.2; 0.0 |]

              let price =
                  (priced Pricing.defaults { whole with QuotaShare = 0.4 } model year adjustments).Parts[0]

              relative 1e-5 "mean" (0.4 * exp 0.02 * first) price.ExpectedLoss

              relative
                  1e-4
                  "deviation"
                  (0.4 * sqrt (exp 0.02 * variance + (exp 0.08 - exp 0.04) * first * first))
                  price.StandardDeviation
          }

          test "a simulated unlimited layer has the mean above its cap, and so the exact one's figures" {
              let model, layer = pareto 5.0 1.05 1.0, ExcessLayer.create 5.0 infinity

              let exact, simulated =
                  exactly model layer, priceWith (simulating 200_000) model (unadjusted model) layer

              absolute (4.0 * simulated.StandardError) "mean" exact.ExpectedLoss simulated.ExpectedLoss
              Expect.isLessThan simulated.StandardError (0.01 * exact.ExpectedLoss) "error"
              relative 0.03 "tail mean" exact.Tails[0].TailMean simulated.Tails[0].TailMean
              Expect.equal simulated.StandardDeviation infinity "deviation"
          }

          test "a limit too wide for one grid is priced on several" {
              let price = exactly (pareto 5.0 1.2 1.0) (ExcessLayer.create 2.0 1e9)
              relative 1e-9 "mean" (25.0 * (2.0 ** -0.2 - (2.0 + 1e9) ** -0.2)) price.ExpectedLoss
              Expect.equal price.StandardError 0.0 "error"
          }

          test "a posterior that gives weight to an index under 1 leaves an unlimited layer no mean" {
              let warned deviation =
                  Posterior.independent [| 0.0; 0.0 |] [| 0.1; deviation |]
                  |> priced Pricing.defaults (Programme.ofLayers [ ExcessLayer.create 2.0 infinity ]) (pareto 5.0 1.6 1.0) year
                  |> fun own -> own.Parts[0].ExpectedLoss < infinity, kinds own.Warnings

              Expect.equal (warned 0.05) (true, [ WarningKind.Undefined ]) "narrow"
              Expect.equal (warned 0.2) (false, [ WarningKind.InfiniteMean ]) "wide"
          }

          test "the price over many tail features is the simulated one" {
              let model =
                  GenerativeModels.FrequencySeverity(
                      10.0,
                      Severities.PiecewisePareto([| 1.0; 2.0; 3.0; 5.0 |], [| 1.5; 2.0; 1.2; 2.5 |])
                  )

              let adjustments =
                  Posterior.independent (Array.zeroCreate 5) [| 0.2; 0.3; 0.3; 0.3; 0.3 |]

              let layer = ExcessLayer.withReinstatements [ 1.0 ] (ExcessLayer.create 4.0 4.0)

              let exact, simulated =
                  priceWith Pricing.defaults model adjustments layer, priceWith (simulating 200_000) model adjustments layer

              absolute (4.0 * simulated.StandardError) "mean" simulated.ExpectedLoss exact.ExpectedLoss
          }

          test "a remote layer's mean and its spread over three tail features are those of a fine product rule" {
              let model =
                  GenerativeModels.FrequencySeverity(10.0, Severities.PiecewisePareto([| 1.0; 2.0; 4.0 |], [| 1.5; 2.0; 3.5 |]))

              let rule = NormalRules.onLine 15 0.0

              let means =
                  [| for (x, first), ((y, second), (z, third)) in Array.allPairs rule (Array.allPairs rule rule) ->
                         first * second * third,
                         (model.Year(year, [| 0.0; 0.1 * x; 0.2 * y; 0.35 * z |]) :?> IExactYear).LayerLoss(50.0, 100.0) |]

              let moment power =
                  means |> Array.sumBy (fun (weight, mean) -> weight * pown mean power)

              let contract =
                  Contract.ofProgramme (Programme.ofLayers [ ExcessLayer.create 2.0 2.0; ExcessLayer.create 50.0 50.0 ])

              let cover =
                  CoverModel(
                      Pricing.defaults,
                      contract,
                      model,
                      year,
                      Posterior.independent (Array.zeroCreate 4) [| 0.0; 0.1; 0.2; 0.35 |]
                  )

              let remote = (Recoveries.ofParts cores cover)[1]
              relative 1e-3 "mean" (moment 1) remote.Price.ExpectedLoss
              relative 0.01 "spread" (sqrt (moment 2 - pown (moment 1) 2)) remote.Provenance.ParameterDeviation.Value
          }

          test "a stop loss on a large book with a doubtful frequency is the simulated one" {
              let model, cover = lognormal 1000.0 1.0, { year with Limit = 5.0 }

              let programme =
                  { Programme.ofLayers [] with StopLoss = Some { Priority = 2600.0; Cover = 400.0 } }

              let price options =
                  (priced options programme model cover (Posterior.independent [| 0.0; 0.0 |] [| 0.25; 0.0 |])).Parts[0]

              let exact, simulated = price Pricing.defaults, price (simulating 30_000)
              absolute (4.0 * simulated.StandardError) "mean" simulated.ExpectedLoss exact.ExpectedLoss

              absolute
                  (4.0 * sqrt (simulated.AttachmentProbability / 30_000.0))
                  "attaching"
                  simulated.AttachmentProbability
                  exact.AttachmentProbability
          }

          test "layers that a policy limit makes the same have the same figures" {
              let figures limit =
                  let layer = { ExcessLayer.create 7.0 limit with AggregateDeductible = 3.0 }

                  let own =
                      (priced
                          Pricing.defaults
                          (Programme.ofLayers [ layer ])
                          (pareto 5.0 1.2 1.0)
                          { year with Limit = 10.0 }
                          (Pricing.certain [ 0.0; 0.0 ]))
                          .Parts[0]

                  [ own.ExpectedLoss; own.AttachmentProbability ]

              for limit in [ 7.0; infinity ] do
                  each (relative 2e-3) $"at {limit}" (figures 3.0) (figures limit)
          }

          test "the gross year, whose small claims are one number, is the exact one, and the net is what the layer leaves" {
              let model =
                  GenerativeModels.Classes(dict [ "a", lognormal 600.0 6.0; "b", lognormal 50.0 1.0 ])

              let cover, layer = { year with Limit = 60.0 }, ExcessLayer.create 10.0 50.0

              let exact cover =
                  (priced Pricing.defaults whole model cover (unadjusted model)).Parts[0]

              let contract = Contract.ofProgramme (Programme.ofLayers [ layer ])

              let programme =
                  (Quoting.quote cores Pricing.defaults contract model cover (unadjusted model)).Programme

              for side, own in [ programme.Gross, exact cover; programme.Net, exact { cover with Limit = 10.0 } ] do
                  relative 1e-6 "mean" own.ExpectedLoss side.ExpectedLoss
                  relative 0.015 "deviation" own.StandardDeviation side.StandardDeviation
                  relative 0.01 "value at risk" own.Tails[0].ValueAtRisk side.Tails[0].ValueAtRisk
          }

          test "a quota share sees the gross loss less the placed recoveries" {
              let model, layer = lognormal 20.0 1.0, ExcessLayer.create 3.0 5.0

              let quote =
                  Contract.ofProgramme { Programme.ofLayers [ layer; layer ] with QuotaShare = 0.5 }
                  |> Contract.withTerms 0 (PartTerms.withShare 0.3 PartTerms.plain)
                  |> Contract.withTerms 1 (PartTerms.withShare 0.4 PartTerms.plain)
                  |> quoted model

              let ceded = quote.Prices[2]

              absolute
                  (4.0 * ceded.StandardError)
                  "mean"
                  (0.5 * (20.0 * exp 0.5 - 0.7 * quote.Prices[0].ExpectedLoss))
                  ceded.ExpectedLoss
          }

          test "the stated error of a programme's load is its scatter over seeds" {
              let model = pareto 4.0 1.5 1.5

              for loading in [ Loading.Wang 0.3; Loading.CostOfCapital(0.1, 0.95); Loading.Deviation 0.2 ] do
                  let contract =
                      Contract.ofProgramme (Programme.ofLayers [ ExcessLayer.create 1.0 1.0; ExcessLayer.create 2.0 6.0 ])
                      |> Contract.withQuoteTerms (QuoteTerms.withLoading loading LoadBasis.Programme QuoteTerms.none)

                  let programmes =
                      [| for seed in 1..60 ->
                             (Quoting.quote
                                 alone
                                 { Pricing.defaults with Scenarios = Some 2000; Seed = seed }
                                 contract
                                 model
                                 year
                                 (unadjusted model))
                                 .Programme |]

                  // Sixty seeds give a deviation to 9%.
                  relative
                      0.3
                      $"{loading}"
                      (programmes |> Array.map _.RiskLoad.Value |> Empirical.deviation)
                      (programmes |> Array.averageBy _.RiskLoadError.Value)
          } ]
