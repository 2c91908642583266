/// The variances of a generalised linear model's random factors, by Schall's (1991) iteration.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.RandomVariances

open System
open NonLife.Numerics

[<Literal>]
let private MostRounds = 100

/// A factor whose variance falls under this shows no difference between its levels.
[<Literal>]
let LeastVariance = 1e-6

/// A solution at some ridges, with what the next round and the standard errors need.
[<NoComparison; NoEquality>]
type Round =
    {
        Solution: GlmSearch.Solution
        Ridges: float[]
        /// With the information and the squared scores.
        Pass: GlmPass
        /// The dense block of the inverse of the penalised information.
        Inverse: float[][]
        /// Each random factor's effective number of parameters.
        EffectiveLevels: float[]
        /// Pearson's statistic over the residual degrees of freedom.
        Pearson: float
        /// The φ of each ridge φ / s².
        Dispersion: float
    }

let levelEffects (rows: GlmRows) (point: GlmPoint) (factor: int) : float[] =
    if Some factor = rows.Eliminated then
        point.Eliminated
    else
        Array.sub point.Dense (rows.FirstOf factor) rows.Sample.Factors.Random[factor].Levels

let private solveAt (execution: Execution) (rows: GlmRows) (ridges: float[]) (start: GlmPoint) : Round =
    let solution = GlmSearch.solve execution rows ridges start

    let pass =
        rows.Pass(solution.Point, [ RowWeight.Information; RowWeight.SquaredScore ], true)

    let information, _ =
        GlmSearch.normalEquations execution rows ridges solution.Point pass

    let inverse = Cholesky.inverse (GlmSearch.factorise information)

    let effectiveLevels (k: int) (factor: RandomFactor) =
        if Some k = rows.Eliminated then
            Elimination.effectiveLevels execution rows ridges[k] pass inverse
        else
            Array.sum (
                Array.init factor.Levels (fun level -> 1.0 - ridges[k] * inverse[rows.FirstOf k + level][rows.FirstOf k + level])
            )

    let effective = Array.mapi effectiveLevels rows.Sample.Factors.Random

    let freedom =
        float (rows.Coded.Rows - 1 - rows.Sample.Factors.Covariates.Columns) - Array.sum effective

    let pearson = if freedom > 0.0 then pass.Pearson / freedom else nan

    { Solution = solution
      Ridges = ridges
      Pass = pass
      Inverse = inverse
      EffectiveLevels = effective
      Pearson = pearson
      Dispersion =
        match rows.Sample.Power with
        | _ when rows.Sample.IsQuasi -> pearson
        | 1.0 -> 1.0
        | 2.0 -> pearson
        // Pearson's statistic is ruled here by claims on short exposures. The intercept's entries are the sums of the weights.
        | _ -> pass.Matrices[1].[0].[0] / pass.Matrices[0].[0].[0] }

/// How far Schall's update s² = Σ u² / effective levels would move the log of each ridge.
let private gaps (rows: GlmRows) (round: Round) : float[] =
    round.Ridges
    |> Array.mapi (fun k ridge ->
        let effects = levelEffects rows round.Solution.Point k

        // A factor that the covariates explain wholly has no effective level, and 0 over 0.
        let variance =
            if round.EffectiveLevels[k] > 1e-9 then
                Simd.inner effects effects / round.EffectiveLevels[k]
            else
                0.0

        log (round.Dispersion / max variance (0.5 * LeastVariance) / ridge))

/// Solves the model, and with random factors finds the ridges at which the update stands still. The plain update crawls where
/// levels have little credibility, so each ridge follows the secant of its own gap.
let solve (execution: Execution) (rows: GlmRows) : Round =
    let rec iterate (count: int) (round: Round) (lastGaps: float[], lastMoves: float[]) =
        let now = gaps rows round

        let move (k: int) (gap: float) =
            let slope = if lastMoves[k] = 0.0 then -1.0 else (gap - lastGaps[k]) / lastMoves[k]

            let reach =
                if slope < 0.0 then -gap / slope else float (sign gap) * max (abs gap) (2.0 * abs lastMoves[k])

            min (Math.Clamp(reach, -2.0, 2.0)) (log (2.0 * round.Dispersion / LeastVariance / round.Ridges[k]))

        if not (round.Solution.Converged && Array.forall Double.IsFinite now) || count = MostRounds then
            { round with Solution.Converged = false }
        else
            match Array.mapi move now with
            | moves when Array.forall (fun change -> abs change < 1e-4) moves -> round
            | moves ->
                execution.Progress.Invoke("Credibility", count, MostRounds)
                let ridges = Array.map2 (fun ridge change -> ridge * exp change) round.Ridges moves
                iterate (count + 1) (solveAt execution rows ridges round.Solution.Point) (now, moves)

    let factors = rows.Sample.Factors.Random.Length
    let ridges = Array.init factors (fun _ -> GlmSearch.informationPerClaim rows / 0.1)
    iterate 0 (solveAt execution rows ridges (GlmSearch.start rows)) (Array.zeroCreate factors, Array.zeroCreate factors)
