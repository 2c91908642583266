/// Ties the kernels of single quotes to those of tables, on models of every shape.
module internal NonLife.Laws.ScorerKernelLaws

open System
open NonLife.Models.Bundles
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

/// From none to far in the tail, and from a thin layer to no limit. The round amounts are those of masses and thresholds.
let private cover: Draw<float * float> =
    draw {
        let! deductible =
            Draw.oneof [ Draw.elements [ 0.0; 1.0; 5.0 ]; logBetween 1e-3 100.0; logBetween 100.0 1e30 ]

        let! width = Draw.oneof [ Draw.constant infinity; logBetween 1e-6 1e4 ]
        return deductible, deductible + width * max 1.0 deductible
    }

let private claimPrice: Law =
    law
        "one claim's price is that of a table's row"
        (Draw.zip3 (ClaimSizeLaws.model 2) (Draw.listOfLength 2 (between -30.0 30.0)) cover)
        (fun (model, profile, (deductible, limit)) ->
            let design =
                DesignMatrix.Of(1, profile |> List.mapi (fun p x -> covariate $"x{p}" [ x ]))

            let struct (probability, payment, perClaim) =
                (Pricing.ofOwnTerms alone model [| { Lower = deductible; Upper = limit } |] design)[0]

            let row: DesignEntry[] =
                [| for p, x in List.indexed profile -> { Column = p; Value = x } |]

            let price = ClaimScorer(model).Price(ReadOnlySpan row, deductible, limit)
            relative 1e-9 "claim probability" probability price.ClaimProbability
            relative 1e-8 "expected payment" payment price.ExpectedPayment
            relative 1e-8 "payment per claim" perClaim price.PaymentPerClaim)

let private renewal: Law =
    law
        "one renewal's moments are those of its whole forecast"
        (Draw.zip3 BundleDraws.counted (between 0.1 2.0) (Draw.listOf (Draw.choose (0, 2))))
        (fun ((model, panel), sdlog, declined) ->
            let risks = Array.init model.Risks.Length id

            let lacking =
                risks |> Array.filter (fun j -> List.contains j (List.truncate 1 declined))

            let forecast = (BundleBuilders.forecastAfter model (Some panel)).Without lacking
            let sizes = risks |> Array.map (fun j -> ClaimSize.lognormal (float (j + 1)) sdlog)
            let expected = (Quote.create Rating.groundUp sizes forecast).Rate

            let renewed: RenewedRisk[] =
                risks
                |> Array.map (fun j -> { History = forecast.Histories[j]; Margin = forecast.Margins[j]; Size = sizes[j] })

            let struct (rate, _) =
                RenewalScorer(model, Rating.groundUp).Rate(forecast.HistoryPeriods, renewed)

            each (relative 1e-12) "means" expected.Means rate.Means
            relative 1e-12 "premium" expected.Premium rate.Premium
            relative 1e-12 "a priori premium" expected.PriorPremium rate.PriorPremium
            relative 1e-10 "variance" expected.Variance rate.Variance)

let all: Law list = [ claimPrice; renewal ]
