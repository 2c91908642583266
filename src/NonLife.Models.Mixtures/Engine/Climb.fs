/// The search from one start: a few ECM steps where they are closed, then quasi-Newton steps until the gradient vanishes.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.Climb

open NonLife.Numerics
open NonLife.Statistics

[<Literal>]
let private WarmUpSteps = 3

/// An objective of rows of this weight, with a steep smooth wall past each parameter's range, so that a search can rest against it.
let walled (weight: float) (beyond: float[]) (inside: Evaluation) : Evaluation =
    let stiffness = HeldSpikes.stiffness weight

    { inside with
        Value = inside.Value - 0.5 * stiffness * Simd.inner beyond beyond
        Gradient = Array.map2 (fun slope past -> slope - stiffness * past) inside.Gradient beyond }

/// The gradient of n rows has a standard error of about √n, so the search stops about 1e-5 standard errors from the top.
/// The floor on the information keeps a direction that the data hardly see from a wild first step.
let toTop
    (weight: float)
    (maxIterations: int)
    (evaluate: float[] -> Evaluation)
    (information: float[] -> float[][])
    : AscentProblem =
    { Evaluate = evaluate
      InverseCurvature = information >> Curvature.inverse (1e-4 * weight)
      Tolerance = 1e-5 * sqrt weight
      MaxIterations = maxIterations
      Abandon = fun _ -> false }

let ascent (execution: Execution) (maxIterations: int) (objective: Objective) : AscentProblem =
    let weight = objective.Problem.Data.TotalWeight

    toTop
        weight
        maxIterations
        (fun point -> walled weight (objective.Penalty.Excess point) (Objective.penalised execution objective point))
        (Objective.outerProducts execution objective)

/// The ascent to the tolerance that the search asks for.
let loosened (search: Search) (exact: AscentProblem) : AscentProblem =
    if search.IsRough then { exact with Tolerance = 1000.0 * exact.Tolerance } else exact

let private ascentOf (execution: Execution) (search: Search) (objective: Objective) : AscentProblem =
    loosened search (ascent execution search.MaxIterations objective)

/// Climbs with the search's guard against spikes: they are held, or else the climb is abandoned there and then.
/// The objective judges the experts by the leading coordinates of the ascent's points.
let guarded (execution: Execution) (search: Search) (objective: Objective) (climb: AscentProblem) (start: float[]) : Ascent =
    let hasSpike (reached: Evaluation) =
        climb.MaxIterations > 0 && Spikes.found execution objective reached.Point[.. objective.Problem.Size - 1]

    if search.HoldsSpikes then
        HeldSpikes.climb execution objective climb start
    else
        Bfgs.maximise { climb with Abandon = hasSpike } start

let fromStart (execution: Execution) (search: Search) (objective: Objective) (start: float[]) : Ascent =
    let problem, maxIterations = objective.Problem, search.MaxIterations

    let hasClosedSteps =
        problem.Data.IsSimplest
        && problem.Slots |> Array.forall (fun slot -> (Wrapped.exponential slot.Family.Family).IsSome)

    let step (point: float[]) (_: int) =
        ExpertStep.advance execution 1 (ExpectationStep.take execution objective None point)

    guarded
        execution
        search
        objective
        (ascentOf execution search objective)
        (if hasClosedSteps && maxIterations > 0 then List.fold step start [ 1..WarmUpSteps ] else start)

/// What puts the components in order: the mean and then the median of the first response in an average row, or for a count its rate.
let private sizeOf (expert: JointExpert) : float * float =
    let family = expert.Family.Family

    match Family.scales family with
    | [| rate |] when expert.Family.IsCount -> (1.0 - expert.ZeroChance) * exp expert.Free[rate], 0.0
    | _ ->
        let distribution = Wrapped.atFree family expert.Free 1.0
        Layers.mean distribution, Distribution.quantile distribution 0.5

/// Puts the components in order. The gate's prior depends on which is the reference, so the search goes on from there.
let settle (execution: Execution) (search: Search) (objective: Objective) (found: Ascent) : Objective * Ascent =
    let rec reorder (objective: Objective) (current: Ascent) (left: int) : Objective * Ascent =
        let mixture = objective.Problem.ToMixture current.Best.Point

        let sizes =
            Immutable.view mixture.Experts |> Array.map (fun experts -> sizeOf experts[0])

        let order = List.sortBy (Array.get sizes) [ 0 .. sizes.Length - 1 ]

        if left = 0 || order = List.sort order then
            objective, current
        else
            let ordered =
                { mixture with
                    Gate = Immutable.freeze [| for j in order -> mixture.Gate[j] |]
                    Experts = Immutable.freeze [| for j in order -> mixture.Experts[j] |] }

            let problem, point = Problem.Of(objective.Problem.Data, ordered)
            let relabelled = objective.For problem

            let rest =
                { ascentOf execution search relabelled with
                    MaxIterations = max 0 (search.MaxIterations - current.Iterations) }

            let next =
                if search.HoldsSpikes then
                    HeldSpikes.climb execution relabelled rest point
                else
                    Bfgs.maximise rest point

            if
                (if search.HoldsSpikes then
                     next.End.IsAbandoned
                 else
                     Spikes.found execution relabelled next.Best.Point)
                || not (Bfgs.isDefined next.Best)
            then
                objective, current
            else
                reorder relabelled { next with Iterations = current.Iterations + next.Iterations } (left - 1)

    if objective.Problem.Components = 1 then objective, found else reorder objective found 3
