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

let search
    (components: Components)
    (families: int)
    (sample: Sample)
    (chosen: int)
    (candidates: ImmutableArray<Candidate>)
    : ModelWarning list =
    let isOpenEnded =
        match components with
        | Components.Between(first, last) -> first < last && chosen = last
        | Components.Automatic -> families = 1 && chosen = Selection.MostAutomatic

    [ for candidate in candidates do
          yield! spikes sample chosen candidate

      if isOpenEnded then
          warn WarningKind.EndOfSearch $"The criterion chose {chosen} components, the most that were tried. More may fit better." ]

/// A parameter that is open to a factor of e³ either way tells nothing, though the fit to the observed range may be sound.
let private boundaries (fit: MixtureFit) (j: int) : ModelWarning list =
    let expert = fit.Mixture.Experts[j]

    let isOpen (k: int) =
        let unit =
            if expert.Family.Parameters[k].Role = ParameterRole.LogScale then 1.0 else expert.Parameters[k]

        fit.ExpertErrors[j][k] |> Option.forall (fun error -> error > 3.0 * unit)

    let named =
        [ for k in 0 .. expert.Parameters.Length - 1 do
              if isOpen k then
                  $"{expert.Family.Parameters[k].Name} ({Input.rough expert.Parameters[k]})" ]

    [ if not named.IsEmpty then
          let list = String.concat " and " named

          warn
              WarningKind.BoundaryEstimate
              ($"Component {j + 1} ({expert.Family.Name}) is at a boundary: the data do not fix its {list}. "
               + "The fit may be sound where there are data, but figures that reach beyond them (ground-up means, relativities, "
               + "the far tail) are arbitrary. Try another family or fewer components.") ]

let shapeOf (sample: Sample) (boxCox: float option) (j: int) (expert: IDistribution) : ModelWarning list =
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

let separation
    (sample: Sample)
    (gate: ImmutableArray<ImmutableArray<float>>)
    (gateErrors: ImmutableArray<ImmutableArray<float option>>)
    : ModelWarning list =
    let runsOff (p: int) =
        let range =
            Linq.Enumerable.Max sample.Columns[p] - Linq.Enumerable.Min sample.Columns[p]

        Seq.indexed gateErrors
        |> Seq.exists (fun (j, errors) ->
            abs (gate[j][p + 1]) * range > 5.0 && errors[p + 1] |> Option.forall (fun error -> error * range > 15.0))

    match List.filter runsOff [ 0 .. sample.Columns.Length - 1 ] with
    | [] -> []
    | found ->
        let names =
            found |> List.map (fun p -> $"'{sample.Names[p]}'") |> String.concat ", "

        [ warn
              WarningKind.Separation
              $"The gate coefficients of {names} run off without a finite estimate. The default prior keeps them in bounds." ]

let window (row: int) (chance: float) : ModelWarning list =
    [ if chance < 1e-3 then
          warn
              WarningKind.ImprobableWindow
              ($"The model gives row {row} a chance of {Input.rough chance} of being observed at all, "
               + $"so that row stands for {Input.rough (1.0 / chance - 1.0)} unseen values. Treat figures that count them with care.") ]

/// The row is the one with the least probable window.
let ofFit (options: FitOptions) (sample: Sample) (row: int) (fit: MixtureFit) : ModelWarning list =
    [ for j, expert in Seq.indexed (Mixture.distributions fit.Mixture) do
          yield! boundaries fit j
          yield! shapeOf sample fit.Mixture.BoxCox j expert

      yield! separation sample fit.Mixture.Gate fit.GateErrors
      yield! window row fit.SmallestWindow
      yield! search options.Components options.Families.Length sample fit.Mixture.Experts.Length fit.Candidates ]
