/// Layers of a total whose claim sizes vary, covers that are not held, and experience factors.
module internal NonLife.Laws.ClaimLayerLaws

open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Laws.BundleBuilders
open NonLife.Laws.BundleDraws

let private claimSize: Draw<ClaimSize> =
    Draw.oneof
        [ Draw.map2 ClaimSize.lognormal (logBetween 0.3 3.0) (between 0.3 1.5)
          Draw.map2 ClaimSize.gamma (logBetween 0.3 3.0) (logBetween 0.3 5.0) ]

/// A policy's forecast after its history, with the size of each risk's claims.
let private policies: Draw<Forecast * ClaimSize list> =
    draw {
        let! model, panel = counted
        let! sizes = Draw.listOfLength model.Risks.Length claimSize
        return forecastAfter model (Some panel), sizes
    }

let private layer (deductible: float) (limit: float) : Cover =
    { Deductible = deductible; Limit = limit }

let private meansOf (sizes: ClaimSize list) : float list = sizes |> List.map _.Mean

let private layers: Law list =
    [ lawAt
          0.3
          "layers that tile the total add up to the expected cost"
          (Draw.zip3 policies (logBetween 0.1 5.0) (logBetween 1.1 10.0))
          (fun ((forecast, sizes), first, ratio) ->
              let premium (deductible, limit) =
                  PeriodCost.premium (layer deductible limit) sizes forecast

              relative
                  5e-4
                  "sum"
                  (Forecast.mean forecast (meansOf sizes))
                  (List.sumBy premium (List.pairwise [ 0.0; first; first * ratio; infinity ])))

      lawAt
          0.3
          "without terms the premium is the expected cost, and a claim's layers tile it too"
          (Draw.zip policies (logBetween 0.1 10.0))
          (fun ((forecast, sizes), middle) ->
              let premium deductible limit =
                  PeriodCost.premium Rating.groundUp (List.map (ClaimSize.under deductible limit) sizes) forecast

              relative 1e-12 "whole" (Forecast.mean forecast (meansOf sizes)) (premium 0.0 infinity)
              relative 1e-9 "parts" (premium 0.0 infinity) (premium 0.0 middle + premium middle infinity))

      lawAt
          0.3
          "as sizes cease to vary, the premium of fixed costs returns"
          (Draw.zip policies (logBetween 0.1 5.0))
          (fun ((forecast, sizes), deductible) ->
              let cover, narrow =
                  layer deductible infinity, [ for size in sizes -> ClaimSize.lognormal size.Mean 1e-3 ]

              // No claim moves by more than its mean absolute deviation, which is under 1e-3 of its mean.
              absolute
                  (1e-3 * PeriodCost.mean forecast sizes)
                  "premium"
                  (Rating.premium cover (meansOf sizes) forecast)
                  (PeriodCost.premium cover narrow forecast))

      lawAt
          0.3
          "varying sizes never lower the premium above a deductible"
          (Draw.zip policies (logBetween 0.1 20.0))
          (fun ((forecast, sizes), deductible) ->
              let cover = layer deductible infinity
              let atFixedCosts = Rating.premium cover (meansOf sizes) forecast

              Require.isTrue
                  (PeriodCost.premium cover sizes forecast >= atFixedCosts * (1.0 - 5e-4) - 1e-8 * PeriodCost.mean forecast sizes)
                  "premium")

      law
          "one Poisson risk with gamma sizes is Tweedie"
          (Draw.zip3 (logBetween 0.01 50.0) (logBetween 0.3 5.0) (logBetween 0.2 3.0))
          (fun (rate, shape, multiple) ->
              let forecast =
                  forecastAfter (bundle [ margin Margins.Poisson [ [ log rate; 0.0 ] ], [] ] [ [ 1.0 ] ]) None

              let sizes, deductible = [ ClaimSize.gamma 1.0 shape ], multiple * max 1.0 rate

              // The total of n claims is a gamma of n times the shape.
              let given (count: int) =
                  exp (float count * log rate - rate - MathNet.Numerics.SpecialFunctions.FactorialLn count)
                  * Layers.expected (Families.Gamma.Create [| float count * shape; 1.0 / shape |]) deductible infinity

              let expected = List.sumBy given [ 1..250 ]

              absolute
                  (5e-4 * expected + 1e-8 * rate)
                  "premium"
                  expected
                  (PeriodCost.premium (layer deductible infinity) sizes forecast)

              relative 1e-8 "variance" (rate * (1.0 + 1.0 / shape)) (PeriodCost.variance forecast sizes))

      slowLaw
          "the total's distribution has its mean, its variance and its layers"
          (Draw.zip policies (logBetween 1.0 5.0))
          (fun ((forecast, groundUp), limit) ->
              let sizes =
                  groundUp |> List.map (ClaimSize.under 0.1 limit >> ClaimSize.withNil 0.2)

              let total, cover = PeriodCost.loss forecast sizes infinity, layer 0.5 4.0
              relative 1e-5 "mean" (PeriodCost.mean forecast sizes) total.Mean
              relative 1e-3 "variance" (PeriodCost.variance forecast sizes) (pown total.StandardDeviation 2)
              relative 1e-3 "layer" (PeriodCost.premium cover sizes forecast) (total.Layer(0.5, 4.0))
              absolute 5e-3 "exceedance" (PeriodCost.exceedance forecast sizes 0.5) (total.Survival 0.5)) ]

/// The panel, with the first risk's cover taken from the rows that pass a test.
let private lacking (test: PolicyPeriod -> bool) (panel: Panel) : Panel =
    let first = panel.Risks[0]

    let values =
        Seq.map2 (fun key value -> if test key then nan else value) panel.Keys first.Response.Values

    Panel.createPartial panel.Keys ({ first with Response = covariate "y1" values } :: List.ofSeq (Seq.tail panel.Risks))

let private covers: Law list =
    [ lawAt
          0.3
          "a cover that no row holds leaves the bundle of the others"
          (Draw.filter (fun (model: Bundle, _) -> model.Risks.Length > 1) counted)
          (fun (model, panel) ->
              let others: Bundle =
                  { Risks = model.Risks.RemoveAt 0
                    Correlation = frozenRows [ for row in Seq.tail model.Correlation -> Seq.tail row ] }

              let rest, cover = Panel.create panel.Keys (Seq.tail panel.Risks), layer 1.0 infinity
              let sizes = List.replicate model.Risks.Length (ClaimSize.gamma 1.0 2.0)

              near
                  1e-10
                  "log-likelihood"
                  (Bundle.logLikelihood alone others rest)
                  (Bundle.logLikelihood alone model (lacking (fun _ -> true) panel))

              relative
                  1e-3
                  "premium"
                  (PeriodCost.premium cover sizes.Tail (forecastAfter others (Some rest)))
                  (PeriodCost.premium cover sizes ((forecastAfter model (Some panel)).Without [ 0 ])))

      lawAt
          0.3
          "a period without a cover is a gap in that risk alone"
          (Draw.zip mixed (Draw.choose (1, 5)))
          (fun ((model, panel), period) ->
              let partial = lacking (fun key -> key.Period = period) panel
              let gapped = Panel.select (partial.HeldRows 0) panel

              let ofRisk (risk: int) (rows: Panel) =
                  Bundle.rowLikelihoods alone model rows |> Seq.sumBy _.ByRisk[risk]

              near
                  1e-6
                  "the readable likelihood"
                  (BundleLikelihood.logLikelihood model partial)
                  (Bundle.logLikelihood alone model partial)

              for risk in 0 .. model.Risks.Length - 1 do
                  let alike = if risk = 0 then gapped else panel
                  near 1e-10 "log-likelihood" (ofRisk risk alike) (ofRisk risk partial)

                  near
                      1e-10
                      "forecast"
                      (forecastAfter model (Some alike)).Means[risk]
                      (forecastAfter model (Some partial)).Means[risk]) ]

let private factors: Law list =
    [ law
          "capped factors keep their bounds, their order and the a priori total"
          (Draw.zip3
              (Draw.listOfLength 12 (Draw.zip (logBetween 0.01 100.0) (logBetween 0.1 10.0)))
              (between 0.0 0.95)
              (between 1.05 5.0))
          (fun (policies, least, most) ->
              let priors, free = List.unzip (List.sortBy snd policies)

              let capped =
                  FactorCap.apply
                      { Least = least; Most = most; Rebalancing = Rebalancing.Prior }
                      (frozen priors)
                      (frozen (List.map2 (*) priors free))

              let held = List.map2 (/) (List.ofSeq capped.Premiums) priors
              relative 1e-9 "total" (List.sum priors) (Seq.sum capped.Premiums)
              Require.all held (fun factor -> factor >= least - 1e-12 && factor <= most + 1e-12) "bounds"
              Require.all (List.pairwise held) (fun (lower, higher) -> lower <= higher + 1e-12) "order")

      law
          "credibility estimates add up to the experience, and ignore the unit of the weights"
          (Draw.zip (Draw.listOfLength 15 (Draw.zip (between 0.0 3.0) (logBetween 0.1 10.0))) (logBetween 0.01 100.0))
          (fun (periods, unit) ->
              let rows =
                  periods
                  |> List.mapi (fun k (ratio, weight) -> { Contract = k % 5; Ratio = ratio + float (k % 5); Weight = weight })

              let fit = BuhlmannStraub.fit (frozen rows)

              let rescaled =
                  BuhlmannStraub.fit (frozen [ for row in rows -> { row with Weight = unit * row.Weight } ])

              relative
                  1e-10
                  "balance"
                  (rows |> List.sumBy (fun row -> row.Weight * row.Ratio))
                  (rows |> List.sumBy (fun row -> row.Weight * fit.Estimate row.Contract))

              each (near 1e-9) "estimates" (List.map fit.Estimate [ 0..5 ]) (List.map rescaled.Estimate [ 0..5 ])) ]

let all: Law list = layers @ covers @ factors
