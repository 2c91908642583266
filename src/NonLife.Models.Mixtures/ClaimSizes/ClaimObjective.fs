namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// The penalised likelihood of claim sizes, by vector kernels. A point holds the body's coordinates; then, if there are masses,
/// the first one's gate and each other's offset from it, which is a whole gate if they have their own slopes; then, if there is a tail, the logs of its shape and scale.
/// The body is the objective on which the experts were found, and gives their priors.
[<Sealed>]
type internal ClaimObjective(layout: ClaimLayout, body: Objective, penalisesShape: bool, hasOwnSlopes: bool) =
    let problem, gate, masses =
        body.Problem, body.Problem.Data.Gate, layout.Masses.Length

    let firstMass = problem.Size

    /// How many of the masses have a whole gate among the coordinates.
    let gates = if hasOwnSlopes then masses else min 1 masses

    let firstTail = firstMass + gates * gate.Width + masses - gates

    /// Something for each linear predictor past the body's.
    let added (ofGate: 'T) (ofConstant: 'T) : 'T[] =
        Array.init (masses + (if layout.HasTail then 2 else 0)) (fun p -> if p < gates then ofGate else ofConstant)

    let scored: ScoredRows =
        { Predictors = LinearPredictors(Array.append problem.Predictors.Scalings (added gate Scaling.Constant))
          Chunks = layout.Chunks
          RowsOf = fun chunk -> Array.append (problem.RowsOf chunk) (added chunk.Gate Scaling.ConstantRows)
          Open = fun scratch coefficients k -> new ClaimSweep(scratch, problem, layout, hasOwnSlopes, coefficients, k) }

    /// The log prior of a coordinate past the body's, its slope and minus its curvature. The masses' slopes have the gate's prior.
    /// The tail's shape is charged shape / (1 - shape) (Coles and Dixon 1999), without which a few losses can make the mean infinite.
    let priorOf (a: int) (free: float) : struct (float * float * float) =
        let column = (a - firstMass) % gate.Width

        if column > 0 && a < firstMass + gates * gate.Width then
            let precision =
                pown (body.Penalty.Priors[0].GateDeviations[column] * gate.Units[column - 1]) -2

            struct (-0.5 * precision * free * free, -precision * free, precision)
        elif a = firstTail && penalisesShape then
            let shape = exp free
            let odds = shape / (1.0 - shape)

            if shape < 1.0 then
                struct (-odds, -odds / (1.0 - shape), odds * (1.0 + shape) / pown (1.0 - shape) 2)
            else
                struct (-infinity, 0.0, 0.0)
        else
            struct (0.0, 0.0, 0.0)

    let totalsOf (coefficients: float[][]) (k: int) : float[] =
        use scratch = new Scratch()
        use sweep = new ClaimSweep(scratch, problem, layout, hasOwnSlopes, coefficients, k)

        let weights, offsets, rows =
            layout.Chunks[k].Weights, scored.Predictors.FirstSlots, scored.RowsOf layout.Chunks[k]

        let firstSeen, scores =
            Array.last offsets, scratch.Buffers(rows.Length, Layout.BlockSize)

        let totals = Array.zeroCreate<float>(firstSeen + problem.Components + 1)

        Layout.inBlocks weights.Length (fun first count ->
            (sweep :> IRowScores).Write(first, count, scores)
            Simd.addScaled sweep.Losses.Log -1.0 sweep.Windows.Log 0 count
            let isDefined = Simd.allAbove Objective.SmallestLogWindow sweep.Windows.Log count

            totals[totals.Length - 1] <-
                totals[totals.Length - 1] + (if isDefined then Simd.dot sweep.Losses.Log 0 weights first count else -infinity)

            for j in 0 .. problem.Components - 1 do
                totals[firstSeen + j] <- totals[firstSeen + j] + Simd.dot sweep.Posterior[j] 0 weights first count

            for p in 0 .. rows.Length - 1 do
                Simd.multiply scores[p] scores[p] weights first count
                rows[p].Project(scores[p], first, count, totals, offsets[p]))

        totals

    member _.Layout: ClaimLayout = layout
    member _.Body: Objective = body

    /// Where the tail's coordinates begin.
    member _.FirstTail: int = firstTail

    /// The same objective for other experts, or with another threshold.
    member _.With(otherLayout: ClaimLayout, otherBody: Objective) : ClaimObjective =
        ClaimObjective(otherLayout, otherBody, penalisesShape, hasOwnSlopes)

    member _.Pass(execution: Execution, point: float[]) : Pass =
        let totals =
            OrderedParallel.sum execution layout.Chunks.Length (totalsOf (scored.Predictors.ToSlots point))

        { LogLikelihood = Objective.defined (Array.last totals)
          Gradient = scored.Predictors.Gradient(totals, 0)
          Seen = totals[Array.last scored.Predictors.FirstSlots .. totals.Length - 2] }

    /// The log prior without its constants, and its gradient.
    member _.Prior(point: float[]) : float * float[] =
        let ofBody, byBody = body.Penalty.At point[.. firstMass - 1]
        let terms = [| for a in firstMass .. point.Length - 1 -> priorOf a point[a] |]

        ofBody + (terms |> Array.sumBy (fun (struct (value, _, _)) -> value)),
        Array.append byBody (terms |> Array.map (fun (struct (_, slope, _)) -> slope))

    /// How far each coordinate lies past its range.
    member _.Excess(point: float[]) : float[] =
        let shapes = log 1e-4, log (if penalisesShape then 0.99 else 10.0)

        [| yield! body.Penalty.Excess point[.. firstMass - 1]
           for a in firstMass .. point.Length - 1 ->
               if a = firstTail then point[a] - Math.Clamp(point[a], fst shapes, snd shapes) else 0.0 |]

    /// One of RowInformation's matrices, with the prior's.
    member _.Information(measure: ScoredRows -> float[][] -> float[][], point: float[]) : float[][] =
        let information = measure scored (scored.Predictors.ToSlots point)
        body.Penalty.AddPrecision(point[.. firstMass - 1], information)

        for a in firstMass .. point.Length - 1 do
            let struct (_, _, precision) = priorOf a point[a]
            information[a][a] <- information[a][a] + precision

        information

    member objective.Ascent(execution: Execution, maxIterations: int) : AscentProblem =
        let weight = layout.Claims.TotalWeight

        let evaluate (point: float[]) =
            let ofData, (logPrior, byPrior) =
                objective.Pass(execution, point), objective.Prior point

            Climb.walled
                weight
                (objective.Excess point)
                { Point = point
                  Value = ofData.LogLikelihood + logPrior
                  Gradient = Array.map2 (+) ofData.Gradient byPrior }

        Climb.toTop weight maxIterations evaluate (fun point ->
            objective.Information(RowInformation.outerProducts execution, point))

    /// Each mass's intercept and then their slopes, on the user's covariates. The map is linear.
    member _.MassCoefficients(point: float[]) : float[] =
        if masses = 0 then
            [||]
        elif hasOwnSlopes then
            let first, offsets = Array.splitAt gate.Width point[firstMass .. firstTail - 1]

            let own =
                [| yield gate.Unscale first
                   for offset in Array.chunkBySize gate.Width offsets -> gate.Unscale(Array.map2 (+) first offset) |]

            Array.append (Array.map Array.head own) (Array.collect Array.tail own)
        else
            let shared = gate.Unscale point[firstMass .. firstMass + gate.Width - 1]
            let offsets = Array.append [| 0.0 |] point[firstMass + gate.Width .. firstTail - 1]
            Array.append (offsets |> Array.map ((+) shared[0])) (Array.tail shared)

    /// The model at a point. The power is that which the experts' families hold.
    member objective.ToModel(boxCox: float option, point: float[]) : ClaimSizeModel =
        let intercepts, slopes = Array.splitAt masses (objective.MassCoefficients point)

        { Body = JointMixture.simplest boxCox (problem.ToMixture point[.. firstMass - 1])
          PointMasses =
            Immutable.freeze (
                Array.map2
                    (fun amount intercept -> { PointMass.Amount = amount; PointMass.Intercept = intercept })
                    layout.Masses
                    intercepts
            )
          MassSlopes = Immutable.freeze slopes
          Tail =
            if layout.HasTail then
                Some
                    { Threshold = layout.Threshold
                      Shape = exp point[firstTail]
                      Scale = exp point[firstTail + 1] }
            else
                None
          NilLogOdds = ImmutableArray.Empty }

    /// The objective of a model's own experts, and its point there. The model has the layout's masses and threshold.
    member _.At(model: ClaimSizeModel) : ClaimObjective * float[] =
        let experts, point = Problem.Of(problem.Data, JointMixture.ofMixture model.Body)

        let difference (mass: int) (other: ImmutableArray<float>) =
            Array.ofSeq (Seq.map2 (-) (model.GateOfMass mass) other)

        ClaimObjective(layout, body.For experts, penalisesShape, model.HasOwnSlopes),
        [| yield! point
           if masses > 0 then
               yield! gate.Scale(difference 0 (Seq.last model.Body.Gate))
           for mass in 1 .. masses - 1 do
               let offset = difference mass (model.GateOfMass 0)
               yield! if model.HasOwnSlopes then gate.Scale offset else [| offset[0] |]
           for tail in Option.toArray model.Tail do
               yield! [ log tail.Shape; log tail.Scale ] |]

    /// The objective of a checked model on checked claims, and the model's point in it.
    static member Of
        (execution: Execution, prior: Prior, penalisesShape: bool, claims: Sample, model: ClaimSizeModel)
        : ClaimObjective * float[] =
        let layout =
            ClaimLayout(
                execution,
                claims,
                [| for mass in model.PointMasses -> mass.Amount |],
                model.Tail |> Option.fold (fun _ tail -> tail.Threshold) infinity
            )

        let body, _ =
            Objective.Of(execution, layout.BodyData, [| prior |], JointMixture.ofMixture model.Body)

        ClaimObjective(layout, body, penalisesShape, false).At model
