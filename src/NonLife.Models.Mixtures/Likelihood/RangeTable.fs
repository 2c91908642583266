namespace NonLife.Models.Mixtures

open System
open System.Collections.Generic
open NonLife.Numerics
open NonLife.Statistics

/// Positive, finite points on the experts' scale with their logs, padded to whole vectors.
[<NoComparison; NoEquality>]
type internal Points = { Y: float[]; LogY: float[] }

/// The distinct ranges among some rows, and the distinct ends of those, so that each special function is called once.
[<NoComparison; NoEquality>]
type internal RangeTable =
    {
        /// Each row's range.
        Index: int[]
        /// The finite, positive ends, in increasing order.
        Ends: Points
        /// Each range's lower end in Ends, or -1 for zero.
        Lower: int[]
        /// Each range's upper end in Ends, or -1 for infinity.
        Upper: int[]
        /// The ranges too narrow for a difference of tails, with their midpoints and the logs of their widths.
        Narrow: int[]
        Midpoints: Points
        LogWidths: float[]
    }

    member table.Count: int = table.Lower.Length

/// An expert as the kernels take it.
[<NoComparison; NoEquality>]
type internal Kernel =
    { Family: IScoredFamily
      Values: float[] }

    /// The runs in a result: the log, and a derivative for each parameter.
    member kernel.Runs: int = kernel.Values.Length + 1

[<RequireQualifiedAccess>]
module internal Points =
    let create (boxCox: float option) (values: float[]) : Points =
        let y = Array.create (Simd.padded values.Length) 1.0

        for i in 0 .. y.Length - 1 do
            // Repeating the last point keeps the padding as cheap, and as finite, as the rest.
            let value = values[min i (values.Length - 1)]

            y[i] <-
                match boxCox with
                | Some power -> min Double.MaxValue (BoxCox.transform power value)
                | None -> value

        { Y = y; LogY = Array.map log y }

    let logDensities (scratch: Scratch) (kernel: Kernel) (points: Points) : float[] =
        let length = kernel.Runs * points.Y.Length
        let result = scratch.Take length
        kernel.Family.LogDensities(kernel.Values, ReadOnlySpan points.Y, ReadOnlySpan points.LogY, Span(result, 0, length))
        result

[<RequireQualifiedAccess>]
module internal RangeTable =
    /// Under this relative width a difference of tails loses more digits than the midpoint rule.
    [<Literal>]
    let NarrowWidth = 1e-7

    let create (boxCox: float option) (rows: int) (rangeOf: int -> Interval) : RangeTable =
        let hash (row: int) =
            let range = rangeOf row
            Distinct.mix (Distinct.mix 0UL range.Lower) range.Upper

        let index, firsts =
            Distinct.number rows hash (fun first second -> Interval.areSame (rangeOf first) (rangeOf second))

        let ranges = Array.map rangeOf firsts

        let distinctEnds = HashSet<float>()

        for range in ranges do
            distinctEnds.Add range.Lower |> ignore
            distinctEnds.Add range.Upper |> ignore

        distinctEnds.ExceptWith [ 0.0; infinity ]
        let ends = Array.ofSeq distinctEnds
        Array.Sort ends
        let points = Points.create boxCox ends

        let place (value: float) =
            max -1 (Array.BinarySearch<float>(ends, value))

        let lower = Array.init ranges.Length (fun r -> place ranges[r].Lower)
        let upper = Array.init ranges.Length (fun r -> place ranges[r].Upper)

        let width (r: int) =
            if ranges[r].IsExact then 0.0 else points.Y[upper[r]] - points.Y[lower[r]]

        let isNarrow (r: int) =
            ranges[r].IsExact || (lower[r] >= 0 && upper[r] >= 0 && width r <= NarrowWidth * points.Y[upper[r]])

        let narrow = Array.filter isNarrow [| 0 .. ranges.Length - 1 |]

        let midpoint (r: int) =
            if ranges[r].IsExact then 1.0 else points.Y[lower[r]] + 0.5 * width r

        { Index = index
          Ends = points
          Lower = lower
          Upper = upper
          Narrow = narrow
          Midpoints = Points.create None (Array.map midpoint narrow)
          LogWidths = Array.map (width >> log) narrow }

    /// log F and log S at the ends, each with its derivatives.
    let tails (scratch: Scratch) (kernel: Kernel) (table: RangeTable) : float[] * float[] =
        let length = kernel.Runs * table.Ends.Y.Length
        let below, above = scratch.Take length, scratch.Take length
        let y = ReadOnlySpan table.Ends.Y
        let logY = ReadOnlySpan table.Ends.LogY
        kernel.Family.LogTails(kernel.Values, y, logY, Span(below, 0, length), Span(above, 0, length))
        below, above

    /// Each range's log probability, then each derivative of it, in runs of table.Count.
    let inside (scratch: Scratch) (kernel: Kernel) (table: RangeTable) (below: float[], above: float[]) : float[] =
        let count, stride, runs = table.Count, table.Ends.Y.Length, kernel.Runs
        let result = scratch.Zeros(runs * count)

        for r in 0 .. count - 1 do
            let lower, upper = table.Lower[r], table.Upper[r]

            if lower >= 0 || upper >= 0 then
                // The smaller tail has the digits.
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
                        let byCut = tail[run * stride + cut]

                        result[run * count + r] <-
                            if kept = 1.0 then
                                tail[run * stride + whole]
                            else
                                byCut + (tail[run * stride + whole] - byCut) / kept
                else
                    result[r] <- Kernels.LogZero

        let densities = Points.logDensities scratch kernel table.Midpoints

        for k in 0 .. table.Narrow.Length - 1 do
            for run in 1 .. runs - 1 do
                result[run * count + table.Narrow[k]] <- densities[run * table.Midpoints.Y.Length + k]

            result[table.Narrow[k]] <- max Kernels.LogZero (densities[k] + table.LogWidths[k])

        result

    /// Like inside, for all that lies outside each range: F(lower) + S(upper), which does not cancel as 1 - W does.
    let outside (scratch: Scratch) (kernel: Kernel) (table: RangeTable) (below: float[], above: float[]) : float[] =
        let count, stride = table.Count, table.Ends.Y.Length
        let result = scratch.Zeros(kernel.Runs * count)

        for r in 0 .. count - 1 do
            let lower, upper = table.Lower[r], table.Upper[r]
            let logBelow = if lower < 0 then -infinity else below[lower]
            let logAbove = if upper < 0 then -infinity else above[upper]
            result[r] <- max Kernels.LogZero (LogSpace.add logBelow logAbove)

            for run in 1 .. kernel.Runs - 1 do
                let byBelow =
                    if lower < 0 then 0.0 else exp (logBelow - result[r]) * below[run * stride + lower]

                let byAbove =
                    if upper < 0 then 0.0 else exp (logAbove - result[r]) * above[run * stride + upper]

                result[run * count + r] <- byBelow + byAbove

        result

    let logProbabilities (scratch: Scratch) (kernel: Kernel) (table: RangeTable) : float[] =
        inside scratch kernel table (tails scratch kernel table)

    /// Writes the table's value, from the offset of its run, for count rows from the first.
    let gather (table: RangeTable) (values: float[]) (offset: int) (first: int) (count: int) (target: float[]) : unit =
        let index = table.Index

        for i in 0 .. count - 1 do
            target[i] <- values[offset + index[first + i]]

    /// Adds each row's amount to its range's total.
    let scatter (table: RangeTable) (amounts: float[]) (first: int) (count: int) (totals: float[]) : unit =
        let index = table.Index

        for i in 0 .. count - 1 do
            let range = index[first + i]
            totals[range] <- totals[range] + amounts[i]
