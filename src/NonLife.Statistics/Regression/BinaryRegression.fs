namespace NonLife.Statistics

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// How a score becomes a chance.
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
        /// The log-likelihood.
        LogLikelihood: float
        /// Whether the search met its test.
        Converged: bool
    }

/// Logit and probit regression.
[<RequireQualifiedAccess>]
module BinaryRegression =
    /// log F at a score, and its derivative f / F. Both links are symmetric, so the other outcome has the opposite score.
    let private logChance (link: BinaryLink) (score: float) : struct (float * float) =
        if link = BinaryLink.Probit then
            let own = StandardNormal.logCdf score
            struct (own, exp (StandardNormal.logDensity score - own))
        else
            let own = -(LogSpace.log1pexp -score)
            struct (own, exp (own - score))

    let private scores (rows: int) (columns: float[][]) (coefficients: float[]) : float[] =
        let total = Array.create rows coefficients[0]
        columns |> Array.iteri (fun k column -> Simd.addScaled total coefficients[k + 1] column 0 rows)
        total

    let private columnsOf (predictors: Predictors) : float[][] =
        Immutable.view (predictors.Of MarginPart.Mean) |> Array.map (fun covariate -> Immutable.view covariate.Values)

    /// Each row's chance of a yes, from the covariates of the mean.
    let probabilities (link: BinaryLink) (coefficients: ImmutableArray<float>) (predictors: Predictors) : ImmutableArray<float> =
        let columns = columnsOf predictors

        if coefficients.Length <> columns.Length + 1 then
            Input.fail
                $"The intercept and {columns.Length} covariates need {columns.Length + 1} coefficients, but there are {coefficients.Length}."

        scores predictors.Rows columns (Immutable.view coefficients)
        |> Array.map (fun score -> let struct (own, _) = logChance link score in exp own)
        |> Immutable.freeze

    let private refuseSeparation (names: seq<string>) : 'T =
        let listed = names |> Seq.map (fun name -> $"'{name}'") |> String.concat ", "

        Input.failSetting
            "Formula"
            ($"There is perfect separation: the outcome of some rows follows without error from {listed}, so no finite estimate exists. "
             + "Merge the level with another, or take the covariate out.")

    /// The fit to these outcomes, on the covariates of the mean. Perfect separation is refused.
    let fit (execution: Execution) (link: BinaryLink) (predictors: Predictors) (outcomes: ImmutableArray<bool>) : BinaryFit =
        let rows, raw = predictors.Rows, columnsOf predictors
        let names = Immutable.view (predictors.Of MarginPart.Mean) |> Array.map _.Name

        if outcomes.Length <> rows || not (outcomes.Contains true && outcomes.Contains false) then
            Input.fail $"The regression needs an outcome for each of its {rows} rows, and both kinds among them."

        Collinearity.check names raw

        let signs =
            Immutable.view outcomes |> Array.map (fun isYes -> if isYes then 1.0 else -1.0)

        for name, column in Array.zip names raw do
            let among (sign: float) =
                Seq.init rows id |> Seq.filter (fun row -> signs[row] = sign) |> Seq.map (Array.get column)

            if Seq.max (among 1.0) <= Seq.min (among -1.0) || Seq.max (among -1.0) <= Seq.min (among 1.0) then
                refuseSeparation [ name ]

        let means, deviations =
            Array.map Array.average raw, Array.map Empirical.deviation raw

        let columns =
            raw |> Array.mapi (fun k -> Array.map (fun value -> (value - means[k]) / deviations[k]))

        let design = Array.append [| Array.create rows 1.0 |] columns

        // Each row's score for its own outcome.
        let margins (point: float[]) =
            Array.map2 (*) signs (scores rows columns point)

        let hazards (own: float[]) =
            own |> Array.map (fun margin -> let struct (_, hazard) = logChance link margin in hazard)

        let weighted (weights: float[]) =
            let lower =
                OrderedParallel.map execution design.Length (fun i ->
                    let scaled = Array.map2 (*) weights design[i]
                    Array.init (i + 1) (fun j -> Simd.inner scaled design[j]))

            SymmetricMatrix.init design.Length (fun i j -> lower[i][j])

        let value (point: float[]) =
            margins point |> Array.sumBy (fun margin -> let struct (own, _) = logChance link margin in own)

        let slopes (point: float[]) (_: float) =
            let own = margins point
            let hazard = hazards own

            let bend (margin: float) (h: float) =
                if link = BinaryLink.Probit then h * (margin + h) else h * (1.0 - h)

            { Gradient = Curvature.apply design (Array.map2 (*) signs hazard)
              Information = weighted (Array.map2 bend own hazard) }

        let summit = Newton.maximise value slopes (Array.zeroCreate design.Length)
        let own = margins summit.At

        let information =
            weighted (Array.map2 (*) (hazards own) (hazards (Array.map (~-) own)))

        // Nearly collinear covariates are left open too, but only a separating combination fits rows without error.
        let openNames =
            Array.zip names (Array.tail (Newton.openCoordinates information)) |> Array.filter snd |> Array.map fst

        if openNames.Length > 0 && Array.min (hazards own) < 1e-5 then
            refuseSeparation openNames

        let toRaw =
            Array.init design.Length (fun i ->
                Array.init design.Length (fun j ->
                    if i = 0 && j > 0 then -means[j - 1] / deviations[j - 1]
                    elif i <> j then 0.0
                    elif i = 0 then 1.0
                    else 1.0 / deviations[i - 1]))

        let covariance = Curvature.inverse 1e-300 information

        { Coefficients = Immutable.freeze (Curvature.apply toRaw summit.At)
          StandardErrors =
            Immutable.freeze (toRaw |> Array.map (fun row -> sqrt (Simd.inner row (Curvature.apply covariance row))))
          LogLikelihood = summit.Height
          Converged = summit.IsConverged }
