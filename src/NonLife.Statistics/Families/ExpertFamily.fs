namespace NonLife.Statistics

open System.Collections.Generic
open NonLife
open NonLife.Numerics

[<RequireQualifiedAccess; NoComparison>]
type internal ExpertKind =
    | Amounts of IFamily
    | Counts of ICountFamily

/// A family of amounts or of counts as an expert of a joint mixture, with or without extra zeros.
[<Sealed>]
type ExpertFamily private (kind: ExpertKind, isZeroInflated: bool) =
    let plainName, parameters =
        match kind with
        | ExpertKind.Amounts family -> family.Name, family.Parameters
        | ExpertKind.Counts family -> family.Name, family.Parameters

    /// The family's own, after "zi-" if it has extra zeros.
    member _.Name: string = if isZeroInflated then "zi-" + plainName else plainName

    /// The family's parameters, without the chance of an extra zero.
    member _.Parameters: IReadOnlyList<Parameter> = parameters

    /// Whether it describes counts.
    member _.IsCount: bool = kind.IsCounts

    /// Whether it has extra zeros.
    member _.IsZeroInflated: bool = isZeroInflated

    member internal _.Kind: ExpertKind = kind

    /// The parameters that covariates multiply: every scale of an amount, or the first of a count.
    member val internal Scaled: int[] =
        if kind.IsCounts then
            [| 0 |]
        else
            Array.init parameters.Count id |> Array.filter (fun k -> parameters[k].Role <> ParameterRole.Shape)

    /// The same family, with extra zeros.
    member _.ZeroInflated() : ExpertFamily = ExpertFamily(kind, true)

    override family.ToString() : string = family.Name

    /// A family of positive amounts.
    static member Of(family: IFamily) : ExpertFamily =
        ExpertFamily(ExpertKind.Amounts family, false)

    /// A family of counts.
    static member Of(family: ICountFamily) : ExpertFamily =
        if family.Parameters.Count = 0 || family.Parameters[0].Role <> ParameterRole.Scale then
            Input.fail $"The first parameter of the count family '{family.Name}' must be a scale, such as its rate."

        ExpertFamily(ExpertKind.Counts family, false)

    /// Every built-in family, and then each with extra zeros.
    static member BuiltIn: IReadOnlyList<ExpertFamily> =
        let plain =
            [| for family in Families.BuiltIn -> ExpertFamily.Of family
               for family in CountFamilies.BuiltIn -> ExpertFamily.Of family |]

        Immutable.freeze (Array.append plain (plain |> Array.map _.ZeroInflated()))
