namespace NonLife.Models.Credit

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A row of a ledger.
[<Struct>]
type Invoice =
    {
        /// Any number that tells the buyer from the others.
        Buyer: int
        /// The day of issue.
        Issued: DateOnly
        /// The due date. An invoice that is due on its day of issue was paid up front, and is not insured.
        Due: DateOnly
        /// The last day on which the buyer was watched. It is the same for all the buyer's invoices.
        Until: DateOnly
    }

/// What a ledger holds.
[<Struct>]
type LedgerCounts =
    {
        /// All the rows.
        Rows: int
        /// The rows that were paid up front.
        PaidUpFront: int
        /// The insured invoices, with those of one buyer and day counted once.
        Invoices: int
        /// The buyers with an insured invoice. Each has one open gap.
        Buyers: int
        /// The buyers with just one.
        BuyersWithOneInvoice: int
        /// The gaps from an invoice to the buyer's next.
        CompleteGaps: int
    }

/// The share of time with an open invoice, without a model. A short history overstates it, since each buyer's begins with an invoice.
[<Struct>]
type CoveredShare =
    {
        /// The lower bound of Giacomelli's Theorem 6.2, on complete gaps.
        Lower: float
        /// Its upper bound, which may pass 1.
        Upper: float
        /// The share itself, from each buyer's first invoice to the last. It lies between the bounds.
        ToLastInvoice: float
        /// The share from the first invoice to the end of observation.
        ToEnd: float
    }

/// The days from an invoice with a term to the next one, or if the gap is open to the end of observation.
[<Struct>]
type internal Gap = { Term: int; Days: int; IsOpen: bool }

/// Invoices as a sample of gaps.
[<Sealed>]
type Ledger internal (gaps: Gap[], codes: int[], starts: int[], counts: LedgerCounts, covered: CoveredShare) =
    /// The counts of rows, invoices and buyers.
    member _.Counts: LedgerCounts = counts

    /// The nonparametric estimates.
    member _.Covered: CoveredShare = covered

    /// The distinct gaps, by term and then by days.
    member internal _.Gaps: Gap[] = gaps

    /// The days for which a buyer was watched, from its first invoice.
    member internal _.Span(buyer: int) : int =
        Array.sumBy (fun code -> gaps[code].Days) codes[starts[buyer] .. starts[buyer + 1] - 1]

    /// How often each gap occurs, when each buyer counts so many times.
    member internal _.Tally(times: int -> int) : float[] =
        let tally = Array.zeroCreate<float> gaps.Length

        for buyer in 0 .. starts.Length - 2 do
            let weight = float (times buyer)

            for k in starts[buyer] .. starts[buyer + 1] - 1 do
                tally[codes[k]] <- tally[codes[k]] + weight

        tally

/// Turns invoices into a sample.
[<RequireQualifiedAccess>]
module Ledger =
    /// The longest credit term, in days.
    [<Literal>]
    let LongestTerm = 3660

    let private check (invoices: Invoice[]) : unit =
        let ends = Dictionary<int, int>()

        Input.checkRows invoices.Length (fun row ->
            let invoice = invoices[row]

            let issued, due, until =
                invoice.Issued.DayNumber, invoice.Due.DayNumber, invoice.Until.DayNumber

            if due < issued then
                Input.faultIn "Due" "is before the invoice's issue" $" on {invoice.Issued:O}"
            elif due - issued > LongestTerm then
                Input.faultIn "Due" "is over ten years after the invoice's issue" $" on {invoice.Issued:O}"
            elif until < issued then
                Input.faultIn "Until" "is before the invoice's issue" $" on {invoice.Issued:O}"
            elif not (ends.TryAdd(invoice.Buyer, until)) && ends[invoice.Buyer] <> until then
                Input.faultIn
                    "Until"
                    "differs from that of the same buyer's earlier row"
                    $", {DateOnly.FromDayNumber ends[invoice.Buyer]:O}"
            else
                None)

    /// By buyer and day. Of one day's invoices the one due last is kept, which leaves the cover as it is.
    let private merge (insured: Invoice[]) : Invoice[] =
        let keys =
            insured |> Array.map (fun invoice -> (int64 invoice.Buyer <<< 32) + int64 invoice.Issued.DayNumber)

        Array.Sort(keys, insured)
        let mutable last = 0

        for k in 1 .. insured.Length - 1 do
            if keys[k] <> keys[k - 1] then
                last <- last + 1
                insured[last] <- insured[k]
            elif insured[k].Due.DayNumber > insured[last].Due.DayNumber then
                insured[last] <- insured[k]

        Array.truncate (last + 1) insured

    let private coveredShare (gaps: Gap[]) : CoveredShare =
        let mutable own, overhang, covered, time, coveredOpen, timeOpen =
            0L, 0L, 0L, 0L, 0L, 0L

        let mutable left = 0

        for k in 0 .. gaps.Length - 1 do
            let gap = gaps[k]
            let cover = max left gap.Term

            if gap.IsOpen then
                coveredOpen <- coveredOpen + int64 (min gap.Days cover)
                timeOpen <- timeOpen + int64 gap.Days
                left <- 0
            else
                own <- own + int64 (min gap.Days gap.Term)
                overhang <- overhang + int64 (max 0 (gap.Term - gap.Days - gaps[k + 1].Term))
                covered <- covered + int64 (min gap.Days cover)
                time <- time + int64 gap.Days
                left <- cover - gap.Days

        if time = 0L then
            Input.fail "No buyer has insured invoices on two days, so the gaps between invoices cannot be measured."

        { Lower = float own / float time
          Upper = float (own + overhang) / float time
          ToLastInvoice = float covered / float time
          ToEnd = float (covered + coveredOpen) / float (time + timeOpen) }

    /// The sample of invoices in any order.
    let create (invoices: ImmutableArray<Invoice>) : Ledger =
        check (Immutable.view invoices)

        let insured =
            Immutable.view invoices |> Array.filter (fun invoice -> invoice.Due.DayNumber > invoice.Issued.DayNumber)

        let merged = merge insured

        let gaps =
            merged
            |> Array.mapi (fun k invoice ->
                let isOpen = k = merged.Length - 1 || merged[k + 1].Buyer <> invoice.Buyer

                { Term = invoice.Due.DayNumber - invoice.Issued.DayNumber
                  Days = (if isOpen then invoice.Until else merged[k + 1].Issued).DayNumber - invoice.Issued.DayNumber
                  IsOpen = isOpen })

        let key (gap: Gap) =
            (int64 gap.Term <<< 32) + 2L * int64 gap.Days + (if gap.IsOpen then 1L else 0L)

        let distinct = gaps |> Array.distinctBy key |> Array.sortBy key

        let places =
            Dictionary(distinct |> Array.mapi (fun place gap -> KeyValuePair(key gap, place)))

        let starts =
            [| 0
               for k in 0 .. gaps.Length - 1 do
                   if gaps[k].IsOpen then
                       k + 1 |]

        let counts =
            { Rows = invoices.Length
              PaidUpFront = invoices.Length - insured.Length
              Invoices = merged.Length
              Buyers = starts.Length - 1
              BuyersWithOneInvoice = Seq.pairwise starts |> Seq.filter (fun (first, next) -> next = first + 1) |> Seq.length
              CompleteGaps = merged.Length - starts.Length + 1 }

        Ledger(distinct, gaps |> Array.map (fun gap -> places[key gap]), starts, counts, coveredShare gaps)

    /// The invoices of so many buyers, dated in whole days. Each buyer's first falls in the first tenth of a year.
    let simulate
        (stream: RandomStream)
        (invoicing: InvoiceProcess)
        (buyers: int)
        (start: DateOnly)
        (until: DateOnly)
        : ImmutableArray<Invoice> =
        Input.nonNegative "number of buyers" (float buyers)
        let days (years: float) = years * InvoiceProcess.DaysPerYear

        let span =
            float (until.DayNumber - start.DayNumber + 1) / InvoiceProcess.DaysPerYear

        let ofBuyer (buyer: int) =
            let own = RandomStream.child stream buyer
            let first = 0.1 * RandomStream.uniform own -1

            Immutable.view (InvoiceProcess.simulate own invoicing (max 0.0 (span - first)))
            |> Array.map (fun cover ->
                let issued = start.AddDays(int (days (first + cover.Issued)))

                { Buyer = buyer
                  Issued = issued
                  Due = issued.AddDays(int (round (days (cover.Due - cover.Issued))))
                  Until = until })
            |> Array.filter (fun invoice -> invoice.Issued <= until)

        Immutable.freeze (Array.collect ofBuyer [| 0 .. buyers - 1 |])
