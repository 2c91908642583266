/// Claims that close at exactly 0. They factor out of the likelihood of claim sizes, as a logistic regression on the same covariates.
[<RequireQualifiedAccess>]
module NonLife.Models.Mixtures.NilClaims

open System.Collections.Immutable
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

/// A band of deductibles has at least so many claims whose payment is known, and a tenth of them all.
[<Literal>]
let private LeastInBand = 100

/// Each claim's probability of a payment, where a payment of 0 may be a loss under the deductible and so is likelier under a high one.
/// The model's probabilities keep their level, and are shared out among bands of deductibles as the known payments were.
let internal byDeductible (probabilities: float[]) (deductibles: float[]) (known: (int * bool)[]) : float[] =
    let least = max LeastInBand (known.Length / 10)
    let sorted = known |> Array.map (fun (row, _) -> deductibles[row]) |> Array.sort

    let rec upperEnds (first: int) : float list =
        let last =
            if first + least > sorted.Length then
                sorted.Length
            else
                sorted |> Array.findIndexBack (fun deductible -> deductible = sorted[first + least - 1])

        if last + least >= sorted.Length then [ infinity ] else sorted[last] :: upperEnds (last + 1)

    let ends = upperEnds 0

    let bandOf (row: int) =
        ends |> List.findIndex (fun upper -> deductibles[row] <= upper)

    let actualOverExpected (claims: (int * bool)[]) =
        float (claims |> Array.filter snd).Length / (claims |> Array.sumBy (fun (row, _) -> probabilities[row]))

    let overall = actualOverExpected known

    if overall > 0.0 && overall < infinity then
        let ratios =
            known
            |> Array.groupBy (fst >> bandOf)
            |> Array.sortBy fst
            |> Array.map (fun (_, claims) -> actualOverExpected claims / overall)

        probabilities |> Array.mapi (fun row probability -> min 1.0 (probability * ratios[bandOf row]))
    else
        probabilities
