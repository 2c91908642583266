module internal NonLife.Laws.DecisionLaws

open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Laws.BundleBuilders
open NonLife.Laws.BundleDraws

let private forecasts (models: Draw<Bundle * Panel>) : Draw<Bundle * Forecast> =
    models |> Draw.map (fun (model, panel) -> model, forecastAfter model (Some panel))

let private ones (model: Bundle) : float list = List.replicate model.Risks.Length 1.0

let private expectation (value: float -> float) (chances: seq<float>) : float =
    chances |> Seq.mapi (fun k chance -> chance * value (float k)) |> Seq.sum

let all: Law list =
    [ law
          "a forecast adds up to 1, and the total has the risks' mean and covariance"
          (forecasts counted)
          (fun (model, forecast) ->
              let total, mean = Forecast.totalCount forecast, Forecast.mean forecast (ones model)
              absolute 1e-9 "one risk" 1.0 (Seq.sum (Forecast.probabilities forecast 0))
              absolute 1e-9 "total" 1.0 (Seq.sum total)
              near 1e-6 "mean" mean (expectation id total)
              near 1e-5 "variance" (Forecast.variance forecast (ones model)) (expectation (fun k -> pown (k - mean) 2) total))

      law
          "summed over the other risk, the joint chance is a risk's own"
          (Draw.zip (bundleOf countMargin 2) (Draw.choose (0, 3)))
          (fun (model, count) ->
              let forecast = forecastAfter model None

              let joint =
                  List.sumBy
                      (fun other -> Forecast.jointProbability forecast [ count; other ])
                      [ 0 .. (Forecast.probabilities forecast 1).Length ]

              absolute 1e-10 "chance" (Forecast.probabilities forecast 0).[count] joint)

      law
          "a layer's premium and the chance of passing follow from the total"
          (Draw.zip3 (forecasts counted) (between 0.0 4.0) (between 0.1 9.0))
          (fun ((model, forecast), deductible, width) ->
              let cover, total =
                  { Deductible = deductible; Limit = deductible + width }, Forecast.totalCount forecast

              absolute 1e-6 "premium" (expectation (Rating.payment cover) total) (Rating.premium cover (ones model) forecast)

              absolute
                  1e-7
                  "exceedance"
                  (expectation (fun k -> if k > deductible then 1.0 else 0.0) total)
                  (Forecast.exceedance forecast (ones model) deductible))

      law "as the deductible vanishes, the premium ceases to depend on the correlation" counted (fun (model, panel) ->
          let premium deductible own =
              Rating.premium { Rating.groundUp with Deductible = deductible } (ones model) (forecastAfter own (Some panel))

          each
              (absolute 1e-8)
              "premium"
              (List.replicate 2 (premium 0.0 (Bundle.temporalOnly model)))
              [ premium 0.0 model; premium 1e-9 model ])

      law
          "an amount without a history has its margin's mean and variance"
          (Draw.zip3 (between -5.0 12.0) (between -3.0 8.0) (between -3.0 3.0))
          (fun (logMean, logShape, logit) ->
              let forecast =
                  forecastAfter
                      (bundle [ margin Margins.ZeroGamma [ [ logMean; 0.0 ]; [ logShape ]; [ logit ] ], [] ] [ [ 1.0 ] ])
                      None

              let mean = exp logMean / (1.0 + exp logit)
              relative 1e-7 "mean" mean forecast.Means[0]

              relative
                  1e-6
                  "variance"
                  (mean * exp logMean * (1.0 + exp -logShape) - mean * mean)
                  (Forecast.variance forecast [ 1.0 ]))

      law
          "quotas lie from 0 to 1, meet the share, rise with it, and cannot be bettered"
          (Draw.zip3
              (Draw.listOfLength 12 (Draw.zip (logBetween 0.01 100.0) (logBetween 0.01 1e4)))
              (between 0.0 1.0)
              (between 0.0 1.0))
          (fun (policies, first, second) ->
              let means, variances = List.unzip policies
              let at = Retention.optimal (frozen means) (frozen variances)
              let less, more = at (min first second), at (max first second)
              absolute (1e-12 * List.sum means) "kept" (less.Share * List.sum means) less.Mean

              Require.all
                  (Seq.zip less.Quotas more.Quotas)
                  (fun (low, high) -> 0.0 <= low && low <= high + 1e-12 && high <= 1.0)
                  "quotas"

              // No policy that could give up some cost has a higher marginal variance than one that could take it.
              let marginal =
                  [ for quota, (mean, variance) in Seq.zip less.Quotas policies -> quota, quota * variance / mean ]

              for (_, giver), (quota, taker) in List.allPairs marginal marginal do
                  Require.isTrue (quota = 1.0 || giver <= taker * (1.0 + 1e-12)) "optimal") ]
