namespace NonLife.Statistics

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// What a linear predictor of a regression stands for, and so which covariates it takes.
type MarginPart =
    /// The log of the mean before any inflation, or of the scale that the mean is in proportion to.
    | Mean = 0
    /// Another parameter through its link, such as the log of a size or shape. It is the same in every row,
    /// unless Families.WithCovariates gives it the mean's covariates.
    | Dispersion = 1
    /// The log of the odds of an extra zero.
    | Zero = 2
    /// The log of the odds of an extra one.
    | One = 3

/// The covariates of each part of a regression, and the exposures, for some rows. Predictors.create makes them.
[<Sealed>]
type Predictors internal (designs: DesignMatrix[], exposures: float[] option) =
    /// The number of rows.
    member _.Rows: int = designs[0].Rows

    /// The part's covariates, without the intercept.
    member _.Design(part: MarginPart) : DesignMatrix = designs[int part]

    /// The same with every column written out.
    member _.Of(part: MarginPart) : ImmutableArray<Covariate> = designs[int part].ToCovariates()

    /// The covariates of each part, in the order of MarginPart.
    member internal _.Designs: DesignMatrix[] = designs

    member internal _.Exposures: float[] option = exposures

    /// The log of each row's exposure.
    member val internal Offsets: float[] option = Option.map (Array.map log) exposures

/// Builds and checks predictors.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Predictors =
    /// A design matrix for the mean. The other parts have an intercept alone, and each exposure is 1.
    let ofDesign (mean: DesignMatrix) : Predictors =
        let none = DesignMatrix.Of(mean.Rows, [])
        Predictors([| mean; none; none; none |], None)

    /// The same from columns of numbers, each with so many rows.
    let create (rows: int) (mean: seq<Covariate>) : Predictors = ofDesign (DesignMatrix.Of(rows, mean))

    /// The same, with this design matrix for the mean, the extra zero or the extra one.
    let withDesign (part: MarginPart) (design: DesignMatrix) (predictors: Predictors) : Predictors =
        if part = MarginPart.Dispersion then
            Input.fail
                "The dispersion takes no covariates of its own. Families.WithCovariates gives a parameter those of the mean."

        if design.Rows <> predictors.Rows then
            Input.fail $"The design matrix has {design.Rows} rows, and the predictors {predictors.Rows}."

        Predictors(Array.updateAt (int part) design predictors.Designs, predictors.Exposures)

    /// The same from columns of numbers.
    let withPart (part: MarginPart) (covariates: seq<Covariate>) (predictors: Predictors) : Predictors =
        withDesign part (DesignMatrix.Of(predictors.Rows, covariates)) predictors

    /// Checks that each column has a finite number for each row.
    let internal checkColumns (rows: int) (columns: seq<Covariate>) : unit =
        DesignMatrix.Of(rows, columns) |> ignore

    /// The same, with each row's mean in proportion to its positive exposure. For an amount that may be 0, and for a logit,
    /// the odds of a claim are. For a binomial count the exposure is the number of trials.
    let withExposure (exposures: seq<float>) (predictors: Predictors) : Predictors =
        let values = Array.ofSeq exposures
        checkColumns predictors.Rows [ { Name = "Exposure"; Values = Immutable.freeze values } ]
        Input.checkEach "Exposure" (fun value -> value > 0.0) "is not a positive exposure" values
        Predictors(predictors.Designs, Some values)

    /// The same, with each row's exposure so far multiplied by a positive a priori rate, such as a tariff's claims for each unit of it.
    /// A regression then fits only what the rates miss.
    let withPriorRates (rates: seq<float>) (predictors: Predictors) : Predictors =
        let values = Array.ofSeq rates
        checkColumns predictors.Rows [ { Name = "Rate"; Values = Immutable.freeze values } ]
        Input.checkEach "Rate" (fun value -> value > 0.0) "is not a positive rate" values
        withExposure (predictors.Exposures |> Option.fold (Array.map2 (*)) values) predictors

    /// These rows alone.
    let internal select (rows: int[]) (predictors: Predictors) : Predictors =
        Predictors(predictors.Designs |> Array.map _.Select(rows), Option.map (Simd.gather rows) predictors.Exposures)
