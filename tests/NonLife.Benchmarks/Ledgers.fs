module NonLife.Benchmarks.Ledgers

open System
open System.Collections.Immutable
open System.IO
open NonLife.Models.Credit
open NonLife.Numerics

/// So many invoices over five years, with four credit terms.
let write count (path: string) =
    let days = [ 30.0; 60.0; 90.0; 120.0 ]

    let terms =
        ImmutableArray.CreateRange [ for own in days -> { Years = own / 365.0; Share = 1.0 / float days.Length } ]

    let invoicing = { FixedGap = 0.1; RandomGap = 1.1; Scale = 0.2; Terms = terms }

    Ledger.simulate (RandomStream.create 1) invoicing (count * 3 / 50) (DateOnly(2021, 1, 1)) (DateOnly(2025, 12, 31))
    |> Seq.take count
    |> Seq.map (fun invoice -> $"B{invoice.Buyer},{invoice.Issued:O},{invoice.Due:O}")
    |> fun rows -> File.WriteAllLines(path, Seq.append [ "buyer,issue_date,due_date" ] rows)
