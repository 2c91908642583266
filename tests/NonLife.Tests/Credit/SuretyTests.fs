module NonLife.Tests.SuretyTests

open System
open Expecto
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Laws.SuretyBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Tests.SuretyCases

let private references =
    let inputs, expected = suretyCase "bonds-and-capital"

    let cases (key: string) =
        List.zip (items inputs[key]) (items expected[key])

    [ test "bonds' exposures, prices and lowest bids" {
          for bond, own in cases "performance_bonds" do
              let exposure = Bonds.performanceExposure (field "v0" bond) (field "d" bond)

              [ "rate", Bonds.performanceRate (field "d" bond)
                "exposure", exposure
                "price", Bonds.price pricing (field "p12" bond) exposure ]
              |> figures (relative 1e-10) own

          let bid = inputs["bid_bond"]
          let exposure = Bonds.bidExposure (field "v0" bid) (field "rate" bid)

          figures
              (relative 1e-10)
              expected
              [ "bid_bond_price", Bonds.bidPrice pricing (field "p01" bid) (int (field "bidders" bid)) exposure ]

          [ for own in items inputs["lowest_bids"] -> Bonds.lowestBid pricing (field "p12" own) 1.0 (field "v0" own) ]
          |> each (relative 1e-10) "lowest bids" (numbers expected["lowest_d_none_if_above_one"])
      }

      test "the standard formula and its gradient" {
          for book, own in cases "books" do
              let largest =
                  numbers book["exposures"] |> Array.sortDescending |> Array.truncate 2 |> Array.sum

              let found =
                  measured (field "p_next" book) (field "p_last" book) (field "future" book) largest

              figures
                  (relative 1e-10)
                  own
                  [ "premium", found.PremiumRisk
                    "default", found.DefaultRisk
                    "catastrophe", found.CatastropheRisk
                    "scr", found.Total ]

              if not (isNull own["c_p"]) then
                  figures
                      (relative 1e-10)
                      own
                      [ "c_p", found.PerNextPremium; "c_f", found.PerLaterPremium; "c_d", found.PerDefaultRisk ]
      }

      test "the allowance and the largest exposure of a request" {
          let volumes = numbers inputs.["framework"].["p_f_d"]

          for asked, own in List.zip (items inputs.["framework"].["requests"]) (items expected["framework"]) do
              let held =
                  [ for row in Seq.map numbers (items asked["held"]) ->
                        { Contractor = 0; Exposure = 0.0; Premium = row[0]; Start = row[1]; Maturity = row[2] } ]

              // Other business makes the volumes up to the case's.
              let known = (bookOf held).Volumes

              let other =
                  { Planned = volumes[0] - known.NextPremium
                    PlannedLater = (volumes[1] - known.LaterPremium) / 0.3
                    Last = Nullable 0.0 }

              let large =
                  { Contractor = 1
                    Exposure = 10.0 * volumes[2]
                    Premium = 0.0
                    Start = 0.0
                    Maturity = 1.0 }

              let decision =
                  frozen [ { request 0 1.0 with Probability = field "p" asked; Years = field "maturity" asked } ]
                  |> RiskAppetite.decide
                      (appetite (field "allowance" asked))
                      (BondBook.create solvency other (frozen (large :: held)))
                  |> Seq.exactlyOne

              figures (relative 1e-10) own [ "allowance_left", decision.AllowanceLeft; "max_exposure", decision.MostExposure ]
      }

      test "the tender study" {
          let inputs, expected = suretyCase "tenders"
          let market = TenderMarket.thesis
          each (absolute 0.0) "q" (numbers inputs["q_per_quarter"]) (market.Clusters |> Seq.map _.Intensity)
          sameRows (absolute 0.0) "weights" inputs["omega"] (frozen (market.Clusters |> Seq.map _.Weights))

          for regime in (Tenders.simulate (onThreads 2) (RandomStream.create 1) 400 market).Regimes do
              let agrees (key: string) (found: seq<Nullable<NonLife.Statistics.Simulated>>) =
                  let read (part: string) =
                      match expected.[regime.Name].[key].[part] with
                      | :? Text.Json.Nodes.JsonArray as list -> numbers list
                      | single -> [| number single |]

                  for value, error, own in Array.zip3 (read "value") (read "se") [| for own in found -> own.GetValueOrDefault() |] do
                      absolute (4.0 * Double.Hypot(error, own.StandardError) + 0.002) $"{regime.Name} {key}" value own.Value

              agrees "scr_at_quarters_4_12_20_40" [ for t in [ 4; 12; 20; 40 ] -> Nullable regime.Quarters[t].Mean ]
              agrees "equilibrium_scr" [ Nullable regime.Capital ]
              agrees "equilibrium_share_of_quarters_over_limit" [ Nullable regime.OverLimit ]
              agrees "requests_per_quarter" [ Nullable regime.Requests ]
              agrees "refused_share" [ regime.Refused ]
              agrees "refused_share_by_v0_band" regime.RefusedByBand
      } ]

let private others =
    [ test "a tender study is the same on any number of threads" {
          let capital threads =
              (Tenders.simulate (onThreads threads) (RandomStream.create 1) 6 TenderMarket.thesis).Regimes[1].Capital

          Expect.equal (capital 3) (capital 1) "capital"
      } ]

[<Tests>]
let tests = testList "surety" (references @ others)
