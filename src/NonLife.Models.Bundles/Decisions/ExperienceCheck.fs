namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// One way to rate experience, against a period that was held out.
[<NoComparison; NoEquality>]
type internal FactorCheck =
    {
        /// Each row's forecast over its a priori one.
        Factors: float[]
        /// The sum of the forecasts.
        Expected: float
        /// The mean over the rows of the Poisson deviance.
        Deviance: float
        RootMeanSquaredError: float
        /// The ordered Lorenz curve against the a priori forecast, if there are the policies and claims for one.
        Curve: LorenzCurve option
    }

/// Sets the D-vine's experience factors beside those of Bühlmann and Straub. Both multiply the margins' a priori means.
/// They are judged on each policy's total count, or on its total amount if no risk is a count.
[<Sealed>]
type internal ExperienceCheck
    (execution: Execution, model: Bundle, history: Panel, later: Panel, assessments: ImmutableArray<Assessment>) =
    let risks =
        match Forecast.countRisks model with
        | [||] -> Array.init model.Risks.Length id
        | counted -> counted

    let total (value: int -> int -> float) : float[] =
        Array.init later.Keys.Length (fun row ->
            Array.init risks.Length id |> Array.sumBy (fun k -> if later.Holds(risks[k], row) then value k row else 0.0))

    /// A row's ratio is its value over its a priori mean, and that mean is its weight.
    let credibilityOf (risk: int) : Credibility =
        let data, rows = history.Held risk, history.HeldRows risk
        let means = Margin.means execution model.Risks[risk].Margin data.Predictors

        [| for k, row in Array.indexed rows do
               let weight = max 1e-100 means[k]

               { Contract = history.Keys[row].Policy
                 Ratio = data.Response.Values[k] / weight
                 Weight = weight } |]
        |> Immutable.freeze
        |> BuhlmannStraub.fit

    let credibilities = Array.map credibilityOf risks

    let priorMeans =
        risks |> Array.map (fun j -> Margin.means execution model.Risks[j].Margin later.Risks[j].Predictors)

    let observed = total (fun k row -> later.Risks[risks[k]].Response.Values[row])
    let priors = total (fun k row -> priorMeans[k][row])
    let byVine = total (fun k row -> assessments[row].Rate.Means[risks[k]])

    let judge (forecasts: float[]) : FactorCheck =
        let deviance (y: float) (mean: float) =
            2.0 * ((if y > 0.0 then y * log (y / mean) else 0.0) - y + mean)

        { Factors = Array.map2 (fun forecast prior -> if prior > 0.0 then forecast / prior else 1.0) forecasts priors
          Expected = Array.sum forecasts
          Deviance = Array.average (Array.map2 deviance observed forecasts)
          RootMeanSquaredError = sqrt (Array.average (Array.map2 (fun y mean -> pown (y - mean) 2) observed forecasts))
          Curve =
            if
                Object.ReferenceEquals(forecasts, priors)
                || observed.Length < 2
                || Array.sum observed = 0.0
                || Array.sum priors = 0.0
            then
                None
            else
                Some(Lorenz.compare (Immutable.freeze observed) (Immutable.freeze priors) (Immutable.freeze forecasts)) }

    /// The risks that are judged, each with its credibility estimate.
    member _.Credibilities: (int * Credibility)[] = Array.zip risks credibilities

    member _.APriori() : FactorCheck = judge priors
    member _.Vine() : FactorCheck = judge byVine

    member _.CappedVine(cap: FactorCap) : FactorCheck =
        judge (Immutable.view (FactorCap.apply cap (Immutable.freeze priors) (Immutable.freeze byVine)).Premiums)

    member _.BuhlmannStraub() : FactorCheck =
        judge (total (fun k row -> priorMeans[k][row] * credibilities[k].Estimate later.Keys[row].Policy))
