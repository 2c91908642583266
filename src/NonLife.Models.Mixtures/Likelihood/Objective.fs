namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// What one pass over the data gives.
[<NoComparison; NoEquality>]
type internal Pass =
    {
        /// Minus infinity where the model rules a row out.
        LogLikelihood: float
        Gradient: float[]
        /// The weight of the rows that each expert accounts for.
        Seen: float[]
    }

/// The observed log-likelihood (4.1) with its gradient, which needs no count of unseen values.
[<RequireQualifiedAccess>]
module internal Objective =
    /// A row's likelihood is a difference of two logs. Under this they have no digits left to differ in.
    [<Literal>]
    let private SmallestLogWindow = -1e9

    /// The gradient, then each expert's seen weight, then the log-likelihood.
    let private ofChunk (problem: Problem) (point: float[]) (chunk: Chunk) : float[] =
        use scratch = new Scratch()
        let sweep = Sweep(scratch, problem, point, chunk)
        let experts, offsets = problem.Families.Length, Coordinates.offsets problem
        let totals = Array.zeroCreate<float>(point.Length + experts + 1)
        let add (place: int) (amount: float) = totals[place] <- totals[place] + amount

        let rangeWeights (table: RangeTable) =
            Array.init experts (fun _ -> scratch.Zeros table.Count)

        let seen, visible = scratch.Take Block.Size, scratch.Take Block.Size
        let windowWeights = rangeWeights chunk.Windows

        let valueWeights =
            match chunk.Values with
            | ChunkValues.Exact _ -> [||]
            | ChunkValues.Censored table -> rangeWeights table

        Block.iterate chunk.Weights.Length (fun first count ->
            sweep.Load(first, count)
            Simd.addScaled sweep.LogValue -1.0 sweep.LogWindow 0 count
            let isDefined = Simd.allAbove SmallestLogWindow sweep.LogWindow count
            add (totals.Length - 1) (if isDefined then Simd.dot sweep.LogValue 0 chunk.Weights first count else -infinity)

            for j in 0 .. experts - 1 do
                Simd.multiply seen sweep.Posterior[j] chunk.Weights first count
                Simd.multiply visible sweep.Visible[j] chunk.Weights first count
                add (point.Length + j) (Simd.sum seen count)
                RangeTable.scatter chunk.Windows visible first count windowWeights[j]

                match chunk.Values with
                | ChunkValues.Censored table -> RangeTable.scatter table seen first count valueWeights[j]
                | ChunkValues.Exact _ ->
                    for run in 1 .. sweep.Kernels[j].Runs - 1 do
                        add (offsets[j] + run - 1) (Simd.dot seen 0 sweep.Values[j] (run * count) count)

                if j < experts - 1 then
                    Simd.addScaled seen -1.0 visible 0 count
                    Block.project seen chunk.Columns first count totals (j * problem.Width))

        let addRanges (sign: float) (table: RangeTable) (weights: float[][]) (logs: float[][]) =
            for j in 0 .. experts - 1 do
                for run in 1 .. sweep.Kernels[j].Runs - 1 do
                    add (offsets[j] + run - 1) (sign * Simd.dot weights[j] 0 logs[j] (run * table.Count) table.Count)

        match chunk.Values with
        | ChunkValues.Censored table -> addRanges 1.0 table valueWeights sweep.Values
        | ChunkValues.Exact _ -> ()

        addRanges -1.0 chunk.Windows windowWeights sweep.Windows
        totals

    let pass (execution: Execution) (problem: Problem) (point: float[]) : Pass =
        let chunks = problem.Layout.Chunks

        let totals =
            OrderedParallel.sum execution chunks.Length (fun k -> ofChunk problem point chunks[k])

        let logLikelihood = Array.last totals

        { LogLikelihood =
            if logLikelihood > 1e-50 * Kernels.LogZero then
                logLikelihood + problem.Layout.LogJacobian
            else
                -infinity
          Gradient = totals[.. point.Length - 1]
          Seen = totals[point.Length .. totals.Length - 2] }

    /// The log prior without its constants, and its gradient.
    let logPrior (problem: Problem) (point: float[]) : float * float[] =
        let ofExpert (family: IFamily) (free: float[]) =
            Prior.ofExpert problem.Prior family (Family.ofFree family free)

        let parts =
            Array.append
                [| Coordinates.gatePrior problem point |]
                (Array.map2 ofExpert problem.Families (Coordinates.expertParts problem point))

        Array.sumBy fst parts, Array.collect snd parts

    let penalised (execution: Execution) (problem: Problem) (point: float[]) : Probe =
        let data = pass execution problem point
        let prior, pull = logPrior problem point

        { Point = point
          Value = data.LogLikelihood + prior
          Gradient = Array.map2 (+) data.Gradient pull }

    /// The lower triangle, row by row, of the weighted outer products of the rows' gradients.
    let private scoreProducts (problem: Problem) (point: float[]) (chunk: Chunk) : float[] =
        use scratch = new Scratch()
        let sweep = Sweep(scratch, problem, point, chunk)
        let offsets = Coordinates.offsets problem
        let scores, spare = Block.buffers scratch point.Length, scratch.Take Block.Size
        let totals = Array.zeroCreate<float>(point.Length * (point.Length + 1) / 2)

        Block.iterate chunk.Weights.Length (fun first count ->
            sweep.Load(first, count)

            for j in 0 .. problem.Families.Length - 1 do
                if j < problem.Families.Length - 1 then
                    let residuals = scores[j * problem.Width]
                    Array.Copy(sweep.Posterior[j], residuals, count)
                    Simd.addScaled residuals -1.0 sweep.Visible[j] 0 count

                    for p in 1 .. problem.Width - 1 do
                        Simd.multiply scores[j * problem.Width + p] residuals chunk.Columns[p - 1] first count

                for run in 1 .. sweep.Kernels[j].Runs - 1 do
                    let score = scores[offsets[j] + run - 1]
                    sweep.ValueSlopes(j, run, first, count, score)
                    Simd.multiply score score sweep.Posterior[j] 0 count
                    sweep.WindowSlopes(j, run, first, count, spare)
                    Simd.multiply spare spare sweep.Visible[j] 0 count
                    Simd.addScaled score -1.0 spare 0 count

            for a in 0 .. point.Length - 1 do
                Simd.multiply spare scores[a] chunk.Weights first count

                for b in 0..a do
                    totals[a * (a + 1) / 2 + b] <- totals[a * (a + 1) / 2 + b] + Simd.dot spare 0 scores[b] 0 count)

        totals

    /// The outer-product estimate of the information (Berndt, Hall, Hall and Hausman 1974), with the gate prior's.
    /// It takes one pass, and is never indefinite.
    let information (execution: Execution) (problem: Problem) (point: float[]) : float[][] =
        let chunks = problem.Layout.Chunks

        let triangle =
            OrderedParallel.sum execution chunks.Length (fun k -> scoreProducts problem point chunks[k])

        let matrix = Curvature.ofTriangle point.Length triangle
        Coordinates.addGatePrecision problem matrix
        matrix
