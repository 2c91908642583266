namespace NonLife.Models.Bundles

open System

/// How far towards one end of the unit interval a distribution function in plain floats keeps its digits.
/// Its margins are known, so their error measures its rounding. The tail is halved until that error is no longer small.
[<Sealed>]
type internal Resolution(distribution: float -> float -> float, isUpper: bool) =
    /// At 2^-23, about 1e-7, the probability of a corner under independence has two digits left.
    [<Literal>]
    let MostHalvings = 23

    /// No more than a sixteenth is given up. A function that fails sooner is no copula, and is reported as that.
    [<Literal>]
    let LeastHalvings = 4

    /// The larger error of C(x, 1) and C(1, x), where x has this tail. Many formulas divide by 0 at 1 itself.
    let marginError (tail: float) : float =
        let x, nearOne = (if isUpper then 1.0 - tail else tail), Math.BitDecrement 1.0
        max (abs (distribution x nearOne - x)) (abs (distribution nearOne x - x))

    let errorAt (tail: float) : float =
        Resolution.Probes tail |> Array.fold (fun worst probe -> max worst (marginError probe)) 0.0

    let errors =
        Seq.init MostHalvings (fun k -> Math.ScaleB(1.0, -k - 1))
        |> Seq.map (fun tail -> tail, errorAt tail)
        |> Seq.takeWhile (fun (tail, error) -> error <= tail * max 1e-6 (0.01 * tail))
        |> Seq.map snd
        |> Array.ofSeq

    /// Where a tail is tried. Differences reach a quarter of the way beyond it.
    static member Probes(tail: float) : float[] = [| 0.7 * tail; tail; 1.37 * tail |]

    /// The least tail at which the function is used.
    member val Tail: float = Math.ScaleB(1.0, -(max LeastHalvings errors.Length))

    /// Whether the margins hold as far as that.
    member _.IsSound: bool = errors.Length >= LeastHalvings

    /// Whether the function gave out before the doubles did.
    member _.IsCutShort: bool = errors.Length < MostHalvings

    /// The rounding error of the function, where the lesser of u and v has this tail.
    member _.Noise(tail: float) : float =
        if errors.Length = 0 then
            1e-14
        else
            max 1e-14 errors[Math.Clamp(-Math.ILogB tail - 1, 0, errors.Length - 1)]

/// A copula from its distribution function alone. Its conditionals and its density are differences.
/// Between an edge of the square and the function's resolution, probability is spread evenly across the strip, which leaves a true copula.
[<Sealed>]
type internal PlainCopula(distribution: float -> float -> float) =
    /// This share is independence, so that no pair of values is ruled out by rounding.
    [<Literal>]
    let Mixed = 1e-9

    /// The steps of differences, as shares of the distance to the nearer edge.
    [<Literal>]
    let LeastStep = 1e-3

    [<Literal>]
    let MostStep = 0.125

    let lower, upper = Resolution(distribution, false), Resolution(distribution, true)
    let isLow (chance: Probability) : bool = chance.Below <= chance.Above
    let tailOf (chance: Probability) : float = min chance.Below chance.Above
    let endOf (chance: Probability) : Resolution = if isLow chance then lower else upper
    let resolved (chance: Probability) : float = max (tailOf chance) (endOf chance).Tail

    let noise (u: Probability) (v: Probability) : float =
        let lesser = if u.Below < v.Below then u else v
        (endOf lesser).Noise(tailOf lesser)

    /// The probability of the corner that is nearest to (u, v), out to the distances a and b from its two edges.
    let corner (u: Probability) (v: Probability) (a: float) (b: float) : float =
        let x, y = (if isLow u then a else 1.0 - a), (if isLow v then b else 1.0 - b)
        let copula = distribution x y

        if isLow u && isLow v then copula
        elif isLow u then x - copula
        elif isLow v then y - copula
        else a - (y - copula)

    /// A difference over its length or area, at a step and at twice that. The step grows where rounding would leave under seven digits.
    /// It shrinks again if the two disagree, or pass what the least step allows: under strong dependence a long one reaches the ridge.
    let atTwoSteps (rounding: float) (difference: float -> float) (size: float -> float) : struct (float * float) =
        let pilot = difference LeastStep
        let most = 2.0 * (max 0.0 pilot + rounding) / size LeastStep

        let rec settle (tries: int) (step: float) : struct (float * float) =
            let fine = (if step = LeastStep then pilot else difference step) / size step
            let coarse, blur = difference (2.0 * step) / size (2.0 * step), rounding / size step
            let level = max 0.0 fine + blur

            let disagreement =
                max (abs (log ((max 0.0 coarse + blur) / level))) (log (level / most))

            if disagreement > 0.1 && step > LeastStep && tries > 0 then
                settle (tries - 1) (max LeastStep (step * sqrt (0.1 / disagreement)))
            else
                struct (fine, coarse)

        // A formula with more rounding settles for fewer digits, or its step would be too long.
        let wanted = 1e-7 * (rounding / 1e-14) ** 0.6
        settle 3 (Math.Clamp(LeastStep * Math.Cbrt(wanted / max 1e-300 pilot), LeastStep, MostStep))

    /// The other's distribution function, given the known one. The corner takes the known one's distance first.
    let conditional (mass: float -> float -> float) (known: Probability) (other: Probability) : Probability =
        let a, b = resolved known, resolved other

        let slope =
            if tailOf known < a then
                mass a b / a
            else
                let struct (fine, coarse) =
                    atTwoSteps (noise known other) (fun step -> mass (a + a * step) b - mass (a - a * step) b) ((*) (2.0 * a))

                fine + (fine - coarse) / 3.0

        let near = tailOf other * ((1.0 - Mixed) * Math.Clamp(slope, 0.0, 1.0) / b + Mixed)
        if isLow other then Probability.Of near else Probability.Of(near).Reflected

    let logDensity (u: Probability) (v: Probability) : float =
        // Within a strip the difference runs from the edge, where the corner holds nothing.
        let across (chance: Probability) (step: float) (mass: float -> float) =
            let tail = resolved chance
            if tailOf chance < tail then mass tail else mass (tail + tail * step) - mass (tail - tail * step)

        let struct (fine, coarse) =
            atTwoSteps (noise u v) (fun step -> across u step (corner u v >> across v step)) (fun step ->
                across u step id * across v step id)

        // Richardson's extrapolation, in logs so that the density stays positive. A large correction would be rounding.
        let mixed (density: float) =
            log ((1.0 - Mixed) * max 0.0 density + Mixed)

        mixed fine + Math.Clamp((mixed fine - mixed coarse) / 3.0, -0.5, 0.5)

    /// C itself, as it was given.
    member _.Distribution: float -> float -> float = distribution
    member _.Lower: Resolution = lower
    member _.Upper: Resolution = upper

    /// The rounding error of C at a point.
    member _.Noise(u: Probability, v: Probability) : float = noise u v

    interface IAsymmetricPairCopula with
        member copula.Tau = Concordance.kendallTau 64 copula

        member _.Orthants(u, v) =
            let a, b, outerA, outerB = tailOf u, tailOf v, resolved u, resolved v
            let outer = Math.Clamp(corner u v outerA outerB, 0.0, min outerA outerB)

            // The rest of each strip is taken from its own share of the outer corner, so that it is never negative.
            let part (inner: float) (independent: float) =
                (1.0 - Mixed) * inner + Mixed * independent

            let near = part (outer * (a / outerA) * (b / outerB)) (a * b)
            let alongU = part (a * (1.0 - outer / outerA * (b / outerB))) (a * (1.0 - b))
            let alongV = part (b * (1.0 - outer / outerB * (a / outerA))) (b * (1.0 - a))
            let far = max 0.0 (1.0 - a - alongV)

            let at (isLowU: bool) (isLowV: bool) =
                if isLowU = isLow u then (if isLowV = isLow v then near else alongU)
                elif isLowV = isLow v then alongV
                else far

            { LowLow = at true true
              LowHigh = at true false
              HighLow = at false true
              HighHigh = at false false }

        member _.Conditional(u, v) = conditional (corner u v) u v

        member _.ConditionalOnSecond(u, v) =
            conditional (fun b a -> corner u v a b) v u

        member _.LogDensity(u, v) = logDensity u v
