namespace NonLife.Models.Mixtures

open NonLife.Numerics
open NonLife.Statistics

/// A count of components, with its best start if any was free of spikes.
[<NoComparison; NoEquality>]
type internal JointTrial = { Tried: Candidate; Found: (JointProblem * Ascent) option }

/// Searches a joint mixture's likelihood from several starts.
[<RequireQualifiedAccess>]
module internal JointSearch =
    /// Whether an expert of amounts has collapsed. With covariates it can do so on any values, and not only on close ones.
    let private hasSpike (execution: Execution) (problem: JointProblem) (point: float[]) : bool =
        let seen = lazy (JointObjective.pass execution problem point).Seen

        let isSpike (slot: Slot) =
            match slot.Family.Kind with
            | ExpertKind.Counts _ -> false
            | ExpertKind.Amounts family ->
                let positive =
                    lazy
                        (seen.Value[slot.Component]
                         * (if slot.Family.IsZeroInflated then 1.0 / (1.0 + exp point[slot.FirstSlope - 1]) else 1.0))

                family.Create(Family.ofFree family point[slot.First .. slot.First + family.Parameters.Count - 1])
                |> Spikes.isSpike problem.Layout.Samples[slot.Response] (slot.Next > slot.FirstSlope) positive

        problem.Families.Length > 1 && Array.exists isSpike (JointProblem.slots problem)

    let private climb (execution: Execution) (maxIterations: int) (problem: JointProblem) (start: float[]) : Ascent =
        let weight = problem.Layout.Samples[0].TotalWeight

        Bfgs.maximise
            { Probe = JointObjective.penalised execution problem
              InverseCurvature = JointObjective.information execution problem >> Curvature.inverse (1e-4 * weight)
              Tolerance = 1e-5 * sqrt weight
              MaxIterations = maxIterations
              Abandon = fun probe -> hasSpike execution problem probe.Point }
            start

    /// The components by the mean of the first response, for an average row. The gate's prior depends on which is last, so the search goes on.
    let private settle
        (execution: Execution)
        (maxIterations: int)
        (problem: JointProblem)
        (found: Ascent)
        : JointProblem * Ascent =
        let layout = problem.Layout

        let mixture =
            JointProblem.toMixture problem layout.OfExperts.Centres found.Best.Point

        let size (j: int) =
            let expert = mixture.Experts[j][0]

            (1.0 - expert.ZeroChance)
            * match expert.Family.Kind with
              | ExpertKind.Amounts family -> Layers.mean (family.Create expert.Parameters)
              | ExpertKind.Counts _ -> expert.Parameters[0]

        let order = List.sortBy size [ 0 .. problem.Families.Length - 1 ]

        if order = List.sort order then
            problem, found
        else
            let relabelled, point =
                { mixture with
                    Gate = Immutable.freeze [| for j in order -> mixture.Gate[j] |]
                    Experts = Immutable.freeze [| for j in order -> mixture.Experts[j] |] }
                |> JointProblem.ofMixture layout problem.Priors

            match climb execution (max 0 (maxIterations - found.Iterations)) relabelled point with
            | next when Selection.isSound next -> relabelled, { next with Iterations = found.Iterations + next.Iterations }
            | _ -> problem, found

    let trial (execution: Execution) (starts: int, maxIterations: int, seed: int) (problem: JointProblem) : JointTrial =
        let count = problem.Families.Length
        let stream = RandomStream.child (RandomStream.create seed) count

        let ascents =
            OrderedParallel.tasks execution (Selection.stageOf count) (if count = 1 then 1 else starts) (fun inner index ->
                climb inner maxIterations problem (JointStarts.create problem (RandomStream.child stream index) (index = 0)))

        let found =
            Selection.bestOf ascents |> Option.map (settle execution maxIterations problem)

        let score (settled: JointProblem, ascent: Ascent) =
            Selection.scoreOf
                problem.Layout.Samples[0]
                0
                ascent
                (JointObjective.pass execution settled ascent.Best.Point).LogLikelihood

        { Tried = Selection.candidateOf count None ascents (Option.map score found)
          Found = found }
