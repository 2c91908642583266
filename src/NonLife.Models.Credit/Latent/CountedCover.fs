namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The amount that a buyer owes, over the days that were counted.
[<Sealed>]
type OpenExposure internal (amounts: float[], days: float[], allDays: float) =
    let total = Simd.inner amounts days

    /// The exposure at default: the mean open amount on the days with an open invoice. It is NaN if there is no such day.
    member val AtDefault: float = total / Array.sum days

    /// The mean open amount on all days.
    member _.Mean: float = total / allDays

    /// For each level, from the lowest up, the least open amount that reaches it on the days with an open invoice.
    member _.Quantiles(levels: seq<float>) : ImmutableArray<float> =
        let asked = Array.ofSeq levels
        Array.iter Input.checkLevel asked

        if asked <> Array.sort asked then
            Input.fail "The levels must rise."

        Immutable.freeze (if amounts.Length = 0 then Array.create asked.Length nan else Empirical.quantiles amounts days asked)

    member internal _.Amounts: float[] = amounts
    member internal _.Days: float[] = days

/// One buyer's days, from the due date of its first invoice.
[<Struct>]
type internal BuyerDays =
    {
        /// The row of that invoice.
        FirstRow: int
        Watched: float
        /// Those with an open invoice.
        CoveredDays: float
        /// The sum over those of the days until a default would become a claim.
        Waits: float
    }

/// The share of its buyers' days on which a ledger has an open invoice, which is the probability that a default becomes a claim.
/// A buyer's days count from the due date of its first invoice: that term is covered only because it put the buyer in the file.
[<Sealed>]
type CountedCover internal (buyers: BuyerDays[], exposure: OpenExposure option) =
    let watched, covered =
        buyers |> Array.sumBy _.Watched, buyers |> Array.sumBy _.CoveredDays

    let share, count = covered / watched, float buyers.Length

    /// P: the covered days over all the days.
    member _.Probability: float = share

    /// Its standard error as a ratio, with the buyers independent.
    member val StandardError: float =
        sqrt (
            count / (count - 1.0)
            * (buyers |> Array.sumBy (fun buyer -> pown (buyer.CoveredDays - share * buyer.Watched) 2))
        )
        / watched

    /// The buyers who have any such day.
    member _.Buyers: int = buyers.Length

    /// Their days.
    member _.Days: float = watched

    /// The mean number of days from a default to its claim, which falls on the first due date of the open invoices.
    member _.MeanLag: float =
        if covered > 0.0 then (buyers |> Array.sumBy _.Waits) / covered else 0.0

    /// The open amounts, if the invoices had amounts.
    member _.Exposure: OpenExposure option = exposure

    /// The interval of P at this level of confidence: Student's, on the log of the odds.
    member cover.Interval(level: float) : struct (float * float) =
        Input.checkLevel level

        if cover.StandardError = 0.0 then
            struct (share, share)
        else
            let t = StudentT(count - 1.0).Quantile(0.5 + 0.5 * level, 0.5 - 0.5 * level)

            let odds, factor =
                share / (1.0 - share), exp (t * cover.StandardError / (share * (1.0 - share)))

            struct (1.0 / (1.0 + factor / odds), 1.0 / (1.0 + 1.0 / (odds * factor)))

    member internal _.ByBuyer: BuyerDays[] = buyers

/// A ledger in order, with what it may hold beside its dates of issue and due dates.
[<Sealed>]
type internal SettledInvoices(sorted: SortedInvoices, payments: Nullable<DateOnly>[] option, amounts: float[] option) =
    let invoices = sorted.Invoices

    do
        if
            Option.exists (Array.length >> (<>) invoices.Length) payments
            || Option.exists (Array.length >> (<>) invoices.Length) amounts
        then
            Input.fail $"Payments and amounts need one entry for each of the {invoices.Length} invoices."

        for paid in Option.toList payments do
            Input.checkRows paid.Length (fun row ->
                if paid[row].HasValue && paid[row].Value < invoices[row].Issued then
                    Input.faultIn "Paid" "is before the invoice's issue" $" on {invoices[row].Issued:O}"
                else
                    None)

        for owed in Option.toList amounts do
            owed
            |> Input.checkEach
                "Amount"
                (fun amount -> amount >= 0.0 && amount < 1e30)
                "is not an invoice's amount from 0 up. Take a credit note off its invoice"

    member _.Sorted: SortedInvoices = sorted

    member _.Payments: Nullable<DateOnly>[] option = payments

    member _.HasAmounts: bool = amounts.IsSome

    /// The day on which an invoice is no longer open. Without a payment it stays open to the end.
    member _.Settled(row: int) : int =
        match payments with
        | Some paid -> paid[row].GetValueOrDefault(invoices[row].Until).DayNumber
        | None -> invoices[row].Due.DayNumber

    member _.Amount(row: int) : float =
        match amounts with
        | Some owed -> owed[row]
        | None -> 0.0

/// Counts the days with an open invoice, without a model of the gaps between invoices.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module CountedCover =
    let private ofBuyer (ledger: SettledInvoices) (sweep: OpenInvoices) (buyer: int) : BuyerDays =
        let invoices, order, starts =
            ledger.Sorted.Invoices, ledger.Sorted.Order, ledger.Sorted.Starts

        let mutable first = order[starts[buyer]]
        sweep.Invoices.Clear()

        for place in starts[buyer] .. starts[buyer + 1] - 1 do
            let row = order[place]

            if invoices[row].Issued = invoices[first].Issued && invoices[row].Due > invoices[first].Due then
                first <- row

            sweep.Invoices.Add
                { OpensAt = float invoices[row].Issued.DayNumber
                  SettledAt = float (ledger.Settled row)
                  DueAt = float invoices[row].Due.DayNumber
                  Owed = ledger.Amount row }

        let start, until =
            float invoices[first].Due.DayNumber, float invoices[first].Until.DayNumber

        let struct (covered, waits) = sweep.Between(start, until)
        { FirstRow = first; Watched = until - start; CoveredDays = covered; Waits = waits }

    let private exposureOf (buyers: BuyerDays[]) (amounts: float[][]) (days: float[][]) : OpenExposure =
        let joined (parts: float[][]) =
            if parts.Length = 1 then parts[0] else Array.concat parts

        OpenExposure(joined amounts, joined days, buyers |> Array.sumBy _.Watched)

    /// The count of any number of buyers, even none.
    let internal ofSettled (execution: Execution) (ledger: SettledInvoices) : CountedCover =
        let buyers, amounts, days =
            OrderedParallel.mapRuns execution 512 (ledger.Sorted.Starts.Length - 1) (fun first next ->
                let sweep = OpenInvoices ledger.HasAmounts
                let counted = Array.init (next - first) (fun k -> ofBuyer ledger sweep (first + k))
                counted |> Array.filter (fun buyer -> buyer.Watched > 0.0), sweep.Amounts.ToArray(), sweep.Lengths.ToArray())
            |> Array.unzip3

        let all = Array.concat buyers
        CountedCover(all, (if ledger.HasAmounts then Some(exposureOf all amounts days) else None))

    let internal requireTwoBuyers (cover: CountedCover) : CountedCover =
        if cover.Buyers < 2 then
            Input.fail (
                $"A count needs two buyers who were watched after their first invoice fell due, and the ledger has {cover.Buyers}. "
                + "Check the last day of observation."
            )

        cover

    /// The count for invoices in any order. An invoice is open from its day of issue up to its due date, which is left out.
    /// With payments it is open up to its payment instead, overdue or not, and to the end if it has none.
    let count
        (execution: Execution)
        (payments: ImmutableArray<Nullable<DateOnly>> option)
        (amounts: ImmutableArray<float> option)
        (invoices: ImmutableArray<Invoice>)
        : CountedCover =
        SettledInvoices(Ledger.sort invoices, Option.map Immutable.view payments, Option.map Immutable.view amounts)
        |> ofSettled execution
        |> requireTwoBuyers

    /// The count over several segments together. It has an exposure if they all have. The function names the buyer of a
    /// segment's row: one buyer's days in several segments are not independent, so they are added up for the error.
    let internal pool (nameOf: Func<int, int, string>) (parts: CountedCover[]) : CountedCover =
        match parts with
        | [| only |] -> only
        | _ ->
            let together (first: BuyerDays) (second: BuyerDays) =
                { first with
                    Watched = first.Watched + second.Watched
                    CoveredDays = first.CoveredDays + second.CoveredDays
                    Waits = first.Waits + second.Waits }

            let buyers =
                [| for segment, part in Array.indexed parts do
                       for buyer in part.ByBuyer -> nameOf.Invoke(segment, buyer.FirstRow), buyer |]
                |> Array.groupBy fst
                |> Array.map (snd >> Array.map snd >> Array.reduce together)

            let exposures = parts |> Array.choose _.Exposure

            CountedCover(
                buyers,
                if exposures.Length = parts.Length then
                    Some(exposureOf buyers (exposures |> Array.map _.Amounts) (exposures |> Array.map _.Days))
                else
                    None
            )
