namespace NonLife.Statistics

open System
open NonLife.Numerics

/// What a search takes as one unit of a covariate.
[<RequireQualifiedAccess>]
type internal CovariateUnit =
    /// A coefficient is then the most that it moves the predictor, which Newton's method limits.
    | Range
    /// Each coefficient then has about the same information, as a quasi-Newton search likes.
    | StandardDeviation

/// A design matrix's columns, each less its mean and over its unit. Searches work on the coefficients of these, the intercept first.
/// A factor's rows stay codes, so the kernels take the same linear predictor in other coefficients: those of ScaledRows' slots.
[<Sealed>]
type internal Scaling(design: DesignMatrix, unit: CovariateUnit) =
    /// Vector code runs through this many columns as fast as scalar code looks up one code.
    [<Literal>]
    let MostExpanded = 5

    let expanded (matrix: DesignMatrix) : DesignTerm[] =
        matrix.Terms
        |> Array.collect (fun term ->
            if term.Columns <= MostExpanded then
                Array.init term.Columns (term.Column >> DesignTerm.Numeric)
            else
                [| term |])

    let terms = expanded design

    let means, deviations =
        let rows = float design.Rows

        terms
        |> Array.collect (function
            | DesignTerm.Numeric values ->
                let mean = Simd.mean values
                [| mean, (if unit.IsRange then 0.0 else sqrt (Simd.squaresAbout mean values / rows)) |]
            | DesignTerm.Coded(columns, codes, multipliers) ->
                let sums, squares =
                    Array.zeroCreate<float>(columns + 1), Array.zeroCreate<float>(columns + 1)

                for row in 0 .. codes.Length - 1 do
                    let value =
                        match multipliers with
                        | Some all -> all[row]
                        | None -> 1.0

                    sums[codes[row]] <- sums[codes[row]] + value
                    squares[codes[row]] <- squares[codes[row]] + value * value

                [| for code in 1..columns -> sums[code] / rows, sqrt (max 0.0 (squares[code] / rows - pown (sums[code] / rows) 2)) |])
        |> Array.unzip

    let units =
        (if unit.IsRange then
             design.Ranges |> Array.map (fun (least, greatest) -> greatest - least)
         else
             deviations)
        |> Array.map2 (fun mean size -> if Double.IsNormal size && size > 1e-14 * abs mean then size else 1.0) means

    let dense = terms |> Array.sumBy (fun term -> if term.IsNumeric then 1 else 0)

    /// Each term's first column, and its first slot, which for a factor is that of its base.
    let places =
        terms
        |> Array.mapFold
            (fun (column, numeric, coded) term ->
                if term.IsNumeric then
                    (column, numeric), (column + 1, numeric + 1, coded)
                else
                    (column, coded), (column + term.Columns, numeric, coded + 1 + term.Columns))
            (0, 1, 1 + dense)
        |> fst

    let slots =
        (terms, places)
        ||> Array.map2 (fun term (_, slot) -> if term.IsNumeric then [| slot |] else [| slot + 1 .. slot + term.Columns |])
        |> Array.concat

    let slotCount = 1 + design.Columns + terms.Length - dense

    /// The factor on each column's slot, and the mean that its slot still holds. A numeric column's slot is scaled already.
    let factors =
        slots |> Array.mapi (fun p slot -> if slot <= dense then 1.0 else 1.0 / units[p])

    let centres =
        slots |> Array.mapi (fun p slot -> if slot <= dense then 0.0 else means[p])

    member _.Design: DesignMatrix = design
    member _.Means: float[] = means
    member _.Units: float[] = units

    /// The number of coefficients, with the intercept.
    member _.Width: int = means.Length + 1

    member _.Slots: int = slotCount

    /// The coefficients of the covariates as they were given. The map is linear, so it also serves for errors.
    member _.Unscale(scaled: float[]) : float[] =
        let slopes = Array.map2 (/) (Array.tail scaled) units
        Array.append [| scaled[0] - Simd.inner slopes means |] slopes

    member _.Scale(coefficients: float[]) : float[] =
        let slopes = Array.tail coefficients
        Array.append [| coefficients[0] + Simd.inner slopes means |] (Array.map2 (*) slopes units)

    /// The slots' coefficients, from the scaled ones that lie from the offset.
    member _.ToSlots(scaled: float[], offset: int) : float[] =
        let result = Array.zeroCreate<float> slotCount
        result[0] <- scaled[offset]

        for p in 0 .. slots.Length - 1 do
            result[slots[p]] <- scaled[offset + 1 + p] * factors[p]
            result[0] <- result[0] - result[slots[p]] * centres[p]

        result

    /// The transpose of that map: it takes a gradient in the slots to one in the scaled coefficients.
    member _.OfSlots(totals: float[], offset: int, target: float[], place: int) : unit =
        let whole = totals[offset]
        target[place] <- whole

        for p in 0 .. slots.Length - 1 do
            target[place + 1 + p] <- (totals[offset + slots[p]] - centres[p] * whole) * factors[p]

    /// The same for the rows of a matrix, which it overwrites.
    member _.RowsOfSlots(rows: float[][]) : float[][] =
        for p in 0 .. slots.Length - 1 do
            if slots[p] > dense then
                let row = rows[slots[p]]
                Simd.addScaled row -centres[p] rows[0] 0 row.Length
                Simd.writeLine row 0.0 factors[p] row 0 row.Length

        Array.append [| rows[0] |] (slots |> Array.map (Array.get rows))

    member private _.Gather(source: DesignTerm[], indices: int[]) : ScaledRows =
        let scaled (values: float[]) (p: int) =
            let column = Simd.gather indices values
            Simd.writeLine column -means[p] 1.0 column 0 column.Length
            Simd.writeLine column 0.0 (1.0 / units[p]) column 0 column.Length
            column

        let each (pick: DesignTerm -> int -> int -> 'T option) =
            (source, places) ||> Array.map2 (fun term (column, slot) -> pick term column slot) |> Array.choose id

        let columns =
            each (fun term column _ ->
                match term with
                | DesignTerm.Numeric values -> Some(scaled values column)
                | _ -> None)

        let factorRows =
            each (fun term _ slot ->
                match term with
                | DesignTerm.Coded(_, codes, multipliers) ->
                    Some
                        { Slots = indices |> Array.map (fun row -> slot + codes[row])
                          Multipliers = Option.map (Simd.gather indices) multipliers }
                | _ -> None)

        ScaledRows(slotCount, columns, factorRows)

    /// These rows, in this order. Their count is a multiple of 8.
    member scaling.Rows(indices: int[]) : ScaledRows = scaling.Gather(terms, indices)

    /// All rows of another matrix that has the same columns.
    member scaling.RowsOf(other: DesignMatrix) : ScaledRows =
        scaling.Gather(expanded other, Simd.paddedRange 0 other.Rows)

    /// A predictor with an intercept alone.
    static member val Constant: Scaling = Scaling(DesignMatrix.Of(1, []), CovariateUnit.Range)

    static member val ConstantRows: ScaledRows = ScaledRows(1, [||], [||])
