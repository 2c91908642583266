namespace NonLife.Statistics

open System.Collections.Immutable
open System.Text.Json.Serialization
open NonLife.Numerics

/// How many rows have a count in a range, and how many a margin expects.
[<Struct; JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)>]
type Frequency =
    {
        /// The least count of the range.
        From: float
        /// The greatest, or infinity.
        To: float
        /// The rows that have such a count.
        Observed: float
        /// The number of such rows that the model expects: the sum of the rows' probabilities of such a count.
        Fitted: float
    }

/// Observed against fitted counts.
[<RequireQualifiedAccess>]
module internal Frequencies =
    /// The ends of the ranges: each count up to 5 and each decile, as far as 5 rows lie beyond.
    let ends (values: float[]) : float[] =
        let tally = Array.zeroCreate<int>(int (Array.max values) + 1)

        for y in values do
            tally[int y] <- tally[int y] + 1

        let atMost = Array.tail (Array.scan (+) 0 tally)

        let deciles =
            [ for k in 1L .. 9L -> atMost |> Array.findIndex (fun rows -> 10L * int64 rows >= k * int64 values.Length) ]

        [ 0..5 ] @ deciles
        |> List.filter (fun y -> y = 0 || (y < atMost.Length && atMost[y] > 0 && values.Length - atMost[y] >= 5))
        |> List.distinct
        |> List.sort
        |> List.map float
        |> Array.ofList

    let table
        (execution: Execution)
        (ends: float[])
        (values: float[])
        (distribution: int -> IDistribution)
        : ImmutableArray<Frequency> =
        let blockSize = 4096

        let sums =
            OrderedParallel.sum execution ((values.Length - 1) / blockSize + 1) (fun block ->
                let sums = Array.zeroCreate<float>(2 * ends.Length)

                for row in block * blockSize .. min values.Length ((block + 1) * blockSize) - 1 do
                    let ofRow = distribution row
                    let mutable atMost = 0.0

                    for k in 0 .. ends.Length - 1 do
                        atMost <-
                            if ends[k] = float k then
                                atMost + exp (ofRow.LogDensity ends[k])
                            else
                                1.0 - (Distribution.cell ofRow ends[k]).Above

                        sums[2 * k] <- sums[2 * k] + (if values[row] <= ends[k] then 1.0 else 0.0)
                        sums[2 * k + 1] <- sums[2 * k + 1] + atMost

                sums)

        let upTo (k: int) (which: int) =
            if k < 0 then 0.0
            elif k = ends.Length then float values.Length
            else sums[2 * k + which]

        Array.init (ends.Length + 1) (fun k ->
            { From = if k = 0 then 0.0 else ends[k - 1] + 1.0
              To = if k = ends.Length then infinity else ends[k]
              Observed = upTo k 0 - upTo (k - 1) 0
              Fitted = max 0.0 (upTo k 1 - upTo (k - 1) 1) })
        |> Immutable.freeze

    let chiSquare (table: ImmutableArray<Frequency>) : float =
        table |> Seq.sumBy (fun range -> pown (range.Observed - range.Fitted) 2 / max 1e-9 range.Fitted)
