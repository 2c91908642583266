namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics

/// The occurrences' part of the objective. Covariates enter it by cohorts, which are runs of occurrence days: a day's W mixes the
/// experts' by its cohort's mean gate.
[<NoComparison; NoEquality>]
type internal Smoothing =
    {
        /// Each day's cohort, from the earliest at 0.
        Cohorts: int[]
        /// Each entry's part of its cohort's mean gate. A claim that was unlikely to be seen has a larger one.
        Parts: float[]
        Walk: OccurrenceWalk
    }

    member smoothing.CohortCount: int = Array.last smoothing.Cohorts + 1

/// What is fitted at a close. A point holds the mixture's coordinates and then the clock's parameters. A vector of slots is the same
/// with the gate as the kernels take it.
[<NoComparison; NoEquality>]
type internal ClockModel =
    {
        Close: Close
        Problem: Problem
        Penalty: Penalty
        Drift: Drift
        /// The prior precision of the blocks' log speeds.
        Precision: float[][]
        /// Without it the likelihood is conditional on the counts, as in the paper.
        Smoothing: Smoothing option
    }

    member model.Experts: int = model.Problem.Components

    /// The slot of the first expert's first coordinate. The gate's come before it.
    member model.FirstExpert: int = model.Problem.Predictors.FirstSlots[model.Experts - 1]

    /// The slot of the clock's first parameter.
    member model.FirstClock: int = Array.last model.Problem.Predictors.FirstSlots

    member model.ToPoint(slots: float[]) : float[] =
        Array.append (model.Problem.Restrict(model.Problem.Predictors.Gradient(slots, 0))) slots[model.FirstClock ..]

    member model.With(drift: Drift) : ClockModel =
        let close = model.Close

        { model with
            Drift = drift
            Precision = SpeedPrior.precision drift close.Book.UsualDelay close.Days close.Shape.Bounds }

    static member Of(close: Close, problem: Problem, prior: Prior) : ClockModel =
        { Close = close
          Problem = problem
          Penalty = Penalty(problem, [| prior |])
          Drift = SpeedPrior.none
          Precision = [||]
          Smoothing = None }
            .With
            SpeedPrior.none

/// A model's probabilities at one point. The clock may run on past the close, on a longer timeline and with more blocks.
[<Sealed>]
type internal ClockState(scratch: Scratch, model: ClockModel, point: float[], timeline: Timeline, shape: ClockShape, days: int) =
    let problem, close, experts = model.Problem, model.Close, model.Experts

    let table, coefficients =
        TailTable(scratch, problem, point), problem.Coefficients point

    let clock =
        shape.Read(
            scratch,
            timeline,
            Array.append point[problem.Size ..] (Array.zeroCreate (shape.Size - close.Shape.Size)),
            days
        )

    new(scratch: Scratch, model: ClockModel, point: float[]) =
        ClockState(scratch, model, point, model.Close.Book.Timeline, model.Close.Shape, model.Close.Days)

    member _.Table: TailTable = table
    member _.Clock: ClockReadings = clock
    member _.Coefficients: float[][] = coefficients

    /// Each expert's probability W that a claim of each day has been seen.
    member val Windows: DayProbabilities = DayProbabilities(scratch, table, clock, close.Windows)

    /// For each cohort in turn, its mean probability of each expert.
    member _.MeanGates(execution: Execution, smoothing: Smoothing) : float[] =
        let cohorts, parts, occurred =
            smoothing.Cohorts, smoothing.Parts, close.Book.Occurred

        if experts = 1 then
            Array.create smoothing.CohortCount 1.0
        else
            OrderedParallel.sum execution close.Chunks.Length (fun chunk ->
                let totals, start =
                    Array.zeroCreate<float>(smoothing.CohortCount * experts), chunk * close.Book.ChunkSize

                close.EachBlock(
                    chunk,
                    coefficients,
                    experts,
                    fun first count shares ->
                        for i in 0 .. count - 1 do
                            let entry = start + first + i
                            let place = cohorts[occurred[entry]] * experts

                            for j in 0 .. experts - 1 do
                                totals[place + j] <- totals[place + j] + parts[entry] * shares[j][i]
                )

                totals)

    /// Each day's probability, from the experts' and its cohort's mean gate.
    member _.Mixed(smoothing: Smoothing, meanGates: float[], byExpert: float[][]) : float[] =
        let mixed = Array.zeroCreate<float> close.Days

        for j in 0 .. experts - 1 do
            for day in 0 .. close.Days - 1 do
                mixed[day] <- mixed[day] + meanGates[smoothing.Cohorts[day] * experts + j] * byExpert[j][day]

        mixed

    /// The reverse of Mixed for derivatives: from those in each day's probability, it adds those in the experts' and the mean gates.
    member _.Unmix
        (smoothing: Smoothing, meanGates: float[], byExpert: float[][], slopes: float[], inExperts: float[][], inGates: float[])
        : unit =
        for j in 0 .. experts - 1 do
            for day in 0 .. close.Days - 1 do
                let place = smoothing.Cohorts[day] * experts + j
                inExperts[j][day] <- inExperts[j][day] + slopes[day] * meanGates[place]
                inGates[place] <- inGates[place] + slopes[day] * byExpert[j][day]

    /// The length of totals that hold a vector of slots up to the clock, and then a derivative in each of the clock's readings.
    member _.TotalsLength: int = model.FirstClock + days + 1

    /// The vector of slots that such totals make.
    member _.ToSlots(totals: float[]) : float[] =
        let slots =
            Array.append totals[.. model.FirstClock - 1] (Array.zeroCreate shape.Size)

        for boundary in 1 .. (if shape.Size = 0 then 0 else days) do
            Simd.addScaledAt
                slots
                model.FirstClock
                totals[model.FirstClock + boundary]
                clock.Slopes
                (boundary * shape.Size)
                shape.Size

        slots

/// The log-likelihood on a clock, by vector kernels, with that of the occurrences at their likeliest level.
[<RequireQualifiedAccess>]
module internal ClockObjective =
    /// A floor under a row's probability.
    [<Literal>]
    let Least = 1e-290

    /// Derivatives in each day's log W, as derivatives in W. Under its floor W has no say.
    let perVisibility (visibilities: float[]) (slopes: float[]) : float[] =
        (visibilities, slopes)
        ||> Array.map2 (fun visibility slope -> if visibility > WalkFit.LeastVisibility then slope / visibility else 0.0)

    let walkOf (close: Close) (walk: OccurrenceWalk) (visibilities: float[]) : WalkFit =
        WalkFit(walk, close.Counts[walk.First ..], visibilities[walk.First ..])

    /// Adds to the gate's scores of a block of entries what the occurrences owe to them, through their cohorts' mean gates.
    let private addCohortScores
        (book: DelayBook)
        (smoothing: Smoothing)
        (inGates: float[])
        (first: int, count: int)
        (shares: float[][])
        (scores: float[][])
        : unit =
        use scratch = new Scratch()
        let experts, cohorts, padded = shares.Length, smoothing.Cohorts, Simd.padded count

        let slopes, means, parts =
            scratch.Buffers(experts, padded), scratch.Zeros padded, scratch.Zeros padded

        let occurred = ReadOnlySpan(book.Occurred, first, count)
        Array.Copy(smoothing.Parts, first, parts, 0, count)

        for j in 0 .. experts - 1 do
            let slope, share = slopes[j], shares[j]

            for i in 0 .. count - 1 do
                slope[i] <- inGates[cohorts[occurred[i]] * experts + j]
                means[i] <- means[i] + share[i] * slope[i]

        for j in 0 .. experts - 2 do
            for i in 0 .. Lanes.Count .. padded - 1 do
                let change =
                    Lanes(parts, i) * Lanes(shares[j], i) * (Lanes(slopes[j], i) - Lanes(means, i))

                (Lanes(scores[j], i) + change).CopyTo(scores[j], i)

    /// One chunk's totals, then its derivatives in each expert's W of each day, the weight that each expert accounts for, and its log-likelihood.
    /// The gate's derivatives take in those that the occurrences have in each cohort's mean gate.
    let private ofChunk (model: ClockModel) (state: ClockState) (inGates: float[]) (chunk: int) : float[] =
        use scratch = new Scratch()
        let close, experts = model.Close, model.Experts
        let book, days, (spans, places) = close.Book, close.Days, close.Chunks[chunk]
        let reports = SpanProbabilities(scratch, state.Table, state.Clock, spans)

        let values, offsets, windows, stride =
            reports.Values, Array.init experts reports.Offset, state.Windows.Values, reports.Count

        let start, firstWindow = chunk * book.ChunkSize, state.TotalsLength

        let totals, inReports =
            Array.zeroCreate<float>(firstWindow + experts * days + experts + 1), scratch.Zeros(experts * stride)

        let buffer () = scratch.Take Layout.BlockSize

        let weights, logRatios, ofReports, ofWindows =
            buffer (), buffer (), buffer (), buffer ()

        // Each expert's part of a row's probability, of its report and of its window.
        let atReports, atWindows, scores =
            scratch.Buffers(experts, Layout.BlockSize),
            scratch.Buffers(experts, Layout.BlockSize),
            scratch.Buffers(experts, Layout.BlockSize)

        let addBlock (first: int) (count: int) (shares: float[][]) : unit =
            let padded = Simd.padded count
            let ofRows = ReadOnlySpan(places, first, count)
            let occurred = ReadOnlySpan(book.Occurred, start + first, count)
            Array.Copy(book.Weights, start + first, weights, 0, count)
            Array.Clear(weights, count, padded - count)
            Array.Fill(ofReports, Least, 0, padded)
            Array.Fill(ofWindows, Least, 0, padded)

            for j in 0 .. experts - 1 do
                let share, atReport, atWindow, ofDays, offset =
                    shares[j], atReports[j], atWindows[j], windows[j], offsets[j]

                for i in 0 .. count - 1 do
                    atReport[i] <- share[i] * values[offset + ofRows[i]]
                    atWindow[i] <- share[i] * ofDays[occurred[i]]

                Simd.addScaled ofReports 1.0 atReport 0 count
                Simd.addScaled ofWindows 1.0 atWindow 0 count

            // From here on the two sums hold the row's weight over each.
            for i in 0 .. Lanes.Count .. padded - 1 do
                let weight, ofReport, ofWindow =
                    Lanes(weights, i), Lanes(ofReports, i), Lanes(ofWindows, i)

                (Simd.log (ofReport / ofWindow)).CopyTo(logRatios, i)
                (weight / ofReport).CopyTo(ofReports, i)
                (weight / ofWindow).CopyTo(ofWindows, i)

            totals[totals.Length - 1] <- totals[totals.Length - 1] + Simd.dot logRatios 0 weights 0 count

            for j in 0 .. experts - 1 do
                let share, ofSpans, ofDays = shares[j], j * stride, firstWindow + j * days

                for i in 0 .. count - 1 do
                    let span, day = ofSpans + ofRows[i], ofDays + occurred[i]
                    inReports[span] <- inReports[span] + share[i] * ofReports[i]
                    totals[day] <- totals[day] - share[i] * ofWindows[i]

            for j in 0 .. experts - 2 do
                for i in 0 .. Lanes.Count .. padded - 1 do
                    (Lanes(atReports[j], i) * Lanes(ofReports, i) - Lanes(atWindows[j], i) * Lanes(ofWindows, i))
                        .CopyTo(scores[j], i)

            match model.Smoothing with
            | Some smoothing when experts > 1 -> addCohortScores book smoothing inGates (start + first, count) shares scores
            | _ -> ()

            for j in 0 .. experts - 2 do
                book.Gates[chunk].Project(scores[j], first, count, totals, model.Problem.Predictors.FirstSlots[j])

        close.EachBlock(chunk, state.Coefficients, experts, Action<_, _, _> addBlock)
        reports.Backward(inReports, totals, model.FirstExpert, model.FirstClock)

        for j in 0 .. experts - 1 do
            totals[firstWindow + experts * days + j] <- Simd.dot inReports (j * stride) values offsets[j] stride

        totals

    /// The log probability that one imagined claim of each expert, from the book's first day, has been reported. The likelihood cannot
    /// tell how much of an expert lies beyond every window, so without this a few late rows could stand for any number.
    let private addImaginedClaims (scratch: Scratch) (model: ClockModel) (state: ClockState) (totals: float[]) : float =
        let spans = model.Close.Book.Timeline.Reports(1, 0, Some model.Close.Days)
        let seen = DayProbabilities(scratch, state.Table, state.Clock, spans)

        seen.Backward(
            seen.Values |> Array.map (fun ofExpert -> [| 1.0 / (Least + ofExpert[0]) |]),
            totals,
            model.FirstExpert,
            model.FirstClock
        )

        seen.Values |> Array.sumBy (fun ofExpert -> log (Least + ofExpert[0]))

    /// The log-likelihood with its gradient. With smoothing it has the walk's prior and the imagined claims too.
    let ofData (execution: Execution) (model: ClockModel) (point: float[]) : Pass =
        use scratch = new Scratch()
        let state, days = ClockState(scratch, model, point), model.Close.Days
        let inWindows = Array.init model.Experts (fun _ -> Array.zeroCreate<float> days)

        let ofCounts, inGates =
            match model.Smoothing with
            | None -> 0.0, [||]
            | Some smoothing ->
                let gates = state.MeanGates(execution, smoothing)
                let visibilities = state.Mixed(smoothing, gates, state.Windows.Values)

                let fit, inGates =
                    walkOf model.Close smoothing.Walk visibilities, Array.zeroCreate<float> gates.Length

                let slopes =
                    perVisibility visibilities (Array.append (Array.zeroCreate smoothing.Walk.First) fit.Scores)

                state.Unmix(smoothing, gates, state.Windows.Values, slopes, inWindows, inGates)
                fit.Value, inGates

        let totals =
            OrderedParallel.sum execution model.Close.Chunks.Length (ofChunk model state inGates)

        inWindows
        |> Array.iteri (fun j slopes -> Simd.addScaled slopes 1.0 totals (state.TotalsLength + j * days) days)

        state.Windows.Backward(inWindows, totals, model.FirstExpert, model.FirstClock)

        let imagined =
            if model.Smoothing.IsSome then addImaginedClaims scratch model state totals else 0.0

        { LogLikelihood = Array.last totals + ofCounts + imagined
          Gradient = model.ToPoint(state.ToSlots totals)
          Seen = totals[totals.Length - 1 - model.Experts .. totals.Length - 2] }

    /// The log prior without its constants, and its gradient.
    let logPrior (model: ClockModel) (point: float[]) : float * float[] =
        let clock, firstBlock = point[model.Problem.Size ..], model.Close.Shape.FirstBlock
        let ofMixture, byMixture = model.Penalty.At point[.. model.Problem.Size - 1]

        let byClock =
            Array.append
                (clock[.. firstBlock - 1] |> Array.map ((*) -SpeedPrior.DayPrecision))
                (Curvature.apply model.Precision clock[firstBlock..] |> Array.map (~-))

        ofMixture + 0.5 * Simd.inner byClock clock, Array.append byMixture byClock

    /// What a fit maximises.
    let penalised (execution: Execution) (model: ClockModel) (point: float[]) : Evaluation =
        let data, (prior, byPrior) = ofData execution model point, logPrior model point

        let beyond =
            Array.append (model.Penalty.Excess point[.. model.Problem.Size - 1]) (Array.zeroCreate model.Close.Shape.Size)

        { Point = point
          Value = data.LogLikelihood + prior
          Gradient = Array.map2 (+) data.Gradient byPrior }
        |> Climb.walled (Array.sum model.Close.Counts) beyond
