/// A fitted invoice process against the counted share of days, and the doubts about that count.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Credit.CountedChecks

open System
open NonLife
open NonLife.Numerics

/// Whether buyers are invoiced at about one interval, which hardly any open gap has outlasted. Each gap comes with how often it occurs.
/// The count then starts every buyer at the beginning of an uncovered stretch, and on a ledger of few cycles is too low.
let private isRegular (gaps: (Gap * float)[]) : bool =
    let mean (isOpen: bool) (figure: float -> float) : float =
        let alike = gaps |> Array.filter (fun (gap, _) -> gap.IsOpen = isOpen)
        (alike |> Array.sumBy (fun (gap, count) -> count * figure (float gap.Days))) / Array.sumBy snd alike

    let interval = mean false id
    let deviation = sqrt (mean false (fun days -> pown (days - interval) 2))

    deviation < 0.6 * interval
    && mean true (fun days -> if days > 1.1 * interval + 2.0 * deviation then 1.0 else 0.0) < 0.1

/// Says why the count must take the place of the fit, if it must.
let failure (detection: float) (ledger: Ledger) (fit: LedgerFit) (cover: CountedCover) : ModelWarning option =
    let seen = Observation.detected detection >> Input.percent

    let failed (kind: WarningKind) (finding: string) =
        Some
            { Kind = kind
              Message =
                $"The fitted process fails, so the result is the counted share of days, {seen cover.Probability}, and not the "
                + $"process's {seen fit.Chance.Exact}. {finding}" }

    let difference = abs (fit.Chance.Exact - cover.Probability)

    let isCountAtFault () =
        cover.Probability < fit.Chance.Exact
        && fit.Chance.Exact < ledger.Covered.ToEnd + 0.02
        && isRegular (Array.zip ledger.Gaps (ledger.Tally(fun _ -> 1)))

    // Daily buyers among rare ones drive the gamma's shape to 0. Each burst then holds the ledger's longest term.
    if InvoiceProcess.meanGap fit.Process * InvoiceProcess.DaysPerYear < 1.0 then
        failed
            WarningKind.BoundaryEstimate
            "Its mean gap is under a day: it takes invoices for endless bursts, in which the longest term decides."
    elif LedgerWarnings.isOutOfReach ledger fit then
        failed
            WarningKind.PoorFit
            "Some buyers have been silent for far longer than any gap between invoices. Give those who have left an end date."
    elif difference > 0.1 && difference > 3.0 * cover.StandardError && not (isCountAtFault ()) then
        failed
            WarningKind.PoorFit
            "They differ by over 10 points and three standard errors. Unlike buyers may fit better as segments."
    else
        None

/// The insured invoice with the most of the open amounts over the counted days, and its share of them.
let private largestInvoice (ledger: SettledInvoices) (cover: CountedCover) (exposure: OpenExposure) : int * float =
    let invoices = ledger.Sorted.Invoices

    let starts =
        dict (cover.ByBuyer |> Seq.map (fun buyer -> invoices[buyer.FirstRow].Buyer, invoices[buyer.FirstRow].Due.DayNumber))

    let owed (row: int) =
        match starts.TryGetValue invoices[row].Buyer with
        | true, start ->
            ledger.Amount row
            * float (min (ledger.Settled row) invoices[row].Until.DayNumber - max start invoices[row].Issued.DayNumber)
        | _ -> 0.0

    let row = Array.maxBy owed ledger.Sorted.Order
    row, owed row / (exposure.Mean * cover.Days)

/// An invoice without a payment stays open to the end. One that is long overdue was more likely written off, or its payment
/// was not recorded. This gives those rows, and the share if they had been settled when due.
let private neverPaid (execution: Execution) (ledger: SettledInvoices) (payments: Nullable<DateOnly>[]) : (int[] * float) option =
    let invoices = ledger.Sorted.Invoices
    let grace = if payments |> Array.exists _.HasValue then 90 else 0

    match
        ledger.Sorted.Order
        |> Array.filter (fun row ->
            not payments[row].HasValue && invoices[row].Due.DayNumber + grace < invoices[row].Until.DayNumber)
    with
    | [||] -> None
    | rows ->
        let settled = Array.copy payments

        for row in rows do
            settled[row] <- Nullable invoices[row].Due

        Some(rows, (CountedCover.ofSettled execution (SettledInvoices(ledger.Sorted, Some settled, None))).Probability)

/// The doubts about a count that is the result. The function gives a row's number in the source.
let doubts
    (execution: Execution)
    (rowNumber: Func<int, int>)
    (ledger: SettledInvoices)
    (covered: CoveredShare)
    (cover: CountedCover)
    : ModelWarning list =
    let invoices, share = ledger.Sorted.Invoices, cover.Probability
    let warn (kind: WarningKind) (message: string) = { Kind = kind; Message = message }
    let byLength = cover.ByBuyer |> Array.sortByDescending _.Watched
    let longest = byLength[0]

    let without =
        (share * cover.Days - longest.CoveredDays) / (cover.Days - longest.Watched)

    let extreme (pick: int -> int -> int) (day: Invoice -> DateOnly) =
        invoices |> Array.fold (fun found invoice -> pick found (day invoice).DayNumber) (day invoices[0]).DayNumber

    let opened, closed, until =
        extreme min _.Issued, extreme max _.Issued, extreme max _.Until

    let gaps, ofWholeCycles =
        Ledger.gapLengths ledger.Sorted, min covered.ToEnd covered.ToLastInvoice

    [ if ofWholeCycles - share > max 0.02 (3.0 * cover.StandardError) && isRegular gaps then
          warn
              WarningKind.Imprecise
              ($"Buyers are invoiced at regular intervals, and the ledger has few of them, so the count of {Input.percent share} is too low: it starts each buyer "
               + $"just as its cover ends. Over whole intervals the share is {Input.percent covered.ToLastInvoice}. The method 'days' allows for that.")
      elif covered.ToEnd - share > 0.1 then
          warn
              WarningKind.Imprecise
              ($"The ledger is short beside its terms: counted from each buyer's first invoice the share is {Input.percent covered.ToEnd}, and without that first "
               + $"term {Input.percent share}. That is too high if rarer buyers are still to come, and too low if each is invoiced at a regular interval.")

      if longest.Watched > 3.0 * byLength[1].Watched && abs (without - share) > 0.01 then
          warn
              WarningKind.DominantRow
              ($"The invoice in row {rowNumber.Invoke longest.FirstRow}, of {invoices[longest.FirstRow].Issued:O}, makes its buyer's history over three times "
               + $"as long as any other. Without that buyer the share is {Input.percent without}. Check its dates.")

      if until - closed > max 45 ((closed - opened) / 10) then
          warn
              WarningKind.DoubtfulInput
              ($"The last invoice is of {DateOnly.FromDayNumber closed:O}, {Input.rough (float (until - closed))} days before the end of observation. "
               + "Those days count, and lower the share. Check the last day that the ledger covers.")

      if gaps |> Array.exists (fun (gap, _) -> not gap.IsOpen) then
          yield! Option.toList (LedgerWarnings.silentBuyers "lowers the share" gaps)

      match Option.bind (neverPaid execution ledger) ledger.Payments with
      | Some(rows, settled) when share - settled > 0.03 ->
          warn
              WarningKind.DoubtfulInput
              ($"Invoices that are overdue and have no payment count as open to the end: {Input.rough (float rows.Length)}, the first in row {rowNumber.Invoke(Array.min rows)}. "
               + $"Had they been paid when due, the share would be {Input.percent settled}. Give those that were settled or written off that date.")
      | _ -> ()

      match cover.Exposure |> Option.map (largestInvoice ledger cover) with
      | Some(row, part) when part > 0.2 && ledger.Sorted.Order.Length >= 100 ->
          warn
              WarningKind.DominantRow
              $"The invoice in row {rowNumber.Invoke row} makes {Input.percent part} of the exposure at default. Check its amount and dates."
      | _ -> () ]
