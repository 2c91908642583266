namespace NonLife.Statistics

open NonLife.Numerics

/// The core of every regression. A model gives each row's derivatives in its linear predictors, and this turns them into the
/// gradient and the information of the coefficients. A point holds each predictor's scaled coefficients in turn.
[<Sealed>]
type internal LinearPredictors(scalings: Scaling[]) =
    let firsts = scalings |> Array.scan (fun first scaling -> first + scaling.Width) 0

    let firstSlots =
        scalings |> Array.scan (fun first scaling -> first + scaling.Slots) 0

    /// Where the products of each predictor with each earlier one, and with itself, lie among the cross totals.
    let crossOffsets, crossLength =
        (0, Array.indexed scalings)
        ||> Array.mapFold (fun offset (i, left) ->
            scalings[..i] |> Array.mapFold (fun place right -> place, place + left.Slots * right.Slots) offset)

    member _.Scalings: Scaling[] = scalings
    member _.Count: int = scalings.Length

    /// The length of a point.
    member _.Size: int = Array.last firsts

    /// Where each predictor's coefficients begin in a point.
    member _.Firsts: int[] = firsts

    /// Where each predictor's slots begin among the totals of a gradient, and then the length of those.
    member _.FirstSlots: int[] = firstSlots

    member _.Split(point: 'T[]) : 'T[][] =
        Array.init scalings.Length (fun p -> point[firsts[p] .. firsts[p + 1] - 1])

    /// Each predictor's coefficients, as ScaledRows.Predict takes them.
    member _.ToSlots(point: float[]) : float[][] =
        scalings |> Array.mapi (fun p scaling -> scaling.ToSlots(point, firsts[p]))

    /// The gradient in a point, from the totals of ScaledRows.Project that lie from the offset.
    member predictors.Gradient(totals: float[], offset: int) : float[] =
        let gradient = Array.zeroCreate<float> predictors.Size

        scalings
        |> Array.iteri (fun p scaling -> scaling.OfSlots(totals, offset + firstSlots[p], gradient, firsts[p]))

        gradient

    /// The symmetric matrix in a point's coordinates, from a function that gives each slot's row of the matrix in the slots.
    member predictors.OfSlotMatrix(rowOf: int -> int -> float[]) : float[][] =
        scalings
        |> Array.mapi (fun p scaling ->
            scaling.RowsOfSlots(Array.init scaling.Slots (fun slot -> predictors.Gradient(rowOf p slot, 0))))
        |> Array.concat

    /// Adds a block's products of predictors i and j ≤ i, under these weights, to the cross totals.
    member _.AddCross
        (rows: ScaledRows[], i: int, j: int, weights: float[], first: int, count: int, totals: float[], spare: float[][])
        : unit =
        rows[i].Cross(rows[j], weights, first, count, totals, crossOffsets[i][j], spare)

    /// The totals over some pieces of the rows: first the cross totals, and then so many others. The pieces go in fixed runs, each
    /// with totals of its own, and there are fewer runs where a factor makes the totals long beside the rows.
    member _.SumCrosses(execution: Execution, rows: int, pieces: int, others: int, add: int -> float[] -> unit) : float[] =
        let runs = max 1 (min pieces (int (min (4L * int64 rows) 4_000_000L) / crossLength))

        OrderedParallel.sum execution runs (fun run ->
            let totals = Array.zeroCreate<float>(crossLength + others)

            for piece in int (int64 run * int64 pieces / int64 runs) .. int (int64 (run + 1) * int64 pieces / int64 runs) - 1 do
                execution.Cancellation.ThrowIfCancellationRequested()
                add piece totals

            totals)

    member _.CrossLength: int = crossLength

    /// Xᵀ W X in a point's coordinates, from the cross totals. Predictors with one scaling must have had one ScaledRows.
    member predictors.Information(totals: float[]) : float[][] =
        let row = Array.zeroCreate<float>(Array.last firstSlots)

        predictors.OfSlotMatrix(fun i a ->
            for j in 0 .. scalings.Length - 1 do
                let offset, width, height =
                    crossOffsets[max i j][min i j], scalings[j].Slots, scalings[i].Slots

                if obj.ReferenceEquals(scalings[i], scalings[j]) then
                    for b in 0 .. width - 1 do
                        row[firstSlots[j] + b] <-
                            totals[offset + a * width + b] + (if a = b then 0.0 else totals[offset + b * width + a])
                elif j < i then
                    System.Array.Copy(totals, offset + a * width, row, firstSlots[j], width)
                else
                    for b in 0 .. width - 1 do
                        row[firstSlots[j] + b] <- totals[offset + b * height + a]

            row)

    /// The standard error of each of some linear functions of a point, from the point's covariance.
    static member StandardErrors(functions: float[] -> float[], covariance: float[][]) : float[] =
        Array.transpose (Array.map functions covariance)
        |> Array.mapi (fun k column -> sqrt (max 0.0 (functions column).[k]))
