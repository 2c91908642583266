namespace NonLife.Statistics

open System
open NonLife
open NonLife.Numerics

/// Where the search stands: the coefficients of the coded rows, and the effects of the eliminated factor's levels.
[<NoComparison; NoEquality>]
type internal GlmPoint = { Dense: float[]; Eliminated: float[] }

/// What weighs each row in a matrix Xᵀ W X.
[<RequireQualifiedAccess>]
type internal RowWeight =
    /// Newton's: w μ^(1-p) ((2-p) μ + (p-1) y).
    | Curvature
    /// Fisher's: w μ^(2-p).
    | Information
    /// The middle of the sandwich.
    | SquaredScore

/// What one pass over the rows gives.
[<NoComparison; NoEquality>]
type internal GlmPass =
    {
        LogLikelihood: float
        Gradient: float[]
        /// One for each weight that was asked for.
        Matrices: float[][][]
        /// With an eliminated factor, each row's score, and then its weight in each matrix.
        ByRow: float[][]
        /// Only a pass that is asked to measure has these two.
        Deviance: float
        Pearson: float
    }

/// A sample laid out for passes. The random factor with the most levels is eliminated: it has no columns, and the rows are sorted
/// by it. Any other is among the coded rows, with a column for each level.
[<Sealed>]
type internal GlmRows(execution: Execution, sample: GlmSample) =
    /// The dense block is factorised in every step, at a cost of the cube of its size.
    [<Literal>]
    let MostDenseLevels = 1000

    let power, rows, random = sample.Power, sample.Totals.Length, sample.Factors.Random

    let eliminated =
        random |> Array.tryFindIndex (fun factor -> factor.Levels = Array.max (Array.map _.Levels random))

    let denseFactors =
        random |> Array.indexed |> Array.filter (fun (k, _) -> Some k <> eliminated)

    do
        if Array.sumBy (fun (_, factor) -> factor.Levels) denseFactors > MostDenseLevels then
            Input.failSetting
                "Formula"
                $"Only one random factor may be large. The others, such as '{(snd denseFactors[0]).Name}', may have {Input.rough MostDenseLevels} levels together. Group their levels."

    /// Where each level's rows begin, and the rows in that order.
    let levelStarts, order =
        match eliminated with
        | None -> [| 0 |], None
        | Some k ->
            let counts, order =
                Array.zeroCreate<int> random[k].Levels, Array.zeroCreate<int> rows

            random[k].Codes |> Array.iter (fun code -> counts[code] <- counts[code] + 1)
            let next = Array.scan (+) 0 counts

            random[k].Codes
            |> Array.iteri (fun row code ->
                order[next[code]] <- row
                next[code] <- next[code] + 1)

            Array.scan (+) 0 counts, Some order

    let inOrder (values: 'T[]) : 'T[] =
        order |> Option.fold (fun all order -> Array.map (Array.get all) order) values

    let totals, weights =
        inOrder (Immutable.view sample.Totals), inOrder (Immutable.view sample.Weights)

    let levels = eliminated |> Option.fold (fun _ k -> inOrder random[k].Codes) [||]

    let coded =
        let terms =
            [| yield! sample.Factors.Covariates.Terms
               for _, factor in denseFactors -> DesignTerm.Coded(factor.Levels, Array.map ((+) 1) factor.Codes, None) |]

        CodedRows(execution, rows, order |> Option.fold (fun all order -> all |> Array.map _.Select(order)) terms)

    /// Fixed by the rows alone, so that the sums are the same on any number of threads.
    let runRows = max 131072 (Simd.padded (rows / 16 + 1))

    let predictor (point: GlmPoint) : CodedBlock -> float[] -> unit =
        let predict = coded.Predictor point.Dense

        fun block target ->
            predict block target

            if eliminated.IsSome then
                for i in 0 .. block.Count - 1 do
                    target[i] <- target[i] + point.Eliminated[levels[block.First + i]]

    /// Turns a block's totals into w y μ^(1-p), its weights into w μ^(2-p), and its log μ into terms of the log-likelihood.
    let transform (count: int) (logMeans: float[]) (observed: float[]) (fitted: float[]) : unit =
        let etas = Simd.vectors logMeans 0 count
        let ys = Simd.vectors observed 0 count
        let ms = Simd.vectors fitted 0 count

        if power = 1.0 then
            for k in 0 .. etas.Length - 1 do
                ms[k] <- ms[k] * Simd.exp etas[k]
                etas[k] <- ys[k] * etas[k] - ms[k]
        elif power = 2.0 then
            for k in 0 .. etas.Length - 1 do
                ys[k] <- ys[k] * Simd.exp -etas[k]
                etas[k] <- -ys[k] - ms[k] * etas[k]
        else
            for k in 0 .. etas.Length - 1 do
                ys[k] <- ys[k] * Simd.exp (etas[k] * (1.0 - power))
                ms[k] <- ms[k] * Simd.exp (etas[k] * (2.0 - power))
                etas[k] <- ys[k] / (1.0 - power) - ms[k] / (2.0 - power)

    /// A block's deviance and Pearson's statistic. Most rows have no claim, and their terms need no logarithm.
    let measure (count: int) (observed: float[]) (fitted: float[]) : float * float =
        let ofZero = GlmLikelihood.unitDeviance power 0.0 1.0
        let mutable deviance = 0.0
        let mutable pearson = 0.0

        for i in 0 .. count - 1 do
            if observed[i] = 0.0 then
                deviance <- deviance + fitted[i] * ofZero
                pearson <- pearson + fitted[i]
            else
                let ratio = observed[i] / fitted[i]
                deviance <- deviance + fitted[i] * GlmLikelihood.unitDeviance power ratio 1.0
                pearson <- pearson + fitted[i] * (ratio - 1.0) * (ratio - 1.0)

        deviance, pearson

    /// Kept between passes, which never overlap.
    let byRow =
        Array.init (if eliminated.IsSome then 3 else 0) (fun _ -> Array.zeroCreate<float> rows)

    member _.Sample: GlmSample = sample
    member _.Coded: CodedRows = coded

    /// The place of the eliminated factor among the random ones.
    member _.Eliminated: int option = eliminated

    /// Where the rows of each of its levels begin, and then the number of rows.
    member _.LevelStarts: int[] = levelStarts

    /// Where a random factor that is not eliminated has its first coefficient.
    member _.FirstOf(factor: int) : int =
        1
        + sample.Factors.Covariates.Columns
        + (denseFactors |> Array.sumBy (fun (k, own) -> if k < factor then own.Levels else 0))

    /// The most that a step moves any row's log μ.
    member _.LargestMove(step: GlmPoint) : float =
        let predict = predictor step

        OrderedParallel.mapRuns execution runRows rows (fun first next ->
            let moves, largest = Array.zeroCreate<float> CodedRows.BlockRows, ref Lanes.Zero

            coded.EachBlock(
                first,
                next,
                fun block ->
                    predict block moves
                    let lanes = Simd.vectors moves 0 (Simd.padded block.Count)

                    for k in 0 .. lanes.Length - 1 do
                        largest.Value <- Numerics.Vector.Max(largest.Value, Numerics.Vector.Abs lanes[k])
            )

            Array.max (Array.init Lanes.Count (fun lane -> largest.Value[lane])))
        |> Array.max

    /// The log-likelihood and its gradient, with up to two matrices.
    member _.Pass(point: GlmPoint, matrices: RowWeight list, measures: bool) : GlmPass =
        let predict, kinds, firstCross =
            predictor point, Array.ofList matrices, 3 + coded.ProjectionLength

        let addBlock (sums: float[]) (buffers: float[][]) (block: CodedBlock) =
            let terms, observed, fitted, scores = buffers[0], buffers[1], buffers[2], buffers[3]
            let count = Simd.padded block.Count

            for source, target in [| totals, observed; weights, fitted |] do
                Array.Copy(source, block.First, target, 0, block.Count)
                Array.Clear(target, block.Count, count - block.Count)

            let keep (place: int) (values: float[]) =
                if eliminated.IsSome then
                    Array.Copy(values, 0, byRow[place], block.First, block.Count)

            predict block terms
            transform count terms observed fitted
            sums[0] <- sums[0] + Simd.sum terms count
            Simd.writeLine scores 0.0 -1.0 fitted 0 count
            Simd.addScaled scores 1.0 observed 0 count
            coded.Project(block, scores, sums, 3)
            keep 0 scores

            if measures then
                let deviance, pearson = measure block.Count observed fitted
                sums[1] <- sums[1] + deviance
                sums[2] <- sums[2] + pearson

            for m in 0 .. kinds.Length - 1 do
                match kinds[m] with
                | RowWeight.SquaredScore -> Simd.multiply terms scores scores 0 count
                | RowWeight.Information -> Array.Copy(fitted, terms, count)
                | RowWeight.Curvature ->
                    Simd.writeLine terms 0.0 (2.0 - power) fitted 0 count
                    Simd.addScaled terms (power - 1.0) observed 0 count

                coded.Cross(block, terms, sums, firstCross + m * coded.CrossLength)
                keep (m + 1) terms

        let sums =
            OrderedParallel.sum execution ((rows - 1) / runRows + 1) (fun run ->
                use scratch = new Scratch()
                let sums = Array.zeroCreate<float>(firstCross + kinds.Length * coded.CrossLength)

                coded.EachBlock(
                    run * runRows,
                    min rows ((run + 1) * runRows),
                    addBlock sums (scratch.Buffers(4, CodedRows.BlockRows))
                )

                sums)

        { LogLikelihood = sums[0]
          Gradient = coded.Unfold(sums, 3)
          Matrices =
            OrderedParallel.map execution kinds.Length (fun m -> coded.UnfoldCross(sums, firstCross + m * coded.CrossLength))
          ByRow = byRow
          Deviance = sums[1]
          Pearson = sums[2] }
