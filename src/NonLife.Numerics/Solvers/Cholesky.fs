/// Cholesky's method for information matrices that may be singular or indefinite. With the hundreds of coefficients of a large
/// factor it is a hundred times as fast as an eigendecomposition. Math.NET's refuses such matrices.
[<RequireQualifiedAccess>]
module internal NonLife.Numerics.Cholesky

/// Up to this size the eigendecomposition is quick, and it treats every direction alike.
[<Literal>]
let LargestSmall = 64

/// The rows of L, with L Lᵀ the matrix plus the ridge on its diagonal. Each pivot is replaced by what the rule makes of it,
/// which is positive: infinity holds that coordinate fixed.
let factor (ridge: float) (rule: float -> float) (matrix: float[][]) : float[][] =
    let lower = matrix |> Array.mapi (fun i row -> row[..i])

    for i in 0 .. lower.Length - 1 do
        let row = lower[i]

        for j in 0 .. i - 1 do
            row[j] <- (row[j] - Simd.dot row 0 lower[j] 0 j) / lower[j][j]

        row[i] <- sqrt (rule (row[i] + ridge - Simd.dot row 0 row 0 i))

    lower

/// The x with L Lᵀ x = b, where b is 0 before its element first.
let private solveFrom (lower: float[][]) (first: int) (b: float[]) : float[] =
    let x = Array.copy b

    for i in first .. x.Length - 1 do
        x[i] <- (x[i] - Simd.dot lower[i] first x first (i - first)) / lower[i][i]

    // Only the elements from first on are finished.
    for i in x.Length - 1 .. -1 .. first do
        x[i] <- x[i] / lower[i][i]
        Simd.addScaledAt x first -x[i] lower[i] first (i - first)

    x

/// The x with L Lᵀ x = b.
let solve (lower: float[][]) (b: float[]) : float[] = solveFrom lower 0 b

/// The inverse of L Lᵀ.
let inverse (lower: float[][]) : float[][] =
    let rows =
        lower
        |> Array.mapi (fun i _ -> solveFrom lower i (Array.init lower.Length (fun j -> if i = j then 1.0 else 0.0)))

    for i in 0 .. rows.Length - 1 do
        for j in 0 .. i - 1 do
            rows[i][j] <- rows[j][i]

    rows
