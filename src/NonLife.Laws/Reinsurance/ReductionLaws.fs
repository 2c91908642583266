module internal NonLife.Laws.ReductionLaws

open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Laws.TreatyBuilders
open NonLife.Laws.TreatyDraws

let private lags: Statistic list =
    [ Statistic.ReportLag; Statistic.IncurredLag; Statistic.PaidLag ]

let all: Law list =
    [ law "repeated valuations and later ones change nothing" (Draw.zip claims (between 2.0 9.0)) (fun ((reportLag, rows), age) ->
          let more =
              rows
              |> List.filter (fun (time, _, _) -> time <= age)
              |> List.collect (fun (time, paid, incurred) ->
                  [ time, 7.0, 9.0; time, paid, incurred; time + 0.001, paid, incurred ])

          let statistics =
              lags @ [ Statistic.IncurredChanges; Statistic.Payments; Statistic.Paid ]

          each
              (near 1e-7)
              "statistics"
              (values statistics (reduce age (reportLag, rows)))
              (values statistics (reduce age (reportLag, more))))

      law
          "scaling the amounts leaves the lags, and the paid lag is no shorter than the incurred"
          (Draw.zip claims (logBetween 1e-3 1e3))
          (fun ((reportLag, rows), scale) ->
              let own = values lags (reduce 9.0 (reportLag, rows))

              each
                  (near 1e-7)
                  "lags"
                  own
                  (values
                      lags
                      (reduce 9.0 (reportLag, [ for time, paid, incurred in rows -> time, scale * paid, scale * incurred ])))

              Require.isTrue (own.IsEmpty || own[2] >= own[1] - 1e-9 * abs own[1]) "order")

      law "pooling years equals pooling claims" (Draw.listOfLength 3 (Draw.listOf claims)) (fun years ->
          let tallies = List.map (List.map (reduce 9.0)) years

          each
              (near 1e-9)
              "lags"
              (values lags (Reduction.ofYear (List.concat tallies)))
              (values lags (Reduction.ofPeriod (List.map Reduction.ofYear tallies))))

      law
          "one estimate at the report gives the reporting lag, and a settled claim's lags stay"
          (Draw.zip claims (between 1.0 50.0))
          (fun ((reportLag, rows), later) ->
              each
                  (absolute 1e-12)
                  "one estimate"
                  [ reportLag ]
                  (values [ Statistic.IncurredLag ] (reduce 9.0 (reportLag, [ reportLag, 0.0, 5.0 ])))

              let settled = reportLag, rows @ [ 200.0, 1e5, 1e5 ]
              each (near 1e-12) "settled" (values lags (reduce 200.0 settled)) (values lags (reduce (200.0 + later) settled)))

      law
          "a long-tail claim is the same up to any horizon, and ends paid in full"
          (Draw.zip3 longTail Draw.seed (between 0.0 30.0))
          (fun (parameters, seed, age) ->
              let year =
                  GenerativeModels
                      .LongTail((fun _ -> parameters), Severities.Pareto(1.0, 2.0))
                      .Year(PortfolioYear.Plain 2015, Array.zeroCreate<float> 7)

              let claim (horizon: float) =
                  year.Draw(RandomStream.create seed, horizon)

              Require.equal (Reduction.ofClaim 0.0 age (claim age)) (Reduction.ofClaim 0.0 age (claim infinity)) "tallies"
              let last = Seq.last (claim infinity).Valuations
              Require.isTrue (last.Paid > 0.0 && last.Paid = last.Incurred && last.ClosureLag = last.Time) "settled") ]
