namespace NonLife.Statistics

open System
open NonLife.Numerics

/// Some rows of a regression, ready for any family. They are padded to whole vectors with copies of the last.
[<Sealed>]
type internal RegressionData
    private (all: float[], allWeights: float[] option, predictors: Predictors, scalings: Lazy<Scaling>[], rows: int[]) =
    let padded = Simd.pad rows

    let scaledRows =
        scalings |> Array.map (fun scaling -> lazy (scaling.Value.Rows padded))

    new(values: float[], weights: float[] option, predictors: Predictors, unit: CovariateUnit) =
        let scalings =
            predictors.Designs |> Array.map (fun design -> lazy (Scaling(design, unit)))

        RegressionData(values, weights, predictors, scalings, Array.init values.Length id)

    new(values: float[], weights: float[] option, predictors: Predictors) =
        RegressionData(values, weights, predictors, CovariateUnit.Range)

    /// The rows without the padding.
    member _.Count: int = rows.Length

    member val Values: float[] = Simd.gather padded all
    member val Weights: float[] option = Option.map (Simd.gather padded) allWeights
    member val Offsets: float[] option = Option.map (Simd.gather padded) predictors.Offsets
    member val Exposures: float[] option = Option.map (Simd.gather padded) predictors.Exposures
    member val Largest: float = Linq.Enumerable.Max all

    member _.Scaling(part: MarginPart) : Scaling = scalings[int part].Value
    member _.Rows(part: MarginPart) : ScaledRows = scaledRows[int part].Value

    /// Every so many rows, on the same scales.
    member _.Thinned(stride: int) : RegressionData =
        RegressionData(all, allWeights, predictors, scalings, Array.init (rows.Length / stride) (fun k -> rows[k * stride]))

/// One linear predictor of a problem: the part whose covariates it takes, and its factor on the log of the exposure.
[<Struct>]
type internal PredictorSource = { Covariates: MarginPart; OffsetWeight: float }

/// A log-likelihood that is a sum over rows, as a function of the coefficients of its linear predictors.
/// For the predictors' intercepts, kernelAt gives what fills a block.
[<Sealed>]
type internal RegressionProblem
    (data: RegressionData, sources: PredictorSource[], kernelAt: float[] -> Scratch -> RowBlock -> unit) =
    [<Literal>]
    let BlockSize = 1024

    let predictors =
        LinearPredictors(sources |> Array.map (fun source -> data.Scaling source.Covariates))

    let rows = sources |> Array.map (fun source -> data.Rows source.Covariates)
    let blocks = (data.Count - 1) / BlockSize + 1

    /// A function that runs the kernel on a block, and gives the work the block's first row and its weighted results.
    let blocksAt (point: float[]) (withDerivatives: bool) : int -> Action<Scratch, int, RowBlock> -> unit =
        let coefficients = predictors.ToSlots point
        let kernel = kernelAt (coefficients |> Array.map Array.head)

        fun index work ->
            use scratch = new Scratch()
            let first = index * BlockSize
            let count = min BlockSize (data.Values.Length - first)

            let buffers (number: int) =
                Array.init number (fun _ -> scratch.Take count)

            let copy (column: float[]) =
                let buffer = scratch.Take count
                Array.Copy(column, first, buffer, 0, count)
                buffer

            let block =
                { Count = count
                  Values = copy data.Values
                  Exposures = Option.map copy data.Exposures
                  Linear = buffers rows.Length
                  Logs = scratch.Take count
                  First = buffers (if withDerivatives then rows.Length else 0)
                  Second = buffers (if withDerivatives then rows.Length * (rows.Length + 1) / 2 else 0) }

            for p in 0 .. rows.Length - 1 do
                rows[p].Predict(coefficients[p], first, count, block.Linear[p])

                data.Offsets
                |> Option.iter (fun offsets -> Simd.addScaled block.Linear[p] sources[p].OffsetWeight offsets first count)

            kernel scratch block
            let real = min count (data.Count - first)

            for result in Array.concat [ [| block.Logs |]; block.First; block.Second ] do
                data.Weights |> Option.iter (fun weights -> Simd.multiply result result weights first count)
                Array.Clear(result, real, count - real)

            work.Invoke(scratch, first, block)

    member _.Predictors: LinearPredictors = predictors
    member _.Rows: ScaledRows[] = rows

    /// The coefficients of the covariates as they were given, predictor by predictor. The map is linear, so it also serves for errors.
    member _.Unscale(point: float[]) : float[][] =
        (predictors.Scalings, predictors.Split point) ||> Array.map2 (fun scaling -> scaling.Unscale)

    member _.Scale(coefficients: float[][]) : float[] =
        (predictors.Scalings, coefficients) ||> Array.map2 (fun scaling -> scaling.Scale) |> Array.concat

    member _.Value(execution: Execution, point: float[]) : float =
        let onBlock = blocksAt point false

        OrderedParallel.sum execution blocks (fun index ->
            let total = [| 0.0 |]
            onBlock index (Action<_, _, _>(fun _ _ block -> total[0] <- Simd.sum block.Logs block.Count))
            total)
        |> Array.head

    member _.Derivatives(execution: Execution, point: float[]) : Derivatives =
        let onBlock, crosses = blocksAt point true, predictors.CrossLength

        let add (index: int) (totals: float[]) =
            onBlock
                index
                (Action<_, _, _>(fun scratch first block ->
                    let spare = [| scratch.Take block.Count; scratch.Take block.Count |]

                    for i in 0 .. rows.Length - 1 do
                        rows[i].Project(block.First[i], first, block.Count, totals, crosses + predictors.FirstSlots[i])

                        for j in 0..i do
                            let curvatures = block.Second[i * (i + 1) / 2 + j]
                            Simd.writeLine curvatures 0.0 -1.0 curvatures 0 block.Count
                            predictors.AddCross(rows, i, j, curvatures, first, block.Count, totals, spare)))

        let totals =
            predictors.SumCrosses(execution, data.Count, blocks, Array.last predictors.FirstSlots, add)

        { Gradient = predictors.Gradient(totals, crosses)
          Information = predictors.Information totals }

    /// For each linear predictor, the derivative of each row's log-likelihood in it.
    member _.RowScores(execution: Execution, point: float[]) : float[][] =
        let onBlock, scores =
            blocksAt point true, rows |> Array.map (fun _ -> Array.zeroCreate<float> data.Values.Length)

        OrderedParallel.map execution blocks (fun index ->
            onBlock
                index
                (Action<_, _, _>(fun _ first block ->
                    block.First |> Array.iteri (fun p slopes -> Array.Copy(slopes, 0, scores[p], first, block.Count)))))
        |> ignore

        scores

    /// The standard errors of the coefficients, from the covariance of the scaled ones. There is none for one that is open.
    member problem.StandardErrors(isOpen: bool[], covariance: float[][]) : float option[][] =
        let errors =
            LinearPredictors.StandardErrors(problem.Unscale >> Array.concat, covariance)

        // The intercept takes a share of each slope, and so is open if any is.
        (predictors.Split errors, predictors.Split isOpen)
        ||> Array.map2 (fun ofPredictor flags ->
            ofPredictor
            |> Array.mapi (fun k error -> if flags[k] || (k = 0 && Array.contains true flags) then None else Some error))
