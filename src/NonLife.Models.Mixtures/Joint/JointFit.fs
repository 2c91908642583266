namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What to fit, and how hard to search. JointFit.defaults gives a good start.
[<NoComparison>]
type JointOptions =
    {
        /// For each response, one family for all components, or one for each.
        Families: ImmutableArray<ImmutableArray<ExpertFamily>>
        /// How many components to try.
        Components: Components
        /// What chooses among them.
        Criterion: Criterion
        /// The penalty.
        Prior: PriorChoice
        /// Starts for each count of components.
        Starts: int
        /// The most quasi-Newton steps from one start.
        MaxIterations: int
        /// Seeds the starts.
        Seed: int
    }

/// The standard errors of an expert. There is none at a boundary, or where the data leave a figure open.
[<NoComparison>]
type JointErrors =
    {
        /// Of each parameter.
        OfParameters: ImmutableArray<float option>
        /// Of the chance of an extra zero, if the family has one.
        OfZeroChance: float option
        /// Of each slope.
        OfSlopes: ImmutableArray<float option>
    }

/// A fitted joint mixture, with what is needed to judge it.
[<NoComparison>]
type JointFit =
    {
        /// The estimate, with the components in order of the first response's size.
        Mixture: JointMixture
        /// Its measures.
        Score: Score
        /// Standard errors of the gate, without the last component's row.
        GateErrors: ImmutableArray<ImmutableArray<float option>>
        /// Those of each component's experts.
        ExpertErrors: ImmutableArray<ImmutableArray<JointErrors>>
        /// Each component's share of the observed rows.
        Shares: ImmutableArray<float>
        /// Every count of components that was tried.
        Candidates: ImmutableArray<Candidate>
        /// The doubts.
        Warnings: ImmutableArray<ModelWarning>
    }

/// Fits a joint mixture to censored and truncated rows.
[<RequireQualifiedAccess>]
module JointFit =
    /// A family for each response, as many components as BIC likes, the unit-free prior, and 20 starts.
    let defaults (families: seq<ExpertFamily>) : JointOptions =
        { Families = Immutable.freezeRows [| for family in families -> [| family |] |]
          Components = Components.Automatic
          Criterion = Criterion.Bic
          Prior = PriorChoice.UnitFree
          Starts = 20
          MaxIterations = 1000
          Seed = 1 }

    /// A family may refuse an exposure, or have no room for a count.
    let private checkCounts (profiles: Profiles) (families: ExpertFamily[]) (response: Response) : unit =
        let exposures, values = profiles.Exposures, response.Values

        let codes, firsts =
            Distinct.number
                (if families[0].IsCount then profiles.Rows else 0)
                (fun row -> Distinct.mix (Distinct.mix 0UL exposures[row]) values[row].Lower)
                (fun one other -> exposures[one] = exposures[other] && values[one].Lower = values[other].Lower)

        let allows (row: int) (family: ExpertFamily) =
            match family.Kind with
            | ExpertKind.Counts counts when exposures[row] > 0.0 ->
                counts.Create(counts.Start(0.5, 1.0), exposures[row]).LogDensity values[row].Lower > -infinity
            | _ -> true

        let areAllowed = firsts |> Array.map (fun row -> Array.exists (allows row) families)

        Input.checkRows codes.Length (fun row ->
            if areAllowed[codes[row]] then
                None
            else
                Input.fault
                    $"{response.Name}.Value.Lower"
                    values[row].Lower
                    $"is more than the family '{families[0].Name}' allows"
                    $" at an exposure of {Input.show exposures[row]}")

    /// The rows that bear on the fit, with their ranges cut to their windows.
    let private check (options: JointOptions) (observed: JointSample) : JointSample =
        let families = Immutable.viewRows options.Families
        let most = families |> Array.fold (fun count own -> max count own.Length) 0
        Selection.checkSearch most options.Components options.Starts options.MaxIterations

        for own in families do
            if
                (own.Length <> 1 && own.Length <> most)
                || own |> Array.exists (fun family -> family.IsCount <> own[0].IsCount)
            then
                Input.failSetting
                    "Experts"
                    "A response needs one family, or one for each component, and those all of counts or all of amounts."

            for family in own do
                if family.Scaled.Length = 0 && observed.Profiles.Experts.Length > 0 then
                    Input.failSetting "Experts" $"The family '{family.Name}' has no scale for covariates to multiply."

        let whole = JointCheck.sample families observed
        Seq.iter2 (checkCounts whole.Profiles) families whole.Responses
        let hasAmounts = families |> Array.exists (fun own -> not own[0].IsCount)

        let sample =
            whole.Where(fun row -> whole.Weights[row] > 0.0 && (hasAmounts || whole.Profiles.Exposures[row] > 0.0))

        let profiles = sample.Profiles

        if profiles.Rows = 0 then
            Input.fail "Every row has a weight or an exposure of 0."

        Collinearity.check (Immutable.view profiles.Gate |> Array.map _.Name) profiles.GateColumns
        Collinearity.check (Immutable.view profiles.Experts |> Array.map _.Name) profiles.ExpertColumns

        for response in sample.Responses do
            if not (response.Values |> Seq.exists (fun value -> value.Upper > 0.0 && value.Upper < infinity)) then
                Input.fail
                    $"The response '{response.Name}' has no value that is known to be positive and finite, so there is nothing to fit."

        sample

    let private priorOf (choice: PriorChoice) (sample: Sample) : Prior =
        let positive = sample.Rows |> Array.filter (fun row -> row.Value.Upper > 0.0)
        let sizes = positive |> Array.map (fun row -> Sample.representative row.Value)
        Selection.priorOf choice (Empirical.quantiles sizes (positive |> Array.map _.Weight) [| 0.5 |]).[0] sample

    /// Each coordinate's standard error on the user's covariates, unless the data leave it open.
    let private errors (execution: Execution) (problem: JointProblem) (centre: float[]) (point: float[]) : float option[] =
        let gradient (inner: Execution) (at: float[]) =
            (JointObjective.penalised inner problem at).Gradient

        let covariance =
            Curvature.inverse 1e-8 (Curvature.ofGradient execution "Standard errors" gradient point)

        let convert = Array.map (JointProblem.unstandardise problem centre)

        convert (Array.transpose (convert covariance))
        |> Array.mapi (fun a row -> if covariance[a][a] < Fit.LargestError * Fit.LargestError then Some(sqrt row[a]) else None)

    let private expertErrors (free: float option[]) (slot: Slot) (expert: JointExpert) : JointErrors =
        let ofParameter (k: int) (parameter: Parameter) =
            let value = expert.Parameters[k]

            free[slot.First + k]
            |> Option.filter (fun _ -> value > parameter.Minimum && value < parameter.Maximum)
            |> Option.map (fun error -> if parameter.Role = ParameterRole.LogScale then error else error * value)

        { OfParameters = ImmutableArray.CreateRange(Seq.mapi ofParameter slot.Family.Parameters)
          OfZeroChance =
            free[slot.FirstSlope - 1]
            |> Option.filter (fun _ -> slot.Family.IsZeroInflated)
            |> Option.map ((*) (expert.ZeroChance * (1.0 - expert.ZeroChance)))
          OfSlopes = Immutable.freeze free[slot.FirstSlope .. slot.Next - 1] }

    let private doubts
        (problem: JointProblem)
        (response: Response)
        (slot: Slot)
        (expert: JointExpert)
        (own: JointErrors)
        : ModelWarning list =
        let place, layout =
            $"Component {slot.Component + 1} of '{response.Name}' ({slot.Family.Name})", problem.Layout

        let named =
            [ for k, parameter in Seq.indexed slot.Family.Parameters do
                  let unit =
                      if parameter.Role = ParameterRole.LogScale then 1.0 else expert.Parameters[k]

                  if own.OfParameters[k] |> Option.forall (fun error -> error > 3.0 * unit) then
                      $"its {parameter.Name} ({Input.rough expert.Parameters[k]})"
              for q, error in Seq.indexed own.OfSlopes do
                  if error |> Option.forall (fun error -> error * layout.OfExperts.Spreads[q] > 3.0) then
                      $"the slope of '{layout.Profiles.Experts[q].Name}'" ]

        [ if not named.IsEmpty then
              { Kind = WarningKind.BoundaryEstimate
                Message =
                  $"""{place} is at a boundary: the data do not fix {String.Join(" or ", named)}. Figures beyond the data may be arbitrary. Try a simpler family, or fewer components or covariates.""" }

          match slot.Family.Kind with
          | ExpertKind.Amounts family when slot.Next = slot.FirstSlope || Layers.mean (family.Create expert.Parameters) = infinity ->
              for warning in
                  FitWarnings.shapeOf layout.Samples[slot.Response] None slot.Component (family.Create expert.Parameters) do
                  { warning with Message = $"For '{response.Name}': {warning.Message}" }
          | _ -> () ]

    /// The least chance of a row's windows, with the row.
    let private leastWindow (execution: Execution) (sample: JointSample) (mixture: JointMixture) : int * float =
        let profiles = sample.Profiles

        let experts =
            Immutable.viewRows mixture.Experts |> Array.map (Array.map (RowExpert.ofRows mixture profiles))

        let chance (row: int) =
            Mixture.logSharesOf mixture.Gate (fun p -> profiles.GateColumns[p][row])
            |> Array.mapi (fun j share ->
                share
                + Seq.sum (
                    Seq.map2
                        (fun inRows (own: Response) -> RowExpert.logChance (inRows row) own.Windows[row])
                        experts[j]
                        sample.Responses
                ))
            |> LogSpace.sum

        let responses = Immutable.view sample.Responses

        let chances =
            OrderedParallel.mapRows execution profiles.Rows (fun row ->
                if responses |> Array.forall (fun own -> Interval.areSame own.Windows[row] Interval.all) then
                    1.0
                else
                    exp (chance row))

        let least =
            chances |> Array.fold (fun least own -> if own < least then own else least) 1.0

        max 0 (Array.IndexOf(chances, least)), least

    /// The best spike-free fit over the starts and counts of components. The result is the same on any number of threads.
    let run (execution: Execution) (options: JointOptions) (sample: JointSample) : JointFit =
        let sample = check options sample

        for response, families in Seq.zip sample.Responses options.Families do
            if
                Seq.exists (fun (family: ExpertFamily) -> family.IsZeroInflated) families
                && response.Windows |> Seq.forall (fun window -> window.Lower > 0.0)
            then
                Input.failSetting
                    "Experts"
                    $"No row of '{response.Name}' could have been 0, so the chance of an extra zero cannot be estimated. Use a family without 'zi-'."

        let layout, families =
            JointProblem.layout execution sample, Immutable.viewRows options.Families

        let priors, most =
            OrderedParallel.map execution layout.Samples.Length (fun r -> priorOf options.Prior layout.Samples[r]),
            families |> Array.map Array.length |> Array.max

        let trial (count: int) =
            { Layout = layout
              Families = Array.init count (fun j -> families |> Array.map (fun own -> own[min j (own.Length - 1)]))
              Priors = priors }
            |> JointSearch.trial execution (options.Starts, options.MaxIterations, options.Seed)

        let trials =
            Selection.overCounts options.Components options.Criterion most trial _.Tried

        let candidates = ImmutableArray.CreateRange(trials |> List.map _.Tried)

        match trials |> List.minBy (_.Tried >> Selection.criterionOf options.Criterion) with
        | { Found = Some(problem, ascent); Tried = { Score = Some score } } ->
            let point, centre, slots =
                ascent.Best.Point, JointProblem.centre layout, JointProblem.slots problem

            let mixture, free =
                JointProblem.toMixture problem centre point, errors execution problem centre point

            let experts = Array.concat (Immutable.viewRows mixture.Experts)
            let expertErrors = Array.map2 (expertErrors free) slots experts

            let gateErrors =
                Immutable.freezeRows (Array.chunkBySize problem.Width free[.. problem.GateSize - 1])

            let row, window = leastWindow execution sample mixture

            let ties =
                Seq.zip families layout.Samples
                |> Seq.tryFind (fun (own, _) -> not own[0].IsCount)
                |> Option.fold (fun _ -> snd) layout.Samples[0]

            { Mixture = mixture
              Score = score
              GateErrors = gateErrors
              ExpertErrors = Immutable.freezeRows (Array.chunkBySize families.Length expertErrors)
              Shares =
                (JointObjective.pass execution problem point).Seen
                |> Array.map (fun seen -> seen / layout.Samples[0].TotalWeight)
                |> Immutable.freeze
              Candidates = candidates
              Warnings =
                ImmutableArray.CreateRange
                    [ yield! FitWarnings.convergence ascent
                      for slot, expert, own in Array.zip3 slots experts expertErrors do
                          yield! doubts problem sample.Responses[slot.Response] slot expert own
                      yield! FitWarnings.separation layout.Samples[0] mixture.Gate gateErrors
                      yield! FitWarnings.window sample.Profiles.RowNumbers[row] window
                      yield! FitWarnings.search options.Components most ties mixture.Gate.Length candidates ] }
        | _ ->
            Input.failSetting "Experts" "The likelihood is undefined at every start: the families rule some rows out. Try others."
