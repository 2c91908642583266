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
        /// The doubts.
        Warnings: ImmutableArray<ModelWarning>
    }

/// A family that was tried.
[<NoComparison>]
type MarginCandidate =
    {
        /// Its fit.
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
        /// The doubts about the best, and the families that were set aside.
        Warnings: ImmutableArray<ModelWarning>
    }

/// Fits regressions by maximum likelihood.
[<RequireQualifiedAccess>]
module Regression =
    /// The name of each coefficient of a part.
    let internal names (predictors: Predictors) (part: MarginPart) : string list =
        "(intercept)" :: [ for column in predictors.Of part -> column.Name ]

    let private prepare
        (families: IMarginFamily list)
        (predictors: Predictors)
        (response: Covariate)
        (weights: float[] option)
        : RegressionData =
        let values = Immutable.view response.Values
        Predictors.checkCovariates predictors.Rows (ImmutableArray.Create response)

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

        for part in families |> Seq.collect _.Parts |> Seq.distinct do
            Collinearity.check
                [| for column in predictors.Of part -> column.Name |]
                [| for column in predictors.Of part -> Immutable.view column.Values |]

        RegressionData(values, weights, predictors)

    /// The errors of the coefficients, from the covariance of the scaled ones.
    let internal errorsOf
        (problem: RegressionProblem)
        (isOpen: bool[])
        (covariance: float[][])
        : ImmutableArray<ImmutableArray<float option>> =
        let unscale (matrix: float[][]) =
            Array.transpose (Array.map (problem.Unscale >> Array.concat) matrix)

        let errors =
            unscale (unscale covariance) |> Array.mapi (fun k row -> sqrt (max 0.0 row[k]))

        // The intercept takes a share of each slope, and so is open if any is.
        (problem.Split errors, problem.Split isOpen)
        ||> Array.map2 (fun own flags ->
            own
            |> Array.mapi (fun k error -> if flags[k] || (k = 0 && Array.contains true flags) then None else Some error))
        |> Immutable.freezeRows

    let private boundary (name: string) (predictors: Predictors) (part: MarginPart) (isOpen: bool[]) : ModelWarning option =
        let slopes =
            List.zip (names predictors part) (List.ofArray isOpen)
            |> List.tail
            |> List.filter snd
            |> List.map (fun (column, _) -> $"'{column}'")

        let warn (kind: WarningKind) (message: string) =
            Some { Kind = kind; Message = $"In the margin of '{name}', {message}" }

        match part with
        | _ when not (Array.contains true isOpen) -> None
        | MarginPart.Mean ->
            let which = if slopes.IsEmpty then "the intercept" else String.Join(", ", slopes)

            warn
                WarningKind.Separation
                $"the coefficient of {which} has no finite estimate. A group without claims gets a mean near 0; merge it with another."
        | MarginPart.Dispersion ->
            warn
                WarningKind.BoundaryEstimate
                "the dispersion runs to its limit: the values vary no more than a plainer family allows."
        | _ ->
            let value = if part = MarginPart.Zero then "zero" else "one"

            warn
                WarningKind.BoundaryEstimate
                $"the chance of an extra {value} runs to 0 or 1 in some or all rows, so its coefficients mean little."

    let private conclude
        (execution: Execution)
        (name: string)
        (predictors: Predictors)
        (problem: RegressionProblem)
        (summit: Summit)
        : MarginFit =
        let information = problem.Slopes(execution, summit.At).Information

        if not (Double.IsFinite(summit.Height + SymmetricMatrix.norm information)) then
            Input.failSetting "Margins" $"The margin '{problem.Family.Name}' gives '{name}' no finite likelihood."

        let isOpen = Newton.openCoordinates information

        { Margin = problem.Margin summit.At
          StandardErrors = errorsOf problem isOpen (Newton.pseudoInverse information)
          LogLikelihood = summit.Height
          Bic = -2.0 * summit.Height + log (float predictors.Rows) * float summit.At.Length
          Converged = summit.IsConverged
          Warnings =
            ImmutableArray.CreateRange
                [ if not summit.IsConverged then
                      { Kind = WarningKind.NotConverged; Message = $"The margin of '{name}' did not converge." }

                  yield! Seq.map2 (boundary name predictors) problem.Family.Parts (problem.Split isOpen) |> Seq.choose id ] }

    let private fitWeighted
        (execution: Execution)
        (family: IMarginFamily)
        (predictors: Predictors)
        (response: Covariate)
        (weights: float[] option)
        : MarginFit =
        let data = prepare [ family ] predictors response weights
        conclude execution response.Name predictors (RegressionProblem(family, data)) (MarginSearch(execution, data).Best family)

    /// Fits one family.
    let fit (execution: Execution) (family: IMarginFamily) (predictors: Predictors) (response: Covariate) : MarginFit =
        fitWeighted execution family predictors response None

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

    /// Fits each family and ranks them. One that fails, or does not converge while another does, is set aside with a warning.
    let select
        (execution: Execution)
        (criterion: MarginCriterion)
        (families: seq<IMarginFamily>)
        (predictors: Predictors)
        (response: Covariate)
        : MarginSelection =
        let families = families |> Seq.distinctBy _.Name |> List.ofSeq
        let data = prepare families predictors response None

        let search, ends =
            MarginSearch(execution, data), lazy (Frequencies.ends data.Values)

        let label (family: IMarginFamily) =
            $"The margin '{family.Name}' of '{response.Name}'"

        let candidate (family: IMarginFamily) =
            let fit =
                conclude execution response.Name predictors (RegressionProblem(family, data)) (search.Best family)

            if family.Support = Support.Counts then
                let table =
                    Frequencies.table execution ends.Value data.Values (Margin.distributions fit.Margin predictors)

                { Fit = fit; Frequencies = table; ChiSquare = Some(Frequencies.chiSquare table) }
            else
                { Fit = fit; Frequencies = ImmutableArray.Empty; ChiSquare = None }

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

    /// For each group of rows, how far it moves the scaled coefficients; and which of those are open.
    let internal influences
        (execution: Execution)
        (problem: RegressionProblem)
        (point: float[])
        (groups: int[])
        : float[][] * bool[] =
        let information = problem.Slopes(execution, point).Information

        Array.map (Curvature.apply (Newton.pseudoInverse information)) (problem.Scores(execution, point, groups)),
        Newton.openCoordinates information

    /// The sum of the influences' outer products.
    let internal covarianceOf (influences: float[][]) : float[][] =
        let columns = Array.transpose influences
        SymmetricMatrix.init columns.Length (fun i j -> Simd.inner columns[i] columns[j])

    let private sandwich
        (execution: Execution)
        (margin: Margin)
        (data: RegressionData)
        (groups: int[])
        : ImmutableArray<ImmutableArray<float option>> =
        let problem = RegressionProblem(margin.Family, data)

        let numbers =
            groups |> Array.distinct |> Array.mapi (fun number group -> group, number) |> dict

        let moves, isOpen =
            influences execution problem (problem.Scale margin) (groups |> Array.map (fun group -> numbers[group]))

        errorsOf problem isOpen (covarianceOf moves)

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
        Margin.check (fun part -> predictors.Of(part).Length) margin
        sandwich execution margin (prepare [ margin.Family ] predictors response None) (checkGroups predictors groups)

    /// The log-link gamma regression of amount over count, weighted by count, with errors clustered by the groups.
    /// Its one part is the log of the mean cost per claim; its likelihood is that of shape 1.
    let costPerClaim
        (execution: Execution)
        (predictors: Predictors)
        (counts: Covariate)
        (amounts: Covariate)
        (groups: ImmutableArray<int>)
        : MarginFit =
        Predictors.checkCovariates predictors.Rows (ImmutableArray.Create(counts, amounts))

        let numbers, totals, groups =
            Immutable.view counts.Values, Immutable.view amounts.Values, checkGroups predictors groups

        Margin.checkValues counts.Name Support.Counts numbers
        Margin.checkValues amounts.Name Support.ZeroOrPositive totals

        Input.checkRows totals.Length (fun row ->
            if numbers[row] = 0.0 && totals[row] > 0.0 then
                Input.fault amounts.Name totals[row] $"is an amount in a row without a claim in '{counts.Name}'" ""
            else
                None)

        let rows =
            Array.filter (fun row -> numbers[row] > 0.0) [| 0 .. numbers.Length - 1 |]

        let pick (value: int -> 'T) = Array.map value rows

        let claimed, weights =
            Predictors.select rows predictors, Some(pick (fun row -> numbers[row]))

        let costs =
            { amounts with Values = Immutable.freeze (pick (fun row -> totals[row] / numbers[row])) }

        try
            let fit = fitWeighted execution Margins.gammaMean claimed costs weights

            { fit with
                StandardErrors =
                    sandwich
                        execution
                        fit.Margin
                        (RegressionData(Immutable.view costs.Values, weights, claimed))
                        (pick (fun row -> groups[row])) }
        with :? InputException as error ->
            Input.failSetting "CostFormula" $"Among the rows with claims in '{counts.Name}': {error.Message}"
