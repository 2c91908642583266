/// The laws of a family's fast paths: its vector kernels and its closed ECM step.
module internal NonLife.Laws.KernelLaws

open System
open NonLife.Numerics
open NonLife.Statistics

let scored (members: Draw<Member>) : Law =
    lawAt 2.0 "the vector kernels and their derivatives match differences of the scalar functions" members (fun case ->
        let grid = AmountGrid.points (negligible ()) case.Stream case.Distribution
        agree (FamilyAgreements.kernels (negligible ()) (case.Family :?> IScoredFamily) case.Values grid))

/// Exact values from the body of a member, with priors that are flat as often as not.
[<Sealed>]
type private ExactSample(case: Member) =
    let family, uniform =
        case.Family :?> IExponentialFamily, RandomStream.uniform case.Stream

    let above (least: float) : float[] =
        AmountGrid.points (0.1 * least) case.Stream case.Distribution
        |> Array.filter (fun point -> point.Tail > least && abs point.LogY < 150.0)
        |> Array.map _.Y

    let body = above 0.01

    // The body of an extreme member may lie under the grid. Any values serve, so the largest that it has stand in.
    let amounts =
        if body.Length >= 20 then body else above 1e-30 |> Array.rev |> Array.truncate 8

    let prior (k: int) (role: ParameterRole) : GammaPrior =
        match Seq.tryFindIndex (fun (parameter: Parameter) -> parameter.Role = role) family.Parameters with
        | Some place when uniform -k < 0.5 -> { Shape = 1.0 + 2.0 * uniform (-k - 2); Scale = 3.0 * case.Values[place] }
        | _ -> { Shape = 1.0; Scale = infinity }

    let ofShape, ofScale = prior 1 ParameterRole.Shape, prior 2 ParameterRole.Scale

    let logPrior (parameter: Parameter) (value: float) : float =
        match parameter.Role with
        | ParameterRole.Shape -> ofShape.LogDensity value
        | ParameterRole.Scale -> ofScale.LogDensity value
        | _ -> 0.0

    let logLikelihood (values: float[]) : float =
        Array.sumBy (family.Create values).LogDensity amounts

    /// An exponential family is smooth in its parameters, so without a kernel a wide step and Richardson's rule keep most digits.
    let score (values: float[]) : float[] =
        match case.Family with
        | :? IScoredFamily as kernels ->
            let points = Points.Of amounts
            let runs = Array.zeroCreate ((values.Length + 1) * points.Y.Length)
            kernels.LogDensities(values, ReadOnlySpan points.Y, ReadOnlySpan points.LogY, Span runs)
            Array.init values.Length (fun k -> Array.sum (Array.sub runs ((k + 1) * points.Y.Length) amounts.Length))
        | _ ->
            let difference (k: int) (step: float) =
                let at (by: float) =
                    logLikelihood (Family.ofFree family (Newton.shifted k by (Family.toFree family values)))

                (at step - at -step) / (2.0 * step)

            Array.init values.Length (fun k -> (4.0 * difference k 0.005 - difference k 0.01) / 3.0)

    member _.Count: int = amounts.Length

    /// The gain that rounding explains. Statistics cancel at an extreme member, and keep fewer digits.
    member _.Allowed: float = if body.Length >= 20 then 1e-7 else 1e-4

    /// The penalised log-likelihood for each value.
    member _.Objective(values: float[]) : float =
        (logLikelihood values + Seq.sum (Seq.map2 logPrior family.Parameters values)) / float amounts.Length

    member _.Step(values: float[]) : float[] =
        let weight = float amounts.Length
        Array.ofSeq (family.Maximise(values, weight, family.Statistics(values, weight, score values), ofShape, ofScale))

    /// The most that moving one parameter adds to the objective.
    member sample.Gain(values: float[], k: int) : float =
        let parameter = family.Parameters[k]

        let nearby (by: float) =
            sample.Objective(Array.updateAt k (parameter.OfFree(parameter.Clamp(parameter.ToFree values[k] + by))) values)

        List.max [ for digits in 1..6 -> max (nearby (pown 0.1 digits)) (nearby -(pown 0.1 digits)) ]
        - sample.Objective values
        |> max 0.0

/// On exact values the E-step has nothing to impute, so the closed step must reach the penalised likelihood's maximum.
/// One that maximises a parameter at a time may be repeated, and may leave a parameter to the search that follows it.
let closedStep (family: IFamily) (members: Draw<Member>) : Law =
    let isComplete =
        lazy
            (let sample =
                ExactSample
                    { Family = family
                      Values = Array.ofSeq (family.Start(1.0, 0.5))
                      Exposure = 1.0
                      Seed = 1 }

             let next = sample.Step(Array.ofSeq (family.Start(0.0, 1.0)))
             List.forall (fun k -> sample.Gain(next, k) < 1e-9) [ 0 .. next.Length - 1 ])

    lawAt 3.0 "the closed ECM step maximises the penalised likelihood of exact values" members (fun case ->
        let sample = ExactSample case

        let rec settle (rounds: int) (values: float[]) =
            let next = sample.Step values

            if rounds > 1 && sample.Objective next > sample.Objective values + 1e-12 then
                settle (rounds - 1) next
            else
                next

        if sample.Count >= 8 then
            let best = settle (if isComplete.Value then 1 else 500) case.Values

            // Steps that zigzag along a ridge may not have arrived.
            if isComplete.Value || not (sample.Objective(sample.Step best) > sample.Objective best + 1e-10) then
                for k, parameter in Seq.indexed family.Parameters do
                    if isComplete.Value || best[k] <> case.Values[k] then
                        absolute
                            sample.Allowed
                            $"what moving {parameter.Name} gains for each value after the step"
                            0.0
                            (sample.Gain(best, k)))
