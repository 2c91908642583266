namespace NonLife.Models.Reinsurance

open System.Collections.Immutable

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
