namespace NonLife.Models.Reinsurance

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// An MBBEFD curve (Bernegger 1997): the law of a loss as a share of its sum insured.
/// It is written in log b and log gb, since b = 1 lies between two curves in daily use.
[<Sealed>]
type ExposureCurve private (logB: float, logG: float) =
    /// (e^z - 1) / z.
    static let growth (z: float) : float =
        if z = 0.0 then 1.0 else LogSpace.expm1 z / z

    let logGB = logB + logG
    let gap, atOne = LogSpace.expm1 logGB, growth logB
    let mean = atOne / growth logGB

    /// (b^x - 1) / (b - 1).
    let ratio (x: float) : float = x * growth (x * logB) / atOne

    /// 1 + (gb - 1) ratio x, as a sum of positive parts.
    let spread (x: float) : float =
        exp (x * logB) * ratio (1.0 - x) + exp logGB * ratio x

    /// G(upper) - G(lower), without that subtraction.
    let between (lower: float) (upper: float) : float =
        let step = exp (lower * logB) * ratio (upper - lower) / spread lower

        if logGB = 0.0 then step
        elif gap * step < -0.5 then log (spread upper / spread lower) / logGB
        else LogSpace.log1p (gap * step) / logGB

    /// The curve of these parameters: b above 0, and g from 1.
    static member Mbbefd(b: float, g: float) : ExposureCurve =
        if not (b >= 1e-9 && b <= 1e9 && g >= 1.0 && g <= 1e15) then
            Input.fail
                $"An MBBEFD curve needs b from 1e-9 to 1e9 and g from 1 to 1e15, but has {Input.show b} and {Input.show g}."

        ExposureCurve(log b, log g)

    /// Swiss Re's curve of this c, from 0 to 10. Their four named ones are 1.5, 2, 3 and 4, and Lloyd's is 5.
    static member SwissRe(c: float) : ExposureCurve =
        if not (c >= 0.0 && c <= 10.0) then
            Input.fail $"A Swiss Re curve has c from 0 to 10, and not {Input.show c}."

        ExposureCurve(3.1 - 0.15 * c * (1.0 + c), c * (0.78 + 0.12 * c))

    /// The mean loss, as a share of the sum insured.
    member _.Mean: float = mean

    /// 1 / g.
    member _.TotalLossProbability: float = exp -logG

    /// G: the share of the expected loss that lies under this share of the sum insured.
    member _.Share(x: float) : float = if x >= 1.0 then 1.0 else between 0.0 x

    /// The chance that a loss passes this share of the sum insured.
    member _.Survival(x: float) : float =
        if x >= 1.0 then 0.0 else exp (x * logB) / spread x

    member internal _.WithTotalLoss(chance: float) : ExposureCurve =
        ExposureCurve(logB, -log(Math.Clamp(chance, 1e-15, 1.0)))

    interface ISeverity with
        member curve.Exceedance(x) = curve.Survival x

        member _.Layer(lower, upper) =
            mean * between (min lower 1.0) (min upper 1.0)

        member curve.Exceeded(chance) =
            if chance <= curve.TotalLossProbability then
                1.0
            else
                let q = (1.0 - chance) / (chance * gap - LogSpace.expm1 logB)
                if logB = 0.0 then q else LogSpace.log1p (LogSpace.expm1 logB * q) / logB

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
