namespace NonLife.Statistics

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// What a fit found beside its effects.
[<NoComparison; NoEquality>]
type internal GlmFindings =
    {
        Power: float
        Rows: int
        /// The coefficients' sandwich, and under the gamma Pearson's covariance too.
        Covariances: float[][] list
        RandomDeviations: float[]
        LevelErrors: float[][]
        Deviance: float
        Dispersion: float
        Converged: bool
    }

/// A fitted generalised linear model. Glm.fit makes one.
[<Sealed>]
type GlmFit internal (effects: GlmEffects, found: GlmFindings) =
    let largest (varianceOf: float[][] -> float) =
        sqrt (found.Covariances |> List.fold (fun sofar covariance -> max sofar (varianceOf covariance)) 0.0)

    /// The variance's power.
    member _.Power: float = found.Power

    /// The number of rows that were fitted.
    member _.Rows: int = found.Rows

    /// The estimates.
    member _.Effects: GlmEffects = effects

    /// The coefficients' robust standard errors: the sandwich of White (1982), without a factor for small samples.
    /// Under the gamma it is the larger of that and Pearson's, since the sandwich is too narrow for a level with few skewed amounts.
    member val StandardErrors: ImmutableArray<float> =
        Immutable.freeze (Array.init effects.Coefficients.Length (fun k -> largest (fun covariance -> covariance[k][k])))

    /// For each random factor, the standard deviation of its levels' true effects. It is 0 where the data show none.
    member _.RandomDeviations: ImmutableArray<float> =
        Immutable.freeze found.RandomDeviations

    /// For each random factor, the standard error of each level's effect as an estimate of its true one.
    member _.LevelErrors: ImmutableArray<ImmutableArray<float>> =
        Immutable.freezeRows found.LevelErrors

    /// The sum of the rows' weighted unit deviances, not divided by the dispersion.
    member _.Deviance: float = found.Deviance

    /// Pearson's estimate of the dispersion φ.
    member _.Dispersion: float = found.Dispersion

    /// Whether the search met its test.
    member _.Converged: bool = found.Converged

    /// The same fit with every mean times a factor. Its errors and its deviance stay those of the estimates.
    member internal _.Times(factor: float) : GlmFit =
        GlmFit(
            { effects with
                Coefficients = effects.Coefficients.SetItem(0, effects.Coefficients[0] + log factor) },
            found
        )

    /// The standard error of a sum of coefficients, each times its weight.
    member internal _.StandardError(weights: float[]) : float =
        let used =
            [| 0 .. weights.Length - 1 |] |> Array.filter (fun k -> weights[k] <> 0.0)

        largest (fun covariance -> used |> Array.sumBy (fun k -> weights[k] * Simd.inner weights covariance[k]))

/// Generalised linear models with a log link, for tariffs: Poisson, gamma and Tweedie, with factors shrunk by credibility.
[<RequireQualifiedAccess>]
module Glm =
    /// The rows to fit. The power is from 1 to 2, each total from 0 up and each weight above 0.
    let sample
        (power: float)
        (factors: RatingFactors)
        (totals: ImmutableArray<float>)
        (weights: ImmutableArray<float>)
        : GlmSample =
        let totals, weights, rows =
            Immutable.view totals, Immutable.view weights, factors.Covariates.Rows

        Input.within "variance's power" 1.0 2.0 power

        if totals.Length <> rows || weights.Length <> rows then
            Input.fail $"There are {totals.Length} totals and {weights.Length} weights for {rows} rows."

        Input.checkEach "Totals" (fun total -> total >= 0.0 && total < infinity) "is negative or not finite" totals
        Input.checkEach "Weights" (fun weight -> weight > 0.0 && weight < infinity) "is not positive and finite" weights
        GlmSample(power, factors, totals, weights)

    let private check (sample: GlmSample) : unit =
        let totals, coefficients =
            Immutable.view sample.Totals, 1 + sample.Factors.Covariates.Columns

        if Array.forall (fun total -> total = 0.0) totals then
            Input.fail "Every total is 0, so there is nothing to fit."

        if totals.Length <= coefficients then
            Input.failSetting
                "Formula"
                $"There are {totals.Length} rows for {coefficients} coefficients. Take terms out of the formula."

        for factor in sample.Factors.Random do
            if Array.contains -1 factor.Codes then
                Input.fail $"The factor '{factor.Name}' has the code -1, which is only for new rows."

    /// The dense coefficients' sandwich, with the random effects' own variance in its middle.
    let private sandwich (execution: Execution) (rows: GlmRows) (round: RandomVariances.Round) : float[][] =
        let ofScores =
            match rows.Eliminated with
            | Some k -> Elimination.scoreVariance execution rows round.Ridges[k] (round.Ridges[k] * round.Dispersion) round.Pass
            | None -> round.Pass.Matrices[1]

        let middle =
            GlmSearch.addDiagonal (GlmSearch.denseRidges rows round.Ridges |> Array.map ((*) round.Dispersion)) ofScores

        let bread = round.Inverse[.. rows.Sample.Factors.Covariates.Columns]
        let timesEach (vectors: float[][]) (row: float[]) = Array.map (Simd.inner row) vectors
        OrderedParallel.map execution bread.Length (fun k -> timesEach bread (timesEach middle bread[k]))

    /// Fits the model by Newton's method, and the random factors' variances by Schall's (1991). The random factor with the most levels
    /// may have any number, and the others 1,000 together. It raises for collinear covariates, and for an effect without a finite estimate.
    let fit (execution: Execution) (sample: GlmSample) : GlmFit =
        check sample
        let rows, last = GlmRows(execution, sample), sample.Factors.Covariates.Columns
        let round = RandomVariances.solve execution rows

        let uncentre =
            Array.map rows.Coded.Uncentre >> Array.transpose >> Array.map rows.Coded.Uncentre

        let covariances =
            [ uncentre (sandwich execution rows round)
              if sample.Power = 2.0 then
                  uncentre (round.Inverse[..last] |> Array.map (fun row -> row[..last] |> Array.map ((*) round.Pearson))) ]

        let levelVariances (k: int) (factor: RandomFactor) =
            if Some k = rows.Eliminated then
                Elimination.levelVariances execution rows round.Ridges[k] round.Pass round.Inverse
            else
                Array.init factor.Levels (fun level -> round.Inverse[rows.FirstOf k + level][rows.FirstOf k + level])

        let effects =
            { Coefficients = Immutable.freeze (rows.Coded.Uncentre round.Solution.Point.Dense[..last])
              LevelEffects =
                Immutable.freezeRows (Array.init round.Ridges.Length (RandomVariances.levelEffects rows round.Solution.Point)) }

        let levelErrors =
            Array.mapi levelVariances sample.Factors.Random
            |> Array.map (Array.map (fun entry -> sqrt (round.Dispersion * entry)))

        let deviation (ridge: float) =
            if round.Dispersion / ridge < RandomVariances.LeastVariance then
                0.0
            else
                sqrt (round.Dispersion / ridge)

        GlmFit(
            effects,
            { Power = sample.Power
              Rows = sample.Totals.Length
              Covariances = covariances
              RandomDeviations = Array.map deviation round.Ridges
              LevelErrors = levelErrors
              Deviance = round.Pass.Deviance
              Dispersion = round.Pearson
              Converged = round.Solution.Converged }
        )

    /// Each row's mean, for a weight of 1.
    let predict (effects: GlmEffects) (factors: RatingFactors) : ImmutableArray<float> =
        let means = GlmLikelihood.logMeans effects factors

        for row in 0 .. means.Length - 1 do
            means[row] <- exp means[row]

        Immutable.freeze means
