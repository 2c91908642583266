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

/// Checked invoices, with the insured ones in order.
[<Sealed>]
type internal SortedInvoices(invoices: Invoice[], order: int[], starts: int[]) =
    member _.Invoices: Invoice[] = invoices

    /// The insured rows, by buyer and then by day of issue.
    member _.Order: int[] = order

    /// Where each buyer's rows begin in that order, and last where they all end.
    member _.Starts: int[] = starts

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

    let internal sort (invoices: ImmutableArray<Invoice>) : SortedInvoices =
        let rows = Immutable.view invoices
        check rows

        let order =
            Array.init rows.Length id |> Array.filter (fun row -> rows[row].Due.DayNumber > rows[row].Issued.DayNumber)

        let keys =
            order |> Array.map (fun row -> (int64 rows[row].Buyer <<< 32) + int64 rows[row].Issued.DayNumber)

        Array.Sort(keys, order)

        let starts =
            [| for k in 0 .. keys.Length - 1 do
                   if k = 0 || keys[k] >>> 32 <> (keys[k - 1] >>> 32) then
                       k
               keys.Length |]

        SortedInvoices(rows, order, starts)

    /// Visits each buyer's gaps in turn. One day's invoices count as the one that is settled last, which leaves the cover as it is.
    let private visitGaps (sorted: SortedInvoices) (settled: Func<int, int>) (visit: Gap -> unit) : unit =
        let invoices, order = sorted.Invoices, sorted.Order

        for buyer in 0 .. sorted.Starts.Length - 2 do
            let last = sorted.Starts[buyer + 1] - 1
            let mutable term = 0

            for k in sorted.Starts[buyer] .. last do
                let day = invoices[order[k]].Issued.DayNumber

                let next =
                    (if k = last then invoices[order[k]].Until else invoices[order[k + 1]].Issued).DayNumber

                term <- max term (settled.Invoke order[k] - day)

                if k = last || next > day then
                    visit { Term = term; Days = next - day; IsOpen = (k = last) }
                    term <- 0

    let private gapsOf (sorted: SortedInvoices) (settled: Func<int, int>) : Gap[] =
        let gaps = ResizeArray<Gap> sorted.Order.Length
        visitGaps sorted settled gaps.Add
        gaps.ToArray()

    /// The distinct lengths of the gaps, whatever their terms, with how often each occurs.
    let internal gapLengths (sorted: SortedInvoices) : (Gap * float)[] =
        let tally = Dictionary<struct (int * bool), float>()

        visitGaps sorted (Func<int, int>(fun _ -> 0)) (fun gap ->
            let key = struct (gap.Days, gap.IsOpen)
            tally[key] <- tally.GetValueOrDefault(key, 0.0) + 1.0)

        [| for KeyValue(struct (days, isOpen), count) in tally -> { Term = 0; Days = days; IsOpen = isOpen }, count |]

    let private countsOf (sorted: SortedInvoices) (gaps: Gap[]) : LedgerCounts =
        let buyers = sorted.Starts.Length - 1

        let day (place: int) =
            sorted.Invoices[sorted.Order[place]].Issued

        { Rows = sorted.Invoices.Length
          PaidUpFront = sorted.Invoices.Length - sorted.Order.Length
          Invoices = gaps.Length
          Buyers = buyers
          BuyersWithOneInvoice =
            Seq.pairwise sorted.Starts |> Seq.filter (fun (first, next) -> day first = day (next - 1)) |> Seq.length
          CompleteGaps = gaps.Length - buyers }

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

        { Lower = float own / float time
          Upper = float (own + overhang) / float time
          ToLastInvoice = float covered / float time
          ToEnd = float (covered + coveredOpen) / float (time + timeOpen) }

    /// What a ledger holds, and its shares of time when each row is settled on the given day. Those of complete gaps may be NaN.
    let internal describe (sorted: SortedInvoices) (settled: Func<int, int>) : LedgerCounts * CoveredShare =
        let gaps = gapsOf sorted settled
        countsOf sorted gaps, coveredShare gaps

    let internal ofSorted (sorted: SortedInvoices) : Ledger =
        let gaps =
            gapsOf sorted (Func<int, int>(fun row -> sorted.Invoices[row].Due.DayNumber))

        let counts = countsOf sorted gaps

        if counts.CompleteGaps = 0 then
            Input.fail "No buyer has insured invoices on two days, so the gaps between invoices cannot be measured."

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

        Ledger(distinct, gaps |> Array.map (fun gap -> places[key gap]), starts, counts, coveredShare gaps)

    /// The sample of invoices in any order.
    let create (invoices: ImmutableArray<Invoice>) : Ledger = ofSorted (sort invoices)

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
