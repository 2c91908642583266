/// Claims that close at exactly 0. They factor out of the likelihood of claim sizes, as a logistic regression on the same covariates.
[<RequireQualifiedAccess>]
module NonLife.Models.Mixtures.NilClaims

open System.Collections.Immutable
open MathNet.Numerics
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The prior standard deviation of a slope times its covariate's range. It only keeps a level without nil claims finite.
[<Literal>]
let private SlopeDeviation = 10.0

/// The model with the log odds of a nil claim, from rows of both kinds. A weight says how many claims a row stands for.
let fit
    (design: DesignMatrix)
    (areNil: ImmutableArray<bool>)
    (weights: ImmutableArray<float>)
    (model: ClaimSizeModel)
    : ClaimSizeModel =
    ClaimSize.check design.Columns model

    if areNil.Length <> design.Rows || weights.Length <> design.Rows then
        Input.fail $"Each of the {design.Rows} rows needs a weight, and to be nil or not."

    Input.checkEach
        "Weight"
        (fun weight -> weight >= 0.0 && weight < infinity)
        "is not a finite weight from 0 up"
        (Immutable.view weights)

    let weightOf (isNil: bool) =
        Seq.sum (Seq.map2 (fun kind weight -> if kind = isNil then weight else 0.0) areNil weights)

    if not (weightOf true > 0.0 && weightOf false > 0.0) then
        Input.fail "The probability of a nil claim needs rows of both kinds."

    let scaling, padded =
        Scaling(design, CovariateUnit.Range), Simd.paddedRange 0 design.Rows

    let predictors, rows = LinearPredictors [| scaling |], scaling.Rows padded

    let precisions =
        Array.init scaling.Width (fun p -> if p = 0 then 0.0 else pown SlopeDeviation -2)

    let evaluate (point: float[]) : float * Derivatives =
        use scratch = new Scratch()

        let coefficients, spare =
            scaling.ToSlots(point, 0), scratch.Buffers(2, Layout.BlockSize)

        let scores, curvatures =
            scratch.Take Layout.BlockSize, scratch.Take Layout.BlockSize

        let totals, crosses =
            Array.zeroCreate<float> scaling.Slots, Array.zeroCreate<float> predictors.CrossLength

        let pull = Array.map2 (*) precisions point
        let value = ref (-0.5 * Simd.inner pull point)

        Layout.inBlocks padded.Length (fun first count ->
            rows.Predict(coefficients, first, count, scores)

            for i in 0 .. count - 1 do
                let weight = if first + i < design.Rows then weights[first + i] else 0.0

                let outcome, logTotal =
                    (if areNil[padded[first + i]] then 1.0 else 0.0), LogSpace.log1pexp scores[i]

                let probability = exp (scores[i] - logTotal)
                value.Value <- value.Value + weight * (outcome * scores[i] - logTotal)
                scores[i] <- weight * (outcome - probability)
                curvatures[i] <- weight * probability * (1.0 - probability)

            rows.Project(scores, first, count, totals, 0)
            predictors.AddCross([| rows |], 0, 0, curvatures, first, count, crosses, spare))

        value.Value,
        { Gradient = Array.map2 (-) (predictors.Gradient(totals, 0)) pull
          Information = predictors.Information crosses |> Array.mapi (fun p -> Newton.shifted p precisions[p]) }

    let start =
        Newton.shifted 0 (log (weightOf true / weightOf false)) (Array.zeroCreate scaling.Width)

    let maximum =
        Newton.maximise (evaluate >> fst) (fun point _ -> snd (evaluate point)) start

    { model with NilLogOdds = Immutable.freeze (scaling.Unscale maximum.At) }

/// How many losses the model expects at or under the deductibles of the fitted rows, each of which stands for F(d) / S(d) such losses.
let internal expectedUnderDeductible (claims: Sample) (model: ClaimSizeModel) : float =
    (claims.Rows, ClaimSize.ofRows model claims.Design)
    ||> Array.map2 (fun row loss ->
        if row.Weight = 0.0 then 0.0 else row.Weight * LogSpace.expm1 -(loss.LogSurvival row.Window.Lower))
    |> Array.sum

/// A band of deductibles has at least so many claims whose amount is known, and a tenth of them all.
[<Literal>]
let private LeastInBand = 100

/// The upper ends of the bands, from the increasing deductibles. Equal ones share a band.
let private bandsOf (sorted: float[]) : float list =
    let least = max LeastInBand (sorted.Length / 10)

    let rec from (first: int) : float list =
        let last =
            if first + least > sorted.Length then
                sorted.Length
            else
                sorted |> Array.findIndexBack (fun deductible -> deductible = sorted[first + least - 1])

        if last + least >= sorted.Length then [ infinity ] else sorted[last] :: from (last + 1)

    from 0

/// What the log odds of paying must gain, to expect as many payments as the claims had; or 0 if the two are within four standard errors.
/// Each claim is a row, and whether it paid.
let private clearShift (logOdds: float[]) (claims: (int * bool)[]) : float =
    let paid = float (Array.filter snd claims).Length

    let probabilities (shift: float) =
        claims |> Array.map (fun (row, _) -> SpecialFunctions.Logistic(logOdds[row] + shift))

    let excess (shift: float) = Array.sum (probabilities shift) - paid

    let variance =
        probabilities 0.0 |> Array.sumBy (fun probability -> probability * (1.0 - probability))

    if abs (excess 0.0) > 4.0 * sqrt (max 1.0 variance) then
        Roots.ofIncreasing excess -20.0 20.0 0.0
    else
        0.0

/// Each row's probability of paying, once the claims whose amounts are known have had their say, and their shift of its log odds in all.
/// The share of zeros turns on the deductible, which the model does not know, so bands of deductibles that clearly differ get their own.
/// A file with fewer zeros than the model is believed. One with more may hold open claims, and is believed only on request.
let internal calibrated
    (mayLower: bool)
    (model: ClaimSizeModel)
    (design: DesignMatrix)
    (deductibles: float[])
    (known: (int * bool)[])
    : float[] * float =
    let byModel = design.Predict(Immutable.view model.NilLogOdds) |> Array.map (~-)
    let overall = clearShift byModel known

    let ends =
        bandsOf (known |> Array.map (fun (row, _) -> deductibles[row]) |> Array.sort)

    let bandOf (row: int) =
        ends |> List.findIndex (fun upper -> deductibles[row] <= upper)

    let levelled = Array.map ((+) overall) byModel

    let shifts =
        Array.init ends.Length (fun band -> clearShift levelled (known |> Array.filter (fun (row, _) -> bandOf row = band)))

    (if mayLower || overall > 0.0 then levelled else byModel)
    |> Array.mapi (fun row logOdds -> SpecialFunctions.Logistic(logOdds + shifts[bandOf row])),
    overall
