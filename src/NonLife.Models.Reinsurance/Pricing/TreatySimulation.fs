namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A part's simulated years in memory that does not grow with them. Recoveries that share their first 12 bits, and so
/// differ by under 0.025%, are kept as their count and their mean.
[<Sealed>]
type internal RecoveryBins(layer: ExcessLayer) =
    let bins = Dictionary<int64, struct (float * float)>()
    let mutable subjects = 0.0
    let mutable years = 0.0

    member _.Add(subject: float) : unit =
        let recovery = ExcessLayer.recovery layer subject

        let key =
            if recovery >= layer.AggregateLimit then
                Int64.MaxValue
            else
                BitConverter.DoubleToInt64Bits recovery >>> 40

        let struct (count, sum) = bins.GetValueOrDefault(key, struct (0.0, 0.0))
        bins[key] <- struct (count + 1.0, sum + recovery)
        subjects <- subjects + subject
        years <- years + 1.0

    member _.Price(levels: float[]) : PartPrice * AggregateLoss =
        let sorted = bins |> Seq.sortBy _.Key |> Array.ofSeq

        let recoveries =
            sorted
            |> Array.map (fun (KeyValue(key, struct (count, sum))) ->
                if key = Int64.MaxValue then layer.AggregateLimit else sum / count)

        let price, loss =
            Measures.ofSubjects
                { layer with AggregateDeductible = 0.0 }
                levels
                (int years)
                recoveries
                (sorted |> Array.map (fun (KeyValue(_, struct (count, _))) -> count / years))

        { price with SubjectLoss = subjects / years }, loss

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

    /// Each year's subjects, and each part's recoveries by calendar year over all of them.
    let private chunk
        (execution: Execution)
        (stream: RandomStream)
        (programme: Programme)
        (yearOf: RandomStream -> IYearModel * (float -> int))
        (first: int)
        (count: int)
        : float[][] * float[][] =
        let layers, parts = Immutable.view programme.Layers, Programme.parts programme

        let flows, patterns =
            Array.init (layers.Length + 1) (fun _ -> Array.zeroCreate<float> PatternYears),
            parts |> Array.map (fun _ -> Array.zeroCreate<float> PatternYears)

        let recovered, batch = Array.zeroCreate<float> parts.Length, ClaimBatch()

        let simulate (index: int) =
            execution.Cancellation.ThrowIfCancellationRequested()
            let run = RandomStream.child stream index
            let model, countAt = yearOf (RandomStream.child run -1)
            let subjects = Array.zeroCreate<float> parts.Length
            let mutable last = 0
            let mutable gross = 0.0
            Array.Clear recovered

            let claims = countAt (RandomStream.uniform run 0)

            for start in 0 .. batch.Capacity .. claims - 1 do
                batch.Clear()

                for k in start .. min claims (start + batch.Capacity) - 1 do
                    batch.Ask(RandomStream.child run k, infinity)

                ClaimBatch.draw model batch

                for k in 0 .. batch.Count - 1 do
                    last <- max last (book layers (RandomStream.uniform run (start + k + 1)) (batch.Valuations k) flows)

            for year in 0..last do
                gross <- gross + flows[layers.Length][year]

                for k in 0 .. layers.Length - 1 do
                    subjects[k] <- subjects[k] + flows[k][year]

                Programme.fillSubjects programme gross subjects

                for k in 0 .. parts.Length - 1 do
                    let recovery = ExcessLayer.recovery parts[k] subjects[k]
                    patterns[k][year] <- patterns[k][year] + recovery - recovered[k]
                    recovered[k] <- recovery

            for own in flows do
                Array.Clear(own, 0, last + 1)

            subjects

        Array.init count (fun k -> simulate (first + k)), patterns

    /// Each part's price, and its expected recovery in each calendar year. The adjustments are drawn once a year.
    let run
        (execution: Execution)
        (stream: RandomStream)
        (years: int)
        (levels: float[])
        (programme: Programme)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : ((PartPrice * AggregateLoss) * float[])[] =
        let mode, factor = Immutable.view adjustments.Mode, Posterior.root adjustments

        let prepared (values: float[]) =
            let own = model.Year(cover, Immutable.freeze values)
            own, Compound.quantiles (Compound.valid own.Count)

        let yearOf: RandomStream -> IYearModel * (float -> int) =
            if SymmetricMatrix.norm factor = 0.0 then
                let own = prepared mode
                fun _ -> own
            else
                fun draws ->
                    prepared (
                        Array.map2
                            (+)
                            mode
                            (Curvature.apply factor (Array.init mode.Length (RandomStream.uniform draws >> QuantileTable.Normal)))
                    )

        let bins = Programme.parts programme |> Array.map RecoveryBins
        let patterns = bins |> Array.map (fun _ -> Array.zeroCreate<float> PatternYears)
        let chunks, wave = (years - 1) / ChunkSize + 1, 64

        for start in 0..wave .. chunks - 1 do
            execution.Progress.Invoke("Treaty years", start, chunks)

            let results =
                OrderedParallel.map execution (min wave (chunks - start)) (fun k ->
                    let first = (start + k) * ChunkSize
                    chunk execution stream programme yearOf first (min ChunkSize (years - first)))

            for subjects, flows in results do
                for own in subjects do
                    Array.iter2 (fun (part: RecoveryBins) -> part.Add) bins own

                Array.iter2 (fun sums (own: float[]) -> Simd.addScaled sums (1.0 / float years) own 0 PatternYears) patterns flows

        Array.zip (bins |> Array.map (fun part -> part.Price levels)) patterns
