/// A tariff's rates in some rows, relative to those of a base row.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.Relativities

open NonLife.Numerics

/// The relativity of each part of a tariff, their product, and its 95% interval.
[<NoComparison; NoEquality>]
type Rate = { Parts: float[]; Value: float; Lower: float; Upper: float }

/// From each part's log and its standard error. Frequency and severity are fitted apart, and their errors are uncorrelated.
let private combine (parts: (float * float)[]) : Rate =
    let logValue = Array.sumBy fst parts

    let reach =
        StandardNormal.quantile 0.975 * sqrt (parts |> Array.sumBy (fun (_, error) -> error * error))

    { Parts = Array.map (fst >> exp) parts
      Value = exp logValue
      Lower = exp (logValue - reach)
      Upper = exp (logValue + reach) }

let private rowOf (design: DesignMatrix) (row: int) : float[] =
    let single = design.Select [| row |]

    [| yield 1.0
       for term in single.Terms do
           for k in 0 .. term.Columns - 1 -> (term.Column k)[0] |]

let private ofWeights (fit: GlmFit) (weights: float[]) : float * float =
    Simd.inner weights (Immutable.view fit.Effects.Coefficients), fit.StandardError weights

/// The rate itself in the first row, given each part's fit and covariates.
let ofBase (fits: GlmFit[]) (designs: DesignMatrix[]) : Rate =
    combine (Array.map2 (fun fit design -> ofWeights fit (rowOf design 0)) fits designs)

/// The rates of the rows after the first, which is the base.
let ofRows (execution: Execution) (fits: GlmFit[]) (designs: DesignMatrix[]) : Rate[] =
    let bases = designs |> Array.map (fun design -> rowOf design 0)

    OrderedParallel.mapRows execution (designs[0].Rows - 1) (fun row ->
        combine (
            Array.map3
                (fun fit design origin -> ofWeights fit (Array.map2 (-) (rowOf design (row + 1)) origin))
                fits
                designs
                bases
        ))

/// Each row's rate alone, without the random factors.
let curve (fits: GlmFit[]) (designs: DesignMatrix[]) : float[] =
    (fits, designs)
    ||> Array.map2 (fun fit design -> design.Predict(Immutable.view fit.Effects.Coefficients))
    |> Array.reduce (Array.map2 (+))
    |> Array.map exp

/// The rates of a random factor's levels, given its place among each part's random factors, or -1. A new level is the base.
let ofLevels (fits: GlmFit[]) (places: int[]) (levels: int) : Rate[] =
    let ofPart (level: int) (fit: GlmFit) (place: int) =
        if place < 0 then
            0.0, 0.0
        else
            fit.Effects.LevelEffects[place][level], fit.LevelErrors[place][level]

    Array.init levels (fun level -> combine (Array.map2 (ofPart level) fits places))
