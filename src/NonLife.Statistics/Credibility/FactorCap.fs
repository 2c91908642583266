namespace NonLife.Statistics

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The total that capped premiums are brought back to.
type Rebalancing =
    /// None: what the caps take off or add stays so.
    | None = 0
    /// That of the premiums before the caps, which is the expected payment.
    | Uncapped = 1
    /// That of the a priori premiums, so that experience only moves premium between policies.
    | Prior = 2

/// Bounds on the ratio of a premium to its a priori premium.
[<Struct>]
type FactorCap =
    {
        /// The least factor, from 0.
        Least: float
        /// The greatest factor, or infinity.
        Most: float
        /// The total to keep.
        Rebalancing: Rebalancing
    }

/// Premiums under a FactorCap.
[<NoComparison>]
type CappedPremiums =
    {
        /// Each premium: its a priori one, times the off-balance factor times its experience factor held within the bounds.
        Premiums: ImmutableArray<float>
        /// What every experience factor is multiplied by before it is capped. It is 1 without rebalancing.
        OffBalance: float
        /// How many policies are held at the least factor.
        AtLeast: int
        /// How many are held at the greatest.
        AtMost: int
    }

/// Caps experience factors, and rebalances them.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module FactorCap =
    let internal check (cap: FactorCap) : unit =
        if not (cap.Least >= 0.0 && cap.Least <= 1.0) then
            Input.failSetting "LeastFactor" $"The least experience factor must be from 0 to 1, but is {Input.show cap.Least}."

        if not (cap.Most >= 1.0) then
            Input.failSetting "MostFactor" $"The greatest experience factor must be from 1 up, but is {Input.show cap.Most}."

        if not (System.Enum.IsDefined cap.Rebalancing) then
            Input.failSetting "Rebalance" $"There is no way of rebalancing with the number {int cap.Rebalancing}."

    /// The premiums within the bounds. Rebalancing scales the factors before they are capped, so that the bounds hold afterwards too.
    /// A policy whose a priori premium is 0 has no factor, and keeps its premium.
    let apply (cap: FactorCap) (priors: ImmutableArray<float>) (premiums: ImmutableArray<float>) : CappedPremiums =
        check cap
        let priors, premiums = Immutable.view priors, Immutable.view premiums

        if priors.Length <> premiums.Length then
            Input.fail "Each premium needs an a priori premium."

        for name, values in [ "prior", priors; "premium", premiums ] do
            Input.checkEach name (fun value -> value >= 0.0 && value < infinity) "is negative or not finite" values

        let scaledBy (scale: float) : float[] =
            (priors, premiums)
            ||> Array.map2 (fun prior premium ->
                if prior > 0.0 then
                    System.Math.Clamp(scale * premium, cap.Least * prior, cap.Most * prior)
                else
                    premium)

        let balance (target: float) : float =
            let gap (logScale: float) =
                Array.sum (scaledBy (exp logScale)) / target - 1.0

            let logScale =
                if target = 0.0 || abs (gap 0.0) < 1e-12 then 0.0 else Roots.ofIncreasing gap -50.0 50.0 0.0

            if abs (gap logScale) > 1e-9 then
                Input.failSetting
                    "Rebalance"
                    $"Within these bounds on the factors the premiums come no nearer than {Input.rough ((1.0 + gap logScale) * target)} to their total of {Input.rough target}. Widen the bounds."

            exp logScale

        let scale =
            match cap.Rebalancing with
            | Rebalancing.Uncapped -> balance (Array.sum premiums)
            | Rebalancing.Prior -> balance (Array.sum priors)
            | _ -> 1.0

        let capped = scaledBy scale

        let count (isHeld: float -> float -> bool) =
            Seq.length (
                seq { 0 .. capped.Length - 1 }
                |> Seq.filter (fun i -> priors[i] > 0.0 && isHeld capped[i] (scale * premiums[i]))
            )

        { Premiums = Immutable.freeze capped
          OffBalance = scale
          AtLeast = count (>)
          AtMost = count (<) }
