namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// The log prior of a problem's points, without its constants, and the ranges of their coordinates. There is a prior for each
/// response, and the first also serves the gate.
[<Sealed>]
type internal Penalty(problem: Problem, priors: Prior[]) =
    /// A slope times its covariate's range is normal, and this many times as wide as the gate's intercept.
    /// Without that a small component's slope runs away.
    [<Literal>]
    let SlopeWidth = 3.0

    /// The most that all covariates together move a free coordinate, so that the factor stays a double.
    [<Literal>]
    let MostShift = 200.0

    let gate, experts, deviations =
        problem.Data.Gate, problem.Data.Experts, priors[0].GateDeviations

    // One gate's precision matrix is the outer product of the first of these with itself, plus the second on its diagonal.
    let atCentre =
        Array.init problem.Width (fun p ->
            (if p = 0 then 1.0 else (priors[0].GateCentre[p - 1] - gate.Means[p - 1]) / gate.Units[p - 1]) / deviations[0])

    let diagonal =
        Array.init problem.Width (fun p -> if p = 0 then 0.0 else pown (deviations[p] * gate.Units[p - 1]) -2)

    let spans =
        Array.map2 (fun (least, greatest) unit -> (greatest - least) / unit) experts.Design.Ranges experts.Units

    /// For each coordinate past the gate, its range and the terms of its log prior.
    let ranges, terms =
        [| for slot in problem.Slots do
               for parameter in slot.Family.Family.Parameters do
                   parameter.FreeRange, Prior.ofParameter priors[slot.Response] slot.Family.IsCount parameter

               for span in Array.collect (fun _ -> spans) slot.Groups do
                   let most, precision =
                       MostShift / float experts.Design.Terms.Length / span, pown (span / (SlopeWidth * deviations[0])) 2

                   (-most, most), (fun slope -> struct (-0.5 * precision * slope * slope, -precision * slope, precision)) |]
        |> Array.unzip

    member _.Priors: Prior[] = priors

    /// The gate's log prior and its gradient, from the leading coordinates.
    member _.OfGate(point: float[]) : float * float[] =
        let gradient = Array.zeroCreate<float> problem.GateSize

        for first in 0 .. problem.Width .. problem.GateSize - 1 do
            let level = Simd.dot atCentre 0 point first problem.Width

            for p in 0 .. problem.Width - 1 do
                gradient[first + p] <- -level * atCentre[p] - diagonal[p] * point[first + p]

        0.5 * Simd.inner gradient point, gradient

    /// The log prior of the coordinates from the first on, which are past the gate, and its gradient.
    member _.OfExperts(first: int, coordinates: float[]) : float * float[] =
        let each = coordinates |> Array.mapi (fun k -> terms[first - problem.GateSize + k])
        each |> Array.sumBy (fun (struct (value, _, _)) -> value), each |> Array.map (fun (struct (_, slope, _)) -> slope)

    member penalty.At(point: float[]) : float * float[] =
        let (ofGate, byGate), (ofExperts, byExperts) =
            penalty.OfGate point, penalty.OfExperts(problem.GateSize, point[problem.GateSize ..])

        ofGate + ofExperts, Array.append byGate byExperts

    /// Adds the gate prior's precision to the leading rows and columns of an information matrix.
    member _.AddGatePrecision(information: float[][]) : unit =
        for a in 0 .. problem.GateSize - 1 do
            let p = a % problem.Width
            Simd.addScaledAt information[a] (a - p) atCentre[p] atCentre 0 problem.Width
            information[a][a] <- information[a][a] + diagonal[p]

    /// Adds minus the whole log prior's Hessian.
    member penalty.AddPrecision(point: float[], information: float[][]) : unit =
        penalty.AddGatePrecision information

        for a in problem.GateSize .. point.Length - 1 do
            let struct (_, _, precision) = terms[a - problem.GateSize] point[a]
            information[a][a] <- information[a][a] + precision

    /// How far each coordinate lies past its range: negative below it, and 0 inside.
    member _.Excess(point: float[]) : float[] =
        point
        |> Array.mapi (fun a free ->
            if a < problem.GateSize then
                0.0
            else
                let lower, upper = ranges[a - problem.GateSize] in free - Math.Clamp(free, lower, upper))

/// A penalised likelihood: a problem, its rows laid out, and its penalty.
[<NoComparison; NoEquality>]
type internal Objective =
    { Problem: Problem
      Chunks: Chunk[]
      Penalty: Penalty }

    /// The objective of another problem on the same rows, under the same priors.
    member objective.For(problem: Problem) : Objective =
        { objective with Problem = problem; Penalty = Penalty(problem, objective.Penalty.Priors) }

    /// The objective of a checked mixture, and the mixture's point in it.
    static member Of(execution: Execution, data: Dataset, priors: Prior[], mixture: JointMixture) : Objective * float[] =
        let problem, point = Problem.Of(data, mixture)

        { Problem = problem
          Chunks = Layout.chunks execution data
          Penalty = Penalty(problem, priors) },
        point

    /// The same for the simplest case, after checking a user's arguments.
    static member Of(execution: Execution, prior: Prior, sample: Sample, mixture: Mixture) : Objective * float[] =
        Mixture.check sample.Design.Columns mixture
        Prior.check sample.Design.Columns prior
        Objective.Of(execution, Dataset.OfSample(sample, Mixture.support mixture), [| prior |], JointMixture.ofMixture mixture)
