namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics

/// Adds derivatives in one entry's gate predictors to a vector of slots.
[<Sealed>]
type internal GateProjector(model: ClockModel) =
    let book, firsts = model.Close.Book, model.Problem.Predictors.FirstSlots
    let scores = Array.zeroCreate<float> model.Experts
    let mutable target: float[] = [||]

    let visit =
        Action<int, float>(fun slot value ->
            for j in 0 .. scores.Length - 2 do
                target[firsts[j] + slot] <- target[firsts[j] + slot] + scores[j] * value)

    /// To be filled with the derivative in each expert's predictor.
    member _.Scores: float[] = scores

    member _.Add(entry: int, slots: float[]) : unit =
        if scores.Length > 1 then
            target <- slots
            book.Gates[entry / book.ChunkSize].Visit(entry % book.ChunkSize, visit)

/// How the objective curves about a point.
[<NoComparison; NoEquality>]
type internal Linearisation =
    {
        /// The information of the data, in the point's coordinates.
        Information: float[][]
        /// For each cohort and expert in turn, the derivatives of the mean gate in the gate's slots.
        GateSlopes: float[][]
    }

/// The information in a clock model: the outer products of the rows' scores, and what the occurrences add.
[<RequireQualifiedAccess>]
module internal ClockInformation =
    /// Enough for a search and for a choice of the drift.
    [<Literal>]
    let Rough = 2048

    /// Enough for standard errors.
    [<Literal>]
    let Fine = 131072

    /// The entries that this one stands for, or 0. The latest, up to the density, stand for themselves. Older ones bear on long blocks
    /// and on what all entries share, so every second will do, and then every fourth.
    let private multiplicity (density: int) (close: Close) (entry: int) : float =
        let later = close.Entries - 1 - entry
        let stride = 1 <<< Numerics.BitOperations.Log2(uint32 (1 + later / density))
        if later &&& (stride - 1) = 0 then float stride else 0.0

    let private addProducts (model: ClockModel) (state: ClockState) (density: int) (totals: float[]) (chunk: int) : unit =
        use scratch = new Scratch()

        let close, experts, size =
            model.Close, model.Experts, model.FirstClock + model.Close.Shape.Size

        let book, (spans, places), windows =
            close.Book, close.Chunks[chunk], state.Windows.Values

        let reports, gate =
            SpanProbabilities(scratch, state.Table, state.Clock, spans), GateProjector model

        let score, byReport, byWindow =
            Array.zeroCreate<float> size, Array.zeroCreate<float> experts, Array.zeroCreate<float> experts

        let firstExpert = model.FirstExpert

        let addBlock (first: int) (count: int) (shares: float[][]) : unit =
            for i in 0 .. count - 1 do
                let entry = chunk * book.ChunkSize + first + i
                let weight = multiplicity density close entry * book.Weights[entry]

                if weight > 0.0 then
                    let place, day = places[first + i], book.Occurred[entry]
                    let mutable ofReport = ClockObjective.Least
                    let mutable ofWindow = ClockObjective.Least

                    for j in 0 .. experts - 1 do
                        ofReport <- ofReport + shares[j][i] * reports.Values[reports.Offset j + place]
                        ofWindow <- ofWindow + shares[j][i] * windows[j][day]

                    for j in 0 .. experts - 1 do
                        byReport[j] <- shares[j][i] / ofReport
                        byWindow[j] <- -shares[j][i] / ofWindow
                        gate.Scores[j] <- byReport[j] * reports.Values[reports.Offset j + place] + byWindow[j] * windows[j][day]

                    Array.Clear score
                    gate.Add(entry, score)
                    reports.AddGradient(place, byReport, score, firstExpert)
                    state.Windows.AddGradient(day, byWindow, score, firstExpert)

                    for a in 0 .. size - 1 do
                        if abs score[a] > 1e-9 then
                            Simd.addScaledAt totals (a * size) (weight * score[a]) score 0 (a + 1)

        close.EachBlock(chunk, state.Coefficients, experts, Action<_, _, _> addBlock)

    let private gateSlopes (model: ClockModel) (state: ClockState) (density: int) (smoothing: Smoothing) : float[][] =
        let close, experts, gate = model.Close, model.Experts, GateProjector model

        let slopes =
            Array.init (smoothing.CohortCount * experts) (fun _ -> Array.zeroCreate<float> model.FirstExpert)

        let addBlock (chunk: int) (first: int) (count: int) (shares: float[][]) : unit =
            for i in 0 .. count - 1 do
                let entry = chunk * close.Book.ChunkSize + first + i
                let part = multiplicity density close entry * smoothing.Parts[entry]

                for j in 0 .. (if part > 0.0 then experts - 1 else -1) do
                    for other in 0 .. experts - 1 do
                        gate.Scores[other] <- part * shares[j][i] * ((if other = j then 1.0 else 0.0) - shares[other][i])

                    gate.Add(entry, slopes[smoothing.Cohorts[close.Book.Occurred[entry]] * experts + j])

        for chunk in 0 .. (if experts > 1 then close.Chunks.Length - 1 else -1) do
            close.EachBlock(chunk, state.Coefficients, experts, Action<_, _, _>(addBlock chunk))

        slopes

    /// Adds J'(Ω - Ω H⁻¹ Ω)J to the lower triangle, where J holds the derivatives of each day's log W.
    let private addOccurrences
        (execution: Execution)
        (model: ClockModel)
        (state: ClockState)
        (smoothing: Smoothing, slopes: float[][])
        (totals: float[])
        : unit =
        use scratch = new Scratch()

        let close, experts, size =
            model.Close, model.Experts, model.FirstClock + model.Close.Shape.Size

        let gates, windows, first =
            state.MeanGates(execution, smoothing), state.Windows.Values, smoothing.Walk.First

        let visibilities = state.Mixed(smoothing, gates, windows)

        let fit, days =
            ClockObjective.walkOf close smoothing.Walk visibilities, close.Days - first

        let columns, row, weights =
            scratch.Buffers(size, days), Array.zeroCreate<float> size, Array.zeroCreate<float> experts

        for day in first .. close.Days - 1 do
            if visibilities[day] > WalkFit.LeastVisibility then
                Array.Clear row

                for j in 0 .. experts - 1 do
                    let place = smoothing.Cohorts[day] * experts + j
                    weights[j] <- gates[place] / visibilities[day]
                    Simd.addScaled row (windows[j][day] / visibilities[day]) slopes[place] 0 model.FirstExpert

                state.Windows.AddGradient(day, weights, row, model.FirstExpert)

                for a in 0 .. size - 1 do
                    columns[a][day - first] <- row[a]

        let absorbed, omega = Array.zeroCreate<float> days, fit.Weights

        for a in 0 .. size - 1 do
            let column = columns[a]

            for day in 0 .. days - 1 do
                absorbed[day] <- omega[day] * column[day]

            fit.Solve absorbed

            for day in 0 .. days - 1 do
                absorbed[day] <- omega[day] * (column[day] - absorbed[day])

            for b in 0..a do
                totals[a * size + b] <- totals[a * size + b] + Simd.dot absorbed 0 columns[b] 0 days

    let at (execution: Execution) (density: int) (model: ClockModel) (point: float[]) : Linearisation =
        use scratch = new Scratch()
        let state, chunks = ClockState(scratch, model, point), model.Close.Chunks.Length
        let size, runs = model.FirstClock + model.Close.Shape.Size, min 8 chunks

        let totals =
            OrderedParallel.sum execution runs (fun run ->
                let sums = Array.zeroCreate<float>(size * size)

                for chunk in run..runs .. chunks - 1 do
                    addProducts model state density sums chunk

                sums)

        let slopes =
            match model.Smoothing with
            | None -> [||]
            | Some smoothing ->
                let found = gateSlopes model state density smoothing
                addOccurrences execution model state (smoothing, found) totals
                found

        let inSlots = SymmetricMatrix.init size (fun a b -> totals[a * size + b])

        { Information = inSlots |> Array.map model.ToPoint |> Array.transpose |> Array.map model.ToPoint
          GateSlopes = slopes }

    /// The information with the priors' precision, but for that of the blocks.
    let withFixedPriors (model: ClockModel) (point: float[]) (information: float[][]) : float[][] =
        let result, first = Array.map Array.copy information, model.Problem.Size
        model.Penalty.AddPrecision(point[.. first - 1], result)

        for a in first .. first + model.Close.Shape.FirstBlock - 1 do
            result[a][a] <- result[a][a] + SpeedPrior.DayPrecision

        result

    /// The covariance of a point under all priors. The ridge on the precision bounds the variance where the data are silent.
    let covariance (ridge: float) (model: ClockModel) (point: float[]) (information: float[][]) : float[][] =
        let precision, first =
            withFixedPriors model point information, model.Problem.Size + model.Close.Shape.FirstBlock

        model.Precision |> Array.iteri (fun a row -> Simd.addScaledAt precision[first + a] first 1.0 row 0 row.Length)
        Cholesky.inverse (Cholesky.factor ridge (max ridge) precision)
