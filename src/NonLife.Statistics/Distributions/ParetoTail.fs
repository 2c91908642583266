namespace NonLife.Statistics

open NonLife.Numerics

/// A continuous body up to the threshold u, and a generalised Pareto tail for what passes it: above u, P(Y > y) is the body's
/// P(Y > u) times G(y - u), where G(e) = (1 + shape e / scale)^(-1 / shape). The shape is positive.
[<Sealed>]
type internal ParetoTailed(body: IDistribution, threshold: float, shape: float, scale: float) =
    inherit DerivedDistribution(Support.Positive)
    let logReached = body.LogSurvival threshold

    /// An excess over any amount in the tail is generalised Pareto too, with this scale.
    let scaleAt (y: float) : float = scale + shape * (y - threshold)

    /// -log P(Y > upper | Y > lower), within the tail.
    let hazard (lower: float) (upper: float) : float =
        LogSpace.log1p (shape * (upper - lower) / scaleAt lower) / shape

    /// The integral of e^(rate t) from 0 to the length.
    let growth (rate: float) (length: float) : float =
        if length = infinity then (if rate < 0.0 then -1.0 / rate else infinity)
        elif rate = 0.0 then length
        else LogSpace.expm1 (rate * length) / rate

    /// A layer's part in the body, and its part in the tail. That is given by its start and hazard, in units of S × scale there.
    let inParts (ofBody: float -> float -> float) (ofTail: float -> float -> float) (lower: float) (upper: float) : float =
        let start = max lower threshold

        ofBody (min lower threshold) (min upper threshold)
        + if upper <= threshold then
              0.0
          else
              Wrap.average [| logReached - hazard threshold start |] (fun _ -> scaleAt start * ofTail start (hazard start upper))

    override _.LogDensityAt(y: float) : float =
        if y <= threshold then body.LogDensity y else logReached - hazard threshold y - log (scaleAt y)

    override _.LogTailAt(isUpper: bool, y: float) : float =
        if y <= threshold then (if isUpper then body.LogSurvival y else body.LogCdf y)
        elif isUpper then logReached - hazard threshold y
        else LogSpace.log1mexp (logReached - hazard threshold y)

    interface IClosedQuantiles with
        member _.InverseSurvival probability =
            if log probability < logReached then
                threshold + scale * growth shape (logReached - log probability)
            else
                Distribution.inverseSurvival body (min probability (System.Math.BitDecrement 1.0))

    interface IClosedLayers with
        member _.Layer(lower, upper) =
            inParts (Layers.expected body) (fun _ -> growth (shape - 1.0)) lower upper

    interface IQuickLayers with
        member _.Prepare() =
            let ofBody = QuickLayers.ofAny body

            fun lower upper ->
                let start = max lower threshold
                let reached = exp (logReached - hazard threshold start)

                let inBody =
                    if lower < threshold then ofBody lower (min upper threshold) else { Reach = reached; Layer = 0.0 }

                let inTail =
                    if upper <= threshold then
                        0.0
                    else
                        reached * scaleAt start * growth (shape - 1.0) (hazard start upper)

                { inBody with Layer = inBody.Layer + inTail }

    interface IClosedSquares with
        member _.SquaredLayer(lower, upper) =
            let ofTail (start: float) (length: float) =
                match growth (shape - 1.0) length, growth (2.0 * shape - 1.0) length with
                | _, second when second = infinity -> infinity
                | first, second -> 2.0 * (start * first + scaleAt start * (second - first) / shape)

            inParts (Layers.squaredLayer body) ofTail lower upper
