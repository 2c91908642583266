/// The CM-step of one expert, and the whole step.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.ExpertStep

open System
open NonLife.Numerics
open NonLife.Statistics

/// The sums of (4.18): E[T(Y)] over the expert's seen and unseen values.
let statistics (expectation: Expectation) (slot: Slot) (family: IExponentialFamily) : float[] =
    let part (point: float[]) =
        expectation.Objective.Problem.Free(slot, point)

    Array.ofSeq (
        family.Statistics(
            Family.ofFree family (part expectation.Point),
            expectation.Weight slot.Component,
            part expectation.Score
        )
    )

/// Σ z log A + Σ k z' log (1 - W) + log prior. An unseen value counts as censored outside its window, which needs no integral.
let censoredQ (execution: Execution) (expectation: Expectation) (slot: Slot) (free: float[]) : Evaluation =
    let at =
        { Free = free; Shifts = Array.create free.Length None; WithGradient = true }

    let ofChunk (k: int) : float[] =
        use scratch = new Scratch()

        let chunk, totals =
            expectation.Objective.Chunks[k], Array.zeroCreate<float>(free.Length + 1)

        let addRuns (runs: float[]) (weights: float[]) (first: int) (count: int) =
            for run in 0 .. free.Length do
                totals[run] <- totals[run] + Simd.dot weights first runs (run * count) count

        let add (ranges: Ranges) (weights: float[]) (evaluate: RangeTable -> float[]) =
            match ranges with
            | Ranges.Everything -> ()
            | Ranges.ByRow tables ->
                tables |> Array.iteri (fun b table -> addRuns (evaluate table) weights (b * Layout.BlockSize) table.Count)
            | Ranges.Shared(table, places) ->
                let sums = scratch.Zeros table.Count
                places |> Array.iteri (fun row place -> sums[place] <- sums[place] + weights[row])
                addRuns (evaluate table) sums 0 table.Count

        add chunk.Values[0] expectation.Chunks[k].Seen[slot.Component] (fun table -> slot.Kernel.Invoke(scratch, at, table))
        add chunk.Windows[0] expectation.Chunks[k].Unseen[slot.Component] (ExpectationStep.outside scratch slot free)
        totals

    let totals = OrderedParallel.sum execution expectation.Chunks.Length ofChunk

    let logPrior, priorGradient =
        expectation.Objective.Penalty.OfExperts(slot.First, free)

    { Point = free
      Value = totals[0] + logPrior
      Gradient = Array.map2 (+) (Array.tail totals) priorGradient }

let private search (execution: Execution) (expectation: Expectation) (slot: Slot) (current: float[]) : float[] =
    let weight = 1.0 + expectation.Weight slot.Component

    // The range widens to hold the current value, so that a step can always begin.
    let isInRange (k: int) (free: float) =
        let lower, upper = slot.Family.Family.Parameters[k].FreeRange
        free >= min lower current[k] && free <= max upper current[k]

    let evaluate (free: float[]) =
        if Array.forall id (Array.mapi isInRange free) then
            censoredQ execution expectation slot free
        else
            { Point = free; Value = -infinity; Gradient = free }

    let problem =
        { Evaluate = evaluate
          InverseCurvature = fun _ -> SymmetricMatrix.init current.Length (fun a b -> if a = b then 1.0 / weight else 0.0)
          Tolerance = 1e-10 * weight
          MaxIterations = 100
          Abandon = fun _ -> false }

    (Bfgs.maximise problem current).Best.Point

/// The expert's new free coordinates: in closed form where the family has one, (4.20) and (4.21) for the gamma.
let private maximise (execution: Execution) (expectation: Expectation) (slot: Slot) : float[] =
    let current, prior =
        expectation.Objective.Problem.Free(slot, expectation.Point), expectation.Objective.Penalty.Priors[0]

    let weight = expectation.Weight slot.Component

    let next =
        match Wrapped.exponential slot.Family.Family with
        | _ when weight < 1e-200 -> current
        | Some family ->
            Family.toFree
                family
                (family.Maximise(
                    Family.ofFree family current,
                    weight,
                    statistics expectation slot family,
                    prior.Shape,
                    prior.Scale
                ))
        | None -> search execution expectation slot current

    if Array.forall (fun free -> abs free < Distribution.LogRange) next then next else current

/// With more unseen values than this for each seen one, the seen ones drown in the rounding of Q.
[<Literal>]
let private MostUnseen = 1e6

/// The point after the CM-steps of the experts and of the gate, which takes at most so many Newton steps.
let advance (execution: Execution) (gateSteps: int) (expectation: Expectation) : float[] =
    let problem, current = expectation.Objective.Problem, expectation.Point

    if Array.forall Double.IsFinite (Array.append expectation.Totals expectation.Score) then
        let next =
            Array.append
                (GateStep.maximise execution gateSteps expectation)
                (Array.collect (maximise execution expectation) problem.Slots)

        let isPrecise =
            Array.sum (Array.init problem.Components expectation.Weight) < MostUnseen * problem.Data.TotalWeight

        let value (point: float[]) =
            (Objective.penalised execution expectation.Objective point).Value

        if isPrecise || value next >= value current then next else current
    else
        current
