/// Fits a mixture of experts to one censored and truncated response: the simplest case of JointFit.
[<RequireQualifiedAccess>]
module NonLife.Models.Mixtures.Fit

open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// Components of this family, as many as BIC likes, under the unit-free prior, from 20 starts.
let defaults (family: IFamily) : FitOptions =
    { Families = ImmutableArray.Create family
      Components = Components.Automatic
      Criterion = Criterion.Bic
      Prior = PriorChoice.UnitFree
      Transform = Transform.Identity
      Starts = 20
      MaxIterations = 1000
      Seed = 1 }

let internal searchOf (options: FitOptions) : Search =
    { Experts = [| Immutable.view options.Families |> Array.map ExpertFamily.Of |]
      Components = options.Components
      Criterion = options.Criterion
      Prior = options.Prior
      Transform = options.Transform
      Start = None
      Starts = options.Starts
      MaxIterations = options.MaxIterations
      IsRough = false
      HoldsSpikes = false
      HasRobustErrors = false
      Seed = options.Seed }

/// The power is that which the families of a given start hold.
let internal ofEstimate (power: float option) (estimate: Estimate) : MixtureFit =
    { Mixture = JointMixture.simplest (Option.orElse power estimate.Chosen.BoxCox) estimate.Mixture
      Prior = estimate.Priors[0]
      Score = estimate.Chosen.Score.Value
      PenalisedLogLikelihood = estimate.Penalised
      Iterations = estimate.Iterations
      GateErrors = estimate.GateErrors
      ExpertErrors = estimate.ExpertErrors |> Array.map (fun errors -> errors[0].OfValues) |> Immutable.freezeRows
      Shares = estimate.Shares
      SmallestWindow = estimate.SmallestWindow
      Candidates = estimate.Candidates
      Warnings = estimate.Warnings }

/// The rows of positive weight as the engine takes them, after checking the search and all rows against each other.
let internal checkedData (search: Search) (sample: Sample) : Dataset =
    search.Check()

    let support =
        search.Experts[0] |> Array.map (_.Family >> Family.support) |> Array.max

    Estimation.checkFamilies search (Dataset.OfSample(sample, support))
    Dataset.OfSample(Sample.weighted sample, support)

let private fit (execution: Execution) (search: Search) (power: float option) (sample: Sample) : MixtureFit =
    ofEstimate power (Estimation.run execution search (checkedData search sample))

/// The best spike-free fit over the options' starts, counts of components and Box-Cox powers.
/// From each start it takes a few ECM steps and then quasi-Newton steps. The result is the same on any number of threads.
let run (execution: Execution) (options: FitOptions) (sample: Sample) : MixtureFit =
    fit execution (searchOf options) None sample

/// The fit that climbs from a mixture of one's own, such as last year's, and keeps its families and Box-Cox power.
/// Of the options only the prior and the limit on iterations count.
let from (execution: Execution) (options: FitOptions) (start: Mixture) (sample: Sample) : MixtureFit =
    Mixture.check sample.Design.Columns start
    fit execution ((searchOf options).From(JointMixture.ofMixture start)) start.BoxCox sample

/// A mixture as it is, with its experts put in order, and its measures and warnings on these rows. Of the options only the prior counts.
let at (execution: Execution) (options: FitOptions) (mixture: Mixture) (sample: Sample) : MixtureFit =
    Mixture.check sample.Design.Columns mixture
    fit execution ((searchOf options).At(JointMixture.ofMixture mixture)) mixture.BoxCox sample
