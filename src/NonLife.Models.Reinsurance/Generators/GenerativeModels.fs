namespace NonLife.Models.Reinsurance

open System
open System.Collections.Concurrent
open System.Collections.Generic
open System.Runtime.InteropServices
open NonLife
open NonLife.Numerics

/// The built-in generative models. A short-tail one has the feature reportLag if its mean reporting lag is above 0.
[<AbstractClass; Sealed>]
type GenerativeModels =
    static member private Check(name: string, value: float, least: float) : unit =
        if not (value >= least && value < infinity) then
            Input.fail $"The {name} must be a finite number from {Input.show least}, but is {Input.show value}."

    /// The features are the frequency, one of the sizes, and perhaps the lag.
    static member private ShortTail
        (ofSizes: Feature, reportLag: float, losses: PortfolioYear -> float -> float -> YearLosses)
        : IGenerativeModel =
        GenerativeModels.Check("reporting lag", reportLag, 0.0)

        let features =
            Immutable.freeze
                [| Features.frequency
                   ofSizes
                   if reportLag > 0.0 then
                       Features.reportLag |]

        { new IGenerativeModel with
            member _.Features = features

            member _.Year(year, adjustments) =
                ShortTailYear(
                    losses year (exp adjustments[0]) adjustments[1],
                    (if reportLag > 0.0 then reportLag * exp adjustments[2] else 0.0)
                ) }

    static member private Remembered(ofYear: int -> 'T) : int -> 'T =
        let known = ConcurrentDictionary<int, 'T>()
        fun year -> known.GetOrAdd(year, ofYear)

    /// So many claims for each unit of exposure, with this severity. Its features are frequency and size; for a distribution
    /// that is an IAdjustableTail, as the Pareto is, they are frequency and tail, which moves the index to α e^-c.
    static member FrequencySeverity
        (
            frequency: float,
            severity: ISeverity,
            [<Optional; DefaultParameterValue(1.0)>] varianceRatio: float,
            [<Optional; DefaultParameterValue(0.0)>] reportLag: float
        ) : IGenerativeModel =
        GenerativeModels.Check("frequency", frequency, 1e-300)
        Statistics.Compound.valid { Mean = 1.0; VarianceRatio = varianceRatio } |> ignore

        let heavier, isDistribution =
            match severity with
            | :? DistributedSeverity as distributed -> distributed.Heavier, true
            | _ -> None, abs (severity.Exceedance 0.0 - 1.0) < 1e-3

        if not isDistribution then
            Input.fail "Limit factors say nothing of the number of claims. Use them in a casualty profile."

        let sources (own: ISeverity) =
            [| { Rate = frequency; Severity = own } |]

        match heavier with
        | Some adjusted ->
            GenerativeModels.ShortTail(
                Features.tail,
                reportLag,
                (fun year factor c -> YearLosses(sources (adjusted c), year, factor, 1.0, varianceRatio))
            )
        | None ->
            GenerativeModels.ShortTail(
                Features.size,
                reportLag,
                (fun year factor c -> YearLosses(sources severity, year, factor, exp c, varianceRatio))
            )

    /// Poisson claims from each year's property risk profile. Its features are frequency and totalLoss, which moves each
    /// curve's chance of a total loss. A year's index scales the sums insured.
    static member RiskProfile
        (profile: Func<int, IReadOnlyList<RiskBand>>, lossRatio: float, [<Optional; DefaultParameterValue(0.0)>] reportLag: float)
        : IGenerativeModel =
        let bandsOf =
            GenerativeModels.Remembered(fun year ->
                let bands = Array.ofSeq (profile.Invoke year)
                Array.zip bands (Exposure.riskSources lossRatio bands))

        let moved (c: float) (band: RiskBand, source: LossSource) =
            let curve =
                band.Curve.WithTotalLoss(Features.totalLoss.Apply(band.Curve.TotalLossProbability, c))

            { source with Severity = CoveredSeverity(curve, band.SumInsured, 0.0, band.SumInsured) }

        GenerativeModels.ShortTail(
            Features.totalLoss,
            reportLag,
            (fun year factor c -> YearLosses(Array.map (moved c) (bandsOf year.Year), year, factor, 1.0, 1.0))
        )

    /// Poisson claims from each year's casualty policies, under limit factors. Its features are frequency and size.
    /// The size and a year's index scale the ground-up losses, while the policies' limits stay.
    static member CasualtyProfile
        (
            profile: Func<int, IReadOnlyList<PolicyBand>>,
            lossRatio: float,
            limitFactors: ISeverity,
            [<Optional; DefaultParameterValue(0.0)>] reportLag: float
        ) : IGenerativeModel =
        let bandsOf =
            GenerativeModels.Remembered(fun year ->
                let bands = Array.ofSeq (profile.Invoke year)
                Array.zip bands (Exposure.policySources lossRatio limitFactors bands))

        let losses (year: PortfolioYear) (factor: float) (c: float) =
            let moved (band: PolicyBand, source: LossSource) =
                { source with
                    Severity = CoveredSeverity(limitFactors, year.Index * exp c, band.Attachment, band.PolicyLimit) }

            YearLosses(Array.map moved (bandsOf year.Year), { year with Index = 1.0 }, factor, 1.0, 1.0)

        GenerativeModels.ShortTail(Features.size, reportLag, losses)

    /// Poisson claims that are reported, reserved and paid over years. It has a feature for each of the parameters.
    static member LongTail(parameters: Func<int, LongTailParameters>, severity: ISeverity) : IGenerativeModel =
        let features =
            Immutable.freeze
                [| Features.frequency
                   Features.size
                   Features.reportLag
                   Features.incurredLag
                   Features.paidLag
                   Features.estimates
                   Features.payments |]

        GenerativeModels.FrequencySeverity(1.0, severity) |> ignore

        { new IGenerativeModel with
            member _.Features = features

            member _.Year(year, adjustments) =
                let own = parameters.Invoke year.Year

                let moved (k: int) (value: float) =
                    if not (Double.IsFinite value && (value > 0.0 || features[k].Link = Link.Linear)) then
                        Input.fail $"The {features[k].Name} of {year.Year} cannot be {Input.show value}."

                    features[k].Apply(value, adjustments[k])

                let adjusted =
                    { Frequency = moved 0 own.Frequency
                      Size = moved 1 own.Size
                      ReportLag = moved 2 own.ReportLag
                      IncurredLag = moved 3 own.IncurredLag
                      PaidLag = moved 4 own.PaidLag
                      Estimates = moved 5 own.Estimates
                      Payments = moved 6 own.Payments }

                // A claim of any size may be reserved above the threshold, so none is left out.
                LongTailYear(
                    YearLosses(
                        [| { Rate = 1.0; Severity = severity } |],
                        { year with Threshold = 0.0 },
                        adjusted.Frequency,
                        adjusted.Size,
                        1.0
                    ),
                    adjusted
                ) }
