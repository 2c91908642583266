namespace NonLife.Statistics

open System
open NonLife
open NonLife.Numerics

[<RequireQualifiedAccess>]
type internal LoadingRule =
    | Unloaded
    | Deviation of factor: float
    | CostOfCapital of rate: float * level: float
    | ProportionalHazard of power: float
    | Dual of power: float
    | Wang of shift: float
    | Tvar of level: float

/// A premium principle H, whose load on a loss L is H[L] - E L. All but the one by standard deviation are distortions:
/// H[L] = ∫ g(P(L > x)) dx for a concave g from (0, 0) to (1, 1).
[<NoComparison>]
type Loading =
    internal
        { Rule: LoadingRule }

    /// No load.
    static member None: Loading = { Rule = LoadingRule.Unloaded }

    /// This factor, from 0 up, times the standard deviation.
    static member Deviation(factor: float) : Loading =
        Input.nonNegative "factor" factor
        { Rule = LoadingRule.Deviation factor }

    /// This rate, such as 0.06, for one year on the expected shortfall at the level less the mean.
    static member CostOfCapital(rate: float, level: float) : Loading =
        Input.within "rate, such as 0.06 for 6%," 0.0 1.0 rate
        Input.checkLevel level
        { Rule = LoadingRule.CostOfCapital(rate, level) }

    /// g(s) = s^power, for a power above 0 and at most 1. A smaller one loads more.
    static member ProportionalHazard(power: float) : Loading =
        if not (power > 0.0 && power <= 1.0) then
            Input.fail
                $"The power of a proportional hazard must be above 0 and at most 1, such as 0.8, but is {Input.show power}."

        { Rule = LoadingRule.ProportionalHazard power }

    /// g(s) = 1 - (1 - s)^power, for a power from 1 up.
    static member Dual(power: float) : Loading =
        Input.within "power of a dual distortion" 1.0 1e6 power
        { Rule = LoadingRule.Dual power }

    /// Wang's g(s) = Φ(Φ⁻¹(s) + shift), for a shift from 0 to 5.
    static member Wang(shift: float) : Loading =
        Input.within "shift" 0.0 5.0 shift
        { Rule = LoadingRule.Wang shift }

    /// g(s) = min(1, s / (1 - level)): the premium is the expected shortfall at the level.
    static member Tvar(level: float) : Loading =
        Input.checkLevel level
        { Rule = LoadingRule.Tvar level }

    /// g of each probability. Rounding may have left one just outside 0 to 1.
    member internal loading.Distort(probabilities: float[]) : float[] =
        let survivals = probabilities |> Array.map (fun s -> Math.Clamp(s, 0.0, 1.0))

        match loading.Rule with
        | LoadingRule.Unloaded
        | LoadingRule.Deviation _ -> survivals
        | LoadingRule.CostOfCapital(rate, level) -> survivals |> Array.map (fun s -> s + rate * (min 1.0 (s / (1.0 - level)) - s))
        | LoadingRule.ProportionalHazard power -> survivals |> Array.map (fun s -> s ** power)
        | LoadingRule.Dual power -> survivals |> Array.map (fun s -> -LogSpace.expm1(power * LogSpace.log1p -s))
        | LoadingRule.Tvar level -> survivals |> Array.map (fun s -> min 1.0 (s / (1.0 - level)))
        | LoadingRule.Wang shift ->
            let padded =
                Array.append survivals (Array.zeroCreate (Simd.padded survivals.Length - survivals.Length))

            let lanes = Simd.vectors padded 0 padded.Length

            for k in 0 .. lanes.Length - 1 do
                let shifted =
                    NormalLanes.cdf (NormalLanes.score lanes[k] (Lanes.One - lanes[k]) + Simd.all shift)

                lanes[k] <- Simd.choose (Numerics.Vector.GreaterThan(lanes[k], Lanes.Zero)) shifted Lanes.Zero

            padded[.. survivals.Length - 1]

    /// The part of a distortion's load that comes from amounts which are passed with at most this probability.
    member internal loading.LoadBeyond(loss: AggregateLoss, probability: float) : float =
        let atoms = loss.Atoms
        let widths, survivals = ResizeArray<float>(), ResizeArray<float>()

        for k in 0 .. atoms.Probabilities.Length - 2 do
            let width, survival = atoms.Value(k + 1) - atoms.Value k, atoms.Survival k

            if width > 0.0 && survival > 0.0 && survival <= probability then
                widths.Add width
                survivals.Add survival

        let plain = survivals.ToArray()
        max 0.0 (Simd.inner (widths.ToArray()) (Array.map2 (-) (loading.Distort plain) plain))

    /// Whether g rises infinitely fast from 0, so that outcomes too rare to be computed may still carry load.
    member internal loading.IsSteep: bool =
        match loading.Rule with
        | LoadingRule.ProportionalHazard power -> power < 1.0
        | LoadingRule.Wang shift -> shift > 0.0
        | _ -> false

    /// The tail index that an unlimited loss must pass to have a finite load.
    member internal loading.LeastTailIndex: float =
        match loading.Rule with
        | LoadingRule.Deviation factor when factor > 0.0 -> 2.0
        | LoadingRule.ProportionalHazard power -> 1.0 / power
        | _ -> 1.0

    /// The load on a loss, in its unit.
    member loading.Load(loss: AggregateLoss) : float =
        match loading.Rule with
        | LoadingRule.Unloaded
        | LoadingRule.Deviation 0.0 -> 0.0
        | LoadingRule.Deviation factor -> factor * loss.StandardDeviation
        | _ -> loading.LoadBeyond(loss, infinity)

    override loading.ToString() : string =
        let percent = Input.percentGiven

        match loading.Rule with
        | LoadingRule.Unloaded -> "none"
        | LoadingRule.Deviation factor -> $"{Input.show factor} standard deviations"
        | LoadingRule.CostOfCapital(rate, level) -> $"{percent rate} on the tail mean at {percent level} less the mean"
        | LoadingRule.ProportionalHazard power -> $"proportional hazard with the power {Input.show power}"
        | LoadingRule.Dual power -> $"dual distortion with the power {Input.show power}"
        | LoadingRule.Wang shift -> $"Wang's distortion with the shift {Input.show shift}"
        | LoadingRule.Tvar level -> $"the tail mean at {percent level} less the mean"
