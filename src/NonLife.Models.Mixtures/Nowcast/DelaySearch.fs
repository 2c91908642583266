namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// The engine's search for the delay's mixture on a fixed clock, before its standard errors. A nowcast compares several, and keeps one.
[<NoComparison; NoEquality>]
type internal DelaySearch =
    {
        Options: FitOptions
        /// Whether it cannot be the estimate: the paper's model is ruled out, so that a joint fit will follow, or it is only a trial.
        IsStart: bool
        Sample: Sample
        /// The rows that the scores are of: the sample's, or some of them.
        Searched: Sample
        Mixture: Mixture
        Prior: Prior
        Candidates: ImmutableArray<Candidate>
        Chosen: Candidate
        /// The fit as Fit.run gives it, unless the search is a start.
        Describe: (Execution -> MixtureFit) option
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

    /// About 12,000 of a larger sample's rows, evenly spread. Thinning them again changes nothing, so trials on them share their rows.
    static member Thin(sample: Sample) : Sample =
        let count, most = sample.Rows.Length, 12_000.0

        // The golden ratio's multiples fall in step with no period in the rows' order.
        let isKept (row: int) =
            let multiple = float row * 0.6180339887498949
            (multiple - floor multiple) * float count < most

        if float count <= 1.01 * most then
            sample
        else
            let rows = Array.filter isKept [| 0 .. count - 1 |]
            Sample.select rows (Array.map (Array.get sample.Rows) rows) sample

    /// A search that only has to find the start of a joint fit takes thinned rows, if they show every covariate and there is no
    /// count of components to choose.
    static member Run(execution: Execution, options: FitOptions, sample: Sample, isStart: bool, ?from: Mixture) : DelaySearch =
        let fresh = { Fit.searchOf options with IsRough = isStart }

        let search =
            from |> Option.fold (fun _ mixture -> fresh.From(JointMixture.ofMixture mixture)) fresh

        search.Check()

        let isCountGiven =
            match options.Components with
            | Components.Between(fewest, most) -> fewest = most
            | Components.Automatic -> false

        let searched =
            Some sample
            |> Option.filter (fun _ -> isStart && isCountGiven)
            |> Option.map DelaySearch.Thin
            |> Option.filter (fun rows -> (Collinearity.firstDependent rows.Design).IsNone)
            |> Option.defaultValue sample

        let candidates, (objective, ascent) =
            Estimation.find execution search (Dataset.OfSample(searched, Support.Positive))

        // The rows' layout is large, so it is made again if it is needed.
        let bare = { objective with Chunks = [||] }

        let describe (inner: Execution) =
            let laidOut = { bare with Chunks = Layout.chunks inner bare.Problem.Data }
            Fit.ofEstimate None (Estimation.describeBest inner search candidates (laidOut, ascent))

        { Options = options
          IsStart = isStart
          Sample = sample
          Searched = searched
          Mixture = JointMixture.simplest (snd candidates).BoxCox (objective.Problem.ToMixture ascent.Best.Point)
          Prior = objective.Penalty.Priors[0]
          Candidates = fst candidates
          Chosen = snd candidates
          Describe = if isStart then None else Some describe }

    /// The search with its covariates and a single observation. A joint fit reads the dates itself, and ten million observations
    /// would hold 400 MB meanwhile.
    member search.WithoutObservations() : DelaySearch =
        let sample = search.Sample
        let bare = Sample(sample.Rows[..0], sample.Design, sample.RowNumbers)
        { search with Sample = bare; Searched = bare; Describe = None }

    /// The paper's IBNR of the searched rows, scaled up to all, with no claim standing for more than 20. It serves to compare searches, which the last few days would blur.
    member search.RoughIbnr(execution: Execution) : float =
        let rows = search.Searched.Rows

        let logs =
            RowProbabilities.ofRanges execution search.Mixture search.Searched [| _.Window; Ibnr.ahead infinity |]

        let total =
            Array.sum (rows |> Array.mapi (fun i row -> row.Weight * exp (logs[1][i]) / max 0.05 (exp (logs[0][i]))))

        total * search.Sample.TotalWeight / search.Searched.TotalWeight
