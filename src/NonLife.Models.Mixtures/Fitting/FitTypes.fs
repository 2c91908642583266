namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife
open NonLife.Statistics

/// How many components to try.
[<RequireQualifiedAccess>]
type Components =
    /// One more each time until the criterion stops improving, up to 8. With several families, one component for each.
    | Automatic
    /// Each count from the first to the last.
    | Between of first: int * last: int

/// What chooses among counts of components. Both use the unpenalised log-likelihood on the scale of the data.
[<RequireQualifiedAccess>]
type Criterion =
    /// Akaike's: 2 for each parameter.
    | Aic
    /// Schwarz's: log n for each parameter.
    | Bic

/// Which prior a fit uses.
[<RequireQualifiedAccess; NoComparison>]
type PriorChoice =
    /// A weak prior that gives the same fit in any unit of the data: Prior.unitFree.
    | UnitFree
    /// The prior of Fung, Badescu and Lin, which suits days but not money: Prior.paper.
    | Paper
    /// No prior, which gives maximum likelihood: Prior.flat.
    | Flat
    /// A prior of your own, with a deviation for each coefficient of the gate.
    | Custom of Prior

/// Whether the experts describe a Box-Cox transform of the value.
[<RequireQualifiedAccess>]
type Transform =
    /// They describe the value itself.
    | Identity
    /// The experts describe ((1 + y)^power - 1) / power, for this power from 0 to 2.
    | BoxCox of power: float
    /// With the likeliest power of 0, 0.1, ..., 1, which then counts as a parameter.
    | BestBoxCox

/// What to fit, and how hard to search. Fit.defaults gives a good start.
[<NoComparison>]
type FitOptions =
    {
        /// One family for all components, or one for each.
        Families: ImmutableArray<IFamily>
        /// How many components to try.
        Components: Components
        /// What chooses among them.
        Criterion: Criterion
        /// The prior whose log is added to the log-likelihood.
        Prior: PriorChoice
        /// The scale that the experts work on.
        Transform: Transform
        /// The starts for each count of components, from 1 to 100,000. The first is from k-means, and the others are random. One that ends in a spike is redrawn twice.
        Starts: int
        /// The most quasi-Newton steps from one start.
        MaxIterations: int
        /// Seeds the random starts.
        Seed: int
    }

/// The measures of a fit.
type Score =
    {
        /// Unpenalised, and on the scale of the data.
        LogLikelihood: float
        /// The gate's free coefficients, the experts' parameters, and a Box-Cox power if it was chosen.
        ParameterCount: int
        /// Akaike's criterion.
        Aic: float
        /// Schwarz's criterion.
        Bic: float
        /// Whether the gradient test is met.
        Converged: bool
    }

/// One count of components that was tried.
type Candidate =
    {
        /// The number of components g, from 1 up.
        Components: int
        /// The Box-Cox power, if any.
        BoxCox: float option
        /// Of the best start without a spike, if there was one.
        Score: Score option
        /// The starts that were tried, with those drawn again.
        Starts: int
        /// The starts that were set aside as spikes.
        Spikes: int
    }

/// A fitted mixture, with what is needed to judge it.
[<NoComparison>]
type MixtureFit =
    {
        /// The estimate, with experts in order of increasing mean.
        Mixture: Mixture
        /// The prior that was used.
        Prior: Prior
        /// The measures of the estimate.
        Score: Score
        /// The objective that was maximised.
        PenalisedLogLikelihood: float
        /// The quasi-Newton steps of the best start.
        Iterations: int
        /// Standard errors of the gate, without the reference's row. None where the data leave a coefficient open.
        GateErrors: ImmutableArray<ImmutableArray<float option>>
        /// Standard errors of the experts' parameters. None at a boundary, or where the data leave one open.
        ExpertErrors: ImmutableArray<ImmutableArray<float option>>
        /// Each expert's share of the observed rows.
        Shares: ImmutableArray<float>
        /// The least probability, over the rows, that a value falls in its truncation interval. A small one means that the row stands for many truncated values.
        SmallestWindow: float
        /// Every count of components that was tried.
        Candidates: ImmutableArray<Candidate>
        /// What casts doubt on the result, each with its kind and a message. Empty if nothing does.
        Warnings: ImmutableArray<ModelWarning>
    }

    /// The largest k of (4.12): the most unseen values that one row stands for.
    member fit.LargestUnseen: float = 1.0 / fit.SmallestWindow - 1.0
