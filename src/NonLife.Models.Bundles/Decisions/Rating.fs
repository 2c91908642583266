namespace NonLife.Models.Bundles

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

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
    let groundUp: Cover = Cover.groundUp

    let internal checkCover (cover: Cover) : unit = Cover.check cover

    /// What the cover pays of a total cost.
    let payment (cover: Cover) (cost: float) : float =
        max 0.0 (min cost cover.Limit - cover.Deductible)

    /// The expected payment, with each claim at its risk's cost exactly.
    let premium (cover: Cover) (costs: seq<float>) (forecast: Forecast) : float = Cover.premium cover costs forecast

    let private checkCosts (rows: int) (costs: ImmutableArray<ImmutableArray<float>>) : unit =
        if (Immutable.view costs).Length <> rows then
            Input.failSetting "Costs" $"Each of the {rows} rows needs its costs."

    let private fixedSizes (costs: ImmutableArray<ImmutableArray<float>>) (row: int) : ClaimSize[] =
        Array.map ClaimSize.fixedAt (Immutable.view costs[row])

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

        Quote.all execution cover renewals.Keys.Length (fixedSizes costs) forecast
        |> Seq.map _.Rate
        |> ImmutableArray.CreateRange

    /// A panel's rows as renewals, without their values.
    let renewalsOf (panel: Panel) : Renewals =
        { Keys = panel.Keys
          Predictors = ImmutableArray.CreateRange(panel.Risks |> Seq.map _.Predictors) }

    /// The same as assess, with the sizes of each row's claims.
    let internal assessSized
        (execution: Execution)
        (cover: Cover)
        (model: Bundle)
        (history: Panel)
        (later: Panel)
        (sizes: int -> ClaimSize[])
        : ImmutableArray<Assessment> =
        checkCover cover
        Bundle.checkPanel model later
        Quote.checkTails model

        let forecast, counted =
            Forecast.next model (Some history) (renewalsOf later), Forecast.countRisks model

        Quote.eachRow execution "Hold-out" later.Keys.Length (fun row ->
            let held =
                (forecast row).Without(seq { 0 .. later.Risks.Length - 1 } |> Seq.filter (fun j -> not (later.Holds(j, row))))

            let values, ofRow =
                Array.init later.Risks.Length (fun j -> later.ValueOrZero(j, row)), sizes row

            let rate = (Quote.create cover ofRow held).Rate

            if counted.Length > 0 then
                // A score weighs the tail by its square, so the tail can be cut early.
                let chances, total =
                    Forecast.totalWithin 1e-7 held, int (counted |> Array.sumBy (Array.get values))

                { Rate = rate
                  Scores = Some(Scoring.counts chances total)
                  Position = Scoring.cell chances total }
            else
                let cost = Simd.inner values (ofRow |> Array.map _.Mean)
                let above = PeriodCost.exceedance held ofRow cost
                let mass = if cost = 0.0 then 1.0 - above else 0.0

                { Rate = rate
                  Scores = None
                  Position = { Below = 1.0 - above - mass; Mass = mass; Above = above } })

    /// Forecasts each row of the later panel from the history, for the covers that it holds, and sets it against the row's values.
    let assess
        (execution: Execution)
        (cover: Cover)
        (model: Bundle)
        (history: Panel)
        (later: Panel)
        (costs: ImmutableArray<ImmutableArray<float>>)
        : ImmutableArray<Assessment> =
        checkCosts later.Keys.Length costs
        assessSized execution cover model history later (fixedSizes costs)

    /// A value of a history that is passed with less than this probability is extreme.
    [<Literal>]
    let internal Rare = 1e-6

    /// The rows of a history whose value of the risk lies so far up its margin that a price after it is an extrapolation.
    let internal extremeRows (execution: Execution) (model: Bundle) (history: Panel) (risk: int) : ImmutableArray<int> =
        Bundle.checkPanel model history
        let rare = min Rare (0.01 / float history.Keys.Length)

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

    let private doubts
        (nodesOf: float[][] -> FactorNodes)
        (cover: Cover)
        (model: Bundle)
        (renewals: Renewals option)
        : ImmutableArray<ModelWarning> =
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
              if cover <> groundUp && not (nodesOf (Immutable.viewRows model.Correlation)).IsGrid then
                  { Kind = WarningKind.Imprecise
                    Message =
                      "With so many or such correlated risks, a premium under a deductible or a limit is good to about 1%. "
                      + "One under a hundredth of the expected cost may be 5% or more too low." } ]

    /// What casts doubt on the prices of these renewals under this cover.
    let warningsFor (cover: Cover) (model: Bundle) (renewals: Renewals) : ImmutableArray<ModelWarning> =
        Bundle.check (Immutable.view renewals.Predictors).Length model
        doubts FactorNodes.create cover model (Some renewals)

    /// The same from the model alone, which cannot judge the tail of a margin whose shape has covariates.
    let warnings (cover: Cover) (model: Bundle) : ImmutableArray<ModelWarning> =
        doubts FactorNodes.create cover model None

    /// The same for prices whose claim sizes may vary, which are made on fewer nodes.
    let internal warningsWith
        (sizesVary: bool)
        (cover: Cover)
        (model: Bundle)
        (renewals: Renewals option)
        : ImmutableArray<ModelWarning> =
        doubts (if sizesVary then FactorNodes.coarse else FactorNodes.create) cover model renewals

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
