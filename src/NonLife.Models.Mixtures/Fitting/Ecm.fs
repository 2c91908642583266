namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What an E-step expects of one row under one expert.
[<NoComparison>]
type Latent =
    {
        /// The posterior z of (4.9): the probability that the row's value came from this expert.
        Posterior: float
        /// E[T(Y)] for the row's value: y and log y for the gamma, (4.10) and (4.11). Empty without sufficient statistics.
        Statistics: ImmutableArray<float>
        /// log (k z') of (4.12) and (4.13): the unseen values from this expert that the row stands for.
        LogUnseen: float
        /// E[T(Y)] outside the window, (4.14) and (4.15). Empty too when nothing lies outside.
        UnseenStatistics: ImmutableArray<float>
    }

/// The expectation and conditional maximisation steps of Fung, Badescu and Lin, section 4.2, by vector kernels and piece by piece.
/// They are for positive amounts. Likelihood.step is the same step written to be read, and takes any family.
[<RequireQualifiedAccess>]
module Ecm =
    /// Newton steps that take the gate to its maximum.
    [<Literal>]
    let private GateSteps = 100

    /// The E-step at the mixture. The prior is kept for the CM-step.
    let expectation (prior: Prior) (sample: Sample) (mixture: Mixture) : Expectation =
        let objective, point = Objective.Of(Execution.sequential, prior, sample, mixture)

        if not objective.Problem.Data.IsSimplest then
            Input.fail "These steps are for experts of positive amounts. For any other, take Likelihood.step."

        ExpectationStep.take Execution.sequential objective mixture.BoxCox point

    /// The sums of (4.18) for an expert with sufficient statistics: Σ y and Σ log y for the gamma. Empty for another.
    let statistics (expectation: Expectation) (expert: int) : ImmutableArray<float> =
        let slot = expectation.Objective.Problem.Slots[expert]

        Wrapped.exponential slot.Family.Family
        |> Option.fold (fun _ -> ExpertStep.statistics expectation slot) [||]
        |> Immutable.freeze

    /// The CM-step: the gate's joint maximiser, with the last expert as its reference, and each expert's.
    /// Where a window is so improbable that rounding would turn the step downhill, nothing moves. Fit.run does not stall there.
    let maximisation (expectation: Expectation) : Mixture =
        expectation.Objective.Problem.ToMixture(ExpertStep.advance Execution.sequential GateSteps expectation)
        |> JointMixture.simplest expectation.BoxCox

    /// One E-step and one CM-step. It never lowers the penalised log-likelihood.
    let step (prior: Prior) (sample: Sample) (mixture: Mixture) : Mixture =
        maximisation (expectation prior sample mixture)

    let private latentOfChunk (problem: Problem) (point: float[]) (chunk: Chunk) (rows: ImmutableArray<Latent>[]) : unit =
        use scratch = new Scratch()
        use sweep = new Sweep(scratch, problem, problem.Coefficients point, chunk, true)

        let slopes =
            problem.Slots |> Array.map (fun slot -> scratch.Buffers(slot.Size, Layout.BlockSize))

        let outside, places, stride =
            match chunk.Windows[0] with
            | Ranges.Shared(table, places) ->
                problem.Slots
                |> Array.map (fun slot -> ExpectationStep.outside scratch slot (problem.Free(slot, point)) table),
                places,
                table.Count
            | _ -> [||], [||], 0

        let expected (slot: Slot) (slope: int -> float) : ImmutableArray<float> =
            match Wrapped.exponential slot.Family.Family with
            | Some family ->
                ImmutableArray.CreateRange(
                    family.Statistics(Family.ofFree family (problem.Free(slot, point)), 1.0, Array.init slot.Size slope)
                )
            | None -> ImmutableArray.Empty

        let latent (first: int) (i: int) (slot: Slot) : Latent =
            let j = slot.Component
            let isTruncated = stride > 0 && outside[j][places[first + i]] > Kernels.LogZero

            { Posterior = sweep.Values.Shares[j][i]
              Statistics = expected slot (fun k -> slopes.[j].[k].[i])
              LogUnseen =
                if isTruncated then
                    sweep.Predictors.Gate[j][i] + outside[j][places[first + i]] - sweep.Windows.Log[i]
                else
                    -infinity
              UnseenStatistics =
                if isTruncated then
                    expected slot (fun k -> outside[j][(k + 1) * stride + places[first + i]])
                else
                    ImmutableArray.Empty }

        Layout.inBlocks chunk.Weights.Length (fun first count ->
            sweep.Load(first, count)

            for expert, runs in Array.zip sweep.Values.Experts slopes do
                if not expert.IsCertain then
                    runs |> Array.iteri (fun k target -> expert.Read(k + 1, first, count, target))

            for i in 0 .. min count (chunk.Rows.Length - first) - 1 do
                rows[chunk.Rows[first + i]] <- Immutable.freeze (Array.map (latent first i) problem.Slots))

    /// The E-step's quantities for each row and each expert, on the experts' scale.
    let latent (expectation: Expectation) : ImmutableArray<ImmutableArray<Latent>> =
        let problem = expectation.Objective.Problem
        let rows = Array.zeroCreate problem.Data.Rows

        for chunk in expectation.Objective.Chunks do
            latentOfChunk problem expectation.Point chunk rows

        Immutable.freeze rows
