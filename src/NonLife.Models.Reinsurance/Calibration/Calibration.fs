namespace NonLife.Models.Reinsurance

open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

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

    /// Each feature's adjustment in a year, at the mode.
    let internal modeIn (centre: float) (posterior: Posterior) (year: int) : IReadOnlyList<float> =
        Immutable.freeze (Posterior.atTime (float year - centre) (Immutable.view posterior.Mode))

    /// Whether the cedent has claims where the calibrated model all but never lists one, as when the two are in different units.
    let internal isOutOfReach
        (execution: Execution)
        (model: IGenerativeModel)
        (experience: Experience)
        (centre: float)
        (posterior: Posterior)
        : bool =
        let hasClaims (run: Tally[]) = (Reduction.ofPeriod run).Reported > 0.0

        let runs =
            Generation.tallies execution (RandomStream.create 0) 20 model (modeIn centre posterior) experience.Years

        experience.Claims.Length >= 3 && not (Array.exists hasClaims (Array.transpose (Immutable.viewRows runs)))

    let private conflicts (model: IGenerativeModel) (prior: Posterior) (posterior: Posterior) : ModelWarning list =
        [ for k, deviation in Seq.indexed (Posterior.deviations prior) do
              let distance = abs (posterior.Mode[k] - prior.Mode[k]) / deviation

              if deviation > 0.0 && distance > 3.0 then
                  let which = if k % 2 = 0 then "feature" else "trend of the feature"

                  { Kind = WarningKind.DoubtfulInput
                    Message =
                      $"The {which} '{model.Features[k / 2].Name}' ends {Input.rough distance} prior deviations from its prior. Check the model's units, the exposures and the thresholds." } ]

    /// So many further steps measure the noise of a search, to about a fifth.
    [<Literal>]
    let private Repeats = 12

    /// The noise of a short-tail mode is the scatter of further steps on other random numbers. To refine it, those are averaged.
    let private repeated (stream: RandomStream) (search: ModeSearch) (found: Posterior) : NoisyPosterior =
        let claimsOfStep =
            float (search.Runs * (found.Mode.Length + 1)) * search.ClaimsOfPast

        let extend (known: Posterior[]) (count: int) =
            Array.append known [| for k in known.Length .. count - 1 -> search.Repeat(RandomStream.child stream k, found) |]

        let noiseOf (divisor: int) (steps: Posterior[]) =
            steps
            |> Array.map (fun own -> Immutable.view own.Mode)
            |> Posterior.scatter (1.0 / float (divisor * (steps.Length - 1)))

        let rec averaged (steps: Posterior[]) : NoisyPosterior =
            let mean (value: Posterior -> float) = Array.averageBy value steps

            { Posterior =
                Posterior.create
                    (Array.init found.Mode.Length (fun k -> mean (fun own -> own.Mode[k])))
                    (SymmetricMatrix.init found.Mode.Length (fun i j -> mean (fun own -> own.Covariance[i][j])))
              Noise = lazy (noiseOf steps.Length steps)
              Claims = float steps.Length * claimsOfStep
              Refined = Some(fun factor -> averaged (extend steps (int (ceil (factor * float steps.Length))))) }

        let first = lazy (extend [||] Repeats)

        { Posterior = found
          Noise = lazy (noiseOf 1 first.Value)
          Claims = claimsOfStep
          Refined = Some(fun factor -> averaged (extend first.Value (int (ceil factor)))) }

    let internal prepare
        (execution: Execution)
        (options: CalibrationOptions)
        (model: IGenerativeModel)
        (experience: Experience)
        : ModeSearch =
        if (Immutable.view options.Features).Length <> model.Features.Count || model.Features.Count = 0 then
            Input.failSetting "Features" "The model needs one or more features, and each its tuning."

        ModeSearch(execution, options, model, experience)

    /// The search, and the posterior that comes of it.
    let internal estimate (search: ModeSearch) : Iterated * NoisyPosterior =
        let outcome, options = search.Search(), search.Options

        // The past years have the seed's streams from 1 up, and a price has -1.
        let stream = RandomStream.child (RandomStream.create options.Seed) -2

        let isSimulated (variable: Variable) = variable.Target.Proxy <> Proxy.Exact

        if options.Scheme <> Scheme.Anchored then
            outcome, { repeated stream search outcome.Result with Refined = None }
        elif search.IsLongTail && search.Variables.Length > 0 && Array.forall isSimulated search.Variables then
            outcome, PastRegression(stream, search, outcome.Result).Run()
        else
            outcome, repeated stream search outcome.Result

    /// Follows each statistic before and after, and gathers the doubts. The outcome's posterior may come from anywhere.
    let internal assess (search: ModeSearch) (prior: Posterior) (centre: float) (outcome: Iterated) : Calibration =
        let execution, options, model, experience =
            search.Execution, search.Options, search.Model, search.Experience

        let posterior, runs, stream =
            outcome.Result, search.Runs, RandomStream.create options.Seed

        let adjusted = modeIn centre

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
                [ for variable in search.Variables -> Monitoring.shownAs variable.Target ]
                (List.ofSeq options.Tests)

        // The same claims, seen when all are known.
        let settled =
            experience.Years |> Seq.map (fun year -> ExperienceYear.Of(year.Portfolio, 1e6)) |> ImmutableArray.CreateRange

        let reported (years: Tally[][]) =
            years |> Array.map (Array.sumBy _.Reported)

        let ultimate =
            reported (Immutable.viewRows (Generation.tallies execution stream runs model (adjusted posterior) settled))

        { Centre = centre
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

                  yield! Monitoring.underSeverity model (adjusted posterior) experience
                  yield! Monitoring.movingMasses model prior centre experience
                  yield! conflicts model prior posterior
                  yield! Monitoring.impossible model (adjusted posterior) experience
                  yield! Monitoring.dispersion observed calibrated
                  yield! Monitoring.outliers runs statistics ] }

    /// Calibrates the model, and follows each statistic before and after.
    let run
        (execution: Execution)
        (options: CalibrationOptions)
        (model: IGenerativeModel)
        (experience: Experience)
        : Calibration =
        let search = prepare execution options model experience
        let outcome, estimated = estimate search
        assess search search.Prior search.Centre { outcome with Result = estimated.Posterior }
