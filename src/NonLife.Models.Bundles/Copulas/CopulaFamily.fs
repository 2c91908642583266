namespace NonLife.Models.Bundles

open System
open System.Collections.Generic
open NonLife

/// A chance and its complement. Both are given, so that one near 1 keeps its digits.
[<Struct>]
type Probability =
    {
        /// u.
        Below: float
        /// 1 - u.
        Above: float
    }

    /// The pair of a chance that is known well enough by itself.
    static member Of(below: float) : Probability = { Below = below; Above = 1.0 - below }

    /// The chance of the complement.
    member chance.Reflected: Probability = { Below = chance.Above; Above = chance.Below }

/// The chances of the four quarters of the unit square around a point (u, v).
[<Struct>]
type Orthants =
    {
        /// P(U ≤ u, V ≤ v): the copula.
        LowLow: float
        /// P(U ≤ u, V > v).
        LowHigh: float
        /// P(U > u, V ≤ v).
        HighLow: float
        /// P(U > u, V > v).
        HighHigh: float
    }

/// A copula, which is symmetric in its two arguments unless it is an IAsymmetricPairCopula. It is called only inside the unit square.
/// PairCopula.ofDistribution makes one from C(u, v) alone.
type IPairCopula =
    /// Kendall's tau.
    abstract Tau: float
    /// The four chances. The likelihood of a rare count is as accurate as the smallest of them.
    abstract Orthants: u: Probability * v: Probability -> Orthants
    /// P(V ≤ v | U = u), which is ∂C/∂u.
    abstract Conditional: u: Probability * v: Probability -> Probability
    /// The log of the density.
    abstract LogDensity: u: Probability * v: Probability -> float

/// A copula for which C(u, v) and C(v, u) may differ. In a vine u is the earlier period.
type IAsymmetricPairCopula =
    inherit IPairCopula
    /// P(U ≤ u | V = v), which is ∂C/∂v.
    abstract ConditionalOnSecond: u: Probability * v: Probability -> Probability

/// A copula with its arguments swapped.
[<RequireQualifiedAccess>]
module internal Transposed =
    /// P(U ≤ u | V = v).
    let conditional (copula: IPairCopula) (v: Probability) (u: Probability) : Probability =
        match copula with
        | :? IAsymmetricPairCopula as asymmetric -> asymmetric.ConditionalOnSecond(u, v)
        | _ -> copula.Conditional(v, u)

/// One parameter of a family of copulas. The family must be a copula over the whole range, both ends included.
[<Sealed>]
type CopulaParameter(name: string, minimum: float, maximum: float) =
    let lower, upper = Math.Asinh minimum, Math.Asinh maximum

    do
        if not (minimum < maximum && Double.IsFinite(maximum - minimum)) then
            Input.fail $"The bounds of '{name}' must be finite, with the minimum under the maximum."

    /// The name in summaries and model files.
    member _.Name: string = name
    /// The least value.
    member _.Minimum: float = minimum
    /// The greatest value.
    member _.Maximum: float = maximum

    /// The logit of the value's place in its range, on a scale that turns logarithmic beyond 1.
    member internal _.ToFree(value: float) : float =
        let inside = Math.Clamp(Math.Asinh value, lower, upper)
        Math.Clamp(log ((inside - lower) / (upper - inside)), -30.0, 30.0)

    member internal _.OfFree(free: float) : float =
        Math.Clamp(sinh (lower + (upper - lower) / (1.0 + exp -free)), minimum, maximum)

/// A parametric family of pair copulas. This alone is enough to select it, fit it, price with it and save it.
type IPairCopulaFamily =
    /// Identifies the family in options and model files.
    abstract Name: string
    /// The parameters, in the order of every list of values.
    abstract Parameters: IReadOnlyList<CopulaParameter>
    /// True if its dependence is only positive, so that it is tried in four rotations.
    abstract IsRotated: bool
    /// The member with these parameter values.
    abstract Create: values: IReadOnlyList<float> -> IPairCopula
    /// Values to start a fit from, with about this Kendall's tau.
    abstract Start: tau: float -> IReadOnlyList<float>
