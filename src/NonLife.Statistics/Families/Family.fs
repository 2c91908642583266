namespace NonLife.Statistics

open System
open System.Collections.Generic
open NonLife
open NonLife.Numerics

/// How a parameter relates to the unit of the data. It decides the parameter's prior and its free coordinate.
type ParameterRole =
    /// Positive, and without a unit.
    | Shape = 0
    /// Positive, and in the unit of the data.
    | Scale = 1
    /// The log of a scale: any real number.
    | LogScale = 2

/// Describes one parameter of a family. Its free coordinate is its log, or for a LogScale the value itself.
[<Sealed>]
type Parameter private (name: string, role: ParameterRole, minimum: float, maximum: float) =
    /// The name in summaries and model files.
    member _.Name: string = name
    /// How the parameter relates to the unit of the data.
    member _.Role: ParameterRole = role
    /// The least value that a fit searches.
    member _.Minimum: float = minimum
    /// The greatest value that a fit searches.
    member _.Maximum: float = maximum

    /// A positive parameter without a unit, searched between the bounds.
    static member Shape(name: string, minimum: float, maximum: float) : Parameter =
        if not (0.0 < minimum && minimum < maximum) then
            Input.fail $"The bounds of '{name}' need 0 < minimum < maximum."

        Parameter(name, ParameterRole.Shape, minimum, maximum)

    /// A positive parameter in the unit of the data.
    static member Scale(name: string) : Parameter =
        Parameter(name, ParameterRole.Scale, 0.0, infinity)

    /// The log of a scale.
    static member LogScale(name: string) : Parameter =
        Parameter(name, ParameterRole.LogScale, -infinity, infinity)

    member internal _.ToFree(value: float) : float =
        if role = ParameterRole.LogScale then value else log value

    member internal _.OfFree(free: float) : float =
        if role = ParameterRole.LogScale then free else exp free

    /// The free coordinates that a fit searches. A scale's stay where its square is still a double.
    member internal _.FreeRange: float * float =
        if role = ParameterRole.Shape then log minimum, log maximum else -300.0, 300.0

/// A gamma prior on a positive parameter x: (ν - 1) log x - x / λ, without its constant. Shape 1 and an infinite scale is flat.
[<Struct>]
type GammaPrior =
    {
        /// ν.
        Shape: float
        /// λ.
        Scale: float
    }

    member internal prior.LogDensity(x: float) : float =
        (prior.Shape - 1.0) * log x - x / prior.Scale

    /// The derivative of the log density in log x.
    member internal prior.Score(x: float) : float = prior.Shape - 1.0 - x / prior.Scale

/// A parametric family of distributions. This alone is enough to fit it, price with it and save it.
type IFamily =
    /// Identifies the family in options and model files.
    abstract Name: string
    /// The parameters, in the order of every list of values.
    abstract Parameters: IReadOnlyList<Parameter>
    /// The member with these parameter values.
    abstract Create: values: IReadOnlyList<float> -> IDistribution
    /// Values to start a fit from, for data whose logs have about this mean and standard deviation.
    abstract Start: logMean: float * logDeviation: float -> IReadOnlyList<float>

/// <summary>A family that evaluates many points at once, with derivatives. Other families are differenced.</summary>
/// <remarks>
/// The points are positive and finite, and their count is a multiple of 8. A result holds one run of that length for the log,
/// then one for its derivative in each free coordinate. Every result is finite: a log under -1e250 is given as about that.
/// </remarks>
type IScoredFamily =
    inherit IFamily

    /// Writes the log density.
    abstract LogDensities:
        values: IReadOnlyList<float> * y: ReadOnlySpan<float> * logY: ReadOnlySpan<float> * result: Span<float> -> unit

    /// Writes the log distribution function and the log survival function.
    abstract LogTails:
        values: IReadOnlyList<float> *
        y: ReadOnlySpan<float> *
        logY: ReadOnlySpan<float> *
        lower: Span<float> *
        upper: Span<float> ->
            unit

/// A family with sufficient statistics T(y), and so with the closed ECM step of Fung, Badescu and Lin.
type IExponentialFamily =
    inherit IFamily

    /// The sum of E[T(Y) | range] over weighted ranges, given their total weight and the gradient of the
    /// weighted sum of their log probabilities in the free coordinates.
    abstract Statistics: values: IReadOnlyList<float> * weight: float * score: IReadOnlyList<float> -> IReadOnlyList<float>

    /// The values that maximise the complete-data log-likelihood plus the log priors, searched from the current ones.
    abstract Maximise:
        values: IReadOnlyList<float> *
        weight: float *
        statistics: IReadOnlyList<float> *
        shapePrior: GammaPrior *
        scalePrior: GammaPrior ->
            IReadOnlyList<float>

/// Checks and helpers that serve every family.
[<RequireQualifiedAccess>]
module internal Family =
    let checkValues (name: string) (parameters: IReadOnlyList<Parameter>) (values: IReadOnlyList<float>) : unit =
        if values.Count <> parameters.Count then
            Input.fail $"The {name} family has {parameters.Count} parameters, but {values.Count} were given."

        for k in 0 .. values.Count - 1 do
            let parameter = parameters[k]

            if not (Double.IsFinite(parameter.ToFree values[k])) then
                let need =
                    if parameter.Role = ParameterRole.LogScale then "finite" else "positive and finite"

                Input.fail $"The {name} parameter '{parameter.Name}' must be {need}, but is {Input.show values[k]}."

    let check (family: IFamily) (values: IReadOnlyList<float>) : unit =
        checkValues family.Name family.Parameters values

    let toFree (family: IFamily) (values: IReadOnlyList<float>) : float[] =
        Array.init values.Count (fun k -> family.Parameters[k].ToFree values[k])

    let ofFree (family: IFamily) (free: float[]) : float[] =
        free |> Array.mapi (fun k -> family.Parameters[k].OfFree)

    /// Where a falling slope in the log of a shape crosses 0. The range widens to hold the current value, so a step never descends.
    let solveShape (shape: Parameter) (current: float) (slope: float -> float) : float =
        let lower, upper = min shape.Minimum current, max shape.Maximum current
        exp (Roots.ofIncreasing (exp >> slope >> (~-)) (log lower) (log upper) (log current))
