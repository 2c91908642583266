/// Fits claim sizes: experts, point masses and a generalised Pareto tail in one likelihood, under each row's deductible and limit.
[<RequireQualifiedAccess>]
module NonLife.Models.Mixtures.ClaimSizeFitting

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A given threshold needs so many exact losses on either side.
[<Literal>]
let private FewestBeside = 10.0

/// Experts of this family as in Fit.defaults, with masses and a tail where the data call for them.
let defaults (family: IFamily) : ClaimSizeOptions =
    { Experts = Fit.defaults family; FindsPointMasses = true; Tail = TailChoice.Automatic }

/// A fitted mixture as a model of claim sizes, without masses or tail.
let ofMixture (fit: MixtureFit) : ClaimSizeFit =
    { Model = ClaimSize.ofMixture fit.Mixture
      Experts = fit
      MassProbabilities = ImmutableArray.Empty
      MassErrors = ImmutableArray.Empty
      TailErrors = ImmutableArray.Empty
      DeclinedTail = None }

let private withWarnings (more: ModelWarning list) (fit: ClaimSizeFit) : ClaimSizeFit =
    { fit with Experts.Warnings = fit.Experts.Warnings.AddRange more }

/// Each row's log probability of passing its deductible, and each mass's mean probability.
let private overRows (execution: Execution) (claims: Sample) (model: ClaimSizeModel) : float[] * float[] =
    let mixture, first = ClaimSize.flattened model, model.Body.Experts.Length
    let parts = Immutable.view (Mixture.distributions mixture)
    let logWindows = Array.zeroCreate<float> claims.Rows.Length

    let totals =
        OrderedParallel.mapRuns execution Layout.ChunkSize claims.Rows.Length (fun from next ->
            let sums = Array.zeroCreate<float> model.PointMasses.Length

            for i in from .. next - 1 do
                let logShares, row = Mixture.logShares mixture.Gate claims.Design i, claims.Rows[i]

                logWindows[i] <-
                    if row.Window.Lower > 0.0 then (Wrap.mixed logShares parts).LogSurvival row.Window.Lower else 0.0

                for k in 0 .. sums.Length - 1 do
                    sums[k] <- sums[k] + row.Weight / claims.TotalWeight * exp logShares[first + k]

            sums)

    logWindows, Array.reduce (Array.map2 (+)) totals

/// The errors, measures and warnings of the point that a search reached. A held expert's width counts as known.
let private describe
    (execution: Execution)
    (search: Search)
    (candidates: ImmutableArray<Candidate>, chosen: Candidate)
    (objective: ClaimObjective, ascent: Ascent)
    : ClaimSizeFit =
    let body, claims, point = objective.Body, objective.Layout.Claims, ascent.Best.Point
    let last, model = body.Problem.Size - 1, objective.ToModel(chosen.BoxCox, point)
    let held = if search.HoldsSpikes then HeldSpikes.held execution body point else [||]
    execution.Progress.Invoke("Standard errors", 0, 1)
    let information = objective.Information(RowInformation.observed execution, point)

    for _, direction in held do
        for a in 0..last do
            Simd.addScaled information[a] (HeldSpikes.stiffness claims.TotalWeight * direction[a]) direction 0 point.Length

    let covariance, pass =
        Curvature.inverse 1e-8 information, objective.Pass(execution, point)

    execution.Progress.Invoke("Standard errors", 1, 1)

    let experts =
        Estimation.describe
            execution
            search
            (candidates, chosen)
            (pass, covariance[..last] |> Array.map (fun row -> row[..last]))
            (body, { ascent with Best.Point = point[..last] })
        |> Fit.ofEstimate None

    let known (error: float) =
        if error < Estimation.LargestError then Some error else None

    let logWindows, massProbabilities = overRows execution claims model
    let smallest = Array.min logWindows

    // The body alone does not tell how likely a row was to be seen, nor, under a tail, whether there is a mean.
    let isOfWhole (warning: ModelWarning) =
        match warning.Kind with
        | WarningKind.ImprobableWindow -> false
        | WarningKind.InfiniteMean -> model.Tail.IsNone
        | WarningKind.NarrowComponent -> held.Length = 0
        | _ -> true

    let expertErrors = Immutable.viewRows experts.ExpertErrors |> Array.map Array.copy

    for slot, direction in held do
        for k in 0 .. slot.Size - 1 do
            if abs direction[slot.First + k] > 0.01 then
                expertErrors[slot.Component][k] <- None

    { Model = model
      Experts =
        { experts with
            ExpertErrors = Immutable.freezeRows expertErrors
            PenalisedLogLikelihood = pass.LogLikelihood + fst (objective.Prior point)
            Shares = pass.Seen |> Array.map (fun seen -> seen / claims.TotalWeight) |> Immutable.freeze
            SmallestWindow = exp smallest
            Warnings =
                ImmutableArray.CreateRange
                    [ yield! Seq.filter isOfWhole experts.Warnings
                      yield!
                          FitWarnings.improbableTruncation claims.RowNumbers[Array.IndexOf(logWindows, smallest)] (exp smallest)
                      yield! FitWarnings.twins body.Problem (fun at -> objective.Pass(execution, at)) point candidates
                      yield! ClaimWarnings.ofHeld model (held |> Array.map (fun (slot, _) -> slot.Component))
                      yield! List.collect ClaimWarnings.ofTail (Option.toList model.Tail) ] }
      MassProbabilities = Immutable.freeze massProbabilities
      MassErrors =
        if model.PointMasses.IsEmpty then
            ImmutableArray.Empty
        else
            LinearPredictors.StandardErrors(objective.MassCoefficients, covariance) |> Array.map known |> Immutable.freeze
      TailErrors =
        Immutable.freeze
            [| for a in objective.FirstTail .. point.Length - 1 ->
                   known (sqrt (covariance[a][a]))
                   |> Option.filter (fun _ -> objective.Excess(point).[a] = 0.0)
                   |> Option.map ((*) (exp point[a])) |]
      DeclinedTail = None }

let private checkThreshold (counts: (float * float)[]) (threshold: float) : unit =
    let above = Heaps.weightAbove counts threshold
    let under = Array.sumBy snd counts - above

    if not (above >= FewestBeside && under >= FewestBeside) then
        Input.failSetting
            "Tail"
            ($"A tail needs at least {FewestBeside} exact losses on either side of its threshold, outside any point masses. "
             + $"There are {Input.show under} up to {Input.show threshold}, and {Input.show above} above it.")

let private search
    (execution: Execution)
    (options: ClaimSizeOptions)
    (claims: Sample)
    (heaps: (float * float)[])
    (counts: (float * float)[])
    : ClaimSizeFit =
    let search =
        { Fit.searchOf options.Experts with HoldsSpikes = options.FindsPointMasses }

    let masses, weights = Array.unzip heaps

    let others =
        counts |> Array.filter (fun (amount, _) -> not (Array.contains amount masses))

    let threshold =
        match options.Tail with
        | TailChoice.Above given ->
            checkThreshold others given
            given
        | _ -> infinity

    let layout =
        ClaimLayout(execution, Sample.merge execution claims, masses, threshold)

    let trials =
        ClaimSearch.experts execution search layout (weights, others) |> ClaimSearch.withOwnSlopes execution search

    let (candidates, chosen), (objective, ascent) = Selection.choose search trials

    let withoutTail () =
        let isPlain =
            ascent.Best.Point.Length = objective.Body.Problem.Size
            && (HeldSpikes.held execution objective.Body ascent.Best.Point).Length = 0

        if isPlain then
            ofMixture (
                Fit.ofEstimate None (Estimation.describeBest execution search (candidates, chosen) (objective.Body, ascent))
            )
        else
            describe execution search (candidates, chosen) (objective, ascent)

    match
        (if options.Tail.IsAutomatic then
             ClaimSearch.bestTail execution search others chosen.Components trials
         else
             None)
    with
    | Some tail when
        Selection.merit search.Criterion tail < Selection.merit search.Criterion (Selection.best search.Criterion trials)
        ->
        describe execution search (candidates, tail.Candidate) tail.Best.Value
    | Some { Candidate = candidate; Best = Some(declined, reached) } ->
        { withoutTail () with
            DeclinedTail =
                Some
                    { Model = declined.ToModel(candidate.BoxCox, reached.Best.Point)
                      Score = candidate.Score.Value } }
    | _ -> withoutTail ()

/// The best fit to claims that are not nil. Each is exact or capped at its limit, and its window begins at its deductible.
/// Without masses and tail in the options it is Fit.run. The result is the same on any number of threads.
let run (execution: Execution) (options: ClaimSizeOptions) (claims: Sample) : ClaimSizeFit =
    let experts = Fit.searchOf options.Experts
    let data, counts = Fit.checkedData experts claims, Heaps.tally execution claims
    let heaps = if data.IsSimplest then Heaps.masses claims.TotalWeight counts else [||]

    (if options.FindsPointMasses || not options.Tail.IsWithout then
         if not data.IsSimplest then
             Input.failSetting "Experts" "Point masses and a tail need experts of positive amounts."

         ClaimSize.checkClaims claims
         Estimation.checkRows experts data
         search execution options data.Responses[0] (if options.FindsPointMasses then heaps else [||]) counts
     else
         ofMixture (Fit.ofEstimate None (Estimation.run execution experts data)))
    |> withWarnings (ClaimWarnings.ofHeaps options.FindsPointMasses claims counts heaps @ ClaimWarnings.ofLargest claims)
