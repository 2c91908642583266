namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open NonLife
open NonLife.Numerics

/// The long-tail generator as a model. It has a feature for each of its parameters, and for each of the two shares that is above 0.
[<Sealed>]
type internal LongTailModel(parameters: Func<int, LongTailParameters>, severity: ISeverity, nilShare: float, reopenedShare: float)
    =
    do
        ShortTailModels.formOf severity |> ignore

        for name, share in [ "nil", nilShare; "reopened", reopenedShare ] do
            if not (share >= 0.0 && share < 1.0) then
                Input.fail $"The share of {name} claims must be from 0 up to but not including 1, but is {Input.show share}."

    let shares =
        [| Features.nil, nilShare; Features.reopened, reopenedShare |] |> Array.filter (fun (_, share) -> share > 0.0)

    let features =
        [| Features.frequency
           Features.size
           Features.reportLag
           Features.incurredLag
           Features.paidLag
           Features.estimates
           Features.payments
           yield! Array.map fst shares |]

    let sources = ListedSources [| { Rate = 1.0; Severity = severity } |]

    /// Each feature's parameter in the year, after its adjustment.
    let valuesOf (year: int) (adjustments: IReadOnlyList<float>) : float[] =
        let own = parameters.Invoke year

        Array.append
            [| own.Frequency; own.Size; own.ReportLag; own.IncurredLag; own.PaidLag; own.Estimates; own.Payments |]
            (Array.map snd shares)
        |> Array.mapi (fun k value ->
            if not (Double.IsFinite value && (value > 0.0 || features[k].Link = Link.Linear)) then
                Input.fail $"The {features[k].Name} of {year} cannot be {Input.show value}."

            features[k].Apply(value, adjustments[k]))

    interface IGenerativeModel with
        member val Features = Immutable.freeze features

        member _.Year(year, adjustments) =
            let values = valuesOf year.Year adjustments

            let shareOf (feature: Feature) =
                match Array.IndexOf(features, feature) with
                | -1 -> 0.0
                | k -> values[k]

            // A claim of any size may be reserved above the threshold, so none is left out.
            let plain =
                LongTailYear(
                    YearLosses(
                        sources,
                        { year with Threshold = 0.0 },
                        { Frequency = values[0]; Scale = values[1]; VarianceRatio = 1.0; Least = 0.0 }
                    ),
                    { Frequency = values[0]
                      Size = values[1]
                      ReportLag = values[2]
                      IncurredLag = values[3]
                      PaidLag = values[4]
                      Estimates = values[5]
                      Payments = values[6] }
                )

            if shares.Length = 0 then
                plain
            else
                ClosingYear(plain, shareOf Features.nil, shareOf Features.reopened)

    interface IDescribedModel with
        member _.Parameters(year, adjustments) =
            [ for feature, value in Array.zip features (valuesOf year.Year adjustments) -> { Name = feature.Name; Value = value } ]
