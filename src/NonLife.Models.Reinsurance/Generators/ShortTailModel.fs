namespace NonLife.Models.Reinsurance

open System
open System.Collections.Concurrent
open System.Collections.Generic
open NonLife
open NonLife.Numerics

/// How far a short-tail model is moved from its prior.
[<Struct; NoComparison>]
type internal LossAdjustments =
    {
        /// The factor on the frequency.
        Frequency: float
        /// The adjustment of each of the model's own features of the sizes.
        OfSizes: float[]
        /// A further factor on the sizes, which classes share.
        Scale: float
    }

/// A model whose claims are settled when reported. Its features are the frequency, those of the sizes, and perhaps the lag.
[<Sealed>]
type internal ShortTailModel
    (
        ofSizes: Feature[],
        reportLag: float,
        withTermsScaled: (float -> ShortTailModel) option,
        losses: PortfolioYear -> LossAdjustments -> YearLosses,
        parameters: PortfolioYear -> LossAdjustments -> NamedValue list
    ) =
    do Input.nonNegative "reporting lag" reportLag

    let features =
        Immutable.freeze
            [| Features.frequency
               yield! ofSizes
               if reportLag > 0.0 then
                   Features.reportLag |]

    let adjusted (adjustments: IReadOnlyList<float>) : LossAdjustments =
        { Frequency = exp adjustments[0]
          OfSizes = Array.init ofSizes.Length (fun k -> adjustments[k + 1])
          Scale = 1.0 }

    let lagOf (adjustments: IReadOnlyList<float>) : float =
        if reportLag > 0.0 then reportLag * exp adjustments[ofSizes.Length + 1] else 0.0

    let asClass (adjustments: IReadOnlyList<float>) : LossAdjustments =
        { Frequency = exp adjustments[0]
          OfSizes = Array.zeroCreate ofSizes.Length
          Scale = exp adjustments[1] }

    /// Its year as one of several classes, which share the features frequency and size and move nothing else.
    member _.ClassYear(year: PortfolioYear, shared: IReadOnlyList<float>) : ShortTailYear =
        ShortTailYear(losses year (asClass shared), reportLag)

    member _.ClassParameters(year: PortfolioYear, shared: float[]) : NamedValue list = parameters year (asClass shared)

    /// A model without terms of its own stays as it is.
    member model.WithTermsScaled(factor: float) : ShortTailModel =
        Input.positive "factor on the policies' terms" factor
        withTermsScaled |> Option.fold (fun _ scaled -> scaled factor) model

    interface IGenerativeModel with
        member _.Features = features

        member _.Year(year, adjustments) =
            ShortTailYear(losses year (adjusted adjustments), lagOf adjustments)

    interface IPolicyTerms with
        member model.WithTermsScaled(factor) = model.WithTermsScaled factor

    interface IDescribedModel with
        member _.Parameters(year, adjustments) =
            [ yield! parameters year (adjusted adjustments)
              if reportLag > 0.0 then
                  { Name = "reportLag"; Value = lagOf adjustments } ]

/// Makes the short-tail models.
[<RequireQualifiedAccess>]
module internal ShortTailModels =
    let private remembered (ofYear: int -> 'T) : int -> 'T =
        let known = ConcurrentDictionary<int, 'T>()
        fun year -> known.GetOrAdd(year, ofYear)

    /// Years often share one profile, which is then arranged once.
    let private arranged (profile: Func<int, IReadOnlyList<'Band>>) (arrange: 'Band[] -> 'T) : int -> 'T =
        // A Lazy of a bare type parameter makes a trimmed application warn, so the value is in a cell.
        let known =
            ConcurrentDictionary<IReadOnlyList<'Band>, Lazy<'T ref>>(HashIdentity.Reference)

        remembered (fun year ->
            known.GetOrAdd(profile.Invoke year, (fun bands -> lazy (ref (arrange (Array.ofSeq bands))))).Value.Value)

    let private poisson (adjustments: LossAdjustments) (scale: float) : LossFactors =
        { Frequency = adjustments.Frequency; Scale = scale; VarianceRatio = 1.0; Least = 0.0 }

    /// The form of a severity that counts claims. Limit factors do not.
    let formOf (severity: ISeverity) : SeverityForm option =
        match severity with
        | :? DistributedSeverity as distributed -> distributed.Form
        | _ when abs (severity.Exceedance 0.0 - 1.0) < 1e-3 -> None
        | _ -> Input.fail "Limit factors say nothing of the number of claims. Use them in a casualty profile."

    /// The count is that of all claims, or of those above an amount.
    let frequencySeverity
        (count: Statistics.ClaimCount)
        (above: float option)
        (severity: ISeverity)
        (reportLag: float)
        : ShortTailModel =
        Input.positive "frequency" count.Mean
        Statistics.Compound.valid { count with Mean = 1.0 } |> ignore
        let form = formOf severity
        let shaped = form |> Option.filter (fun own -> own.Features.Length > 0)

        let features =
            match shaped with
            | None -> [| Features.size |]
            | Some { Features = [| "tail" |] } -> [| Features.tail |]
            | Some own -> Array.map Features.byLikelihood own.Features

        let moved (adjustments: LossAdjustments) : ISeverity * float =
            match shaped with
            | Some own -> own.Adjusted adjustments.OfSizes, adjustments.Scale
            | None -> severity, adjustments.Scale * exp adjustments.OfSizes[0]

        let losses (year: PortfolioYear) (adjustments: LossAdjustments) =
            let own, scale = moved adjustments

            let counted =
                above |> Option.fold (fun _ amount -> own.Exceedance(amount / scale)) 1.0

            if not (counted > 1e-290) then
                Input.fail
                    $"The severity has no claims above {Input.show (defaultArg above 0.0)}, so their frequency cannot be given."

            if counted < 1.0 - count.VarianceRatio then
                Input.fail "So low a variance ratio is impossible for claims that are so small a share of all."

            YearLosses(
                ListedSources [| { Rate = count.Mean / counted; Severity = own } |],
                year,
                { Frequency = adjustments.Frequency
                  Scale = scale
                  VarianceRatio = if above.IsSome then 1.0 + (count.VarianceRatio - 1.0) / counted else count.VarianceRatio
                  Least = form |> Option.fold (fun _ own -> own.Threshold) 0.0 }
            )

        let parameters (_: PortfolioYear) (adjustments: LossAdjustments) =
            let own, scale = moved adjustments

            { Name = "frequency"; Value = count.Mean * adjustments.Frequency }
            :: match form |> Option.map (fun known -> known.Parameters adjustments.OfSizes scale) with
               | Some(_ :: _ as named) -> named
               | _ ->
                   [ { Name = "median claim"; Value = scale * own.Exceeded 0.5 }
                     { Name = "1 in 100 claim"; Value = scale * own.Exceeded 0.01 } ]

        ShortTailModel(features, reportLag, None, losses, parameters)

    let riskProfile (profile: Func<int, IReadOnlyList<RiskBand>>) (lossRatio: float) (reportLag: float) : ShortTailModel =
        let bandsOf = arranged profile (fun bands -> RiskBands(bands, lossRatio))

        let losses (year: PortfolioYear) (adjustments: LossAdjustments) =
            YearLosses((bandsOf year.Year).Adjusted adjustments.OfSizes[0], year, poisson adjustments adjustments.Scale)

        let parameters (year: PortfolioYear) (adjustments: LossAdjustments) =
            let own = losses (PortfolioYear.Plain year.Year) adjustments

            [ { Name = "lossRatio"; Value = own.LayerLoss(0.0, infinity) / (bandsOf year.Year).Premium }
              { Name = "claims"; Value = own.Count.Mean }
              { Name = "mean claim"; Value = own.LayerLoss(0.0, infinity) / own.Count.Mean } ]

        ShortTailModel([| Features.totalLoss |], reportLag, None, losses, parameters)

    /// The factor multiplies the policies' limits and attachments, and leaves their ground-up losses.
    let rec casualtyProfile
        (profile: Func<int, IReadOnlyList<PolicyBand>>)
        (lossRatio: float)
        (limitFactors: ISeverity)
        (reportLag: float)
        (termsFactor: float)
        : ShortTailModel =
        let bandsOf =
            arranged profile (fun bands -> PolicyBands(bands, lossRatio, limitFactors, termsFactor))

        let scaleOf (adjustments: LossAdjustments) =
            adjustments.Scale * exp adjustments.OfSizes[0]

        let losses (year: PortfolioYear) (adjustments: LossAdjustments) =
            YearLosses(
                (bandsOf year.Year).Scaled(year.Index * scaleOf adjustments),
                { year with Index = 1.0 },
                poisson adjustments 1.0
            )

        let parameters (year: PortfolioYear) (adjustments: LossAdjustments) =
            let bands = bandsOf year.Year

            [ { Name = "lossRatio"
                Value = adjustments.Frequency * bands.Scaled(scaleOf adjustments).LayerLoss(0.0, infinity) / bands.Premium }
              { Name = "factor on ground-up losses"; Value = scaleOf adjustments } ]

        ShortTailModel(
            [| Features.size |],
            reportLag,
            Some(fun factor -> casualtyProfile profile lossRatio limitFactors reportLag (termsFactor * factor)),
            losses,
            parameters
        )

    /// Independent classes, each with its name.
    let rec classes (members: (string * ShortTailModel)[]) : IGenerativeModel =
        let features = Immutable.freeze [| Features.frequency; Features.size |]

        { new IGenerativeModel with
            member _.Features = features

            member _.Year(year, adjustments) =
                ClassesYear [| for _, model in members -> model.ClassYear(year, adjustments) |]
          interface IPolicyTerms with
              member _.WithTermsScaled(factor) =
                  classes [| for name, model in members -> name, model.WithTermsScaled factor |]
          interface IDescribedModel with
              member _.Parameters(year, adjustments) =
                  [ for name, model in members do
                        for own in model.ClassParameters(year, adjustments) -> { own with Name = $"{name}: {own.Name}" } ] }
