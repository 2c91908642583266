namespace NonLife.Models.Reinsurance

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A band of a property risk profile.
[<NoComparison>]
type RiskBand =
    {
        /// The sum insured, or maximum possible loss, of its typical risk.
        SumInsured: float
        /// The band's premium.
        Premium: float
        /// Its curve.
        Curve: ExposureCurve
    }

/// Casualty policies with the same limit and attachment.
[<Struct>]
type PolicyBand =
    {
        /// The most that one pays for a loss.
        PolicyLimit: float
        /// The ground-up amount from which it pays.
        Attachment: float
        /// The policies' premium.
        Premium: float
    }

/// What a band of a profile gives to a layer, before any aggregate terms.
[<Struct>]
type BandExposure =
    {
        /// The layer's share of the band's expected loss.
        Share: float
        /// That part of the expected loss.
        ExpectedLoss: float
        /// The band's expected number of losses. It is infinite under Riebesell's curve.
        GroundUpCount: float
        /// Those of them that pass the retention.
        CountAboveRetention: float
    }

/// Losses of one kind: their severity, and the factor that turns its chances into counts.
[<Struct; NoComparison>]
type internal LossSource = { Rate: float; Severity: ISeverity }

/// Exposure rating of profiles.
[<RequireQualifiedAccess>]
module Exposure =
    let private source (lossRatio: float) (premium: float) (severity: ISeverity) : LossSource =
        if not (lossRatio > 0.0 && lossRatio <= 10.0) then
            Input.failSetting
                "LossRatio"
                $"The loss ratio must be above 0 and at most 10, such as 0.6, but is {Input.show lossRatio}."

        { Rate = premium * lossRatio / severity.Layer(0.0, infinity); Severity = severity }

    let private isFromZero (amount: float) : bool = amount >= 0.0 && amount < infinity

    let internal riskSources (lossRatio: float) (profile: seq<RiskBand>) : LossSource[] =
        let bands = Array.ofSeq profile

        bands
        |> Array.map _.SumInsured
        |> Input.checkEach "sum_insured" (fun amount -> amount > 0.0 && amount < infinity) "is not a positive amount"

        bands |> Array.map _.Premium |> Input.checkEach "premium" isFromZero "is not a premium from 0"

        bands
        |> Array.map (fun band ->
            source lossRatio band.Premium (CoveredSeverity(band.Curve, band.SumInsured, 0.0, band.SumInsured)))

    /// Policies without a limit need limit factors that never end, and that level off.
    let internal policySources (lossRatio: float) (curve: ISeverity) (profile: seq<PolicyBand>) : LossSource[] =
        let bands = Array.ofSeq profile

        Input.checkRows bands.Length (fun row ->
            let band = bands[row]
            let top = band.Attachment + band.PolicyLimit

            if not (band.PolicyLimit > 0.0) then
                Input.fault "policy_limit" band.PolicyLimit "is not a positive amount" ""
            elif not (isFromZero band.Attachment) then
                Input.fault "attachment" band.Attachment "is not an amount from 0" ""
            elif not (isFromZero band.Premium) then
                Input.fault "premium" band.Premium "is not a premium from 0" ""
            elif top = infinity && not (curve.Layer(band.Attachment, infinity) < infinity) then
                Input.fault
                    "policy_limit"
                    infinity
                    "is no limit, and these limit factors grow without bound"
                    ". Give the most that such a policy could pay"
                |> Option.map Input.meaningful
            elif not (curve.Exceedance(if top = infinity then 2.0 * curve.Exceeded 1e-15 else top * (1.0 - 1e-12)) > 0.0) then
                Input.fault "policy_limit" band.PolicyLimit "reaches beyond the end of the limit factors" ""
                |> Option.map Input.meaningful
            else
                None)

        bands
        |> Array.map (fun band -> source lossRatio band.Premium (CoveredSeverity(curve, 1.0, band.Attachment, band.PolicyLimit)))

    let private describe (retention: float) (limit: float) (sources: LossSource[]) : ImmutableArray<BandExposure> =
        Statistics.Layers.check retention (retention + limit)

        sources
        |> Array.map (fun own ->
            let layer = own.Severity.Layer(retention, retention + limit)

            { Share = layer / own.Severity.Layer(0.0, infinity)
              ExpectedLoss = own.Rate * layer
              GroundUpCount = own.Rate * own.Severity.Exceedance 0.0
              CountAboveRetention = own.Rate * own.Severity.Exceedance retention })
        |> Immutable.freeze

    /// Each band's part in the layer of this limit above this retention.
    let ofRisks (lossRatio: float) (retention: float) (limit: float) (bands: seq<RiskBand>) : ImmutableArray<BandExposure> =
        describe retention limit (riskSources lossRatio bands)

    /// The same for casualty policies under a curve of limit factors.
    let ofPolicies
        (lossRatio: float)
        (retention: float)
        (limit: float)
        (curve: ISeverity)
        (bands: seq<PolicyBand>)
        : ImmutableArray<BandExposure> =
        describe retention limit (policySources lossRatio curve bands)
