namespace NonLife.Statistics

open System
open MathNet.Numerics
open NonLife

/// What kind of number a parameter is. It decides the parameter's link, its prior, and how it answers to the unit of the data.
type ParameterRole =
    /// Positive, and without a unit.
    | Shape = 0
    /// Positive, and in the unit of the data.
    | Scale = 1
    /// The log of a scale: any real number.
    | LogScale = 2
    /// Of either sign, and without a unit.
    | Signed = 3
    /// Strictly between 0 and 1.
    | Probability = 4
    /// The log of the odds of a point mass: any real number.
    | LogOdds = 5

/// The function that takes a parameter to its free coordinate: the number that a fit searches, and that covariates move linearly.
/// The library applies it. A family gets the parameter itself, and must not apply the link or its inverse again.
type ParameterLink =
    /// The log, so that covariates multiply the parameter.
    | Log = 0
    /// The parameter itself, so that covariates add to it.
    | Identity = 1
    /// The log of the odds.
    | Logit = 2

/// Describes one parameter of a family: its name, its range and its link.
[<Sealed>]
type Parameter private (name: string, role: ParameterRole, minimum: float, maximum: float, hasCovariates: bool) =
    let link =
        match role with
        | ParameterRole.Shape
        | ParameterRole.Scale -> ParameterLink.Log
        | ParameterRole.Probability -> ParameterLink.Logit
        | _ -> ParameterLink.Identity

    /// The name in summaries and model files.
    member _.Name: string = name

    /// What kind of number it is.
    member _.Role: ParameterRole = role

    /// The function that takes it to its free coordinate.
    member _.Link: ParameterLink = link

    /// The least value that a fit searches.
    member _.Minimum: float = minimum

    /// The greatest value that a fit searches.
    member _.Maximum: float = maximum

    /// Whether it has coefficients of its own on a regression's or an expert's covariates. Scales take them in any case, together.
    member _.HasCovariates: bool = hasCovariates

    /// The same parameter, with coefficients of its own on the covariates.
    member _.WithCovariates() : Parameter =
        Parameter(name, role, minimum, maximum, true)

    /// A positive parameter without a unit, searched between bounds with 0 &lt; minimum &lt; maximum.
    static member Shape(name: string, minimum: float, maximum: float) : Parameter =
        if not (0.0 < minimum && minimum < maximum) then
            Input.fail $"The bounds of '{name}' need 0 < minimum < maximum."

        Parameter(name, ParameterRole.Shape, minimum, maximum, false)

    /// A positive parameter in the unit of the data: multiplying every scale by c must multiply an amount by c.
    /// For a count it is the rate, which covariates and the exposure multiply. The mean must then be in proportion to it: exactly,
    /// as a Poisson's is, or in the limit of large counts, as a renewal count's is. The odds of a bounded count need only raise it.
    static member Scale(name: string) : Parameter =
        Parameter(name, ParameterRole.Scale, 0.0, infinity, false)

    /// The log of a scale, such as the lognormal's meanlog: adding log c to it must multiply an amount by c.
    static member LogScale(name: string) : Parameter =
        Parameter(name, ParameterRole.LogScale, -infinity, infinity, false)

    /// A parameter of either sign and without a unit, searched between the bounds, such as the generalised Pareto's shape.
    /// A search may try values a little past a bound, so the family must exist there too.
    static member Signed(name: string, minimum: float, maximum: float) : Parameter =
        if not (minimum < maximum) then
            Input.fail $"The bounds of '{name}' need minimum < maximum."

        Parameter(name, ParameterRole.Signed, minimum, maximum, false)

    /// A parameter strictly between 0 and 1.
    static member Probability(name: string) : Parameter =
        Parameter(name, ParameterRole.Probability, 0.0, 1.0, false)

    static member internal LogOdds(name: string) : Parameter =
        Parameter(name, ParameterRole.LogOdds, -infinity, infinity, false)

    member internal _.Renamed(other: string) : Parameter =
        Parameter(other, role, minimum, maximum, hasCovariates)

    member internal _.IsScale: bool =
        role = ParameterRole.Scale || role = ParameterRole.LogScale

    /// The name of its free coordinate, such as "log(scale)".
    member internal _.FreeName: string =
        match link with
        | ParameterLink.Log -> $"log({name})"
        | ParameterLink.Logit -> $"logit({name})"
        | _ -> name

    member internal _.ToFree(value: float) : float =
        match link with
        | ParameterLink.Log -> log value
        | ParameterLink.Logit -> log (value / (1.0 - value))
        | _ -> value

    member internal _.OfFree(free: float) : float =
        match link with
        | ParameterLink.Log -> exp free
        | ParameterLink.Logit -> SpecialFunctions.Logistic(Math.Clamp(free, -36.0, 36.0))
        | _ -> free

    /// The derivative of the value in its free coordinate, which carries a standard error from one to the other.
    member internal _.Derivative(value: float) : float =
        match link with
        | ParameterLink.Log -> value
        | ParameterLink.Logit -> value * (1.0 - value)
        | _ -> 1.0

    /// The free coordinates that a fit searches. A scale's stay where its square is still a double.
    member val internal FreeRange: float * float =
        match role with
        | ParameterRole.Shape -> log minimum, log maximum
        | ParameterRole.Signed -> minimum, maximum
        | ParameterRole.Probability -> -30.0, 30.0
        | _ -> -300.0, 300.0

    member internal parameter.Clamp(free: float) : float =
        let lower, upper = parameter.FreeRange
        Math.Clamp(free, lower, upper)
