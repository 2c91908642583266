namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// For one range of each row in a block, the sum over the experts and the masses of exp(gate) × P(range).
/// The masses' log odds are the first one's linear predictor, plus an offset for each. Where they have slopes of their own,
/// the offsets vary by row, and rowOffsets holds the block's. Otherwise it is empty.
[<Sealed>]
type internal ClaimSum(scratch: Scratch, ranges: ClaimRanges, offsets: float[], rowOffsets: float[][], shape: float, scale: float)
    =
    let size = offsets.Length + 1

    /// The log of the sum of exp(offset) over each run of masses, by its first and the one after its last.
    let logTotals =
        Array.init (size * size) (fun run ->
            if run % size > run / size then
                LogSpace.sum offsets[run / size .. run % size - 1]
            else
                Kernels.LogZero)

    let logTotalAt (i: int) (firstMass: int) (nextMass: int) : float =
        if rowOffsets.Length = 0 || nextMass <= firstMass then
            logTotals[firstMass * size + nextMass]
        else
            let mutable total = rowOffsets[firstMass][i]

            for k in firstMass + 1 .. nextMass - 1 do
                total <- LogSpace.add total (rowOffsets[k][i])

            total

    let factors, shares, byTail =
        scratch.Buffers(2, Layout.BlockSize), scratch.Buffers(2, Layout.BlockSize), scratch.Buffers(2, Layout.BlockSize)

    /// The log of the sum.
    member val Log: float[] = scratch.Take Layout.BlockSize

    /// Joins the experts' sum, which holds the same block, with the tail and the masses. The experts' shares become those of the whole.
    member sum.Load(experts: MixtureSum, massGate: float[], first: int, count: int) : unit =
        let ofTail, ofMasses, byShape, byScale =
            factors[0], factors[1], byTail[0], byTail[1]

        for i in 0 .. count - 1 do
            let excess = ranges.Excesses[first + i]
            ofMasses[i] <- logTotalAt i ranges.FirstMasses[first + i] ranges.NextMasses[first + i]

            if excess > 0.0 then
                // log G is -t / shape, and log g is that less t and log scale. The derivatives are in the logs of shape and scale.
                let t, r =
                    LogSpace.log1p (shape * excess / scale), shape * excess / (scale + shape * excess)

                let density = if ranges.IsExact[first + i] then 1.0 else 0.0
                ofTail[i] <- -t / shape - density * (t + log scale)
                byShape[i] <- (t - r) / shape - density * r
                byScale[i] <- r / shape + density * (r - 1.0)
            else
                ofTail[i] <- if Double.IsNaN excess then Kernels.LogZero else 0.0
                byShape[i] <- 0.0
                byScale[i] <- 0.0

        Simd.softmax [| experts.Log; massGate |] factors count shares sum.Log

        for part in Array.append experts.Shares byTail do
            Simd.multiply part part shares[0] 0 count

    /// Adds the derivatives of the log of the sum, times the sign, in the logs of the tail's shape and scale.
    member _.AddTailScores(sign: float, count: int, scores: float[][], place: int) : unit =
        for k in 0..1 do
            Simd.addScaled scores[place + k] sign byTail[k] 0 count

    /// The same for the predictor that the masses share, and then for the offset of each but the first.
    member _.AddMassScores(sign: float, first: int, count: int, scores: float[][], place: int) : unit =
        Simd.addScaled scores[place] sign shares[1] 0 count

        for i in 0 .. count - 1 do
            for k in max 1 ranges.FirstMasses[first + i] .. ranges.NextMasses[first + i] - 1 do
                let offset = if rowOffsets.Length = 0 then offsets[k] else rowOffsets[k][i]
                scores[place + k][i] <- scores[place + k][i] + sign * shares[1][i] * exp (offset - factors[1][i])

/// Walks a chunk of claims block by block. The coefficients are the body's, then the masses', and then the tail's.
[<Sealed>]
type internal ClaimSweep
    (scratch: Scratch, problem: Problem, layout: ClaimLayout, hasOwnSlopes: bool, coefficients: float[][], chunk: int) =
    let firstMass, masses = problem.Predictors.Count, layout.Masses.Length
    let firstTail = firstMass + masses

    let offsets =
        Array.init masses (fun k -> if k = 0 then 0.0 else coefficients[firstMass + k][0])

    let rowOffsets =
        Array.init (if hasOwnSlopes then masses else 0) (fun _ -> scratch.Zeros Layout.BlockSize)

    let sumOf (ranges: ClaimRanges) =
        let ofTail (k: int) =
            if layout.HasTail then exp (coefficients[firstTail + k][0]) else 1.0

        ClaimSum(scratch, ranges, offsets, rowOffsets, ofTail 0, ofTail 1)

    let body = new Sweep(scratch, problem, coefficients, layout.Chunks[chunk], true)

    let losses, windows =
        sumOf (fst layout.Ranges[chunk]), sumOf (snd layout.Ranges[chunk])

    let massGate = scratch.Zeros Layout.BlockSize

    /// Σ π A, up to the gate's normaliser.
    member _.Losses: ClaimSum = losses

    /// Σ π W, likewise.
    member _.Windows: ClaimSum = windows

    /// Each expert's posterior probability.
    member _.Posterior: float[][] = body.Values.Shares

    interface IRowScores with
        member _.Write(first, count, scores) =
            body.Load(first, count)

            if masses > 0 then
                layout.Chunks[chunk].Gate.Predict(coefficients[firstMass], first, count, massGate)

            for k in 1 .. rowOffsets.Length - 1 do
                layout.Chunks[chunk].Gate.Predict(coefficients[firstMass + k], first, count, rowOffsets[k])

            losses.Load(body.Values, massGate, first, count)
            windows.Load(body.Windows, massGate, first, count)
            body.Scores(first, count, scores)

            for p in firstMass .. scores.Length - 1 do
                Array.Clear(scores[p], 0, count)

            for sum, sign in [| losses, 1.0; windows, -1.0 |] do
                if masses > 0 then
                    sum.AddMassScores(sign, first, count, scores, firstMass)

                if layout.HasTail then
                    sum.AddTailScores(sign, count, scores, firstTail)

        member _.Dispose() = (body :> IDisposable).Dispose()
