module NonLife.Tests.ClaimReserveTests

open System
open Expecto
open NonLife.Examples
open NonLife.Examples.SimulateReserves
open NonLife.Laws
open NonLife.Models.Mixtures
open NonLife.Statistics

let private reportedOf (claims: SimulatedClaim[]) =
    let lawyers = [| for own in claims -> if own.HasLawyer then 1 else 0 |]

    ReportedClaims.create
        [ for own in claims -> own.Accident, own.Report ]
        (DesignMatrix.Of(claims.Length, []).WithFactor("lawyer", [ "no"; "yes" ], lawyers))

/// The valuations from a date on.
let private histories withCases (from: DateOnly) (claims: SimulatedClaim[]) =
    ClaimHistories.ofValuations
        (reportedOf claims)
        [ for index, own in Array.indexed claims do
              for snapshot in own.Snapshots |> List.filter (fun snapshot -> snapshot.AsOf >= from) ->
                  { ClaimValuation.Claim = index
                    ClaimValuation.AsOf = snapshot.AsOf
                    ClaimValuation.Closed = (if own.Closing <= snapshot.AsOf then Some own.Closing else None)
                    ClaimValuation.Paid = snapshot.PaidToDate
                    ClaimValuation.Incurred = (if withCases then Some snapshot.Estimate else None) } ]

let private stillToPay (claims: seq<SimulatedClaim>) =
    claims
    |> Seq.sumBy (fun own ->
        (List.last own.Snapshots).PaidToDate
        - (standing valuation own |> Option.fold (fun _ known -> known.PaidToDate) 0.0))

let private known seed count =
    Array.init count (claim seed 6) |> Array.filter (fun own -> own.Report <= valuation)

let private options =
    ClaimReserveOptions.create valuation |> ClaimReserveOptions.withRefits 40 1

let private openClaims = ClaimReserve.run alone options UnreportedClaims.none

[<Tests>]
let tests =
    testList
        "claim reserves"
        [ test "a life table of two ages gives the reserve by hand" {
              // Of 8 claims of November, 4 close at once for 10, and 2 in December for 30. Two stay open, as do December's 3.
              let november, december = DateOnly(2025, 11, 5), DateOnly(2025, 12, 5)

              let dates =
                  List.replicate 8 (november, november) @ List.replicate 3 (december, december)

              let outcomes =
                  List.replicate 4 (Some november, 10.0) @ List.replicate 2 (Some december, 30.0) @ List.replicate 5 (None, 0.0)

              let book =
                  ClaimHistories.ofClaims (ReportedClaims.create dates (DesignMatrix.Of(11, []))) outcomes

              let result =
                  ClaimReserve.run alone (ClaimReserveOptions.withInflation 0.0 options) UnreportedClaims.none book

              each (relative 1e-12) "hazards" [ 4.0 / 11.0; 0.5 ] result.Settlement.Hazards
              each (relative 1e-12) "flows" [ for k in 1..6 -> 150.0 * 0.5 ** float k ] (result.CashFlows |> Seq.map _.Amount)
              relative 1e-12 "process error" (sqrt (30.0 * result.Total.Expected)) result.Total.ProcessError
          }

          for withCases in [ false; true ] do
              test $"it recovers what the open claims of a large book pay, and its inflation, with case reserves: {withCases}" {
                  let claims = known 3 30_000
                  let result = openClaims (histories withCases DateOnly.MinValue claims)

                  absolute
                      (3.0 * Double.Hypot(result.Total.ProcessError, result.Total.ParameterError))
                      "reserve"
                      (stillToPay claims)
                      result.Total.Open

                  Expect.isLessThan result.Total.ParameterError (0.04 * result.Total.Open) "the error"
                  absolute 0.015 "trend" (log 1.04) result.Settlement.Trend
                  Expect.isEmpty result.Warnings "warnings"
              }

          test "histories that begin late recover the same reserve" {
              let claims = known 4 8000

              let whole, late =
                  openClaims (histories true DateOnly.MinValue claims),
                  openClaims (histories true (DateOnly(2022, 12, 31)) claims)

              absolute (3.0 * late.Total.ParameterError) "reserve" whole.Total.Open late.Total.Open
              Expect.equal (whole.LacksEarlyPayments, late.LacksEarlyPayments) (false, true) "early payments"
          }

          test "refits on a sample recover the parameters' error of the whole book" {
              let error count =
                  (openClaims (histories false DateOnly.MinValue (known 5 count))).Total
                  |> fun total -> total.ParameterError / total.Open * sqrt (float count)

              // Each is good to about 11%, from 40 refits.
              relative 0.5 "error times the root of the claims" (error 15_000) (error 60_000)
          }

          test "without the calendar risk the ranges recover the outcome about as often as they say, and warnings are rare" {
              let trials =
                  [ for seed in 101..160 ->
                        let claims = known seed 1000

                        let exact =
                            options |> ClaimReserveOptions.withCalendarRisk 0.0 |> ClaimReserveOptions.withInflation 0.04

                        let result =
                            ClaimReserve.run alone exact UnreportedClaims.none (histories false DateOnly.MinValue claims)

                        abs (result.Total.Distribution.Cdf(stillToPay claims) - 0.5) < 0.45, result.Warnings.Length > 0 ]

              Expect.isGreaterThanOrEqual (List.length (List.filter fst trials)) 48 "outcomes inside"
              Expect.isLessThanOrEqual (List.length (List.filter snd trials)) 4 "warnings"
          }

          test "the check recovers a doubling of the last year's payments" {
              let doubled (own: SimulatedClaim) =
                  let before =
                      standing (valuation.AddYears -1) own |> Option.fold (fun _ snapshot -> snapshot.PaidToDate) 0.0

                  { own with
                      Snapshots =
                          [ for snapshot in own.Snapshots ->
                                { snapshot with
                                    PaidToDate = snapshot.PaidToDate + max 0.0 (snapshot.PaidToDate - before) } ] }

              let result =
                  openClaims (histories false DateOnly.MinValue (Array.map doubled (known 6 3000)))

              relative 0.2 "paid over expected" 2.0 (result.Check.Value.Paid / result.Check.Value.Predicted.Expected)
              Expect.stringContains result.Warnings[0].Message "may be too low" "warning"
          }

          test "the example recovers the whole reserve from a row for each claim" {
              let all = List.init 3000 (claim 7 6)
              let claims = all |> List.filter (fun own -> own.Report <= valuation)
              let final (own: SimulatedClaim) = (List.last own.Snapshots).PaidToDate

              let total =
                  ReserveSteps.ofClaims
                      valuation
                      [ for own in claims -> own.Accident, own.Report ]
                      [ for own in claims -> Some own.Closing, final own ]

              let truth =
                  all |> List.filter (fun own -> own.Closing > valuation) |> List.sumBy final

              absolute (3.0 * total.Distribution.StandardError) "reserve" truth total.Expected
              Expect.isLessThan total.Distribution.StandardError (0.15 * truth) "the error"
          } ]
