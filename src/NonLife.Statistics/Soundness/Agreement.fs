namespace NonLife.Statistics

/// Two figures that are equal, up to rounding, if a distribution is sound. The laws and the fits judge the same ones.
[<Struct; NoComparison; NoEquality>]
type internal Agreement =
    {
        Expected: float
        Actual: float
        /// The greatest difference that rounding explains.
        Allowed: float
        /// Names the figure. It is a function because few are ever shown.
        Label: unit -> string
    }

    static member Of(expected: float, actual: float, allowed: float, label: unit -> string) : Agreement =
        { Expected = expected; Actual = actual; Allowed = allowed; Label = label }

    /// Whether the figures differ by at most this multiple of what is allowed. NaN agrees with nothing.
    member agreement.HoldsWithin(factor: float) : bool =
        agreement.Actual = agreement.Expected
        || (abs (agreement.Actual - agreement.Expected) <= factor * agreement.Allowed
            && System.Double.IsFinite agreement.Expected)
