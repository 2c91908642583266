namespace NonLife.Models.Mixtures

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
        /// The prior whose log is added to the log-likelihood.
        Prior: PriorChoice
        /// The starts for each count of components, from 1 to 100,000.
        Starts: int
        /// The most quasi-Newton steps from one start.
        MaxIterations: int
        /// Seeds the starts.
        Seed: int
    }

/// The standard errors of an expert. They take its family to be right, unless they are from JointFit.runRobust.
/// There is none at a boundary, or where the data leave a figure open.
[<NoComparison>]
type JointErrors =
    {
        /// The standard error of each parameter, in its unit and in the family's order.
        OfParameters: ImmutableArray<float option>
        /// That of the probability of an extra zero, if the family has one.
        OfZeroChance: float option
        /// The standard error of each slope, on the scale of its link. None where the data do not fix it.
        OfSlopes: ImmutableArray<float option>
    }

/// A fitted joint mixture, with what is needed to judge it.
[<NoComparison>]
type JointFit =
    {
        /// The estimate, with the components in order of the first response's size.
        Mixture: JointMixture
        /// Its log-likelihood, AIC and BIC, and whether the search converged.
        Score: Score
        /// Standard errors of the gate, without the last component's row.
        GateErrors: ImmutableArray<ImmutableArray<float option>>
        /// Those of each component's experts.
        ExpertErrors: ImmutableArray<ImmutableArray<JointErrors>>
        /// Each component's share of the observed rows.
        Shares: ImmutableArray<float>
        /// Every count of components that was tried.
        Candidates: ImmutableArray<Candidate>
        /// What casts doubt on the result, each with its kind and a message. Empty if nothing does.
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

    let private searchOf (transform: Transform) (options: JointOptions) : Search =
        { Experts = Immutable.viewRows options.Families
          Components = options.Components
          Criterion = options.Criterion
          Prior = options.Prior
          Transform = transform
          Start = None
          Starts = options.Starts
          MaxIterations = options.MaxIterations
          IsRough = false
          HoldsSpikes = false
          HasRobustErrors = false
          Seed = options.Seed }

    let private errorsOf (expert: JointExpert) (errors: ExpertErrors) : JointErrors =
        { OfParameters = Immutable.freeze errors.OfValues[.. expert.Parameters.Length - 1]
          OfZeroChance =
            if expert.Family.IsZeroInflated then
                Array.last errors.OfValues |> Option.map ((*) (expert.ZeroChance * (1.0 - expert.ZeroChance)))
            else
                None
          OfSlopes = Immutable.freeze errors.OfCoefficients }

    let private fit (execution: Execution) (search: Search) (observed: JointSample) : JointFit =
        search.Check()
        let whole = SampleCheck.sample search.Experts observed
        let data = Dataset.OfJoint(whole, search.Experts)
        Estimation.checkFamilies search data

        // An amount tells something even where the counts have no exposure.
        let hasAmounts = data.Supports |> Array.exists ((<>) Support.Counts)

        let sample =
            whole.Where(fun row -> whole.Weights[row] > 0.0 && (hasAmounts || whole.Profiles.Exposures[row] > 0.0))

        if sample.Profiles.Rows = 0 then
            Input.fail "Every row has a weight or an exposure of 0."

        let used =
            if sample.Profiles.Rows = data.Rows then data else Dataset.OfJoint(sample, search.Experts)

        let estimate = Estimation.run execution search used

        { Mixture = estimate.Mixture
          Score = estimate.Chosen.Score.Value
          GateErrors = estimate.GateErrors
          ExpertErrors =
            Immutable.freezeRows (
                Array.map2 (Array.map2 errorsOf) (Immutable.viewRows estimate.Mixture.Experts) estimate.ExpertErrors
            )
          Shares = estimate.Shares
          Candidates = estimate.Candidates
          Warnings = estimate.Warnings.AddRange(FitWarnings.means used estimate) }

    /// The best spike-free fit over the starts and counts of components. The result is the same on any number of threads.
    let run (execution: Execution) (options: JointOptions) (sample: JointSample) : JointFit =
        fit execution (searchOf Transform.Identity options) sample

    /// The same, with one Box-Cox power around the families of all amounts. The fitted families hold it.
    let runTransformed (execution: Execution) (transform: Transform) (options: JointOptions) (sample: JointSample) : JointFit =
        fit execution (searchOf transform options) sample

    /// The same, with each standard error raised to the sandwich estimate if that is larger. It holds even if a family is wrong,
    /// as the gamma is for most claim sizes. The facade and the command fit so.
    let runRobust (execution: Execution) (transform: Transform) (options: JointOptions) (sample: JointSample) : JointFit =
        fit execution { searchOf transform options with HasRobustErrors = true } sample

    /// The fit that climbs from a mixture of one's own, such as last year's, and keeps its families.
    /// Of the options only the prior and the limit on iterations count.
    let from (execution: Execution) (options: JointOptions) (start: JointMixture) (sample: JointSample) : JointFit =
        JointMixture.check sample.Profiles start
        fit execution ((searchOf Transform.Identity options).From start) sample

    /// A mixture as it is, with its components put in order, and its measures and warnings on these rows. Of the options only the prior counts.
    let at (execution: Execution) (options: JointOptions) (mixture: JointMixture) (sample: JointSample) : JointFit =
        JointMixture.check sample.Profiles mixture
        fit execution ((searchOf Transform.Identity options).At mixture) sample
