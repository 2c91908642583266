/// Eigenvalues of symmetric matrices, and the repair of one that is no covariance matrix. Entries must be finite.
[<RequireQualifiedAccess>]
module internal NonLife.Numerics.SymmetricMatrix

open System
open MathNet.Numerics.LinearAlgebra
open NonLife

let init (size: int) (entry: int -> int -> float) : float[][] =
    let lower = Array.init size (fun i -> Array.init (i + 1) (entry i))
    Array.init size (fun i -> Array.init size (fun j -> lower[max i j][min i j]))

let combine (operation: float -> float -> float) (left: float[][]) (right: float[][]) : float[][] =
    Array.map2 (Array.map2 operation) left right

/// The Frobenius norm.
let norm (matrix: float[][]) : float =
    sqrt (matrix |> Array.sumBy (fun row -> Simd.inner row row))

/// The norm of the difference, over that of the target. It is 0 if the two are equal.
let relativeError (target: float[][]) (matrix: float[][]) : float =
    match norm (combine (-) target matrix) with
    | 0.0 -> 0.0
    | error -> error / norm target

/// R D Rᵀ, for the rows R and the diagonal D.
let ofFactors (rows: float[][]) (diagonal: float[]) : float[][] =
    let scaled = rows |> Array.map (Array.map2 (*) diagonal)
    init rows.Length (fun i j -> Simd.inner scaled[i] rows[j])

/// The eigenvalues from the largest down, and a row for each index with its entry in each eigenvector.
let eigen (matrix: float[][]) : float[] * float[][] =
    let entry (i: int) (j: int) = 0.5 * (matrix[i][j] + matrix[j][i])

    let decomposition =
        Matrix<float>.Build.Dense(matrix.Length, matrix.Length, Func<_, _, _> entry).Evd Symmetricity.Symmetric

    decomposition.EigenValues |> Seq.map _.Real |> Array.ofSeq |> Array.rev,
    decomposition.EigenVectors.ToRowArrays() |> Array.map Array.rev

let leastEigenvalue (matrix: float[][]) : float = Array.last (fst (eigen matrix))

/// The lower triangular factor of a positive definite matrix.
let cholesky (matrix: float[][]) : float[][] =
    Matrix<float>.Build.DenseOfRowArrays(matrix).Cholesky().Factor.ToRowArrays()

let mapEigenvalues (change: float -> float) (matrix: float[][]) : float[][] =
    let values, vectors = eigen matrix
    ofFactors vectors (Array.map change values)

/// The symmetric square root of a covariance matrix that a user gave, after checking that it is one.
let covarianceRoot (name: string) (size: int) (matrix: float[][]) : float[][] =
    if
        size = 0
        || matrix.Length <> size
        || matrix |> Array.exists (fun row -> row.Length <> size || not (Array.forall Double.IsFinite row))
    then
        Input.fail $"The {name} must have {max 1 size} rows of as many finite numbers."
    elif relativeError matrix (Array.transpose matrix) > 1e-9 || leastEigenvalue matrix < -1e-9 * norm matrix then
        Input.fail $"The {name} must be symmetric and positive semi-definite."

    mapEigenvalues (max 0.0 >> sqrt) matrix

/// The nearest positive semi-definite matrix in the Frobenius norm. One that is so, up to rounding, stays as it is.
let clipped (matrix: float[][]) : float[][] =
    let values, vectors = eigen matrix

    if Array.last values >= -1e-14 * abs values[0] then
        matrix
    else
        ofFactors vectors (Array.map (max 0.0) values)

/// A positive semi-definite matrix with the same positive diagonal and the nearest correlations,
/// by Higham's (2002) alternating projections.
let clippedKeepingDiagonal (execution: Execution) (matrix: float[][]) : float[][] =
    let rescale (diagonal: int -> float) (source: float[][]) =
        let scales = source |> Array.mapi (fun i row -> sqrt (diagonal i / row[i]))
        init source.Length (fun i j -> if i = j then diagonal i else scales[i] * scales[j] * source[i][j])

    let rec project (current: float[][]) (correction: float[][]) (left: int) : float[][] =
        execution.Cancellation.ThrowIfCancellationRequested()
        let shifted = combine (-) current correction
        let valid = clipped shifted
        let next = valid |> Array.mapi (fun i -> Array.updateAt i 1.0)

        if left > 0 && relativeError next valid > 1e-13 then
            project next (combine (-) valid shifted) (left - 1)
        else
            valid

    // Scaling back makes the diagonal exact and keeps the matrix valid, wherever the projections stopped.
    project (rescale (fun _ -> 1.0) matrix) (combine (-) matrix matrix) 5000 |> rescale (fun i -> matrix[i][i])
