/// The doubts about an invoice process that was fitted to a ledger.
[<RequireQualifiedAccess>]
module NonLife.Models.Credit.LedgerWarnings

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Warns of the buyers whose open gap outlasts 99% of the complete ones, if they are far more than those gaps account for.
/// Each gap comes with how often it occurs, and there is a complete one. The effect completes "They count as active, which".
let internal silentBuyers (effect: string) (gaps: (Gap * float)[]) : ModelWarning option =
    let gapsWhere (isOpen: bool) =
        gaps
        |> Array.filter (fun (gap, _) -> gap.IsOpen = isOpen)
        |> Array.map (fun (gap, count) -> float gap.Days, count)
        |> Array.unzip

    let (days, counts), (openDays, openCounts) = gapsWhere false, gapsWhere true
    let long = (Statistics.Empirical.quantiles days counts [| 0.99 |])[0]

    let silent =
        Simd.inner openCounts (openDays |> Array.map (fun day -> if day > 1.5 * long then 1.0 else 0.0))

    // At a random moment, the gap in progress has passed x with the chance E(G - x)⁺ / E G.
    let expected =
        Array.sum openCounts * Simd.inner counts (days |> Array.map (fun day -> max 0.0 (day - long)))
        / Simd.inner counts days

    if silent > 2.0 * expected + 3.0 * sqrt expected then
        Some
            { Kind = WarningKind.DoubtfulInput
              Message =
                $"More buyers have long been silent than the other gaps explain: {Input.rough silent} of them, for {Input.rough (floor (1.5 * long) + 1.0)} days or more. "
                + $"They count as active, which {effect}. Give those who have left an end date, and check the last day of observation." }
    else
        None

/// The covered share that the process gives to buyers who are watched as long as the ledger's, and its deviation for so many.
let private expectedShare (ledger: Ledger) (invoicing: InvoiceProcess) : float * float =
    let buyers = ledger.Counts.Buyers

    let draws =
        System.Math.Clamp(int (2e5 * float buyers / float ledger.Counts.Invoices), 50, 2000)

    let sampler, shares =
        Sampler(RandomStream.create 1), Immutable.view invoicing.Terms |> Array.map _.Share

    let watched =
        Array.init draws (fun k -> ledger.Span(int (int64 k * int64 buyers / int64 draws)))

    let days = [| 0.0 .. float (Array.max watched) |]

    // Negated, so that they rise and can be searched.
    let survivals =
        Immutable.view invoicing.Terms
        |> Array.map (fun term -> lazy (InvoiceProcess.daySurvivals invoicing term.Years days |> Array.map (~-)))

    let coveredDays (span: int) =
        let mutable day, reach, sum = 0, 0, 0

        while day < span do
            let term = sampler.Pick shares

            let due =
                min span (day + int (round (invoicing.Terms[term].Years * InvoiceProcess.DaysPerYear)))

            sum <- sum + max 0 (due - max reach day)
            reach <- max reach due

            let found =
                System.Array.BinarySearch<float>(survivals[term].Value, -sampler.Uniform())

            day <- day + max 1 (if found >= 0 then found else ~~~found)

        float sum

    let covered, spans = Array.map coveredDays watched, Array.map float watched

    let span = max 1e-9 (Array.average spans)
    let share = Array.average covered / span

    let residuals =
        Array.map2 (fun own length -> (own - share * length) / span) covered spans

    share, Statistics.Empirical.deviation residuals * sqrt (1.0 / float buyers + 1.0 / float draws)

/// Whether a fit's chance rests on gaps far longer than the ledger. A silence after regular invoices leads to that.
let internal isOutOfReach (ledger: Ledger) (fit: LedgerFit) : bool =
    let longest = float (ledger.Gaps |> Array.maxBy _.Days).Days

    fit.Process.Scale * InvoiceProcess.DaysPerYear > 10.0 * longest
    && fit.Chance.Exact < ledger.Covered.ToEnd - 0.1

/// Refuses such a fit.
let internal checkReach (ledger: Ledger) (fit: LedgerFit) : unit =
    if isOutOfReach ledger fit then
        Input.failSetting
            "Method"
            ("Some buyers have been silent for far longer than any gap between invoices, so the mean gap has no estimate. An invoice was open on "
             + $"{Input.percent ledger.Covered.ToEnd} of the days. Give those who have left an end date, and check the last day of observation.")

/// The warnings for a fit by this method, and for any refits of a bootstrap.
let find
    (method: LedgerMethod)
    (ledger: Ledger)
    (fit: LedgerFit)
    (refits: ImmutableArray<LedgerFit>)
    : ImmutableArray<ModelWarning> =
    let counts = ledger.Counts

    let expected, noise = expectedShare ledger fit.Process

    let warn (kind: WarningKind) (message: string) = { Kind = kind; Message = message }

    ImmutableArray.CreateRange
        [ if not fit.Converged then
              warn WarningKind.NotConverged "The search for the likeliest invoice process did not converge."

          if fit.Status = FixedGapStatus.Boundary && method <> LedgerMethod.Mmmm then
              warn WarningKind.BoundaryEstimate "The likelihood rises towards its pole, so the estimate is that of MMMM."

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

          if method = LedgerMethod.Days then
              yield! Option.toList (silentBuyers "distorts the fit" (Array.zip ledger.Gaps (ledger.Tally(fun _ -> 1))))

          if abs (expected - ledger.Covered.ToEnd) > 0.015 + 3.0 * noise then
              warn
                  WarningKind.PoorFit
                  ($"The ledger has an open invoice on {Input.percent ledger.Covered.ToEnd} of its days, where the fitted process would have {Input.percent expected}, "
                   + "so the chance may be off by as much. Fit unlike buyers as segments. For seasonal trade, prefer the method 'counted'.")

          if expected > 1.5 * fit.Chance.Exact then
              warn
                  WarningKind.Extrapolation
                  "The ledger is short beside its gaps, so the chance rests on gaps that are longer than any seen." ]
