namespace NonLife.Models.Reinsurance

open NonLife.Numerics

/// How coupled features are brought to the data.
type Scheme =
    /// Gauss-Newton steps under one prior, with each statistic's response to each feature. It ends at the posterior mode.
    | Anchored = 0
    /// The paper's: each feature takes its own statistic's increment under a fresh prior, whose deviation halves each round.
    | AllAtOnce = 1
    /// The same, with a new simulation after each feature.
    | OneAtATime = 2

[<NoComparison; NoEquality>]
type internal Iterated = { Path: float[] list; Result: Posterior; IsConverged: bool }

/// The iterations, apart from the model that they run on.
[<RequireQualifiedAccess>]
module internal Iteration =
    /// The search ends when no parameter would move by more of its posterior deviation.
    [<Literal>]
    let private Tolerance = 0.15

    /// The next posterior is asked for in a round, from the slopes at the mode of the last. No parameter moves by more than its longest step.
    let anchored (start: Posterior) (longest: float[]) (rounds: int) (nextOf: int -> Posterior -> Posterior) : Iterated =
        let rec step (round: int) (current: Posterior) (before: float[]) (pace: float) (path: float[] list) : Iterated =
            let point = Immutable.view current.Mode
            let next = nextOf round current
            let moves = Array.map2 (-) (Immutable.view next.Mode) point

            let scaled =
                Array.map2
                    (fun move deviation -> if deviation > 0.0 then move / deviation else 0.0)
                    moves
                    (Immutable.view (Posterior.deviations next))

            // Simulated means are rough on a small scale, and steps that turn back are shortened until they settle.
            let pace =
                if Simd.inner scaled before < 0.0 then 0.5 * pace else min 1.0 (1.2 * pace)

            let length =
                Array.fold min pace (Array.map2 (fun most move -> if abs move > most then most / abs move else 1.0) longest moves)

            let reached = Array.map2 (fun x move -> x + length * move) point moves
            let farthest = Array.max (Array.map abs scaled)

            let isConverged =
                farthest <= Tolerance || (farthest <= 1.0 && pace * farthest <= 0.5 * Tolerance)

            let moved = { next with Mode = Immutable.freeze reached }

            if isConverged || round >= rounds then
                { Path = List.rev (reached :: path); Result = moved; IsConverged = isConverged }
            else
                step (round + 1) moved scaled pace (reached :: path)

        step 1 start (Array.zeroCreate longest.Length) 1.0 []

    /// The increments are asked for at a point, for some features, under priors shrunk by a factor.
    let paper
        (start: float[])
        (groups: int list list)
        (rounds: int)
        (increments: float[] -> int list -> float -> float[])
        : float[] list =
        let round (point: float[]) (index: int) =
            groups |> List.fold (fun at group -> Array.map2 (+) at (increments at group (pown 0.5 index))) point

        List.tail (List.scan round start [ 0 .. rounds - 1 ])
