namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// Fits a mixture of experts: the one engine behind Fit and JointFit.
[<RequireQualifiedAccess>]
module internal Estimation =
    /// A coordinate with a larger standard error is not fixed by the data in any useful sense.
    [<Literal>]
    let LargestError = 30.0

    /// The covariance of a point's coordinates. A flat or rising direction gets a very large variance.
    let covariance (execution: Execution) (objective: Objective) (point: float[]) : float[][] =
        execution.Progress.Invoke("Standard errors", 0, 1)

        let inverse =
            Curvature.inverse 1e-8 (Objective.observedInformation execution objective point)

        execution.Progress.Invoke("Standard errors", 1, 1)
        inverse

    /// Each coordinate's standard error on the user's covariates, unless it lies at a boundary or the data leave it open.
    let private standardErrors
        (objective: Objective)
        (covariance: float[][])
        (centre: float[])
        (point: float[])
        : float option[] =
        let beyond = objective.Penalty.Excess point

        LinearPredictors.StandardErrors((fun at -> objective.Problem.Unstandardise(centre, at)), covariance)
        |> Array.mapi (fun a error ->
            if beyond[a] = 0.0 && covariance[a][a] < LargestError * LargestError then Some error else None)

    /// The errors, each raised to the sandwich estimate (White 1982) if that is larger. A family that is lighter in its tail than
    /// the data, as the gamma is on most claims, has errors that are too small. Coordinates without one are taken as fixed.
    let private robust
        (execution: Execution)
        (objective: Objective)
        (covariance: float[][])
        (centre: float[], point: float[])
        (errors: float option[])
        : float option[] =
        let information =
            Curvature.inverse 1e-300 covariance
            |> Array.mapi (fun a ->
                Array.mapi (fun b entry -> if a = b || (errors[a].IsSome && errors[b].IsSome) then entry else 0.0))

        let bread =
            Curvature.inverse 1e-8 information
            |> Array.mapi (fun a row -> if errors[a].IsSome then row else Array.zeroCreate row.Length)

        let meat = Objective.outerProducts execution objective point

        (errors, standardErrors objective (bread |> Array.map (Curvature.apply meat >> Curvature.apply bread)) centre point)
        ||> Array.map2 (fun plain sandwich -> plain |> Option.map (max (defaultArg sandwich 0.0)))

    /// The measures, errors and warnings of the point that a search reached.
    let describe
        (execution: Execution)
        (search: Search)
        (candidates: ImmutableArray<Candidate>, chosen: Candidate)
        (pass: Pass, covariance: float[][])
        (objective: Objective, ascent: Ascent)
        : Estimate =
        let problem, point, data =
            objective.Problem, ascent.Best.Point, objective.Problem.Data

        let centre = Prior.nearestZero data.Experts.Design

        let mixture, free =
            problem.ToMixture(centre, point),
            standardErrors objective covariance centre point
            |> if search.HasRobustErrors then robust execution objective covariance (centre, point) else id

        let logWindows =
            (RowProbabilities.logs
                execution
                data
                mixture
                [| RowProbabilities.prepare execution data (RowProbabilities.windows data) |])[0]

        let smallest = Array.min logWindows

        let errorsOf (slot: Slot) : ExpertErrors =
            let family = slot.Family.Family

            let values =
                Family.ofFree family mixture.Experts.[slot.Component].[slot.Response].Free

            { OfValues =
                values
                |> Array.mapi (fun k value -> free[slot.First + k] |> Option.map ((*) (family.Parameters[k].Derivative value)))
              OfCoefficients = problem.SlopesOf(slot, free) }

        let estimate =
            { Mixture = mixture
              Chosen = chosen
              Candidates = candidates
              Priors = objective.Penalty.Priors
              Penalised = pass.LogLikelihood + fst (objective.Penalty.At point)
              Iterations = ascent.Iterations
              GateErrors = Immutable.freezeRows (Array.chunkBySize problem.Width free[.. problem.GateSize - 1])
              ExpertErrors = problem.Slots |> Array.map errorsOf |> Array.chunkBySize data.Responses.Length
              Shares = pass.Seen |> Array.map (fun seen -> seen / data.TotalWeight) |> Immutable.freeze
              SmallestWindow = exp smallest
              Warnings = ImmutableArray.Empty }

        let row = data.Responses[0].RowNumbers[Array.IndexOf(logWindows, smallest)]

        { estimate with
            Warnings =
                ImmutableArray.CreateRange(FitWarnings.convergence ascent @ FitWarnings.ofEstimate search problem row estimate) }

    /// A family may refuse an exposure, or have no room for a count.
    let private checkCounts (data: Dataset) (response: int) (families: ExpertFamily[]) : unit =
        let rows = data.Responses[response].Rows

        let exposure (row: int) =
            data.Exposures |> Option.fold (fun _ all -> all[row]) 1.0

        let table, places = Layout.distinct (rows |> Array.map _.Value) data.Exposures

        let members =
            families
            |> Array.map (fun family -> Wrapped.atFree family.Family (Family.start family.Family (Family.ofCountMoments 0.5 1.0)))

        let isAllowed (r: int) =
            let at = table.Exposures |> Option.fold (fun _ all -> all[r]) 1.0

            members
            |> Array.exists (fun create ->
                (create at).LogDensity table.Lower[r] > -infinity
                || Distribution.logLikelihood (create at) table.Lower[r] table.Upper[r] > -infinity)

        let areAllowed = Array.init table.Count isAllowed

        let column =
            (data.Names |> Option.fold (fun _ names -> names[response] + ".") "") + "Value.Lower"

        Input.checkRows rows.Length (fun row ->
            let value = rows[row].Value.Lower

            if not (Double.IsInteger value) then
                Input.fault column value "is not a whole number" ", as a family of counts needs"
            elif rows[row].Value.Upper < max value rows[row].Window.Lower then
                Input.fault column value "is no count above its truncation point" ", as a family of counts needs"
            elif areAllowed[places[row]] || exposure row = 0.0 then
                None
            else
                Input.fault
                    column
                    value
                    $"is more than the family '{families[0].Name}' allows"
                    $" at an exposure of {Input.show (exposure row)}")

    /// Checks the families against all the rows, so that a fault is named by its place among them.
    let checkFamilies (search: Search) (data: Dataset) : unit =
        for r, families in Array.indexed search.Experts do
            for family in families do
                if data.Experts.Width > 1 && (Family.regressed family.Family).Length = 0 then
                    Input.failSetting "Experts" $"The family '{family.Name}' has no scale for covariates to multiply."

            if data.Supports[r] = Support.Counts then
                checkCounts data r families

    /// Refuses rows that cannot fix the model.
    let checkRows (search: Search) (data: Dataset) : unit =
        Collinearity.check data.Responses[0].Design
        Collinearity.check data.Experts.Design

        for r, sample in Array.indexed data.Responses do
            let ofName = data.Names |> Option.fold (fun _ names -> $" of '{names[r]}'") ""

            let hasParameter (name: string) =
                search.Experts[r]
                |> Array.exists (fun family -> family.Family.Parameters |> Seq.exists (fun parameter -> parameter.Name = name))

            if sample.Rows |> Array.forall (fun row -> Interval.areSame row.Value row.Window) then
                Input.fail $"No row{ofName} says more than that its value lies in its window, so there is nothing to fit."

            if sample.Rows |> Array.forall (fun row -> row.Value.Upper = infinity) then
                Input.fail
                    $"Every value{ofName} is censored from above, as at a limit, so nothing shows how large the values are."

            if not (sample.Rows |> Array.exists (fun row -> row.Value.Upper > 0.0 && row.Value.Upper < infinity)) then
                Input.fail $"No value{ofName} is known to be positive and finite, so there is nothing to fit."

            if hasParameter InflatedFamily.ZeroLogit && sample.Rows |> Array.forall (fun row -> row.Window.Lower > 0.0) then
                Input.failSetting
                    "Experts"
                    $"No row{ofName} could have been 0, so the chance of an extra zero cannot be estimated. Use a family without 'zi-'."

            if
                hasParameter InflatedFamily.OneLogit
                && sample.Rows |> Array.forall (fun row -> row.Window.Lower > 1.0 || row.Window.Upper < 1.0)
            then
                Input.failSetting
                    "Experts"
                    $"No row{ofName} could have been 1, so the chance of an extra one cannot be estimated. Use a family without 'oi-'."

        if search.Experts |> Array.forall (Array.forall (fun family -> family.Family.Parameters.Count = 0)) then
            Input.failSetting "Experts" "Every parameter of the experts is fixed, so there is nothing to fit."

    /// The candidates with the chosen one, and where its search ended. Every row has a positive weight.
    let find
        (execution: Execution)
        (search: Search)
        (data: Dataset)
        : (ImmutableArray<Candidate> * Candidate) * (Objective * Ascent) =
        checkRows search data

        let merged =
            if data.IsSimplest then
                { data with Responses = [| Sample.merge execution data.Responses[0] |]; Exposures = None }
            else
                data

        Selection.choose search (Selection.trials search (Selection.trialOf execution search merged))

    /// What describe gives for the point that find reached.
    let describeBest
        (execution: Execution)
        (search: Search)
        (candidates: ImmutableArray<Candidate> * Candidate)
        (objective: Objective, ascent: Ascent)
        : Estimate =
        let measures =
            Objective.pass execution objective ascent.Best.Point, covariance execution objective ascent.Best.Point

        let estimate = describe execution search candidates measures (objective, ascent)

        let twins =
            FitWarnings.twins objective.Problem (Objective.pass execution objective) ascent.Best.Point estimate.Candidates

        { estimate with Warnings = estimate.Warnings.AddRange twins }

    /// The best spike-free fit over the starts, counts of components and Box-Cox powers.
    let run (execution: Execution) (search: Search) (data: Dataset) : Estimate =
        find execution search data ||> describeBest execution search
