/// Simulates a ledger from a known process, and finds its chance of a claim again.
module NonLife.Examples.TradeSteps

open System
open System.Collections.Immutable
open NonLife.Models.Credit
open NonLife.Numerics

let run () : float * float =
    let terms =
        ImmutableArray.Create({ Years = 90.0 / 365.0; Share = 0.5 }, { Years = 120.0 / 365.0; Share = 0.5 })

    let truth = { FixedGap = 0.0; RandomGap = 1.7; Scale = 0.8; Terms = terms }

    let invoices =
        Ledger.simulate (RandomStream.create 1) truth 2000 (DateOnly(2021, 1, 1)) (DateOnly(2025, 12, 31))

    let fit =
        LedgerFit.fit Execution.allCores LedgerMethod.Days (Ledger.create invoices)

    fit.Chance.Exact, (Observation.chance truth).Exact
