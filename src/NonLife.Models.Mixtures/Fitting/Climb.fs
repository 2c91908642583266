/// The search from one start: a few ECM steps, then quasi-Newton steps until the gradient vanishes.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.Climb

open NonLife.Numerics
open NonLife.Statistics

[<Literal>]
let private WarmUpSteps = 3

/// How far each coordinate lies past its range: negative below it, and 0 inside.
let excess (problem: Problem) (point: float[]) : float[] =
    let ranges =
        problem.Families
        |> Array.collect (fun family -> [| for parameter in family.Parameters -> parameter.FreeRange |])

    point
    |> Array.mapi (fun a free ->
        if a < problem.GateSize then
            0.0
        else
            let lower, upper = ranges[a - problem.GateSize]
            free - max lower (min upper free))

/// The penalised log-likelihood, with a steep smooth wall past each parameter's range, so that a search can rest against it.
let probe (execution: Execution) (problem: Problem) (point: float[]) : Probe =
    let inside, beyond =
        Objective.penalised execution problem point, excess problem point

    let stiffness = 10.0 * (1.0 + problem.Layout.Sample.TotalWeight)

    { inside with
        Value = inside.Value - 0.5 * stiffness * Simd.inner beyond beyond
        Gradient = Array.map2 (fun slope past -> slope - stiffness * past) inside.Gradient beyond }

/// The gradient of n rows has a standard error of about √n, so this stops about 1e-5 standard errors from the top.
let tolerance (problem: Problem) : float =
    1e-5 * sqrt problem.Layout.Sample.TotalWeight

/// The inverse of the outer-product information. The floor keeps a direction that the data hardly see from a wild first step.
let inverseInformation (execution: Execution) (problem: Problem) (point: float[]) : float[][] =
    Curvature.inverse (1e-4 * problem.Layout.Sample.TotalWeight) (Objective.information execution problem point)

let ascent (execution: Execution) (maxIterations: int) (problem: Problem) : AscentProblem =
    { Probe = probe execution problem
      InverseCurvature = inverseInformation execution problem
      Tolerance = tolerance problem
      MaxIterations = maxIterations
      Abandon = fun _ -> false }

/// A start that turns into a spike is abandoned there and then.
let fromStart (execution: Execution) (maxIterations: int) (problem: Problem) (start: float[]) : Ascent =
    let hasClosedSteps =
        problem.Families |> Array.forall (fun family -> family :? IExponentialFamily)

    let step (point: float[]) (_: int) =
        Ecm.advance execution 1 (ExpectationStep.take execution problem point)

    let warm = if hasClosedSteps then List.fold step start [ 1..WarmUpSteps ] else start

    Bfgs.maximise
        { ascent execution maxIterations problem with
            Abandon = fun probe -> Spikes.found execution problem probe.Point }
        warm

/// Puts the experts in order. The gate's prior depends on which is the reference, so the search goes on from there.
let settle (execution: Execution) (maxIterations: int) (problem: Problem) (found: Ascent) : Problem * Ascent =
    let rec reorder (problem: Problem) (current: Ascent) (left: int) : Problem * Ascent =
        let mixture = Coordinates.toMixture problem current.Best.Point
        let ordered = Mixture.ordered mixture

        if left = 0 || Seq.forall2 (fun a b -> obj.ReferenceEquals(a, b)) mixture.Experts ordered.Experts then
            problem, current
        else
            let relabelled, point = Coordinates.ofMixture problem.Layout problem.Prior ordered
            let remaining = max 0 (maxIterations - current.Iterations)
            let next = Bfgs.maximise (ascent execution remaining relabelled) point

            if Spikes.found execution relabelled next.Best.Point then
                problem, current
            else
                reorder relabelled { next with Iterations = current.Iterations + next.Iterations } (left - 1)

    reorder problem found 3
