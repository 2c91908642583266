namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The rows to forecast.
[<NoComparison; NoEquality>]
type Renewals =
    {
        /// Each row's policy and period. A policy that the history lacks is new.
        Keys: ImmutableArray<PolicyPeriod>
        /// For each risk, the rows' covariates and exposure.
        Predictors: ImmutableArray<Predictors>
    }

/// One policy's distribution in one period, given its history: (1) of Shi and Zhao.
[<Sealed>]
type Forecast
    internal
    (
        model: Bundle,
        nodes: Lazy<FactorNodes> * Lazy<FactorNodes>,
        periods: int,
        histories: Cell[][],
        margins: IDistribution option[]
    ) =
    let ladders =
        lazy
            margins
            |> Array.mapi (fun j margin ->
                margin |> Option.fold (fun _ -> Ladder.create model.Risks[j] histories[j]) Ladder.absent)

    /// How many periods of the policy come right before this one. The trees may reach fewer.
    member _.HistoryPeriods: int = periods

    /// Each risk's expected value.
    member _.Means: ImmutableArray<float> =
        ladders.Value |> Array.map _.Mean |> Immutable.freeze

    /// The forecast of a new policy with the same covariates.
    member forecast.APriori: Forecast =
        if periods = 0 then
            forecast
        else
            Forecast(model, nodes, 0, histories |> Array.map (fun _ -> [||]), margins)

    /// The forecast of the same policy if it lacks the covers of these risks, counted from 0. Their values are then 0.
    member forecast.Without(risks: seq<int>) : Forecast =
        match Array.ofSeq risks with
        | [||] -> forecast
        | lacking when lacking |> Array.exists (fun risk -> risk < 0 || risk >= margins.Length) ->
            Input.fail $"The risks are counted from 0 to {margins.Length - 1}."
        | lacking ->
            Forecast(
                model,
                nodes,
                periods,
                histories,
                margins |> Array.mapi (fun j margin -> if Array.contains j lacking then None else margin)
            )

    member internal _.Holds(risk: int) : bool = margins[risk].IsSome
    member internal _.Model: Bundle = model
    member internal _.Histories: Cell[][] = histories
    member internal _.Margins: IDistribution option[] = margins
    member internal _.Nodes: FactorNodes = (fst nodes).Value
    member internal _.CoarseNodes: FactorNodes = (snd nodes).Value
    member internal _.Ladders: Ladder[] = ladders.Value

    /// A risk's distribution function at these values.
    member internal _.Edges(risk: int, values: float[]) : Probability[] =
        match margins[risk] with
        | Some margin ->
            Vine.given model.Risks[risk] histories[risk] (values |> Array.map (Distribution.cell margin >> Cells.highEdge))
        | None -> Array.create values.Length (Probability.Of 1.0)

/// Next period's distribution, for each risk and in total. Costs are per claim, one for each risk: α of (2).
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Forecast =
    /// The forecast of each renewal, counted from 0. It uses the policy's periods that come right before the renewal's.
    let next (model: Bundle) (history: Panel option) (renewals: Renewals) : int -> Forecast =
        Bundle.check (Immutable.view renewals.Predictors).Length model
        Option.iter (Bundle.checkPanel model) history

        if renewals.Predictors |> Seq.exists (fun predictors -> predictors.Rows <> renewals.Keys.Length) then
            Input.fail $"Each risk needs predictors for all {renewals.Keys.Length} renewals."

        let risks, correlation =
            Immutable.view model.Risks, Immutable.viewRows model.Correlation

        let nodes =
            lazy (FactorNodes.create correlation), lazy (FactorNodes.coarse correlation)

        let coming =
            risks |> Array.mapi (fun j risk -> Margin.ofRows risk.Margin renewals.Predictors[j])

        let recall (panel: Panel) (j: int) (risk: RiskModel) : int[] -> Cell[] =
            let past, values =
                Margin.ofRows risk.Margin panel.Risks[j].Predictors, panel.Risks[j].Response.Values

            fun rows ->
                rows[max 0 (rows.Length - risk.Trees.Length) ..]
                |> Array.fold (fun cells row -> Vine.remember risk cells values[row] (past row)) [||]

        let memories =
            history
            |> Option.fold (fun _ panel -> Array.mapi (recall panel) risks) (Array.create risks.Length (fun _ -> [||]))

        fun row ->
            let before =
                history |> Option.fold (fun _ panel -> panel.Before(renewals.Keys[row], Int32.MaxValue)) [||]

            Forecast(
                model,
                nodes,
                before.Length,
                memories |> Array.map (fun memory -> memory before),
                coming |> Array.map (fun margin -> Some(margin row))
            )

    let private supportOf (forecast: Forecast) (risk: int) : Support =
        if risk < 0 || risk >= forecast.Model.Risks.Length then
            Input.fail $"There is no risk {risk}: they are counted from 0 to {forecast.Model.Risks.Length - 1}."

        forecast.Model.Risks[risk].Margin.Family.Support

    let private checkCounts (forecast: Forecast) (risk: int) : unit =
        if supportOf forecast risk <> Support.Counts then
            Input.fail $"Risk {risk} is an amount, and has no chances of counts. Take its distribution function."

    /// P(Y ≤ value) of a risk, counted from 0.
    let cdf (forecast: Forecast) (risk: int) (value: float) : float =
        match supportOf forecast risk with
        | _ when Double.IsNaN value -> Input.fail "The value is not a number."
        | _ when not (forecast.Holds risk) -> if value < 0.0 then 0.0 else 1.0
        | support when value < 0.0 || (value = 0.0 && support = Support.Positive) -> 0.0
        | Support.Counts ->
            forecast.Ladders[risk].Edges
            |> Array.tryItem (int (min value 1e9))
            |> Option.fold (fun _ edge -> edge.Below) 1.0
        | _ -> if value = infinity then 1.0 else forecast.Edges(risk, [| value |]).[0].Below

    /// A risk's chances of 0, 1, 2 and so on claims, until under 1e-13 is left.
    let probabilities (forecast: Forecast) (risk: int) : ImmutableArray<float> =
        checkCounts forecast risk

        Array.append [| Probability.Of 0.0 |] forecast.Ladders[risk].Edges
        |> Array.pairwise
        |> Array.map (fun (low, high) -> (Cells.between low high).Mass)
        |> Immutable.freeze

    /// The chance of these counts together, one for each risk.
    let jointProbability (forecast: Forecast) (counts: seq<int>) : float =
        let counts = Array.ofSeq counts

        if counts.Length <> forecast.Model.Risks.Length || Array.min counts < 0 then
            Input.fail $"Each of the {forecast.Model.Risks.Length} risks needs a count from 0."

        let cellOf (risk: int) (count: int) =
            checkCounts forecast risk
            let edges = forecast.Edges(risk, [| float (max 0 (count - 1)); float count |])
            Cells.between (if count = 0 then Probability.Of 0.0 else edges[0]) edges[1]

        let cells = Array.mapi cellOf counts

        exp (
            Array.sumBy (fun (cell: Cell) -> log cell.Mass) cells
            + (CrossRisk.gains (Immutable.viewRows forecast.Model.Correlation) (Array.map Array.singleton cells))[0]
        )

    let internal countRisks (model: Bundle) : int[] =
        Array.init model.Risks.Length id
        |> Array.filter (fun j -> model.Risks[j].Margin.Family.Support = Support.Counts)

    let internal totalWithin (tail: float) (forecast: Forecast) : ImmutableArray<float> =
        Immutable.freeze (
            Totals.counts forecast.Nodes tail (countRisks forecast.Model |> Array.map (fun j -> j, forecast.Ladders[j]))
        )

    /// The chances of 0, 1, 2 and so on claims over all the risks that are counts, each to about 1e-9.
    let totalCount (forecast: Forecast) : ImmutableArray<float> = totalWithin 1e-10 forecast

    /// The covariances of the risks, by Mehler's series in their correlation.
    let covariance (forecast: Forecast) : ImmutableArray<ImmutableArray<float>> =
        let correlation = Immutable.viewRows forecast.Model.Correlation

        let series =
            forecast.Ladders |> Array.mapi (fun risk ladder -> ladder.Hermite(Mehler.terms correlation risk))

        let entry (i: int) (j: int) =
            Mehler.covariance (correlation[i][j]) series[i] series[j]

        Immutable.freezeRows (
            SymmetricMatrix.init series.Length (fun i j -> if i = j then forecast.Ladders[i].Variance else entry i j)
        )

    let private checkedCosts (forecast: Forecast) (costs: seq<float>) : float[] =
        let values = Array.ofSeq costs

        if
            values.Length <> forecast.Model.Risks.Length
            || not (Array.forall (fun cost -> cost >= 0.0 && cost < 1e100) values)
        then
            Input.failSetting "Costs" $"Each of the {forecast.Model.Risks.Length} risks needs a finite cost from 0."

        values

    /// The mean of the total cost S.
    let mean (forecast: Forecast) (costs: seq<float>) : float =
        Simd.inner (checkedCosts forecast costs) (Immutable.view forecast.Means)

    /// The variance of S. Each claim costs its risk's cost exactly.
    let variance (forecast: Forecast) (costs: seq<float>) : float =
        let values = checkedCosts forecast costs
        max 0.0 (Simd.inner values (Curvature.apply (Immutable.viewRows (covariance forecast)) values))

    let private parts (forecast: Forecast) (costs: seq<float>) (amount: float) : (int * float * Ladder)[] =
        if not (amount >= 0.0) then
            Input.fail $"An amount cannot be {Input.show amount}."

        checkedCosts forecast costs
        |> Array.mapi (fun risk cost -> risk, cost, forecast.Ladders[risk])
        |> Array.filter (fun (_, cost, _) -> cost > 0.0)

    /// E[(S - amount)+]: (3).
    let excess (forecast: Forecast) (costs: seq<float>) (amount: float) : float =
        if amount = 0.0 then
            mean forecast costs
        else
            Totals.excess forecast.Nodes (parts forecast costs amount) amount

    /// The probability that the policy's total cost in the period exceeds this amount of money.
    let exceedance (forecast: Forecast) (costs: seq<float>) (amount: float) : float =
        Totals.exceedance forecast.Nodes (parts forecast costs amount) amount

    /// Refuses a total whose grid is too coarse to show its body.
    let internal checkGrid (step: float) (total: AggregateLoss) : AggregateLoss =
        if total.Survival 0.0 > 0.0 && Distribution.inverseSurvival total (0.01 * total.Survival 0.0) < 20.0 * step then
            Input.fail
                $"The total's tail is so long that the points of its grid lie {Input.rough step} apart, which hides its body. Take a lower limit."

        total

    /// The distribution of min(S, limit), in the form that every model shares. The limit is positive, and may be infinite.
    /// Up to 1,024 distinct totals are exact. More are shared between as many even points, which keeps the mean.
    /// A risk that is an amount is first held on 400 values that lie some 5% to 10% apart, so its value at risk is good to that step alone.
    let loss (forecast: Forecast) (costs: seq<float>) (limit: float) : AggregateLoss =
        Input.within "limit" Double.Epsilon infinity limit

        let values, probabilities, step =
            Totals.capped forecast.Nodes (parts forecast costs limit) limit

        let total = Array.sum probabilities

        let result =
            AggregateLoss.OfProbabilities(values, probabilities |> Array.map (fun probability -> probability / total))

        step |> Option.fold (fun loss width -> checkGrid width loss) result
