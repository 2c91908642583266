/// The chain ladder's errors of prediction: Mack's (1993) to the ultimate, and Merz and Wüthrich's (2008) over one year.
/// A tail is taken as certain, and multiplies them.
[<RequireQualifiedAccess>]
module NonLife.Models.Triangles.Mack

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The variance of the factor's estimate, over σ².
let private inverseVolume (column: Column) : float =
    if column.Volume > 0.0 then 1.0 / column.Volume else 0.0

/// One formula gives both errors. N is the volume of a column's steps that end within the horizon, and L that of the later ones.
/// Then the variance is Σ σ² h² (N + N² / S), with h = G (1 + L / (S + N)): what is seen by then also moves the factor for L.
let private variance (years: float) (ladder: ChainLadder) : float =
    let triangle, columns = ladder.Triangle, ladder.Columns
    let zeros () = Array.zeroCreate<float> columns.Length
    let noise, slopes, within, beyond = zeros (), zeros (), zeros (), zeros ()

    // The rest of an origin's first period borrows a column's σ, but moves no factor.
    let mutable apart = 0.0

    for steps in ladder.Steps do
        for step in steps do
            let share =
                if years = infinity then
                    1.0
                else
                    let period = max step.Period triangle.NextPeriod
                    let start = triangle.YearsTo period
                    Math.Clamp((years - start) / (triangle.YearsTo(period + 1) - start), 0.0, 1.0)

            if step.Age < columns.Length && step.Slope = 0.0 then
                apart <- apart + share * columns[step.Age].Variance * step.Exposure * step.Later * step.Later
            elif step.Age < columns.Length then
                noise[step.Age] <- noise[step.Age] + share * step.Exposure * step.Later * step.Later
                slopes[step.Age] <- slopes[step.Age] + share * step.Slope * step.Later
                within[step.Age] <- within[step.Age] + share * step.Slope
                beyond[step.Age] <- beyond[step.Age] + (1.0 - share) * step.Slope

    columns
    |> Array.mapi (fun age column ->
        let seen = column.Volume + within[age]

        let reestimation =
            if column.Volume > 0.0 && seen > 0.0 then 1.0 + beyond[age] / seen else 1.0

        column.Variance * pown reestimation 2 * (noise[age] + pown slopes[age] 2 * inverseVolume column))
    |> Array.sum
    |> (+) apart

/// Mack's standard error of the total ultimate, which is also that of the reserve.
let standardError (ladder: ChainLadder) : float = sqrt (variance infinity ladder)

/// Mack's standard error of each origin's ultimate. The origins share the factors, so their variances add to less than the total's.
let originErrors (ladder: ChainLadder) : ImmutableArray<float> =
    let ofStep (step: Step) =
        if step.Age < ladder.Columns.Length then
            let column = ladder.Columns[step.Age]
            column.Variance * step.Later * step.Later * (step.Exposure + step.Slope * step.Slope * inverseVolume column)
        else
            0.0

    ladder.Steps |> Array.map (Array.sumBy ofStep >> sqrt) |> Immutable.freeze

/// The standard error of the change in the estimated total ultimate over so many years. Over all the years it is Mack's.
let errorWithin (years: float) (ladder: ChainLadder) : float =
    Input.within "horizon" 0.0 infinity years
    sqrt (variance years ladder)

/// Merz and Wüthrich's standard error of the next year's claims development result.
let oneYearError (ladder: ChainLadder) : float = errorWithin 1.0 ladder
