/// Sets a fitted bundle against its own panel, and names what would make its prices wrong.
[<RequireQualifiedAccess>]
module NonLife.Models.Bundles.PanelChecks

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// Under this many rows with claims, how their sizes vary is little known.
[<Literal>]
let private FewTotals = 30

let private trendWarning (subject: string) (remedy: string) (finding: Trend.Finding) : ModelWarning =
    let way (change: float) (up: string) (down: string) = if change > 0.0 then up else down

    { Kind = WarningKind.PoorFit
      Message =
        $"""{subject} a trend that the model leaves out: {way finding.Rate "up" "down"} {Input.percent (abs finding.Rate)} a period. """
        + $"""If it goes on, the next period lies {Input.percent (abs (finding.NextPeriod - 1.0))} {way (finding.NextPeriod - 1.0) "above" "below"} the a priori mean. {remedy}""" }

let private periodsOf (panel: Panel) (rows: int[]) : int[] =
    rows |> Array.map (fun row -> panel.Keys[row].Period)

let private outlierWarning (data: RiskData) (numberOf: int -> int) (outliers: int[]) : ModelWarning =
    let counts = Immutable.view data.Response.Values

    let others =
        String.Join(", ", outliers |> Seq.skip 1 |> Seq.truncate 5 |> Seq.map numberOf)

    { Kind = WarningKind.DominantRow
      Message =
        $"Row {numberOf outliers[0]} has {Input.show counts[outliers[0]]} claims in '{data.Response.Name}', which the other rows all but rule out"
        + (if outliers.Length > 1 then
               $", as they do {outliers.Length - 1} more (see rows {others}). They are "
           else
               ". That is ")
        + $"{Input.percent (Array.sumBy (Array.get counts) outliers / Array.sum counts)} of the risk's claims, enough to move the price of every policy. "
        + "Correct a slip or a code for no value, and count the claims of one event as one." }

let private frequencyWarning (name: string) (candidate: MarginCandidate) (range: Frequency) : ModelWarning =
    let counts =
        Input.show range.From
        + (if range.To = infinity then " or more"
           elif range.To > range.From then $" to {Input.show range.To}"
           else "")

    { Kind = WarningKind.PoorFit
      Message =
        $"The margin '{candidate.Fit.Margin.Family.Name}' of '{name}' fails its chi-square test ({Input.rough candidate.ChiSquare.Value} over {candidate.Frequencies.Length} ranges): "
        + $"{Input.rough range.Observed} rows have a count of {counts}, where it expects {Input.rough range.Fitted}. "
        + "Experience factors and layers rest on these frequencies. Try other margins or more covariates." }

/// Says so if extra ones, which no exposure scales, make a tenth of the mean in the tenth of the rows with the least exposure.
let private unscaledOnes (name: string) (margin: Margin) (predictors: Predictors) : ModelWarning option =
    let parts = (RegressionFamily.Of margin.Family).Predictors |> Array.map _.Part

    match predictors.Exposures, Array.tryFindIndex ((=) MarginPart.One) parts with
    | Some exposures, Some one when exposures |> Array.exists (fun exposure -> exposure <> 1.0) ->
        let linear, means =
            Margin.linearPredictors margin predictors, Margin.uninflatedMeans margin predictors

        let low = (Array.sort exposures)[exposures.Length / 10]

        let share =
            Array.init exposures.Length id
            |> Array.filter (fun row -> exposures[row] <= low)
            |> Array.averageBy (fun row -> 1.0 / (1.0 + means[row] * exp -linear[one].[row]))

        if share > 0.1 then
            Some
                { Kind = WarningKind.DoubtfulInput
                  Message =
                    $"The margin '{margin.Family.Name}' of '{name}' has extra ones, which do not shrink with the exposure or the a priori rate. "
                    + $"Where that is least they make {Input.percent share} of the mean, so a short period is charged more than its share. "
                    + "For a mean in proportion, name a margin without them, such as nb or zinb." }
        else
            None
    | _ -> None

/// Says so if an exposure moves only the odds that an amount is positive, and no covariate stands in for it.
let private unscaledAmount (name: string) (margin: Margin) (predictors: Predictors) : ModelWarning option =
    let design = predictors.Design MarginPart.Mean

    let isCovariate (exposures: float[]) =
        Array.min exposures < Array.max exposures
        && Seq.init design.Columns design.Column
           |> Seq.exists (fun column ->
               column = exposures || Array.forall2 (fun x exposure -> abs (x - log exposure) < 1e-6) column exposures)

    match predictors.Exposures with
    | Some exposures when
        Array.contains -1.0 (RegressionFamily.Of margin.Family).OffsetWeights
        && exposures |> Array.exists (fun exposure -> exposure <> 1.0)
        && not (isCovariate exposures)
        ->
        let distribution = Margin.ofRows margin predictors

        let positive =
            Array.init predictors.Rows (fun row -> exp ((distribution row).LogSurvival 0.0))

        let doubled =
            (positive |> Array.sumBy (fun p -> 2.0 * p / (1.0 + p))) / Array.sum positive

        Some
            { Kind = WarningKind.DoubtfulInput
              Message =
                $"The exposure does not scale the amount '{name}', but only the odds that it is above 0: twice the exposure adds "
                + $"{Input.percent (doubled - 1.0)} to the mean. If the amount itself grows with it, put the exposure's log in the formula too." }
    | _ -> None

/// Says so if a margin's mean is not in proportion to the exposure.
let internal unscaledExposure (name: string) (margin: Margin) (predictors: Predictors) : ModelWarning option =
    unscaledOnes name margin predictors |> Option.orElseWith (fun () -> unscaledAmount name margin predictors)

let private ofRisk
    (execution: Execution)
    (rowNumbers: int[])
    (panel: Panel)
    (risk: int)
    (candidate: MarginCandidate)
    : ModelWarning list =
    let data, rows, policies =
        panel.Held risk, panel.HeldRows risk, panel.HoldersOf risk

    let margin, name = candidate.Fit.Margin, data.Response.Name

    let outliers =
        if margin.Family.Support = Support.Counts then
            Outliers.find execution margin data policies
        else
            [||]

    [ // An outlier spoils the frequencies too, and is the thing to mend.
      if outliers.Length > 0 then
          outlierWarning data (fun k -> rowNumbers[rows[k]]) outliers
      else
          yield! FrequencyTest.failure candidate data policies |> Option.map (frequencyWarning name candidate) |> Option.toList

      if not (Margin.hasTailIndexUnder Margin.LeastTailIndex (Some data.Predictors) margin) then
          // A count may reach too far for its mean to be added up.
          yield!
              Regression.attempt name (fun () -> Margin.means execution margin data.Predictors)
              |> Result.toOption
              |> Option.bind (Trend.find (periodsOf panel rows) policies (Immutable.view data.Response.Values))
              |> Option.map (trendWarning $"'{name}' has" "To price it, fit with --trend (Trend in the options).")
              |> Option.toList

      yield! Option.toList (unscaledExposure name margin data.Predictors) ]

/// The same as warnings, with each row's number in the user's own table.
let internal numbered (execution: Execution) (rowNumbers: int[]) (fit: BundleFit) (panel: Panel) : ImmutableArray<ModelWarning> =
    Bundle.checkPanel fit.Model panel

    OrderedParallel.share execution panel.Risks.Length (fun inner risk ->
        ofRisk inner rowNumbers panel risk fit.Risks[risk].Margins.Candidates[0])
    |> List.concat
    |> ImmutableArray.CreateRange

/// Each outlying count, each margin that fails its chi-square test, each trend over the periods that a margin leaves out,
/// and each exposure that does not scale its mean. Rows are counted from 1.
let warnings (execution: Execution) (fit: BundleFit) (panel: Panel) : ImmutableArray<ModelWarning> =
    numbered execution [| 1 .. panel.Keys.Length |] fit panel

/// What casts doubt on a risk's cost per claim. The totals and their means are of the rows that hold its cover.
let internal ofCosts
    (rowNumbers: int[])
    (panel: Panel)
    (risk: int)
    (totals: Covariate)
    (meanCosts: ImmutableArray<float>)
    : ModelWarning[] =
    let rows, counts =
        panel.HeldRows risk, Immutable.view (panel.Held risk).Response.Values

    let amounts, claimed = Immutable.view totals.Values, counts |> Array.sumBy sign

    let largest = Array.IndexOf(amounts, Array.max amounts)
    let share = amounts[largest] / Array.sum amounts

    // Each total is taken over its mean cost, as the regression weighs it, so that costly classes do not drown the rest.
    let relative = Array.map2 (/) amounts (Immutable.view meanCosts)

    [| if claimed < FewTotals then
           { Kind = WarningKind.Imprecise
             Message =
               $"The mean and the spread of the claims in '{totals.Name}' rest on {claimed} rows, so layers are little known." }
       elif share > 0.25 then
           { Kind = WarningKind.DominantRow
             Message =
               $"Row {rowNumbers[rows[largest]]} has {Input.percent share} of all '{totals.Name}', so the cost per claim rests on it, above all for policies like its own." }

       yield!
           Trend.find (periodsOf panel rows) (panel.HoldersOf risk) relative counts
           |> Option.map (
               trendWarning
                   $"The cost per claim in '{totals.Name}' has"
                   "To price it, fit with --cost-trend (CostTrend in the options)."
           )
           |> Option.toList |]
