module NonLife.Benchmarks.Ledgers

open System
open System.Collections.Immutable
open System.IO
open NonLife.Models.Credit
open NonLife.Numerics

/// Writes a million invoices over five years, with four credit terms or with every term from 30 to 150 days.
let writeMillion (path: string) (isVaried: bool) =
    let days = if isVaried then [ 30.0 .. 150.0 ] else [ 30.0; 60.0; 90.0; 120.0 ]

    let terms =
        ImmutableArray.CreateRange [ for own in days -> { Years = own / 365.0; Share = 1.0 / float days.Length } ]

    let invoicing = { FixedGap = 0.1; RandomGap = 1.1; Scale = 0.2; Terms = terms }

    Ledger.simulate (RandomStream.create 1) invoicing 60_000 (DateOnly(2021, 1, 1)) (DateOnly(2025, 12, 31))
    |> Seq.take 1_000_000
    |> Seq.map (fun invoice -> $"B{invoice.Buyer},{invoice.Issued:O},{invoice.Due:O}")
    |> fun rows -> File.WriteAllLines(path, Seq.append [ "buyer,issue_date,due_date" ] rows)

    printfn $"The true chance of a claim is %.4f{(Observation.chance invoicing).Exact}."
