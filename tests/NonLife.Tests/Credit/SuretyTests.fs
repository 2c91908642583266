module NonLife.Tests.SuretyTests

open System
open Expecto
open FsCheck.FSharp
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Tests.SuretyCases

let private solvency = SolvencyParameters.Amended2019

let private pricing =
    { LossGivenDefault = 0.1; CostOfCapital = 0.06; ExpenseRatio = 0.3 }

let private runOff = { Planned = 0.0; PlannedLater = 0.0; Last = Nullable() }

let private measured next last later largestTwo =
    StandardFormula.requirement solvency { NextPremium = next; LastPremium = last; LaterPremium = later; LargestTwo = largestTwo }

let private appetite allowance =
    { Pricing = pricing
      Allowance = allowance
      Limit = infinity
      Tolerance = 1.0
      Ceiling = infinity
      Bids = BidSpread.Thesis }

let private request contractor exposure =
    { Contractor = contractor
      Exposure = exposure
      Probability = 0.15
      Years = 5.0
      Tender = Nullable() }

let private books =
    gen {
        let! contractor, exposure =
            Gen.zip (Gen.choose (0, 5)) (Gen.oneof [ Gen.constant 100.0; logBetween 1.0 1e3 ])

        let! premium, start, life =
            Gen.zip3 (logBetween 0.1 50.0) (between -5.0 0.5) (between 0.1 6.0)

        return
            { Contractor = contractor
              Exposure = exposure
              Premium = premium
              Start = start
              Maturity = start + life }
    }
    |> Gen.nonEmptyListOf

let private bookOf (bonds: seq<WrittenBond>) =
    BondBook.create solvency runOff (frozen bonds)

let private amounts = Gen.oneof [ Gen.constant 0.0; logBetween 0.01 1e3 ]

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

let private laws =
    [ law "the requirement is the sum of its Euler parts" (Gen.arrayOfLength 4 amounts) (fun volumes ->
          let own = measured volumes[0] volumes[1] volumes[2] volumes[3]

          near
              1e-12
              "sum"
              own.Total
              (Simd.inner volumes [| own.PerNextPremium; own.PerLastPremium; own.PerLaterPremium; 0.1 * own.PerDefaultRisk |]))

      law
          "the first order never overstates what a bond adds"
          (Gen.zip3 (Gen.arrayOfLength 3 (logBetween 0.01 1e3)) amounts (between 0.1 9.0))
          (fun (volumes, premium, years) ->
              let own, accrual =
                  measured volumes[0] 0.0 volumes[1] volumes[2], StandardFormula.accrue premium 0.0 years

              near 1e-12 "the premium is all earned" premium (accrual.Next + accrual.Later)

              let after =
                  measured (volumes[0] + accrual.Next) 0.0 (volumes[1] + accrual.Later) volumes[2]

              Expect.isLessThanOrEqual (StandardFormula.firstOrder own accrual) (after.Total - own.Total + 1e-10) "first order")

      law
          "the largest exposure falls as one over the chance"
          (Gen.zip (logBetween 1e-5 1.0) (between 0.1 9.0))
          (fun (chance, years) ->
              let most = RiskAppetite.mostExposure (measured 0.4 0.0 0.7 1.0) pricing 0.004 years
              relative 1e-12 "product" (most 1.0) (chance * most chance))

      law
          "the lowest bid just pays for the work and its bond"
          (Gen.zip (logBetween 1e-4 1.0) (logBetween 1.03 6.0))
          (fun (chance, start) ->
              let bid = Bonds.lowestBid pricing chance 1.0 start
              relative 1e-12 "income" (1.0 + Bonds.price pricing chance (Bonds.performanceExposure start bid)) (bid * start))

      law "a book's contributions sum to its requirement, and a marginal is what leaving the bond out saves" books (fun bonds ->
          let book = bookOf bonds
          near 1e-10 "sum" book.Requirement.Total (book.Parts |> Seq.sumBy _.Contribution)

          let saved row =
              book.Requirement.Total - (bookOf (List.removeAt row bonds)).Requirement.Total

          each (near 1e-9) "marginal" (List.init bonds.Length saved) (Seq.map _.Marginal book.Parts))

      law "splitting a bond changes no capital" books (fun bonds ->
          let half =
              { bonds.Head with
                  Exposure = bonds.Head.Exposure / 2.0
                  Premium = bonds.Head.Premium / 2.0 }

          near 1e-12 "total" (bookOf bonds).Requirement.Total (bookOf (half :: half :: bonds.Tail)).Requirement.Total)

      law
          "accepted requests add what the book then shows, and stay under the limit"
          (Gen.zip books (Gen.listOf (Gen.zip (Gen.choose (3, 8)) (logBetween 1.0 2e3))))
          (fun (bonds, asked) ->
              let book = bookOf bonds
              let limit = book.Requirement.Total + 60.0

              let decisions =
                  RiskAppetite.decide
                      { appetite 15.0 with Limit = limit }
                      book
                      (frozen [ for contractor, exposure in asked -> request contractor exposure ])

              let accepted =
                  Seq.zip asked decisions |> Seq.filter (fun (_, own) -> own.Verdict = Verdict.Accepted) |> List.ofSeq

              let after =
                  bookOf
                      [ yield! bonds
                        for (contractor, exposure), own in accepted ->
                            { Contractor = contractor
                              Exposure = exposure
                              Premium = own.Premium
                              Start = 0.0
                              Maturity = 5.0 } ]

              near
                  1e-10
                  "added"
                  after.Requirement.Total
                  (book.Requirement.Total + (accepted |> List.sumBy (fun (_, own) -> own.AddedCapital)))

              Expect.isLessThanOrEqual after.Requirement.Total (limit + 1e-9) "limit")

      law
          "the chance of a breach is that of simulated tenders"
          (Gen.zip3 (logBetween 1.03 4.0) (Gen.choose (1, 6)) (between 0.05 0.42))
          (fun (start, bidders, share) ->
              let book = bookOf []

              let allowance =
                  share * start / RiskAppetite.mostExposure book.Requirement pricing 1.0 5.0 0.15

              let tender =
                  { StartingPrice = start
                    Cost = 1.0
                    Bidders = bidders
                    PerformanceProbability = 0.15
                    PerformanceYears = 5.0 }

              let decision =
                  (RiskAppetite.decide (appetite allowance) book (frozen [ { request 0 1e-9 with Tender = Nullable tender } ]))[0]

              let lowest, sampler =
                  Bonds.lowestBid pricing 0.15 1.0 start, Sampler(RandomStream.create bidders)

              let breached _ =
                  let bid =
                      lowest + (1.0 - lowest) * List.min (List.init bidders (fun _ -> sampler.Beta(1.8, 7.2)))

                  if Bonds.performanceExposure start bid > share * start then 1.0 else 0.0

              absolute 0.035 "chance" (Array.average (Array.init 4000 breached)) decision.BreachProbability.Value)

      test "a tender study is the same on any number of threads" {
          let capital threads =
              (Tenders.simulate (onThreads threads) (RandomStream.create 1) 6 TenderMarket.thesis).Regimes[1].Capital

          Expect.equal (capital 3) (capital 1) "capital"
      } ]

[<Tests>]
let tests = testList "surety" (references @ laws)
