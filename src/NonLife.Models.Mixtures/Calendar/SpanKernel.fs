namespace NonLife.Models.Mixtures

open System
open System.Numerics
open NonLife.Numerics
open NonLife.Statistics

/// The experts' log survival functions and their derivatives, on a grid of log ages. On a clock nearly every interval is distinct,
/// so they are interpolated by cubic Hermite polynomials, which are good to about 1e-8.
[<Sealed>]
type internal TailTable(scratch: Scratch, problem: Problem, point: float[]) =
    static let nodes, perUnit, leastLog = 1160, 48.0, -10.0
    static let ages = Array.init nodes (fun node -> exp (leastLog + float node / perUnit))

    static let above, at =
        RangeTable(ages, Array.create nodes infinity, None, false), RangeTable(ages, ages, None, false)

    /// Each expert has a function for its log survival, and then one for its derivative in each free coordinate.
    let firsts = problem.Slots |> Array.scan (fun first slot -> first + 1 + slot.Size) 0
    let functions = Array.last firsts

    /// The functions and then each expert's slope of the log survival, padded to whole vectors.
    let row =
        (functions + problem.Components + Lanes.Count - 1) / Lanes.Count * Lanes.Count

    /// For each step of the grid, a row for each power from 0 to 3: the coefficients of a cubic in the part of the step that is gone.
    let cubics = scratch.Zeros(4 * row * nodes)

    do
        for j, slot in Array.indexed problem.Slots do
            let parameters =
                { Free = problem.Free(slot, point)
                  Shifts = Array.create slot.Size None
                  WithGradient = true }

            let tails, densities =
                slot.Kernel.Invoke(scratch, parameters, above), slot.Kernel.Invoke(scratch, parameters, at)

            for node in 0 .. nodes - 1 do
                let place = 4 * row * node + firsts[j]

                // Far below where a probability underflows, the table is flat.
                if tails[node] > -1500.0 then
                    let slope = -ages[node] * exp (densities[node] - tails[node]) / perUnit
                    cubics[place] <- tails[node]
                    cubics[place + row] <- slope

                    for k in 1 .. slot.Size do
                        cubics[place + k] <- tails[k * nodes + node]
                        cubics[place + row + k] <- slope * (densities[k * nodes + node] - tails[k * nodes + node])
                else
                    cubics[place] <- -1500.0

        for step in 0 .. 4 * row .. 4 * row * (nodes - 2) do
            for place in step .. step + functions - 1 do
                let rise, atLeft, atRight =
                    cubics[place + 4 * row] - cubics[place], cubics[place + row], cubics[place + 5 * row]

                cubics[place + 2 * row] <- 3.0 * rise - 2.0 * atLeft - atRight
                cubics[place + 3 * row] <- atLeft + atRight - 2.0 * rise

            for j in 0 .. problem.Components - 1 do
                for power in 1..3 do
                    cubics[step + (power - 1) * row + functions + j] <-
                        float power * perUnit * cubics[step + power * row + firsts[j]]

    member _.Experts: int = problem.Components

    /// Where each expert's functions begin, and then their count.
    member _.Firsts: int[] = firsts

    /// For a padded count of ages, a run for each function, and then for each expert a run of the log survival's slope in the age.
    /// An age of 0 has zeros, and a negative one stands for infinity.
    member _.At(pool: Scratch, values: float[], count: int) : float[] =
        let experts, width, perRow = problem.Components, functions, row / Lanes.Count

        let result, places, found =
            pool.Zeros((width + experts) * count), pool.Take count, pool.Take row

        let coefficients = Simd.vectors cubics 0 (4 * row * nodes)
        let sums = Simd.vectors found 0 row

        for i in 0 .. Lanes.Count .. count - 1 do
            let logs = Simd.log (Vector.MaxNative(Lanes(values, i), Simd.all 1e-300))
            let position = (logs - Simd.all leastLog) * perUnit
            Vector.MinNative(Vector.MaxNative(position, Lanes.Zero), Simd.all (float nodes - 1.000001)).CopyTo(places, i)

        for i in 0 .. count - 1 do
            if values[i] > 0.0 then
                let node = int places[i]

                let t, first, perAge =
                    Simd.all (places[i] - float node), 4 * perRow * node, 1.0 / values[i]

                for k in first .. first + perRow - 1 do
                    let upper = Simd.fused coefficients[k + 3 * perRow] t coefficients[k + 2 * perRow]
                    sums[k - first] <- Simd.fused (Simd.fused upper t coefficients[k + perRow]) t coefficients[k]

                for f in 0 .. width - 1 do
                    result[f * count + i] <- found[f]

                for f in width .. width + experts - 1 do
                    result[f * count + i] <- perAge * found[f]
            elif values[i] < 0.0 then
                for j in 0 .. experts - 1 do
                    result[firsts[j] * count + i] <- -1e6

        result

/// Each expert's probability of each span, with its derivatives. A gradient has the slots of the gate, then the experts' free
/// coordinates, and then the clock's parameters.
[<Sealed>]
type internal SpanProbabilities(scratch: Scratch, table: TailTable, clock: ClockReadings, spans: Spans) =
    let count, firsts, experts = spans.Starts.Length, table.Firsts, table.Experts
    let width = Array.last firsts

    let tailsAt (boundaries: int[]) : float[] =
        let ages, readings, starts = scratch.Take count, clock.Values, spans.Starts

        for i in 0 .. count - 1 do
            ages[i] <- if boundaries[i] < 0 then -1.0 else readings[boundaries[i]] - readings[starts[i]]

        table.At(scratch, ages, count)

    // These come to hold the probabilities, their derivatives in the free coordinates and that in the lower age; and that in the upper.
    let lows, highs = tailsAt spans.Lows, tailsAt spans.Highs

    let combine () : unit =
        for j in 0 .. experts - 1 do
            for i in 0 .. Lanes.Count .. count - 1 do
                let place, ofSlope = firsts[j] * count + i, (width + j) * count + i
                let logLow = Vector.MinNative(Lanes(lows, place), Lanes.Zero)

                let logRatio =
                    Vector.MaxNative(Vector.MinNative(Lanes(highs, place) - logLow, Lanes.Zero), Simd.all -700.0)

                let mutable ratio = Lanes.Zero
                let atLow, fall = Simd.exp logLow, Simd.expm1WithExp logRatio &ratio
                let atHigh = atLow * ratio
                (-(atLow * fall)).CopyTo(lows, place)
                (atLow * Lanes(lows, ofSlope)).CopyTo(lows, ofSlope)
                (-(atHigh * Lanes(highs, ofSlope))).CopyTo(highs, ofSlope)

                for f in firsts[j] + 1 .. firsts[j + 1] - 1 do
                    let run = f * count + i
                    (atLow * Lanes(lows, run) - atHigh * Lanes(highs, run)).CopyTo(lows, run)

    do combine ()

    member _.Count: int = count

    /// Expert j's probability of span i lies at Offset j + i.
    member _.Values: float[] = lows

    member _.Offset(expert: int) : int = firsts[expert] * count

    /// Adds the gradient of Σ weight × probability, whose weights lie in a run for each expert: for the experts to the gradient
    /// from their first place, and for the clock to the derivatives in its reading at each boundary, from their first place.
    member _.Backward(weights: float[], totals: float[], firstExpert: int, firstReading: int) : unit =
        for j in 0 .. experts - 1 do
            for f in firsts[j] + 1 .. firsts[j + 1] - 1 do
                let place = firstExpert + f - j - 1
                totals[place] <- totals[place] + Simd.dot weights (j * count) lows (f * count) count

        for i in 0 .. count - 1 do
            let mutable byLow = 0.0
            let mutable byHigh = 0.0

            for j in 0 .. experts - 1 do
                byLow <- byLow + weights[j * count + i] * lows[(width + j) * count + i]
                byHigh <- byHigh + weights[j * count + i] * highs[(width + j) * count + i]

            let start, low, high =
                firstReading + spans.Starts[i], firstReading + spans.Lows[i], firstReading + max 0 spans.Highs[i]

            totals[start] <- totals[start] - byLow - byHigh
            totals[low] <- totals[low] + byLow
            totals[high] <- totals[high] + byHigh

    /// Adds the gradient of one span's Σ weight × probability, with a weight for each expert.
    member _.AddGradient(i: int, weights: float[], gradient: float[], firstExpert: int) : unit =
        let firstClock = firstExpert + width - experts
        let size = gradient.Length - firstClock
        let mutable byLow = 0.0
        let mutable byHigh = 0.0

        for j in 0 .. experts - 1 do
            byLow <- byLow + weights[j] * lows[(width + j) * count + i]
            byHigh <- byHigh + weights[j] * highs[(width + j) * count + i]

            for f in firsts[j] + 1 .. firsts[j + 1] - 1 do
                gradient[firstExpert + f - j - 1] <- gradient[firstExpert + f - j - 1] + weights[j] * lows[f * count + i]

        Simd.addScaledAt gradient firstClock (-byLow - byHigh) clock.Slopes (spans.Starts[i] * size) size
        Simd.addScaledAt gradient firstClock byHigh clock.Slopes (max 0 spans.Highs[i] * size) size

        if byLow <> 0.0 then
            Simd.addScaledAt gradient firstClock byLow clock.Slopes (spans.Lows[i] * size) size

/// The same summed over the spans of each occurrence day.
[<Sealed>]
type internal DayProbabilities(scratch: Scratch, table: TailTable, clock: ClockReadings, days: DaySpans) =
    let pieces = SpanProbabilities(scratch, table, clock, days.Spans)
    let length, firsts = days.Firsts.Length - 1, days.Firsts

    let sumsOf (expert: int) : float[] =
        let sums, values, offset =
            Array.zeroCreate<float> length, pieces.Values, pieces.Offset expert

        for day in 0 .. length - 1 do
            for piece in firsts[day] .. firsts[day + 1] - 1 do
                sums[day] <- sums[day] + values[offset + piece]

        sums

    /// For each expert, each day's probability.
    member val Values: float[][] = Array.init table.Experts sumsOf

    /// As SpanProbabilities.Backward, with each expert's weight on each day.
    member _.Backward(weights: float[][], totals: float[], firstExpert: int, firstReading: int) : unit =
        use pool = new Scratch()
        let spread = pool.Zeros(weights.Length * pieces.Count)

        for j in 0 .. weights.Length - 1 do
            for day in 0 .. length - 1 do
                for piece in firsts[day] .. firsts[day + 1] - 1 do
                    spread[j * pieces.Count + piece] <- weights[j][day]

        pieces.Backward(spread, totals, firstExpert, firstReading)

    member _.AddGradient(day: int, weights: float[], gradient: float[], firstExpert: int) : unit =
        for piece in firsts[day] .. firsts[day + 1] - 1 do
            pieces.AddGradient(piece, weights, gradient, firstExpert)
