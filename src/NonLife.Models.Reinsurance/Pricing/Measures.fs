namespace NonLife.Models.Reinsurance

open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// The tail of a part's yearly recovery at one level.
[<Struct>]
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
        /// E[R].
        ExpectedLoss: float
        /// Its Monte Carlo standard error. It is 0 if the part was not simulated.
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

/// Measures of a discrete distribution of a part's subject.
[<RequireQualifiedAccess>]
module internal Measures =
    /// The subjects rise, and their chances add up to 1. They come from so many simulated years, or are exact at 0.
    let ofSubjects
        (layer: ExcessLayer)
        (levels: float[])
        (years: int)
        (subjects: float[])
        (chances: float[])
        : PartPrice * AggregateLoss =
        let loss =
            AggregateLoss.OfSorted(Array.map (ExcessLayer.recovery layer) subjects, chances, years, None)

        let expect (value: float -> float) = loss.Expect value

        let mean, factor =
            max 0.0 loss.Mean, max 0.0 (expect (ExcessLayer.reinstatement layer))

        let tail (level: float) : RecoveryTail =
            let risk = loss.Risk level
            { Level = level; ValueAtRisk = risk.ValueAtRisk; TailMean = risk.ExpectedShortfall }

        // A grid point may miss an aggregate term by rounding.
        let slack =
            1e-12 * (layer.AggregateDeductible + (if layer.AggregateLimit < infinity then layer.AggregateLimit else 0.0))

        let chanceOf (test: float -> bool) =
            System.Math.Clamp(expect (fun recovery -> if test recovery then 1.0 else 0.0), 0.0, 1.0)

        { SubjectLoss = Simd.inner subjects chances
          ExpectedLoss = mean
          StandardError = loss.MeanError
          StandardDeviation = loss.StandardDeviation
          Tails = Immutable.freeze (Array.map tail levels)
          AttachmentProbability = chanceOf (fun recovery -> recovery > slack)
          ExhaustionProbability = chanceOf (fun recovery -> recovery >= layer.AggregateLimit - slack)
          ReinstatementFactor = factor
          InitialPremium = mean / (1.0 + factor) },
        loss
