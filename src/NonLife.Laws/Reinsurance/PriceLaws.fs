module internal NonLife.Laws.PriceLaws

open System
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Laws.TreatyBuilders
open NonLife.Laws.TreatyDraws

let all: Law list =
    [ law
          "the loss falls with the aggregate deductible and rises with the limit, and free reinstatements are a limit"
          (Draw.zip models layers)
          (fun (model, layer) ->
              let loss own = (exactly model own).ExpectedLoss
              let limited = { layer with AggregateLimit = 3.0 * layer.Limit }

              Require.isAscending
                  [ loss { limited with AggregateDeductible = layer.AggregateDeductible + 1.0 } - 1e-9
                    loss limited
                    loss layer + 1e-9 ]
                  "order"

              Require.equal
                  (exactly model (ExcessLayer.withReinstatements [ 0.0; 0.0 ] layer)).InitialPremium
                  (loss limited)
                  "free")

      law "recoveries total the same in any order" (Draw.zip layers (Draw.listOf (logBetween 0.1 20.0))) (fun (layer, losses) ->
          let totals order =
              ExcessLayer.settle (ExcessLayer.withReinstatements [ 0.5; 1.0 ] layer) order
              |> Seq.map _.ToTuple()
              |> Seq.fold (fun (paid, charged) (own, premium) -> paid + own, charged + premium) (0.0, 0.0)

          let (paid, charged), (otherPaid, otherCharged) =
              totals losses, totals (List.sort losses)

          each (absolute 1e-10) "totals" [ paid; charged ] [ otherPaid; otherCharged ])

      law "simulation agrees with the transform" (Draw.zip models layers) (fun (model, layer) ->
          let layer, years = ExcessLayer.withReinstatements [ 1.0 ] layer, 4000

          let exact, simulated =
              exactly model layer, priceWith (simulating years) model (unadjusted model) layer

          absolute
              (5.0 * exact.StandardDeviation / sqrt (float years) + 3.0 * layer.AggregateLimit / float years)
              "loss"
              exact.ExpectedLoss
              simulated.ExpectedLoss

          each
              (absolute (2.5 / sqrt (float years)))
              "chances"
              [ exact.AttachmentProbability; exact.ExhaustionProbability ]
              [ simulated.AttachmentProbability; simulated.ExhaustionProbability ])

      law
          "a curve is concave from 0 to 1, and its slope is the survival over the mean"
          (Draw.zip curves (between 0.01 0.99))
          (fun (curve, x) ->
              Require.equal (curve.Share 0.0, curve.Share 1.0) (0.0, 1.0) "ends"

              Require.isGreaterThanOrEqual
                  (curve.Share x + 1e-12)
                  (0.5 * (curve.Share(x - 0.01) + curve.Share(x + 0.01)))
                  "concave"

              relative 1e-5 "slope" (curve.Survival x / curve.Mean) ((curve.Share(x + 1e-5) - curve.Share(x - 1e-5)) / 2e-5))

      law "a severity's layers, chances and draws agree" (Draw.zip severities (between 0.01 0.99)) (fun (severity, level) ->
          let amount = severity.Exceeded level

          Require.isTrue (severity.Exceedance(amount * 1.001) <= level && level <= severity.Exceedance(amount * 0.999)) "inverse"

          // The quadrature's tolerance is absolute, so it integrates a function that starts at 1.
          let start = max 1e-300 (severity.Exceedance level)

          let area =
              Quadrature.integrate 1e-13 (fun x -> severity.Exceedance x / start) level (level + 1.0)

          relative 1e-8 "layer" (start * area) (severity.Layer(level, level + 1.0)))

      law
          "adjacent layers add, and one from 0 to the top takes everything"
          (Draw.zip3 curves (logBetween 1e4 1e7) (between 0.01 0.99))
          (fun (curve, amount, split) ->
              let loss retention limit =
                  (Exposure.ofRisks 0.5 retention limit [ { SumInsured = amount; Premium = 2e5; Curve = curve } ])
                      .[0].ExpectedLoss

              relative 1e-12 "sum" 1e5 (loss 0.0 (split * amount) + loss (split * amount) amount)) ]
