/// Information matrices: measuring them, and inverting them when they may be singular.
module internal NonLife.Numerics.Curvature

/// The factor of a large matrix plus the floor on its diagonal, unless the matrix is small or clearly indefinite.
let private largeFactor (floor: float) (matrix: float[][]) : float[][] option =
    if matrix.Length <= Cholesky.LargestSmall then
        None
    else
        Some(Cholesky.factor floor (fun pivot -> if pivot > -1e-4 then max floor pivot else nan) matrix)
        |> Option.filter (Array.forall (fun row -> System.Double.IsFinite(Array.last row)))

/// The inverse of a symmetric matrix, after raising each eigenvalue to the floor, or in a large one by it.
/// A flat direction gets a large variance.
let inverse (floor: float) (matrix: float[][]) : float[][] =
    match largeFactor floor matrix with
    | Some lower -> Cholesky.inverse lower
    | None ->
        // The decomposition does not end on a matrix that is not finite.
        let isFinite =
            matrix |> Array.forall (Array.forall (fun entry -> abs entry < 1e150))

        let usable =
            if isFinite then matrix else matrix |> Array.map (Array.map (fun _ -> 0.0))

        SymmetricMatrix.mapEigenvalues (fun value -> 1.0 / max floor value) usable

let apply (matrix: float[][]) (vector: float[]) : float[] = Array.map (Simd.inner vector) matrix

/// That inverse times a vector.
let solve (floor: float) (matrix: float[][]) (vector: float[]) : float[] =
    match largeFactor floor matrix with
    | Some lower -> Cholesky.solve lower vector
    | None -> apply (inverse floor matrix) vector
