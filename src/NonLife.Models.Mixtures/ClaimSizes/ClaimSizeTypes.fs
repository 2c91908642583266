namespace NonLife.Models.Mixtures

open System.Collections.Immutable

/// Whether a model of claim sizes gets a generalised Pareto tail.
[<RequireQualifiedAccess>]
type TailChoice =
    /// Above the best of up to four thresholds, and only if that lowers the criterion.
    | Automatic
    /// It gets none.
    | Without
    /// Above this loss, whatever the criterion says.
    | Above of threshold: float

/// What to fit to claim sizes. ClaimSizeFitting.defaults gives a good start.
[<RequireQualifiedAccess; NoComparison>]
type ClaimSizeOptions =
    {
        /// The experts, and the search among them.
        Experts: FitOptions
        /// Whether amounts that many rows share get point masses. An expert that would collapse on a lesser heap is then held at a
        /// least width, where otherwise its start is set aside.
        FindsPointMasses: bool
        /// Whether there is a tail, and where.
        Tail: TailChoice
    }

/// A model with a tail that was tried.
[<RequireQualifiedAccess; NoComparison>]
type TailCandidate =
    {
        /// The model, without nil claims.
        Model: ClaimSizeModel
        /// Its measures. The threshold counts as a parameter.
        Score: Score
    }

/// A fitted model of claim sizes, with what is needed to judge it.
[<RequireQualifiedAccess; NoComparison>]
type ClaimSizeFit =
    {
        /// The estimate. It has no nil claims: NilClaims.fit adds them.
        Model: ClaimSizeModel
        /// The experts with their errors, and the measures, candidates and warnings of the whole model. Its Mixture is the body alone.
        Experts: MixtureFit
        /// Each mass's probability before any deductible, as the mean over the rows.
        MassProbabilities: ImmutableArray<float>
        /// The standard errors of each mass's intercept, and then of their slopes. None where the data leave one open.
        MassErrors: ImmutableArray<float option>
        /// Those of the tail's shape and scale. Empty without a tail.
        TailErrors: ImmutableArray<float option>
        /// The best model with a tail, if one was tried and the criterion preferred none.
        DeclinedTail: TailCandidate option
    }
