namespace NonLife.Models.Credit

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// How an estimate with a negative eigenvalue becomes a covariance matrix.
[<RequireQualifiedAccess>]
type Repair =
    /// Sets the negative eigenvalues to 0, which gives the nearest matrix in the Frobenius norm.
    | Clip
    /// Keeps the diagonal, which must be positive, and takes the nearest correlations (Higham 2002).
    | KeepVariances

/// How many factors to fit.
[<RequireQualifiedAccess>]
type FactorCount =
    /// The fewest whose eigenvalues make up this share of the trace. Giacomelli takes 0.95.
    | Explaining of share: float
    /// This many. One that adds nothing is left out.
    | Exactly of count: int

/// Factors and loadings whose Ω Σ Ωᵀ is near a matrix. Only that product is unique.
[<NoComparison>]
type Factorisation =
    {
        /// Ω: for each cluster, its weight on each factor.
        Loadings: ImmutableArray<ImmutableArray<float>>
        /// σ² of each factor, from the largest down.
        Variances: ImmutableArray<float>
        /// Ω Σ Ωᵀ.
        Fitted: ImmutableArray<ImmutableArray<float>>
        /// The Frobenius norm of what is left of the matrix, over that of the matrix.
        RelativeError: float
        /// The matrix's eigenvalues, from the largest down.
        Eigenvalues: ImmutableArray<float>
    }

/// From an estimate of A to the parameters of CreditRisk+: Giacomelli, section 4.5.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Factorisation =
    let private checkedRows (matrix: ImmutableArray<ImmutableArray<float>>) : float[][] =
        let rows = Immutable.viewRows matrix

        let isSymmetric (i: int) (row: float[]) =
            row
            |> Array.indexed
            |> Array.forall (fun (j, entry) -> abs entry < 1e100 && abs (entry - rows[j][i]) <= 1e-9 * abs entry)

        if
            rows.Length = 0
            || rows |> Array.exists (fun row -> row.Length <> rows.Length)
            || Array.contains false (Array.mapi isSymmetric rows)
        then
            Input.fail "The matrix must be square, symmetric and finite."

        rows

    /// The nearest positive semi-definite matrix. A matrix that is so already stays as it is.
    let repair
        (execution: Execution)
        (method: Repair)
        (matrix: ImmutableArray<ImmutableArray<float>>)
        : ImmutableArray<ImmutableArray<float>> =
        let rows = checkedRows matrix

        match method, [ 0 .. rows.Length - 1 ] |> List.tryFind (fun h -> rows[h][h] <= 0.0) with
        | Repair.Clip, _ -> Immutable.freezeRows (SymmetricMatrix.clipped rows)
        | Repair.KeepVariances, None -> Immutable.freezeRows (SymmetricMatrix.clippedKeepingDiagonal execution rows)
        | Repair.KeepVariances, Some h ->
            Input.failSetting
                "KeepVariances"
                $"The variance of cluster {h + 1} is estimated at {Input.rough (rows[h][h])}, and only positive ones can be kept."

    /// U = Ω √Σ leaves each σ free. By the rule that Table 4.8 follows, the columns of Ω have one length, and its largest row adds up to 1.
    let internal split (clusters: int) (columns: float[][]) : float[][] * float[] =
        let length (column: float[]) = sqrt (Simd.inner column column)

        let longest =
            columns |> Array.fold (fun most column -> max most (length column)) 0.0

        let kept =
            columns |> Array.filter (fun column -> length column > 1e-8 * longest) |> Array.sortByDescending length

        let directions =
            Array.init clusters (fun h -> kept |> Array.map (fun column -> column[h] / length column))

        let largest = directions |> Array.map Array.sum |> Array.max

        directions |> Array.map (Array.map (fun weight -> weight / largest)),
        kept |> Array.map (fun column -> pown (largest * length column) 2)

    let private countOf (count: FactorCount) (eigenvalues: float[]) : int =
        match count with
        | FactorCount.Exactly count when count >= 1 && count <= eigenvalues.Length -> count
        | FactorCount.Explaining share when share > 0.0 && share <= 1.0 ->
            let sums = eigenvalues |> Array.map (max 0.0) |> Array.scan (+) 0.0
            sums |> Array.findIndex (fun sum -> sum >= share * Array.last sums * (1.0 - 1e-12))
        | FactorCount.Exactly count ->
            Input.failSetting
                "FactorCount"
                $"The factors must number from 1 to the {eigenvalues.Length} clusters, but number {count}."
        | FactorCount.Explaining share ->
            Input.failSetting
                "Explained"
                $"The share of variance to explain must be above 0 and at most 1, but is {Input.show share}."

    /// The best non-negative factorisation from several starts. A negative entry cannot be fitted, and shows in the error.
    let fit
        (execution: Execution)
        (stream: RandomStream)
        (count: FactorCount)
        (matrix: ImmutableArray<ImmutableArray<float>>)
        : Factorisation =
        let rows = checkedRows matrix
        let eigenvalues, _ = SymmetricMatrix.eigen rows
        let factors = countOf count eigenvalues

        let columns =
            if eigenvalues[0] > 0.0 then NonNegativeFactors.columns execution stream factors rows else [||]

        let loadings, variances = split rows.Length columns
        let fitted = SymmetricMatrix.ofFactors loadings variances

        { Loadings = Immutable.freezeRows loadings
          Variances = Immutable.freeze variances
          Fitted = Immutable.freezeRows fitted
          RelativeError = SymmetricMatrix.relativeError rows fitted
          Eigenvalues = Immutable.freeze eigenvalues }
