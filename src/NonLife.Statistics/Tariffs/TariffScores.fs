namespace NonLife.Statistics

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The policies in one tenth of the exposure, in order of their premium for each unit of it.
type LiftStep =
    {
        /// Their exposure.
        Exposure: float
        /// The amount of their claims.
        Actual: float
        /// Their pure premium.
        Expected: float
    }

/// How a part of a tariff does on rows that it was not fitted to, beside one rate for all.
type DevianceScore =
    {
        /// The unscaled deviance.
        Deviance: float
        /// The same under the fitted rows' overall mean.
        FlatDeviance: float
        /// The standard error of their difference.
        DifferenceError: float
    }

/// Scores a tariff on policies that were held out.
[<RequireQualifiedAccess>]
module TariffScores =
    /// The lift by tenths of exposure. Policies of one rate stay together, in the tenth that holds the middle of their exposure,
    /// so there may be fewer than ten steps.
    let lift (experience: ClaimsExperience) (rates: ImmutableArray<float>) : ImmutableArray<LiftStep> =
        if rates.Length <> experience.Count then
            Input.fail $"There are {rates.Length} rates for {experience.Count} policies."

        let sorted, order =
            Array.copy (Immutable.view rates), Array.init experience.Count id

        Array.Sort(sorted, order)
        let total = Array.sum (Immutable.view experience.Exposures)
        let tenths = Array.create 10 { Exposure = 0.0; Actual = 0.0; Expected = 0.0 }
        let mutable first = 0
        let mutable passed = 0.0

        for next in 1 .. order.Length do
            if next = order.Length || sorted[next] > sorted[next - 1] * (1.0 + 1e-12) then
                let tied = order[first .. next - 1]
                let exposure = tied |> Array.sumBy (fun row -> experience.Exposures[row])
                let k = min 9 (int (10.0 * (passed + 0.5 * exposure) / total))

                tenths[k] <-
                    { Exposure = tenths[k].Exposure + exposure
                      Actual = tenths[k].Actual + (tied |> Array.sumBy (fun row -> experience.Amounts[row]))
                      Expected = tenths[k].Expected + exposure * sorted[first] }

                first <- next
                passed <- passed + exposure

        Immutable.freeze (tenths |> Array.filter (fun step -> step.Exposure > 0.0))

    /// The deviance of held-out rows under the effects that were fitted to other rows.
    let deviance (fitted: GlmSample) (effects: GlmEffects) (heldOut: GlmSample) : DevianceScore =
        let flat =
            Array.sum (Immutable.view fitted.Totals) / Array.sum (Immutable.view fitted.Weights)

        let ofRow (row: int) (mean: float) =
            heldOut.Weights[row]
            * GlmLikelihood.unitDeviance heldOut.Power (heldOut.Totals[row] / heldOut.Weights[row]) mean

        let own = Array.mapi ofRow (Immutable.view (Glm.predict effects heldOut.Factors))
        let differences = own |> Array.mapi (fun row deviance -> deviance - ofRow row flat)

        { Deviance = Array.sum own
          FlatDeviance = Array.sum own - Array.sum differences
          DifferenceError = if own.Length > 1 then sqrt (Simd.squaresAbout (Simd.mean differences) differences) else infinity }
