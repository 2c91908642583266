/// Keeps experts from collapsing, by a wall at a least width. On amounts with many heaps every start with a few experts ends in
/// a spike, so a search that sets those aside stops before any expert has taken the tail.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.HeldSpikes

open NonLife.Numerics
open NonLife.Statistics

/// A held expert over the largest values needs five rows, less what it shares with its neighbours.
[<Literal>]
let private FewestAtTop = 4.5

/// The share of a normal distribution that lies more than one standard deviation above its mean.
let private oneDeviation: float = exp (StandardNormal.logCdf -1.0)

/// The log of the least width over the expert's own, which is positive past the wall. The width is half the distance between two
/// quantiles of the log value, so that it is a lognormal's sdlog, and any family has one.
let private shortfall (slot: Slot) (free: float[]) : float =
    let expert = Spikes.positivePart slot free

    let width =
        0.5 * log (Distribution.inverseSurvival expert oneDeviation / Distribution.quantile expert oneDeviation)

    log (Spikes.NarrowDeviation / max 1e-12 width)

/// Those of the experts that lie past the wall, each with its shortfall and the gradient of that in the whole point.
let private pressing (problem: Problem) (slots: Slot[]) (point: float[]) : (Slot * float * float[])[] =
    [| for slot in slots do
           let free = problem.Free(slot, point)
           let past = shortfall slot free

           if past > 0.0 then
               let gradient = Array.zeroCreate<float> point.Length

               for k in 0 .. free.Length - 1 do
                   let at (by: float) =
                       shortfall slot (Newton.shifted k by free)

                   gradient[slot.First + k] <- (at Family.Step - at -Family.Step) / (2.0 * Family.Step)

               slot, past, gradient |]

/// The stiffness of a wall for rows of this weight: so steep that a search rests against it.
let stiffness (weight: float) : float = 10.0 * (1.0 + weight)

let private walled (problem: Problem) (slots: Slot[]) (inside: Evaluation) : Evaluation =
    let steepness = stiffness problem.Data.TotalWeight

    (inside, (if Bfgs.isDefined inside then pressing problem slots inside.Point else [||]))
    ||> Array.fold (fun total (_, past, gradient) ->
        { total with
            Value = total.Value - 0.5 * steepness * past * past
            Gradient = Array.map2 (fun slope push -> slope - steepness * past * push) total.Gradient gradient })

/// Whether a narrow expert has only the few largest values to itself. They are no heap, and it would end the tail where they do.
let private cutsTailShort (execution: Execution) (objective: Objective) (point: float[]) (slot: Slot) : bool =
    let reach =
        Distribution.inverseSurvival (Spikes.positivePart slot (objective.Problem.Free(slot, point))) 1e-3

    objective.Problem.Data.Responses[slot.Response].Rows |> Array.forall (fun row -> row.Value.Lower <= reach)
    && (Objective.pass execution objective point).Seen[slot.Component] < FewestAtTop

/// Climbs with every expert held, and then frees those that are narrow but no spike. A climb that cuts the tail short is abandoned.
/// The objective judges the experts by the leading coordinates of the ascent's points.
let climb (execution: Execution) (objective: Objective) (ascent: AscentProblem) (start: float[]) : Ascent =
    let problem, slots = objective.Problem, Spikes.atRisk objective

    let hasCollapsed (point: float[]) =
        Spikes.hasCollapsed execution objective point[.. problem.Size - 1]

    let climbFreeing (freed: Slot[]) (point: float[]) =
        let held =
            slots |> Array.filter (fun slot -> freed |> Array.forall (fun other -> other.First <> slot.First))

        Bfgs.maximise
            { ascent with
                Evaluate = ascent.Evaluate >> walled problem held
                Abandon = fun reached -> Array.exists (hasCollapsed reached.Point) freed }
            point

    let held = climbFreeing [||] start

    let spikes, sound =
        (if Bfgs.isDefined held.Best then pressing problem slots held.Best.Point else [||])
        |> Array.map (fun (slot, _, _) -> slot)
        |> Array.partition (hasCollapsed held.Best.Point)

    match sound with
    | _ when Array.exists (cutsTailShort execution objective held.Best.Point[.. problem.Size - 1]) spikes ->
        { held with End = AscentEnd.Abandoned }
    | [||] -> held
    | _ ->
        let freed = climbFreeing sound held.Best.Point

        if freed.End.IsAbandoned then
            held
        else
            { freed with Iterations = held.Iterations + freed.Iterations }

/// The experts that rest against the wall, each with the direction in which it presses. A narrow one that is no spike is free.
let held (execution: Execution) (objective: Objective) (point: float[]) : (Slot * float[])[] =
    let isSpike =
        Spikes.hasCollapsed execution objective point[.. objective.Problem.Size - 1]

    [| for slot, _, gradient in pressing objective.Problem (Spikes.atRisk objective) point do
           if isSpike slot then
               slot, gradient |]
