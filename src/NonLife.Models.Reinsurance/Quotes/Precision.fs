/// Prices over a calibration whose own simulation leaves noise in it, and the work that brings that noise down.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.Precision

open NonLife
open NonLife.Numerics

/// The standard error of an expected loss, over that loss, that is aimed at unless another is asked for.
[<Literal>]
let Usual = 0.02

/// The claims that a calibration may simulate to get there: a few seconds' worth by default, and some minutes' on request.
let private budgetOf (asked: float option) : float = if asked.IsSome then 1e9 else 3e7

/// The standard deviation of an expected loss, to first order, when the adjustments vary with this covariance. The loss's slope in
/// them is its covariance with them over their own (Stein's lemma), so it needs no further price.
let private spreadUnder (covariance: Posterior) (adjustments: Posterior) (recovery: PartRecovery) : float =
    let slopes =
        Curvature.apply (Posterior.precisionOf (Immutable.viewRows adjustments.Covariance)) recovery.Provenance.Covariances

    sqrt (max 0.0 (Simd.inner slopes (Curvature.apply (Immutable.viewRows covariance.Covariance) slopes)))

/// The predictive prices at the precision that was reached.
[<NoComparison; NoEquality>]
type Reached =
    {
        Estimate: NoisyPosterior
        Cover: CoverModel
        /// Their standard errors are those of the cover years alone.
        Recoveries: PartRecovery[]
        /// Each part's error from the calibration, over its expected loss.
        CalibrationErrors: float[]
    }

    /// How far a part's true expected loss may lie from the predictive one, since the claims leave the parameters in doubt.
    member reached.ParameterDeviation(part: int) : float =
        let own = reached.Recoveries[part]

        match own.Price.ExpectedLoss, own.Provenance.ParameterDeviation with
        | mean, _ when mean = infinity || mean = 0.0 -> mean
        | _, Some exact -> exact
        | mean, None ->
            // A simulation gives only the slopes, and the expected loss is then taken as lognormal.
            let adjustments = reached.Cover.Adjustments
            mean * sqrt (LogSpace.expm1 (pown (spreadUnder adjustments adjustments own / mean) 2))

/// A price's whole error: that of its own simulation, and that of the calibration.
let withError (relative: float) (price: PartPrice) : PartPrice =
    if relative > 0.0 && price.ExpectedLoss < infinity then
        { price with
            StandardError = System.Double.Hypot(price.StandardError, relative * price.ExpectedLoss) }
    else
        price

let private relativeError (price: PartPrice) : float =
    if price.ExpectedLoss > 0.0 then price.StandardError / price.ExpectedLoss else 0.0

/// Prices, and refines the calibration while a part's error is above the precision and the budget lasts. Only a precision that
/// was asked for adds cover years. The time is that of the cover year from the calibration's centre.
let reach
    (execution: Execution)
    (asked: float option)
    (time: float)
    (options: PricingOptions)
    (contract: Contract)
    (model: IGenerativeModel)
    (year: PortfolioYear)
    (first: NoisyPosterior)
    : Reached =
    let target = defaultArg asked Usual

    if not (target >= 1e-3 && target <= 0.5) then
        Input.failSetting
            "Precision"
            $"The precision must be a share from 0.001 to 0.5, such as 0.01 for 1%%, but is {Input.show target}."

    let errorsOf (estimate: NoisyPosterior) (cover: CoverModel) (recoveries: PartRecovery[]) : float[] =
        let noise =
            Posterior.project time { estimate.Posterior with Covariance = Immutable.freezeRows estimate.Noise.Value }

        // An exact likelihood leaves next to no noise, and the error is then that of the grid.
        recoveries
        |> Array.map (fun own ->
            if own.Price.ExpectedLoss > 0.0 && own.Price.ExpectedLoss < infinity then
                max 5e-5 (spreadUnder noise cover.Adjustments own / own.Price.ExpectedLoss)
            else
                0.0)

    // An error is itself only estimated, so each step aims under the target, and measures again after ten times the work.
    let rec improve (estimate: NoisyPosterior) (years: int option) (attempts: int) : Reached =
        let cover =
            CoverModel({ options with Scenarios = years }, contract, model, year, Posterior.project time estimate.Posterior)

        let recoveries = Recoveries.ofParts execution cover
        let errors = errorsOf estimate cover recoveries
        let simulated = recoveries |> Array.map (_.Price >> relativeError)

        let isShort =
            Array.exists2 (fun own other -> System.Double.Hypot(own, other) > target) errors simulated

        let most = recoveries |> Array.map _.Provenance.Years |> Array.max

        let moreYears =
            if asked.IsSome && options.Scenarios.IsNone && Array.max simulated > 0.5 * target && most < 10_000_000 then
                Some(int (min 1e7 (float most * pown (Array.max simulated / (0.45 * target)) 2)))
            else
                None

        let rec refine (own: NoisyPosterior) (error: float) : NoisyPosterior =
            match own.Refined, min (min 10.0 (pown (error / (0.85 * target)) 2)) (budgetOf asked / own.Claims) with
            | Some refined, factor when error > 0.92 * target && factor > 1.05 ->
                let next = refined factor
                refine next (Array.max (errorsOf next cover recoveries))
            | _ -> own

        let next =
            if isShort && attempts > 0 then refine estimate (Array.max errors) else estimate

        if isShort && attempts > 0 && (moreYears.IsSome || not (obj.ReferenceEquals(next, estimate))) then
            improve next (Option.orElse years moreYears) (attempts - 1)
        else
            { Estimate = estimate
              Cover = cover
              Recoveries = recoveries
              CalibrationErrors = errors }

    improve first options.Scenarios 3

/// Says so where the precision was not reached, unless the cover years alone are to blame and have said so.
let doubts (asked: float option) (reached: Reached) : ModelWarning list =
    [ for part, own, error in Array.zip3 reached.Cover.Parts reached.Recoveries reached.CalibrationErrors do
          let whole = relativeError (withError error own.Price)

          if whole > defaultArg asked Usual && relativeError own.Price <= Usual then
              { Kind = WarningKind.Imprecise
                Message =
                  $"Our own simulations leave a standard error of {Input.percent whole} in the expected loss of {part.Title}. "
                  + (if reached.Estimate.Refined.IsNone then "To lower it, calibrate with more 'runs'."
                     elif asked.IsSome then "That is as far as a calibration may go."
                     else "To lower it, ask for a 'precision' such as 0.01, which takes longer.") } ]
