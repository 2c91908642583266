namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// One expert's log probabilities of a chunk's ranges, in run 0, and their derivatives in its free coordinates, in the later runs.
[<Sealed>]
type internal ExpertLogs(scratch: Scratch, slot: Slot, free: float[], ranges: Ranges, withGradient: bool) =
    let at =
        { Free = free; Shifts = Array.create free.Length None; WithGradient = withGradient }

    let mutable runs, places, stride =
        match ranges with
        | Ranges.Shared(table, places) -> slot.Kernel.Invoke(scratch, at, table), places, table.Count
        | _ -> [||], [||], 0

    /// For shared ranges, the weight that the rows have put on each.
    let gathered = lazy (scratch.Zeros stride)

    member _.IsCertain: bool = ranges.IsEverything

    /// Evaluates the block from this row, in buffers that last as long as the pool.
    member _.Load(pool: Scratch, first: int, shifts: float[] option[]) : unit =
        match ranges with
        | Ranges.ByRow tables ->
            let table = tables[first / Layout.BlockSize]
            runs <- slot.Kernel.Invoke(pool, { at with Shifts = shifts }, table)
            stride <- table.Count
        | _ -> ()

    /// Writes one run for the rows of the block.
    member _.Read(run: int, first: int, count: int, target: float[]) : unit =
        if places.Length = 0 then
            Array.Copy(runs, run * stride, target, 0, count)
        else
            let values, index, offset = runs, places, run * stride

            for i in 0 .. count - 1 do
                target[i] <- values[offset + index[first + i]]

    /// Adds the block's derivatives, under the weights and times the sign, to the totals from the offset. Finish completes them.
    member _.AddGradient(weights: float[], sign: float, first: int, count: int, totals: float[], offset: int) : unit =
        if places.Length > 0 then
            let sums, index = gathered.Value, places

            for i in 0 .. count - 1 do
                sums[index[first + i]] <- sums[index[first + i]] + weights[i]
        elif not ranges.IsEverything then
            for k in 0 .. free.Length - 1 do
                totals[offset + k] <- totals[offset + k] + sign * Simd.dot weights 0 runs ((k + 1) * stride) count

    member _.Finish(sign: float, totals: float[], offset: int) : unit =
        if gathered.IsValueCreated then
            for k in 0 .. free.Length - 1 do
                totals[offset + k] <- totals[offset + k] + sign * Simd.dot gathered.Value 0 runs ((k + 1) * stride) stride

/// The gate's linear predictors, and what the experts' covariates add to their free coordinates, in one block of rows.
[<Sealed>]
type internal BlockPredictors(scratch: Scratch, problem: Problem, coefficients: float[][], gate: ScaledRows, experts: ScaledRows)
    =
    let effects =
        problem.Slots |> Array.map (fun slot -> scratch.Buffers(slot.Groups.Length, Layout.BlockSize))

    /// A coordinate takes the buffer of the last set of slopes that moves it.
    let shifts =
        (problem.Slots, effects)
        ||> Array.map2 (fun slot buffers ->
            Array.init slot.Size (fun k ->
                slot.Groups |> Array.tryFindIndexBack (Array.contains k) |> Option.map (Array.get buffers)))

    /// For each component, the log of its probability up to a constant.
    member val Gate: float[][] = scratch.Buffers(problem.Components, Layout.BlockSize)

    member _.Shifts: float[] option[][] = shifts

    member _.Free(slot: Slot) : float[] =
        Array.init slot.Size (fun k -> coefficients[slot.FirstPredictor + k][0])

    member predictors.Load(first: int, count: int) : unit =
        for j in 0 .. problem.Components - 2 do
            gate.Predict(coefficients[j], first, count, predictors.Gate[j])

        for s in 0 .. effects.Length - 1 do
            let slot = problem.Slots[s]

            for g in 0 .. slot.Groups.Length - 1 do
                experts.Predict(coefficients[slot.FirstPredictor + slot.Size + g], first, count, effects[s][g])

                // A second scale with slopes of its own takes the common ones too.
                if g > 0 && Array.contains (slot.Groups[g][0]) slot.Groups[0] then
                    Simd.addScaled (effects[s][g]) 1.0 (effects[s][0]) 0 count

/// The sum over the components of exp(gate) × the product over the responses of P(range), for one range of each response.
[<Sealed>]
type internal MixtureSum(scratch: Scratch, problem: Problem, predictors: BlockPredictors, ranges: Ranges[], withGradient: bool) =
    let logs, spare =
        scratch.Buffers(problem.Components, Layout.BlockSize), scratch.Take Layout.BlockSize

    let firstUncertain = Array.FindIndex(ranges, (fun range -> not range.IsEverything))

    /// For each slot.
    member val Experts: ExpertLogs[] =
        problem.Slots
        |> Array.map (fun slot -> ExpertLogs(scratch, slot, predictors.Free slot, ranges[slot.Response], withGradient))

    /// Each component's share of the sum.
    member val Shares: float[][] = scratch.Buffers(problem.Components, Layout.BlockSize)

    /// The log of the sum.
    member val Log: float[] = scratch.Take Layout.BlockSize

    /// The predictors must hold the same block.
    member sum.Load(pool: Scratch, first: int, count: int) : unit =
        for s in 0 .. sum.Experts.Length - 1 do
            let slot, expert = problem.Slots[s], sum.Experts[s]
            expert.Load(pool, first, predictors.Shifts[s])

            if slot.Response = firstUncertain then
                expert.Read(0, first, count, logs[slot.Component])
            elif not expert.IsCertain then
                expert.Read(0, first, count, spare)
                Simd.addScaled logs[slot.Component] 1.0 spare 0 count

        Simd.softmax predictors.Gate logs count sum.Shares sum.Log

/// Walks a chunk block by block, at given coefficients. A row's likelihood is Σ π A / Σ π W (4.1), in which the gate's normaliser
/// cancels, so it is never computed.
[<Sealed>]
type internal Sweep(scratch: Scratch, problem: Problem, coefficients: float[][], chunk: Chunk, withGradient: bool) =
    let predictors =
        BlockPredictors(scratch, problem, coefficients, chunk.Gate, chunk.Experts)

    let values = MixtureSum(scratch, problem, predictors, chunk.Values, withGradient)
    let windows = MixtureSum(scratch, problem, predictors, chunk.Windows, withGradient)
    // The linter does not see that Scratch is disposable.
    // fsharplint:disable-next-line RedundantNewKeyword
    let pool = new Scratch()
    let spare = scratch.Take Layout.BlockSize

    member _.Predictors: BlockPredictors = predictors

    /// Σ π A, whose shares are the posterior probabilities z of (4.9).
    member _.Values: MixtureSum = values

    /// Σ π W.
    member _.Windows: MixtureSum = windows

    member _.Load(first: int, count: int) : unit =
        pool.Release()
        predictors.Load(first, count)
        values.Load(pool, first, count)
        windows.Load(pool, first, count)

    /// Writes the derivative of each row's log-likelihood in each linear predictor of the expert in a slot.
    member _.ExpertScores(s: int, first: int, count: int, scores: float[][]) : unit =
        let slot = problem.Slots[s]

        for p in slot.FirstPredictor .. slot.FirstPredictor + slot.Size + slot.Groups.Length - 1 do
            Array.Clear(scores[p], 0, count)

        for k in 0 .. slot.Size - 1 do
            let score = scores[slot.FirstPredictor + k]

            for sum, sign in [| values, 1.0; windows, -1.0 |] do
                if not sum.Experts[s].IsCertain then
                    sum.Experts[s].Read(k + 1, first, count, spare)
                    Simd.multiply spare spare sum.Shares[slot.Component] 0 count
                    Simd.addScaled score sign spare 0 count

            for g in 0 .. slot.Groups.Length - 1 do
                if Array.contains k slot.Groups[g] then
                    Simd.addScaled scores[slot.FirstPredictor + slot.Size + g] 1.0 score 0 count

    /// The same for every linear predictor.
    member sweep.Scores(first: int, count: int, scores: float[][]) : unit =
        for j in 0 .. problem.Components - 2 do
            Array.Copy(values.Shares[j], scores[j], count)
            Simd.addScaled scores[j] -1.0 windows.Shares[j] 0 count

        for s in 0 .. problem.Slots.Length - 1 do
            sweep.ExpertScores(s, first, count, scores)

    interface IRowScores with
        member sweep.Write(first, count, scores) =
            sweep.Load(first, count)
            sweep.Scores(first, count, scores)

        member _.Dispose() = pool.Release()
