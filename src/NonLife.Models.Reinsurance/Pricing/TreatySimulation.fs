namespace NonLife.Models.Reinsurance

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What a simulation of cover years draws.
[<NoComparison; NoEquality>]
type internal SimulationPlan =
    {
        Stream: RandomStream
        Years: int
        /// The most draws of the adjustments. If they are fewer than the years, runs of years share one.
        MostDraws: int
        /// The cover year, with the threshold under which claims are not drawn, and any cap as its limit.
        Cover: PortfolioYear
        /// For each short-tail class, the squares of its claims under the threshold over their sum. If empty, those claims are left out.
        SmallSizes: float[]
    }

/// One simulated cover year.
[<Struct; NoComparison; NoEquality>]
type internal CoverYear =
    {
        /// Each part's loss before its aggregate terms.
        Subjects: float[]
        Gross: float
        /// Its adjustments less the mode's.
        Shift: float[]
    }

/// Simulates a programme over cover years.
[<RequireQualifiedAccess>]
module internal TreatySimulation =
    /// A payment pattern has this many years at most. The last holds all later ones.
    [<Literal>]
    let PatternYears = 100

    [<Literal>]
    let private ChunkSize = 256

    /// Adds to each calendar year what the claim's payments then add to each layer, and in the last row to the gross loss.
    /// Gives the last year that it reaches.
    let private book (layers: ExcessLayer[]) (occurrence: float) (valuations: Span<Valuation>) (flows: float[][]) : int =
        let yearOf (time: float) =
            int (Math.Clamp(occurrence + time, 0.0, float (PatternYears - 1)))

        let mutable highest = 0.0
        let mutable before = 0.0

        for valuation in valuations do
            if not (valuation.Paid >= 0.0 && valuation.Paid < infinity) then
                Input.fail (
                    $"A simulated claim of the cover year paid {Input.show valuation.Paid}. Check the features' deviations, above all those "
                    + "of trends, and state any limit that the policies have."
                )

            flows[layers.Length][yearOf valuation.Time] <- flows[layers.Length][yearOf valuation.Time] + valuation.Paid - before
            highest <- Double.MaxNative(highest, valuation.Paid)
            before <- valuation.Paid

        for k in 0 .. layers.Length - 1 do
            let layer = layers[k]

            if highest > layer.Retention || (layer.Indexation.IsSome && layer.Indexation.Value.Inflation < 0.0) then
                let growth =
                    layer.Indexation |> Option.fold (fun _ clause -> log (1.0 + clause.Inflation)) 0.0

                let mutable paid = 0.0
                let mutable deflated = 0.0
                let mutable ceded = 0.0

                for valuation in valuations do
                    if valuation.Paid <> paid then
                        let deflator =
                            match layer.Indexation with
                            | Some clause ->
                                ExcessLayer.deflator clause.Kind clause.Margin (exp (growth * (occurrence + valuation.Time)))
                            | None -> 1.0

                        deflated <- deflated + (valuation.Paid - paid) / deflator
                        paid <- valuation.Paid

                        let part =
                            ExcessLayer.part
                                layer
                                (if layer.Indexation.IsSome && deflated > 0.0 && paid > 0.0 then paid / deflated else 1.0)
                                paid

                        flows[k][yearOf valuation.Time] <- flows[k][yearOf valuation.Time] + part - ceded
                        ceded <- part

        if valuations.IsEmpty then 0 else yearOf valuations[valuations.Length - 1].Time

    /// One of a year's independent classes, ready to be drawn from.
    [<NoComparison; NoEquality>]
    type private Prepared = { Model: IYearModel; CountAt: float -> int; SmallSum: float }

    /// The sum of a class's claims under the threshold, given its count above. That is one gamma number with the right mean and variance.
    let private smallClaims (stream: RandomStream) (own: Prepared) (size: float) (claims: int) : float =
        let count = own.Model.Count

        let contagion = Compound.contagion count

        let mean =
            own.SmallSum * max 0.0 (1.0 + contagion * float claims) / count.VarianceRatio

        let scale = size + contagion * own.SmallSum / count.VarianceRatio
        if mean > 0.0 && scale > 0.0 then scale * Sampler(stream).Gamma(mean / scale) else mean

    /// Some years, and each part's recoveries by calendar year over all of them. The gross payments come last.
    let private chunk
        (execution: Execution)
        (plan: SimulationPlan)
        (contract: Contract)
        (yearOf: int -> Prepared[] * float[])
        (first: int)
        (count: int)
        : CoverYear[] * float[][] =
        let parts = Contract.parts contract

        let layers, fillSubjects =
            parts[.. contract.Programme.Layers.Length - 1] |> Array.map _.Layer, Contract.fillSubjects contract parts

        let flows, patterns =
            Array.init (layers.Length + 1) (fun _ -> Array.zeroCreate<float> PatternYears),
            Array.init (parts.Length + 1) (fun _ -> Array.zeroCreate<float> PatternYears)

        let recovered, batch =
            Array.zeroCreate<float> parts.Length, ClaimBatch(IsForPayments = true)

        /// Books a class's claims, and gives the last calendar year that they reach.
        let draw (run: RandomStream) (place: int) (own: Prepared) : int =
            let claims = own.CountAt(RandomStream.uniform run 0)
            let mutable last = 0

            for start in 0 .. batch.Capacity .. claims - 1 do
                batch.Clear()

                for k in start .. min claims (start + batch.Capacity) - 1 do
                    batch.Ask(RandomStream.child run k, infinity)

                ClaimBatch.draw own.Model batch

                for k in 0 .. batch.Count - 1 do
                    last <- max last (book layers (RandomStream.uniform run (start + k + 1)) (batch.Valuations k) flows)

            if plan.SmallSizes.Length > 0 then
                flows[layers.Length][0] <-
                    flows[layers.Length][0] + smallClaims (RandomStream.child run -2) own plan.SmallSizes[place] claims

            last

        let simulate (index: int) : CoverYear =
            execution.Cancellation.ThrowIfCancellationRequested()
            let run, (classes, shift) = RandomStream.child plan.Stream index, yearOf index
            let subjects = Array.zeroCreate<float> parts.Length
            let mutable last = 0
            let mutable gross = 0.0
            Array.Clear recovered

            for place in 0 .. classes.Length - 1 do
                last <- max last (draw (if place = 0 then run else RandomStream.child run (-2 - place)) place classes[place])

            for year in 0..last do
                gross <- gross + flows[layers.Length][year]
                patterns[parts.Length][year] <- patterns[parts.Length][year] + flows[layers.Length][year]

                for k in 0 .. layers.Length - 1 do
                    subjects[k] <- subjects[k] + flows[k][year]

                fillSubjects gross subjects

                for k in 0 .. parts.Length - 1 do
                    let recovery = parts[k].Settle subjects[k]
                    patterns[k][year] <- patterns[k][year] + recovery - recovered[k]
                    recovered[k] <- recovery

            for own in flows do
                Array.Clear(own, 0, last + 1)

            { Subjects = subjects; Gross = gross; Shift = shift }

        Array.init count (fun k -> simulate (first + k)), patterns

    /// Passes each year to the recorder, in order. Gives each part's expected recovery in each calendar year, and last the gross payments.
    let run
        (execution: Execution)
        (plan: SimulationPlan)
        (contract: Contract)
        (model: IGenerativeModel)
        (adjustments: Posterior)
        (record: CoverYear -> unit)
        : float[][] =
        let mode, factor = Immutable.view adjustments.Mode, Posterior.root adjustments

        let prepared (scores: float[]) : Prepared[] * float[] =
            let shift, threshold = Curvature.apply factor scores, plan.Cover.Threshold

            [| for own in YearModel.independentParts (model.Year(plan.Cover, Immutable.freeze (Array.map2 (+) mode shift))) ->
                   { Model = own
                     CountAt = Compound.quantiles (Compound.valid own.Count)
                     SmallSum =
                       match own with
                       | :? IExactYear as law when plan.SmallSizes.Length > 0 ->
                           law.LayerLoss(0.0, threshold) - threshold * own.Count.Mean
                       | _ -> 0.0 } |],
            shift

        let isCertain = SymmetricMatrix.norm factor = 0.0
        let shared = if isCertain then 1 else (plan.Years - 1) / plan.MostDraws + 1

        /// Makes the years of one chunk, which asks for them in order.
        let yearsOf: unit -> int -> Prepared[] * float[] =
            if isCertain then
                let own = prepared (Array.zeroCreate mode.Length)
                fun () _ -> own
            elif shared = 1 then
                fun () index ->
                    let draws = RandomStream.child (RandomStream.child plan.Stream index) -1
                    prepared (Array.init mode.Length (RandomStream.uniform draws >> QuantileTable.Normal))
            else
                let scores =
                    NormalRules.stratified (RandomStream.child plan.Stream -1) ((plan.Years - 1) / shared + 1) mode.Length

                fun () ->
                    let current = ref ([||], [||])

                    fun index ->
                        if index % shared = 0 then
                            current.Value <- prepared scores[index / shared]

                        current.Value

        let patterns =
            Array.init (contract.PartTerms.Length + 1) (fun _ -> Array.zeroCreate<float> PatternYears)

        let size = ((ChunkSize - 1) / shared + 1) * shared
        let chunks, wave = (plan.Years - 1) / size + 1, 64

        for start in 0..wave .. chunks - 1 do
            execution.Progress.Invoke("Treaty years", start, chunks)

            let results =
                OrderedParallel.map execution (min wave (chunks - start)) (fun k ->
                    let first = (start + k) * size
                    chunk execution plan contract (yearsOf ()) first (min size (plan.Years - first)))

            for years, flows in results do
                Array.iter record years

                Array.iter2
                    (fun sums (own: float[]) -> Simd.addScaled sums (1.0 / float plan.Years) own 0 PatternYears)
                    patterns
                    flows

        patterns
