/// The doubts about an invoice process that was fitted to a ledger.
[<RequireQualifiedAccess>]
module NonLife.Models.Credit.LedgerWarnings

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The buyers whose open gap outlasts 99% of the complete ones, if they are far more than those gaps account for.
let private silentBuyers (ledger: Ledger) : (float * float) option =
    let tally = ledger.Tally(fun _ -> 1)

    let gapsWhere (isOpen: bool) =
        Array.zip ledger.Gaps tally
        |> Array.filter (fun (gap, _) -> gap.IsOpen = isOpen)
        |> Array.map (fun (gap, count) -> float gap.Days, count)
        |> Array.unzip

    let (days, counts), (openDays, openCounts) = gapsWhere false, gapsWhere true
    let long = (Statistics.Empirical.quantiles days counts [| 0.99 |])[0]

    let silent =
        Simd.inner openCounts (openDays |> Array.map (fun day -> if day > 1.5 * long then 1.0 else 0.0))

    // At a random moment, the gap in progress has passed x with the chance E(G - x)⁺ / E G.
    let expected =
        float ledger.Counts.Buyers * Simd.inner counts (days |> Array.map (fun day -> max 0.0 (day - long)))
        / Simd.inner counts days

    if silent > 2.0 * expected + 3.0 * sqrt expected then Some(silent, floor (1.5 * long)) else None

/// The warnings for a fit by this method, and for any refits of a bootstrap.
let find
    (method: LedgerMethod)
    (ledger: Ledger)
    (fit: LedgerFit)
    (refits: ImmutableArray<LedgerFit>)
    : ImmutableArray<ModelWarning> =
    let counts = ledger.Counts

    let worst =
        LedgerFit.survival ledger fit.Process |> Seq.maxBy (fun point -> abs (point.Observed - point.Fitted))

    let warn (kind: WarningKind) (message: string) = { Kind = kind; Message = message }

    ImmutableArray.CreateRange
        [ if not fit.Converged then
              warn WarningKind.NotConverged "The search for the likeliest invoice process did not converge."

          if fit.Status = FixedGapStatus.Boundary && method <> LedgerMethod.Mmmm then
              warn WarningKind.BoundaryEstimate "The likelihood only rises towards its pole, so the estimate is that of MMMM."

          if counts.CompleteGaps < 100 then
              warn
                  WarningKind.Imprecise
                  $"The estimate rests on few gaps between invoices: {counts.CompleteGaps}. A bootstrap shows how far it may be off."

          if not refits.IsEmpty && counts.Buyers < 20 then
              warn
                  WarningKind.Imprecise
                  $"The bootstrap resamples buyers, and with only {counts.Buyers} its intervals are too narrow."

          if 20 * Seq.length (refits |> Seq.filter (_.Converged >> not)) > refits.Length then
              warn WarningKind.NotConverged "Over 5% of the bootstrap's refits did not converge."

          if method <> LedgerMethod.Days && 20 * counts.Buyers > counts.Invoices then
              warn
                  WarningKind.DoubtfulInput
                  ($"This method leaves out each buyer's open last gap, here {Input.percent (float counts.Buyers / float counts.Invoices)} of all gaps. "
                   + "Those tend to be long, so the chance is overstated. The method 'days' uses them.")

          match silentBuyers ledger with
          | Some(buyers, days) when method = LedgerMethod.Days ->
              warn
                  WarningKind.DoubtfulInput
                  ($"The buyers without an invoice in their last {Input.rough days} days number {Input.rough buyers}, more than the other gaps explain. "
                   + "They count as active, which lowers the chance. Give those who have left an end date, and check the last day of observation.")
          | _ -> ()

          if abs (worst.Observed - worst.Fitted) > 0.05 + 1.63 / sqrt (float counts.CompleteGaps) then
              warn
                  WarningKind.PoorFit
                  ($"The gaps do not follow the model: {Input.percent worst.Observed} are over {Input.rough (float worst.Days)} days, where it has "
                   + $"{Input.percent worst.Fitted}. Compare the covered share, and fit unlike buyers as segments.") ]
