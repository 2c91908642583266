namespace NonLife.Numerics

open System

/// An objective's gradient, and minus its Hessian.
[<NoComparison; NoEquality>]
type internal Derivatives = { Gradient: float[]; Information: float[][] }

[<NoComparison; NoEquality>]
type internal Maximum = { At: float[]; Value: float; IsConverged: bool }

/// Newton's method for a log-likelihood in coordinates of order 1. It copes with saddles, and with a top at infinity.
[<RequireQualifiedAccess>]
module internal Newton =
    /// The search ends after a step that promised less than this. Near a proper top, that leaves about its square.
    [<Literal>]
    let private LeastGain = 1e-6

    /// The step, taken along each axis of the curvature on its own, and the gain that it promises.
    let private alongAxes (longest: float) (slopes: Derivatives) : float[] * float =
        let values, vectors = SymmetricMatrix.eigen slopes.Information
        let along = Curvature.apply (Array.transpose vectors) slopes.Gradient

        let moves =
            Array.map2
                (fun slope value -> Math.Clamp(slope / max (1e-8 / (longest * longest)) (abs value), -longest, longest))
                along
                values

        Curvature.apply vectors moves,
        Array.sum (Array.map3 (fun slope value move -> move * (slope - 0.5 * abs value * move)) along values moves)

    /// The same for many coordinates, with pivots in the place of eigenvalues. Each coordinate is limited on its own,
    /// unless that spoils the step.
    let private byPivots (longest: float) (slopes: Derivatives) : float[] * float =
        let lower =
            Cholesky.factor 0.0 (abs >> max (1e-8 / (longest * longest))) slopes.Information

        let full = Cholesky.solve lower slopes.Gradient

        let promising (step: float[]) =
            step, Simd.inner step slopes.Gradient - 0.5 * abs (Simd.inner step (Curvature.apply slopes.Information step))

        let shrink = min 1.0 (longest / Array.max (Array.map abs full))

        [ full |> Array.map (fun move -> Math.Clamp(move, -longest, longest)); full |> Array.map ((*) shrink) ]
        |> List.map promising
        |> List.maxBy snd

    let private propose (point: float[]) (slopes: Derivatives) : float[] * float =
        // A longer move can land on a plateau. Far out, the limit grows, so that a top at infinity is neared quickly.
        let longest = max 3.0 (0.2 * sqrt (Simd.inner point point))

        match (if point.Length > Cholesky.LargestSmall then Some(byPivots longest slopes) else None) with
        | Some(step, promise) when promise >= 0.0 -> step, promise
        | _ -> alongAxes longest slopes

    /// The slopes are asked for at a point whose value is known.
    let maximise (value: float[] -> float) (slopesAt: float[] -> float -> Derivatives) (start: float[]) : Maximum =
        let rec climb (point: float[]) (height: float) (left: int) : Maximum =
            let slopes = slopesAt point height

            let stop (isConverged: bool) =
                { At = point; Value = height; IsConverged = isConverged }

            if
                left = 0
                || not (Double.IsFinite(height + SymmetricMatrix.norm slopes.Information + Array.sum slopes.Gradient))
            then
                stop false
            else
                let step, promise = propose point slopes

                let at (length: float) =
                    let next = Array.map2 (fun x move -> x + length * move) point step
                    next, value next

                let rec shorten (length: float) =
                    match at length with
                    | _, reached as trial when reached >= height - 1e-14 * abs height -> Some trial
                    | _ when length < 1e-6 || promise < LeastGain -> None
                    | _ -> shorten (0.3 * length)

                // On the way to a top at infinity, a step gains a quarter more than it promises.
                let rec lengthen (length: float) (best: float[] * float) =
                    match at length with
                    | _, reached as trial when reached > snd best + LeastGain ->
                        if length < 4.0 then lengthen (2.0 * length) trial else trial
                    | _ -> best

                // On a line, what a step misses of its promise gives the slope that is left, without another look.
                let isLast (gain: float) =
                    promise < LeastGain
                    || (promise < 1e-3 && gain < 1e-3 * LeastGain)
                    || (point.Length = 1 && promise < 1.0 && pown (gain - promise) 2 < 1e-2 * LeastGain * promise)

                match shorten 1.0 with
                | None -> stop (promise < 1e-3)
                | Some(next, reached) when isLast (reached - height) -> { At = next; Value = reached; IsConverged = true }
                | Some trial ->
                    let next, reached =
                        if snd trial - height > 1.2 * promise then lengthen 2.0 trial else trial

                    climb next reached (left - 1)

        climb start (value start) 200

    /// The step of finite differences.
    [<Literal>]
    let Step = 1e-3

    let shifted (k: int) (by: float) (point: float[]) : float[] = Array.updateAt k (point[k] + by) point

    /// Slopes by finite differences: central for the gradient and the diagonal.
    let differences (step: float) (value: float[] -> float) (point: float[]) (height: float) : Derivatives =
        let above = Array.init point.Length (fun k -> value (shifted k step point))
        let below = Array.init point.Length (fun k -> value (shifted k -step point))

        let curvature (i: int) (j: int) =
            if i = j then
                2.0 * height - above[i] - below[i]
            else
                above[i] + above[j] - height - value (shifted i step (shifted j step point))

        { Gradient = Array.map2 (fun up down -> (up - down) / (2.0 * step)) above below
          Information = SymmetricMatrix.init point.Length (fun i j -> curvature i j / (step * step)) }

    /// For an objective of a few coordinates that gives only its value.
    let maximiseValue (value: float[] -> float) (start: float[]) : Maximum =
        let measured = ref None

        // On a line and after a short step, the cubic through the last slopes and the new height saves two evaluations.
        let slopesAt (point: float[]) (height: float) : Derivatives =
            match measured.Value, point with
            | Some(from, before, slope, curvature), [| at |] when
                abs (at - from) > Step && abs (at - from) < 0.05 && curvature * pown (at - from) 2 < 200.0
                ->
                let move = at - from

                let cubic =
                    (height - before - move * (slope - 0.5 * curvature * move)) / pown move 3

                measured.Value <- None

                { Gradient = [| slope - move * (curvature - 3.0 * cubic * move) |]
                  Information = [| [| curvature - 6.0 * cubic * move |] |] }
            | _ ->
                let slopes = differences Step value point height

                if point.Length = 1 then
                    measured.Value <- Some(point[0], height, slopes.Gradient[0], slopes.Information[0][0])

                slopes

        maximise value slopesAt start

    /// The inverse of an information matrix, without the directions that the data leave open.
    let pseudoInverse (information: float[][]) : float[][] =
        if information.Length > Cholesky.LargestSmall then
            Cholesky.inverse (Cholesky.factor 0.0 (fun pivot -> if pivot > 1e-4 then pivot else infinity) information)
        else
            SymmetricMatrix.mapEigenvalues (fun value -> if value > 1e-4 then 1.0 / value else 0.0) information

    /// For each coordinate, whether its standard error passes 100: it runs to infinity, or the data leave it open.
    let openCoordinates (information: float[][]) : bool[] =
        Curvature.inverse 1e-9 information |> Array.mapi (fun k row -> row[k] > 1e4)
