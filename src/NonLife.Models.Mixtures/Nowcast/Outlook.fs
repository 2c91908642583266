namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics

/// Some of the claims, each counted at an amount.
[<NoComparison; NoEquality>]
type internal Part =
    {
        /// The rows whose unreported likes count, or None for all.
        Rows: int[] option
        /// For every row, what one such claim counts for, or None for 1.
        Amounts: float[] option
    }

    member part.IsWhole: bool = part.Rows.IsNone && part.Amounts.IsNone
    static member Whole: Part = { Rows = None; Amounts = None }

/// An expected figure, with the variance of its estimate from two sources.
[<Struct>]
type internal Figure =
    {
        Expected: float
        /// From not knowing how many claims have occurred, and of which kinds.
        OccurrenceVariance: float
        /// From not knowing the delay and the clock, past and to come.
        ParameterVariance: float
    }

    /// The variance of the figure's log. Past its cap the data say nothing anyway.
    member figure.LogVariance: float =
        if figure.Expected > 1e-100 then
            min 9.0 ((figure.OccurrenceVariance + figure.ParameterVariance) / pown figure.Expected 2)
        else
            0.0

/// For each cohort, sums over some claims of a k, where a is the amount and k = Σ π U / Σ π W the unreported claims that one stands
/// for. U and W are the cohort's mean probabilities of a report in the horizon, and of one so far.
[<NoComparison; NoEquality>]
type internal CohortSums =
    {
        Totals: float[]
        /// Σ a² k².
        Squares: float[]
        /// Σ a k².
        Crosses: float[]
        /// The totals' derivatives in each expert's U, and in its W.
        ByAhead: float[]
        ByWindow: float[]
        /// Their derivatives in the gate's slots. A cohort without claims has none.
        ByGate: float[][]
    }

/// The reports that a fitted clock expects within a horizon of so many days, or ever.
/// With smoothing, a day's rate of claims λ gives λU, and a cohort's total is shared among its claims by their k.
/// Without it each day is a cohort, and the figure is the paper's Σ k.
[<Sealed>]
type internal Outlook(execution: Execution, fitted: FittedClock, weightOf: int -> float, horizon: int option) =
    let model, close, experts = fitted.Model, fitted.Model.Close, fitted.Model.Experts
    let book, days, ahead = close.Book, close.Days, defaultArg horizon 0

    let future =
        if close.Shape.Blocks = 0 then [||] else SpeedPrior.futureBounds book.UsualDelay days ahead

    // The buffers last as long as the outlook, so they are never given back.
    // fsharplint:disable-next-line RedundantNewKeyword
    let scratch, timeline = new Scratch(), book.Timeline.Extended(days + ahead)

    let state =
        ClockState(
            scratch,
            model,
            fitted.Point,
            timeline,
            { close.Shape with Bounds = Array.append close.Shape.Bounds future },
            days + ahead
        )

    let coming =
        DayProbabilities(scratch, state.Table, state.Clock, timeline.Reports(days, days, horizon |> Option.map ((+) days)))

    let cohorts =
        model.Smoothing |> Option.fold (fun _ smoothing -> smoothing.Cohorts) (Array.init days id)

    let cohortCount = Array.last cohorts + 1

    let meanAhead, meanWindows =
        ClockFit.cohortMeans cohorts coming.Values, ClockFit.cohortMeans cohorts state.Windows.Values

    /// Visits each block of a chunk with its first entry, their count and each expert's probability in each.
    let eachBlock (visit: int -> int -> float[][] -> unit) (chunk: int) : unit =
        close.EachBlock(
            chunk,
            state.Coefficients,
            experts,
            fun first count gate -> visit (chunk * book.ChunkSize + first) count gate
        )

    /// For each expert, its probability in each entry. Only figures that go by rows need it.
    let shares =
        lazy
            let all =
                Array.init experts (fun _ -> GC.AllocateUninitializedArray<float> close.Entries)

            let copy (first: int) (count: int) (gate: float[][]) =
                gate |> Array.iteri (fun j values -> Array.Copy(values, 0, all[j], first, count))

            OrderedParallel.map execution close.Chunks.Length (eachBlock copy) |> ignore
            all

    let mix (gate: float[][]) (means: float[]) (cohort: int) (i: int) : float =
        let mutable total = 0.0

        for j in 0 .. experts - 1 do
            total <- total + gate[j][i] * means[cohort * experts + j]

        total

    /// The sums of the cohorts from the first to the last.
    let sumsOf (first: int, last: int) (part: Part) : CohortSums =
        let zeros (width: int) =
            Array.zeroCreate<float>(cohortCount * width)

        let projector = GateProjector model

        let sums =
            { Totals = zeros 1
              Squares = zeros 1
              Crosses = zeros 1
              ByAhead = zeros experts
              ByWindow = zeros experts
              ByGate = Array.create cohortCount [||] }

        let add (gate: float[][]) (i: int) (entry: int) (weight: float) (amount: float) : unit =
            let cohort = cohorts[book.Occurred[entry]]

            if cohort >= first && cohort <= last then
                let visibility = max WalkFit.LeastVisibility (mix gate meanWindows cohort i)

                let k, scale =
                    mix gate meanAhead cohort i / visibility, weight * amount / visibility

                sums.Totals[cohort] <- sums.Totals[cohort] + weight * amount * k
                sums.Crosses[cohort] <- sums.Crosses[cohort] + weight * amount * k * k
                sums.Squares[cohort] <- sums.Squares[cohort] + weight * amount * amount * k * k

                for j in 0 .. experts - 1 do
                    let place, ofExpert = cohort * experts + j, scale * gate[j][i]
                    sums.ByAhead[place] <- sums.ByAhead[place] + ofExpert
                    sums.ByWindow[place] <- sums.ByWindow[place] - ofExpert * k
                    projector.Scores[j] <- ofExpert * (meanAhead[place] - k * meanWindows[place])

                if sums.ByGate[cohort].Length = 0 then
                    sums.ByGate[cohort] <- Array.zeroCreate model.FirstExpert

                projector.Add(entry, sums.ByGate[cohort])

        let addRow (row: int) =
            add
                shares.Value
                book.OfRow[row]
                book.OfRow[row]
                (weightOf row)
                (part.Amounts |> Option.fold (fun _ all -> all[row]) 1.0)

        match part.Rows, part.Amounts with
        | Some rows, _ -> Array.iter addRow rows
        | None, Some amounts ->
            for row in 0 .. amounts.Length - 1 do
                addRow row
        | None, None ->
            let addBlock (start: int) (count: int) (gate: float[][]) =
                for i in 0 .. count - 1 do
                    add gate i (start + i) book.Weights[start + i] 1.0

            for chunk in 0 .. close.Chunks.Length - 1 do
                eachBlock addBlock chunk

        sums

    let whole = lazy (sumsOf (0, cohortCount - 1) Part.Whole)

    /// The mean gates, each day's W and U, the walk's fit and each day's rate λ. A day before the walk has the paper's rate, N / W.
    let smoothed =
        model.Smoothing
        |> Option.map (fun smoothing ->
            let gates, walk = state.MeanGates(execution, smoothing), smoothing.Walk
            let visibilities = state.Mixed(smoothing, gates, state.Windows.Values)
            let fit = ClockObjective.walkOf close walk visibilities

            let rateOf (day: int) (count: float) =
                let mean = if day < walk.First then count else fit.Means[day - walk.First]
                mean / max WalkFit.LeastVisibility visibilities[day] * (walk.Size + count) / (walk.Size + mean)

            {| Smoothing = smoothing
               Gates = gates
               Visibilities = visibilities
               Ahead = state.Mixed(smoothing, gates, coming.Values)
               Fit = fit
               Rates = Array.mapi rateOf close.Counts |})

    /// For each cohort, what its Σ k is multiplied by to count the days from the first up to the next.
    let multipliersOf (first: int, next: int) : float[] =
        let multipliers = Array.zeroCreate<float> cohortCount

        for day in first .. next - 1 do
            multipliers[cohorts[day]] <-
                match smoothed with
                | None -> 1.0
                | Some known when whole.Value.Totals[cohorts[day]] > 1e-100 ->
                    multipliers[cohorts[day]] + known.Rates[day] * known.Ahead[day] / whole.Value.Totals[cohorts[day]]
                | Some _ -> 0.0

        multipliers

    /// The figure Σ a λ U, for each day's mean amount a, and its variance under the walk. It adds the figure's derivatives in each
    /// expert's U and W of each day, and in the gate's slots.
    let ofOccurrences (amounts: float[]) (inAhead: float[][], inWindows: float[][], totals: float[]) : float * float =
        let known = smoothed.Value
        let walk, fit = known.Smoothing.Walk, known.Fit
        let rates = Array.map2 (*) amounts known.Rates
        let k = Array.map2 (*) rates known.Ahead

        // A day's own count makes up this part z of its rate, and the level the rest. Before the walk there is no level.
        let credibility (day: int) =
            if day < walk.First then
                1.0
            else
                fit.Means[day - walk.First] / (walk.Size + fit.Means[day - walk.First])

        let byLevel =
            Array.init (days - walk.First) (fun i -> k[walk.First + i] * (1.0 - credibility (walk.First + i)))

        let h, byLogWindow = Array.copy byLevel, Array.zeroCreate<float> days
        fit.Solve h
        let mutable variance = Simd.inner h byLevel

        for day in 0 .. days - 1 do
            let i = day - walk.First
            byLogWindow[day] <- -k[day] * credibility day - (if i < 0 then 0.0 else h[i] * fit.Weights[i])

            if k[day] <> 0.0 then
                variance <- variance + k[day] * k[day] / ((if i < 0 then 0.0 else walk.Size) + close.Counts[day])

            // The level wanders by the likeliest step, though it is estimated with a smaller one.
            if i > 0 then
                variance <- variance + (pown OccurrenceWalk.Damping -2 - 1.0) * pown ((h[i] - h[i - 1]) / walk.Step) 2

        let inGates, byWindow =
            Array.zeroCreate<float> known.Gates.Length, ClockObjective.perVisibility known.Visibilities byLogWindow

        state.Unmix(known.Smoothing, known.Gates, coming.Values, rates, inAhead, inGates)
        state.Unmix(known.Smoothing, known.Gates, state.Windows.Values, byWindow, inWindows, inGates)

        fitted.Linearisation.GateSlopes
        |> Array.iteri (fun place slopes -> Simd.addScaled totals inGates[place] slopes 0 slopes.Length)

        Array.sum k, variance

    /// Adds the derivatives of Σ factor × a cohort's total.
    let addDerivatives (factors: float[]) (sums: CohortSums) (inAhead: float[][], inWindows: float[][], totals: float[]) : unit =
        let lengths = Array.zeroCreate<float> cohortCount
        cohorts |> Array.iter (fun cohort -> lengths[cohort] <- lengths[cohort] + 1.0)
        sums.ByGate |> Array.iteri (fun cohort slopes -> Simd.addScaled totals factors[cohort] slopes 0 slopes.Length)

        for j in 0 .. experts - 1 do
            for day in 0 .. days - 1 do
                let place, factor =
                    cohorts[day] * experts + j, factors[cohorts[day]] / lengths[cohorts[day]]

                inAhead[j][day] <- inAhead[j][day] + factor * sums.ByAhead[place]
                inWindows[j][day] <- inWindows[j][day] + factor * sums.ByWindow[place]

    /// The delta method. The speeds to come have only their prior.
    let parameterVariance (inAhead: float[][], inWindows: float[][], totals: float[]) : float =
        coming.Backward(inAhead, totals, model.FirstExpert, model.FirstClock)
        state.Windows.Backward(inWindows, totals, model.FirstExpert, model.FirstClock)

        let past, later =
            Array.splitAt fitted.Point.Length (model.ToPoint(state.ToSlots totals))

        let ofFuture =
            SpeedPrior.covariance model.Drift book.UsualDelay days (Array.append [| days |] future)

        max 0.0 (Simd.inner past (Curvature.apply fitted.Covariance past) + Simd.inner later (Curvature.apply ofFuture later))

    /// The figure of some claims that occurred on the days from the first up to the next.
    member _.Measure(first: int, next: int, part: Part) : Figure =
        let byDay () =
            Array.init experts (fun _ -> Array.zeroCreate<float> days)

        let derivatives = byDay (), byDay (), Array.zeroCreate<float> state.TotalsLength

        let onDays (amountOf: int -> float) =
            Array.init days (fun day -> if day >= first && day < next then amountOf cohorts[day] else 0.0)

        let expected, variance =
            if next <= first then
                0.0, 0.0
            elif smoothed.IsSome && part.IsWhole then
                ofOccurrences (onDays (fun _ -> 1.0)) derivatives
            else
                let sums, multipliers =
                    (if part.IsWhole then whole.Value else sumsOf (cohorts[first], cohorts[next - 1]) part),
                    multipliersOf (first, next)

                addDerivatives multipliers sums derivatives

                if smoothed.IsNone then
                    Simd.inner multipliers sums.Totals, Simd.inner multipliers sums.Squares
                else
                    // The part's share of each cohort is a ratio of sums, and has a sampling error of its own.
                    let all = whole.Value

                    let ratios =
                        (sums.Totals, all.Totals) ||> Array.map2 (fun some total -> if total > 1e-100 then some / total else 0.0)

                    addDerivatives (Array.map2 (fun multiplier ratio -> -multiplier * ratio) multipliers ratios) all derivatives
                    let total, ofWalk = ofOccurrences (onDays (Array.get ratios)) derivatives

                    let ofShare (c: int) (ratio: float) =
                        pown multipliers[c] 2
                        * max 0.0 (sums.Squares[c] - 2.0 * ratio * sums.Crosses[c] + ratio * ratio * all.Squares[c])

                    total, ofWalk + Array.sum (Array.mapi ofShare ratios)

        { Expected = expected
          OccurrenceVariance = variance
          ParameterVariance = parameterVariance derivatives }

    member outlook.Total: Figure = outlook.Measure(0, days, Part.Whole)

    /// The unreported claims that one claim of each row stands for.
    member _.PerClaim() : float[] =
        let multipliers, ofEntries =
            multipliersOf (0, days), GC.AllocateUninitializedArray<float> close.Entries

        let fill (start: int) (count: int) (gate: float[][]) =
            for i in 0 .. count - 1 do
                let cohort = cohorts[book.Occurred[start + i]]
                let visibility = max WalkFit.LeastVisibility (mix gate meanWindows cohort i)
                ofEntries[start + i] <- multipliers[cohort] * mix gate meanAhead cohort i / visibility

        OrderedParallel.map execution close.Chunks.Length (eachBlock fill) |> ignore
        Simd.gather book.OfRow ofEntries

    /// For each day, its claims in the horizon, and with smoothing the claims that its level expects to occur.
    member _.ByDay() : (float * float option)[] =
        match smoothed with
        | None -> whole.Value.Totals |> Array.map (fun total -> total, None)
        | Some known ->
            Array.init days (fun day ->
                let i = day - known.Smoothing.Walk.First

                let level =
                    if i < 0 then
                        None
                    else
                        Some(known.Fit.Means[i] / max WalkFit.LeastVisibility known.Visibilities[day])

                known.Rates[day] * known.Ahead[day], level)

    /// The part of the whole IBNR whose age at its report is over this.
    member _.ShareBeyond(age: float) : float =
        let readings, opening = state.Clock.Values, book.Timeline.LastOpenEnds[days]

        let mixture =
            JointMixture.simplest None (model.Problem.ToMixture fitted.Point[.. model.Problem.Size - 1])

        let tails =
            Mixture.distributions mixture |> Seq.map (fun expert -> exp (expert.LogSurvival age)) |> Array.ofSeq

        // Each day's claims that occurred, by expert.
        let occurred (day: int) (j: int) =
            match smoothed with
            | Some known -> known.Rates[day] * known.Gates[cohorts[day] * experts + j]
            | None -> whole.Value.ByAhead[day * experts + j]

        let sumOf (probability: int -> int -> float) =
            Array.init days (fun day -> Seq.sum (Seq.init experts (fun j -> occurred day j * probability day j)))
            |> Array.sum

        let beyond =
            sumOf (fun day j -> if readings[opening] - readings[day] > age then coming.Values[j][day] else tails[j])

        min 1.0 (beyond / max 1e-100 (sumOf (fun day j -> coming.Values[j][day])))
