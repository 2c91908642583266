namespace NonLife.Statistics

open System
open NonLife.Numerics

/// A factor in some rows: each row's slot, and what it holds there if that is not 1.
[<NoComparison; NoEquality>]
type internal FactorRows = { Slots: int[]; Multipliers: float[] option }

/// Rows of a design matrix as the kernels read them, padded to whole vectors. A vector of Width slots holds the intercept,
/// then the scaled numeric columns, and then each factor's levels, with one for its base whose coefficient is 0.
[<Sealed>]
type internal ScaledRows(width: int, columns: float[][], factors: FactorRows[]) =
    /// The amounts times a factor's multipliers.
    static let weighted (spare: float[]) (factor: FactorRows) (amounts: float[]) (first: int) (count: int) : float[] =
        match factor.Multipliers with
        | None -> amounts
        | Some multipliers ->
            Simd.multiply spare amounts multipliers first count
            spare

    member _.Width: int = width
    member _.Columns: float[][] = columns
    member _.Factors: FactorRows[] = factors

    /// Writes the linear predictor of a block of rows.
    member _.Predict(coefficients: float[], first: int, count: int, target: float[]) : unit =
        Span(target, 0, count).Fill coefficients[0]

        for p in 0 .. columns.Length - 1 do
            Simd.addScaled target coefficients[p + 1] columns[p] first count

        for factor in factors do
            let slots = factor.Slots

            match factor.Multipliers with
            | None ->
                for i in 0 .. count - 1 do
                    target[i] <- target[i] + coefficients[slots[first + i]]
            | Some multipliers ->
                for i in 0 .. count - 1 do
                    target[i] <- target[i] + coefficients[slots[first + i]] * multipliers[first + i]

    member private _.ProjectDense(dense: int, amounts: float[], first: int, count: int, totals: float[], offset: int) : unit =
        totals[offset] <- totals[offset] + Simd.sum amounts count

        for p in 0 .. dense - 1 do
            totals[offset + 1 + p] <- totals[offset + 1 + p] + Simd.dot amounts 0 columns[p] first count

    member private _.ProjectFactors(amounts: float[], first: int, count: int, totals: float[], offset: int) : unit =
        for factor in factors do
            let slots = factor.Slots

            match factor.Multipliers with
            | None ->
                for i in 0 .. count - 1 do
                    let place = offset + slots[first + i]
                    totals[place] <- totals[place] + amounts[i]
            | Some multipliers ->
                for i in 0 .. count - 1 do
                    let place = offset + slots[first + i]
                    totals[place] <- totals[place] + amounts[i] * multipliers[first + i]

    /// Adds Xᵀ amounts, for a block of rows, to the totals from the offset.
    member rows.Project(amounts: float[], first: int, count: int, totals: float[], offset: int) : unit =
        rows.ProjectDense(columns.Length, amounts, first, count, totals, offset)
        rows.ProjectFactors(amounts, first, count, totals, offset)

    /// Adds Xᵀ diag(weights) Z, for a block of these rows X and of the other's Z, to a matrix that lies row by row from the offset.
    /// If the other is this one, each pair of slots is added only once, on either side of the diagonal. It needs two spare buffers.
    member rows.Cross
        (other: ScaledRows, weights: float[], first: int, count: int, totals: float[], offset: int, spare: float[][])
        : unit =
        let isSame, stride, product =
            obj.ReferenceEquals(rows, other), other.Width, spare[0]

        for a in 0 .. columns.Length do
            if a > 0 then
                Simd.multiply product weights columns[a - 1] first count

            let amounts = if a = 0 then weights else product
            other.ProjectDense((if isSame then a else other.Columns.Length), amounts, first, count, totals, offset + a * stride)
            other.ProjectFactors(amounts, first, count, totals, offset + a * stride)

        for f in 0 .. factors.Length - 1 do
            let slots, amounts =
                factors[f].Slots, weighted product factors[f] weights first count

            for b in 0 .. (if isSame then -1 else other.Columns.Length) do
                if b > 0 then
                    Simd.multiply spare[1] amounts other.Columns[b - 1] first count

                let terms = if b = 0 then amounts else spare[1]

                for i in 0 .. count - 1 do
                    let place = offset + slots[first + i] * stride + b
                    totals[place] <- totals[place] + terms[i]

            for g in 0 .. (if isSame then f else other.Factors.Length - 1) do
                let others, terms =
                    other.Factors[g].Slots, weighted spare[1] other.Factors[g] amounts first count

                for i in 0 .. count - 1 do
                    let place = offset + slots[first + i] * stride + others[first + i]
                    totals[place] <- totals[place] + terms[i]

    /// Visits each slot of one row that is not 0, with its value.
    member _.Visit(row: int, visit: Action<int, float>) : unit =
        visit.Invoke(0, 1.0)

        for p in 0 .. columns.Length - 1 do
            visit.Invoke(p + 1, columns[p][row])

        for factor in factors do
            visit.Invoke(
                factor.Slots[row],
                (match factor.Multipliers with
                 | Some all -> all[row]
                 | None -> 1.0)
            )
