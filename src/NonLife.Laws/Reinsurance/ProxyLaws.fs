module internal NonLife.Laws.ProxyLaws

open NonLife.Models.Reinsurance
open NonLife.Laws.TreatyBuilders
open NonLife.Laws.TreatyDraws

let private withRatio (ratio: float) : Observation list -> Observation list =
    List.map (fun (row: Observation) -> { row with Variance = ratio * row.Mean })

let all: Law list =
    [ law
          "a tight prior keeps the model, and a flat trend is a scale"
          (Draw.zip
              counts
              (Draw.elements
                  [ Proxy.Normal
                    Proxy.Lognormal
                    Proxy.Poisson
                    Proxy.NegativeBinomial
                    Proxy.GammaShape
                    Proxy.GammaScale
                    Proxy.NegativeBinomialLogistic ]))
          (fun (rows, proxy) ->
              let rows = withRatio 1.5 rows
              absolute 1e-8 "tight" 0.0 (scale proxy 1e-6 rows)

              absolute
                  1e-7
                  "flat"
                  (scale proxy 1.0 rows)
                  (DirectFit.proxy proxy raw (FeaturePrior.Trend(1.0, 1e-6)) rows).Mode[0])

      law
          "the fit is a fixed point of the readable step, with its covariance"
          (Draw.zip
              counts
              (Draw.elements
                  [ Proxy.Normal, 1.5
                    Proxy.Lognormal, 1.5
                    Proxy.Poisson, 1.0
                    Proxy.NegativeBinomial, 1.5
                    Proxy.GammaShape, 1.5
                    Proxy.GammaScale, 1.5
                    Proxy.NegativeBinomialLogistic, 1.5
                    Proxy.Binomial, 0.95
                    Proxy.BinomialLogistic, 0.95 ]))
          (fun (rows, (proxy, ratio)) ->
              let rows, prior = withRatio ratio rows, FeaturePrior.Trend(0.5, 0.2)
              let fit = DirectFit.proxy proxy raw prior rows
              let next = ProxyLikelihood.step proxy prior rows fit
              each (absolute 1e-5) "mode" fit.Mode next.Mode
              each (relative 2e-2) "deviations" (Posterior.deviations fit) (Posterior.deviations next))

      law
          "the Poisson's wide prior is maximum likelihood, its years are its period, and its neighbours tend to it"
          counts
          (fun rows ->
              absolute 1e-8 "wide" (log ((total rows).Value / (total rows).Mean)) (scale Proxy.Poisson 1e5 rows)
              absolute 1e-10 "period" (scale Proxy.Poisson 1.0 rows) (scale Proxy.Poisson 1.0 [ total rows ])

              each
                  (absolute 1e-3)
                  "neighbours"
                  (List.replicate 2 (scale Proxy.Poisson 1.0 rows))
                  [ scale Proxy.NegativeBinomial 1.0 (withRatio 1.0001 rows); scale Proxy.Binomial 1.0 (withRatio 0.9999 rows) ])

      law
          "data narrow the prior, and a lognormal fit ignores the currency"
          (Draw.zip counts (logBetween 1e-3 1e9))
          (fun (rows, unit) ->
              for proxy in [ Proxy.Normal; Proxy.Lognormal; Proxy.Poisson ] do
                  Require.all
                      (Posterior.deviations (DirectFit.proxy proxy raw (FeaturePrior.Trend(0.3, 0.3)) rows))
                      ((>) 0.3)
                      "deviations"

              absolute
                  1e-10
                  "currency"
                  (scale Proxy.Lognormal 1.0 rows)
                  (scale
                      Proxy.Lognormal
                      1.0
                      [ for row in rows ->
                            { row with
                                Value = unit * row.Value
                                Mean = unit * row.Mean
                                Variance = unit * unit * row.Variance } ])) ]
