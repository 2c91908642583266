module internal NonLife.Laws.LatentLaws

open System
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.CreditBuilders
open NonLife.Laws.CreditDraws

let private fitted (method: LedgerMethod) (invoices: Invoice list) : LedgerFit =
    LedgerFit.fit alone method (Ledger.create (frozen invoices))

let private ordered (tolerance: float) (values: float list) : unit =
    for lower, upper in List.pairwise values do
        Require.isLessThanOrEqual lower (upper + tolerance) $"the order of {values}"

/// A ledger whose every gap is the same multiple of its invoice's term has no noise, however the terms vary.
let ofScaleEstimator (scale: Invoice list -> float) : Law =
    law
        "the spread of the terms is not taken for noise in the gaps"
        (Draw.zip (Draw.choose (1, 3)) (Draw.nonEmptyListOf (Draw.elements [ 30; 60; 120 ])))
        (fun (multiple, others) ->
            let terms = 30 :: 120 :: 60 :: others

            // One gap is a day longer, so that the random part of the gaps is not 0.
            let days =
                terms |> List.mapi (fun k term -> multiple * term + (if k = 0 then 1 else 0)) |> List.scan (+) 0

            let invoice (day: int) (term: int) =
                { Buyer = 0
                  Issued = start.AddDays day
                  Due = start.AddDays(day + term)
                  Until = start.AddDays(List.last days) }

            Require.isLessThan (scale (List.map2 invoice days (terms @ [ 30 ]))) (2.0 / 365.0) "the scale, in years")

/// The exact chance is clamped to its bounds, so it is also set against the share that a long simulation covers.
let isCoveredShare (own: InvoiceProcess) : unit =
    let chance = Observation.chance own

    ordered 1e-6 [ 0.0; chance.Lower; chance.Exact; List.min [ 1.0; chance.Upper; 1.0 / (own.FixedGap + own.RandomGap) ] ]

    let share (seed: int) =
        let years = 2000.0 * InvoiceProcess.meanGap own

        InvoiceProcess.simulate (RandomStream.create seed) own years
        |> Seq.fold
            (fun (covered, reach) cover ->
                let due = min years cover.Due
                covered + max 0.0 (due - max reach cover.Issued), max reach due)
            (0.0, 0.0)
        |> fun (covered, _) -> covered / years

    let shares = Array.init 20 share
    absolute (0.01 + Empirical.deviation shares) "simulated" (Array.average shares) chance.Exact

let all: Law list =
    [ law "the exact chance lies within its bounds, and is the covered share" processes isCoveredShare

      law "with one term the bounds meet" processes (fun own ->
          let chance =
              Observation.chance { own with Terms = frozen [ { own.Terms[0] with Share = 1.0 } ] }

          each (absolute 1e-12) "chances" [ chance.Lower; chance.Lower ] [ chance.Exact; chance.Upper ])

      law "invoices that never overlap cover their terms" processes (fun own ->
          let chance = Observation.chance { own with FixedGap = 1.0 + own.FixedGap }
          let share = 1.0 / (1.0 + own.FixedGap + own.RandomGap)
          each (relative 1e-12) "chances" [ share; share; share ] [ chance.Lower; chance.Exact; chance.Upper ])

      law
          "a Poisson stream covers 1 - exp(-u / scale)"
          (Draw.zip (logBetween 0.01 1.0) (logBetween 0.01 10.0))
          (fun (term, scale) ->
              relative
                  1e-10
                  "P"
                  (1.0 - exp (-term / scale))
                  (Observation.chance (invoicingOf 0.0 (scale / term) scale [ term, 1.0 ])).Exact)

      law "the unit of time changes no chance" (Draw.zip processes (logBetween 0.01 100.0)) (fun (own, factor) ->
          let scaled =
              { own with
                  Scale = factor * own.Scale
                  Terms = frozen [ for term in own.Terms -> { term with Years = factor * term.Years } ] }

          let all (chance: ObservationChance) =
              [ chance.Lower; chance.Exact; chance.Upper ]

          each (near 1e-6) "chances" (all (Observation.chance own)) (all (Observation.chance scaled)))

      law "terms off the lattice give nearly the chance of those on it" processes (fun own ->
          let moved =
              frozen (own.Terms |> Seq.mapi (fun k term -> { term with Years = term.Years * (1.0 + 1.1e-6 * float k) }))

          absolute 2e-4 "P" (Observation.chance own).Exact (Observation.chance { own with Terms = moved }).Exact)

      law "the lower bound never rises with the scale" (Draw.zip processes (between 1.0 5.0)) (fun (own, factor) ->
          ordered 1e-12 [ (Observation.chance { own with Scale = factor * own.Scale }).Lower; (Observation.chance own).Lower ])

      law "an unnoticed default is a sure claim" (Draw.zip processes (between 0.0 1.0)) (fun (own, detection) ->
          let chance = Observation.chance own

          absolute 1e-14 "unseen" (detection * (1.0 - chance.Exact)) (1.0 - (Observation.withDetection detection chance).Exact))

      law "the covered share is that of the days, and lies within its bounds" ledgers (fun invoices ->
          let covered = (Ledger.create (frozen invoices)).Covered
          ordered 0.0 [ covered.Lower; covered.ToLastInvoice; covered.Upper ]

          let days =
              [ for _, own in invoices |> List.filter (fun invoice -> invoice.Due > invoice.Issued) |> List.groupBy _.Buyer do
                    for day in (own |> List.minBy _.Issued).Issued.DayNumber + 1 .. own.Head.Until.DayNumber ->
                        own |> List.exists (fun invoice -> invoice.Issued.DayNumber < day && day <= invoice.Due.DayNumber) ]

          absolute 1e-12 "to the end" (days |> List.averageBy (fun isOpen -> if isOpen then 1.0 else 0.0)) covered.ToEnd)

      law
          "shuffled, repeated, renamed or shifted rows give the same estimate"
          (ledgers
           |> Draw.bind (fun own ->
               Draw.zip3 (Draw.constant own) (Draw.shuffle (own @ own)) (Draw.elements (Enum.GetValues<LedgerMethod>()))))
          (fun (invoices, shuffled, method) ->
              let moved (own: Invoice) =
                  { Buyer = 9 - 3 * own.Buyer
                    Issued = own.Issued.AddDays 777
                    Due = own.Due.AddDays 777
                    Until = own.Until.AddDays 777 }

              Require.equal (fitted method [ for own in shuffled -> moved own ]).Chance (fitted method invoices).Chance "chance")

      law "the thesis's three methods match the mean gap" ledgers (fun invoices ->
          let total method =
              (fitted method invoices).Process |> fun own -> own.FixedGap + own.RandomGap

          each
              (relative 1e-12)
              "sums"
              (List.replicate 2 (total LedgerMethod.Mmmm))
              [ total LedgerMethod.Mlml; total LedgerMethod.Mlmm ])

      law "with one term the corrected (6.46) is the printed one" (Draw.nonEmptyListOf (Draw.choose (2, 90))) (fun others ->
          let gaps = 1 :: others

          let invoice day =
              { Buyer = 0
                Issued = start.AddDays day
                Due = start.AddDays(day + 30)
                Until = start.AddDays(List.sum gaps) }

          let own =
              (fitted LedgerMethod.Mmmm (List.map invoice (List.scan (+) 0 gaps))).Process

          let mean power =
              gaps |> List.averageBy (fun gap -> pown (float gap) power)

          relative 1e-9 "scale" ((mean 2 - pown (mean 1) 2) / 30.0 / own.RandomGap / 365.0) own.Scale)

      law
          "no nearby process is likelier than the fit by days"
          (Draw.zip ledgers (Draw.arrayOfLength 3 (between -0.05 0.05)))
          (fun (invoices, moves) ->
              let ledger = Ledger.create (frozen invoices)
              let fit = LedgerFit.fit alone LedgerMethod.Days ledger

              if fit.Status <> FixedGapStatus.Regular then
                  let other =
                      { fit.Process with
                          FixedGap = fit.Process.FixedGap * exp moves[0]
                          RandomGap = fit.Process.RandomGap * exp moves[1]
                          Scale = fit.Process.Scale * exp moves[2] }

                  absolute 1e-6 "its own" fit.LogLikelihood.Value (LedgerFit.logLikelihood ledger fit.Process)
                  ordered 1e-3 [ LedgerFit.logLikelihood ledger other; fit.LogLikelihood.Value ])

      lawAt 0.2 "the kernels give the readable likelihood of the gaps" ledgers (fun invoices ->
          let ledger = Ledger.create (frozen invoices)
          let fit = LedgerFit.fit alone LedgerMethod.Days ledger

          if fit.Status <> FixedGapStatus.Regular then
              near
                  1e-7
                  "log-likelihood"
                  (GapLikelihood.logLikelihood ledger fit.Process)
                  (LedgerFit.logLikelihood ledger fit.Process))

      ofScaleEstimator (fitted LedgerMethod.Mmmm >> _.Process.Scale) ]
