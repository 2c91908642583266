namespace NonLife.Models.Reinsurance

open System.Collections.Immutable
open NonLife.Numerics

/// The tail of a part's yearly recovery at one level.
[<Struct>]
type RecoveryTail =
    {
        /// α.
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
    /// The subjects rise, and their chances add up to 1.
    let ofSubjects (layer: ExcessLayer) (levels: float[]) (subjects: float[]) (chances: float[]) : PartPrice =
        let recoveries = Array.map (ExcessLayer.recovery layer) subjects

        let expect (value: float -> float) =
            Simd.inner (Array.map value recoveries) chances

        let mean, factor =
            max 0.0 (expect id), max 0.0 (expect (ExcessLayer.reinstatement layer))

        let beyond = Array.scanBack (+) chances 0.0

        let tail (level: float) =
            let atRisk =
                recoveries[Array.init chances.Length id |> Array.find (fun k -> beyond[k + 1] <= (1.0 - level) * (1.0 + 1e-9))]

            { Level = level
              ValueAtRisk = atRisk
              TailMean = atRisk + max 0.0 (expect (fun own -> max 0.0 (own - atRisk))) / (1.0 - level) }

        // A grid point may miss an aggregate term by rounding.
        let slack =
            1e-12 * (layer.AggregateDeductible + (if layer.AggregateLimit < infinity then layer.AggregateLimit else 0.0))

        let chanceOf (test: float -> bool) =
            System.Math.Clamp(expect (fun own -> if test own then 1.0 else 0.0), 0.0, 1.0)

        { SubjectLoss = Simd.inner subjects chances
          ExpectedLoss = mean
          StandardError = 0.0
          StandardDeviation = sqrt (max 0.0 (expect (fun own -> pown (own - mean) 2)))
          Tails = Immutable.freeze (Array.map tail levels)
          AttachmentProbability = chanceOf (fun own -> own > slack)
          ExhaustionProbability = chanceOf (fun own -> own >= layer.AggregateLimit - slack)
          ReinstatementFactor = factor
          InitialPremium = mean / (1.0 + factor) }
