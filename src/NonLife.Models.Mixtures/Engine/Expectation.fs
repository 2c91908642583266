namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// The weights that an E-step puts on one chunk.
[<NoComparison; NoEquality>]
type internal ChunkWeights =
    {
        /// For each expert, weight × z of each row.
        Seen: float[][]
        /// For each expert, weight × k z' of each row: the values that truncation hid, and that the row stands for.
        Unseen: float[][]
        /// Their sum over the experts, weight × (1 + k).
        Complete: float[]
    }

/// The result of an E-step: the expected complete-data log-likelihood Q, ready to be maximised.
[<Sealed>]
type Expectation
    internal (objective: Objective, point: float[], boxCox: float option, chunks: ChunkWeights[], totals: float[], score: float[])
    =
    member internal _.Objective: Objective = objective
    member internal _.Point: float[] = point
    member internal _.BoxCox: float option = boxCox
    member internal _.Chunks: ChunkWeights[] = chunks

    /// For each expert, Σ weight (z + k z') against the intercept and each standardised covariate of the gate.
    member internal _.Totals: float[] = totals

    /// The gradient of Q at the current point. By Fisher's identity it is the observed log-likelihood's.
    member internal _.Score: float[] = score

    /// The expected weight of an expert's values, seen and unseen: the first sum of (4.18). Experts are counted from 0.
    member _.Weight(expert: int) : float =
        totals[expert * objective.Problem.Width]

/// The E-step of the simplest case, by vector kernels.
[<RequireQualifiedAccess>]
module internal ExpectationStep =
    /// For each range of the table, the log of the probability outside it and its derivatives, as a kernel gives them.
    let outside (scratch: Scratch) (slot: Slot) (free: float[]) (table: RangeTable) : float[] =
        let at, count =
            { Free = free; Shifts = Array.create free.Length None; WithGradient = true }, table.Count

        let below, above =
            slot.Kernel.Invoke(scratch, at, fst table.Complement), slot.Kernel.Invoke(scratch, at, snd table.Complement)

        for r in 0 .. count - 1 do
            if below[r] > Kernels.LogZero then
                let total = LogSpace.add below[r] above[r]

                for place in r + count .. count .. r + free.Length * count do
                    above[place] <- exp (below[r] - total) * below[place] + exp (above[r] - total) * above[place]

                above[r] <- total

        above

    let private ofChunk (problem: Problem) (point: float[]) (chunk: Chunk) : ChunkWeights * float[] * float[] =
        use scratch = new Scratch()

        let perExpert () =
            problem.Slots |> Array.map (fun _ -> Array.zeroCreate<float> chunk.Weights.Length)

        let weights =
            { Seen = perExpert ()
              Unseen = perExpert ()
              Complete = Array.zeroCreate chunk.Weights.Length }

        let totals = Array.zeroCreate<float>(problem.Components * chunk.Gate.Width)
        let seen, unseen = scratch.Take Layout.BlockSize, scratch.Zeros Layout.BlockSize

        let hidden =
            match chunk.Windows[0] with
            | Ranges.Shared(table, places) ->
                Some(problem.Slots |> Array.map (fun slot -> outside scratch slot (problem.Free(slot, point)) table), places)
            | _ -> None

        let visit (sweep: Sweep) (first: int) (count: int) =
            for j in 0 .. problem.Components - 1 do
                Simd.multiply seen sweep.Values.Shares[j] chunk.Weights first count
                Array.Copy(seen, 0, weights.Seen[j], first, count)

                // k z' = π (1 - W) / Σ π W, which unlike (4.13) is not 0/0 on a row without truncation.
                for logs, places in Option.toArray hidden do
                    for i in 0 .. count - 1 do
                        unseen[i] <- logs[j][places[first + i]]

                    Simd.addScaled unseen 1.0 sweep.Predictors.Gate[j] 0 count
                    Simd.addScaled unseen -1.0 sweep.Windows.Log 0 count
                    Simd.exponentiate unseen count
                    Simd.multiply unseen unseen chunk.Weights first count
                    Array.Copy(unseen, 0, weights.Unseen[j], first, count)

                Simd.addScaled seen 1.0 unseen 0 count
                Simd.addScaledAt weights.Complete first 1.0 seen 0 count
                chunk.Gate.Project(seen, first, count, totals, j * chunk.Gate.Width)

        let pass = Objective.totalsOf problem (problem.Coefficients point) chunk visit
        weights, totals, pass

    let take (execution: Execution) (objective: Objective) (boxCox: float option) (point: float[]) : Expectation =
        let problem, gate = objective.Problem, objective.Problem.Data.Gate

        let weights, totals, passes =
            OrderedParallel.map execution objective.Chunks.Length (fun k -> ofChunk problem point objective.Chunks[k])
            |> Array.unzip3

        let sum: float[][] -> float[] = Array.reduce (Array.map2 (+))

        let standardised =
            LinearPredictors(Array.create problem.Components gate).Gradient(sum totals, 0)

        Expectation(objective, point, boxCox, weights, standardised, (Objective.passOf problem (sum passes)).Gradient)
