namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open NonLife
open NonLife.Statistics

/// Severities, and curves of limit factors.
[<AbstractClass; Sealed>]
type Severities =
    static member private Formed(distribution: IDistribution, form: SeverityForm option) : ISeverity =
        // A table is faster than a formula with special functions, but cannot jump, and would be made anew for each adjustment of a tail.
        DistributedSeverity(
            (if Distribution.support distribution = Support.Counts then
                 AggregateLoss.OfCount distribution :> IDistribution
             else
                 distribution),
            Distribution.support distribution = Support.Positive
            && form |> Option.forall (fun own -> own.Features.Length = 0),
            form
        )

    /// A severity of the Pareto kind. Each index has the name of its parameter and that of the feature which divides it by e^c.
    static member private OfIndices
        (threshold: float, indices: (string * string * float)[], create: float[] -> IDistribution)
        : ISeverity =
        let names, features, values = Array.unzip3 indices

        let moved (adjustments: float[]) =
            Array.map2 (fun alpha c -> alpha * exp -c) values adjustments

        Severities.Formed(
            create values,
            Some
                { Features = features
                  Adjusted = fun adjustments -> DistributedSeverity(create (moved adjustments), false, None)
                  Parameters =
                    fun adjustments scale ->
                        { Name = "threshold"; Value = scale * threshold }
                        :: [ for name, value in Array.zip names (moved adjustments) -> { Name = name; Value = value } ]
                  Threshold = threshold }
        )

    /// Any distribution, such as a family's member or a fitted mixture. A claim of 0 is no claim. If the distribution is also an
    /// IAdjustableTail, a calibration moves its tail and not its scale.
    static member Of(distribution: IDistribution) : ISeverity =
        match distribution with
        | :? IAdjustableTail as tail ->
            Severities.Formed(
                distribution,
                Some
                    { Features = [| "tail" |]
                      Adjusted = fun adjustments -> DistributedSeverity(tail.Heavier adjustments[0], false, None)
                      Parameters = fun _ _ -> []
                      Threshold = 0.0 }
            )
        | _ -> Severities.Formed(distribution, None)

    /// A family's member, which a rating can then report in the family's own parameters.
    static member OfFamily(family: IFamily, values: IReadOnlyList<float>) : ISeverity =
        let given, distribution = Array.ofSeq values, family.Create values

        // A family does not say which parameter is its scale: it may be one of them, its log, or all together.
        let scalings: (float -> float[]) list =
            [ for k in 0 .. given.Length - 1 do
                  fun scale -> Array.updateAt k (scale * given[k]) given
                  fun scale -> Array.updateAt k (log scale + given[k]) given
              fun scale -> Array.map ((*) scale) given ]

        let isScaling (scaling: float -> float[]) : bool =
            try
                let larger = family.Create(scaling 1.01)

                [ 0.5; 0.1; 0.001 ]
                |> List.map (Distribution.inverseSurvival distribution)
                |> List.forall (fun y -> abs (larger.LogSurvival(1.01 * y) - distribution.LogSurvival y) < 1e-7)
            with :? InputException ->
                false

        let scaling = lazy (List.tryFind isScaling scalings)

        let parameters (_: float[]) (scale: float) =
            [ for scaled in Option.toList scaling.Value do
                  for parameter, value in Seq.zip family.Parameters (scaled scale) -> { Name = parameter.Name; Value = value } ]

        match distribution with
        | :? IAdjustableTail -> Severities.Of distribution
        | _ ->
            let plain = Severities.Of distribution

            Severities.Formed(
                distribution,
                Some { Features = [||]; Adjusted = (fun _ -> plain); Parameters = parameters; Threshold = 0.0 }
            )

    /// Distributions.Pareto as a severity: P(Y > y) = (threshold / y)^alpha. The feature tail divides alpha by e^c.
    static member Pareto(threshold: float, alpha: float) : ISeverity =
        Severities.OfIndices(threshold, [| "alpha", "tail", alpha |], (fun alphas -> Distributions.Pareto(threshold, alphas[0])))

    /// Distributions.GeneralisedPareto as a severity. The features size and tail divide alphaInitial and alphaTail by e^c.
    static member GeneralisedPareto(threshold: float, alphaInitial: float, alphaTail: float) : ISeverity =
        Severities.OfIndices(
            threshold,
            [| "alphaInitial", "size", alphaInitial; "alphaTail", "tail", alphaTail |],
            (fun alphas -> Distributions.GeneralisedPareto(threshold, alphas[0], alphas[1]))
        )

    /// Distributions.PiecewisePareto as a severity. The features tail1, tail2 and so on divide the alphas by e^c.
    static member PiecewisePareto(thresholds: IReadOnlyList<float>, alphas: IReadOnlyList<float>) : ISeverity =
        let starts = Array.ofSeq thresholds
        Distributions.PiecewisePareto(starts, alphas) |> ignore

        Severities.OfIndices(
            starts[0],
            starts |> Array.mapi (fun k _ -> $"alphas[{k}]", $"tail{k + 1}", alphas[k]),
            (fun own -> Distributions.PiecewisePareto(starts, own))
        )

    /// Riebesell's limit factors, which grow by this share when the limit doubles. They imply endless small claims.
    static member Riebesell(doubling: float) : ISeverity =
        if not (doubling > 0.0 && doubling < 1.0) then
            Input.fail $"The doubling must lie strictly between 0 and 1, but is {Input.show doubling}."

        let power = Math.Log2(1.0 + doubling)

        { new ISeverity with
            member _.Exceedance(amount) = power * amount ** (power - 1.0)
            member _.Layer(lower, upper) = upper ** power - lower ** power

            member _.Exceeded(chance) =
                (chance / power) ** (1.0 / (power - 1.0)) }

    /// Distributions.MixedExponential as a severity, with these weights and means.
    static member MixedExponential(weights: IReadOnlyList<float>, means: IReadOnlyList<float>) : ISeverity =
        DistributedSeverity(Distributions.MixedExponential(weights, means), false, None)

    /// Limit factors at rising limits, straight between them and from 0. No loss passes the last limit.
    static member Table(limits: IReadOnlyList<float>, factors: IReadOnlyList<float>) : ISeverity =
        if limits.Count <> factors.Count || limits.Count = 0 then
            Input.fail "The table needs one or more limits, and a factor for each."

        let table = StraightPieces(Array.ofSeq limits, Array.ofSeq factors)

        for limit in Option.toList table.FirstFault do
            Input.fail $"Limits and factors must rise, the factors ever more slowly, but do not at the limit {Input.show limit}."

        table
