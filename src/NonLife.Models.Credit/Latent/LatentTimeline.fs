/// Dates a series of latent defaults, and smooths it (Giacomelli, section 6.3.3). NaN stands for a period without a figure.
[<RequireQualifiedAccess>]
module NonLife.Models.Credit.LatentTimeline

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

let private checkAlike (rates: ImmutableArray<float>) (others: ImmutableArray<float>) : unit =
    if (Immutable.view rates).Length <> (Immutable.view others).Length then
        Input.fail "Each period needs one entry in each list."

/// The default rate of each period itself, from rates that are dated by their claims. A period's defaults become claims
/// so many periods later, on average, and the rate is read there, on a straight line between two periods.
/// The latest periods have none, since some of their claims are still to come.
let shiftBack (lags: ImmutableArray<float>) (rates: ImmutableArray<float>) : ImmutableArray<float> =
    checkAlike rates lags

    let at (period: float) =
        if period < float rates.Length then rates[int period] else nan

    Immutable.view lags
    |> Array.mapi (fun period lag ->
        if lag < 0.0 then
            Input.fail $"A lag cannot be negative, but is {Input.show lag}."

        let earlier, part = float period + floor lag, lag - floor lag
        if part = 0.0 then at earlier else (1.0 - part) * at earlier + part * at (earlier + 1.0))
    |> Immutable.freeze

/// The centred moving average over an odd number of periods, with these weights. It has no figure unless the whole window has.
let smooth (periods: int) (weights: ImmutableArray<float>) (rates: ImmutableArray<float>) : ImmutableArray<float> =
    checkAlike rates weights

    if periods < 1 || periods % 2 = 0 then
        Input.failSetting "Smooth" $"A centred average takes an odd number of periods, such as 3, and not {periods}."

    let values, shares, half = Immutable.view rates, Immutable.view weights, periods / 2

    Array.init values.Length (fun period ->
        if period < half || period >= values.Length - half then
            nan
        else
            Simd.dot values (period - half) shares (period - half) periods
            / Array.sum shares[period - half .. period + half])
    |> Immutable.freeze
