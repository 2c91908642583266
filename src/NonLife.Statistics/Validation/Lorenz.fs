namespace NonLife.Statistics

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The ordered Lorenz curve of a challenger against a base premium (Frees, Meyers and Cummings 2011).
[<NoComparison>]
type LorenzCurve =
    {
        /// The shares of the base premium, from 0 to 1, as policies are added by increasing challenger over base.
        PremiumShares: ImmutableArray<float>
        /// The shares of the loss at the same points.
        LossShares: ImmutableArray<float>
        /// Twice the area between the diagonal and the curve. It is positive where the challenger finds mispriced policies.
        Gini: float
        /// Its standard error, with both premiums taken as fixed.
        StandardError: float
    }

/// Compares premiums by the losses that followed.
[<RequireQualifiedAccess>]
module Lorenz =
    let private overMean (name: string) (values: float[]) : float[] =
        Input.checkEach name (fun value -> value >= 0.0 && value < infinity) "is negative or not finite" values

        match Array.average values with
        | 0.0 -> Input.fail $"Every {name} is 0, so there is no curve."
        | mean -> values |> Array.map (fun value -> value / mean)

    /// The curve for two or more policies. Ratios that agree to 12 digits are ties, and are pooled.
    let compare (losses: ImmutableArray<float>) (basis: ImmutableArray<float>) (challenger: ImmutableArray<float>) : LorenzCurve =
        let count = (Immutable.view losses).Length

        if count < 2 || (Immutable.view basis).Length <> count || (Immutable.view challenger).Length <> count then
            Input.fail "A Lorenz curve needs two or more losses, and both premiums for each."

        let y, p =
            overMean "loss" (Immutable.view losses), overMean "base premium" (Immutable.view basis)

        let ratios =
            (overMean "challenger" (Immutable.view challenger), p)
            ||> Array.map2 (fun own other -> if own = other then 1.0 else own / other)

        let order = Array.init count id
        Array.Sort(ratios, order)

        let ends =
            [| 0
               yield! seq { 1 .. count - 1 } |> Seq.filter (fun k -> ratios[k] > ratios[k - 1] * (1.0 + 1e-12))
               count |]

        let shares (values: float[]) =
            let sums = order |> Array.scan (fun sum row -> sum + values[row]) 0.0
            ends |> Array.map (fun k -> sums[k] / sums[count])

        let premium, loss = shares p, shares y

        let each (term: int -> float -> float -> float) =
            [| for step in 0 .. ends.Length - 2 do
                   for k in ends[step] .. ends[step + 1] - 1 ->
                       term order[k] (0.5 * (loss[step] + loss[step + 1])) (0.5 * (premium[step] + premium[step + 1])) |]

        let area = Array.average (each (fun row lossShare _ -> p[row] * lossShare))

        let influences =
            each (fun row lossShare premiumShare -> p[row] * lossShare + y[row] * (1.0 - premiumShare) - area * (y[row] + p[row]))

        { PremiumShares = Immutable.freeze premium
          LossShares = Immutable.freeze loss
          Gini = 1.0 - 2.0 * area
          StandardError = 2.0 * Empirical.deviation influences / sqrt (float count) }
