namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// Walks one chunk at given coefficients.
type internal IRowScores =
    inherit IDisposable

    /// Writes the derivative of each row's log-likelihood in each linear predictor, for the block from this row.
    abstract Write: first: int * count: int * scores: float[][] -> unit

/// Rows whose log-likelihood has a derivative in each of some linear predictors.
[<NoComparison; NoEquality>]
type internal ScoredRows =
    {
        Predictors: LinearPredictors
        Chunks: Chunk[]
        /// A chunk's covariates, for each linear predictor.
        RowsOf: Chunk -> ScaledRows[]
        /// The walk through the chunk of this number, at each predictor's coefficients.
        Open: Scratch -> float[][] -> int -> IRowScores
    }

/// Information matrices from the rows' scores, in the predictors' coefficients and without any prior.
[<RequireQualifiedAccess>]
module internal RowInformation =
    /// Sums some pieces of work for each chunk into an information matrix. A piece gets a function that takes a block's curvatures
    /// between two linear predictors, of which the second is not the later, and overwrites them.
    let private summed
        (execution: Execution)
        (scored: ScoredRows)
        (pieces: int)
        (work: Scratch -> int -> int -> Action<int, int, float[], int, int> -> unit)
        : float[][] =
        scored.Predictors.SumCrosses(
            execution,
            (scored.Chunks |> Array.sumBy _.Rows.Length) * pieces,
            scored.Chunks.Length * pieces,
            0,
            fun index totals ->
                use scratch = new Scratch()

                let chunk, spare =
                    scored.Chunks[index / pieces], scratch.Buffers(2, Layout.BlockSize)

                let rows = scored.RowsOf chunk

                work
                    scratch
                    (index / pieces)
                    (index % pieces)
                    (Action<_, _, _, _, _>(fun i j curvatures first count ->
                        Simd.multiply curvatures curvatures chunk.Weights first count
                        scored.Predictors.AddCross(rows, i, j, curvatures, first, count, totals, spare)))
        )
        |> scored.Predictors.Information

    /// The sum of the outer products of the scores (Berndt, Hall, Hall and Hausman 1974). It takes one pass, and is never indefinite.
    let outerProducts (execution: Execution) (scored: ScoredRows) (coefficients: float[][]) : float[][] =
        summed execution scored 1 (fun scratch k _ add ->
            use walk = scored.Open scratch coefficients k

            let scores, product =
                scratch.Buffers(coefficients.Length, Layout.BlockSize), scratch.Take Layout.BlockSize

            Layout.inBlocks scored.Chunks[k].Weights.Length (fun first count ->
                walk.Write(first, count, scores)

                for i in 0 .. scores.Length - 1 do
                    for j in 0..i do
                        Simd.multiply product scores[i] scores[j] 0 count
                        add.Invoke(i, j, product, first, count)))

    /// Minus the Hessian. Each row's scores are differenced in each linear predictor, so the number of passes does not grow
    /// with the covariates.
    let observed (execution: Execution) (scored: ScoredRows) (coefficients: float[][]) : float[][] =
        // Wider than the step of a family whose scores are themselves differences, so that their rounding does not show.
        let step = 10.0 * Family.Step

        summed execution scored coefficients.Length (fun scratch k i add ->
            let shifted (by: float) =
                Array.updateAt i (Newton.shifted 0 by coefficients[i]) coefficients

            use above = scored.Open scratch (shifted step) k
            use below = scored.Open scratch (shifted -step) k

            let higher, lower =
                scratch.Buffers(coefficients.Length, Layout.BlockSize), scratch.Buffers(coefficients.Length, Layout.BlockSize)

            Layout.inBlocks scored.Chunks[k].Weights.Length (fun first count ->
                above.Write(first, count, higher)
                below.Write(first, count, lower)

                for j in 0..i do
                    Simd.addScaled lower[j] -1.0 higher[j] 0 count
                    Simd.writeLine lower[j] 0.0 (0.5 / step) lower[j] 0 count
                    add.Invoke(i, j, lower[j], first, count)))
