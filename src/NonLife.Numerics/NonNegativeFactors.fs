/// Symmetric non-negative factorisation: the U ≥ 0 that makes U Uᵀ nearest to a matrix.
[<RequireQualifiedAccess>]
module internal NonLife.Numerics.NonNegativeFactors

[<Literal>]
let private Starts = 12

[<Literal>]
let private MostSweeps = 3000

/// Renews column k of one side of U Vᵀ, under a penalty that draws it to the other side's. It gives the squared change.
let private renew (matrix: float[][]) (penalty: float) (own: float[][]) (other: float[][]) (k: int) : float =
    let column = Curvature.apply matrix other[k]
    Simd.addScaled column penalty other[k] 0 column.Length

    for l in 0 .. own.Length - 1 do
        if l <> k then
            Simd.addScaled column -(Simd.inner other[l] other[k]) own[l] 0 column.Length

    let scale = 1.0 / (Simd.inner other[k] other[k] + penalty)
    let mutable change = 0.0

    for i in 0 .. column.Length - 1 do
        let entry = max 0.0 (scale * column[i])
        change <- change + pown (entry - own[k][i]) 2
        own[k][i] <- entry

    change

/// Alternating least squares on the columns: Giacomelli (4.55) and (4.56), with the sign of the penalty corrected.
let private descend (execution: Execution) (matrix: float[][]) (largest: float) (start: float[][]) : float[][] =
    let left, right = Array.map Array.copy start, Array.map Array.copy start

    let renewBoth (k: int) =
        renew matrix (0.1 * largest) right left k + renew matrix (0.1 * largest) left right k

    let mutable sweeps = 0

    while sweeps < MostSweeps && Array.sum (Array.init start.Length renewBoth) > 1e-22 * largest do
        execution.Cancellation.ThrowIfCancellationRequested()
        sweeps <- sweeps + 1

    SymmetricMatrix.combine (fun u v -> 0.5 * (u + v)) left right

/// The columns of U, for a matrix with a positive eigenvalue. The first start is from the eigenvectors, and the rest are random.
let columns (execution: Execution) (stream: RandomStream) (count: int) (matrix: float[][]) : float[][] =
    let values, vectors = SymmetricMatrix.eigen matrix

    let start (index: int) : float[][] =
        let own = RandomStream.child stream index

        let entry (k: int) (i: int) =
            if index = 0 then
                abs (vectors[i][k]) * sqrt (max 0.0 values[k])
            else
                RandomStream.uniform own (k * matrix.Length + i) * sqrt (3.0 * max 0.0 (matrix[i][i]) / float count)

        Array.init count (fun k -> Array.init matrix.Length (entry k))

    let error (found: float[][]) =
        SymmetricMatrix.relativeError matrix (SymmetricMatrix.ofFactors (Array.transpose found) (Array.create count 1.0))

    // U is not unique, so a later start must gain more than rounding to displace an earlier one.
    OrderedParallel.tasks execution "Factorising" Starts (fun inner index -> descend inner matrix values[0] (start index))
    |> Array.reduce (fun best found -> if error found < error best - 1e-7 then found else best)
