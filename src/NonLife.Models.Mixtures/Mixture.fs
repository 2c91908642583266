namespace NonLife.Models.Mixtures

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// One component of a mixture.
[<NoComparison>]
type Expert =
    {
        /// The family, of amounts or of counts.
        Family: IFamily
        /// The parameter values ψ, in the order of the family's parameters, and on the Box-Cox scale if the mixture has one.
        Parameters: ImmutableArray<float>
    }

/// The logit-weighted reduced mixture of experts of Fung, Badescu and Lin: covariates choose among experts that have none.
[<NoComparison>]
type Mixture =
    {
        /// The gate's coefficients α, on the scale of log odds: for each expert, its intercept and then a coefficient for each covariate. A fit makes the last row zero.
        Gate: ImmutableArray<ImmutableArray<float>>
        /// Each component's family and parameters, in the order of the gate's rows.
        Experts: ImmutableArray<Expert>
        /// The power γ of (7.1), from 0 to 2, if the experts describe the Box-Cox transform of the value.
        BoxCox: float option
    }

/// Makes mixtures, and gives their distribution for a profile of covariates.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Mixture =
    /// An expert with checked parameters.
    let expert (family: IFamily) (parameters: seq<float>) : Expert =
        let values = ImmutableArray.CreateRange parameters
        Family.check family values
        { Family = family; Parameters = values }

    /// Records can be made by hand, so each public function checks the one that it is given.
    let internal check (covariateCount: int) (mixture: Mixture) : unit =
        if mixture.Experts.IsDefaultOrEmpty || mixture.Gate.IsDefault || mixture.Gate.Length <> mixture.Experts.Length then
            Input.fail "A mixture needs at least one expert, and one row of gate coefficients for each."

        for j, row in Array.indexed (Immutable.viewRows mixture.Gate) do
            if row.Length <> covariateCount + 1 then
                Input.fail
                    $"Expert {j + 1} has {row.Length} gate coefficients; an intercept and {covariateCount} covariates need {covariateCount + 1}."

            if not (Array.forall Double.IsFinite row) then
                Input.fail $"Expert {j + 1} has a gate coefficient that is not finite."

        for expert in mixture.Experts do
            Family.check expert.Family expert.Parameters

        Option.iter BoxCox.check mixture.BoxCox

    /// The values that the mixture can take.
    let internal support (mixture: Mixture) : Support =
        mixture.Experts
        |> Seq.map (fun expert -> Distribution.support (expert.Family.Create expert.Parameters))
        |> Seq.max

    /// A checked mixture without a transformation.
    let create (gate: seq<#seq<float>>) (experts: seq<Expert>) : Mixture =
        let rows = gate |> Seq.map Array.ofSeq |> Array.ofSeq

        let mixture =
            { Gate = Immutable.freezeRows rows
              Experts = ImmutableArray.CreateRange experts
              BoxCox = None }

        check (if rows.Length = 0 then 0 else max 0 (rows[0].Length - 1)) mixture
        mixture

    /// The experts' distributions, on the scale of the data.
    let distributions (mixture: Mixture) : ImmutableArray<IDistribution> =
        Immutable.view mixture.Experts
        |> Array.map (fun expert -> Option.foldBack Wrap.boxCox mixture.BoxCox (expert.Family.Create expert.Parameters))
        |> Immutable.freeze

    /// The logs of the shares that these log odds give.
    let internal normalised (predictors: float[]) : float[] =
        let total = LogSpace.sum predictors
        predictors |> Array.map (fun value -> value - total)

    /// log π for each expert in one row, without checks.
    let internal logShares (gate: ImmutableArray<ImmutableArray<float>>) (design: DesignMatrix) (row: int) : float[] =
        Immutable.view gate
        |> Array.map (fun coefficients -> coefficients[0] + design.Times(row, Immutable.view coefficients, 1))
        |> normalised

    let internal checkedLogShares (mixture: Mixture) (profile: IReadOnlyList<float>) : float[] =
        check profile.Count mixture

        let predictor (coefficients: ImmutableArray<float>) =
            let mutable sum = coefficients[0]

            for p in 1 .. coefficients.Length - 1 do
                sum <- sum + coefficients[p] * profile[p - 1]

            sum

        let logs = normalised (Array.map predictor (Immutable.view mixture.Gate))

        if Array.exists Double.IsNaN logs then
            Input.fail "A covariate of the profile is not finite, or too large for the gate."

        logs

    /// The gate π: the probability of each expert, for a profile of covariates without the intercept.
    let shares (mixture: Mixture) (profile: IReadOnlyList<float>) : ImmutableArray<float> =
        Immutable.freeze (Array.map exp (checkedLogShares mixture profile))

    /// The distribution of the value, before any truncation, for a profile of covariates without the intercept.
    let distribution (mixture: Mixture) (profile: IReadOnlyList<float>) : IDistribution =
        Wrap.mixed (checkedLogShares mixture profile) (Immutable.view (distributions mixture))

    /// A value drawn within the window: the same one for the same stream and index.
    let draw (mixture: Mixture) (profile: IReadOnlyList<float>) (window: Interval) (stream: RandomStream) (index: int) : float =
        Distribution.quantileWithin (distribution mixture profile) window.Lower window.Upper (RandomStream.uniform stream index)

    /// The same distribution, with the experts in order of increasing mean (then median) and the last as the gate's reference.
    let ordered (mixture: Mixture) : Mixture =
        let keys =
            Immutable.view (distributions mixture)
            |> Array.map (fun part -> Layers.mean part, Distribution.quantile part 0.5)

        let order =
            [ 0 .. keys.Length - 1 ] |> List.sortBy (fun j -> keys[j]) |> Array.ofList

        let gate = Immutable.viewRows mixture.Gate

        { mixture with
            Gate = order |> Array.map (fun j -> Array.map2 (-) gate[j] gate[Array.last order]) |> Immutable.freezeRows
            Experts = order |> Array.map (fun j -> mixture.Experts[j]) |> Immutable.freeze }
