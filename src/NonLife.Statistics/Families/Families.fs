namespace NonLife.Statistics

open System.Collections.Generic
open NonLife.Numerics

/// The built-in families.
[<AbstractClass; Sealed>]
type Families =
    /// Parameters: shape, scale.
    static member val Gamma: IFamily = GammaFamily()

    /// Parameters: meanlog, sdlog.
    static member val Lognormal: IFamily = LognormalFamily()

    /// Parameters: shape, scale.
    static member val Weibull: IFamily = WeibullFamily()

    /// Parameters: mean, shape. The variance is mean³ / shape.
    static member val InverseGaussian: IFamily = InverseGaussianFamily()

    /// Parameters: shape1, shape2, scale. S(y) = (1 + (y / scale)^shape2)^-shape1.
    static member val Burr: IFamily = BurrFamily()

    /// All of the above.
    static member BuiltIn: IReadOnlyList<IFamily> =
        Immutable.freeze [| Families.Gamma; Families.Lognormal; Families.Weibull; Families.InverseGaussian; Families.Burr |]
