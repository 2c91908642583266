/// Newton's method for a generalised linear model, at given ridges on its random factors.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.GlmSearch

open NonLife
open NonLife.Numerics

[<Literal>]
let private MostSteps = 200

/// A longer step in any row's log μ could overshoot far enough to overflow.
[<Literal>]
let private LongestMove = 2.0

/// Under this Newton decrement, in units of one claim's information, a factorised curvature serves the next step too.
[<Literal>]
let private NearDecrement = 200.0

[<Literal>]
let private FinalDecrement = 1e-13

/// Under this the likelihood is all but at its top. Rounding may keep the decrement from falling further.
[<Literal>]
let private SmallDecrement = 1e-6

/// Where a search ended.
[<NoComparison; NoEquality>]
type Solution = { Point: GlmPoint; Converged: bool }

/// The point at which every row has the overall mean.
let start (rows: GlmRows) : GlmPoint =
    let sum (values: System.Collections.Immutable.ImmutableArray<float>) =
        Simd.sum (Immutable.view values) values.Length

    { Dense = Array.init rows.Coded.Width (fun k -> if k = 0 then log (sum rows.Sample.Totals / sum rows.Sample.Weights) else 0.0)
      Eliminated = Array.zeroCreate (rows.LevelStarts.Length - 1) }

/// The information that goes with one row that has a claim. It takes the unit of money out of the search's thresholds.
let informationPerClaim (rows: GlmRows) : float =
    let totals, weights =
        Immutable.view rows.Sample.Totals, Immutable.view rows.Sample.Weights

    let total, weight = Simd.sum totals totals.Length, Simd.sum weights weights.Length

    let withClaims =
        totals.Length - System.MemoryExtensions.Count(System.ReadOnlySpan totals, 0.0)

    weight * (total / weight) ** (2.0 - rows.Sample.Power) / float withClaims

/// Each dense coefficient's ridge: its random factor's, or 0.
let denseRidges (rows: GlmRows) (ridges: float[]) : float[] =
    [| yield! Array.zeroCreate<float>(1 + rows.Sample.Factors.Covariates.Columns)
       for k, factor in Array.indexed rows.Sample.Factors.Random do
           if Some k <> rows.Eliminated then
               yield! Array.create factor.Levels ridges[k] |]

let addDiagonal (diagonal: float[]) (matrix: float[][]) : float[][] =
    matrix |> Array.mapi (fun k row -> Array.updateAt k (row[k] + diagonal[k]) row)

/// The pass's first matrix and its gradient, under the ridges and without the eliminated levels.
let normalEquations
    (execution: Execution)
    (rows: GlmRows)
    (ridges: float[])
    (point: GlmPoint)
    (pass: GlmPass)
    : float[][] * float[] =
    let matrix, gradient =
        match rows.Eliminated with
        | Some k -> Elimination.reduce execution rows ridges[k] point pass
        | None -> pass.Matrices[0], pass.Gradient

    let diagonal = denseRidges rows ridges
    addDiagonal diagonal matrix, Array.map3 (fun slope ridge value -> slope - ridge * value) gradient diagonal point.Dense

/// A pivot that rounding has left without weight holds its coefficient still.
let factorise (matrix: float[][]) : float[][] =
    Cholesky.factor 0.0 (fun pivot -> if pivot > 0.0 then pivot else infinity) matrix

/// The full check of the covariates costs a slow pass of its own, so it runs only where a pivot gives cause.
let private checkPivots (rows: GlmRows) (matrix: float[][]) (lower: float[][]) : unit =
    let isSound (k: int) =
        lower[k][k] < infinity && pown (lower[k][k]) 2 > 1e-8 * matrix[k][k]

    if not (Seq.forall isSound (seq { 0 .. rows.Sample.Factors.Covariates.Columns })) then
        Collinearity.check rows.Sample.Factors.Covariates

/// Where the likelihood has stopped rising and the steps stay long, the mean of some rows without a claim is running to 0.
let private failRunaway (rows: GlmRows) (step: GlmPoint) : 'T =
    let design = rows.Sample.Factors.Covariates

    let reach (k: int) =
        abs step.Dense[k + 1] * (snd design.Ranges[k] - fst design.Ranges[k])

    let name = design.Names[List.maxBy reach [ 0 .. design.Columns - 1 ]]

    raise (
        InputException(
            $"The effect of '{name}' has no finite estimate, since some combination of levels or values has no claim. "
            + "Merge levels, or take the term out of the formula.",
            Column = name
        )
    )

let private moved (point: GlmPoint) (share: float) (step: GlmPoint) : GlmPoint =
    let along = Array.map2 (fun value change -> value + share * change)

    { Dense = along point.Dense step.Dense
      Eliminated = along point.Eliminated step.Eliminated }

/// Climbs from a point. The first step is Fisher's, whose matrix is singular only if the covariates are collinear.
let solve (execution: Execution) (rows: GlmRows) (ridges: float[]) (start: GlmPoint) : Solution =
    let unit, diagonal = informationPerClaim rows, denseRidges rows ridges

    let penalised (point: GlmPoint) (pass: GlmPass) =
        let ofLevels =
            rows.Eliminated |> Option.fold (fun _ k -> ridges[k] * Simd.inner point.Eliminated point.Eliminated) 0.0

        pass.LogLikelihood - 0.5 * (ofLevels + Simd.inner diagonal (Array.map2 (*) point.Dense point.Dense))

    let newtonStep (count: int) (point: GlmPoint) (pass: GlmPass) (kept: float[][]) =
        let lower, gradient =
            if pass.Matrices.Length = 0 then
                kept, pass.Gradient
            else
                let matrix, gradient = normalEquations execution rows ridges point pass
                let lower = factorise matrix

                if count = 0 then
                    checkPivots rows matrix lower

                lower, gradient

        let dense = Cholesky.solve lower gradient

        let ofLevels, gain =
            rows.Eliminated
            |> Option.fold (fun _ k -> Elimination.backSubstitute execution rows ridges[k] (point, pass) dense) ([||], 0.0)

        { Dense = dense; Eliminated = ofLevels }, (Simd.inner dense gradient + gain) / unit, lower

    let rec climb (count: int) (point: GlmPoint) (pass: GlmPass) (kept: float[][], lastDecrement: float) : Solution =
        let step, decrement, lower = newtonStep count point pass kept
        let isQuick = decrement < 0.05 * lastDecrement

        let isStalled =
            decrement < SmallDecrement && not isQuick && pass.Matrices.Length > 0

        if isStalled && rows.LargestMove step > 0.5 then
            failRunaway rows step
        elif decrement < FinalDecrement || (isStalled && decrement > 0.9 * lastDecrement) then
            { Point = moved point 1.0 step; Converged = true }
        elif count = MostSteps || not (decrement < infinity) then
            { Point = point; Converged = false }
        else
            let isNear = isQuick && count > 0 && decrement < NearDecrement
            let matrices = if isNear && ridges.Length = 0 then [] else [ RowWeight.Curvature ]
            let height = penalised point pass

            let rec shorten (share: float) =
                let next = moved point share step
                let nextPass = rows.Pass(next, matrices, false)

                if penalised next nextPass >= height - 1e-11 * abs height || share < 1e-6 then
                    next, nextPass
                else
                    shorten (0.5 * share)

            let next, nextPass =
                shorten (if decrement < 1.0 then 1.0 else min 1.0 (LongestMove / rows.LargestMove step))

            climb (count + 1) next nextPass (lower, decrement)

    climb 0 start (rows.Pass(start, [ RowWeight.Information ], false)) ([||], infinity)
