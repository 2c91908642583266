module internal NonLife.Laws.SuretyLaws

open System
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Laws.SuretyBuilders

let private amounts: Draw<float> =
    Draw.oneof [ Draw.constant 0.0; logBetween 0.01 1e3 ]

let all: Law list =
    [ law "the requirement is the sum of its Euler parts" (Draw.arrayOfLength 4 amounts) (fun volumes ->
          let own = measured volumes[0] volumes[1] volumes[2] volumes[3]

          near
              1e-12
              "sum"
              own.Total
              (Simd.inner volumes [| own.PerNextPremium; own.PerLastPremium; own.PerLaterPremium; 0.1 * own.PerDefaultRisk |]))

      law
          "the first order never overstates what a bond adds"
          (Draw.zip3 (Draw.arrayOfLength 3 (logBetween 0.01 1e3)) amounts (between 0.1 9.0))
          (fun (volumes, premium, years) ->
              let own, accrual =
                  measured volumes[0] 0.0 volumes[1] volumes[2], StandardFormula.accrue premium 0.0 years

              near 1e-12 "the premium is all earned" premium (accrual.Next + accrual.Later)

              let after =
                  measured (volumes[0] + accrual.Next) 0.0 (volumes[1] + accrual.Later) volumes[2]

              Require.isLessThanOrEqual (StandardFormula.firstOrder own accrual) (after.Total - own.Total + 1e-10) "first order")

      law
          "the largest exposure falls as one over the chance"
          (Draw.zip (logBetween 1e-5 1.0) (between 0.1 9.0))
          (fun (chance, years) ->
              let most = RiskAppetite.mostExposure (measured 0.4 0.0 0.7 1.0) pricing 0.004 years
              relative 1e-12 "product" (most 1.0) (chance * most chance))

      law
          "the lowest bid just pays for the work and its bond"
          (Draw.zip (logBetween 1e-4 1.0) (logBetween 1.03 6.0))
          (fun (chance, start) ->
              let bid = Bonds.lowestBid pricing chance 1.0 start
              relative 1e-12 "income" (1.0 + Bonds.price pricing chance (Bonds.performanceExposure start bid)) (bid * start))

      law
          "under any rule the lowest bid just pays for the work and its bond, and no reduction raises a bond"
          (Draw.zip3
              (Draw.arrayOfLength 4 (Draw.elements [ false; true ]))
              (between 0.0 0.2)
              (Draw.zip (logBetween 1e-4 1.0) (logBetween 1.03 6.0)))
          (fun (flags, other, (chance, start)) ->
              let rule =
                  { BelowThreshold = flags[0]
                    QualityCertificate = flags[1]
                    SmallFirm = flags[2]
                    DigitalBond = flags[3]
                    OtherReduction = other }

              let bid = BondRule.lowestBid rule pricing chance 1.0 start
              let rate = BondRule.performanceRate rule bid
              relative 1e-12 "income" (1.0 + Bonds.price pricing chance (rate * bid * start)) (bid * start)
              Require.isLessThanOrEqual rate (Bonds.performanceRate bid) "rate")

      law "one ceded share on all bonds scales every figure" (Draw.zip CreditDraws.bonds (between 0.0 1.0)) (fun (bonds, ceded) ->
          let figures (book: BondBook) =
              [ book.Requirement.Total
                book.Requirement.PremiumRisk
                book.Requirement.CatastropheRisk
                book.Volumes.LargestTwo ]
              @ [ for part in book.Parts -> part.Marginal ]

          each
              (near 1e-10)
              "figure"
              (List.map ((*) (1.0 - ceded)) (figures (bookOf bonds)))
              (figures (netBookOf 0.0 [ for _ in bonds -> ceded ] bonds)))

      law
          "with reserves, the contributions sum to the requirement less the reserves' own share"
          (Draw.zip3 CreditDraws.bonds (between 0.0 0.9) (logBetween 0.1 1e3))
          (fun (bonds, ceded, reserves) ->
              let under (scale: float) =
                  netBookOf (scale * reserves) (bonds |> List.mapi (fun k _ -> ceded * float (k % 2))) bonds

              let ofReserves =
                  ((under 1.00001).Requirement.Total - (under 0.99999).Requirement.Total) / 2e-5

              near 1e-7 "sum" (under 1.0).Requirement.Total (ofReserves + Seq.sumBy _.Contribution (under 1.0).Parts))

      law
          "a book's contributions sum to its requirement, and a marginal is what leaving the bond out saves"
          CreditDraws.bonds
          (fun bonds ->
              let book = bookOf bonds
              near 1e-10 "sum" book.Requirement.Total (book.Parts |> Seq.sumBy _.Contribution)

              let saved row =
                  book.Requirement.Total - (bookOf (List.removeAt row bonds)).Requirement.Total

              each (near 1e-9) "marginal" (List.init bonds.Length saved) (Seq.map _.Marginal book.Parts))

      law "splitting a bond changes no capital" CreditDraws.bonds (fun bonds ->
          let half =
              { bonds.Head with
                  Exposure = bonds.Head.Exposure / 2.0
                  Premium = bonds.Head.Premium / 2.0 }

          near 1e-12 "total" (bookOf bonds).Requirement.Total (bookOf (half :: half :: bonds.Tail)).Requirement.Total)

      law
          "accepted requests add what the book then shows, and stay under the limit"
          (Draw.zip CreditDraws.bonds (Draw.listOf (Draw.zip (Draw.choose (3, 8)) (logBetween 1.0 2e3))))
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

              Require.isLessThanOrEqual after.Requirement.Total (limit + 1e-9) "limit")

      law
          "the chance of a breach is that of simulated tenders"
          (Draw.zip3 (logBetween 1.03 4.0) (Draw.choose (1, 6)) (between 0.05 0.42))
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

              absolute 0.035 "chance" (Array.average (Array.init 4000 breached)) decision.BreachProbability.Value) ]
