namespace NonLife.Statistics

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A column of the design matrix. The intercept is implied, and has no column.
[<NoComparison>]
type Covariate =
    {
        /// Names the column in messages.
        Name: string
        /// One value for each row.
        Values: ImmutableArray<float>
    }

/// A linear predictor of a regression.
type MarginPart =
    /// The log of the mean before inflation.
    | Mean = 0
    /// The log of a size or shape, the same in every row.
    | Dispersion = 1
    /// The log of the odds of an extra zero.
    | Zero = 2
    /// The log of the odds of an extra one.
    | One = 3

/// The covariates of each part of a regression, for some rows.
[<Sealed>]
type Predictors internal (rows: int, mean: Covariate[], zero: Covariate[], one: Covariate[], offsets: float[]) =
    /// The number of rows.
    member _.Rows: int = rows

    /// The part's covariates, without the intercept.
    member _.Of(part: MarginPart) : ImmutableArray<Covariate> =
        match part with
        | MarginPart.Mean -> Immutable.freeze mean
        | MarginPart.Zero -> Immutable.freeze zero
        | MarginPart.One -> Immutable.freeze one
        | _ -> ImmutableArray.Empty

    /// The log of each row's exposure.
    member internal _.Offsets: float[] = offsets

/// Builds and checks predictors.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Predictors =
    let internal checkCovariates (count: int) (covariates: ImmutableArray<Covariate>) : unit =
        for covariate in covariates do
            let values = Immutable.view covariate.Values

            if values.Length <> count then
                Input.fail $"The covariate '{covariate.Name}' has {values.Length} values for {count} rows."

            Input.checkEach covariate.Name Double.IsFinite "is not a finite number" values

    let private checkedFor (rows: int) (covariates: seq<Covariate>) : Covariate[] =
        let columns = Array.ofSeq covariates
        checkCovariates rows (Immutable.freeze columns)
        columns

    let private columnsOf (predictors: Predictors) (part: MarginPart) : Covariate[] = Immutable.view (predictors.Of part)

    let private rebuild (rows: int) (columns: MarginPart -> Covariate[]) (offsets: float[]) : Predictors =
        Predictors(rows, columns MarginPart.Mean, columns MarginPart.Zero, columns MarginPart.One, offsets)

    /// Covariates of the mean. The other parts have an intercept alone, and each exposure is 1.
    let create (rows: int) (mean: seq<Covariate>) : Predictors =
        Predictors(rows, checkedFor rows mean, [||], [||], Array.zeroCreate rows)

    /// The same, with these covariates for the part.
    let withPart (part: MarginPart) (covariates: seq<Covariate>) (predictors: Predictors) : Predictors =
        if part = MarginPart.Dispersion then
            Input.fail "The dispersion takes no covariates."

        let columns = checkedFor predictors.Rows covariates
        rebuild predictors.Rows (fun other -> if other = part then columns else columnsOf predictors other) predictors.Offsets

    /// The same, with each row's mean in proportion to its exposure; for an amount that may be 0, its odds of a claim.
    let withExposure (exposures: seq<float>) (predictors: Predictors) : Predictors =
        let values = Array.ofSeq exposures
        checkCovariates predictors.Rows (ImmutableArray.Create { Name = "Exposure"; Values = Immutable.freeze values })
        Input.checkEach "Exposure" (fun value -> value > 0.0) "is not a positive exposure" values
        rebuild predictors.Rows (columnsOf predictors) (Array.map log values)

    /// These rows alone.
    let internal select (rows: int[]) (predictors: Predictors) : Predictors =
        let pick (values: float[]) =
            rows |> Array.map (fun row -> values[row])

        let columns (part: MarginPart) =
            columnsOf predictors part
            |> Array.map (fun column -> { column with Values = Immutable.freeze (pick (Immutable.view column.Values)) })

        rebuild rows.Length columns (pick predictors.Offsets)
