namespace NonLife.Numerics

open System

/// An objective's value and gradient at a point. A value that is not finite marks a point to back away from.
[<NoComparison; NoEquality>]
type internal Evaluation = { Point: float[]; Value: float; Gradient: float[] }

[<RequireQualifiedAccess>]
type internal AscentEnd =
    /// The gradient test is met.
    | Converged
    | IterationLimit
    /// No step rises, though the gradient test is not met.
    | Stalled
    /// The caller gave the search up.
    | Abandoned

[<NoComparison; NoEquality>]
type internal Ascent = { Best: Evaluation; End: AscentEnd; Iterations: int }

[<NoComparison; NoEquality>]
type internal AscentProblem =
    {
        Evaluate: float[] -> Evaluation
        /// An estimate of minus the inverse Hessian at a point, to start and restart from.
        InverseCurvature: float[] -> float[][]
        /// The search has converged when no element of the gradient is larger.
        Tolerance: float
        MaxIterations: int
        Abandon: Evaluation -> bool
    }

/// Quasi-Newton maximisation. Unlike Math.NET's, it backs away from undefined points and always returns its best one.
[<RequireQualifiedAccess>]
module internal Bfgs =
    /// The most that a coordinate moves in one step. Coordinates are logs or standardised, so this is a long way.
    [<Literal>]
    let private LongestMove = 2.0

    let private largest (values: float[]) : float =
        Array.fold (fun most value -> max most (abs value)) 0.0 values

    let isDefined (probe: Evaluation) : bool =
        Double.IsFinite probe.Value && Double.IsFinite(largest probe.Gradient)

    /// A point along the direction that meets the weak Wolfe conditions, or failing that any point that rises.
    let private lineSearch (problem: AscentProblem) (origin: Evaluation) (direction: float[]) : Evaluation option =
        let slope = Simd.inner origin.Gradient direction
        let longest = LongestMove / largest direction
        let noise = 1e-14 * (1.0 + abs origin.Value)

        let rec attempt (length: float) (short: float) (long: float) (best: Evaluation option) (trials: int) : Evaluation option =
            let probe =
                problem.Evaluate(Array.map2 (fun x d -> x + length * d) origin.Point direction)

            let gain = probe.Value - origin.Value
            let endSlope = Simd.inner probe.Gradient direction

            // Close to the top a gain is lost in rounding, and only the slope tells (Hager and Zhang 2005).
            let rises =
                isDefined probe && (gain >= 1e-4 * length * slope || (gain >= -noise && abs endSlope <= 0.9 * slope))

            if rises && (endSlope <= 0.9 * slope || length >= longest || trials = 0) then
                Some probe
            elif trials = 0 then
                best
            elif rises then
                attempt (min (min (4.0 * length) longest) (0.5 * (length + long))) length long (Some probe) (trials - 1)
            else
                let parabolaTop =
                    if isDefined probe then 0.5 * slope * length / (slope * length - gain) else 0.0

                attempt (short + (length - short) * Math.Clamp(parabolaTop, 0.1, 0.5)) short length best (trials - 1)

        if slope > 0.0 then attempt (min 1.0 longest) 0.0 infinity None 25 else None

    let private update (inverse: float[][]) (before: Evaluation) (after: Evaluation) : unit =
        let move = Array.map2 (-) after.Point before.Point
        let fall = Array.map2 (-) before.Gradient after.Gradient
        let curvature = Simd.inner move fall

        if curvature > 1e-12 * sqrt (Simd.inner move move * Simd.inner fall fall) then
            let image = Curvature.apply inverse fall
            let stretch = (1.0 + Simd.inner fall image / curvature) / curvature

            for i in 0 .. move.Length - 1 do
                Simd.addScaled inverse[i] (stretch * move[i] - image[i] / curvature) move 0 move.Length
                Simd.addScaled inverse[i] (-move[i] / curvature) image 0 move.Length

    let maximise (problem: AscentProblem) (start: float[]) : Ascent =
        let fresh (probe: Evaluation) =
            Array.map Array.copy (problem.InverseCurvature probe.Point)

        let rec climb (current: Evaluation) (learnt: float[][] option) (iterations: int) : Ascent =
            let finish (reason: AscentEnd) =
                { Best = current; End = reason; Iterations = iterations }

            if not (isDefined current) then
                finish AscentEnd.Stalled
            elif problem.Abandon current then
                finish AscentEnd.Abandoned
            elif largest current.Gradient <= problem.Tolerance then
                finish AscentEnd.Converged
            elif iterations >= problem.MaxIterations then
                finish AscentEnd.IterationLimit
            else
                let inverse = learnt |> Option.defaultWith (fun () -> fresh current)

                match lineSearch problem current (Curvature.apply inverse current.Gradient) with
                | Some next ->
                    update inverse current next
                    climb next (Some inverse) (iterations + 1)
                | None when learnt.IsSome -> climb current None iterations
                | None -> finish AscentEnd.Stalled

        climb (problem.Evaluate start) None 0
