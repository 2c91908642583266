namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The predictive distribution of a count of unreported claims: Poisson, with each replicate's mean equally likely.
[<NoComparison>]
type Predictive =
    {
        /// Each replicate's Σ k, from its own claims and its own refit. PoissonMixture gives quantiles from these.
        Means: ImmutableArray<float>
        /// The standard deviation of what refitting changes in Σ k.
        ParameterError: float
        /// The root of the sum of squares of process and parameter error, which are uncorrelated.
        PredictionError: float
    }

    /// The distribution of the count, in the form that every model shares.
    member predictive.Distribution() : AggregateLoss =
        AggregateLoss.OfCount(PoissonMixture.distribution predictive.Means)

/// The outcome of a bootstrap.
[<NoComparison>]
type BootstrapResult =
    {
        /// One distribution for each horizon.
        Horizons: ImmutableArray<Predictive>
        /// Says so if refits did not converge, or a few of them make most of the error.
        Warnings: ImmutableArray<ModelWarning>
    }

/// One refit's Σ k for each horizon, and the same under the original parameters.
[<NoComparison; NoEquality>]
type internal Replicate = { Refitted: float[]; Fixed: float[]; Converged: bool }

/// The bootstrap of Fung, Badescu and Lin, section 6.3. Drawing a Poisson number of claims with replacement
/// is the same as giving each claim a Poisson weight, so the data are laid out once.
[<RequireQualifiedAccess>]
module Bootstrap =
    /// A function from a replicate's index to its outcome.
    let private replicator
        (execution: Execution)
        (stream: RandomStream)
        (sample: Sample)
        (fit: MixtureFit)
        (horizons: float[])
        : Execution -> int -> Replicate =
        let objective, point = Objective.Of(execution, fit.Prior, sample, fit.Mixture)
        let curvature = (Climb.ascent execution 1000 objective).InverseCurvature point

        let ranges =
            Array.append [| fun (row: Observation) -> row.Window |] (Array.map Ibnr.ahead horizons)

        let logsUnder =
            RowProbabilities.forSample execution objective.Problem.Data.Supports[0] sample ranges

        let perClaim (inner: Execution) (mixture: Mixture) : float[][] =
            let logs = logsUnder inner mixture
            Array.map (Ibnr.ratios inner logs[0]) (Array.tail logs)

        let original = perClaim execution fit.Mixture

        fun inner index ->
            let sampler = Sampler(RandomStream.child stream index)

            let weights = sample.Rows |> Array.map (fun row -> sampler.Poisson row.Weight)

            let ascent =
                Climb.ascent inner 1000 { objective with Chunks = Layout.reweight weights objective.Chunks }

            // A thousandth of a standard error is close enough for a replicate.
            let refit =
                Bfgs.maximise
                    { ascent with
                        Tolerance = 100.0 * ascent.Tolerance
                        InverseCurvature = fun _ -> curvature }
                    point

            { Refitted =
                perClaim inner (JointMixture.simplest fit.Mixture.BoxCox (objective.Problem.ToMixture refit.Best.Point))
                |> Array.map (Simd.inner weights)
              Fixed = Array.map (Simd.inner weights) original
              Converged = refit.End.IsConverged }

    let private predictive (replicates: Replicate[]) (horizon: int) (processError: float) : Predictive =
        let means = replicates |> Array.map (fun replicate -> replicate.Refitted[horizon])

        let changes =
            replicates |> Array.map (fun replicate -> replicate.Refitted[horizon] - replicate.Fixed[horizon])

        let parameterError = Empirical.deviation changes

        { Means = Immutable.freeze means
          ParameterError = parameterError
          PredictionError = System.Double.Hypot(processError, parameterError) }

    let private hasWildRefit (distribution: Predictive) : bool =
        let sorted = distribution.Means.Sort()
        let median, upperQuartile = sorted[sorted.Length / 2], sorted[3 * sorted.Length / 4]
        Seq.last sorted > median + 30.0 * (upperQuartile - median + sqrt median)

    /// Refits from the fit on resampled claims. Horizons are in days, with infinity for the whole IBNR.
    let run
        (execution: Execution)
        (stream: RandomStream)
        (replicates: int)
        (sample: Sample)
        (fit: MixtureFit)
        (horizons: seq<float>)
        : BootstrapResult =
        if replicates < 2 || replicates > 1_000_000 then
            Input.failSetting "Bootstrap" $"A bootstrap needs from 2 to 1,000,000 refits, but has {replicates}."

        let days = Array.ofSeq horizons
        Array.iter Ibnr.checkHorizon days
        Mixture.check sample.Design.Columns fit.Mixture

        let all =
            OrderedParallel.tasks
                execution
                "Bootstrap"
                replicates
                (replicator execution stream (Sample.merge execution sample) fit days)

        let usable =
            all |> Array.filter (fun replicate -> replicate.Refitted |> Array.forall (fun count -> count < 1e150))

        if usable.Length < 2 then
            Input.failSetting
                "Bootstrap"
                "The refits give no finite IBNR, so the data do not fix the model. Use fewer components."

        let processError (horizon: float) =
            (Ibnr.total sample (Ibnr.perClaim execution sample fit.Mixture horizon)).ProcessError

        let distributions = days |> Array.map processError |> Array.mapi (predictive usable)
        let failed = all.Length - (usable |> Array.filter _.Converged).Length

        { Horizons = Immutable.freeze distributions
          Warnings =
            ImmutableArray.CreateRange
                [ if failed > 0 then
                      { Kind = WarningKind.NotConverged
                        Message =
                          $"{failed} of {replicates} bootstrap refits did not converge. Those with a finite IBNR are kept as they stood." }

                  if Array.exists hasWildRefit distributions then
                      { Kind = WarningKind.BoundaryEstimate
                        Message =
                          "A few bootstrap refits give a far larger IBNR than the rest, so the errors are unstable. Go by the quantiles." } ] }
