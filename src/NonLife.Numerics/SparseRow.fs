namespace NonLife.Numerics

open System

/// One entry of a row of a design matrix. A row lists only those that may differ from 0.
[<Struct>]
type internal DesignEntry =
    {
        /// The column, counted from 0 without the intercept.
        Column: int
        Value: float
    }

/// One row of a design matrix, for a single quote.
[<RequireQualifiedAccess>]
module internal SparseRow =
    /// The linear predictor: the intercept, which is the first coefficient, plus each entry times its column's.
    let predict (coefficients: float[]) (row: ReadOnlySpan<DesignEntry>) : float =
        let mutable sum = coefficients[0]

        for entry in row do
            sum <- sum + coefficients[entry.Column + 1] * entry.Value

        sum
