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
        /// The family of distributions.
        Family: IFamily
        /// ψ, in the order of the family's parameters.
        Parameters: ImmutableArray<float>
    }

/// The logit-weighted reduced mixture of experts of Fung, Badescu and Lin: covariates choose among experts that have none.
[<NoComparison>]
type Mixture =
    {
        /// α: for each expert, its intercept and then a coefficient for each covariate. A fit makes the last row zero.
        Gate: ImmutableArray<ImmutableArray<float>>
        /// The components.
        Experts: ImmutableArray<Expert>
        /// γ of (7.1), if the experts describe the Box-Cox transform of the value.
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
        |> Array.map (fun expert -> Option.foldBack BoxCox.untransform mixture.BoxCox (expert.Family.Create expert.Parameters))
        |> Immutable.freeze

    /// log π for each expert, without checks. The function gives the profile's p-th covariate.
    let internal logSharesOf (gate: ImmutableArray<ImmutableArray<float>>) (covariate: int -> float) : float[] =
        let predictor (row: ImmutableArray<float>) =
            let mutable sum = row[0]

            for p in 1 .. row.Length - 1 do
                sum <- sum + row[p] * covariate (p - 1)

            sum

        let predictors = Array.map predictor (Immutable.view gate)
        let total = LogSpace.sum predictors
        predictors |> Array.map (fun value -> value - total)

    let internal logShares (mixture: Mixture) (covariate: int -> float) : float[] = logSharesOf mixture.Gate covariate

    let internal checkedLogShares (mixture: Mixture) (profile: IReadOnlyList<float>) : float[] =
        check profile.Count mixture
        let logs = logShares mixture (fun p -> profile[p])

        if Array.exists Double.IsNaN logs then
            Input.fail "A covariate of the profile is not finite, or too large for the gate."

        logs

    /// π: the chance of each expert, for a profile of covariates without the intercept.
    let shares (mixture: Mixture) (profile: IReadOnlyList<float>) : ImmutableArray<float> =
        Immutable.freeze (Array.map exp (checkedLogShares mixture profile))

    /// Σ share × amount. An infinite amount makes it infinite, however small its share, unless that share is truly nil.
    let internal average (logShares: float[]) (amount: int -> float) : float =
        let mutable total = 0.0

        for j in 0 .. logShares.Length - 1 do
            if logShares[j] > -infinity then
                total <- total + if amount j = infinity then infinity else exp logShares[j] * amount j

        total

    let internal blend (logShares: float[]) (parts: ImmutableArray<IDistribution>) : IDistribution =
        let total (logOf: IDistribution -> float) =
            let mutable sum = -infinity

            for j in 0 .. logShares.Length - 1 do
                sum <- LogSpace.add sum (logShares[j] + logOf parts[j])

            sum

        { new IDistribution with
            member _.LogDensity y = total (fun part -> part.LogDensity y)

            member _.LogCdf y =
                min 0.0 (total (fun part -> part.LogCdf y))

            member _.LogSurvival y =
                min 0.0 (total (fun part -> part.LogSurvival y)) }

    /// The distribution of the value, before any truncation, for a profile of covariates without the intercept.
    let distribution (mixture: Mixture) (profile: IReadOnlyList<float>) : IDistribution =
        blend (checkedLogShares mixture profile) (distributions mixture)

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
