module internal NonLife.Laws.QuoteLaws

open NonLife.Models.Reinsurance
open NonLife.Statistics
open NonLife.Laws.TreatyBuilders
open NonLife.Laws.TreatyDraws

let private distortions: Draw<Loading> =
    Draw.oneof
        [ Draw.map2 (fun rate level -> Loading.CostOfCapital(rate, level)) (between 0.01 0.2) (between 0.8 0.995)
          between 0.6 0.95 |> Draw.map Loading.ProportionalHazard
          between 1.1 3.0 |> Draw.map Loading.Dual
          between 0.05 0.6 |> Draw.map Loading.Wang
          between 0.2 0.95 |> Draw.map Loading.Tvar ]

let private loadings: Draw<Loading> =
    Draw.frequency [ 5, distortions; 1, between 0.05 0.5 |> Draw.map Loading.Deviation ]

let private loaded (loading: Loading) : QuoteTerms =
    QuoteTerms.withLoading loading LoadBasis.StandAlone QuoteTerms.none

let private quoteOf (model: IGenerativeModel) (costs: QuoteTerms) (terms: PartTerms) (layer: ExcessLayer) : PartQuote =
    Contract.ofProgramme (Programme.ofLayers [ layer ])
    |> Contract.withTerms 0 terms
    |> Contract.withPaid (DevelopmentPattern.Of [| 0.3; 0.7; 1.0 |])
    |> Contract.withQuoteTerms costs
    |> quoted model
    |> fun own -> own.Quotes[0].Value

/// Every kind of cost and commission, in this unit of money.
let private fullTerms (unit: float) (loading: Loading) : QuoteTerms * PartTerms =
    loaded loading
    |> QuoteTerms.withDiscount (DiscountCurve.Flat 0.04)
    |> QuoteTerms.withBrokerage 0.1 0.05
    |> QuoteTerms.withExpenses 0.02 (0.01 * unit),
    PartTerms.plain
    |> PartTerms.withCorridor { From = 0.3 * unit; To = 0.9 * unit; Kept = 0.5 }
    |> PartTerms.withCommission (Commission.Sliding([| 0.4; 0.8 |], [| 0.25; 0.1 |]))
    |> PartTerms.withProfitCommission { Share = 0.2; Expenses = 0.1 }

let private reinstated (layer: ExcessLayer) : ExcessLayer =
    ExcessLayer.withReinstatements [ 0.5; 1.0 ] layer

let all: Law list =
    [ law "without costs the technical premium is the initial premium" (Draw.zip models layers) (fun (model, layer) ->
          relative
              1e-12
              "premium"
              (exactly model (reinstated layer)).InitialPremium
              (quoteOf model QuoteTerms.none PartTerms.plain (reinstated layer)).TechnicalPremium)

      law
          "at the technical premium the margin is the risk load"
          (Draw.zip3 models layers loadings)
          (fun (model, layer, loading) ->
              let costs, terms = fullTerms 1.0 loading

              for own in [ terms; PartTerms.plain ] do
                  let quote = quoteOf model costs own (reinstated layer)
                  absolute (1e-9 * quote.Premium) "margin" quote.RiskLoad quote.Margin)

      lawAt
          0.5
          "a quote's amounts scale with the unit of money"
          (Draw.zip3 (logBetween 1e-3 1e7) (between 1.2 3.0) loadings)
          (fun (unit, alpha, loading) ->
              let figures (own: float) =
                  let costs, terms = fullTerms own loading

                  let model =
                      GenerativeModels.FrequencySeverity(4.0, Severities.GeneralisedPareto(own, 1.1, alpha), 1.5)

                  let quote =
                      quoteOf model costs terms (reinstated (ExcessLayer.create (2.0 * own) (3.0 * own)))

                  [ quote.ExpectedLoss; quote.RiskLoad; quote.Premium; quote.Commission; quote.ProfitCommission ]

              each (relative 1e-8) "amounts" (figures 1.0 |> List.map ((*) unit)) (figures unit))

      law
          "under a distortion the loads of two slices of a year's loss add up"
          (Draw.zip3 models distortions (between 0.2 3.0))
          (fun (model, loading, split) ->
              let load (deductible: float) (limit: float) =
                  let layer =
                      { ExcessLayer.create 1.0 2.0 with
                          AggregateDeductible = deductible
                          AggregateLimit = limit }

                  (quoteOf model (loaded loading) PartTerms.plain layer).RiskLoad

              // The first slice ends beyond one claim's limit, so that all three share a grid.
              absolute 1e-9 "load" (load 0.0 8.0) (load 0.0 (2.0 + split) + load (2.0 + split) (6.0 - split)))

      law "powers of 1, and a shift, rate or factor of 0, give no load" (Draw.zip models layers) (fun (model, layer) ->
          for loading in
              [ Loading.ProportionalHazard 1.0
                Loading.Dual 1.0
                Loading.Wang 0.0
                Loading.CostOfCapital(0.0, 0.99)
                Loading.Deviation 0.0 ] do
              let quote = quoteOf model (loaded loading) PartTerms.plain layer
              absolute (1e-9 * quote.ExpectedLoss + 1e-12) $"{loading}" 0.0 quote.RiskLoad)

      lawAt
          0.3
          "the allocation adds up to the programme's load, and no part of it is above the part's own"
          (Draw.zip3 models loadings Draw.seed)
          (fun (model, loading, seed) ->
              let tower =
                  [ for retention in [ 1.0; 2.0 ] -> reinstated (ExcessLayer.create retention retention) ]

              let contract =
                  Contract.ofProgramme (Programme.ofLayers tower)
                  |> Contract.withTerms 1 (PartTerms.withShare 0.7 PartTerms.plain)
                  |> Contract.withQuoteTerms (loaded loading)

              let options = { Pricing.defaults with Scenarios = Some 20_000; Seed = seed }

              let whole =
                  Quoting.quote alone options contract model (PortfolioYear.Plain 2025) (unadjusted model)

              let parts, error =
                  nonNull whole.Programme.Allocation, whole.Programme.RiskLoadError.Value

              relative 1e-12 "sum" whole.Programme.RiskLoad.Value (Seq.sum parts)

              for part, quote in Seq.zip parts whole.Quotes do
                  Require.isLessThanOrEqual part (quote.Value.Share * quote.Value.RiskLoad * 1.001 + 5.0 * error + 1e-3) "a part")

      lawAt
          0.3
          "an unlimited layer has the closed mean and variance"
          (Draw.zip3 (logBetween 0.05 30.0) (between 2.1 5.0) (Draw.elements [ 1.0; 2.5 ]))
          (fun (mean, alpha, ratio) ->
              let price =
                  exactly
                      (GenerativeModels.FrequencySeverity(mean, Severities.Pareto(1.0, alpha), ratio))
                      (ExcessLayer.create 1.0 infinity)

              let first, second = 1.0 / (alpha - 1.0), 2.0 / ((alpha - 1.0) * (alpha - 2.0))
              relative 1e-9 "mean" (mean * first) price.ExpectedLoss
              relative 1e-4 "deviation" (sqrt (mean * (second + (ratio - 1.0) * first * first))) price.StandardDeviation)

      lawAt
          0.5
          "two like Poisson classes are one of twice the frequency"
          (Draw.zip (between 0.8 3.0) layers)
          (fun (alpha, layer) ->
              let ofFrequency (mean: float) =
                  GenerativeModels.FrequencySeverity(mean, Severities.Pareto(1.0, alpha))

              let figures (model: IGenerativeModel) =
                  let own = exactly model (reinstated layer) in
                  [ own.ExpectedLoss; own.StandardDeviation; own.ReinstatementFactor ]

              each
                  (relative 1e-9)
                  "figures"
                  (figures (ofFrequency 5.0))
                  (figures (GenerativeModels.Classes(dict [ "a", ofFrequency 2.0; "b", ofFrequency 3.0 ])))) ]
