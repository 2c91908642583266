namespace NonLife.Statistics

open System
open System.Collections.Generic
open NonLife.Numerics

/// Positive, finite points with their logs, padded to whole vectors.
[<NoComparison; NoEquality>]
type internal Points =
    { Y: float[]
      LogY: float[] }

    /// Repeating the last point keeps the padding as cheap, and as finite, as the rest.
    static member Of(values: float[]) : Points =
        let y = Simd.pad values
        { Y = y; LogY = Array.map log y }

/// Where the tails and densities of a continuous family are needed, to give the probability of each of some ranges.
[<NoComparison; NoEquality>]
type internal RangeEnds =
    {
        /// The finite, positive ends.
        Ends: Points
        /// Each range's lower end in Ends, or -1 for zero.
        Lower: int[]
        /// Each range's upper end in Ends, or -1 for infinity.
        Upper: int[]
        /// The ranges too narrow for a difference of tails, with their midpoints and the logs of their widths.
        /// An exact value is one of width 1.
        Narrow: int[]
        Midpoints: Points
        LogWidths: float[]
        /// The ranges that hold no positive value.
        Empty: int[]
    }

/// Ranges whose probabilities a family is asked for, written as for Distribution.logLikelihood. Their count is a multiple of 8.
/// Where all ranges have the same parameters they can share their ends, so that each special function is called once.
[<Sealed>]
type internal RangeTable(lower: float[], upper: float[], exposures: float[] option, sharesEnds: bool) =
    /// Under this relative width a difference of tails loses more digits than the midpoint rule.
    [<Literal>]
    let NarrowWidth = 1e-7

    let ends () : RangeEnds =
        let ranges = Array.init lower.Length id
        let isEmpty (r: int) = upper[r] = 0.0 || upper[r] < lower[r]

        let isNarrow (r: int) =
            not (isEmpty r) && upper[r] - lower[r] <= NarrowWidth * lower[r]

        let points, places = ResizeArray<float>(), Dictionary<float, int>()

        let place (bounds: float[]) (r: int) =
            if bounds[r] = 0.0 || bounds[r] = infinity || isEmpty r || isNarrow r then
                -1
            elif sharesEnds && not (places.TryAdd(bounds[r], points.Count)) then
                places[bounds[r]]
            else
                points.Add bounds[r]
                points.Count - 1

        let lowers, uppers, narrow =
            Array.map (place lower) ranges, Array.map (place upper) ranges, Array.filter isNarrow ranges
        // Neighbours in a vector then need about as many terms of a series.
        let sorted, order, ranks =
            points.ToArray(), Array.init points.Count id, Array.zeroCreate<int> points.Count

        Array.Sort(sorted, order)
        order |> Array.iteri (fun rank point -> ranks[point] <- rank)
        let ranked = Array.map (fun point -> if point < 0 then -1 else ranks[point])

        { Ends = Points.Of sorted
          Lower = ranked lowers
          Upper = ranked uppers
          Narrow = narrow
          Midpoints = Points.Of(narrow |> Array.map (fun r -> lower[r] + 0.5 * (upper[r] - lower[r])))
          LogWidths = narrow |> Array.map (fun r -> if lower[r] = upper[r] then 0.0 else log (upper[r] - lower[r]))
          Empty = Array.filter isEmpty ranges }

    let isExact =
        obj.ReferenceEquals(lower, upper) || MemoryExtensions.SequenceEqual(ReadOnlySpan lower, ReadOnlySpan upper)

    let amounts =
        lazy (if isExact && Simd.allAbove 0.0 lower lower.Length then Some(Points.Of lower) else None)

    let layout = lazy ends ()

    let positiveExposures =
        exposures |> Option.map (Array.map (fun exposure -> if exposure = 0.0 then 1.0 else exposure))

    let logExposures = lazy (positiveExposures |> Option.map (Array.map log))
    let mutable transformed: (float * RangeTable * float[]) option = None
    let mutable complement: (RangeTable * RangeTable) option = None

    member _.Count: int = lower.Length
    member _.Lower: float[] = lower
    member _.Upper: float[] = upper
    member _.IsExact: bool = isExact

    /// The values, if all are exact and positive.
    member _.Amounts: Points option = amounts.Value

    member _.Ends: RangeEnds = layout.Value

    /// The exposures of counts. No family takes one of 0, so 1 stands in for it.
    member _.Exposures: float[] option = positiveExposures

    member _.LogExposures: float[] option = logExposures.Value

    /// The ranges whose exposure is 0.
    member val Unexposed: int[] =
        exposures |> Option.fold (fun _ all -> Array.init all.Length id |> Array.filter (fun r -> all[r] = 0.0)) [||]

    /// The ranges after the Box-Cox transformation, and the log Jacobian of each exact one. The last power's are kept.
    member _.Transformed(power: float) : RangeTable * float[] =
        match transformed with
        | Some(known, table, logJacobians) when known = power -> table, logJacobians
        | _ ->
            let transform (y: float) =
                if y = infinity then y else min Double.MaxValue (BoxCox.transform power y)

            let lows = Array.map transform lower
            // Rounding must not make an interval exact.
            let high (r: int) (y: float) =
                if y > lower[r] then max (transform y) (Math.BitIncrement lows[r]) else transform y

            let table =
                RangeTable(lows, (if isExact then lows else Array.mapi high upper), None, sharesEnds)

            let logJacobians =
                lower |> Array.mapi (fun r y -> if y = upper[r] then BoxCox.logJacobian power y else 0.0)

            transformed <- Some(power, table, logJacobians)
            table, logJacobians

    /// What lies below each range of amounts, and what lies above it. Their sum does not cancel as 1 - P(range) does.
    member _.Complement: RangeTable * RangeTable =
        if complement.IsNone then
            let table (from: float[]) (upTo: float[]) =
                RangeTable(from, upTo, None, sharesEnds)

            let zeros, above =
                Array.zeroCreate<float> lower.Length, upper |> Array.map (fun y -> if y = infinity then 0.0 else y)

            complement <-
                Some(table zeros lower, table above (upper |> Array.map (fun y -> if y = infinity then 0.0 else infinity)))

        complement.Value
