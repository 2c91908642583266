namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// How an invoice process is estimated.
type LedgerMethod =
    /// The likelihood of whole days, with the open gaps. The others leave those out, and overstate the chance on a short history.
    | Days = 0
    /// Giacomelli's (6.44), with ξ2 and θ by likelihood.
    | Mlml = 1
    /// The same, with ξ2 and θ by moments.
    | Mlmm = 2
    /// Moments alone, with the least gap over its term as ξ1.
    | Mmmm = 3

/// Where the estimate of ξ1 lies.
type FixedGapStatus =
    /// At a maximum inside its range.
    | Interior = 0
    /// At 0.
    | Zero = 1
    /// At the least gap over its term: by choice in MMMM, and in MLML and MLMM because the likelihood rises to it.
    | Boundary = 2
    /// All gaps are one multiple of their terms, so ξ2 is 0 and θ has no meaning.
    | Regular = 3
    /// The days were counted, and no process was fitted.
    | NotFitted = 4

/// An invoice process fitted to a ledger.
[<NoComparison>]
type LedgerFit =
    {
        /// The estimate.
        Process: InvoiceProcess
        /// The chance that a default becomes a claim under it.
        Chance: ObservationChance
        /// Where its ξ1 lies.
        Status: FixedGapStatus
        /// The method's own log-likelihood. Null where it has a pole.
        LogLikelihood: Nullable<float>
        /// Whether the search met its test.
        Converged: bool
    }

/// The share of gaps that are longer than some days.
[<Struct>]
type GapSurvival =
    {
        /// The days.
        Days: int
        /// By Kaplan and Meier, with the open gaps censored.
        Observed: float
        /// Under the process, dated in whole days.
        Fitted: float
    }

/// Calibrates the invoice process.
[<RequireQualifiedAccess>]
module LedgerFit =
    let private fitSample (execution: Execution) (method: LedgerMethod) (sample: GapSample) : LedgerFit =
        let result (shape: GapShape) (status: FixedGapStatus) =
            let invoicing = sample.ToProcess shape

            { Process = invoicing
              Chance = Observation.chance invoicing
              Status = status
              LogLikelihood = Nullable()
              Converged = true }

        let atTop (shape: GapShape) (height: float) =
            { result shape (if shape.Fixed = 0.0 then FixedGapStatus.Zero else FixedGapStatus.Interior) with
                LogLikelihood = Nullable height }

        let byMoments () =
            result (sample.ByMoments(sample.Least 0.0)) FixedGapStatus.Boundary

        let searched (shapeAt: float -> GapShape) =
            match ThesisFit.search sample shapeAt with
            | Some shape -> atTop shape (ThesisFit.logLikelihood sample shape)
            | None -> byMoments ()

        let isOverdue (own: TermGaps) =
            float (Array.last own.Days) > sample.Ratio * own.Term + 1e-6

        match method with
        | _ when not (Enum.IsDefined method) -> Input.failSetting "Method" $"There is no method {int method}."
        | _ when sample.IsRegular && not (method = LedgerMethod.Days && Array.exists isOverdue sample.Terms) ->
            result { Fixed = sample.Ratio; Random = 0.0; ScaleDays = 0.0 } FixedGapStatus.Regular
        | LedgerMethod.Mmmm -> byMoments ()
        | LedgerMethod.Mlmm -> searched sample.ByMoments
        | LedgerMethod.Mlml -> searched (ThesisFit.byLikelihood sample)
        | _ ->
            let best = DayFit.run execution sample
            { atTop best.Shape best.Height with Converged = best.IsConverged }

    let private sampleOf (ledger: Ledger) : GapSample =
        GapSample(ledger.Gaps, ledger.Tally(fun _ -> 1))

    /// The log-likelihood of the ledger's gaps in whole days, the open ones included. The terms' shares play no part.
    /// GapLikelihood has it written to be read.
    let logLikelihood (ledger: Ledger) (invoicing: InvoiceProcess) : float =
        InvoiceProcess.check invoicing
        Input.positive "random gap" invoicing.RandomGap

        let shape =
            { Fixed = invoicing.FixedGap
              Random = invoicing.RandomGap
              ScaleDays = invoicing.Scale * InvoiceProcess.DaysPerYear }

        match DayLikelihood(sampleOf ledger).At(Execution.sequential, shape) with
        | found when Double.IsNaN found[0] -> -infinity
        | found -> found[0]

    /// The estimate by one method.
    let fit (execution: Execution) (method: LedgerMethod) (ledger: Ledger) : LedgerFit =
        fitSample execution method (sampleOf ledger)

    /// Refits to buyers drawn with replacement. A draw without a complete gap is drawn again.
    let bootstrap
        (execution: Execution)
        (stream: RandomStream)
        (replicates: int)
        (method: LedgerMethod)
        (ledger: Ledger)
        : ImmutableArray<LedgerFit> =
        let buyers = ledger.Counts.Buyers

        let rec draw (sampler: Sampler) : GapSample =
            let times = Array.zeroCreate<int> buyers

            for _ in 1..buyers do
                let buyer = min (buyers - 1) (int (sampler.Uniform() * float buyers))
                times[buyer] <- times[buyer] + 1

            let sample = GapSample(ledger.Gaps, ledger.Tally(Array.get times))
            if sample.Count > 0.0 then sample else draw sampler

        OrderedParallel.tasks execution "Bootstrap" replicates (fun inner index ->
            fitSample inner method (draw (Sampler(RandomStream.child stream index))))
        |> Immutable.freeze

    /// The gaps against the process, at up to 400 days from 0 to the longest gap, closer together at the start.
    let survival (ledger: Ledger) (invoicing: InvoiceProcess) : ImmutableArray<GapSurvival> =
        let tally = ledger.Tally(fun _ -> 1)
        let longest = float (ledger.Gaps |> Array.maxBy _.Days).Days

        let days =
            Array.init 400 (fun k -> round (longest * pown (float k / 399.0) 2)) |> Array.distinct

        let spells =
            ledger.Gaps
            |> Array.mapi (fun k gap ->
                { Empirical.Entry = 0.0
                  Empirical.Exit = float gap.Days
                  Empirical.IsEvent = not gap.IsOpen
                  Empirical.Weight = tally[k] })

        let fitted = Array.zeroCreate<float> days.Length

        for term in invoicing.Terms do
            Simd.addScaled fitted term.Share (InvoiceProcess.daySurvivals invoicing term.Years days) 0 days.Length

        Empirical.productLimit (Immutable.freeze spells) (Immutable.freeze days)
        |> Seq.mapi (fun k observed -> { Days = int days[k]; Observed = observed; Fitted = fitted[k] })
        |> ImmutableArray.CreateRange
