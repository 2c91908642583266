/// The maximisations of the readable ECM step, by a general optimiser on the objectives as Likelihood.fs writes them.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.ScalarStep

open NonLife.Numerics
open NonLife.Statistics

let private maximise (objective: float[] -> float) (start: float[]) : float[] =
    if start.Length = 0 then
        start
    else
        (Newton.maximise objective (Newton.differences 1e-4 objective) start).At

/// The gate that maximises the objective, with the last component as its reference.
let gate (design: DesignMatrix) (objective: float[][] -> float) (current: float[][]) : float[][] =
    let scaling = Scaling(design, CovariateUnit.Range)

    let gateAt (point: float[]) =
        [| yield! Array.chunkBySize scaling.Width point |> Array.map scaling.Unscale
           Array.zeroCreate scaling.Width |]

    current[.. current.Length - 2]
    |> Array.collect (fun row -> scaling.Scale(Array.map2 (-) row (Array.last current)))
    |> maximise (gateAt >> objective)
    |> gateAt

/// One component's experts that maximise the log-likelihood plus their log prior, given the expected weight of the component's
/// values. A lone expert with sufficient statistics takes the closed step, for which the gradient at the present point is enough.
let experts
    (prior: Prior)
    (design: DesignMatrix)
    (weight: float)
    (logLikelihood: JointExpert[] -> float)
    (current: JointExpert[])
    : JointExpert[] =
    let units = Scaling(design, CovariateUnit.Range).Units

    let unitsOf (expert: JointExpert) =
        Array.init expert.Slopes.Length (fun q -> units[q % units.Length])

    let start =
        current
        |> Array.collect (fun expert -> Array.append expert.Free (Array.map2 (*) (Immutable.view expert.Slopes) (unitsOf expert)))

    let expertsAt (point: float[]) : JointExpert[] =
        (point, current)
        ||> Array.mapFold (fun rest expert ->
            let free, others = Array.splitAt expert.Family.Family.Parameters.Count rest
            let slopes, later = Array.splitAt expert.Slopes.Length others
            let inRange = free |> Array.mapi (fun k -> expert.Family.Family.Parameters[k].Clamp)
            JointExpert.OfFree(expert.Family, inRange, Array.map2 (/) slopes (unitsOf expert)), later)
        |> fst

    match current, Wrapped.exponential current[0].Family.Family with
    | [| expert |], Some family when design.Columns = 0 ->
        let score =
            (Newton.differences Family.Step (expertsAt >> logLikelihood) start 0.0).Gradient

        let values =
            family.Maximise(
                expert.Parameters,
                weight,
                family.Statistics(expert.Parameters, weight, score),
                prior.Shape,
                prior.Scale
            )

        [| { expert with Parameters = Immutable.freeze (Array.ofSeq values) } |]
    | _ ->
        let objective (candidates: JointExpert[]) =
            logLikelihood candidates
            + (candidates |> Array.sumBy (fun expert -> Prior.ofExpert prior expert.Family expert.Free))

        // Without a prior a slope may run off, and the search must back away from one that the rows refuse.
        let orRefused (candidates: JointExpert[]) =
            try
                objective candidates
            with :? NonLife.InputException ->
                -infinity

        expertsAt (maximise (expertsAt >> orRefused) start)
