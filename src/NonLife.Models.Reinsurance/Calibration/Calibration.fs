namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// How one feature is calibrated.
[<NoComparison>]
type FeatureTuning =
    {
        /// Its prior.
        Prior: FeaturePrior
        /// Its statistics. One that the listing does not give is passed over.
        Targets: ImmutableArray<Target>
        /// How their simulated moments are smoothed.
        Smoothing: Smoothing
    }

/// How a model is calibrated. Calibration.defaults gives a good start.
[<NoComparison>]
type CalibrationOptions =
    {
        /// For each of the model's features.
        Features: ImmutableArray<FeatureTuning>
        /// The iteration.
        Scheme: Scheme
        /// Whether the anchored scheme takes the normal statistics of a claim or a year as jointly normal: section 5.3.4.
        Multivariate: bool
        /// The most rounds. By default the anchored scheme has 30, and the paper's makes 5.
        Rounds: int option
        /// K: the simulated copies of the past. By default there are about 6,000 claims of each year.
        Runs: int option
        /// The statistics to monitor, besides the targets.
        Tests: ImmutableArray<Statistic>
        /// Seeds the simulation.
        Seed: int
    }

/// A calibrated model.
[<NoComparison>]
type Calibration =
    {
        /// The year from which trends are measured: the mean of the past years.
        Centre: float
        /// The prior of each feature's a and b in turn.
        Prior: Posterior
        /// Their posterior. The paper's schemes have no covariance of their own, and get the anchored one's at their end.
        Posterior: Posterior
        /// The parameters after each round.
        Path: ImmutableArray<ImmutableArray<float>>
        /// Whether the anchored scheme met its test, or under the paper's whether each increment had a clear mode.
        Converged: bool
        /// The runs of each simulation.
        Runs: int
        /// The targets and the tests, year by year.
        Statistics: ImmutableArray<MonitoredStatistic>
        /// For each year, the calibrated model's share of its claims that is reported by the submission.
        ReportedShares: ImmutableArray<float>
        /// What casts doubt on the result, each with its kind and a message. Empty if nothing does.
        Warnings: ImmutableArray<ModelWarning>
    }

/// Bayesian calibration of a generative model to a cedent's claims: section 5 of Bernegger.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Calibration =
    /// A simulation has at most this many claims.
    [<Literal>]
    let private MostClaims = 2e7

    /// Each feature's own targets under a prior deviation of 0.5 and no trend, by the anchored, multivariate scheme.
    let defaults (model: IGenerativeModel) : CalibrationOptions =
        { Features =
            ImmutableArray.CreateRange
                [ for feature in model.Features ->
                      { Prior = FeaturePrior.Scale 0.5
                        Targets = ImmutableArray.CreateRange feature.Targets
                        Smoothing = { OfMeans = 0.0; OfVariances = 0.0 } } ]
          Scheme = Scheme.Anchored
          Multivariate = true
          Rounds = None
          Runs = None
          Tests = ImmutableArray.Create(Statistic.Reported, Statistic.Incurred, Statistic.MeanPaid, Statistic.ClosureLag)
          Seed = 1 }

    /// The distribution of the features' adjustments in a year.
    let adjustments (year: int) (calibration: Calibration) : Posterior =
        Posterior.project (float year - calibration.Centre) calibration.Posterior

    let private isFree (prior: FeaturePrior) : bool =
        prior.Deviation > 0.0 || prior.TrendDeviation > 0.0

    let private variablesOf (options: CalibrationOptions) (model: IGenerativeModel) (experience: Experience) : Variable[] =
        let lags =
            Generation.observed experience
            |> Array.collect (Array.map (fun (claim, _) -> claim.Claim.ReportLag))
            |> Array.sort

        let cuts =
            if lags.Length < 10 then
                []
            else
                List.distinct [ for level in [ 0.25; 0.5; 0.75; 0.9 ] -> lags[int (level * float lags.Length)] ]

        let isAnchored = options.Scheme = Scheme.Anchored

        let ofFeature (feature: Feature, tuning: FeatureTuning) =
            let refuse (problem: string) =
                Input.failSetting "Features" $"The feature '{feature.Name}' {problem}."

            Smoothing.Blend(tuning.Smoothing.OfVariances, [||], [||]) |> ignore

            [ for target in
                  tuning.Targets
                  |> Seq.filter (fun target -> isFree tuning.Prior && Monitoring.isKnown experience.Detail target.Statistic)
                  |> Seq.truncate (if isAnchored then Int32.MaxValue else 1) do
                  if target.Level = Level.Period && tuning.Prior.TrendDeviation > 0.0 then
                      refuse "has a trend, which the period's one value cannot show. Take the level annual"

                  if
                      target.Level = Level.Claim
                      && (target.Statistic = Statistic.Reported || target.Statistic = Statistic.ClaimFreeYears)
                  then
                      refuse "counts claims or years, which one claim cannot show. Take the level annual"

                  if
                      target.Statistic = Statistic.ReportPattern
                      && not (isAnchored && target.Level = Level.Claim && target.Proxy = Proxy.Normal)
                  then
                      refuse "takes the report pattern, which needs the anchored scheme, the level claim and the proxy normal"

                  for cut in (if target.Statistic = Statistic.ReportPattern then cuts else [ 0.0 ]) ->
                      { Feature = feature.Name
                        Target = target
                        Smoothing = tuning.Smoothing
                        Cut = cut
                        IsLogged = isAnchored && target.Proxy = Proxy.Lognormal } ]

        // Two features may name one statistic, whose evidence must count once.
        Seq.zip model.Features options.Features
        |> Seq.collect ofFeature
        |> Seq.distinctBy (fun own -> own.Target.Statistic, own.Target.Level, own.Cut, (if isAnchored then "" else own.Feature))
        |> Array.ofSeq

    let private runsOf (options: CalibrationOptions) (model: IGenerativeModel) (experience: Experience) : int =
        let plain = Array.zeroCreate<float> model.Features.Count

        let expected =
            experience.Years
            |> Seq.averageBy (fun year -> (Statistics.Compound.valid (model.Year(year.Portfolio, plain)).Count).Mean)

        let runs =
            options.Runs |> Option.defaultValue (int (Math.Clamp(6000.0 / expected, 50.0, 20_000.0)))

        if runs < 20 || runs > 100_000 then
            Input.failSetting "Runs" $"The runs must number from 20 to 100,000, and not {runs}."

        if float runs * expected * float experience.Years.Length > MostClaims then
            Input.failSetting
                "Runs"
                $"{runs} runs of about {Input.rough expected} claims a year are too many to simulate. Take fewer runs, or a higher threshold."

        runs

    /// The unit in which a feature moves: its prior deviation under a linear link, which has one, and otherwise 1.
    let private unitOf (feature: Feature) (prior: FeaturePrior) : float =
        if feature.Link = Link.Linear then max prior.Deviation prior.TrendDeviation else 1.0

    /// Each year's step of each feature. It spans the posterior, so that a response which bends is not judged at one point.
    let private stepsOf (evidence: Evidence) (priors: FeaturePrior[]) (units: float[]) (current: Posterior) : float[][] =
        evidence.Times
        |> Array.map (fun time ->
            Immutable.view (Posterior.deviations (Posterior.project time current))
            |> Array.mapi (fun f deviation ->
                if isFree priors[f] then Math.Clamp(1.7 * deviation, 0.1 * units[f], 0.7 * units[f]) else 0.0))

    let private iterate
        (execution: Execution)
        (options: CalibrationOptions)
        (model: IGenerativeModel)
        (evidence: Evidence)
        (variables: Variable[])
        : Iterated =
        let priors = Immutable.view options.Features |> Array.map _.Prior

        let prior, units =
            Posterior.ofPriors priors, Array.map2 unitOf (Array.ofSeq model.Features) priors

        let rounds =
            options.Rounds |> Option.defaultValue (if options.Scheme = Scheme.Anchored then 30 else 5)

        let steps = ref [||]

        if rounds < 1 || rounds > 1000 then
            Input.failSetting "Rounds" $"The rounds must number from 1 to 1,000, and not {rounds}."

        // Later rounds keep their steps, since new ones would stir the simulated responses.
        let slopesAt (round: int) (current: Posterior) =
            execution.Progress.Invoke("Calibration", round - 1, rounds)

            if round <= 4 then
                steps.Value <- stepsOf evidence priors units current

            Linearisation.slopes evidence options.Multivariate (Immutable.view current.Mode) steps.Value

        if options.Scheme = Scheme.Anchored then
            let reach = max 1.0 (Array.max evidence.Times)
            Iteration.anchored prior (units |> Array.collect (fun unit -> [| unit; unit / reach |])) rounds slopesAt
        else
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

            { Path = path
              Result = { prior with Mode = Immutable.freeze (List.last path) }
              IsConverged = isSettled.Value }

    let private conflicts (model: IGenerativeModel) (prior: Posterior) (posterior: Posterior) : ModelWarning list =
        [ for k, deviation in Seq.indexed (Posterior.deviations prior) do
              let distance = abs (posterior.Mode[k] - prior.Mode[k]) / deviation

              if deviation > 0.0 && distance > 3.0 then
                  let which = if k % 2 = 0 then "feature" else "trend of the feature"

                  { Kind = WarningKind.DoubtfulInput
                    Message =
                      $"The {which} '{model.Features[k / 2].Name}' ends {Input.rough distance} prior deviations from its prior. Check the model's units, the exposures and the thresholds." } ]

    /// Calibrates the model, and follows each statistic before and after.
    let run
        (execution: Execution)
        (options: CalibrationOptions)
        (model: IGenerativeModel)
        (experience: Experience)
        : Calibration =
        if (Immutable.view options.Features).Length <> model.Features.Count || model.Features.Count = 0 then
            Input.failSetting "Features" "The model needs one or more features, and each its tuning."

        let variables, runs, stream =
            variablesOf options model experience, runsOf options model experience, RandomStream.create options.Seed

        let evidenceOf (own: Variable[]) =
            Evidence(execution, stream, runs, model, experience, own)

        let evidence, prior =
            evidenceOf variables, Posterior.ofPriors (options.Features |> Seq.map _.Prior)

        let outcome = iterate execution options model evidence variables

        let posterior =
            if options.Scheme = Scheme.Anchored then
                outcome.Result
            else
                let anchored =
                    variablesOf { options with Scheme = Scheme.Anchored } model experience

                let priors = Immutable.view options.Features |> Array.map _.Prior

                let point, steps =
                    Immutable.view outcome.Result.Mode,
                    stepsOf evidence priors (Array.map2 unitOf (Array.ofSeq model.Features) priors) prior

                { Posterior.update prior point (Linearisation.slopes (evidenceOf anchored) options.Multivariate point steps) with
                    Mode = outcome.Result.Mode }

        let adjusted (own: Posterior) (year: int) =
            Posterior.atTime (float year - evidence.Centre) (Immutable.view own.Mode) :> IReadOnlyList<float>

        let simulate (own: Posterior) =
            Immutable.viewRows (Generation.tallies execution stream runs model (adjusted own) experience.Years)

        let observed, calibrated =
            Generation.observed experience |> Array.map (Seq.map snd >> Reduction.ofYear), simulate posterior

        let statistics =
            Monitoring.follow
                experience
                observed
                (simulate prior)
                calibrated
                [ for variable in variables -> Monitoring.shownAs variable.Target ]
                (List.ofSeq options.Tests)

        // The same claims, seen when all are known.
        let settled =
            experience.Years |> Seq.map (fun year -> ExperienceYear.Of(year.Portfolio, 1e6)) |> ImmutableArray.CreateRange

        let reported (years: Tally[][]) =
            years |> Array.map (Array.sumBy _.Reported)

        let ultimate =
            reported (Immutable.viewRows (Generation.tallies execution stream runs model (adjusted posterior) settled))

        { Centre = evidence.Centre
          Prior = prior
          Posterior = posterior
          Path = Immutable.freezeRows (Array.ofList outcome.Path)
          Converged = outcome.IsConverged
          Runs = runs
          Statistics = Immutable.freeze statistics
          ReportedShares =
            Immutable.freeze (Array.map2 (fun now whole -> (now + 0.5) / (whole + 0.5)) (reported calibrated) ultimate)
          Warnings =
            ImmutableArray.CreateRange
                [ if not outcome.IsConverged then
                      { Kind = WarningKind.NotConverged
                        Message =
                          if options.Scheme = Scheme.Anchored then
                              $"The calibration did not settle in {outcome.Path.Length} rounds. Take more runs or rounds."
                          else
                              "A feature's posterior has no clear mode. The data say too little for so wide a prior: narrow it only as far as you know more." }

                  yield! conflicts model prior posterior
                  yield! Monitoring.impossible model (adjusted posterior) experience
                  yield! Monitoring.dispersion observed calibrated
                  yield! Monitoring.outliers runs statistics ] }
