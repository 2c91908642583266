namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics

/// A clock model with its estimate.
[<NoComparison; NoEquality>]
type internal FittedClock =
    {
        Model: ClockModel
        Ascent: Ascent
        /// The covariance of the point, for the delta method.
        Covariance: float[][]
        Linearisation: Linearisation
    }

    member fitted.Point: float[] = fitted.Ascent.Best.Point

/// Fits the experts, the gate and the clock together, alone or with the occurrences.
[<RequireQualifiedAccess>]
module internal ClockFit =
    /// The searches stop this many standard errors from the top: on the way to the fit, and at its end.
    [<Literal>]
    let Roughly = 0.15

    [<Literal>]
    let Closely = 0.003

    /// The claims that a cohort has at least.
    [<Literal>]
    let private CohortClaims = 200.0

    /// The earliest occurrences are left out of the walk, since one wrong year would add thousands of empty days.
    [<Literal>]
    let private EarlyShare = 0.005

    /// Coordinates are logs, and a derivative says nothing of a move by more than a few units. So for the delta method each has
    /// a standard deviation of at most 2.
    [<Literal>]
    let private LeastPrecision = 0.25

    /// Climbs from a point, given the information near it.
    let climb
        (execution: Execution)
        (accuracy: float, maxIterations: int)
        (model: ClockModel)
        (near: Linearisation)
        (start: float[])
        : Ascent =
        let ridge = Math.Clamp(1e-4 * Array.sum model.Close.Counts, 0.1, 2.0)
        let inverse = ref (ClockInformation.covariance ridge model start near.Information)

        let afresh (point: float[]) =
            if not (obj.ReferenceEquals(point, start)) then
                let found = ClockInformation.at execution ClockInformation.Rough model point
                inverse.Value <- ClockInformation.covariance ridge model point found.Information

            inverse.Value

        let isWithin (errors: float) (probe: Evaluation) =
            Simd.inner probe.Gradient (Curvature.apply inverse.Value probe.Gradient) < errors * errors

        let ascent =
            Bfgs.maximise
                { Evaluate = ClockObjective.penalised execution model
                  InverseCurvature = afresh
                  Tolerance = 0.0
                  MaxIterations = maxIterations
                  Abandon = isWithin accuracy }
                start

        // Under a very narrow expert the table's error can end a search a little early.
        if ascent.End.IsAbandoned || (ascent.End.IsStalled && isWithin Roughly ascent.Best) then
            { ascent with End = AscentEnd.Converged }
        else
            ascent

    /// The estimate with its covariance.
    let finish (model: ClockModel) (near: Linearisation) (ascent: Ascent) : FittedClock =
        { Model = model
          Ascent = ascent
          Covariance = ClockInformation.covariance LeastPrecision model ascent.Best.Point near.Information
          Linearisation = near }

    /// The likeliest drift, and its log evidence over none. The log-likelihood is taken as quadratic about the point, and all but
    /// the blocks is integrated out, so no drift needs a fit of its own.
    let likeliestDrift (execution: Execution) (model: ClockModel) (near: Linearisation) (point: float[]) : Drift * float =
        let close, first = model.Close, model.Problem.Size + model.Close.Shape.FirstBlock

        let speeds, precision =
            point[first..], ClockInformation.withFixedPriors model point near.Information

        let gradient = (ClockObjective.penalised execution model point).Gradient

        let others =
            Cholesky.factor 1e-4 (max 1e-4) (precision[.. first - 1] |> Array.map (fun row -> row[.. first - 1]))

        let crosses = precision[first..] |> Array.map (fun row -> row[.. first - 1])
        let solved = Array.map (Cholesky.solve others) crosses

        let information =
            SymmetricMatrix.init speeds.Length (fun a b -> precision[first + a][first + b] - Simd.inner solved[a] crosses[b])

        let u =
            Array.init speeds.Length (fun a ->
                gradient[first + a] + Simd.inner model.Precision[a] speeds - Simd.inner solved[a] gradient
                + Simd.inner information[a] speeds)

        SpeedPrior.likeliest close.Book.UsualDelay close.Days close.Shape.Bounds information u

    /// Runs of days back from the close, each of at least the usual delay and 200 claims. What is left over joins the earliest.
    let private cohortsOf (close: Close) : int[] =
        let back = Array.zeroCreate<int> close.Days
        let mutable finished = 0
        let mutable days = 0
        let mutable claims = 0.0

        for day in close.Days - 1 .. -1 .. 0 do
            back[day] <- finished
            days <- days + 1
            claims <- claims + close.Counts[day]

            if float days >= close.Book.UsualDelay && claims >= CohortClaims then
                finished <- finished + 1
                days <- 0
                claims <- 0.0

        back |> Array.map (fun cohort -> max 0 (finished - 1 - cohort))

    /// For each cohort in turn, the mean over its days of each expert's probability.
    let cohortMeans (cohorts: int[]) (byExpert: float[][]) : float[] =
        let experts, days = byExpert.Length, Array.zeroCreate<float>(Array.last cohorts + 1)
        let means = Array.zeroCreate<float>(days.Length * experts)

        for cohort in cohorts do
            days[cohort] <- days[cohort] + 1.0

        for j in 0 .. experts - 1 do
            for day in 0 .. cohorts.Length - 1 do
                let place = cohorts[day] * experts + j
                means[place] <- means[place] + byExpert[j][day] / days[cohorts[day]]

        means

    /// The smoothing with this walk, in which each claim weighs one over its probability of being seen in its cohort.
    let smoothingAt (execution: Execution) (model: ClockModel) (state: ClockState) (walk: OccurrenceWalk) : Smoothing =
        let close, experts, cohorts = model.Close, model.Experts, cohortsOf model.Close
        let book, visibilities = close.Book, cohortMeans cohorts state.Windows.Values

        let parts, totals =
            Array.zeroCreate<float> close.Entries, Array.zeroCreate<float>(Array.last cohorts + 1)

        let weigh (chunk: int) (first: int) (count: int) (shares: float[][]) : unit =
            for i in 0 .. count - 1 do
                let entry = chunk * book.ChunkSize + first + i
                let mutable visibility = WalkFit.LeastVisibility

                for j in 0 .. experts - 1 do
                    visibility <- visibility + shares[j][i] * visibilities[cohorts[book.Occurred[entry]] * experts + j]

                parts[entry] <- book.Weights[entry] / visibility

        OrderedParallel.map execution close.Chunks.Length (fun chunk ->
            close.EachBlock(chunk, state.Coefficients, experts, Action<_, _, _>(weigh chunk)))
        |> ignore

        for entry in 0 .. parts.Length - 1 do
            totals[cohorts[book.Occurred[entry]]] <- totals[cohorts[book.Occurred[entry]]] + parts[entry]

        for entry in 0 .. parts.Length - 1 do
            parts[entry] <- parts[entry] / totals[cohorts[book.Occurred[entry]]]

        { Cohorts = cohorts; Parts = parts; Walk = walk }

    /// The first day of the walk.
    let walkStart (close: Close) : int =
        let early = EarlyShare * Array.sum close.Counts
        Array.findIndex (fun covered -> covered > early) (Array.scan (+) 0.0 close.Counts) - 1

    /// Sets the cohorts' weights, the offsets and the walk's smoothness at a point. It also gives the walks to go on from.
    let private smooth
        (execution: Execution)
        (exposures: float[])
        (earlier: OccurrenceWalk[] option)
        (model: ClockModel)
        (point: float[])
        : ClockModel * OccurrenceWalk[] =
        use scratch = new Scratch()

        let close, state, first =
            model.Close, ClockState(scratch, model, point), walkStart model.Close

        let weighed =
            smoothingAt execution model state { First = first; Offsets = [||]; Step = 1.0; Size = 1.0; Levels = [||] }

        let visibilities =
            state.Mixed(weighed, state.MeanGates(execution, weighed), state.Windows.Values)

        let walks =
            OccurrenceWalk.candidates
                execution
                close.Book.Timeline.Calendar.Periods
                first
                exposures[first..]
                (close.Counts[first..], visibilities[first..])
                earlier

        let best = fst (Array.maxBy snd walks)

        let damped =
            ClockObjective.walkOf close { best with Step = OccurrenceWalk.Damping * best.Step } visibilities

        { model with Smoothing = Some { weighed with Walk = damped.Walk } }, Array.map fst walks

    /// The same model and point with the experts in order of their means. It is None if they are so already.
    let private reordered (model: ClockModel) (point: float[]) : (ClockModel * float[]) option =
        let mixture =
            JointMixture.simplest None (model.Problem.ToMixture point[.. model.Problem.Size - 1])

        let ordered = Mixture.ordered mixture

        if Seq.forall2 (fun a b -> obj.ReferenceEquals(a, b)) mixture.Experts ordered.Experts then
            None
        else
            let problem, coordinates =
                Problem.Of(model.Problem.Data, JointMixture.ofMixture ordered)

            Some(
                { model with Problem = problem; Penalty = Penalty(problem, model.Penalty.Priors) },
                Array.append coordinates point[problem.Size ..]
            )

    /// The joint fit. Three times over it sets the smoothing, climbs, and sets the drift. Then it climbs once more.
    let jointly
        (execution: Execution)
        (maxIterations: int)
        (exposures: float[])
        (first: ClockModel)
        (start: float[])
        : FittedClock =
        let rounds, roughly = 3, ClockInformation.at execution ClockInformation.Rough

        let rec round (count: int) (earlier: (OccurrenceWalk[] * Linearisation) option) (before: ClockModel) (point: float[]) =
            execution.Progress.Invoke("Fitting the clock", count, rounds + 1)
            let model, walks = smooth execution exposures (Option.map fst earlier) before point

            let near =
                earlier |> Option.map snd |> Option.defaultWith (fun () -> roughly model point)

            let reached = (climb execution (Roughly, maxIterations) model near point).Best.Point
            let there = roughly model reached
            let next = model.With(fst (likeliestDrift execution model there reached))

            if count + 1 = rounds then
                next, there, reached
            else
                round (count + 1) (Some(walks, there)) next reached

        let settled, there, reached = round 0 None first start

        let model, near, point =
            match reordered settled reached with
            | Some(other, moved) -> other, roughly other moved, moved
            | None -> settled, there, reached

        let ascent = climb execution (Closely, maxIterations) model near point
        execution.Progress.Invoke("Fitting the clock", rounds + 1, rounds + 1)
        finish model (ClockInformation.at execution ClockInformation.Fine model ascent.Best.Point) ascent
