/// Says in words what is doubtful about a fit.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.FitWarnings

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

let private warn (kind: WarningKind) (message: string) : ModelWarning = { Kind = kind; Message = message }

let convergence (ascent: Ascent) : ModelWarning list =
    [ match ascent.End with
      | AscentEnd.Converged -> ()
      | AscentEnd.IterationLimit when ascent.Iterations = 0 ->
          warn
              WarningKind.NotConverged
              "The model was taken as given, and is not the best for these rows, so its standard errors mean little."
      | AscentEnd.IterationLimit ->
          warn
              WarningKind.NotConverged
              $"The fit reached its limit of {ascent.Iterations} iterations without converging. Raise the limit, or use fewer components."
      | _ ->
          warn
              WarningKind.NotConverged
              "The fit could climb no further, though its gradient has not vanished. Try more starts, fewer components or another family." ]

let private spikes (sample: Sample) (chosen: int) (candidate: Candidate) : ModelWarning list =
    let cause =
        lazy
            match Spikes.largestTie sample (Interval.above System.Double.Epsilon) with
            | Some(value, weight) when weight >= 3.0 -> $"tied values ({Input.rough weight} rows are exactly {Input.show value})"
            | _ -> "a few close values"

    [ if candidate.Spikes = candidate.Starts then
          warn
              WarningKind.Spike
              ($"With {candidate.Components} components every start collapsed into a spike on {cause.Value}. "
               + $"A spike scores high but is no fit, so the model has {chosen}.")
      elif candidate.Spikes > 0 && candidate.Components = chosen then
          warn
              WarningKind.Spike
              $"{candidate.Spikes} of {candidate.Starts} starts collapsed into a spike on {cause.Value} and were set aside. The fit shown has no spike." ]

let private ofSearch (search: Search) (sample: Sample) (chosen: int) (candidates: ImmutableArray<Candidate>) : ModelWarning list =
    let isOpenEnded =
        match search.Components with
        | Components.Between(first, last) -> first < last && chosen = last
        | Components.Automatic -> search.Named = 1 && chosen = Selection.MostAutomatic

    [ for candidate in candidates do
          yield! spikes sample chosen candidate

      if isOpenEnded then
          warn WarningKind.EndOfSearch $"The criterion chose {chosen} components, the most that were tried. More may fit better." ]

/// A parameter that is open to a factor of e³ either way tells nothing, though the fit to the observed range may be sound.
let private boundaries (problem: Problem) (estimate: Estimate) (slot: Slot) : ModelWarning list =
    let expert, errors =
        estimate.Mixture.Experts[slot.Component][slot.Response], estimate.ExpertErrors[slot.Component][slot.Response]

    let scaling = problem.Data.Experts

    let named =
        [ for k, parameter in Seq.indexed slot.Family.Parameters do
              if errors.OfValues[k] |> Option.forall (fun error -> error > 3.0 * parameter.Derivative expert.Parameters[k]) then
                  $"{parameter.Name} ({Input.rough expert.Parameters[k]})"
          for q, error in Array.indexed errors.OfCoefficients do
              if error |> Option.forall (fun error -> error * scaling.Units[q % problem.Slopes] > 3.0) then
                  $"slope of '{scaling.Design.Names[q % problem.Slopes]}'" ]

    [ if not named.IsEmpty then
          let list, ofName =
              String.concat " and " named, problem.Data.Names |> Option.fold (fun _ names -> $" of '{names[slot.Response]}'") ""

          warn
              WarningKind.BoundaryEstimate
              ($"Component {slot.Component + 1}{ofName} ({slot.Family.Name}) is at a boundary: the data do not fix its {list}. "
               + "The fit may be sound where there are data, but figures that reach beyond them (ground-up means, relativities, "
               + "the far tail) are arbitrary. Try another family or fewer components.") ]

/// A user's family is checked in the rows where each set of slopes, and the exposure, is least and greatest.
let private unsound (problem: Problem) (estimate: Estimate) (slot: Slot) : ModelWarning option =
    let data, family = problem.Data, slot.Family.Family
    let expert = estimate.Mixture.Experts[slot.Component][slot.Response]

    let members =
        seq {
            let effects =
                [| for g in 0 .. slot.Groups.Length - 1 do
                       let slopes =
                           Array.sub (Immutable.view expert.Slopes) (g * problem.Slopes) problem.Slopes

                       data.Experts.Design.Predict
                           [| -Simd.inner slopes (Immutable.view estimate.Mixture.Centre); yield! slopes |] |]

            // A row without exposure has no count to describe.
            let exposures =
                data.Exposures
                |> Option.filter (fun _ -> slot.Family.IsCount)
                |> Option.map (fun all ->
                    all |> Array.map (let most = Array.max all in fun own -> if own > 0.0 then own else most))

            for row in FamilyCheck.extremeRows (Seq.append effects (Option.toList exposures)) do
                let free = expert.Free

                for group, effect in Array.zip slot.Groups effects do
                    for k in group do
                        free[k] <- family.Parameters[k].Clamp(free[k] + effect[row])

                free, exposures |> Option.fold (fun _ all -> all[row]) 1.0
        }

    let ofName =
        data.Names |> Option.fold (fun _ names -> $" of '{names[slot.Response]}'") ""

    FamilyCheck.warning $"In component {slot.Component + 1}{ofName}" family (slot.Groups.Length > 0) members

let private shapeOf (sample: Sample) (boxCox: float option) (j: int) (expert: IDistribution) : ModelWarning list =
    let observable = sample.Observable

    let visible =
        exp (Distribution.logProbability expert observable.Lower observable.Upper)

    [ if visible < 0.05 then
          warn
              WarningKind.HiddenComponent
              ($"Only {Input.percent visible} of component {j + 1} lies where values can be observed. "
               + "The data do not fix how much lies outside, so any figure that counts unseen values is arbitrary.")

      if Spikes.isNarrowerThan Spikes.NarrowDeviation expert then
          let centre = Input.rough (Distribution.quantile expert 0.5)

          warn
              WarningKind.NarrowComponent
              $"Component {j + 1} is very narrow, around {centre}. Check that it is a true cluster and not rounding."

      if Double.IsPositiveInfinity(Layers.mean expert) then
          let cause =
              if boxCox = Some 0.0 then
                  " At Box-Cox power 0 that holds for any lognormal or Burr expert, whatever the data. Try gamma experts."
              else
                  ""

          warn
              WarningKind.InfiniteMean
              $"Component {j + 1} has so heavy a tail that its mean is infinite. Only figures with a limit are finite.{cause}" ]

let private separation
    (sample: Sample)
    (gate: ImmutableArray<ImmutableArray<float>>)
    (gateErrors: ImmutableArray<ImmutableArray<float option>>)
    : ModelWarning list =
    let runsOff (p: int) =
        let range = snd sample.Design.Ranges[p] - fst sample.Design.Ranges[p]

        Seq.indexed gateErrors
        |> Seq.exists (fun (j, errors) ->
            abs (gate[j][p + 1]) * range > 5.0 && errors[p + 1] |> Option.forall (fun error -> error * range > 15.0))

    match List.filter runsOff [ 0 .. sample.Design.Columns - 1 ] with
    | [] -> []
    | found ->
        let names =
            found |> List.map (fun p -> $"'{sample.Design.Names[p]}'") |> String.concat ", "

        [ warn
              WarningKind.Separation
              $"The gate coefficients of {names} run off without a finite estimate. The default prior keeps them in bounds." ]

let improbableTruncation (row: int) (probability: float) : ModelWarning list =
    [ if probability < 1e-3 then
          warn
              WarningKind.ImprobableWindow
              ($"The model gives row {row} a chance of {Input.rough probability} of being observed at all, "
               + $"so that row stands for {Input.rough (1.0 / probability - 1.0)} unseen values. Treat figures that count them with care.") ]

/// Neighbours that the data cannot tell apart: giving both their mean parameters costs less than 1 in log-likelihood.
/// A count that has beaten the one under it has none.
let twins
    (problem: Problem)
    (passAt: float[] -> Pass)
    (point: float[])
    (candidates: ImmutableArray<Candidate>)
    : ModelWarning list =
    let count, pass = problem.Components, lazy (passAt point)

    let areTwins (j: int) =
        let pooled, share =
            Array.copy point, pass.Value.Seen[j] / (pass.Value.Seen[j] + pass.Value.Seen[j + 1])

        let slotsOf (k: int) =
            problem.Slots |> Array.filter (fun slot -> slot.Component = k)

        let pairs = Array.zip (slotsOf j) (slotsOf (j + 1))

        let areAlike =
            Double.IsFinite share && pairs |> Array.forall (fun (first, second) -> first.Family.Name = second.Family.Name)

        for first, second in (if areAlike then pairs else [||]) do
            for k in 0 .. first.Size + first.Groups.Length * problem.Slopes - 1 do
                pooled[first.First + k] <- share * point[first.First + k] + (1.0 - share) * point[second.First + k]
                pooled[second.First + k] <- pooled[first.First + k]

        areAlike && (passAt pooled).LogLikelihood > pass.Value.LogLikelihood - 1.0

    [ if candidates |> Seq.forall (fun other -> other.Components <> count - 1) then
          for j in Option.toList (List.tryFind areTwins [ 0 .. count - 2 ]) do
              warn
                  WarningKind.BoundaryEstimate
                  ($"The data cannot tell components {j + 1} and {j + 2} apart: one in their place fits as well. "
                   + "Their shares, the gate between them and their standard errors mean nothing. Fit fewer components.") ]

/// For each response of exact and untruncated amounts whose experts have no covariates, says so if the model's mean is over three
/// standard errors and a factor of 1.5 from the rows'. A small, wide component can do that and still pass every test of the residuals.
let means (data: Dataset) (estimate: Estimate) : ModelWarning list =
    [ for r, sample in Array.indexed data.Responses do
          if
              data.Experts.Width = 1
              && data.Supports[r] <> Support.Counts
              && data.Responses |> Array.forall (_.Rows >> Array.forall (fun row -> Interval.areSame row.Window Interval.all))
              && sample.Rows |> Array.forall _.Value.IsExact
          then
              let average (figure: float -> float) =
                  (sample.Rows |> Array.sumBy (fun row -> row.Weight * figure row.Value.Lower)) / sample.TotalWeight

              let meanOf (j: int) =
                  let expert = estimate.Mixture.Experts[j][r]
                  Layers.mean (Wrapped.atFree expert.Family.Family expert.Free 1.0)

              let observed, fitted =
                  average id, Wrap.average (Array.map log (Immutable.view estimate.Shares)) meanOf

              let error = sqrt (average (fun y -> pown (y - observed) 2) / sample.TotalWeight)

              if fitted < infinity && abs (fitted - observed) > 3.0 * error && abs (log (fitted / observed)) > log 1.5 then
                  let ofName = data.Names |> Option.fold (fun _ names -> $" of '{names[r]}'") ""

                  warn
                      WarningKind.PoorFit
                      ($"The model's mean{ofName} is {Input.rough fitted}, and that of the rows {Input.rough observed} with a standard error of "
                       + $"{Input.rough error}. Look for placeholders among the values, or try another family.") ]

/// The row is the one with the least probable window.
let ofEstimate (search: Search) (problem: Problem) (row: int) (estimate: Estimate) : ModelWarning list =
    let data = problem.Data

    let ofAmounts =
        data.Supports |> Array.tryFindIndex ((<>) Support.Counts) |> Option.defaultValue 0

    [ yield! Array.choose (unsound problem estimate) problem.Slots
      for slot in problem.Slots do
          yield! boundaries problem estimate slot

          let expert =
              slot.Family.Plain.Create estimate.Mixture.Experts.[slot.Component].[slot.Response].Parameters

          // With covariates an expert lies elsewhere in each row, and only its tail is the same in all.
          if Distribution.support expert = Support.Positive && (slot.Groups.Length = 0 || Layers.mean expert = infinity) then
              for warning in shapeOf data.Responses[slot.Response] estimate.Chosen.BoxCox slot.Component expert do
                  { warning with
                      Message =
                          (data.Names |> Option.fold (fun _ names -> $"For '{names[slot.Response]}': ") "") + warning.Message }
      yield! separation data.Responses[0] estimate.Mixture.Gate estimate.GateErrors
      yield! improbableTruncation row estimate.SmallestWindow
      yield! ofSearch search data.Responses[ofAmounts] problem.Components estimate.Candidates ]
