namespace NonLife.Models.Bundles

open System
open NonLife.Numerics
open NonLife.Statistics

[<NoComparison; NoEquality>]
type internal FittedCorrelation = { Matrix: float[][]; IsConverged: bool; IsRepaired: bool }

/// Stage three: the correlation across risks. Up to three risks it maximises the likelihood, and beyond that each pair's.
[<RequireQualifiedAccess>]
module internal CorrelationFit =
    [<Literal>]
    let private MostJoint = 3

    let private pairs (size: int) : int[][] =
        [| for i in 0 .. size - 1 do
               for j in i + 1 .. size - 1 -> [| i; j |] |]

    /// The sets of risks whose likelihood is maximised together. A pair whose correlation is held at 0 is in none.
    let groups (matrix: float[][]) : int[][] =
        match pairs matrix.Length |> Array.filter (fun pair -> matrix[pair[0]][pair[1]] <> 0.0) with
        | all when matrix.Length = MostJoint && all.Length = 3 -> [| [| 0; 1; 2 |] |]
        | some -> some

    /// The rows in which both risks have a claim.
    let coincidences (first: VineState[]) (second: VineState[]) : int =
        Array.zip first second
        |> Array.sumBy (fun (one, other) ->
            Array.fold2
                (fun count (a: Cell) (b: Cell) -> if a.Below > 0.0 && b.Below > 0.0 then count + 1 else count)
                0
                one.Forward
                other.Forward)

    /// A group's coordinates. That of the third pair is its partial correlation, which keeps the matrix positive definite.
    let free (matrix: float[][]) : float[] =
        Array.map
            Copulas.correlation.ToFree
            [| yield! matrix[0][1..]
               if matrix.Length = 3 then
                   (NormalBox.partial 0 matrix).[0].[1] |]

    let atFree (point: float[]) : float[][] =
        match Array.map Copulas.correlation.OfFree point with
        | [| first; second; partial |] ->
            let third =
                first * second + partial * sqrt ((1.0 - first * first) * (1.0 - second * second))

            [| [| 1.0; first; second |]; [| first; 1.0; third |]; [| second; third; 1.0 |] |]
        | values -> [| [| 1.0; values[0] |]; [| values[0]; 1.0 |] |]

    /// Draws the matrix towards independence until no eigenvalue is under the floor.
    let private shrunk (floor: float) (matrix: float[][]) : float[][] =
        match SymmetricMatrix.leastEigenvalue matrix with
        | least when least >= floor -> matrix
        | least ->
            SymmetricMatrix.init matrix.Length (fun i j -> if i = j then 1.0 else matrix[i][j] * (1.0 - floor) / (1.0 - least))

    /// The places at which both risks are held.
    let bothHeld (one: Cell[]) (other: Cell[]) : int[] =
        Array.init one.Length id |> Array.filter (fun k -> not (Cells.isAbsent one[k] || Cells.isAbsent other[k]))

    /// For each chunk, the rows that hold both risks.
    let pairBlocks (first: VineState[]) (second: VineState[]) : PairBlock[] =
        (first, second)
        ||> Array.map2 (fun one other ->
            let places = bothHeld one.Forward other.Forward
            PairBlock(Array.map (Array.get one.Forward) places, Array.map (Array.get other.Forward) places))

    let fit (execution: Execution) (states: VineState[][]) : FittedCorrelation =
        let size = states.Length
        let matrix = CrossRisk.identity size

        let settled =
            [| for pair in pairs size do
                   let blocks = pairBlocks states[pair[0]] states[pair[1]]

                   for copula, maximum in
                       Option.toList (PairSelection.fit execution blocks { Family = Copulas.Gaussian; Rotation = 0 }) do
                       // Without a shared claim the estimate runs to -1, however few were to be expected.
                       if maximum.Value > 3.0 || coincidences states[pair[0]] states[pair[1]] > 0 then
                           matrix[pair[0]][pair[1]] <- copula.Parameters[0]
                           matrix[pair[1]][pair[0]] <- copula.Parameters[0]
                           yield maximum.IsConverged |]

        if groups matrix |> Array.exists (fun group -> group.Length = MostJoint) then
            let value (point: float[]) =
                Array.sumBy Array.sum (Bundle.crossGains execution (atFree point) states)

            let maximum = Newton.maximiseValue value (free (shrunk 0.02 matrix))

            { Matrix = shrunk 1e-6 (atFree maximum.At)
              IsConverged = maximum.IsConverged
              IsRepaired = false }
        else
            let valid = if size >= MostJoint then shrunk 1e-3 matrix else matrix

            { Matrix = valid
              IsConverged = Array.forall id settled
              IsRepaired = not (Object.ReferenceEquals(valid, matrix)) }
