/// The log probabilities of ranges under a continuous family, from its vector kernels. Each result has a run of logs,
/// and then a run of derivatives for each free coordinate.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.AmountKernel

open System
open System.Numerics
open NonLife.Numerics

let private logDensities (scratch: Scratch) (family: IScoredFamily) (values: float[]) (points: Points) (count: int) : float[] =
    let length = (values.Length + 1) * count
    let result = scratch.Take length

    if count > 0 then
        family.LogDensities(
            values,
            ReadOnlySpan(points.Y, 0, count),
            ReadOnlySpan(points.LogY, 0, count),
            Span(result, 0, length)
        )

    result

/// An amount times a factor is the plain amount at the points over that factor.
let private divided (scratch: Scratch) (points: Points) (logFactors: float[]) : Points =
    let result =
        { Y = scratch.Take points.Y.Length; LogY = scratch.Take points.Y.Length }

    for at in 0 .. Lanes.Count .. points.Y.Length - 1 do
        let logs =
            Vector.MinNative(Vector.MaxNative(Lanes(points.LogY, at) - Lanes(logFactors, at), Simd.all -600.0), Simd.all 600.0)

        logs.CopyTo(result.LogY, at)
        (Simd.exp logs).CopyTo(result.Y, at)

    result

/// Each range from the difference of its ends' tails. The smaller tail has the digits.
let private writeDifferences (runs: int) (ranges: RangeEnds) (below: float[]) (above: float[]) (result: float[]) : unit =
    let count, stride = ranges.Lower.Length, ranges.Ends.Y.Length

    for r in 0 .. count - 1 do
        let lower, upper = ranges.Lower[r], ranges.Upper[r]

        if lower >= 0 || upper >= 0 then
            let fromAbove = upper < 0 || (lower >= 0 && above[lower] < below[upper])
            let tail = if fromAbove then above else below
            let whole = if fromAbove then lower else upper
            let cut = if fromAbove then upper else lower

            if cut < 0 then
                for run in 0 .. runs - 1 do
                    result[run * count + r] <- tail[run * stride + whole]
            elif tail[cut] < tail[whole] then
                let kept = -LogSpace.expm1(tail[cut] - tail[whole])
                result[r] <- tail[whole] + log kept

                for run in 1 .. runs - 1 do
                    let byCut, byWhole = tail[run * stride + cut], tail[run * stride + whole]
                    result[run * count + r] <- if kept = 1.0 then byWhole else byCut + (byWhole - byCut) / kept
            else
                result[r] <- Kernels.LogZero

let private ofRanges
    (scratch: Scratch)
    (family: IScoredFamily)
    (values: float[])
    (logFactors: float[] option)
    (ranges: RangeEnds)
    : float[] =
    let runs, count, stride, width =
        values.Length + 1, ranges.Lower.Length, ranges.Ends.Y.Length, ranges.Midpoints.Y.Length

    let ends, midpoints =
        match logFactors with
        | None -> ranges.Ends, ranges.Midpoints
        | Some factors ->
            let ofEnds, ofMidpoints = scratch.Zeros stride, scratch.Zeros width
            ranges.Narrow |> Array.iteri (fun k r -> ofMidpoints[k] <- factors[r])

            for places in [| ranges.Lower; ranges.Upper |] do
                places
                |> Array.iteri (fun r place ->
                    if place >= 0 then
                        ofEnds[place] <- factors[r])

            divided scratch ranges.Ends ofEnds, divided scratch ranges.Midpoints ofMidpoints

    let result, below, above =
        scratch.Zeros(runs * count), scratch.Take(runs * stride), scratch.Take(runs * stride)

    if stride > 0 then
        let y = ReadOnlySpan(ends.Y, 0, stride)

        family.LogTails(
            values,
            y,
            ReadOnlySpan(ends.LogY, 0, stride),
            Span(below, 0, runs * stride),
            Span(above, 0, runs * stride)
        )

        writeDifferences runs ranges below above result

    let densities = logDensities scratch family values midpoints width

    for k in 0 .. ranges.Narrow.Length - 1 do
        let r = ranges.Narrow[k]

        let logFactor =
            match logFactors with
            | Some factors -> factors[r]
            | None -> 0.0

        result[r] <- max Kernels.LogZero (densities[k] + ranges.LogWidths[k] - logFactor)

        for run in 1 .. runs - 1 do
            result[run * count + r] <- densities[run * width + k]

    for r in ranges.Empty do
        result[r] <- Kernels.LogZero

    result

/// With factors, each range's amount is the family's member times its own factor, and the table must not share its ends.
let logs (scratch: Scratch) (family: IScoredFamily) (values: float[]) (logFactors: float[] option) (table: RangeTable) : float[] =
    match table.Amounts, logFactors with
    | Some points, None -> logDensities scratch family values points table.Count
    | Some points, Some factors ->
        let result =
            logDensities scratch family values (divided scratch points factors) table.Count

        Simd.addScaled result -1.0 factors 0 table.Count
        result
    | None, _ -> ofRanges scratch family values logFactors table.Ends
