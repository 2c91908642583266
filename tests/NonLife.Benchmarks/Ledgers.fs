module NonLife.Benchmarks.Ledgers

open System
open System.Collections.Immutable
open System.IO
open NonLife.Models.Credit
open NonLife.Numerics

/// So many invoices over five years, with four credit terms.
let private invoices count =
    let days = [ 30.0; 60.0; 90.0; 120.0 ]

    let terms =
        ImmutableArray.CreateRange [ for own in days -> { Years = own / 365.0; Share = 1.0 / float days.Length } ]

    let invoicing = { FixedGap = 0.1; RandomGap = 1.1; Scale = 0.2; Terms = terms }

    Ledger.simulate (RandomStream.create 1) invoicing (count * 3 / 50) (DateOnly(2021, 1, 1)) (DateOnly(2025, 12, 31))
    |> Seq.take count

let private row (invoice: Invoice) =
    $"B{invoice.Buyer},{invoice.Issued:O},{invoice.Due:O}"

let write count (path: string) =
    File.WriteAllLines(path, Seq.append [ "buyer,issue_date,due_date" ] (Seq.map row (invoices count)))

/// The same with amounts and payments, in the order of issue, as a ledger is kept.
let writeSettled count (path: string) =
    let settled index (invoice: Invoice) =
        let normal = RandomStream.normal (RandomStream.child (RandomStream.create 2) index)
        let paid = max invoice.Issued (invoice.Due.AddDays(int (5.0 + 10.0 * normal 0)))
        $"""{row invoice},{exp (7.0 + 1.5 * normal 1):F2},{if paid.Year > 2025 then "" else paid.ToString "O"}"""

    File.WriteAllLines(
        path,
        Seq.append
            [ "buyer,issue_date,due_date,amount,paid_date" ]
            (invoices count |> Seq.sortBy _.Issued.DayNumber |> Seq.mapi settled)
    )
