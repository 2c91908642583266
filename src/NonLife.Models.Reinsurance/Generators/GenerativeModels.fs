namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open System.Runtime.InteropServices
open NonLife

/// The built-in generative models. A short-tail one has the feature reportLag if its mean reporting lag is above 0.
[<AbstractClass; Sealed>]
type GenerativeModels =
    /// So many claims for each unit of exposure, with this severity. Its features are frequency and size. A severity of the Pareto
    /// kind has its own in place of size, and any other IAdjustableTail has tail, which moves the index to α e^-c.
    static member FrequencySeverity
        (
            frequency: float,
            severity: ISeverity,
            [<Optional; DefaultParameterValue(1.0)>] varianceRatio: float,
            [<Optional; DefaultParameterValue(0.0)>] reportLag: float
        ) : IGenerativeModel =
        ShortTailModels.frequencySeverity { Mean = frequency; VarianceRatio = varianceRatio } None severity reportLag

    /// The same, where the frequency and the variance ratio are those of the claims above an amount: at index 1, before the
    /// cedent's terms, and whatever a calibration does to the severity.
    static member FrequencyAbove
        (
            amount: float,
            frequency: float,
            severity: ISeverity,
            [<Optional; DefaultParameterValue(1.0)>] varianceRatio: float,
            [<Optional; DefaultParameterValue(0.0)>] reportLag: float
        ) : IGenerativeModel =
        Input.nonNegative "amount above which claims are counted" amount

        let model: IGenerativeModel =
            ShortTailModels.frequencySeverity { Mean = frequency; VarianceRatio = varianceRatio } (Some amount) severity reportLag

        model.Year(PortfolioYear.Plain 0, Array.zeroCreate<float> model.Features.Count) |> ignore
        model

    /// Poisson claims from each year's property risk profile. Its features are frequency and totalLoss, which moves each
    /// MBBEFD curve's chance of a total loss. A year's index scales the sums insured.
    static member RiskProfile
        (profile: Func<int, IReadOnlyList<RiskBand>>, lossRatio: float, [<Optional; DefaultParameterValue(0.0)>] reportLag: float)
        : IGenerativeModel =
        ShortTailModels.riskProfile profile lossRatio reportLag

    /// Poisson claims from each year's casualty policies, under limit factors. Its features are frequency and size.
    /// The size and a year's index scale the ground-up losses, while the policies' limits stay.
    static member CasualtyProfile
        (
            profile: Func<int, IReadOnlyList<PolicyBand>>,
            lossRatio: float,
            limitFactors: ISeverity,
            [<Optional; DefaultParameterValue(0.0)>] reportLag: float
        ) : IGenerativeModel =
        ShortTailModels.casualtyProfile profile lossRatio limitFactors reportLag 1.0

    /// Independent classes of business by name, each a built-in short-tail model. They share the features frequency and size,
    /// and keep their own reporting lags.
    static member Classes(classes: IEnumerable<KeyValuePair<string, IGenerativeModel>>) : IGenerativeModel =
        let members =
            [| for KeyValue(name, model) in classes ->
                   match model with
                   | :? ShortTailModel as own -> name, own
                   | _ -> Input.fail $"The class '{name}' must be a frequency-severity model or a profile." |]

        if members.Length = 0 || (Array.distinctBy fst members).Length < members.Length then
            Input.fail "There must be one or more classes, each with a name of its own."

        ShortTailModels.classes members

    /// Poisson claims that are reported, reserved and paid over years. It has a feature for each of the parameters.
    static member LongTail(parameters: Func<int, LongTailParameters>, severity: ISeverity) : IGenerativeModel =
        LongTailModel(parameters, severity, 0.0, 0.0)

    /// The same, where this share of the claims closes at nil, and this share of the others is reopened once. The frequency counts
    /// nil claims too. A share above 0 is a feature: nil and reopened multiply its odds by e^2c.
    static member LongTailWithClosures
        (parameters: Func<int, LongTailParameters>, severity: ISeverity, nilShare: float, reopenedShare: float)
        : IGenerativeModel =
        LongTailModel(parameters, severity, nilShare, reopenedShare)
