/// The exponential and the logarithm of a small square matrix, which Math.NET lacks.
[<RequireQualifiedAccess>]
module internal NonLife.Numerics.MatrixFunctions

open MathNet.Numerics.LinearAlgebra

let private identity (like: Matrix<float>) : Matrix<float> =
    Matrix<float>.Build.DenseIdentity like.RowCount

/// By scaling, Taylor's series and squaring.
let exp (matrix: Matrix<float>) : Matrix<float> =
    let halvings =
        max 0 (int (ceil (System.Math.Log2(2.0 * matrix.InfinityNorm() + 1e-300))))

    let small = matrix / pown 2.0 halvings

    let series =
        List.fold (fun (sum: Matrix<float>) k -> identity matrix + small * sum / float k) (identity matrix) [ 18..-1..1 ]

    List.fold (fun (power: Matrix<float>) _ -> power * power) series [ 1..halvings ]

/// The principal square root, by Denman and Beavers's iteration. Without one, the result is meaningless.
let private squareRoot (matrix: Matrix<float>) : Matrix<float> =
    let step (root: Matrix<float>, inverse: Matrix<float>) (_: int) =
        (root + inverse.Inverse()) / 2.0, (inverse + root.Inverse()) / 2.0

    fst (List.fold step (matrix, identity matrix) [ 1..30 ])

/// The principal logarithm, by square roots and the series near the identity. A real eigenvalue from 0 down leaves none.
let log (matrix: Matrix<float>) : Matrix<float> option =
    let rec nearIdentity (root: Matrix<float>) (scale: float) : Matrix<float> =
        let offset = root - identity matrix

        if offset.InfinityNorm() > 0.25 && scale < 1e6 then
            nearIdentity (squareRoot root) (2.0 * scale)
        else
            let term (sum: Matrix<float>) (k: int) =
                offset * (identity matrix / float k - sum)

            List.fold term (offset * 0.0) [ 30..-1..1 ] * scale

    Some(nearIdentity matrix 1.0)
    |> Option.filter (fun found -> found.ForAll(fun entry -> abs entry < 1e4) && ((exp found) - matrix).InfinityNorm() < 1e-10)
