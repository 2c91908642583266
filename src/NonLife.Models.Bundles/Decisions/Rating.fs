namespace NonLife.Models.Bundles

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What a policy pays of its total cost S in a period: the part of min(S, limit) above the deductible.
[<Struct>]
type Cover =
    {
        /// The aggregate deductible, from 0.
        Deductible: float
        /// The cap on the total cost before the deductible, or infinity.
        Limit: float
    }

/// One renewal's price.
[<NoComparison>]
type Rate =
    {
        /// Each risk's expected value.
        Means: ImmutableArray<float>
        /// The mean of the total cost.
        Cost: float
        /// Its variance.
        Variance: float
        /// The expected payment under the cover.
        Premium: float
        /// The same for a new policy with these covariates.
        PriorPremium: float
        /// How many periods of the policy come right before the renewal.
        HistoryPeriods: int
    }

    /// The premium over the a priori one, if that is not 0.
    member rate.ExperienceFactor: float option =
        if rate.PriorPremium > 0.0 then Some(rate.Premium / rate.PriorPremium) else None

/// One forecast against what then happened.
[<NoComparison>]
type Assessment =
    {
        /// The price that the forecast gave.
        Rate: Rate
        /// The scores of the total count, if any risk is a count.
        Scores: CountScores option
        /// Where the total count lay in its forecast; without counts, the total cost.
        Position: Cell
    }

/// Experience rating, and its validation on a later period: sections 5 and 6.1 of Shi and Zhao.
[<RequireQualifiedAccess>]
module Rating =
    /// No deductible and no limit.
    let groundUp: Cover = { Deductible = 0.0; Limit = infinity }

    let internal checkCover (cover: Cover) : unit =
        if not (cover.Deductible >= 0.0 && cover.Deductible < infinity) then
            Input.failSetting "Deductible" $"The deductible must be an amount from 0, but is {Input.show cover.Deductible}."

        if not (cover.Limit > cover.Deductible) then
            Input.failSetting
                "Limit"
                $"The limit caps the cost before the deductible, so it must be above {Input.show cover.Deductible}, but is {Input.show cover.Limit}."

    /// What the cover pays of a total cost.
    let payment (cover: Cover) (cost: float) : float =
        max 0.0 (min cost cover.Limit - cover.Deductible)

    /// The expected payment.
    let premium (cover: Cover) (costs: seq<float>) (forecast: Forecast) : float =
        checkCover cover

        max
            0.0
            (Forecast.excess forecast costs cover.Deductible
             - (if cover.Limit < infinity then Forecast.excess forecast costs cover.Limit else 0.0))

    let private rateOf (cover: Cover) (costs: ImmutableArray<float>) (forecast: Forecast) : Rate =
        let own = premium cover costs forecast

        { Means = forecast.Means
          Cost = Forecast.mean forecast costs
          Variance = Forecast.variance forecast costs
          Premium = own
          PriorPremium = if forecast.HistoryPeriods = 0 then own else premium cover costs forecast.APriori
          HistoryPeriods = forecast.HistoryPeriods }

    let private eachRow (execution: Execution) (stage: string) (count: int) (work: int -> 'T) : ImmutableArray<'T> =
        let chunks = Array.chunkBySize 64 (Array.init count id)

        let placed (row: int) =
            execution.Cancellation.ThrowIfCancellationRequested()

            try
                work row
            with :? InputException as error when isNull error.Setting ->
                raise (
                    InputException(
                        $"Row {row + 1}: {error.Message}",
                        Row = System.Nullable(row + 1),
                        Column = "Policy",
                        Rows = [| row + 1 |],
                        Rule = "cannot be priced",
                        Rest = ". " + error.Message.TrimEnd '.',
                        HasMeaning = true
                    )
                )

        OrderedParallel.tasks execution stage chunks.Length (fun _ chunk -> Array.map placed chunks[chunk])
        |> Array.concat
        |> Immutable.freeze

    let private checkCosts (rows: int) (costs: ImmutableArray<ImmutableArray<float>>) : unit =
        if (Immutable.view costs).Length <> rows then
            Input.failSetting "Costs" $"Each of the {rows} rows needs its costs."

    /// A tail that is too heavy in every row is the model's fault, and no row's.
    let private checkTails (model: Bundle) : unit =
        for j, risk in Seq.indexed model.Risks do
            if Margin.hasTailIndexUnder Margin.LeastTailIndex None risk.Margin then
                Input.fail (
                    $"The margin of risk {j + 1}, '{risk.Margin.Family.Name}', has so heavy a tail that its mean is infinite or nearly so, "
                    + "and neither a renewal nor a hold-out can be priced with it. Fit a lighter family, or fix a shape."
                )

    /// Prices each renewal, with its own cost per claim of each risk.
    let price
        (execution: Execution)
        (cover: Cover)
        (model: Bundle)
        (history: Panel option)
        (renewals: Renewals)
        (costs: ImmutableArray<ImmutableArray<float>>)
        : ImmutableArray<Rate> =
        checkCover cover
        checkCosts renewals.Keys.Length costs
        let forecast = Forecast.next model history renewals
        checkTails model
        eachRow execution "Prices" renewals.Keys.Length (fun row -> rateOf cover costs[row] (forecast row))

    /// A panel's rows as renewals, without their values.
    let renewalsOf (panel: Panel) : Renewals =
        { Keys = panel.Keys
          Predictors = ImmutableArray.CreateRange(panel.Risks |> Seq.map _.Predictors) }

    /// Forecasts each row of the later panel from the history, and sets it against the row's values.
    let assess
        (execution: Execution)
        (cover: Cover)
        (model: Bundle)
        (history: Panel)
        (later: Panel)
        (costs: ImmutableArray<ImmutableArray<float>>)
        : ImmutableArray<Assessment> =
        checkCover cover
        checkCosts later.Keys.Length costs
        Bundle.checkPanel model later
        checkTails model

        let forecast, counted =
            Forecast.next model (Some history) (renewalsOf later), Forecast.countRisks model

        eachRow execution "Hold-out" later.Keys.Length (fun row ->
            let own, values =
                forecast row, [| for risk in later.Risks -> risk.Response.Values[row] |]

            let rate = rateOf cover costs[row] own

            if counted.Length > 0 then
                // A score weighs the tail by its square, so the tail can be cut early.
                let chances, total =
                    Forecast.totalWithin 1e-7 own, int (counted |> Array.sumBy (Array.get values))

                { Rate = rate
                  Scores = Some(Scoring.counts chances total)
                  Position = Scoring.cell chances total }
            else
                let cost = Simd.inner values (Immutable.view costs[row])
                let above = Forecast.exceedance own costs[row] cost
                let mass = if cost = 0.0 then 1.0 - above else 0.0

                { Rate = rate
                  Scores = None
                  Position = { Below = 1.0 - above - mass; Mass = mass; Above = above } })

    /// The rows of a history whose value of the risk lies so far up its margin that a price after it is an extrapolation.
    let internal extremeRows (execution: Execution) (model: Bundle) (history: Panel) (risk: int) : ImmutableArray<int> =
        Bundle.checkPanel model history
        let rare = min 1e-6 (0.01 / float history.Keys.Length)

        let data, margin = history.Risks[risk], model.Risks[risk].Margin
        let distribution = Margin.ofRows margin data.Predictors

        let isRare (row: int) =
            let value = data.Response.Values[row]
            let cell = Vine.cellOf margin value (distribution row)
            cell.Mass + cell.Above < rare

        OrderedParallel.map execution history.Chunks.Length (fun k -> Array.filter isRare history.Chunks[k])
        |> Array.concat
        |> Array.sort
        |> Immutable.freeze

    let private doubts (cover: Cover) (model: Bundle) (renewals: Renewals option) : ImmutableArray<ModelWarning> =
        ImmutableArray.CreateRange
            [ if model.Risks |> Seq.forall _.Trees.IsEmpty then
                  { Kind = WarningKind.DoubtfulInput
                    Message = "The model has no dependence over time, so experience does not count." }

              for j, risk in Seq.indexed model.Risks do
                  if Ladder.lacksVariance (renewals |> Option.map _.Predictors[j]) risk.Margin then
                      { Kind = WarningKind.InfiniteMean
                        Message =
                          $"The margin of risk {j + 1}, '{risk.Margin.Family.Name}', has so heavy a tail that its variance is infinite or nearly so. "
                          + "The variances and retentions leave out the rarest losses, and are too low by any amount." }
              if cover <> groundUp && not (FactorNodes.create (Immutable.viewRows model.Correlation)).IsGrid then
                  { Kind = WarningKind.Imprecise
                    Message =
                      "With so many or such correlated risks, a premium under a deductible or a limit is good to about 1%. "
                      + "One under a hundredth of the expected cost may be 5% or more too low." } ]

    /// What casts doubt on the prices of these renewals under this cover.
    let warningsFor (cover: Cover) (model: Bundle) (renewals: Renewals) : ImmutableArray<ModelWarning> =
        Bundle.check (Immutable.view renewals.Predictors).Length model
        doubts cover model (Some renewals)

    /// The same from the model alone, which cannot judge the tail of a margin whose shape has covariates.
    let warnings (cover: Cover) (model: Bundle) : ImmutableArray<ModelWarning> = doubts cover model None

    /// What a hold-out says against a model, from its assessments, those of the independence model, and its transform.
    let internal verdict
        (own: ImmutableArray<Assessment>)
        (independent: ImmutableArray<Assessment>)
        (transform: TransformCheck)
        : ModelWarning list =
        let ranked (rows: seq<Assessment>) =
            rows |> Seq.choose _.Scores |> Seq.sumBy _.RankedProbability

        [ if transform.Test.PValue < 0.01 then
              { Kind = WarningKind.PoorFit
                Message =
                  $"The outcomes do not fall evenly in their forecasts (a gap of {Input.rough transform.Test.Statistic}). The period may differ from those before it." }

          if ranked own > ranked independent * (1.0 + 1e-6) then
              { Kind = WarningKind.PoorFit
                Message = "The independence model has the better ranked probability score, so experience rating did not help." } ]
