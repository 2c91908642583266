module NonLife.Tests.ReductionTests

open Expecto
open FsCheck.FSharp
open NonLife.Benchmarks
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Tests.BundleCases
open NonLife.Tests.TreatyCases

let private claimOf reportLag rows : Claim =
    { ReportLag = reportLag
      Valuations =
        frozen [ for time, paid, incurred in rows -> { Time = time; Paid = paid; Incurred = incurred; ClosureLag = infinity } ] }

/// Claims with paid at most incurred, some of them nil.
let private claims =
    gen {
        let! reportLag = between 0.0 2.0

        let! rows =
            Gen.zip3 (between 0.01 1.0) (between 0.0 1.0) (Gen.frequency [ 1, Gen.constant 0.0; 5, logBetween 1.0 1e6 ])
            |> Gen.nonEmptyListOf

        let times = rows |> List.scan (fun time (gap, _, _) -> time + gap) reportLag
        return reportLag, rows |> List.mapi (fun k (_, share, incurred) -> times[k], share * incurred, incurred)
    }

let private lags = [ Statistic.ReportLag; Statistic.IncurredLag; Statistic.PaidLag ]

let private values statistics tally =
    List.choose (fun statistic -> Reduction.value statistic tally) statistics

let private reduce age (reportLag, rows) =
    Reduction.ofClaim 0.0 age (claimOf reportLag rows)

[<Tests>]
let tests =
    testList
        "reduction"
        [ test "the patterns of Figure 4" {
              let input, expected = case "reduction-figure-4"

              for name, incurred in entries input["incurred"] do
                  for age, own in entries expected[name] do
                      let tally =
                          reduce
                              (float age)
                              (15.0, List.ofArray (Array.zip3 (numbers input["times"]) (numbers input["paid"]) (numbers incurred)))

                      let keys =
                          [ "incurred"; "paid"; "incurred_changes"; "payments"; "incurred_lag"; "paid_lag"; "paid_lag_on_paid" ]

                      let statistics =
                          [ Statistic.Incurred
                            Statistic.Paid
                            Statistic.IncurredChanges
                            Statistic.Payments
                            Statistic.IncurredLag
                            Statistic.PaidLag
                            Statistic.PaidLagOnPaid ]

                      each (absolute 1e-10) $"{name} at {age}" [ for key in keys -> number own[key] ] (values statistics tally)
          }

          test "the long-tail generator's means" {
              let input, expected = case "generator"

              for run, own in List.zip (items input["runs"]) (items expected) do
                  let given (key: string) = number (run["parameters"][key])

                  let parameters =
                      { Frequency = 1.0
                        Size = given "median_size"
                        ReportLag = given "report_lag"
                        IncurredLag = given "incurred_lag"
                        PaidLag = given "paid_lag"
                        Estimates = given "estimates"
                        Payments = given "payments" }

                  let year =
                      GenerativeModels
                          .LongTail((fun _ -> parameters), LongTailExample.severity)
                          .Year(PortfolioYear.Plain 2020, Array.zeroCreate<float> 7)

                  let count, stream = 200_000, RandomStream.create 1

                  let measures k =
                      let age = number run["oldest_age"] - RandomStream.uniform stream k
                      let claim = year.Draw(RandomStream.child stream k, age)
                      let tally = Reduction.ofClaim 0.0 age claim

                      [| tally.Reported
                         tally.Closed
                         tally.Paid
                         tally.ReportLags
                         float claim.Valuations.Length - tally.Payments
                         tally.Payments |]

                  for key, column in
                      Seq.zip
                          [ "reported"; "closed"; "paid"; "report_lag"; "estimates"; "payments" ]
                          (Array.transpose (Array.init count measures)) do
                      absolute
                          (4.0 * number (own[key]["deviation"]) * sqrt (1.0 / float count + 1.0 / 3e5))
                          key
                          (number (own[key]["mean"]))
                          (Array.average column)
          }

          law
              "a generated claim is the same up to any horizon, and ends paid in full"
              (Gen.zip (Gen.choose (1, 1_000_000)) (between 0.0 30.0))
              (fun (seed, age) ->
                  let draw horizon =
                      LongTailExample.truth
                          .Year(PortfolioYear.Plain 2015, Array.zeroCreate<float> 7)
                          .Draw(RandomStream.create seed, horizon)

                  Expect.equal (Reduction.ofClaim 0.0 age (draw age)) (Reduction.ofClaim 0.0 age (draw infinity)) "tallies"
                  let last = Seq.last (draw infinity).Valuations
                  Expect.isTrue (last.Paid > 0.0 && last.Paid = last.Incurred && last.ClosureLag = last.Time) "settled")

          law
              "repeated valuations and later ones change nothing"
              (Gen.zip claims (between 2.0 9.0))
              (fun ((reportLag, rows), age) ->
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
              (Gen.zip claims (logBetween 1e-3 1e3))
              (fun ((reportLag, rows), scale) ->
                  let own = values lags (reduce 9.0 (reportLag, rows))

                  each
                      (near 1e-7)
                      "lags"
                      own
                      (values
                          lags
                          (reduce 9.0 (reportLag, [ for time, paid, incurred in rows -> time, scale * paid, scale * incurred ])))

                  Expect.isTrue (own.IsEmpty || own[2] >= own[1] - 1e-9 * abs own[1]) "order")

          law "pooling years equals pooling claims" (Gen.listOfLength 3 (Gen.listOf claims)) (fun years ->
              let tallies = List.map (List.map (reduce 9.0)) years

              each
                  (near 1e-9)
                  "lags"
                  (values lags (Reduction.ofYear (List.concat tallies)))
                  (values lags (Reduction.ofPeriod (List.map Reduction.ofYear tallies))))

          law
              "one estimate at the report gives the reporting lag, and a settled claim's lags stay"
              (Gen.zip claims (between 1.0 50.0))
              (fun ((reportLag, rows), later) ->
                  each
                      (absolute 1e-12)
                      "one estimate"
                      [ reportLag ]
                      (values [ Statistic.IncurredLag ] (reduce 9.0 (reportLag, [ reportLag, 0.0, 5.0 ])))

                  let settled = reportLag, rows @ [ 200.0, 1e5, 1e5 ]
                  each (near 1e-12) "settled" (values lags (reduce 200.0 settled)) (values lags (reduce (200.0 + later) settled)))

          test "a claim counts once it has passed the threshold, even if it falls back" {
              let reported threshold =
                  (Reduction.ofClaim threshold 5.0 (claimOf 1.0 [ 1.0, 0.0, 10.0; 2.0, 0.0, 0.0 ])).Reported

              Expect.equal (List.map reported [ 0.0; 9.0; 10.0 ]) [ 1.0; 1.0; 0.0 ] "reported"
          } ]
