namespace NonLife.Models.Reinsurance

open System.Collections.Immutable
open System.Text.Json.Serialization
open NonLife.Numerics
open NonLife.Statistics

/// The tail of a part's yearly recovery at one level.
[<Struct; JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)>]
type RecoveryTail =
    {
        /// The level α, strictly between 0 and 1.
        Level: float
        /// The least recovery that is passed with a chance of at most 1 - α.
        ValueAtRisk: float
        /// The mean of the worst 1 - α of years.
        TailMean: float
    }

/// The price of one part of a programme, without any loading.
[<NoComparison>]
type PartPrice =
    {
        /// The expected loss before aggregate terms.
        SubjectLoss: float
        /// The expected recovery E[R]. Like the other moments, it is infinite where it does not exist.
        ExpectedLoss: float
        /// Its standard error from our own simulations. It is 0 if nothing was simulated.
        StandardError: float
        /// The standard deviation of R.
        StandardDeviation: float
        /// The tail at each level.
        Tails: ImmutableArray<RecoveryTail>
        /// The chance that the reinsurer pays anything.
        AttachmentProbability: float
        /// The chance that it pays its whole aggregate limit.
        ExhaustionProbability: float
        /// The expected reinstatement premium, as a share of the initial premium.
        ReinstatementFactor: float
        /// E[R] / (1 + that factor): with the reinstatement premiums, it meets the expected loss.
        InitialPremium: float
    }

/// What is known of a discrete distribution besides its values.
[<NoComparison; NoEquality>]
type internal Provenance =
    {
        /// The simulated years, or 0.
        Years: int
        /// The largest value among those.
        LargestSimulated: float
        /// The mean of the recovery, if it is known better than the values give it.
        Mean: float option
        /// Its variance, likewise.
        Variance: float option
        /// The index of its far tail, which is infinite if it has an end.
        TailIndex: float
        /// Under this, the probability of passing a value is not to be trusted.
        Resolution: float
        /// The covariance of the recovery with each adjustment.
        Covariances: float[]
        /// The standard deviation of the expected recovery over the posterior, if that was not simulated.
        ParameterDeviation: float option
    }

/// A part's recovery in the cover year.
[<NoComparison; NoEquality>]
type internal PartRecovery =
    {
        Price: PartPrice
        Loss: AggregateLoss
        /// The cover used at each of the loss's values.
        Used: float[]
        Provenance: Provenance
    }

/// Measures of a discrete distribution.
[<RequireQualifiedAccess>]
module internal Measures =
    let tails (levels: float[]) (loss: AggregateLoss) : ImmutableArray<RecoveryTail> =
        levels
        |> Array.map (fun level ->
            let risk = loss.Risk level
            { Level = level; ValueAtRisk = risk.ValueAtRisk; TailMean = risk.ExpectedShortfall })
        |> Immutable.freeze

    /// The values rise, and their probabilities add up to 1. A moment of the order of the tail's index or higher is infinite.
    let distribution (known: Provenance) (values: float[]) (probabilities: float[]) : AggregateLoss =
        // The values that complete a capped simulation have no Monte Carlo error.
        let sampled =
            Array.map2 (fun value own -> if value <= known.LargestSimulated then own else 0.0) values

        AggregateLoss(
            { AggregateLoss.OfSorted(values, probabilities, 0, None).Atoms with
                KnownMean = if known.TailIndex <= 1.0 then Some infinity else known.Mean
                KnownVariance = if known.TailIndex <= 2.0 then Some infinity else known.Variance },
            known.Years,
            (if known.Years > 0 then Some(sampled probabilities) else None)
        )

    /// A part's figures, from the rising amounts of cover that a year may use. A simulation adds its own error.
    let ofUsed
        (part: Part)
        (levels: float[])
        (known: Provenance)
        (subjectLoss: float)
        (used: float[], probabilities: float[])
        : PartRecovery =
        let layer, loss =
            part.Layer, distribution known (Array.map part.Recovery used) probabilities

        let expect (value: float -> float) =
            let mutable sum = 0.0

            for k in 0 .. used.Length - 1 do
                sum <- sum + probabilities[k] * value used[k]

            sum

        let mean, factor =
            max 0.0 loss.Mean, max 0.0 (expect (ExcessLayer.reinstatement part.Written))

        // A grid point may miss an aggregate term by rounding.
        let slack =
            1e-12 * (part.LinearFrom + (if layer.AggregateLimit < infinity then layer.AggregateLimit else 0.0))

        let chanceOf (test: float -> bool) =
            System.Math.Clamp(expect (fun own -> if test own then 1.0 else 0.0), 0.0, 1.0)

        { Price =
            { SubjectLoss = subjectLoss
              ExpectedLoss = mean
              StandardError = 0.0
              StandardDeviation = loss.StandardDeviation
              Tails = tails levels loss
              AttachmentProbability = chanceOf (fun own -> part.Recovery own > slack)
              ExhaustionProbability = chanceOf (fun own -> own >= layer.AggregateLimit - slack)
              ReinstatementFactor = factor
              InitialPremium = mean / (1.0 + factor) }
          Loss = loss
          Used = used
          Provenance = known }
