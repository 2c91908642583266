/// Information matrices: measuring them, and inverting them when they may be singular.
module internal NonLife.Numerics.Curvature

/// Minus the Hessian, from central differences of the gradient.
let ofGradient (execution: Execution) (stage: string) (gradient: Execution -> float[] -> float[]) (point: float[]) : float[][] =
    let step = 1e-5

    OrderedParallel.tasks execution stage point.Length (fun inner k ->
        let at (shift: float) =
            gradient inner (Array.updateAt k (point[k] + shift) point)

        Array.map2 (fun below above -> (below - above) / (2.0 * step)) (at -step) (at step))

/// The symmetric matrix whose lower triangle is given row by row.
let ofTriangle (size: int) (triangle: float[]) : float[][] =
    Array.init size (fun a -> Array.init size (fun b -> triangle[max a b * (max a b + 1) / 2 + min a b]))

/// The inverse of a symmetric matrix, after raising each eigenvalue to the floor. A flat direction gets a large variance.
let inverse (floor: float) (matrix: float[][]) : float[][] =
    // The decomposition does not end on a matrix that is not finite.
    let isFinite =
        matrix |> Array.forall (Array.forall (fun entry -> abs entry < 1e150))

    let usable =
        if isFinite then matrix else matrix |> Array.map (Array.map (fun _ -> 0.0))

    SymmetricMatrix.mapEigenvalues (fun value -> 1.0 / max floor value) usable

let apply (matrix: float[][]) (vector: float[]) : float[] = Array.map (Simd.inner vector) matrix
