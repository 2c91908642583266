namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// The engine's search for the delay's mixture on a fixed clock, before its standard errors. A nowcast compares several, and keeps one.
[<NoComparison; NoEquality>]
type internal DelaySearch =
    {
        Options: FitOptions
        Sample: Sample
        Mixture: Mixture
        Prior: Prior
        Candidates: ImmutableArray<Candidate>
        Chosen: Candidate
        /// The fit as Fit.run gives it.
        Describe: Execution -> MixtureFit
    }

    member search.Score: Score = search.Chosen.Score.Value

    /// The least part of an expert that lies within the longest window.
    member search.LeastSeen: float =
        Mixture.distributions search.Mixture
        |> Seq.map (fun expert -> exp (expert.LogCdf search.Sample.Observable.Upper))
        |> Seq.min

    /// Whether an expert is narrow enough to be a heap of rounded dates.
    member search.HasNarrowExpert: bool =
        Mixture.distributions search.Mixture |> Seq.exists (Spikes.isNarrowerThan Spikes.NarrowDeviation)

    static member Run(execution: Execution, options: FitOptions, sample: Sample) : DelaySearch =
        let search = Fit.searchOf options
        search.Check()

        let candidates, (objective, ascent) =
            Estimation.find execution search (Dataset.OfSample(sample, Support.Positive))

        { Options = options
          Sample = sample
          Mixture = JointMixture.simplest (snd candidates).BoxCox (objective.Problem.ToMixture ascent.Best.Point)
          Prior = objective.Penalty.Priors[0]
          Candidates = fst candidates
          Chosen = snd candidates
          Describe =
            fun inner ->
                Estimation.describe
                    inner
                    search
                    candidates
                    (Estimation.covariance inner objective ascent.Best.Point)
                    (objective, ascent)
                |> Fit.ofEstimate None }

    /// The paper's IBNR, with no claim standing for more than 20. It serves to compare searches, which the last few days would blur.
    member search.RoughIbnr(execution: Execution) : float =
        let rows = search.Sample.Rows

        let logs =
            RowProbabilities.ofRanges execution search.Mixture search.Sample [| _.Window; Ibnr.ahead infinity |]

        Seq.sum (Seq.init rows.Length (fun i -> rows[i].Weight * exp (logs[1][i]) / max 0.05 (exp (logs[0][i]))))
