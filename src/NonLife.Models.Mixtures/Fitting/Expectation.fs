namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics

/// The weights that an E-step puts on one chunk.
[<NoComparison; NoEquality>]
type internal ChunkWeights =
    {
        /// weight (1 + k) for each row: the seen value and the unseen ones that it stands for.
        Complete: float[]
        /// For each expert, Σ weight z of each exact row or distinct range.
        Seen: float[][]
        /// For each expert, Σ weight k z' of each distinct window.
        Unseen: float[][]
        /// For each expert, Σ weight (z + k z') against the intercept and each covariate.
        Responses: float[]
    }

/// The result of an E-step: the expected complete-data log-likelihood Q, ready to be maximised.
[<Sealed>]
type Expectation internal (problem: Problem, point: float[], chunks: ChunkWeights[], score: float[]) =
    member internal _.Problem: Problem = problem
    member internal _.Point: float[] = point
    member internal _.Chunks: ChunkWeights[] = chunks

    /// The gradient of Q at the current point. By Fisher's identity it is the observed log-likelihood's.
    member internal _.Score: float[] = score

    member val internal Responses: float[] = chunks |> Array.map _.Responses |> Array.reduce (Array.map2 (+))

    /// The expected weight of an expert's values, seen and unseen: the first sum of (4.18).
    member expectation.Weight(expert: int) : float =
        expectation.Responses[expert * problem.Width]

[<RequireQualifiedAccess>]
module internal ExpectationStep =
    let private ofChunk (problem: Problem) (point: float[]) (chunk: Chunk) : ChunkWeights =
        use scratch = new Scratch()
        let sweep = Sweep(scratch, problem, point, chunk)
        let outside = sweep.Outside()
        let experts = problem.Families.Length
        let seen, unseen = scratch.Take Block.Size, scratch.Take Block.Size

        let distinctValues =
            match chunk.Values with
            | ChunkValues.Exact points -> points.Y.Length
            | ChunkValues.Censored table -> table.Count

        let weights =
            { Complete = Array.zeroCreate chunk.Weights.Length
              Seen = Array.init experts (fun _ -> Array.zeroCreate distinctValues)
              Unseen = Array.init experts (fun _ -> Array.zeroCreate chunk.Windows.Count)
              Responses = Array.zeroCreate (experts * problem.Width) }

        let complete = scratch.Take Block.Size

        Block.iterate chunk.Weights.Length (fun first count ->
            sweep.Load(first, count)
            Array.Clear(complete, 0, count)

            for j in 0 .. experts - 1 do
                Simd.multiply seen sweep.Posterior[j] chunk.Weights first count

                match chunk.Values with
                | ChunkValues.Exact _ -> Array.Copy(seen, 0, weights.Seen[j], first, count)
                | ChunkValues.Censored table -> RangeTable.scatter table seen first count weights.Seen[j]

                // k z' = π (1 - W) / Σ π W, which unlike (4.13) is not 0/0 on a row without truncation.
                RangeTable.gather chunk.Windows outside[j] 0 first count unseen
                Simd.addScaled unseen 1.0 sweep.Predictors[j] 0 count
                Simd.addScaled unseen -1.0 sweep.LogWindow 0 count
                Simd.exponentiate unseen count
                Simd.multiply unseen unseen chunk.Weights first count
                RangeTable.scatter chunk.Windows unseen first count weights.Unseen[j]

                Simd.addScaled seen 1.0 unseen 0 count
                Simd.addScaled complete 1.0 seen 0 count
                Block.project seen chunk.Columns first count weights.Responses (j * problem.Width)

            Array.Copy(complete, 0, weights.Complete, first, count))

        weights

    let take (execution: Execution) (problem: Problem) (point: float[]) : Expectation =
        let chunks = problem.Layout.Chunks

        let weights =
            OrderedParallel.map execution chunks.Length (fun k -> ofChunk problem point chunks[k])

        Expectation(problem, point, weights, (Objective.pass execution problem point).Gradient)
