namespace NonLife.Models.Mixtures

open NonLife.Numerics
open NonLife.Statistics

/// What one pass over the data gives.
[<NoComparison; NoEquality>]
type internal Pass =
    {
        /// Minus infinity where the model rules a row out.
        LogLikelihood: float
        Gradient: float[]
        /// The weight of the rows that each component accounts for.
        Seen: float[]
    }

/// The log-likelihood (4.1) by vector kernels, with its gradient and its information. None of them needs a count of unseen values.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Objective =
    /// A row's likelihood is a difference of two logs. Under this they have no digits left to differ in.
    [<Literal>]
    let SmallestLogWindow = -1e9

    /// A log-likelihood that holds the kernels' stand-in for the log of 0, as minus infinity.
    let defined (logLikelihood: float) : float =
        if logLikelihood > 1e-50 * Kernels.LogZero then logLikelihood else -infinity

    /// A chunk's gradient in the predictors' slots, then each component's seen weight, then the log-likelihood.
    /// After each block is loaded, the visitor may read the sweep.
    let totalsOf (problem: Problem) (coefficients: float[][]) (chunk: Chunk) (visit: Sweep -> int -> int -> unit) : float[] =
        use scratch = new Scratch()
        use sweep = new Sweep(scratch, problem, coefficients, chunk, true)

        let values, windows, offsets, weights =
            sweep.Values, sweep.Windows, problem.Predictors.FirstSlots, chunk.Weights

        let firstSeen, rows = Array.last offsets, problem.RowsOf chunk
        let totals = Array.zeroCreate<float>(firstSeen + problem.Components + 1)
        let seen, visible = scratch.Take Layout.BlockSize, scratch.Take Layout.BlockSize

        let scores =
            scratch.Buffers((if problem.Slopes > 0 then rows.Length else 0), Layout.BlockSize)

        Layout.inBlocks weights.Length (fun first count ->
            sweep.Load(first, count)
            visit sweep first count
            Simd.addScaled values.Log -1.0 windows.Log 0 count
            let isDefined = Simd.allAbove SmallestLogWindow windows.Log count

            totals[totals.Length - 1] <-
                totals[totals.Length - 1] + (if isDefined then Simd.dot values.Log 0 weights first count else -infinity)

            for j in 0 .. problem.Components - 1 do
                Simd.multiply seen values.Shares[j] weights first count
                Simd.multiply visible windows.Shares[j] weights first count
                totals[firstSeen + j] <- totals[firstSeen + j] + Simd.sum seen count

                for s in j * chunk.Values.Length .. (j + 1) * chunk.Values.Length - 1 do
                    let slot = problem.Slots[s]

                    if slot.Groups.Length = 0 then
                        values.Experts[s].AddGradient(seen, 1.0, first, count, totals, offsets[slot.FirstPredictor])
                        windows.Experts[s].AddGradient(visible, -1.0, first, count, totals, offsets[slot.FirstPredictor])
                    else
                        sweep.ExpertScores(s, first, count, scores)

                        for p in slot.FirstPredictor .. slot.FirstPredictor + slot.Size + slot.Groups.Length - 1 do
                            Simd.multiply scores[p] scores[p] weights first count
                            rows[p].Project(scores[p], first, count, totals, offsets[p])

                if j < problem.Components - 1 then
                    Simd.addScaled seen -1.0 visible 0 count
                    chunk.Gate.Project(seen, first, count, totals, offsets[j]))

        for s, slot in Array.indexed problem.Slots do
            values.Experts[s].Finish(1.0, totals, offsets[slot.FirstPredictor])
            windows.Experts[s].Finish(-1.0, totals, offsets[slot.FirstPredictor])

        totals

    let passOf (problem: Problem) (totals: float[]) : Pass =
        { LogLikelihood = defined (Array.last totals)
          Gradient = problem.Restrict(problem.Predictors.Gradient(totals, 0))
          Seen = totals[Array.last problem.Predictors.FirstSlots .. totals.Length - 2] }

    let pass (execution: Execution) (objective: Objective) (point: float[]) : Pass =
        let problem, coefficients = objective.Problem, objective.Problem.Coefficients point

        passOf
            problem
            (OrderedParallel.sum execution objective.Chunks.Length (fun k ->
                totalsOf problem coefficients objective.Chunks[k] (fun _ _ _ -> ())))

    let penalised (execution: Execution) (objective: Objective) (point: float[]) : Evaluation =
        let ofData, (logPrior, priorGradient) =
            pass execution objective point, objective.Penalty.At point

        { Point = point
          Value = ofData.LogLikelihood + logPrior
          Gradient = Array.map2 (+) ofData.Gradient priorGradient }

    /// One of RowInformation's matrices, in a point's coordinates.
    let private informationOf
        (objective: Objective)
        (point: float[])
        (measure: ScoredRows -> float[][] -> float[][])
        : float[][] =
        let problem = objective.Problem

        let scored =
            { Predictors = problem.Predictors
              Chunks = objective.Chunks
              RowsOf = problem.RowsOf
              Open = fun scratch coefficients k -> new Sweep(scratch, problem, coefficients, objective.Chunks[k], true) }

        measure scored (problem.Coefficients point) |> problem.Restrict |> Array.map problem.Restrict

    /// The outer-product estimate of the information, with the gate prior's.
    let outerProducts (execution: Execution) (objective: Objective) (point: float[]) : float[][] =
        let information =
            informationOf objective point (RowInformation.outerProducts execution)

        objective.Penalty.AddGatePrecision information
        information

    /// Minus the Hessian of the penalised log-likelihood.
    let observedInformation (execution: Execution) (objective: Objective) (point: float[]) : float[][] =
        let information = informationOf objective point (RowInformation.observed execution)
        objective.Penalty.AddPrecision(point, information)
        information

    /// Something for each row, read from a sweep and the row's place in its block.
    let eachRow (execution: Execution) (objective: Objective) (point: float[]) (read: Sweep -> int -> 'T) : 'T[] =
        let coefficients, results =
            objective.Problem.Coefficients point, Array.zeroCreate<'T> objective.Problem.Data.Rows

        OrderedParallel.map execution objective.Chunks.Length (fun k ->
            let chunk = objective.Chunks[k]
            use scratch = new Scratch()
            use sweep = new Sweep(scratch, objective.Problem, coefficients, chunk, false)

            Layout.inBlocks chunk.Weights.Length (fun first count ->
                sweep.Load(first, count)

                for i in 0 .. min count (chunk.Rows.Length - first) - 1 do
                    results[chunk.Rows[first + i]] <- read sweep i))
        |> ignore

        results
