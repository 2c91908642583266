namespace NonLife.Statistics

open System
open NonLife.Numerics

/// Some neighbouring rows, with their centred numeric columns and room for two products.
[<NoComparison; NoEquality>]
type internal CodedBlock = { First: int; Count: int; Centred: float[][]; Spare: float[][] }

/// A design matrix as joined codes and centred columns. No dummy is ever built: a gradient is a sum for each cell, and the
/// information a two-way table for each pair of codes. These totals are unfolded into coefficients once in a pass.
[<Sealed>]
type internal CodedRows(execution: Execution, rows: int, terms: DesignTerm[]) =
    let codes, columns = JoinedCodes.ofTerms execution rows terms
    let width = 1 + Array.sumBy (fun (term: DesignTerm) -> term.Columns) terms

    /// The totals of a projection hold each code's cells, and then the numeric columns.
    let cellOffsets = codes |> Array.scan (fun offset code -> offset + code.Size) 0

    let projectionLength = Array.last cellOffsets + columns.Length

    /// Cross totals hold the diagonals as one projection, a projection for each numeric column, and then the tables.
    let tableOffsets, crossLength =
        ((1 + columns.Length) * projectionLength, Array.indexed codes)
        ||> Array.mapFold (fun offset (f, code) ->
            codes[.. f - 1] |> Array.mapFold (fun place other -> place, place + code.Size * other.Size) offset)

    /// The second code, if neither it nor the first has multipliers. A plain code's diagonal is then a margin of a table.
    let hasPlainPair = codes.Length > 1 && codes[1].Multipliers.IsNone

    static let times (code: JoinedCode) (block: CodedBlock) (amounts: float[]) (target: float[]) : float[] =
        match code.Multipliers with
        | None -> amounts
        | Some multipliers ->
            for i in 0 .. block.Count - 1 do
                target[i] <- amounts[i] * multipliers[block.First + i]

            target

    static let addByCell (code: JoinedCode) (block: CodedBlock) (amounts: float[]) (totals: float[]) (offset: int) : unit =
        if code.Size = 1 then
            totals[offset] <- totals[offset] + Simd.sum amounts block.Count
        else
            let cells = ReadOnlySpan(code.Cells, block.First, block.Count)
            let terms = ReadOnlySpan(amounts, 0, cells.Length)
            let sums = Span(totals, offset, code.Size)

            for i in 0 .. cells.Length - 1 do
                let sum = &sums[int cells[i]]
                sum <- sum + terms[i]

    static let addByPair
        (down: JoinedCode, across: JoinedCode)
        (block: CodedBlock)
        (amounts: float[])
        (totals: float[])
        (offset: int)
        =
        let lines = ReadOnlySpan(down.Cells, block.First, block.Count)
        let places = ReadOnlySpan(across.Cells, block.First, lines.Length)
        let terms = ReadOnlySpan(amounts, 0, lines.Length)
        let stride = across.Size
        let sums = Span(totals, offset, down.Size * stride)

        for i in 0 .. lines.Length - 1 do
            let sum = &sums[int lines[i] * stride + int places[i]]
            sum <- sum + terms[i]

    let project (block: CodedBlock) (amounts: float[]) (numeric: int) (totals: float[]) (offset: int) : unit =
        codes
        |> Array.iteri (fun f code ->
            addByCell code block (times code block amounts block.Spare[1]) totals (offset + cellOffsets[f]))

        for p in 0 .. numeric - 1 do
            let place = offset + Array.last cellOffsets + p
            totals[place] <- totals[place] + Simd.dot amounts 0 block.Centred[p] 0 block.Count

    /// The most rows of a block.
    static member BlockRows: int = 2048

    member _.Rows: int = rows

    /// The number of coefficients, with the intercept.
    member _.Width: int = width

    member _.ProjectionLength: int = projectionLength
    member _.CrossLength: int = crossLength

    /// The linear map from the coefficients of centred columns to those of the columns as they were given.
    member _.Uncentre(coefficients: float[]) : float[] =
        coefficients
        |> Array.updateAt
            0
            (coefficients[0] - Array.sumBy (fun column -> column.Centre * coefficients[column.Coefficient]) columns)

    /// Works on each block from one row up to another.
    member _.EachBlock(first: int, next: int, work: CodedBlock -> unit) : unit =
        use scratch = new Scratch()

        let centred, spare =
            scratch.Buffers(columns.Length, CodedRows.BlockRows), scratch.Buffers(2, CodedRows.BlockRows)

        for start in first .. CodedRows.BlockRows .. next - 1 do
            execution.Cancellation.ThrowIfCancellationRequested()
            let count = min CodedRows.BlockRows (next - start)

            columns
            |> Array.iteri (fun p column -> Simd.writeLine centred[p] -column.Centre 1.0 column.Values start count)

            work { First = start; Count = count; Centred = centred; Spare = spare }

    /// The function that writes a block's linear predictor at these coefficients.
    member _.Predictor(coefficients: float[]) : CodedBlock -> float[] -> unit =
        let lookups =
            codes |> Array.map (fun code -> code.Coefficients |> Array.map (Array.sumBy (Array.get coefficients)))

        fun block target ->
            Array.Clear(target, 0, Simd.padded block.Count)

            for f in 0 .. codes.Length - 1 do
                let lookup = lookups[f]
                let cells = ReadOnlySpan(codes[f].Cells, block.First, block.Count)
                let sums = Span(target, 0, cells.Length)

                match codes[f].Multipliers with
                | None ->
                    for i in 0 .. cells.Length - 1 do
                        sums[i] <- sums[i] + lookup[int cells[i]]
                | Some multipliers ->
                    for i in 0 .. cells.Length - 1 do
                        sums[i] <- sums[i] + lookup[int cells[i]] * multipliers[block.First + i]

            for p in 0 .. columns.Length - 1 do
                Simd.addScaled target coefficients[columns[p].Coefficient] block.Centred[p] 0 block.Count

    /// Adds a block's Xᵀ amounts to the totals of a projection, which lie from the offset.
    member _.Project(block: CodedBlock, amounts: float[], totals: float[], offset: int) : unit =
        project block amounts columns.Length totals offset

    /// A projection's totals by coefficient.
    member _.Unfold(totals: float[], offset: int) : float[] =
        let result = Array.zeroCreate<float> width

        for f in 0 .. codes.Length - 1 do
            for cell in 0 .. codes[f].Size - 1 do
                for k in codes[f].Coefficients[cell] do
                    result[k] <- result[k] + totals[offset + cellOffsets[f] + cell]

        columns
        |> Array.iteri (fun p column -> result[column.Coefficient] <- totals[offset + Array.last cellOffsets + p])

        result

    /// Adds a block's Xᵀ diag(weights) X to the cross totals, which lie from the offset.
    member _.Cross(block: CodedBlock, weights: float[], totals: float[], offset: int) : unit =
        for f in 0 .. codes.Length - 1 do
            let amounts = times codes[f] block weights block.Spare[0]

            for g in 0 .. f - 1 do
                addByPair
                    (codes[f], codes[g])
                    block
                    (times codes[g] block amounts block.Spare[1])
                    totals
                    (offset + tableOffsets[f][g])

            if codes[f].Multipliers.IsSome || not hasPlainPair then
                addByCell codes[f] block (times codes[f] block amounts block.Spare[1]) totals (offset + cellOffsets[f])

        for p in 0 .. columns.Length - 1 do
            Simd.multiply block.Spare[0] weights block.Centred[p] 0 (Simd.padded block.Count)
            project block block.Spare[0] (p + 1) totals (offset + (p + 1) * projectionLength)

    /// The symmetric matrix of the coefficients, from cross totals.
    member this.UnfoldCross(totals: float[], offset: int) : float[][] =
        // Each pair of coefficients is added on one side of the diagonal, and a diagonal's entries at half.
        let halves = Array.init width (fun _ -> Array.zeroCreate<float> width)

        let add (down: int[]) (across: int[]) (sum: float) =
            for j in down do
                let line = halves[j]

                for k in across do
                    line[k] <- line[k] + sum

        let diagonals = Array.sub totals offset projectionLength

        for f in 0 .. codes.Length - 1 do
            for g in 0 .. f - 1 do
                let givesDiagonal = g = 0 && codes[f].Multipliers.IsNone

                for a in 0 .. codes[f].Size - 1 do
                    let line = offset + tableOffsets[f][g] + a * codes[g].Size

                    for b in 0 .. codes[g].Size - 1 do
                        add (codes[f].Coefficients[a]) (codes[g].Coefficients[b]) totals[line + b]

                        if givesDiagonal then
                            diagonals[cellOffsets[f] + a] <- diagonals[cellOffsets[f] + a] + totals[line + b]

                    if givesDiagonal && f = 1 then
                        Simd.addScaled diagonals 1.0 totals line codes[0].Size

        for f in 0 .. codes.Length - 1 do
            codes[f].Coefficients |> Array.iteri (fun cell own -> add own own (0.5 * diagonals[cellOffsets[f] + cell]))

        for p in 0 .. columns.Length - 1 do
            let k, products =
                columns[p].Coefficient, this.Unfold(totals, offset + (p + 1) * projectionLength)

            products[k] <- 0.5 * products[k]
            Simd.addScaled halves[k] 1.0 products 0 width

        Array.init width (fun j -> Array.init width (fun k -> halves[j][k] + halves[k][j]))

    /// Adds one row of X, times an amount, to a vector of coefficients.
    member _.AddRow(row: int, amount: float, target: float[]) : unit =
        for code in codes do
            let term =
                match code.Multipliers with
                | Some multipliers -> amount * multipliers[row]
                | None -> amount

            for k in code.Coefficients[int code.Cells[row]] do
                target[k] <- target[k] + term

        for column in columns do
            target[column.Coefficient] <- target[column.Coefficient] + amount * (column.Values[row] - column.Centre)
