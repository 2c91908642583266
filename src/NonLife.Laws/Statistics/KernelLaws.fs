/// The laws of a family's fast paths: its vector kernels and its closed ECM step.
module internal NonLife.Laws.KernelLaws

open System
open NonLife.Numerics
open NonLife.Statistics

let scored (members: Draw<Member>) : Law =
    lawAt 2.0 "the vector kernels and their derivatives match differences of the scalar functions" members (fun case ->
        let grid = AmountGrid.points (negligible ()) case.Stream case.Distribution
        agree (FamilyAgreements.kernels (negligible ()) (case.Family :?> IScoredFamily) case.Values grid))

/// On exact values the E-step has nothing to impute, so the closed step must reach the penalised likelihood's maximum.
let closedStep (members: Draw<Member>) : Law =
    lawAt 1.0 "the closed ECM step maximises the penalised likelihood of exact values" members (fun case ->
        let family, uniform =
            case.Family :?> IExponentialFamily, RandomStream.uniform case.Stream

        let amounts =
            AmountGrid.points 1e-3 case.Stream case.Distribution
            |> Array.filter (fun point -> point.Tail > 0.01 && abs point.LogY < 150.0)
            |> Array.map _.Y

        let prior (k: int) (role: ParameterRole) : GammaPrior =
            match Seq.tryFindIndex (fun (parameter: Parameter) -> parameter.Role = role) family.Parameters with
            | Some place when uniform -k < 0.5 -> { Shape = 1.0 + 2.0 * uniform (-k - 2); Scale = 3.0 * case.Values[place] }
            | _ -> { Shape = 1.0; Scale = infinity }

        let ofShape, ofScale = prior 1 ParameterRole.Shape, prior 2 ParameterRole.Scale

        let logLikelihood (values: float[]) =
            Array.sumBy (family.Create values).LogDensity amounts

        let penalised (values: float[]) =
            let logPrior (parameter: Parameter) (value: float) =
                match parameter.Role with
                | ParameterRole.Shape -> ofShape.LogDensity value
                | ParameterRole.Scale -> ofScale.LogDensity value
                | _ -> 0.0

            logLikelihood values + Seq.sum (Seq.map2 logPrior family.Parameters values)

        let step (values: float[]) =
            let points = Points.Of amounts
            let count = points.Y.Length
            let runs = Array.zeroCreate ((values.Length + 1) * count)

            let kernels =
                match case.Family with
                | :? IScoredFamily as own -> own
                | _ -> Kernels.differenced true family

            kernels.LogDensities(values, ReadOnlySpan points.Y, ReadOnlySpan points.LogY, Span runs)

            let score =
                Array.init values.Length (fun k -> Array.sum (Array.sub runs ((k + 1) * count) amounts.Length))

            let weight = float amounts.Length
            Array.ofSeq (family.Maximise(values, weight, family.Statistics(values, weight, score), ofShape, ofScale))

        if amounts.Length >= 20 then
            let best = step case.Values
            let reached = penalised best

            for k, parameter in Seq.indexed family.Parameters do
                let nearby (by: float) =
                    penalised (Array.updateAt k (parameter.OfFree(parameter.Clamp(parameter.ToFree best[k] + by))) best)

                let gain =
                    [ for digits in 1..6 do
                          for sign in [ 1.0; -1.0 ] -> nearby (sign * pown 0.1 digits) - reached ]
                    |> List.max

                absolute (1e-7 * float amounts.Length) $"what moving {parameter.Name} gains after the step" 0.0 (max 0.0 gain))
