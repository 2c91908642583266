namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// The claims as the clock's kernels read them. Rows that are equal in days and covariates are one entry. The entries are in order of
/// report, so those known at an earlier date are the leading ones.
[<NoComparison; NoEquality>]
type internal DelayBook =
    {
        Timeline: Timeline
        /// Each entry's day of occurrence on the timeline.
        Occurred: int[]
        Reported: int[]
        Weights: float[]
        /// Each row's entry.
        OfRow: int[]
        /// The entries in a chunk, which is the unit of parallel work.
        ChunkSize: int
        /// Each chunk's covariates.
        Gates: ScaledRows[]
        /// The usual delay m, in days of the timeline: the median seen, and half a day. It is at least 1.
        UsualDelay: float
    }

    /// The rows in order of cell, and where each cell's begin.
    static member private RowsByCell(cells: DelayCells) : int[] * int[] =
        let firsts = Array.zeroCreate<int>(cells.Length + 1)

        for cell in cells.OfRow do
            firsts[cell + 1] <- firsts[cell + 1] + 1

        for cell in 1 .. cells.Length do
            firsts[cell] <- firsts[cell] + firsts[cell - 1]

        let next, rows = Array.copy firsts, Array.zeroCreate<int> cells.OfRow.Length

        for row in 0 .. rows.Length - 1 do
            rows[next[cells.OfRow[row]]] <- row
            next[cells.OfRow[row]] <- next[cells.OfRow[row]] + 1

        rows, firsts

    /// Each row's entry, and each entry's first row. Only rows of one cell can be equal, so runs of cells are merged apart.
    static member private Merge(execution: Execution, cells: DelayCells, design: DesignMatrix) : int[] * int[] =
        let (rows, firsts), columns, cellOf =
            DelayBook.RowsByCell cells, design.Signature(), cells.OfRow

        let cuts =
            Array.append
                (firsts |> Array.distinctBy (fun first -> first / 16384) |> Array.filter ((>) rows.Length))
                [| rows.Length |]

        let runs =
            OrderedParallel.map execution (cuts.Length - 1) (fun run ->
                let start = cuts[run]

                let hash (k: int) =
                    let mutable sum = Distinct.mix 0UL (float cellOf[rows[start + k]])

                    for column in columns do
                        sum <- Distinct.mix sum column[rows[start + k]]

                    sum

                let areSame (a: int) (b: int) =
                    let first, second = rows[start + a], rows[start + b]
                    cellOf[first] = cellOf[second] && columns |> Array.forall (fun column -> column[first] = column[second])

                Distinct.number (cuts[run + 1] - start) hash areSame)

        let offsets, ofRow =
            runs |> Array.scan (fun offset (_, kept) -> offset + kept.Length) 0, Array.zeroCreate<int> rows.Length

        let kept =
            runs
            |> Array.mapi (fun run (codes, firstPlaces) ->
                for k in 0 .. codes.Length - 1 do
                    ofRow[rows[cuts[run] + k]] <- offsets[run] + codes[k]

                firstPlaces |> Array.map (fun k -> rows[cuts[run] + k]))

        ofRow, Array.concat kept

    /// The scaling is that of the claims' design matrix.
    static member Of
        (execution: Execution, timeline: Timeline, cells: DelayCells, claims: ReportedClaims, gate: Scaling)
        : DelayBook =
        let ofRow, kept = DelayBook.Merge(execution, cells, claims.Design)
        let weights = Array.zeroCreate<float> kept.Length

        for row in 0 .. ofRow.Length - 1 do
            weights[ofRow[row]] <- weights[ofRow[row]] + claims.Weight row

        let dayOf (periods: int[]) =
            kept |> Array.map (fun row -> periods[cells.OfRow[row]] - timeline.Origin)

        let size = max 8192 (kept.Length / 128 / Layout.BlockSize * Layout.BlockSize)

        { Timeline = timeline
          Occurred = dayOf cells.Occurred
          Reported = dayOf cells.Reported
          Weights = weights
          OfRow = ofRow
          ChunkSize = size
          Gates =
            OrderedParallel.map execution ((kept.Length - 1) / size + 1) (fun chunk ->
                gate.Rows(Simd.pad kept[chunk * size .. min kept.Length ((chunk + 1) * size) - 1]))
          UsualDelay = max 1.0 (cells.MedianDelay Int32.MinValue + 0.5) }

    /// The entries that were reported within so many days.
    member book.KnownBy(days: int) : int =
        Array.FindLastIndex(book.Reported, (fun day -> day < days)) + 1

/// A book as it stood after so many days, laid out for a clock of one shape.
[<NoComparison; NoEquality>]
type internal Close =
    {
        Book: DelayBook
        Days: int
        Shape: ClockShape
        /// The entries that were known.
        Entries: int
        /// For each chunk, the distinct spans of its reports, and each entry's place among them.
        Chunks: (Spans * int[])[]
        /// For each day, the ages at which its claims could be seen.
        Windows: DaySpans
        /// For each day, the claims known to have occurred.
        Counts: float[]
    }

    static member Of(execution: Execution, book: DelayBook, days: int, shape: ClockShape) : Close =
        let timeline, entries, blocks = book.Timeline, book.KnownBy days, shape.BlockOf days
        let stretches, counts = Array.zeroCreate<int64> days, Array.zeroCreate<float> days

        // Within a stretch the speeds repeat each week, so reports with the same delay from the same weekday have the same span.
        for day in 1 .. days - 1 do
            let isBreak =
                blocks[day] <> blocks[day - 1] || max timeline.Kinds[day] timeline.Kinds[day - 1] >= Timeline.Holiday

            stretches[day] <- stretches[day - 1] + (if isBreak then 1L else 0L)

        for entry in 0 .. entries - 1 do
            counts[book.Occurred[entry]] <- counts[book.Occurred[entry]] + book.Weights[entry]

        let layOut (chunk: int) : Spans * int[] =
            let first = chunk * book.ChunkSize
            let keys = Array.zeroCreate<int64>(min book.ChunkSize (entries - first))

            for k in 0 .. keys.Length - 1 do
                let w, r = book.Occurred[first + k], book.Reported[first + k]

                let weekday, waited =
                    (if shape.HasWeekdays then w % 7 else 0), r - max w timeline.LastOpenEnds[r]

                keys[k] <-
                    if stretches[w] = stretches[r] then
                        (((stretches[w] * 8L + int64 weekday) <<< 44) + (int64 (r - w) <<< 22)) + int64 waited
                    else
                        -1L - ((int64 w <<< 32) + int64 r)

            let places, kept =
                Distinct.number keys.Length (fun k -> uint64 keys[k] * 0x9E3779B97F4A7C15UL) (fun a b -> keys[a] = keys[b])

            let starts, lows, highs =
                ResizeArray kept.Length, ResizeArray kept.Length, ResizeArray kept.Length

            for k in kept do
                let w, r = book.Occurred[first + k], book.Reported[first + k]
                starts.Add w
                lows.Add(max w timeline.LastOpenEnds[r])
                highs.Add(r + 1)

            Spans.Of(starts, lows, highs), places

        { Book = book
          Days = days
          Shape = shape
          Entries = entries
          Chunks = OrderedParallel.map execution ((entries - 1) / book.ChunkSize + 1) layOut
          Windows = timeline.Reports(days, timeline.FirstReport, Some days)
          Counts = counts }

    /// Visits each block of a chunk's known entries with the place of its first in the chunk, their count, and each expert's
    /// probability in each. The coefficients are a problem's.
    member close.EachBlock(chunk: int, coefficients: float[][], experts: int, visit: Action<int, int, float[][]>) : unit =
        use scratch = new Scratch()
        let gate, count = close.Book.Gates[chunk], (snd close.Chunks[chunk]).Length

        let shares, totals =
            scratch.Buffers(experts, Layout.BlockSize), scratch.Take Layout.BlockSize

        for first in 0 .. Layout.BlockSize .. count - 1 do
            let length = Simd.padded (min Layout.BlockSize (count - first))
            Array.Fill(totals, 1.0, 0, length)

            // The last expert's odds are 1. Log odds past 300 are as good as certain, so no largest need be taken out.
            for j in 0 .. experts - 2 do
                gate.Predict(coefficients[j], first, length, shares[j])
                Simd.clamp -300.0 300.0 shares[j] length
                Simd.exponentiate shares[j] length
                Simd.addScaled totals 1.0 shares[j] 0 length

            for i in 0 .. Lanes.Count .. length - 1 do
                (Lanes.One / Lanes(totals, i)).CopyTo(shares[experts - 1], i)

            for j in 0 .. experts - 2 do
                Simd.multiply shares[j] shares[j] shares[experts - 1] 0 length

            visit.Invoke(first, min Layout.BlockSize (count - first), shares)
