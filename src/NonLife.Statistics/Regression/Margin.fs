namespace NonLife.Statistics

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Where a value lies in its distribution. Each part is computed on its own, so that a small one keeps its digits.
[<Struct>]
type Cell =
    {
        /// P(Y &lt; y).
        Below: float
        /// P(Y = y). It is 0 where the distribution is continuous.
        Mass: float
        /// P(Y > y).
        Above: float
    }

/// The values that a margin describes.
type Support =
    /// 0, 1, 2 and so on.
    | Counts = 0
    /// Continuous above 0.
    | Positive = 1
    /// 0, or continuous above it.
    | ZeroOrPositive = 2

/// The distribution of one row's value.
type IMarginDistribution =
    /// The log of the mass at y, or of the density where it has none.
    abstract LogDensity: y: float -> float
    /// The chances below, at and above y.
    abstract Cell: y: float -> Cell

/// A family of regressions. This alone is enough to fit it, to use it in a bundle and to save it.
type IMarginFamily =
    /// Identifies the family in options and model files.
    abstract Name: string
    /// The values that it describes.
    abstract Support: Support
    /// Its linear predictors, in the order of every list of their values.
    abstract Parts: IReadOnlyList<MarginPart>
    /// The distribution of a row with these linear predictors.
    abstract Create: linear: IReadOnlyList<float> -> IMarginDistribution

/// Some rows of a regression, in buffers of a padded length.
[<NoComparison; NoEquality>]
type internal RowBlock =
    {
        Count: int
        Values: float[]
        /// For each part, the linear predictors.
        Linear: float[][]
        /// Receives the log densities.
        Logs: float[]
        /// Receives their derivatives in each part, unless it is empty.
        First: float[][]
        /// Receives the second derivatives likewise: the lower triangle, row by row.
        Second: float[][]
    }

/// A family with a vectorised likelihood of its own. For any other, derivatives are taken by finite differences.
type internal IVectorMargin =
    /// The families that it becomes as one part runs to infinity.
    abstract Nested: IMarginFamily list
    /// What fills a block, for values up to the largest.
    abstract Kernel: largest: float * logDispersion: float -> (RowBlock -> unit)

/// A regression with its coefficients: (8) of Shi and Zhao, or a model of amounts.
[<NoComparison>]
type Margin =
    {
        /// The family.
        Family: IMarginFamily
        /// For each of the family's parts, the intercept and then a coefficient for each covariate.
        Coefficients: ImmutableArray<ImmutableArray<float>>
    }

/// What a margin says of rows.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Margin =
    /// The largest count.
    [<Literal>]
    let internal MostCount = 1e6

    let internal checkValues (name: string) (support: Support) (values: float[]) : unit =
        Input.checkEach name Double.IsFinite "is not a finite number" values
        Input.checkEach name (fun y -> y >= 0.0) "is negative" values

        match support with
        | Support.Counts ->
            Input.checkEach
                name
                Double.IsInteger
                "is not a whole number of claims. For amounts, take the margin zero-gamma"
                values

            Input.checkEach
                name
                (fun y -> y <= MostCount)
                "is more than a million claims. For amounts, take the margin zero-gamma"
                values
        | Support.Positive ->
            Input.checkSupport
                name
                (fun y -> y > 0.0)
                "is not positive. For amounts that may be 0, take the margin zero-gamma"
                values
        | _ -> ()

    /// Checks the coefficients against the number of covariates in each part.
    let internal check (covariates: MarginPart -> int) (margin: Margin) : unit =
        let expected = [ for part in margin.Family.Parts -> 1 + covariates part ]
        let coefficients = Immutable.viewRows margin.Coefficients

        if
            List.ofArray (Array.map Array.length coefficients) <> expected
            || not (Array.forall (Array.forall Double.IsFinite) coefficients)
        then
            let counts = String.Join(", ", expected)
            Input.fail $"The parts of the margin '{margin.Family.Name}' need {counts} finite coefficients."

    /// The factor on the log of the exposure. An amount that may be 0 takes it in the odds of a claim, and not in the claim's size.
    let internal exposureWeight (family: IMarginFamily) (part: MarginPart) : float =
        if family.Support = Support.ZeroOrPositive && Seq.contains MarginPart.Zero family.Parts then
            (if part = MarginPart.Zero then -1.0 else 0.0)
        else
            (if part = MarginPart.Mean then 1.0 else 0.0)

    let private linear (margin: Margin) (predictors: Predictors) (row: int) (index: int) : float =
        let part, coefficients = margin.Family.Parts[index], margin.Coefficients[index]
        let columns = predictors.Of part

        let mutable sum =
            coefficients[0]
            + (if predictors.Offsets[row] = 0.0 then
                   0.0
               else
                   exposureWeight margin.Family part * predictors.Offsets[row])

        for k in 0 .. columns.Length - 1 do
            sum <- sum + coefficients[k + 1] * columns[k].Values[row]

        sum

    /// The distribution of each row, counted from 0.
    let distributions (margin: Margin) (predictors: Predictors) : int -> IMarginDistribution =
        check (fun part -> predictors.Of(part).Length) margin
        fun row -> margin.Family.Create(Array.init margin.Coefficients.Length (linear margin predictors row))

    /// Each row's mean before any inflation.
    let uninflatedMeans (margin: Margin) (predictors: Predictors) : ImmutableArray<float> =
        check (fun part -> predictors.Of(part).Length) margin
        let index = Seq.findIndex ((=) MarginPart.Mean) margin.Family.Parts
        Immutable.freeze (Array.init predictors.Rows (fun row -> exp (linear margin predictors row index)))

    /// The sum of the rows' log densities.
    let logLikelihood (margin: Margin) (predictors: Predictors) (values: ImmutableArray<float>) : float =
        Predictors.checkCovariates predictors.Rows (ImmutableArray.Create { Name = "Value"; Values = values })
        checkValues "Value" margin.Family.Support (Immutable.view values)
        let distribution = distributions margin predictors
        Immutable.view values |> Array.mapi (fun row -> (distribution row).LogDensity) |> Array.sum
