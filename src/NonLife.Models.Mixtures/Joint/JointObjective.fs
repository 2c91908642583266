namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// A chunk at one point of a problem. A row's likelihood is Σ π Π A / Σ π Π W, with the products over its responses.
[<Sealed>]
type internal JointSweep(scratch: Scratch, problem: JointProblem, point: float[], chunk: JointChunk) =
    let count, slots = chunk.Weights.Length, JointProblem.slots problem

    let buffers () =
        problem.Families |> Array.map (fun _ -> scratch.Zeros count)

    let predictors, posterior, visible = buffers (), buffers (), buffers ()
    let logValue, logWindow = scratch.Take count, scratch.Take count

    /// For each slot, its runs for the values and for the windows.
    let runs =
        slots
        |> Array.map (fun slot ->
            let logFactors =
                if chunk.ExpertColumns.Length = 0 then
                    None
                else
                    let sums = scratch.Zeros count

                    chunk.ExpertColumns
                    |> Array.iteri (fun q column -> Simd.addScaled sums point[slot.FirstSlope + q] column 0 count)

                    Some sums

            let evaluate (cases: Cases) =
                cases, Cases.evaluate scratch slot.Family point[slot.First .. slot.FirstSlope - 1] logFactors cases

            evaluate chunk.Values[slot.Response], Option.map evaluate chunk.Windows[slot.Response])

    let addRun (target: float[]) (run: int) (cases: Cases, values: float[]) : unit =
        let index, offset = cases.Index, run * cases.Ranges.Length

        for i in 0 .. count - 1 do
            target[i] <- target[i] + values[offset + index[i]]

    do
        let values, windows = buffers (), buffers ()
        Block.predict (JointProblem.gateRows problem point) chunk.GateColumns 0 count predictors

        for slot, (own, window) in Array.zip slots runs do
            addRun values[slot.Component] 0 own
            Option.iter (addRun windows[slot.Component] 0) window

        Simd.softmax predictors values count posterior logValue
        Simd.softmax predictors windows count visible logWindow
        Simd.addScaled logValue -1.0 logWindow 0 count

    /// Each component's chance, given each row's values.
    member _.Posterior: float[][] = posterior

    /// Each row's log-likelihood.
    member _.Logs: float[] = logValue

    /// A row's likelihood is a difference of two logs, which have no digits left under this.
    member _.IsDefined: bool =
        Simd.allAbove -1e9 logWindow count && Simd.allAbove (1e-50 * Kernels.LogZero) logValue count

    /// Gives each coordinate with the rows' derivatives in it, as a buffer that is to be multiplied by any column.
    member _.Scores(visit: int -> float[] -> float[] option -> unit) : unit =
        let score, part, byFactor =
            scratch.Take count, scratch.Take count, scratch.Take count

        for j in 0 .. problem.Families.Length - 2 do
            Array.Copy(posterior[j], score, count)
            Simd.addScaled score -1.0 visible[j] 0 count
            visit (j * problem.Width) score None
            chunk.GateColumns |> Array.iteri (fun p column -> visit (j * problem.Width + 1 + p) score (Some column))

        for slot, (own, window) in Array.zip slots runs do
            Array.Clear byFactor

            for k in 0 .. slot.FirstSlope - slot.First - 1 do
                let weighted (target: float[]) (shares: float[]) (source: Cases * float[]) =
                    Array.Clear target
                    addRun target (k + 1) source
                    Simd.multiply target target shares 0 count

                weighted score posterior[slot.Component] own

                for truncated in Option.toArray window do
                    weighted part visible[slot.Component] truncated
                    Simd.addScaled score -1.0 part 0 count

                visit (slot.First + k) score None

                if Array.contains k slot.Family.Scaled then
                    Simd.addScaled byFactor 1.0 score 0 count

            chunk.ExpertColumns |> Array.iteri (fun q column -> visit (slot.FirstSlope + q) byFactor (Some column))

/// The joint mixture's log-likelihood, its priors and their derivatives.
[<RequireQualifiedAccess>]
module internal JointObjective =
    /// Under the default prior, a covariate's whole range moves an expert's log by 0 ± 9.
    [<Literal>]
    let private SlopeWidth = 3.0

    /// The most that all covariates together move an expert's log, so that the factor stays a double.
    [<Literal>]
    let private MostLogFactor = 200.0

    let pass (execution: Execution) (problem: JointProblem) (point: float[]) : Pass =
        let chunks, components = problem.Layout.Chunks, problem.Families.Length

        let totals =
            OrderedParallel.sum execution chunks.Length (fun c ->
                use scratch = new Scratch()

                let weights, sweep =
                    chunks[c].Weights, JointSweep(scratch, problem, point, chunks[c])

                let gradient, weighted =
                    Array.zeroCreate<float> point.Length, scratch.Take weights.Length

                sweep.Scores(fun a score column ->
                    Simd.multiply weighted score weights 0 weights.Length

                    gradient[a] <-
                        column |> Option.fold (fun _ own -> Simd.inner own weighted) (Simd.sum weighted weights.Length))

                [| yield! gradient
                   yield! Array.map (Simd.inner weights) sweep.Posterior
                   if sweep.IsDefined then Simd.inner weights sweep.Logs else -infinity |])

        { LogLikelihood = Array.last totals
          Gradient = totals[.. point.Length - 1]
          Seen = totals[point.Length .. point.Length + components - 1] }

    let private gatePrecision (problem: JointProblem) : float[][] =
        Coordinates.precisionOf problem.Layout.OfGate.Centres problem.Layout.OfGate.Spreads problem.Priors[0]

    /// The paper's priors, with a zero logit taken as a gate's intercept. A count's rate has none.
    /// A slope times its covariate's range is normal, and wider than that intercept: without it a small component's slope runs away.
    /// A steep wall stands past each parameter's range, so that a search can rest against it.
    let penalised (execution: Execution) (problem: JointProblem) (point: float[]) : Probe =
        let data = pass execution problem point

        let pulls =
            JointProblem.gateRows problem point |> Array.collect (Curvature.apply (gatePrecision problem))

        let gradient =
            data.Gradient |> Array.mapi (fun a slope -> if a < pulls.Length then slope - pulls[a] else slope)

        let stiffness = 10.0 * (1.0 + problem.Layout.Samples[0].TotalWeight)
        let mutable value = data.LogLikelihood - 0.5 * Simd.inner pulls point

        for slot in JointProblem.slots problem do
            let prior = problem.Priors[slot.Response]

            for k, parameter in Seq.indexed slot.Family.Parameters do
                let a, (lower, upper) = slot.First + k, parameter.FreeRange
                let beyond = point[a] - Math.Clamp(point[a], lower, upper)
                value <- value - 0.5 * stiffness * beyond * beyond
                gradient[a] <- gradient[a] - stiffness * beyond

                match Prior.forRole prior parameter.Role with
                | Some gamma when not (slot.Family.IsCount && k = 0) ->
                    value <- value + gamma.LogDensity(exp point[a])
                    gradient[a] <- gradient[a] + gamma.Score(exp point[a])
                | _ -> ()

            for q, range in Array.indexed problem.Layout.OfExperts.Ranges do
                let across = point[slot.FirstSlope + q] * range
                let most = MostLogFactor / float (slot.Next - slot.FirstSlope)
                let beyond = across - Math.Clamp(across, -most, most)
                let pull = across / pown (SlopeWidth * prior.GateDeviations[0]) 2
                value <- value - 0.5 * (pull * across + stiffness * beyond * beyond)
                gradient[slot.FirstSlope + q] <- gradient[slot.FirstSlope + q] - range * (pull + stiffness * beyond)

            if slot.Family.IsZeroInflated then
                let pull = point[slot.FirstSlope - 1] / pown prior.GateDeviations[0] 2
                value <- value - 0.5 * pull * point[slot.FirstSlope - 1]
                gradient[slot.FirstSlope - 1] <- gradient[slot.FirstSlope - 1] - pull

        { Point = point; Value = value; Gradient = gradient }

    /// The outer products of the rows' gradients, with the gate prior's precision.
    let information (execution: Execution) (problem: JointProblem) (point: float[]) : float[][] =
        let chunks = problem.Layout.Chunks

        let matrix =
            OrderedParallel.sum execution chunks.Length (fun c ->
                use scratch = new Scratch()
                let count, roots = chunks[c].Weights.Length, Array.map sqrt chunks[c].Weights
                let scores = point |> Array.map (fun _ -> scratch.Take count)

                JointSweep(scratch, problem, point, chunks[c])
                    .Scores(fun a score column ->
                        Simd.multiply scores[a] score roots 0 count
                        column |> Option.iter (fun own -> Simd.multiply scores[a] scores[a] own 0 count))

                [| for a in 0 .. point.Length - 1 do
                       for b in 0..a -> Simd.dot scores[a] 0 scores[b] 0 count |])
            |> Curvature.ofTriangle point.Length

        Coordinates.addToGates problem.GateSize (gatePrecision problem) matrix
        matrix
