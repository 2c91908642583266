namespace NonLife.Models.Mixtures

open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A candidate, with its best start if any was free of spikes.
[<NoComparison; NoEquality>]
type internal Trial = { Candidate: Candidate; Best: (Problem * Ascent) option }

/// Chooses among starts, Box-Cox powers and counts of components.
[<RequireQualifiedAccess>]
module internal Selection =
    [<Literal>]
    let MostAutomatic = 8

    [<Literal>]
    let private MostComponents = 50

    /// The families are those named for one response.
    let checkSearch (families: int) (components: Components) (starts: int) (maxIterations: int) : unit =
        if families = 0 then
            Input.failSetting "Experts" "At least one family of experts is needed."

        match components with
        | Components.Between(first, last) when not (1 <= first && first <= last && last <= MostComponents) ->
            Input.failSetting
                "Components"
                $"The components must run upward within 1 to {MostComponents}, but run from {first} to {last}."
        | Components.Between(first, last) when families > 1 && (first <> families || last <> first) ->
            Input.failSetting "Components" $"{families} families mean {families} components. Name one family to serve any number."
        | _ -> ()

        if starts < 1 || starts > 100_000 then
            Input.failSetting "Starts" $"The number of starts must be from 1 to 100,000, but is {starts}."

        if maxIterations < 1 then
            Input.failSetting "MaxIterations" $"The limit on iterations must be at least 1, but is {maxIterations}."

    let check (options: FitOptions) : unit =
        checkSearch (Immutable.view options.Families).Length options.Components options.Starts options.MaxIterations

        match options.Transform with
        | Transform.BoxCox power -> BoxCox.check power
        | _ -> ()

    let scoreOf (sample: Sample) (extraParameters: int) (ascent: Ascent) (logLikelihood: float) : Score =
        let count = ascent.Best.Point.Length + extraParameters

        { LogLikelihood = logLikelihood
          ParameterCount = count
          Aic = 2.0 * float count - 2.0 * logLikelihood
          Bic = log sample.TotalWeight * float count - 2.0 * logLikelihood
          Converged = ascent.End.IsConverged }

    let candidateOf (count: int) (power: float option) (ascents: Ascent[]) (score: Score option) : Candidate =
        { Components = count
          BoxCox = power
          Score = score
          Starts = ascents.Length
          Spikes = ascents |> Array.sumBy (fun ascent -> if ascent.End.IsAbandoned then 1 else 0) }

    let criterionOf (criterion: Criterion) (candidate: Candidate) : float =
        match candidate.Score, criterion with
        | Some score, Criterion.Aic -> score.Aic
        | Some score, Criterion.Bic -> score.Bic
        | None, _ -> infinity

    let best (options: FitOptions) (trials: seq<Trial>) : Trial =
        trials |> Seq.minBy (_.Candidate >> criterionOf options.Criterion)

    /// The unit-free prior takes its scale from the median.
    let priorOf (choice: PriorChoice) (median: float) (sample: Sample) : Prior =
        let prior =
            match choice with
            | PriorChoice.UnitFree -> Prior.unitFreeAt median sample
            | PriorChoice.Paper -> Prior.paper sample
            | PriorChoice.Flat -> Prior.flat sample
            | PriorChoice.Custom own -> own

        Prior.check sample.Columns.Length prior
        prior

    let stageOf (count: int) : string =
        $"Fitting {count} component" + (if count = 1 then "" else "s")

    /// A start's search and, each time that it collapses into a spike, a random one in its place, up to three in all.
    let private attempts
        (execution: Execution)
        (options: FitOptions)
        (sketch: float[])
        (problem: Problem)
        (stream: RandomStream)
        (start: float[])
        : Ascent list =
        let rec attempt (point: float[]) (tried: int) : Ascent list =
            let ascent = Climb.fromStart execution options.MaxIterations problem point

            if ascent.End.IsAbandoned && tried < 3 then
                ascent :: attempt (Starts.random problem sketch (RandomStream.child stream tried)) (tried + 1)
            else
                [ ascent ]

        attempt start 1

    let isSound (ascent: Ascent) : bool =
        not ascent.End.IsAbandoned && Bfgs.isDefined ascent.Best

    /// A start that met the gradient test is preferred to one that is barely higher and did not.
    let bestOf (ascents: Ascent[]) : Ascent option =
        match Array.filter isSound ascents with
        | [||] -> None
        | sound -> Some(sound |> Array.maxBy (fun ascent -> ascent.Best.Value + if ascent.End.IsConverged then 0.5 else 0.0))

    /// A quick fit with one expert fewer, to grow starts from.
    let private smallerFit
        (execution: Execution)
        (options: FitOptions)
        (sketch: float[])
        (problem: Problem)
        (stream: RandomStream)
        : Mixture option =
        let smaller =
            { problem with Families = problem.Families[.. problem.Families.Length - 2] }

        attempts execution options sketch smaller stream (Starts.clustered smaller sketch)
        |> List.tryFind isSound
        |> Option.map (fun ascent -> Coordinates.toMixture smaller ascent.Best.Point)

    let private multiStart (execution: Execution) (options: FitOptions) (sketch: float[]) (problem: Problem) : Trial =
        let count, power = problem.Families.Length, problem.Layout.BoxCox

        let stream, starts =
            RandomStream.child (RandomStream.create options.Seed) count, (if count = 1 then 1 else options.Starts)

        let stage =
            stageOf count + (power |> Option.fold (fun _ value -> $", power {Input.show value}") "")

        let smaller =
            if starts > 1 then
                smallerFit execution options sketch problem (RandomStream.child stream -1)
            else
                None

        let search (inner: Execution) (index: int) : Ascent list =
            let own = RandomStream.child stream index

            match smaller with
            | _ when index = 0 -> Starts.clustered problem sketch
            | Some fit when index % 2 = 1 -> Starts.grown problem fit own
            | _ -> Starts.random problem sketch own
            |> attempts inner options sketch problem own

        let ascents =
            OrderedParallel.tasks execution stage starts search |> Array.collect Array.ofList

        let chosen =
            bestOf ascents |> Option.map (Climb.settle execution options.MaxIterations problem)

        let score (settled: Problem, ascent: Ascent) =
            (Objective.pass execution settled ascent.Best.Point).LogLikelihood
            |> scoreOf problem.Layout.Sample (if options.Transform.IsBestBoxCox then 1 else 0) ascent

        { Best = chosen; Candidate = candidateOf count power ascents (Option.map score chosen) }

    /// The best trial for a count of components, over the Box-Cox powers that the options allow.
    let private trialOf (execution: Execution) (options: FitOptions) (sample: Sample) : int -> Trial =
        let sketch = Starts.sketch execution sample

        let prepare (power: float option) : Problem =
            let prior =
                priorOf options.Prior (Option.foldBack BoxCox.transform power sketch[sketch.Length / 2]) sample

            { Layout = Layout.create execution power sample; Families = [||]; Prior = prior }

        // A sequence, so that of the powers' layouts only the best so far is held.
        let problems: seq<Problem> =
            match options.Transform with
            | Transform.Identity -> [ prepare None ]
            | Transform.BoxCox power -> [ prepare (Some power) ]
            | Transform.BestBoxCox -> seq { for tenths in 0..10 -> prepare (Some(float tenths / 10.0)) }

        fun count ->
            let families =
                Array.init count (fun j -> options.Families[min j (options.Families.Length - 1)])

            problems
            |> Seq.map (fun problem -> multiStart execution options sketch { problem with Families = families })
            |> best options

    /// Every count that the options ask for, in increasing order, and smaller ones if none of those is free of spikes.
    let overCounts
        (components: Components)
        (criterion: Criterion)
        (families: int)
        (trial: int -> 'T)
        (candidate: 'T -> Candidate)
        : 'T list =
        let merit = candidate >> criterionOf criterion

        let rec grow (previous: 'T) : 'T list =
            if (candidate previous).Components = MostAutomatic then
                [ previous ]
            else
                let next = trial ((candidate previous).Components + 1)
                previous :: (if merit next < merit previous then grow next else [ next ])

        let rec fallBack (tried: 'T list) : 'T list =
            let fewest = (candidate tried.Head).Components

            if fewest = 1 || tried |> List.exists (candidate >> _.Score.IsSome) then
                tried
            else
                fallBack (trial (fewest - 1) :: tried)

        match components with
        | Components.Between(first, last) -> fallBack (List.map trial [ first..last ])
        | Components.Automatic when families > 1 -> fallBack [ trial families ]
        | Components.Automatic -> grow (trial 1)

    let trials (execution: Execution) (options: FitOptions) (sample: Sample) : Trial list =
        overCounts options.Components options.Criterion options.Families.Length (trialOf execution options sample) _.Candidate
