namespace NonLife.Statistics

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// How a margin is chosen among families.
type MarginCriterion =
    /// The least -2 log-likelihood + log(rows) × coefficients.
    | Bic = 0
    /// The least Pearson statistic of observed against fitted frequencies, as in Table 1 of Shi and Zhao.
    | ChiSquare = 1

/// A fitted regression.
[<NoComparison>]
type MarginFit =
    {
        /// The family and its coefficients.
        Margin: Margin
        /// The errors of the coefficients, if rows are independent. There is none where the data leave a coefficient open.
        StandardErrors: ImmutableArray<ImmutableArray<float option>>
        /// The log-likelihood.
        LogLikelihood: float
        /// -2 log-likelihood + log(rows) × coefficients.
        Bic: float
        /// Whether the search met its test.
        Converged: bool
        /// What casts doubt on the result, each with its kind and a message. Empty if nothing does.
        Warnings: ImmutableArray<ModelWarning>
    }

/// A family that was tried.
[<NoComparison>]
type MarginCandidate =
    {
        /// The family's coefficients, with their standard errors and the log-likelihood.
        Fit: MarginFit
        /// For counts, the observed and fitted frequencies.
        Frequencies: ImmutableArray<Frequency>
        /// Their Pearson statistic.
        ChiSquare: float option
    }

/// The outcome of a choice among families.
[<NoComparison>]
type MarginSelection =
    {
        /// The families that could be fitted, from the best down.
        Candidates: ImmutableArray<MarginCandidate>
        /// The warnings of the best, and the families that were set aside.
        Warnings: ImmutableArray<ModelWarning>
    }

/// Fits regressions by maximum likelihood.
[<RequireQualifiedAccess>]
module Regression =
    let private checkFamily (predictors: Predictors) (family: RegressionFamily) : unit =
        if family.Predictors.Length = 0 then
            Input.failSetting "Margins" $"Every parameter of the family '{family.Name}' is fixed, so there is nothing to fit."

        family.Check predictors

    /// A count may have no room for a value at its row's exposure, as a binomial has none past its trials.
    let private checkRoom (predictors: Predictors) (family: RegressionFamily) (response: Covariate) : unit =
        let atExposure =
            Wrapped.atFree family.Family (Family.start family.Family (Family.ofCountMoments 0.5 1.0))

        Input.checkRows predictors.Rows (fun row ->
            let exposure = predictors.Exposures |> Option.fold (fun _ all -> all[row]) 1.0

            if (atExposure exposure).LogDensity response.Values[row] > -infinity then
                None
            else
                Input.fault
                    response.Name
                    response.Values[row]
                    $"is not a value that the family '{family.Name}' allows"
                    $" at an exposure of {Input.show exposure}")

    let private prepare
        (families: RegressionFamily list)
        (predictors: Predictors)
        (response: Covariate)
        (weights: float[] option)
        : RegressionData =
        let values = Immutable.view response.Values
        Predictors.checkColumns predictors.Rows [ response ]

        match List.distinct [ for family in families -> family.Support = Support.Counts ] with
        | [ _ ] -> ()
        | _ ->
            Input.failSetting
                "Margins"
                $"The margins of '{response.Name}' must be one or more, and all of counts or all of amounts."

        for support in List.distinct [ for family in families -> family.Support ] do
            Margin.checkValues response.Name support values

        if not (Array.exists (fun y -> y > 0.0) values) then
            raise (
                InputException(
                    $"'{response.Name}' has no claims, so nothing can be fitted to it. That does not make it free: price it from other data.",
                    Column = response.Name
                )
            )

        List.iter (checkFamily predictors) families

        // Among several, one that has no room for a value is set aside with a warning.
        match families with
        | [ family ] when family.TakesExposure -> checkRoom predictors family response
        | _ -> ()

        for part in families |> Seq.collect _.Predictors |> Seq.map _.Source |> Seq.distinct do
            Collinearity.check (predictors.Design part)

        RegressionData(values, weights, predictors)

    let private boundary
        (name: string)
        (predictors: Predictors)
        (predictor: MarginPredictor)
        (isOpen: bool[])
        : ModelWarning option =
        let slopes =
            [ for column, isLoose in Seq.zip (predictors.Design predictor.Source).Names (Array.tail isOpen) do
                  if isLoose then
                      $"'{column}'" ]

        let warn (kind: WarningKind) (message: string) =
            Some { Kind = kind; Message = $"In the margin of '{name}', {message}" }

        match predictor.Part, predictor.Label with
        | _ when not (Array.contains true isOpen) -> None
        | (MarginPart.Mean | MarginPart.Dispersion), Some label when slopes.IsEmpty || predictor.Part = MarginPart.Dispersion ->
            warn WarningKind.BoundaryEstimate $"the data do not fix {label}: it runs to a limit of the family. Try a simpler one."
        | MarginPart.Mean, _ ->
            let which = if slopes.IsEmpty then "the intercept" else String.Join(", ", slopes)

            warn
                WarningKind.Separation
                $"the coefficient of {which} has no finite estimate. A group without claims gets a mean near 0; merge it with another."
        | MarginPart.Dispersion, _ ->
            warn
                WarningKind.BoundaryEstimate
                "the dispersion runs to its limit: the values vary no more than a plainer family allows."
        | part, _ ->
            let value = if part = MarginPart.Zero then "zero" else "one"

            warn
                WarningKind.BoundaryEstimate
                $"the chance of an extra {value} runs to 0 or 1 in some or all rows, so its coefficients mean little."

    /// A user's family is checked in the rows where each linear predictor, and the exposure, is least and greatest.
    let private unsound (name: string) (predictors: Predictors) (margin: Margin) : ModelWarning option =
        let family = RegressionFamily.Of margin.Family

        let members =
            seq {
                let linear = Margin.linearPredictors margin predictors

                let exposures =
                    predictors.Exposures |> Option.filter (fun _ -> family.TakesExposure)

                for row in FamilyCheck.extremeRows (Seq.append linear (Option.toList exposures)) ->
                    family.Free(linear |> Array.map (fun values -> values[row]), fun _ -> false),
                    exposures |> Option.fold (fun _ all -> all[row]) 1.0
            }

        let isScaled =
            predictors.Design(MarginPart.Mean).Columns > 0 || predictors.Exposures.IsSome

        // The cost per claim uses a quasi-likelihood.
        if obj.ReferenceEquals(margin.Family, Margins.gammaMean) then
            None
        else
            FamilyCheck.warning $"In the margin of '{name}'" family.Family isScaled members

    let private conclude
        (execution: Execution)
        (name: string)
        (predictors: Predictors)
        (data: RegressionData)
        (search: MarginSearch)
        (margin: IMarginFamily)
        : MarginFit =
        let family = RegressionFamily.Of margin
        let problem, maximum = MarginKernels.problem family data, search.Best family
        let information = problem.Derivatives(execution, maximum.At).Information

        if not (Double.IsFinite(maximum.Value + SymmetricMatrix.norm information)) then
            Input.failSetting "Margins" $"The margin '{family.Name}' gives '{name}' no finite likelihood."

        let isOpen = Newton.openCoordinates information

        let fitted =
            { Family = margin; Coefficients = Immutable.freezeRows (problem.Unscale maximum.At) }

        { Margin = fitted
          StandardErrors = Immutable.freezeRows (problem.StandardErrors(isOpen, Newton.pseudoInverse information))
          LogLikelihood = maximum.Value
          Bic = -2.0 * maximum.Value + log (float predictors.Rows) * float maximum.At.Length
          Converged = maximum.IsConverged
          Warnings =
            ImmutableArray.CreateRange
                [ yield! Option.toList (unsound name predictors fitted)
                  if not maximum.IsConverged then
                      { Kind = WarningKind.NotConverged; Message = $"The margin of '{name}' did not converge." }
                  if Margin.hasTailIndexUnder Margin.LeastTailIndex (Some predictors) fitted then
                      { Kind = WarningKind.InfiniteMean
                        Message =
                          $"The margin of '{name}' has so heavy a tail that its mean is infinite or nearly so, and a bundle cannot be priced with it. Take a lighter family, or fix a shape." }
                  yield! Seq.map2 (boundary name predictors) family.Predictors (problem.Predictors.Split isOpen) |> Seq.choose id ] }

    /// Fits one family to a response, which has a value for each row of the predictors.
    let fit (execution: Execution) (family: IMarginFamily) (predictors: Predictors) (response: Covariate) : MarginFit =
        let data = prepare [ RegressionFamily.Of family ] predictors response None
        conclude execution response.Name predictors data (MarginSearch(execution, data)) family

    /// The candidate's result, or a warning if it fails. A family may be a user's, so any fault counts.
    let internal attempt (what: string) (work: unit -> 'T) : Result<'T, ModelWarning> =
        try
            Ok(work ())
        with fault when not (fault :? OperationCanceledException || fault :? OutOfMemoryException) ->
            Error { Kind = WarningKind.Undefined; Message = $"{what} was set aside. {fault.Message}" }

    let internal partition (outcomes: seq<Result<'T, ModelWarning>>) : 'T list * ModelWarning list =
        [ for outcome in outcomes do
              match outcome with
              | Ok result -> result
              | Error _ -> () ],
        [ for outcome in outcomes do
              match outcome with
              | Error warning -> warning
              | Ok _ -> () ]

    /// A fit beside the response's observed frequencies, if it is of counts.
    let internal candidateOf
        (execution: Execution)
        (predictors: Predictors)
        (response: Covariate)
        (ends: Lazy<float[]>)
        (fit: MarginFit)
        : MarginCandidate =
        if fit.Margin.Family.Support = Support.Counts then
            let table =
                Frequencies.table execution ends.Value (Immutable.view response.Values) (Margin.ofRows fit.Margin predictors)

            { Fit = fit; Frequencies = table; ChiSquare = Some(Frequencies.chiSquare table) }
        else
            { Fit = fit; Frequencies = ImmutableArray.Empty; ChiSquare = None }

    /// Fits each family and ranks them. One that fails, or does not converge while another does, is set aside with a warning.
    let select
        (execution: Execution)
        (criterion: MarginCriterion)
        (families: seq<IMarginFamily>)
        (predictors: Predictors)
        (response: Covariate)
        : MarginSelection =
        let families =
            List.ofSeq (Linq.Enumerable.Distinct(families, HashIdentity.Reference))

        let data = prepare (List.map RegressionFamily.Of families) predictors response None

        let search, ends =
            MarginSearch(execution, data), lazy (Frequencies.ends (Immutable.view response.Values))

        let label (family: IMarginFamily) =
            $"The margin '{family.Name}' of '{response.Name}'"

        let candidate: IMarginFamily -> MarginCandidate =
            conclude execution response.Name predictors data search >> candidateOf execution predictors response ends

        let fitted, failures =
            partition [ for family in families -> attempt (label family) (fun () -> candidate family) ]

        // A family at its limit ties with the one nested in it, up to the search's tolerance.
        let rank (entry: MarginCandidate) =
            match entry.ChiSquare with
            | Some statistic when criterion = MarginCriterion.ChiSquare ->
                statistic + 0.01 * float (entry.Fit.Margin.Coefficients.Length)
            | _ -> entry.Fit.Bic

        match List.sortBy (fun entry -> not entry.Fit.Converged, rank entry) fitted with
        | [] -> Input.failSetting "Margins" failures.Head.Message
        | best :: others as ranked ->
            let unsettled =
                [ for entry in others do
                      if not entry.Fit.Converged then
                          { Kind = WarningKind.Undefined
                            Message = $"{label entry.Fit.Margin.Family} was set aside. It did not converge." } ]

            { Candidates = ImmutableArray.CreateRange ranked
              Warnings = ImmutableArray.CreateRange [ yield! best.Fit.Warnings; yield! failures; yield! unsettled ] }

    let private sandwich
        (execution: Execution)
        (margin: Margin)
        (data: RegressionData)
        (groups: int[])
        : ImmutableArray<ImmutableArray<float option>> =
        let problem = MarginKernels.problem (RegressionFamily.Of margin.Family) data

        let numbers =
            groups |> Array.distinct |> Array.mapi (fun number group -> group, number) |> dict

        let point = problem.Scale(Immutable.viewRows margin.Coefficients)

        Immutable.freezeRows (
            Influence(execution, problem, point, groups |> Array.map (fun group -> numbers[group])).StandardErrors()
        )

    let private checkGroups (predictors: Predictors) (groups: ImmutableArray<int>) : int[] =
        if (Immutable.view groups).Length <> predictors.Rows then
            Input.fail $"Each of the {predictors.Rows} rows needs a group."

        Immutable.view groups

    /// The sandwich errors of a fitted margin, where the rows of a group, such as a policy, may depend on each other.
    let clusteredErrors
        (execution: Execution)
        (margin: Margin)
        (predictors: Predictors)
        (response: Covariate)
        (groups: ImmutableArray<int>)
        : ImmutableArray<ImmutableArray<float option>> =
        Margin.check predictors margin

        sandwich
            execution
            margin
            (prepare [ RegressionFamily.Of margin.Family ] predictors response None)
            (checkGroups predictors groups)

    /// Checks that each row has a count, and a total amount that is 0 if the count is.
    let internal checkTotals (counts: Covariate) (amounts: Covariate) : unit =
        let numbers, totals = Immutable.view counts.Values, Immutable.view amounts.Values
        Margin.checkValues counts.Name Support.Counts numbers
        Margin.checkValues amounts.Name Support.ZeroOrPositive totals

        Input.checkRows totals.Length (fun row ->
            if numbers[row] = 0.0 && totals[row] > 0.0 then
                Input.fault amounts.Name totals[row] $"is an amount in a row without a claim in '{counts.Name}'" ""
            else
                None)

    /// The log-link gamma regression of amount over count, weighted by count, with errors clustered by the groups.
    /// Its one part is the log of the mean cost per claim; its likelihood is that of shape 1. An exposure among the predictors
    /// bears on the number of claims and not on their cost, so it is not used.
    let costPerClaim
        (execution: Execution)
        (predictors: Predictors)
        (counts: Covariate)
        (amounts: Covariate)
        (groups: ImmutableArray<int>)
        : MarginFit =
        Predictors.checkColumns predictors.Rows [ counts; amounts ]

        let numbers, totals, groups =
            Immutable.view counts.Values, Immutable.view amounts.Values, checkGroups predictors groups

        checkTotals counts amounts

        let rows =
            Array.filter (fun row -> numbers[row] > 0.0) [| 0 .. numbers.Length - 1 |]

        let pick (value: int -> 'T) = Array.map value rows

        let claimed, weights =
            Predictors.ofDesign (predictors.Design(MarginPart.Mean).Select rows), Some(pick (fun row -> numbers[row]))

        let costs =
            { amounts with Values = Immutable.freeze (pick (fun row -> totals[row] / numbers[row])) }

        try
            let data = prepare [ RegressionFamily.Of Margins.gammaMean ] claimed costs weights

            let fit =
                conclude execution costs.Name claimed data (MarginSearch(execution, data)) Margins.gammaMean

            { fit with
                StandardErrors = sandwich execution fit.Margin data (pick (fun row -> groups[row])) }
        with :? InputException as error ->
            Input.failSetting "CostFormula" $"Among the rows with claims in '{counts.Name}': {error.Message}"
