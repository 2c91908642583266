namespace NonLife.Models.Credit

open System
open System.Collections.Generic
open NonLife.Numerics

/// Rows with the same random loss given default, and exposures within 1/64 of each other. Only the least and the greatest
/// exposure are put on the grid. A row between them is a mixture of the two with its own mean, which adds under 0.01% to
/// its second moment. So the work follows the number of buckets, and one or two exposures in a bucket stay exact.
[<Sealed>]
type internal LgdBucket(book: Book, rows: int[]) =
    let least =
        rows |> Array.fold (fun found row -> min found (Book.exposure book row)) infinity

    let greatest =
        rows |> Array.fold (fun found row -> max found (Book.exposure book row)) 0.0

    member _.Rows: int[] = rows

    member _.Greatest: float = greatest

    /// The losses at the ends of the bucket: one or two.
    member _.OnGrid(unit: float) : UnitProbabilities[] =
        let lgd = BetaLgd(book.LgdMeans[rows[0]], book.LgdDeviations[rows[0]])

        if greatest > least then
            [| lgd.OnGrid(least / unit); lgd.OnGrid(greatest / unit) |]
        else
            [| lgd.OnGrid(least / unit) |]

    /// The weight of one of those ends in a row's mixture.
    member _.Weight(row: int, side: int) : float =
        let upper =
            if greatest > least then (Book.exposure book row - least) / (greatest - least) else 0.0

        if side = 1 then upper else 1.0 - upper

/// Puts the rows that have a random loss given default on a grid, and takes their contributions from it.
[<RequireQualifiedAccess>]
module internal LgdBuckets =
    /// The buckets of the rows that can lose anything.
    let ofBook (book: Book) : LgdBucket[] =
        let places, members =
            Dictionary<struct (float * float * int64), int>(), ResizeArray<ResizeArray<int>>()

        for row in 0 .. book.LgdDeviations.Length - 1 do
            if Book.isRandom book row && book.Intensities[row] > 0.0 then
                // The exponent and the first six bits of the fraction.
                let key =
                    struct (book.LgdMeans[row],
                            book.LgdDeviations[row],
                            BitConverter.DoubleToInt64Bits(Book.exposure book row) >>> 46)

                if places.TryAdd(key, members.Count) then
                    members.Add(ResizeArray 1)

                members[places[key]].Add row

        Array.init members.Count (fun place -> LgdBucket(book, members[place].ToArray()))

    /// The most units that one default can lose.
    let mostUnits (unit: float) (buckets: LgdBucket[]) : float =
        buckets |> Array.fold (fun most bucket -> max most (ceil (bucket.Greatest / unit))) 0.0

    /// Runs of buckets whose probabilities take about 30 MB together.
    let private batches (unit: float) (buckets: LgdBucket[]) : seq<LgdBucket[]> =
        buckets
        |> Array.mapFold (fun before bucket -> (int (before / 2e6), bucket), before + 64.0 + bucket.Greatest / unit) 0.0
        |> fst
        |> Seq.groupBy fst
        |> Seq.map (snd >> Seq.map snd >> Array.ofSeq)

    let private forEach (execution: Execution) (buckets: LgdBucket[]) (work: LgdBucket -> 'T) : 'T[] =
        OrderedParallel.mapRuns execution (1 + buckets.Length / 256) buckets.Length (fun first next ->
            Array.init (next - first) (fun k ->
                execution.Cancellation.ThrowIfCancellationRequested()
                work buckets[first + k]))
        |> Array.concat

    /// Each number of units times its probability.
    let private weighedBySize (loss: UnitProbabilities) : float[] =
        loss.OfUnits |> Array.mapi (fun place probability -> float (loss.FirstUnit + place) * probability)

    /// Adds the rows' expected defaults to each sector's rates, which are by the number of units lost.
    /// It also writes each row's E[units²] / E[units], which for a fixed loss would be its units.
    let addRates
        (execution: Execution)
        (unit: float)
        (book: Book)
        (buckets: LgdBucket[])
        (sectorRates: float[][])
        (biasedUnits: float[])
        : unit =
        let ofBucket (bucket: LgdBucket) : (UnitProbabilities * float[])[] =
            bucket.OnGrid unit
            |> Array.mapi (fun side loss ->
                let rates = Array.zeroCreate<float> book.Shares.Length
                let mutable square = 0.0

                for place in 0 .. loss.OfUnits.Length - 1 do
                    square <- square + pown (float (loss.FirstUnit + place)) 2 * loss.OfUnits[place]

                for row in bucket.Rows do
                    let weight = bucket.Weight(row, side)
                    biasedUnits[row] <- biasedUnits[row] + weight * square * unit / book.Sizes[row]

                    for k in 0 .. rates.Length - 1 do
                        rates[k] <- rates[k] + weight * book.Intensities[row] * book.Shares[k][row]

                loss, rates)

        for batch in batches unit buckets do
            let losses = Array.concat (forEach execution batch ofBucket)

            OrderedParallel.map execution sectorRates.Length (fun k ->
                for loss, rates in losses do
                    if rates[k] > 0.0 then
                        Simd.addScaledAt sectorRates[k] loss.FirstUnit rates[k] loss.OfUnits 0 loss.OfUnits.Length)
            |> ignore

    /// Adds some sectors' parts of the rows' contributions. For each sector and result, a table has what a loss of so many
    /// units contributes for each unit of expected loss.
    let addContributions
        (execution: Execution)
        (unit: float)
        (book: Book)
        (buckets: LgdBucket[])
        (sectorTables: (int * float[][])[])
        (results: float[][])
        : unit =
        let ofBucket (bucket: LgdBucket) : unit =
            for side, loss in Array.indexed (bucket.OnGrid unit) do
                let sized = weighedBySize loss

                for k, tables in sectorTables do
                    let shares = book.Shares[k]

                    if bucket.Rows |> Array.exists (fun row -> shares[row] > 0.0) then
                        let perDefault =
                            tables |> Array.map (fun table -> unit * Simd.dot sized 0 table loss.FirstUnit sized.Length)

                        for row in bucket.Rows do
                            if shares[row] > 0.0 then
                                let defaults = bucket.Weight(row, side) * book.Intensities[row] * shares[row]

                                for r in 0 .. results.Length - 1 do
                                    results[r][row] <- results[r][row] + defaults * perDefault[r]

        forEach execution buckets ofBucket |> ignore
