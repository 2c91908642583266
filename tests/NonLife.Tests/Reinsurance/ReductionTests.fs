module NonLife.Tests.ReductionTests

open Expecto
open NonLife.Benchmarks
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Laws.TreatyBuilders
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Tests.BundleCases
open NonLife.Tests.TreatyCases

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

          test "claims that are drawn together are those that are drawn one by one" {
              let single =
                  { new IGenerativeModel with
                      member _.Features = LongTailExample.prior.Features

                      member _.Year(year, adjustments) =
                          let own = LongTailExample.prior.Year(year, adjustments)

                          { new IYearModel with
                              member _.Count = own.Count
                              member _.Draw(stream, horizon) = own.Draw(stream, horizon) } }

              let tallies model =
                  Generation.tallies
                      alone
                      (RandomStream.create 1)
                      30
                      model
                      (fun _ -> Array.zeroCreate<float> 7)
                      LongTailExample.years
                  |> Seq.concat
                  |> List.ofSeq

              Expect.equal (tallies LongTailExample.prior) (tallies single) "tallies"
          }

          test "a claim counts once it has passed the threshold, even if it falls back" {
              let reported threshold =
                  (Reduction.ofClaim threshold 5.0 (claimOf 1.0 [ 1.0, 0.0, 10.0; 2.0, 0.0, 0.0 ])).Reported

              Expect.equal (List.map reported [ 0.0; 9.0; 10.0 ]) [ 1.0; 1.0; 0.0 ] "reported"
          } ]
