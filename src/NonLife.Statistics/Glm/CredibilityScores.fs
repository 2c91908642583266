/// Turns a factor of many levels into one covariate, for models that have no random effects of their own. A level's score is its
/// shrunk effect in a quasi-Poisson regression of the response. The model then finds for itself what weight the score deserves.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.CredibilityScores

open System
open NonLife
open NonLife.Numerics

/// What a model's rows tell of one response.
[<NoComparison; NoEquality>]
type Signal =
    {
        /// Each row's count, or its rank between 0 and 1 times its weight.
        Totals: float[]
        /// Each row's exposure or weight. A row with 0 tells nothing.
        Weights: float[]
        /// What moves the totals without being a level's doing, such as a deductible.
        Nuisances: float[][]
    }

[<NoComparison; NoEquality>]
type Scores =
    {
        Effects: float[]
        /// Each row's score from the rows outside its own group.
        LeftOut: float[]
    }

/// Each value's share of the weight under it, with half of that of its ties.
let private ranks (values: float[]) (weights: float[]) : float[] =
    let sorted, sortedWeights = Empirical.sortWeighted values weights
    let passed = Array.scan (+) 0.0 sortedWeights

    let firsts =
        [| 0 .. sorted.Length - 1 |] |> Array.filter (fun k -> k = 0 || not (sorted[k].Equals sorted[k - 1]))

    let distinct, starts =
        Array.map (Array.get sorted) firsts, Array.append firsts [| sorted.Length |]

    values
    |> Array.map (fun value ->
        let place = System.Array.BinarySearch(distinct, value)
        0.5 * (passed[starts[place]] + passed[starts[place + 1]]) / Array.last passed)

let ofCounts (counts: float[]) (exposures: float[]) : Signal =
    { Totals = counts; Weights = exposures; Nuisances = [||] }

/// Amounts and delays go by rank, so that no large one sets a level's score. The bounds are those of the rows' truncation.
let ofAmounts (amounts: float[]) (weights: float[]) (bounds: float[][]) : Signal =
    { Totals = Array.map2 (*) (ranks amounts weights) weights
      Weights = weights
      Nuisances = bounds |> Array.filter (fun own -> Array.exists ((<>) own[0]) own) |> Array.map (fun own -> ranks own weights) }

/// The u with total - mean e^u = ridge u. The left side is concave, so Newton's method falls to it from any point above.
let private shrunkEffect (total: float) (mean: float) (ridge: float) : float =
    let rec descend (effect: float) =
        let step =
            (total - mean * exp effect - ridge * effect) / (mean * exp effect + ridge)

        if step < -1e-12 then descend (effect + step) else effect

    if mean > 0.0 then descend (max 0.0 (log (total / mean))) else 0.0

/// The regression has the model's other covariates where it can be fitted with them, and otherwise none.
let private regress
    (execution: Execution)
    (designs: DesignMatrix list)
    (factor: RandomFactor)
    (signal: Signal)
    : (DesignMatrix * GlmFit) option =
    let rows =
        [| 0 .. factor.Codes.Length - 1 |] |> Array.filter (fun row -> signal.Weights[row] > 0.0)

    designs
    |> List.tryPick (fun design ->
        let factors =
            RatingFactors(design).WithRandom(factor.Name, factor.Levels, factor.Codes).Select rows

        try
            GlmSample(1.0, factors, Simd.gather rows signal.Totals, Simd.gather rows signal.Weights, IsQuasi = true)
            |> Glm.fit execution
            |> fun fit -> if fit.Converged then Some(design, fit) else None
        with :? InputException ->
            None)

/// The factor's scores, unless its levels show no difference. Rows of one group, such as a policy's years, are left out together.
let estimate
    (execution: Execution)
    (covariates: DesignMatrix)
    (factor: RandomFactor)
    (groups: int[])
    (signal: Signal)
    : Scores option =
    let withNuisances (design: DesignMatrix) =
        signal.Nuisances
        |> Array.fold (fun (wider: DesignMatrix) values -> wider.With([| "bound" |], DesignTerm.Numeric values)) design

    let none = DesignMatrix.Of(covariates.Rows, [])

    match regress execution [ withNuisances covariates; covariates; withNuisances none; none ] factor signal with
    | Some(design, fit) when fit.RandomDeviations[0] > 0.0 ->
        let ridge = fit.Dispersion / pown fit.RandomDeviations[0] 2
        let logMeans = design.Predict(Immutable.view fit.Effects.Coefficients)
        let ofLevels = Array.create factor.Levels (struct (0.0, 0.0))

        // A cell is a group's rows in one level.
        let keys =
            Array.init covariates.Rows (fun row -> (int64 factor.Codes[row] <<< 32) + int64 groups[row])

        let distinct = Array.sort (Array.distinct keys)
        let cells = keys |> Array.map (fun key -> System.Array.BinarySearch(distinct, key))
        let ofGroups = Array.create distinct.Length (struct (0.0, 0.0))

        let add (row: int) (struct (total: float, mean: float)) =
            if signal.Weights[row] > 0.0 then
                struct (total + signal.Totals[row], mean + signal.Weights[row] * exp logMeans[row])
            else
                struct (total, mean)

        for row in 0 .. covariates.Rows - 1 do
            ofLevels[factor.Codes[row]] <- add row ofLevels[factor.Codes[row]]
            ofGroups[cells[row]] <- add row ofGroups[cells[row]]

        let leftOut =
            OrderedParallel.mapRows execution covariates.Rows (fun row ->
                let struct (total, mean), struct (ownTotal, ownMean) =
                    ofLevels[factor.Codes[row]], ofGroups[cells[row]]

                shrunkEffect (max 0.0 (total - ownTotal)) (mean - ownMean) ridge)

        // With one group in each level, no row has anything to learn from.
        if Array.forall (fun score -> score = 0.0) leftOut then
            None
        else
            Some
                { Effects = ofLevels |> Array.map (fun (struct (total, mean)) -> shrunkEffect total mean ridge)
                  LeftOut = leftOut }
    | _ -> None
