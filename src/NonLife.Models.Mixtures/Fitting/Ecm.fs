namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// What an E-step expects of one row under one expert.
[<NoComparison>]
type Latent =
    {
        /// z of (4.9): the chance that the row's value came from this expert.
        Posterior: float
        /// E[T(Y)] for the row's value: y and log y for the gamma, (4.10) and (4.11). Empty without sufficient statistics.
        Statistics: ImmutableArray<float>
        /// log (k z') of (4.12) and (4.13): the unseen values from this expert that the row stands for.
        LogUnseen: float
        /// E[T(Y)] outside the window, (4.14) and (4.15). Empty too when nothing lies outside.
        UnseenStatistics: ImmutableArray<float>
    }

/// The expectation and conditional maximisation steps of Fung, Badescu and Lin, section 4.2.
[<RequireQualifiedAccess>]
module Ecm =
    /// Newton steps that take the gate to its maximum.
    [<Literal>]
    let private GateSteps = 100

    /// The E-step at the mixture. The prior is kept for the CM-step.
    let expectation (prior: Prior) (sample: Sample) (mixture: Mixture) : Expectation =
        let problem, point = Coordinates.prepare prior mixture sample
        ExpectationStep.take Execution.sequential problem point

    /// The sums of (4.18) for an expert with sufficient statistics: Σ y and Σ log y for the gamma. Empty for another.
    let statistics (expectation: Expectation) (expert: int) : ImmutableArray<float> =
        match expectation.Problem.Families[expert] with
        | :? IExponentialFamily as family -> Immutable.freeze (ExpertStep.statistics expectation expert family)
        | _ -> ImmutableArray.Empty

    /// With more unseen values than this for each seen one, the seen ones drown in the rounding of Q.
    [<Literal>]
    let private MostUnseen = 1e6

    let internal advance (execution: Execution) (gateSteps: int) (expectation: Expectation) : float[] =
        let problem, current = expectation.Problem, expectation.Point

        if Array.forall Double.IsFinite (Array.append expectation.Responses expectation.Score) then
            let experts =
                problem.Families |> Array.mapi (fun j _ -> ExpertStep.maximise execution expectation j)

            let next =
                Array.append (GateStep.maximise execution gateSteps expectation) (Array.concat experts)

            let completeWeight = Array.sum (Array.init experts.Length expectation.Weight)
            let isPrecise = completeWeight < MostUnseen * problem.Layout.Sample.TotalWeight

            let objective (point: float[]) =
                (Objective.penalised execution problem point).Value

            if isPrecise || objective next >= objective current then next else current
        else
            current

    /// The CM-step: the gate's joint maximiser, with the last expert as its reference, and each expert's.
    /// Where a window is so improbable that rounding would turn the step downhill, nothing moves. Fit.run does not stall there.
    let maximisation (expectation: Expectation) : Mixture =
        Coordinates.toMixture expectation.Problem (advance Execution.sequential GateSteps expectation)

    /// One E-step and one CM-step. It never lowers the penalised log-likelihood.
    let step (prior: Prior) (sample: Sample) (mixture: Mixture) : Mixture =
        maximisation (expectation prior sample mixture)

    let private latentOfChunk (problem: Problem) (point: float[]) (chunk: Chunk) (rows: ImmutableArray<Latent>[]) : unit =
        use scratch = new Scratch()
        let sweep = Sweep(scratch, problem, point, chunk)
        let outside = sweep.Outside()

        let slopes =
            sweep.Kernels |> Array.map (fun kernel -> Block.buffers scratch kernel.Values.Length)

        let expected (j: int) (slope: int -> float) : ImmutableArray<float> =
            let values = sweep.Kernels[j].Values

            match problem.Families[j] with
            | :? IExponentialFamily as family ->
                ImmutableArray.CreateRange(family.Statistics(values, 1.0, Array.init values.Length slope))
            | _ -> ImmutableArray.Empty

        let latent (first: int) (i: int) (j: int) : Latent =
            let window = chunk.Windows.Index[first + i]
            let isTruncated = outside[j][window] > Kernels.LogZero

            { Posterior = sweep.Posterior[j][i]
              Statistics = expected j (fun k -> slopes[j].[k].[i])
              LogUnseen = if isTruncated then sweep.Predictors[j][i] + outside[j][window] - sweep.LogWindow[i] else -infinity
              UnseenStatistics =
                if isTruncated then
                    expected j (fun k -> outside[j][(k + 1) * chunk.Windows.Count + window])
                else
                    ImmutableArray.Empty }

        Block.iterate chunk.Weights.Length (fun first count ->
            sweep.Load(first, count)

            slopes
            |> Array.iteri (fun j -> Array.iteri (fun k target -> sweep.ValueSlopes(j, k + 1, first, count, target)))

            for i in 0 .. min count (chunk.Rows.Length - first) - 1 do
                rows[chunk.Rows[first + i]] <- Immutable.freeze (Array.init slopes.Length (latent first i)))

    /// The E-step's quantities for each row and each expert, on the experts' scale.
    let latent (expectation: Expectation) : ImmutableArray<ImmutableArray<Latent>> =
        let layout = expectation.Problem.Layout
        let rows = Array.zeroCreate layout.Sample.Rows.Length

        for chunk in layout.Chunks do
            latentOfChunk expectation.Problem expectation.Point chunk rows

        Immutable.freeze rows
