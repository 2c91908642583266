namespace NonLife.Models.Bundles

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What the fit chooses among. Estimation.defaults gives a good start.
[<NoComparison>]
type EstimationOptions =
    {
        /// For each risk, the families of its margin.
        Margins: ImmutableArray<IReadOnlyList<IMarginFamily>>
        /// How a margin is chosen.
        Criterion: MarginCriterion
        /// The candidates of every tree, besides independence.
        Copulas: ImmutableArray<CopulaChoice>
        /// The most trees of a risk.
        MostTrees: int
    }

/// How one risk's model was chosen.
[<NoComparison>]
type RiskFit =
    {
        /// The margins that were tried.
        Margins: MarginSelection
        /// The candidates of each tree, with their tree-by-tree estimates. The last may have chosen independence.
        Trees: ImmutableArray<PairRanking>
        /// The risk's log-likelihood with its vine, after stage two.
        LogLikelihood: float
    }

/// A fitted bundle, with what is needed to judge it.
[<NoComparison>]
type BundleFit =
    {
        /// The fitted margins, vines and correlation.
        Model: Bundle
        /// Its log-likelihood.
        LogLikelihood: float
        /// The choices behind each risk.
        Risks: ImmutableArray<RiskFit>
        /// The sandwich standard errors.
        Errors: BundleErrors
        /// Whether every stage met its test.
        Converged: bool
        /// What casts doubt on the result, each with its kind and a message. Empty if nothing does.
        Warnings: ImmutableArray<ModelWarning>
    }

/// The three-stage estimator of Shi and Zhao, section 4: margins, then each risk's vine, then the correlation.
[<RequireQualifiedAccess>]
module Estimation =
    /// For so many risks: every count margin by BIC, the usual copulas in all rotations, and up to 10 trees.
    let defaults (risks: int) : EstimationOptions =
        { Margins = ImmutableArray.CreateRange(List.replicate risks Margins.Counts)
          Criterion = MarginCriterion.Bic
          Copulas = PairSelection.choices Copulas.Usual
          MostTrees = 10 }

    let private warn (kind: WarningKind) (message: string) : ModelWarning = { Kind = kind; Message = message }

    /// Says so if rows are too improbable for the copulas to see them as they are.
    let private improbable (name: string) (states: VineState[]) : ModelWarning list =
        let isFloored (cell: Cell) =
            cell.Mass <= Cells.Floor && (cell.Mass > 0.0 || min cell.Below cell.Above <= Cells.Floor)

        match
            states
            |> Array.sumBy (fun state ->
                state.Forward
                |> Array.sumBy (fun cell -> if isFloored cell && not (cell.Mass > 0.0 && Cells.isThin cell) then 1 else 0))
        with
        | 0 -> []
        | rows ->
            [ warn
                  WarningKind.PoorFit
                  $"The margin of '{name}' gives {rows} of the rows a chance under 1e-100, and the copulas take them at that chance. Choose a margin with a longer tail." ]

    let private vineWarnings
        (name: string)
        (rankings: PairRanking list)
        (trees: PairCopula[])
        (isConverged: bool)
        : ModelWarning list =
        [ for ranking in rankings do
              yield! ranking.Warnings

          if not isConverged then
              warn WarningKind.NotConverged $"The vine of '{name}' did not converge."

          for k, tree in Array.indexed trees do
              for parameter, free in Seq.zip tree.Family.Parameters tree.Free do
                  if abs free > 9.0 then
                      warn
                          WarningKind.BoundaryEstimate
                          $"In tree {k + 1} of '{name}', the {parameter.Name} of the copula '{tree}' lies at the end of its range." ]

    let private fitRisk
        (execution: Execution)
        (options: EstimationOptions)
        (panel: Panel)
        (index: int)
        : RiskModel * RiskFit * VineState[] * ModelWarning list =
        let data = panel.Risks[index]

        let margins =
            Panel.onHeld panel index (fun held ->
                Regression.select execution options.Criterion options.Margins[index] held.Predictors held.Response)

        let margin, name = margins.Candidates[0].Fit.Margin, data.Response.Name
        let start = Vine.start execution panel index margin

        let holders = HashSet(panel.HoldersOf index).Count

        let rankings =
            VineFit.select execution name holders options.Copulas options.MostTrees start

        let chosen =
            [| for ranking in rankings -> ranking.Candidates[0].Copula |]
            |> Array.filter (fun tree -> not tree.Parameters.IsEmpty)

        let trees, isConverged = VineFit.refine execution chosen start
        let states = Vine.run execution trees start

        { Margin = margin; Trees = Immutable.freeze trees },
        { Margins = margins
          Trees = ImmutableArray.CreateRange rankings
          LogLikelihood = Vine.logLikelihood states },
        states,
        [ yield! margins.Warnings
          yield! improbable name start
          yield! vineWarnings name rankings trees isConverged
          yield! CopulaCheck.ofTrees name trees start
          yield! CopulaCheck.ofLosers name options.Copulas rankings trees ]

    let private truncation (panel: Panel) (fits: RiskFit[]) : ModelWarning list =
        let isCut (fit: RiskFit) =
            fit.Trees.Length > 0 && not (Seq.last fit.Trees).Candidates[0].Copula.Parameters.IsEmpty

        match Seq.zip panel.Risks fits |> Seq.filter (snd >> isCut) |> List.ofSeq with
        | [] -> []
        | cut ->
            let names =
                String.Join(", ", cut |> List.map (fun (risk, _) -> $"'{risk.Response.Name}'"))

            [ warn
                  WarningKind.EndOfSearch
                  ($"There is still dependence in tree {(snd cut.Head).Trees.Length} of {names}, the last that could be fitted. "
                   + "Later trees are taken as independence, so older claims do not count.") ]

    let private panelWarnings (panel: Panel) : ModelWarning list =
        [ if Array.max panel.Depths = 0 then
              warn
                  WarningKind.DoubtfulInput
                  "No policy has two periods in a row, so nothing is learnt about experience. Check the columns of policy and period."
          elif panel.Gaps > 0 then
              warn
                  WarningKind.DoubtfulInput
                  $"A policy's periods have a gap in {panel.Gaps} of the rows. Its history starts anew after each gap."

          if panel.Policies < 30 then
              warn WarningKind.Imprecise $"The standard errors rest on {panel.Policies} policies, and are too low." ]

    let private correlationWarnings (panel: Panel) (states: VineState[][]) (correlation: FittedCorrelation) : ModelWarning list =
        [ if not correlation.IsConverged then
              warn WarningKind.NotConverged "The correlation across risks did not converge."

          if correlation.IsRepaired then
              warn WarningKind.Repaired "The pairs' correlations make no valid matrix, and were drawn towards 0 until they did."

          for i, row in Array.indexed correlation.Matrix do
              for j in 0 .. i - 1 do
                  let shared = CorrelationFit.coincidences states[i] states[j]

                  if shared < 5 then
                      let outcome =
                          if row[j] = 0.0 then "is taken as 0" else "and its standard error mean little"

                      warn
                          WarningKind.Imprecise
                          $"'{panel.Risks[j].Response.Name}' and '{panel.Risks[i].Response.Name}' both have claims in {shared} of the rows, so their correlation {outcome}."
                  elif abs row[j] > 0.99 then
                      warn
                          WarningKind.BoundaryEstimate
                          $"'{panel.Risks[j].Response.Name}' and '{panel.Risks[i].Response.Name}' have a correlation of {Input.rough row[j]}, at the end of its range. The claims are too few, or one risk repeats the other." ]

    /// Chooses and fits the margins and the vines, then fits the correlation and measures the errors.
    let fit (execution: Execution) (options: EstimationOptions) (panel: Panel) : BundleFit =
        let size = panel.Risks.Length

        if (Immutable.view options.Margins).Length <> size then
            Input.failSetting "Margins" $"Each of the {size} risks needs its margins."

        if options.MostTrees < 0 then
            Input.failSetting "MostTrees" $"The number of trees cannot be {options.MostTrees}."

        let risks =
            OrderedParallel.tasks execution "Margins and vines" size (fun inner -> fitRisk inner options panel)

        let fits, states =
            risks |> Array.map (fun (_, fit, own, _) -> fit, own) |> Array.unzip

        execution.Progress.Invoke("Correlation and errors", 0, 2)
        let correlation = CorrelationFit.fit execution states
        execution.Progress.Invoke("Correlation and errors", 1, 2)

        let model: Bundle =
            { Risks = risks |> Array.map (fun (own, _, _, _) -> own) |> Immutable.freeze
              Correlation = Immutable.freezeRows correlation.Matrix }

        let logLikelihood = Bundle.total execution correlation.Matrix states

        let warnings =
            [ yield! panelWarnings panel
              for _, _, _, own in risks do
                  yield! own
              yield! truncation panel fits
              yield! correlationWarnings panel states correlation

              if not (Double.IsFinite logLikelihood) then
                  warn WarningKind.NotConverged "The likelihood at the estimate is not finite." ]

        { Model = model
          LogLikelihood = logLikelihood
          Risks = Immutable.freeze fits
          Errors = Sandwich.errors execution model panel
          Converged = warnings |> List.forall (fun warning -> warning.Kind <> WarningKind.NotConverged)
          Warnings = ImmutableArray.CreateRange warnings }

    /// The three stages with the model's own families, whose trees also start the search. None if a stage does not converge.
    let refit (execution: Execution) (model: Bundle) (panel: Panel) : Bundle option =
        Bundle.checkPanel model panel

        let risks =
            Immutable.view model.Risks
            |> Array.mapi (fun index risk ->
                let margin =
                    Panel.onHeld panel index (fun held ->
                        Regression.fit execution risk.Margin.Family held.Predictors held.Response)

                let start = Vine.start execution panel index margin.Margin
                let trees = Immutable.view risk.Trees

                let trees, isConverged =
                    VineFit.refine execution (VineFit.atFree trees (PairSelection.movable (VineFit.free trees))) start

                { Margin = margin.Margin; Trees = Immutable.freeze trees },
                Vine.run execution trees start,
                margin.Converged && isConverged)

        let models, states, settled = Array.unzip3 risks
        let correlation = CorrelationFit.fit execution states

        if correlation.IsConverged && Array.forall id settled then
            Some { Risks = Immutable.freeze models; Correlation = Immutable.freezeRows correlation.Matrix }
        else
            None

    /// A model as it is, with its likelihoods and frequencies on this panel. Nothing is estimated, so it has no standard errors.
    let at (execution: Execution) (model: Bundle) (panel: Panel) : BundleFit =
        let states = Bundle.states execution model panel

        let noErrors (values: seq<ImmutableArray<float>>) =
            Immutable.freezeRows [| for row in values -> Array.create<float option> row.Length None |]

        let ofRisk (j: int) (risk: RiskModel) : RiskFit =
            let data, coefficients = Panel.onHeld panel j id, risk.Margin.Coefficients

            let logLikelihood =
                Margin.logLikelihood risk.Margin data.Predictors data.Response.Values

            let margin: MarginFit =
                { Margin = risk.Margin
                  StandardErrors = noErrors coefficients
                  LogLikelihood = logLikelihood
                  Bic = -2.0 * logLikelihood + log (float data.Predictors.Rows) * float (coefficients |> Seq.sumBy _.Length)
                  Converged = true
                  Warnings = ImmutableArray.Empty }

            let candidate =
                Regression.candidateOf
                    execution
                    data.Predictors
                    data.Response
                    (lazy (Frequencies.ends (Immutable.view data.Response.Values)))
                    margin

            { Margins = { Candidates = ImmutableArray.Create candidate; Warnings = ImmutableArray.Empty }
              Trees = ImmutableArray.Empty
              LogLikelihood = Vine.logLikelihood states[j] }

        { Model = model
          LogLikelihood = Bundle.total execution (Immutable.viewRows model.Correlation) states
          Risks = Immutable.freeze (Array.mapi ofRisk (Immutable.view model.Risks))
          Errors =
            { OfRisks =
                Immutable.freeze
                    [| for risk in model.Risks ->
                           { Coefficients = noErrors risk.Margin.Coefficients
                             Parameters = noErrors (risk.Trees |> Seq.map _.Parameters) } |]
              OfCorrelation = noErrors model.Correlation }
          Converged = true
          Warnings = ImmutableArray.Empty }
