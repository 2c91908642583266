module NonLife.Tests.LatentReferenceTests

open System
open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Tests.SuretyCases

let private ledgerOf name =
    let table = referenceTable $"surety/{name}/ledger.csv"
    let until = DateOnly.Parse(string (fst (suretyCase name)).["observed_until"])

    Seq.zip3 (table.GetTexts "buyer") (table.GetDates "issue_date") (table.GetDates "due_date")
    |> Seq.map (fun (buyer, issued, due) -> { Buyer = int buyer[1..]; Issued = issued; Due = due; Until = until })
    |> frozen
    |> Ledger.create

let private simulated seed invoicing buyers years =
    Ledger.simulate (RandomStream.create seed) invoicing buyers (DateOnly(2001, 1, 1)) (DateOnly(2000 + years, 12, 31))

let private warningsOf method ledger =
    kinds (LedgerWarnings.find method ledger (LedgerFit.fit alone method ledger) (frozen []))

let private chances =
    [ for name, expected in entries (snd (suretyCase "observation-probability")).["cases"] ->
          test $"the chance of a claim in case {name}" {
              let own = Observation.chance (thesisProcess name)

              figures
                  (absolute 1e-10)
                  expected
                  [ "p_inf", own.Lower; "p_sup", own.Upper; "mean_gap", InvoiceProcess.meanGap (thesisProcess name) ]

              figures (absolute 1e-6) expected [ "p_exact", own.Exact ]
              avoids (field "wrong_p_sup_as_printed" expected) (field "p_sup" expected) own.Upper
          } ]

let private ledgers =
    [ for name in [ "ledger-regular"; "ledger-irregular" ] do
          let expected = snd (suretyCase name)

          test $"{name} as a sample" {
              let ledger = ledgerOf name
              let counts, covered = ledger.Counts, ledger.Covered

              [ "rows", counts.Rows
                "paid_up_front", counts.PaidUpFront
                "invoices_after_merging", counts.Invoices
                "buyers", counts.Buyers
                "complete_gaps", counts.CompleteGaps
                "buyers_with_one_invoice", counts.BuyersWithOneInvoice ]
              |> List.map (fun (key, count) -> key, float count)
              |> figures (absolute 0.0) expected["counts"]

              [ "p_inf", covered.Lower
                "p_sup", covered.Upper
                "covered_share_to_last_invoice", covered.ToLastInvoice
                "covered_share_to_end", covered.ToEnd ]
              |> figures (absolute 1e-9) expected["nonparametric"]

              let terms = (LedgerFit.fit alone LedgerMethod.Mmmm ledger).Process.Terms
              each (absolute 1e-9) "terms" (numbers expected["terms_days"]) [ for term in terms -> 365.0 * term.Years ]
              each (absolute 1e-9) "weights" (numbers expected["weights"]) [ for term in terms -> term.Share ]
          }

          for key, method in
              [ "MMMM", LedgerMethod.Mmmm
                "MLMM", LedgerMethod.Mlmm
                "MLML", LedgerMethod.Mlml
                "day_likelihood", LedgerMethod.Days ] do
              test $"{name} by {key}" {
                  let fit, own = LedgerFit.fit alone method (ledgerOf name), expected[key]
                  let isClosed = method = LedgerMethod.Mmmm
                  Expect.isTrue fit.Converged "converged"

                  [ "xi1", fit.Process.FixedGap
                    "xi2", fit.Process.RandomGap
                    "p_inf", fit.Chance.Lower
                    "p_sup", fit.Chance.Upper ]
                  |> figures (absolute (if isClosed then 1e-9 else 1e-4)) own

                  figures (if isClosed then absolute 1e-9 else relative 1e-3) own [ "theta", fit.Process.Scale ]
                  figures (absolute (if isClosed then 1e-6 else 1e-4)) own [ "p_exact", fit.Chance.Exact ]

                  if not (isNull own["status"]) then
                      Expect.equal ((string fit.Status).ToLowerInvariant()) (string own["status"]) "status"

                  if not (isNull own["loglik"]) then
                      figures (absolute 1e-3) own [ "loglik", fit.LogLikelihood.Value ]

                  if not (isNull expected[key + "_as_printed"]) then
                      avoids (field "theta" expected[key + "_as_printed"]) (field "theta" own) fit.Process.Scale
              } ]

let private series =
    [ test "the latent series under a changing mix" {
          let inputs, expected = suretyCase "latent-series"

          let chances =
              [ for name in "abcd" -> Observation.chance (thesisProcess (string name)) ]

          for key, tolerance, pick in
              [ "with_p_inf", 1e-9, (fun (own: ObservationChance) -> own.Lower); "with_p_exact", 1e-5, _.Exact ] do
              let counts =
                  [ for buyers, claims in
                        Seq.zip (items inputs["buyers_by_quarter_and_type"]) (numbers inputs["claims_by_quarter"]) ->
                        chances
                        |> List.mapi (fun k own ->
                            { Buyers = number buyers[k]
                              Claims = (if k = 0 then claims else 0.0)
                              Observation = pick own }
                            : ClaimsSeen)
                        |> frozen
                        |> LatentDefaults.infer ]

              each (relative tolerance) "mean" (numbers expected.[key].["mean_p"]) (counts |> List.map _.Observation)
              each (relative tolerance) "defaults" (numbers expected.[key].["latent_defaults"]) (List.map _.Defaults counts)
      }

      test "the chances of finding the riskiest cluster" {
          let chance tiesWin source =
              [ 1000, 0.031, 0.2, 0; 1000, 0.037, 0.2, 1; 100, 0.031, 0.837, source ]
              |> List.map (fun (buyers, p, seen, own) ->
                  { Buyers = buyers; DefaultProbability = p; Observation = seen; Source = own })
              |> frozen
              |> LatentDefaults.chanceOfRankingFirst tiesWin 2

          [ "section_6_3_5_ties_won", chance true 2
            "section_6_3_5_ties_lost", chance false 2
            "section_6_3_5_by_6_56", chance true 0 ]
          |> figures (relative 1e-9) (snd (suretyCase "latent-series"))
      } ]

let private simulations =
    [ for name in [ "a"; "b"; "c"; "d"; "wide_bounds"; "upper_above_one" ] do
          test $"the day likelihood recovers case {name}, without a warning" {
              let inDays (term: CreditTerm) =
                  { term with Years = round (365.0 * term.Years) / 365.0 }

              let truth =
                  { thesisProcess name with Terms = frozen (Seq.map inDays (thesisProcess name).Terms) }

              let ledger = Ledger.create (simulated 1 truth 2000 5)
              let fit = LedgerFit.fit alone LedgerMethod.Days ledger
              absolute 0.012 "P" (Observation.chance truth).Exact fit.Chance.Exact
              Expect.isGreaterThan fit.LogLikelihood.Value (LedgerFit.logLikelihood ledger truth - 0.01) "the likelihood"
              Expect.isEmpty (LedgerWarnings.find LedgerMethod.Days ledger fit (frozen [])) "warnings"
          }

      test "the thesis's methods overstate on a short history, and say so" {
          let ledger = Ledger.create (simulated 2 (thesisProcess "c") 2000 5)
          absolute 0.012 "the notes' average" 0.447 (LedgerFit.fit alone LedgerMethod.Mmmm ledger).Chance.Exact
          Expect.contains (warningsOf LedgerMethod.Mmmm ledger) WarningKind.DoubtfulInput "open gaps"
      }

      test "buyers who left without an end date are warned of" {
          let stays (invoice: Invoice) =
              invoice.Buyer % 10 > 0 || invoice.Issued.Year < 2003

          let ledger =
              Ledger.create (frozen (Seq.filter stays (simulated 3 (thesisProcess "d") 300 5)))

          Expect.contains (warningsOf LedgerMethod.Days ledger) WarningKind.DoubtfulInput "silent buyers"
      }

      test "buyers of very different activity in one fit are warned of" {
          let ledger =
              [ for k, gap in List.indexed [ 5.0; 30.0; 200.0 ] do
                    for invoice in simulated k (invoicingOf 0.0 (gap / 30.0) (gap / 365.0) [ 30.0 / 365.0, 1.0 ]) 100 5 ->
                        { invoice with Buyer = 100 * k + invoice.Buyer } ]
              |> frozen
              |> Ledger.create

          Expect.contains (warningsOf LedgerMethod.Days ledger) WarningKind.PoorFit "misfit"
      }

      test "daily invoices cover every day, without a warning" {
          let start = DateOnly(2020, 1, 1)

          let ledger =
              [ for buyer, day in List.allPairs [ 1..10 ] [ 0..400 ] do
                    if day % 7 < 5 then
                        { Buyer = buyer
                          Issued = start.AddDays day
                          Due = start.AddDays(day + 30)
                          Until = start.AddDays 400 } ]
              |> frozen
              |> Ledger.create

          absolute 1e-4 "P" 1.0 (LedgerFit.fit alone LedgerMethod.Days ledger).Chance.Exact
          Expect.isEmpty (warningsOf LedgerMethod.Days ledger) "warnings"
      }

      test "simulated defaults become claims at the exact rate, and after the notes' lag" {
          for name, lag in [ "c", 0.130; "d", 0.142 ] do
              let delays =
                  [| for buyer in 1..40_000 ->
                         let stream = RandomStream.child (RandomStream.create 5) buyer
                         let time = 8.0 + RandomStream.uniform stream -1

                         InvoiceProcess.claimTime (InvoiceProcess.simulate stream (thesisProcess name) 9.0) time
                         |> Option.ofNullable
                         |> Option.map (fun claim -> claim - time) |]
                  |> Array.choose id

              absolute 0.01 "share" (Observation.chance (thesisProcess name)).Exact (float delays.Length / 40_000.0)
              absolute 0.003 "lag" lag (Array.average delays)
      }

      test "the bootstrap's spread is that of fresh ledgers" {
          let ledger seed =
              Ledger.create (simulated seed (thesisProcess "c") 150 5)

          let spread (fits: seq<LedgerFit>) =
              Statistics.Empirical.deviation [| for fit in fits -> fit.Chance.Exact |]

          let refits threads count =
              LedgerFit.bootstrap (onThreads threads) (RandomStream.create 1) count LedgerMethod.Days (ledger 0)

          relative
              0.4
              "deviation"
              (spread [ for seed in 1..60 -> LedgerFit.fit alone LedgerMethod.Days (ledger seed) ])
              (spread (refits 2 60))

          Expect.equal (spread (refits 1 5)) (spread (refits 3 5)) "on other threads"
      }

      test "invoices at equal gaps have no random part" {
          let start = DateOnly(2020, 1, 1)

          let ledger =
              [ for k in 0..20 ->
                    { Buyer = 1
                      Issued = start.AddDays(50 * k)
                      Due = start.AddDays(50 * k + 30)
                      Until = start.AddDays 1010 } ]
              |> frozen
              |> Ledger.create

          for method in Enum.GetValues<LedgerMethod>() do
              let fit = LedgerFit.fit alone method ledger
              Expect.equal (fit.Status, fit.Process.RandomGap) (FixedGapStatus.Regular, 0.0) "status"
              absolute 1e-12 "P" 0.6 fit.Chance.Exact
      } ]

let private summaries =
    [ test "the claim frequency of another seller's buyers is the default rate times their chance of being seen" {
          let count = { Buyers = 2000.0; Claims = 12.0; Observation = 0.4; Defaults = 30.0 }
          relative 1e-15 "(6.56)" 0.009 (count.ClaimFrequency 0.6)
          Expect.throwsT<InputException> (fun () -> count.ClaimFrequency 1.2 |> ignore) "not a probability"
      }

      test "a ledger's interval weighs its segments' refits by their buyers" {
          let fit =
              LedgerFit.fit
                  alone
                  LedgerMethod.Mmmm
                  (Ledger.create (
                      frozen
                          [ for day in [ 0; 20; 55; 70; 130 ] ->
                                { Buyer = 0
                                  Issued = CreditDraws.start.AddDays day
                                  Due = CreditDraws.start.AddDays(day + 30)
                                  Until = CreditDraws.start.AddDays 140 } ]
                  ))

          let refits (chances: float list) =
              frozen [ for chance in chances -> { fit with Chance = { fit.Chance with Exact = chance } } ]

          let rising, steady =
              refits [ for k in 0..1000 -> float k / 1000.0 ], refits (List.replicate 1001 0.5)

          let exact = Func<LedgerFit, float> _.Chance.Exact

          let struct (low, high), struct (lower, upper) =
              LedgerIntervals.ofSegment 0.9 exact rising,
              LedgerIntervals.ofLedger
                  0.9
                  [| 1; 3 |]
                  [| for own in [ rising; steady ] -> [| for refit in own -> exact.Invoke refit |] |]

          each (absolute 1.1e-3) "ends" [ 0.05; 0.95; 0.3875; 0.6125 ] [ low; high; lower; upper ]
      } ]

let private timings =
    [ test "the mean lag from a default to its claim is not half the mean term" {
          for name, lag in [ "c", 0.130; "d", 0.142; "b", 1.0 / 12.0 ] do
              absolute 0.001 name lag (InvoiceProcess.meanLag (thesisProcess name))
      }

      test "where most gaps are fixed, no hump of the likelihood passes for the estimate" {
          // The thesis's case a, with a month stretched to 900 days.
          let truth = CreditBuilders.invoicingOf 1.0 0.001 15.0 [ 3600.0 / 365.0, 1.0 ]
          let start = DateOnly(1700, 1, 1)

          let ledger =
              Ledger.create (Ledger.simulate (RandomStream.create 1) truth 200 start (start.AddYears 300))

          for method in [ LedgerMethod.Mlmm; LedgerMethod.Mlml ] do
              absolute 0.001 (string method) 0.999 (LedgerFit.fit alone method ledger).Chance.Lower
      } ]

[<Tests>]
let tests =
    testList "latent defaults" (chances @ ledgers @ series @ simulations @ summaries @ timings)
