/// Fits a mixture of experts to censored and truncated data.
[<RequireQualifiedAccess>]
module NonLife.Models.Mixtures.Fit

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// Components of this family, as many as BIC likes, under the unit-free prior, from 20 starts.
let defaults (family: IFamily) : FitOptions =
    { Families = ImmutableArray.Create family
      Components = Components.Automatic
      Criterion = Criterion.Bic
      Prior = PriorChoice.UnitFree
      Transform = Transform.Identity
      Starts = 20
      MaxIterations = 1000
      Seed = 1 }

/// A free coordinate with a larger standard error is not fixed by the data in any useful sense.
[<Literal>]
let internal LargestError = 30.0

/// The inverse of the observed information. A flat or rising direction gets a very large variance.
let private covariance (execution: Execution) (problem: Problem) (point: float[]) : float[][] =
    let gradient (inner: Execution) (at: float[]) =
        (Objective.penalised inner problem at).Gradient

    Curvature.inverse 1e-8 (Curvature.ofGradient execution "Standard errors" gradient point)

let private gateErrors (problem: Problem) (covariance: float[][]) : float option[][] =
    let width = problem.Width

    let errors (first: int) =
        let block =
            Array.init width (fun p -> covariance[first + p][first .. first + width - 1])

        let half = Array.map (Coordinates.unstandardise problem.Layout) block

        let whole =
            Array.map (Coordinates.unstandardise problem.Layout) (Array.transpose half)

        Array.init width (fun p -> if block[p][p] < LargestError * LargestError then Some(sqrt (whole[p][p])) else None)

    Array.map errors [| 0..width .. problem.GateSize - 1 |]

let private expertErrors (problem: Problem) (point: float[]) (covariance: float[][]) : float option[][] =
    let offsets, beyond = Coordinates.offsets problem, Climb.excess problem point

    let error (a: int) (parameter: Parameter) =
        let free = sqrt (covariance[a][a])

        let isFixed = beyond[a] = 0.0 && free < LargestError

        if not isFixed then None
        elif parameter.Role = ParameterRole.LogScale then Some free
        else Some(free * exp point[a])

    problem.Families
    |> Array.mapi (fun j family -> family.Parameters |> Seq.mapi (fun k -> error (offsets[j] + k)) |> Array.ofSeq)

let private describe
    (execution: Execution)
    (options: FitOptions)
    (trials: Trial list)
    (score: Score)
    (problem: Problem, ascent: Ascent)
    : MixtureFit =
    let sample, point = problem.Layout.Sample, ascent.Best.Point

    let mixture, variances =
        Coordinates.toMixture problem point, covariance execution problem point

    let logWindows =
        Array.exactlyOne (RowProbabilities.ofRanges execution mixture sample [| _.Window |])

    let smallest = Array.min logWindows

    let fit =
        { Mixture = mixture
          Prior = problem.Prior
          Score = score
          PenalisedLogLikelihood = score.LogLikelihood + fst (Objective.logPrior problem point)
          Iterations = ascent.Iterations
          GateErrors = Immutable.freezeRows (gateErrors problem variances)
          ExpertErrors = Immutable.freezeRows (expertErrors problem point variances)
          Shares =
            (Objective.pass execution problem point).Seen
            |> Array.map (fun seen -> seen / sample.TotalWeight)
            |> Immutable.freeze
          SmallestWindow = exp smallest
          Candidates = ImmutableArray.CreateRange(List.map _.Candidate trials)
          Warnings = ImmutableArray.Empty }

    let row = sample.RowNumbers[System.Array.IndexOf(logWindows, smallest)]

    { fit with
        Warnings = ImmutableArray.CreateRange(FitWarnings.convergence ascent @ FitWarnings.ofFit options sample row fit) }

/// The best spike-free fit over the options' starts, counts of components and Box-Cox powers.
/// From each start it takes a few ECM steps and then quasi-Newton steps. The result is the same on any number of threads.
let run (execution: Execution) (options: FitOptions) (sample: Sample) : MixtureFit =
    let sample = Sample.weighted sample
    Selection.check options
    Collinearity.check sample.Names sample.Columns

    if sample.Rows |> Array.forall (fun row -> Interval.areSame row.Value row.Window) then
        Input.fail "No row says more than that its value lies in its window, so there is nothing to fit."

    if sample.Rows |> Array.forall (fun row -> row.Value.Upper = infinity) then
        Input.fail "Every value is censored from above, as at a limit, so nothing shows how large the values are."

    let trials = Selection.trials execution options (Sample.merge execution sample)

    match Selection.best options trials with
    | { Best = Some best; Candidate = { Score = Some score } } -> describe execution options trials score best
    | _ ->
        Input.failSetting
            "Experts"
            "The likelihood is undefined at every start: the family rules some rows out. Try another family."
