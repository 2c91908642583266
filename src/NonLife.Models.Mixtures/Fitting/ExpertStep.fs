/// The CM-step of one expert.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.ExpertStep

open NonLife.Numerics
open NonLife.Statistics

/// The sums of (4.18): E[T(Y)] over the expert's seen and unseen values.
let statistics (expectation: Expectation) (j: int) (family: IExponentialFamily) : float[] =
    let part (point: float[]) =
        (Coordinates.expertParts expectation.Problem point)[j]

    Array.ofSeq (family.Statistics(Family.ofFree family (part expectation.Point), expectation.Weight j, part expectation.Score))

/// Σ z log A + Σ k z' log (1 - W) + log prior. An unseen value counts as censored outside its window, which needs no integral.
let censoredQ (execution: Execution) (expectation: Expectation) (j: int) (free: float[]) : Probe =
    let problem = expectation.Problem
    let kernel = Coordinates.kernel problem.Families[j] free

    let ofChunk (k: int) : float[] =
        use scratch = new Scratch()

        let chunk, seen, unseen =
            problem.Layout.Chunks[k], expectation.Chunks[k].Seen[j], expectation.Chunks[k].Unseen[j]

        let outside =
            RangeTable.outside scratch kernel chunk.Windows (RangeTable.tails scratch kernel chunk.Windows)

        let inside =
            match chunk.Values with
            | ChunkValues.Exact points -> Points.logDensities scratch kernel points
            | ChunkValues.Censored table -> RangeTable.logProbabilities scratch kernel table

        Array.init kernel.Runs (fun run ->
            Simd.dot seen 0 inside (run * seen.Length) seen.Length
            + Simd.dot unseen 0 outside (run * unseen.Length) unseen.Length)

    let totals = OrderedParallel.sum execution problem.Layout.Chunks.Length ofChunk
    let prior, pull = Prior.ofExpert problem.Prior kernel.Family kernel.Values

    { Point = free
      Value = totals[0] + prior
      Gradient = Array.map2 (+) (Array.tail totals) pull }

let private search (execution: Execution) (expectation: Expectation) (j: int) (current: float[]) : float[] =
    let family, weight = expectation.Problem.Families[j], 1.0 + expectation.Weight j

    // The range widens to hold the current value, so that a step can always begin.
    let isInRange (free: float[]) =
        Seq.indexed family.Parameters
        |> Seq.forall (fun (k, parameter) ->
            let lower, upper = parameter.FreeRange
            free[k] >= min lower current[k] && free[k] <= max upper current[k])

    let probe (free: float[]) =
        if isInRange free then
            censoredQ execution expectation j free
        else
            { Point = free; Value = -infinity; Gradient = free }

    let problem =
        { Probe = probe
          InverseCurvature =
            fun _ -> current |> Array.mapi (fun a _ -> current |> Array.mapi (fun b _ -> if a = b then 1.0 / weight else 0.0))
          Tolerance = 1e-10 * weight
          MaxIterations = 100
          Abandon = fun _ -> false }

    (Bfgs.maximise problem current).Best.Point

/// The expert's new free coordinates: in closed form where the family has one, (4.20) and (4.21) for the gamma.
let maximise (execution: Execution) (expectation: Expectation) (j: int) : float[] =
    let problem = expectation.Problem
    let current = (Coordinates.expertParts problem expectation.Point)[j]

    let next =
        match problem.Families[j] with
        | _ when expectation.Weight j < 1e-200 -> current
        | :? IExponentialFamily as family ->
            let sums = statistics expectation j family

            Family.toFree
                family
                (family.Maximise(
                    Family.ofFree family current,
                    expectation.Weight j,
                    sums,
                    problem.Prior.Shape,
                    problem.Prior.Scale
                ))
        | _ -> search execution expectation j current

    if Array.forall (fun free -> abs free < Distribution.LogRange) next then next else current
