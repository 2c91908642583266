namespace NonLife.Statistics

open System.Collections.Generic
open NonLife.Numerics

/// A family in the role of an expert of a joint mixture. The probability of an extra zero is kept apart from the other parameters.
[<Sealed>]
type ExpertFamily private (plain: IFamily, isZeroInflated: bool) =
    let family: IFamily =
        if isZeroInflated then InflatedFamily(plain, true, false) else plain

    /// The family's name, which begins with "zi-" if it has extra zeros.
    member _.Name: string = family.Name

    /// The family's parameters, without the probability of an extra zero.
    member _.Parameters: IReadOnlyList<Parameter> = plain.Parameters

    /// Whether it describes counts.
    member val IsCount: bool = Family.support plain = Support.Counts

    /// Whether it has extra zeros.
    member _.IsZeroInflated: bool = isZeroInflated

    /// The family itself. If it has extra zeros, the log of their odds is its last parameter.
    member _.Family: IFamily = family

    /// The family without its extra zeros.
    member internal _.Plain: IFamily = plain

    /// The same family, with extra zeros.
    member _.ZeroInflated() : ExpertFamily = ExpertFamily(plain, true)

    override _.ToString() : string = family.Name

    /// Two are equal if they hold the very same family, both with extra zeros or both without.
    override _.Equals(other: objnull) : bool =
        match other with
        | :? ExpertFamily as expert -> obj.ReferenceEquals(plain, expert.Plain) && isZeroInflated = expert.IsZeroInflated
        | _ -> false

    override _.GetHashCode() : int = hash family.Name

    /// Any family, of amounts or of counts.
    static member Of(family: IFamily) : ExpertFamily =
        match family with
        | :? InflatedFamily as inflated when not inflated.HasOnes -> ExpertFamily(inflated.Inner, true)
        | _ -> ExpertFamily(family, false)

    /// A family of counts that was written for release 0.1.
    static member Of(family: ICountFamily) : ExpertFamily =
        ExpertFamily.Of(CountFamilies.ToFamily family)

    /// Every built-in family, without and with extra zeros. Those of release 0.1 keep their places at the front.
    static member BuiltIn: IReadOnlyList<ExpertFamily> =
        let released, later =
            List.partition FamilyName.isOfFirstRelease (List.ofSeq Families.All)

        Immutable.freeze
            [| for families in [ released; later ] do
                   for isZeroInflated in [ false; true ] do
                       for family in families -> ExpertFamily(family, isZeroInflated) |]
