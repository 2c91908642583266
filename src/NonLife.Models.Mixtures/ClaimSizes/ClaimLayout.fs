namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// What the masses and the tail make of one range of each row of a chunk: its loss, or all that passes its deductible.
[<NoComparison; NoEquality>]
type internal ClaimRanges =
    {
        /// How far the range's lower end lies above the tail's threshold, or 0. It is NaN for a loss that a mass has to itself.
        Excesses: float[]
        /// The first of the masses in the range, and the one after the last.
        FirstMasses: int[]
        NextMasses: int[]
        /// Whether the ranges are exact amounts, which take the tail's density.
        IsExact: bool[]
    }

/// Claims as the kernels read them, for given masses and a given threshold. Above the threshold all experts share one factor,
/// so they see only the claims capped there, and the mixtures' own kernels serve.
[<Sealed>]
type internal ClaimLayout(execution: Execution, claims: Sample, masses: float[], threshold: float) =
    let isAtMass (row: Observation) : bool =
        row.Value.IsExact && Array.BinarySearch(masses, row.Value.Lower) >= 0

    let capped (row: Observation) : Observation =
        let window = Interval.above (min row.Window.Lower threshold)

        { row with
            Window = window
            Value =
                if isAtMass row then window
                elif row.Value.Lower > threshold then Interval.above threshold
                else row.Value }

    let data =
        Dataset.OfSample(
            (if masses.Length = 0 && threshold = infinity then
                 claims
             else
                 Sample(Array.map capped claims.Rows, claims.Design, claims.RowNumbers)),
            Support.Positive
        )

    /// The place of the first mass above an amount.
    let firstAbove (amount: float) : int =
        let place = Array.BinarySearch(masses, amount)
        if place >= 0 then place + 1 else ~~~place

    let rangesOf (chunk: Chunk) : ClaimRanges * ClaimRanges =
        let rows = Simd.pad chunk.Rows |> Array.map (Array.get claims.Rows)

        let each (field: Observation -> 'T) = Array.map field rows

        { Excesses = each (fun row -> if isAtMass row then nan else max 0.0 (row.Value.Lower - threshold))
          FirstMasses =
            each (fun row ->
                firstAbove (if row.Value.IsExact then Math.BitDecrement row.Value.Lower else (ClaimSize.cappedRange row).Lower))
          NextMasses = each (fun row -> firstAbove row.Value.Upper)
          IsExact = each _.Value.IsExact },
        { Excesses = each (fun row -> max 0.0 (row.Window.Lower - threshold))
          FirstMasses = each (fun row -> firstAbove row.Window.Lower)
          NextMasses = Array.create rows.Length masses.Length
          IsExact = Array.zeroCreate rows.Length }

    let chunks = lazy (Layout.chunks execution data)
    let ranges = lazy (Array.map rangesOf chunks.Value)

    member _.Claims: Sample = claims

    /// The masses' amounts, in increasing order.
    member _.Masses: float[] = masses

    /// Infinite if there is no tail.
    member _.Threshold: float = threshold

    member _.HasTail: bool = threshold < infinity

    /// The claims as the experts see them.
    member _.Data: Dataset = data

    member _.Chunks: Chunk[] = chunks.Value

    /// For each chunk, its losses and what passes its deductibles.
    member _.Ranges: (ClaimRanges * ClaimRanges)[] = ranges.Value

    /// The rows on which experts are searched for. Those at a mass keep their place without weight, so that a point means the same.
    member _.BodyData: Dataset =
        if masses.Length = 0 then
            data
        else
            let rows =
                (claims.Rows, data.Responses[0].Rows)
                ||> Array.map2 (fun row seen -> if isAtMass row then { seen with Weight = 0.0 } else seen)

            Dataset.OfSample(Sample(rows, claims.Design, claims.RowNumbers), Support.Positive)
