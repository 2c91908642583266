namespace NonLife.Statistics

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// How a linear predictor becomes a probability.
type BinaryLink =
    /// By the logistic function.
    | Logit = 0
    /// By the standard normal distribution function.
    | Probit = 1

/// A regression of a yes-or-no outcome, fitted by maximum likelihood.
[<NoComparison>]
type BinaryFit =
    {
        /// The intercept, and then each covariate's coefficient.
        Coefficients: ImmutableArray<float>
        /// Their standard errors, from the expected information.
        StandardErrors: ImmutableArray<float>
        /// The log-likelihood at the estimate.
        LogLikelihood: float
        /// Whether the search met its test.
        Converged: bool
    }

/// Logit and probit regression, on the covariates of the mean. An exposure multiplies a logit's odds, and a probit refuses one.
[<RequireQualifiedAccess>]
module BinaryRegression =
    /// log F at a score, and its derivative f / F. Both links are symmetric, so the other outcome has the opposite score.
    let private logProbability (link: BinaryLink) (score: float) : struct (float * float) =
        if link = BinaryLink.Probit then
            let logCdf = StandardNormal.logCdf score
            struct (logCdf, exp (StandardNormal.logDensity score - logCdf))
        else
            let logCdf = -(LogSpace.log1pexp -score)
            struct (logCdf, exp (logCdf - score))

    let private checkExposure (link: BinaryLink) (predictors: Predictors) : unit =
        if link = BinaryLink.Probit && predictors.Exposures |> Option.exists (Array.exists ((<>) 1.0)) then
            Input.failSetting
                "Exposure"
                "An exposure multiplies the odds, which only the logit has as its predictor. Take that link, or the exposure's log as a covariate."

    /// Each row's probability of a yes.
    let probabilities (link: BinaryLink) (coefficients: ImmutableArray<float>) (predictors: Predictors) : ImmutableArray<float> =
        let design = predictors.Design MarginPart.Mean
        checkExposure link predictors

        if coefficients.Length <> design.Columns + 1 then
            Input.fail
                $"The intercept and {design.Columns} covariates need {design.Columns + 1} coefficients, but there are {coefficients.Length}."

        let scores = design.Predict(Immutable.view coefficients)
        predictors.Offsets |> Option.iter (fun offsets -> Simd.addScaled scores 1.0 offsets 0 scores.Length)

        scores
        |> Array.map (fun score -> let struct (logCdf, _) = logProbability link score in exp logCdf)
        |> Immutable.freeze

    /// The block's values are 1 for a yes and -1 for a no. The curvature is the observed one, or its expectation over the outcomes.
    let private kernel (link: BinaryLink) (isExpected: bool) (block: RowBlock) : unit =
        for row in 0 .. block.Count - 1 do
            let score = block.Values[row] * block.Linear[0][row]
            let struct (logCdf, hazard) = logProbability link score
            block.Logs[row] <- logCdf

            if block.First.Length > 0 then
                block.First[0][row] <- block.Values[row] * hazard

                block.Second[0][row] <-
                    if isExpected then let struct (_, opposite) = logProbability link -score in -hazard * opposite
                    elif link = BinaryLink.Probit then -hazard * (score + hazard)
                    else -hazard * (1.0 - hazard)

    let private refuseSeparation (names: seq<string>) : 'T =
        let listed = names |> Seq.map (fun name -> $"'{name}'") |> String.concat ", "

        Input.failSetting
            "Formula"
            ($"There is perfect separation: the outcome of some rows follows without error from {listed}, so no finite estimate exists. "
             + "Merge the level with another, or take the covariate out.")

    /// The fit to these outcomes, one for each row. Perfect separation is refused.
    let fit (execution: Execution) (link: BinaryLink) (predictors: Predictors) (outcomes: ImmutableArray<bool>) : BinaryFit =
        let design = predictors.Design MarginPart.Mean
        checkExposure link predictors

        if outcomes.Length <> design.Rows || not (outcomes.Contains true && outcomes.Contains false) then
            Input.fail $"The regression needs an outcome for each of its {design.Rows} rows, and both kinds among them."

        Collinearity.check design

        let yes, no =
            Array.init design.Rows id |> Array.partition (fun row -> outcomes[row])

        for name, (leastYes, mostYes), (leastNo, mostNo) in
            Seq.zip3 design.Names (design.Select yes).Ranges (design.Select no).Ranges do
            if mostYes <= leastNo || mostNo <= leastYes then
                refuseSeparation [ name ]

        let signs =
            Immutable.view outcomes |> Array.map (fun isYes -> if isYes then 1.0 else -1.0)

        let data = RegressionData(signs, None, predictors, CovariateUnit.StandardDeviation)

        let problem (isExpected: bool) =
            RegressionProblem(
                data,
                [| { Covariates = MarginPart.Mean; OffsetWeight = 1.0 } |],
                (fun _ _ -> kernel link isExpected)
            )

        let observed = problem false

        let maximum =
            Newton.maximise
                (fun point -> observed.Value(execution, point))
                (fun point _ -> observed.Derivatives(execution, point))
                (Array.zeroCreate (design.Columns + 1))

        let information = (problem true).Derivatives(execution, maximum.At).Information

        // Nearly collinear covariates are left open too, but only a separating combination fits rows without error.
        let openNames =
            Seq.zip design.Names (Array.tail (Newton.openCoordinates information)) |> Seq.filter snd |> Seq.map fst

        if
            not (Seq.isEmpty openNames)
            && Seq.take design.Rows (observed.RowScores(execution, maximum.At)).[0]
               |> Seq.exists (fun score -> abs score < 1e-5)
        then
            refuseSeparation openNames

        { Coefficients = Immutable.freeze (observed.Unscale maximum.At).[0]
          StandardErrors =
            Immutable.freeze (
                LinearPredictors.StandardErrors(observed.Unscale >> Array.concat, Curvature.inverse 1e-300 information)
            )
          LogLikelihood = maximum.Value
          Converged = maximum.IsConverged }
