namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A candidate, with its best start if any was free of spikes.
[<NoComparison; NoEquality>]
type internal Trial<'Objective> = { Candidate: Candidate; Best: ('Objective * Ascent) option }

/// Chooses among starts, Box-Cox powers and counts of components.
[<RequireQualifiedAccess>]
module internal Selection =
    [<Literal>]
    let MostAutomatic = 8

    /// The criterion's value, of which less is better.
    let merit (criterion: Criterion) (trial: Trial<'T>) : float =
        match trial.Candidate.Score, criterion with
        | Some score, Criterion.Aic -> score.Aic
        | Some score, Criterion.Bic -> score.Bic
        | None, _ -> infinity

    let best (criterion: Criterion) (trials: seq<Trial<'T>>) : Trial<'T> = Seq.minBy (merit criterion) trials

    /// The unit-free prior takes its scale from the data, on the scale that the family works on.
    let private priorOf (choice: PriorChoice) (gate: DesignMatrix) (family: ExpertFamily) (sketch: float[]) : Prior =
        let prior =
            match choice with
            | PriorChoice.UnitFree ->
                Prior.unitFreeAt (Prior.typicalSize (Array.map (snd (Wrapped.onWorkingScale family.Family)) sketch)) gate
            | PriorChoice.Paper -> Prior.remark4 gate
            | PriorChoice.Flat -> Prior.none gate
            | PriorChoice.Custom given -> given

        Prior.check gate.Columns prior
        prior

    let isSound (ascent: Ascent) : bool =
        not ascent.End.IsAbandoned && Bfgs.isDefined ascent.Best

    /// A start that met the gradient test is preferred to one that is barely higher and did not. Starts of a lone component
    /// mostly end at one top, and the first of those is kept.
    let private bestOf (components: int) (ascents: Ascent[]) : Ascent option =
        let height (ascent: Ascent) =
            ascent.Best.Value + if ascent.End.IsConverged then 0.5 else 0.0

        let sound = Array.filter isSound ascents

        let highest =
            sound |> Array.fold (fun most ascent -> max most (height ascent)) -infinity

        sound |> Array.tryFind (fun ascent -> height ascent >= highest - if components = 1 then 1e-4 else 0.0)

    /// The searches from each start. One that collapses into a spike is drawn again at random, up to three times in all.
    let private multiStart
        (execution: Execution)
        (search: Search)
        (sketch: Sketch)
        (objective: Objective)
        (stage: string)
        : Ascent[] =
        let problem, isSimplest = objective.Problem, objective.Problem.Data.IsSimplest
        let stream = RandomStream.child (RandomStream.create search.Seed) problem.Components

        let attempts (inner: Execution) (target: Objective) (redraws: RandomStream) (start: float[]) : Ascent list =
            let rec attempt (point: float[]) (tried: int) : Ascent list =
                let ascent, next =
                    Climb.fromStart inner search target point, RandomStream.child redraws tried

                if ascent.End.IsAbandoned && tried < 3 && search.Start.IsNone then
                    ascent
                    :: attempt
                        (if isSimplest then
                             Starts.random target.Problem sketch next
                         else
                             RankedStarts.create target.Problem next false)
                        (tried + 1)
                else
                    [ ascent ]

            attempt start 1

        // A quick fit with one expert fewer, to grow starts from.
        let smaller =
            if isSimplest && search.Starts > 1 && problem.Components > 1 then
                let fewer =
                    objective.For(Problem(problem.Data, problem.Families[.. problem.Components - 2]))

                attempts execution fewer (RandomStream.child stream -1) (Starts.clustered fewer.Problem sketch)
                |> List.tryFind isSound
                |> Option.map (fun ascent -> fewer.Problem.ToMixture ascent.Best.Point)
            else
                None

        OrderedParallel.tasks execution stage search.Starts (fun inner index ->
            let ofStart = RandomStream.child stream index

            match search.Start, smaller with
            | Some given, _ -> snd (Problem.Of(problem.Data, given))
            | _ when not isSimplest -> RankedStarts.create problem ofStart (index = 0)
            | _ when index = 0 -> Starts.clustered problem sketch
            | _, Some fit when index % 2 = 1 -> Starts.grown problem sketch fit ofStart
            | _, Some fit when search.HoldsSpikes && index % 4 = 2 -> Starts.widened problem sketch fit ofStart
            | _ -> Starts.random problem sketch ofStart
            |> attempts inner objective ofStart)
        |> Array.collect Array.ofList

    /// The measures of where a search ended, on rows of this weight. What was chosen beside the point's coordinates counts too.
    let score (search: Search) (weight: float) (choices: int) (logLikelihood: float) (ascent: Ascent) : Score =
        let parameters =
            ascent.Best.Point.Length + choices + (if search.Transform.IsBestBoxCox then 1 else 0)

        { LogLikelihood = logLikelihood
          ParameterCount = parameters
          Aic = 2.0 * float parameters - 2.0 * logLikelihood
          Bic = log weight * float parameters - 2.0 * logLikelihood
          Converged = ascent.End.IsConverged }

    let private trialAt (execution: Execution) (search: Search) (sketch: Sketch) (objective: Objective) : Trial<Objective> =
        let count, weight = objective.Problem.Components, objective.Problem.Data.TotalWeight

        let ofPower =
            sketch.Power |> Option.fold (fun _ power -> $", power {Input.show power}") ""

        let ascents =
            multiStart
                execution
                search
                sketch
                objective
                ($"Fitting {count} component" + (if count = 1 then "" else "s") + ofPower)

        let chosen =
            bestOf count ascents |> Option.map (Climb.settle execution search objective)

        let scoreOf (settled: Objective, ascent: Ascent) : Score =
            score search weight 0 (Objective.pass execution settled ascent.Best.Point).LogLikelihood ascent

        { Best = chosen
          Candidate =
            { Components = count
              BoxCox = sketch.Power
              Score = Option.map scoreOf chosen
              Starts = ascents.Length
              Spikes = ascents |> Array.sumBy (fun ascent -> if ascent.End.IsAbandoned then 1 else 0) } }

    /// A function from a count of components to its best trial, over the Box-Cox powers that the search allows.
    let trialOf (execution: Execution) (search: Search) (data: Dataset) : int -> Trial<Objective> =
        let quantiles, chunks =
            Array.map (Starts.quantiles execution) data.Responses, Layout.chunks execution data

        let powers =
            match search.Transform with
            | Transform.Identity -> [ None ]
            | Transform.BoxCox power -> [ Some power ]
            | Transform.BestBoxCox -> [ for tenths in 0..10 -> Some(float tenths / 10.0) ]

        let atPower (count: int) (power: float option) : Trial<Objective> =
            let transformed (family: ExpertFamily) =
                power
                |> Option.filter (fun _ -> not family.IsCount)
                |> Option.fold (fun _ value -> ExpertFamily.Of(Families.BoxCox(family.Family, value))) family

            let families =
                Array.init count (fun j -> search.Experts |> Array.map (fun named -> transformed named[min j (named.Length - 1)]))

            let problem, priors =
                Problem(data, families), Array.map2 (priorOf search.Prior data.Responses[0].Design) families[0] quantiles

            trialAt
                execution
                search
                { Quantiles = quantiles[0]; Power = power }
                { Problem = problem; Chunks = chunks; Penalty = Penalty(problem, priors) }

        fun count -> powers |> Seq.map (atPower count) |> best search.Criterion

    /// Every count that the search asks for, in increasing order, and smaller ones if none of those is free of spikes.
    let trials (search: Search) (trial: int -> Trial<'T>) : Trial<'T> list =
        let rec grow (previous: Trial<'T>) : Trial<'T> list =
            if previous.Candidate.Components = MostAutomatic then
                [ previous ]
            else
                let next = trial (previous.Candidate.Components + 1)
                previous :: (if merit search.Criterion next < merit search.Criterion previous then grow next else [ next ])

        let rec fallBack (tried: Trial<'T> list) : Trial<'T> list =
            let fewest = tried.Head.Candidate.Components

            if search.Start.IsSome && tried.Head.Candidate.Spikes > 0 then
                Input.failSetting
                    "Start"
                    "From this start the fit collapses into a spike on a few values. Take wider experts, or fewer."
            elif fewest = 1 || search.Start.IsSome || tried |> List.exists _.Best.IsSome then
                tried
            else
                fallBack (trial (fewest - 1) :: tried)

        match search.Components with
        | Components.Between(first, last) -> fallBack (List.map trial [ first..last ])
        | Components.Automatic when search.Named > 1 -> fallBack [ trial search.Named ]
        | Components.Automatic -> grow (trial 1)

    /// The candidates with the chosen one, and where its search ended.
    let choose (search: Search) (tried: Trial<'T> list) : (ImmutableArray<Candidate> * Candidate) * ('T * Ascent) =
        match best search.Criterion tried with
        | { Best = Some found } as chosen -> (ImmutableArray.CreateRange(tried |> List.map _.Candidate), chosen.Candidate), found
        | _ ->
            Input.failSetting
                "Experts"
                "The likelihood is undefined at every start: the family rules some rows out. Try another family."
