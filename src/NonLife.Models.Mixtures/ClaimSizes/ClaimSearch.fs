/// Chooses the experts and the tail of a model of claim sizes. The mixtures' own search finds the experts on the rows outside
/// the masses, and the whole likelihood is then climbed from there.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.ClaimSearch

open NonLife.Numerics
open NonLife.Statistics

/// Climbs from a model. The threshold counts as a parameter if it was chosen.
let private climb
    (execution: Execution)
    (search: Search)
    (choices: int)
    (candidate: Candidate)
    (objective: ClaimObjective, start: float[])
    : Trial<ClaimObjective> =
    let ascent =
        Climb.guarded
            execution
            search
            objective.Body
            (Climb.loosened search (objective.Ascent(execution, search.MaxIterations)))
            start

    let score () =
        Selection.score
            search
            objective.Layout.Claims.TotalWeight
            choices
            (objective.Pass(execution, ascent.Best.Point)).LogLikelihood
            ascent

    if Selection.isSound ascent then
        { Candidate = { candidate with Score = Some(score ()) }; Best = Some(objective, ascent) }
    else
        { Candidate = { candidate with Score = None }; Best = None }

/// The model with its experts in order of increasing mean, tail included. Where that is infinite, the median decides.
let private ordered (model: ClaimSizeModel) : ClaimSizeModel =
    let sizes =
        Immutable.view (ClaimSize.experts model)
        |> Array.map (fun expert -> Layers.mean expert, Distribution.quantile expert 0.5)

    let order = List.sortBy (Array.get sizes) [ 0 .. sizes.Length - 1 ]

    { model with
        Body.Gate = Immutable.freeze [| for j in order -> model.Body.Gate[j] |]
        Body.Experts = Immutable.freeze [| for j in order -> model.Body.Experts[j] |] }

/// Climbs on to the search's own tolerance, with the experts in order, since the gate's prior depends on which is the last.
let private settle (execution: Execution) (search: Search) (choices: int) (trial: Trial<ClaimObjective>) : Trial<ClaimObjective> =
    match trial.Best with
    | None -> trial
    | Some(objective, ascent) ->
        let start = objective.At(ordered (objective.ToModel(None, ascent.Best.Point)))

        match climb execution search choices trial.Candidate start with
        | { Best = Some(next, further) } as settled ->
            { settled with
                Best = Some(next, { further with Iterations = ascent.Iterations + further.Iterations }) }
        | _ -> trial

/// The masses start without slopes, at the odds of their rows against the others in an average row.
let private startOfMasses (body: Objective) (point: float[]) (weights: float[]) : float[] =
    let problem = body.Problem

    let logExperts =
        LogSpace.sum (0.0 :: [ for first in 0 .. problem.Width .. problem.GateSize - 1 -> point[first] ])

    [| if weights.Length > 0 then
           yield logExperts + log (weights[0] / problem.Data.TotalWeight)
           yield! Array.zeroCreate (problem.Width - 1)
           for weight in Array.tail weights -> log (weight / weights[0]) |]

let private startOfTail (counts: (float * float)[]) (layout: ClaimLayout) : float[] =
    [| if layout.HasTail then
           let tail = Heaps.startingTail counts layout.Threshold
           log tail.Shape
           log tail.Scale |]

/// Each count of experts that the search asks for, with the layout's masses and threshold. The weights are those of the masses'
/// rows, and the counts those of the other exact amounts.
let experts
    (execution: Execution)
    (search: Search)
    (layout: ClaimLayout)
    (weights: float[], counts: (float * float)[])
    : Trial<ClaimObjective> list =
    let ofBody = Selection.trialOf execution search layout.BodyData

    Selection.trials search (fun count ->
        match ofBody count with
        | { Best = Some(body, ascent); Candidate = candidate } ->
            let objective, point =
                ClaimObjective(layout, body, not search.Prior.IsFlat, false), ascent.Best.Point

            match Array.append (startOfMasses body point weights) (startOfTail counts layout) with
            | [||] -> { Candidate = candidate; Best = Some(objective, ascent) }
            | added -> climb execution search 0 candidate (objective, Array.append point added) |> settle execution search 0
        | { Candidate = candidate } -> { Candidate = candidate; Best = None })

/// More slopes than this would make the information too large to be worth trying.
[<Literal>]
let private MostOwnSlopes = 400

/// The trials with slopes for each mass, if that betters the best of them. Shared slopes would charge a heap of one class to every class with heaps.
let withOwnSlopes (execution: Execution) (search: Search) (trials: Trial<ClaimObjective> list) : Trial<ClaimObjective> list =
    let freed (trial: Trial<ClaimObjective>) =
        match trial.Best with
        | Some(objective, ascent) when objective.Layout.Masses.Length > 1 ->
            let model = objective.ToModel(None, ascent.Best.Point)

            let slopes =
                Array.concat (Array.create model.PointMasses.Length (Immutable.view model.MassSlopes))

            if slopes.Length = 0 || slopes.Length > MostOwnSlopes then
                trial
            else
                let own =
                    climb execution search 0 trial.Candidate (objective.At { model with MassSlopes = Immutable.freeze slopes })

                Selection.best search.Criterion [ trial; own ]
        | _ -> trial

    let best = Selection.best search.Criterion trials
    let freedBest = freed best

    if Selection.merit search.Criterion freedBest < Selection.merit search.Criterion best then
        trials
        |> List.map (fun trial -> if trial.Candidate.Components = best.Candidate.Components then freedBest else freed trial)
    else
        trials

/// The best model with a tail, over the thresholds, climbing from the chosen count of experts and from one fewer.
let bestTail
    (execution: Execution)
    (search: Search)
    (counts: (float * float)[])
    (chosen: int)
    (trials: Trial<ClaimObjective> list)
    : Trial<ClaimObjective> option =
    let starts =
        [| for trial in trials do
               for objective, ascent in Option.toArray trial.Best do
                   if trial.Candidate.Components = chosen || trial.Candidate.Components = chosen - 1 then
                       trial.Candidate, objective, ascent.Best.Point |]

    let thresholds, (_, plain, _) = Heaps.thresholds counts, starts[0]

    let atThreshold (inner: Execution) (k: int) =
        let layout =
            ClaimLayout(inner, plain.Layout.Claims, plain.Layout.Masses, thresholds[k])

        starts
        |> Seq.map (fun (candidate, objective, point) ->
            climb
                inner
                { search with IsRough = true }
                1
                candidate
                (objective.With(layout, objective.Body), Array.append point (startOfTail counts layout)))
        |> Selection.best search.Criterion

    if thresholds.Length = 0 then
        None
    else
        OrderedParallel.tasks execution "Trying a tail" thresholds.Length atThreshold
        |> Selection.best search.Criterion
        |> settle execution search 1
        |> Some
        |> Option.filter _.Best.IsSome
