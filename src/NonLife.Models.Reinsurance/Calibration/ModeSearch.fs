namespace NonLife.Models.Reinsurance

open System
open NonLife
open NonLife.Numerics

/// Finds the mode of one calibration, by the scheme of its options.
[<Sealed>]
type internal ModeSearch(execution: Execution, options: CalibrationOptions, model: IGenerativeModel, experience: Experience) =
    let variables, runs =
        Targets.variablesOf options model experience, Targets.runsOf options model experience

    let priors = Immutable.view options.Features |> Array.map _.Prior
    let prior, stream = Posterior.ofPriors priors, RandomStream.create options.Seed

    /// The unit in which each feature moves: its prior deviation under a linear link, which has one, and otherwise 1.
    let units =
        priors
        |> Array.mapi (fun f own -> if model.Features[f].Link = Link.Linear then max own.Deviation own.TrendDeviation else 1.0)

    let rounds =
        options.Rounds |> Option.defaultValue (if options.Scheme = Scheme.Anchored then 30 else 5)

    do
        if rounds < 1 || rounds > 1000 then
            Input.failSetting "Rounds" $"The rounds must number from 1 to 1,000, and not {rounds}."

    /// The paper's schemes borrow these for their covariance.
    let exact, simulated =
        Targets.variablesOf { options with Scheme = Scheme.Anchored } model experience
        |> Array.partition (fun variable -> variable.Target.Proxy = Proxy.Exact)

    let sizes =
        if exact.Length > 0 then Some(SizeLikelihood(model, experience)) else None

    let evidenceOn (numbers: RandomStream) (own: Variable[]) =
        Evidence(execution, numbers, runs, model, experience, own)

    let evidence =
        evidenceOn stream (if options.Scheme = Scheme.Anchored then simulated else variables)

    /// Each year's step of each feature. It spans the posterior, so that a response which bends is not judged at one point.
    let stepsOf (current: Posterior) : float[][] =
        evidence.Times
        |> Array.map (fun time ->
            Immutable.view (Posterior.deviations (Posterior.project time current))
            |> Array.mapi (fun f deviation ->
                if Targets.isFree priors[f] then
                    Math.Clamp(1.7 * deviation, 0.1 * units[f], 0.7 * units[f])
                else
                    0.0))

    let slopesOn (own: Evidence) (point: float[]) (steps: float[][]) : Derivatives =
        let ofSimulated = Linearisation.slopes own options.Multivariate point steps

        sizes
        |> Option.fold (fun sum likelihood -> Linearisation.add sum (likelihood.Slopes(own.Times, point))) ofSimulated

    let isLongTail = Monitoring.isLongTail model

    /// The place of a long-tail model's reporting lag, if that is calibrated.
    let lag =
        List.tryFind
            (fun f ->
                isLongTail
                && priors[f].Deviation > 0.0
                && model.Features[f].Targets |> Seq.exists (fun own -> own.Statistic = Statistic.ReportPattern))
            [ 0 .. priors.Length - 1 ]

    let bound =
        lag |> Option.map (fun f -> LagBound(RandomStream.child stream -3, model, experience, evidence.Times, f))

    let update (point: float[]) (slopes: Derivatives) : Posterior =
        Option.fold (fun next (own: LagBound) -> own.Restrict(point, next)) (Posterior.update prior point slopes) bound

    let anchoredFrom (start: Posterior) : Iterated =
        let steps, reach = ref [||], max 1.0 (Array.max evidence.Times)

        // Later rounds keep their steps, since new ones would stir the simulated responses.
        let nextOf (round: int) (current: Posterior) =
            execution.Progress.Invoke("Calibration", round - 1, rounds)

            if round <= 4 then
                steps.Value <- stepsOf current

            let point = Immutable.view current.Mode
            update point (slopesOn evidence point steps.Value)

        Iteration.anchored start (units |> Array.collect (fun unit -> [| unit; unit / reach |])) rounds nextOf

    /// The log of the posterior's mass about a mode, up to a constant, by Laplace's formula.
    let logMass (found: Posterior) : float =
        let mode = Immutable.view found.Mode
        let distances = Array.map2 (-) mode (Immutable.view prior.Mode)

        Linearisation.roughLogLikelihood evidence options.Multivariate mode
        - 0.5
          * Simd.inner distances (Curvature.apply (Posterior.precisionOf (Immutable.viewRows prior.Covariance)) distances)
        + (Cholesky.factor 0.0 (fun pivot -> if pivot > 0.0 then pivot else 1.0) (Immutable.viewRows found.Covariance)
           |> Array.sumBy (Array.last >> log))

    /// Few claims that are all known look much like more claims of which many are still to come. The search may settle on the first
    /// where the second is likelier, so it starts again from a longer reporting lag, and the end with more mass counts.
    let anchored () : Iterated =
        let first = anchoredFrom prior

        match lag with
        | Some f ->
            let longer =
                max priors[f].Mean first.Result.Mode[2 * f] + min 0.7 priors[f].Deviation

            let second =
                anchoredFrom
                    { prior with
                        Mode = first.Result.Mode.SetItem(2 * f, longer).SetItem(2 * f + 1, priors[f].TrendMean) }

            if second.IsConverged && (not first.IsConverged || logMass second.Result > logMass first.Result) then
                second
            else
                first
        | None -> first

    let byPaper () : Iterated =
        let isSettled = ref true

        let increments (point: float[]) (group: int list) (shrink: float) =
            let moments =
                (evidence.Simulate [| evidence.Times |> Array.map (fun time -> Posterior.atTime time point) |])[0]

            priors
            |> Array.mapi (fun f own ->
                match variables |> Array.tryFind (fun variable -> variable.Feature = model.Features[f].Name) with
                | Some variable when List.contains f group ->
                    let estimate =
                        Linearisation.increment
                            evidence
                            moments
                            variable
                            (FeaturePrior.Trend(shrink * own.Deviation, shrink * own.TrendDeviation))

                    isSettled.Value <- isSettled.Value && estimate.Converged
                    Immutable.view estimate.Posterior.Mode
                | _ -> [| 0.0; 0.0 |])
            |> Array.concat

        let all = [ 0 .. priors.Length - 1 ]

        let path =
            Iteration.paper
                (Immutable.view prior.Mode)
                (if options.Scheme = Scheme.AllAtOnce then [ all ] else List.map List.singleton all)
                rounds
                increments

        let mode = List.last path

        let covered =
            Posterior.update prior mode (slopesOn (evidenceOn stream simulated) mode (stepsOf prior))

        { Path = path
          Result = { covered with Mode = Immutable.freeze mode }
          IsConverged = isSettled.Value }

    member _.Execution: Execution = execution
    member _.Options: CalibrationOptions = options
    member _.Model: IGenerativeModel = model
    member _.Experience: Experience = experience
    member _.Prior: Posterior = prior
    member _.IsLongTail: bool = isLongTail
    member _.Runs: int = runs
    member val ClaimsOfPast: float = max 1.0 (Targets.claimsOfYear model experience) * float experience.Years.Length
    member _.Variables: Variable[] = variables
    member _.Centre: float = evidence.Centre

    member _.Search() : Iterated =
        if options.Scheme = Scheme.Anchored then anchored () else byPaper ()

    /// The posterior after an anchored step on these slopes at a point.
    member _.Update(point: float[], slopes: Derivatives) : Posterior = update point slopes

    /// One more anchored step from a mode, on other random numbers: where the search would have ended with those.
    member _.Repeat(numbers: RandomStream, found: Posterior) : Posterior =
        let mode = Immutable.view found.Mode
        Posterior.update prior mode (slopesOn (evidenceOn numbers simulated) mode (stepsOf found))
