/// Sets a model of claim sizes against the data in each level of a factor and each band of a numeric covariate.
/// The checks of FigureChecks pool all rows, so one class that is priced too high hides another that is too low.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.ClassChecks

open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A larger file is checked on evenly spaced rows.
[<Literal>]
let private MostRows = 50_000

[<Literal>]
let private FewestInClass = 50.0

/// A gap must exceed so many standard errors, since many classes are tried, and this share of the model's figure.
[<Literal>]
let private MostErrors = 4.0

[<Literal>]
let private LeastGap = 0.15

/// One row's loss above its deductible and up to a cap: what it was, and its mean and variance by the model.
[<Struct>]
type private Capped = { Weight: float; Observed: float; Mean: float; Variance: float }

[<NoComparison>]
type private Finding = { Class: string; Cap: float; Observed: float; Fitted: float; Errors: float }

let private capped (row: Observation) (loss: IDistribution) (cap: float) : Capped =
    let deductible = row.Window.Lower
    let reached = exp (loss.LogSurvival deductible)

    if cap <= deductible || reached < 1e-12 then
        { Weight = 0.0; Observed = 0.0; Mean = 0.0; Variance = 0.0 }
    else
        let mean = Layers.expected loss deductible cap / reached

        { Weight = row.Weight
          Observed = min row.Value.Lower cap - deductible
          Mean = mean
          Variance = Layers.squaredLayer loss deductible cap / reached - 2.0 * deductible * mean - mean * mean }

/// The name and the rows of each band of a number. They are narrow at its ends, where a gate runs out of components.
let private bandsOf (name: string) (numbers: float[]) : (string * int[])[] =
    let sorted = Array.sort numbers

    let ends =
        [| for share in [ 0.05; 0.2; 0.4; 0.6; 0.8; 0.95 ] -> sorted[int (share * float sorted.Length)] |]

    Array.init numbers.Length id
    |> Array.groupBy (fun row -> ends |> Array.sumBy (fun upper -> if numbers[row] > upper then 1 else 0))
    |> Array.map (fun (_, rows) ->
        let values = Array.map (Array.get numbers) rows

        match Array.min values, Array.max values with
        | least, most when least = most -> $"'{name}' is {Input.rough least}", rows
        | least, most -> $"'{name}' is from {Input.rough least} to {Input.rough most}", rows)

/// The same for every level and band of a design.
let private classesOf (design: DesignMatrix) : (string * int[])[] =
    let ofTerm (first: int) (term: DesignTerm) =
        match term with
        | DesignTerm.Numeric numbers -> bandsOf design.Names[first] numbers
        | DesignTerm.Coded(_, codes, _) ->
            [| for code, rows in Array.groupBy (Array.get codes) (Array.init codes.Length id) ->
                   (if code = 0 then
                        $"the factor of '{design.Names[first]}' has its base level"
                    else
                        $"'{design.Names[first + code - 1]}'"),
                   rows |]

    (0, design.Terms)
    ||> Array.mapFold (fun first term -> ofTerm first term, first + term.Columns)
    |> fst
    |> Array.concat

/// The error is the larger of the model's and the data's own.
let private finding (cap: float) (name: string) (rows: Capped[]) : Finding option =
    let sum (term: Capped -> float) =
        rows |> Array.sumBy (fun row -> row.Weight * term row)

    let weight, observed, fitted = sum (fun _ -> 1.0), sum _.Observed, sum _.Mean

    let scatter =
        sum (fun row -> pown (row.Observed - row.Mean) 2) - pown (observed - fitted) 2 / weight

    let errors = abs (observed - fitted) / sqrt (max (sum _.Variance) scatter)

    if weight >= FewestInClass && errors > MostErrors && abs (observed - fitted) > LeastGap * fitted then
        Some
            { Class = name
              Cap = cap
              Observed = observed / weight
              Fitted = fitted / weight
              Errors = errors }
    else
        None

/// The classes that the model misses. Losses are capped at their 90% and 99.5% quantiles, so that no single one decides.
let private missedClasses (execution: Execution) (claims: Sample) (limits: float[]) (model: ClaimSizeModel) : Finding[] =
    let chosen = [| 0 .. 1 + (limits.Length - 1) / MostRows .. limits.Length - 1 |]

    let design, rows =
        claims.Design.Select chosen, Array.map (Array.get claims.Rows) chosen

    let classes, losses = classesOf design, ClaimSize.ofRows model design

    let sorted, weights =
        Empirical.sortWeighted (rows |> Array.map _.Value.Lower) (rows |> Array.map _.Weight)

    Empirical.quantiles sorted weights [| 0.9; 0.995 |]
    |> Array.collect (fun cap ->
        let terms =
            OrderedParallel.mapRows execution rows.Length (fun k -> capped rows[k] losses[k] (min cap limits[chosen[k]]))

        classes |> Array.choose (fun (name, members) -> finding cap name (Array.map (Array.get terms) members)))

/// Names the class whose mean payment the model misses by the most standard errors. Each row has its limit, or infinity.
let warnings (execution: Execution) (claims: Sample) (limits: float[]) (model: ClaimSizeModel) : ModelWarning list =
    let findings =
        if claims.Design.Columns = 0 then [||] else missedClasses execution claims limits model

    [ for worst in findings |> Array.sortByDescending _.Errors |> Array.truncate 1 do
          let others = (Array.distinctBy _.Class findings).Length - 1

          { Kind = WarningKind.PoorFit
            Message =
              $"Where {worst.Class}, the model gives a mean payment of {Input.rough worst.Fitted} on losses capped at {Input.rough worst.Cap}, and the data "
              + $"""{Input.rough worst.Observed}, which is {Input.rough worst.Errors} standard errors away. Prices there are too {if worst.Fitted < worst.Observed then "low" else "high"}"""
              + (if others > 0 then $", and they are off in {others} more of the classes. " else ". ")
              + "Covariates only choose among components: try more components, fit the class alone, or divide the amounts by a sum insured that scales them." } ]
