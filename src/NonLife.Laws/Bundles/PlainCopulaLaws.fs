/// What can be asked of a distribution function in plain floats: that it is a copula, but for its own rounding.
module internal NonLife.Laws.PlainCopulaLaws

open System
open NonLife
open NonLife.Models.Bundles

/// The nearest point at which the function is used.
let private resolved (copula: PlainCopula) (chance: Probability) : Probability =
    Probability.Of(Math.Clamp(chance.Below, copula.Lower.Tail, 1.0 - copula.Upper.Tail))

/// Whether an error of a margin is rounding or overflow. Those make steps of the error's own size, where a wrong formula is smooth.
let private isRounding (margin: float -> float) (x: float) : bool =
    let spacing = min (0.7 * abs (margin x - x)) (min x (1.0 - x) / 16.0)
    let values = Array.init 9 (fun k -> margin (x + float (k - 4) * spacing))

    let isStep (three: float[]) =
        three[0] = three[1] || not (abs (three[0] - 2.0 * three[1] + three[2]) < 0.05 * spacing)

    Array.exists isStep (Array.windowed 3 values)

/// A term that is raised to a power p underflows once it is under 1e-308^(1/p), and then drops out of C smoothly.
/// The product of the parameters stands in for p. It matters from about 25 up.
let private underflow (parameters: seq<float>) : float =
    min 1e-5 (1e-307 ** (1.0 / Seq.fold (fun product value -> product * max 1.0 (abs value)) 1.0 parameters))

let private marginAt (copula: PlainCopula) (lost: float) (mayOverflow: bool) (x: float) : unit =
    let nearOne = Math.BitDecrement 1.0

    for label, margin in [ "C(x, 1)", (fun u -> copula.Distribution u nearOne); "C(1, x)", copula.Distribution nearOne ] do
        let allowed = 1e-13 + 1e-9 * min x (1.0 - x) + lost * x

        let isExcused =
            if Double.IsFinite(margin x) then
                abs (margin x - x) > allowed && isRounding margin x
            else
                mayOverflow

        if not isExcused then
            absolute allowed $"{label} at x = {Input.show x}" x (margin x)

/// The margins are uniform at a point. Where the function is given up early, that is for rounding or overflow, and in a tail alone.
let hasUniformMargins (copula: PlainCopula) (parameters: seq<float>) (chance: Probability) : unit =
    let lost = underflow parameters
    marginAt copula lost false (resolved copula chance).Below

    let isLow = chance.Below < 0.5
    let resolution = if isLow then copula.Lower else copula.Upper

    if resolution.IsCutShort then
        for tail in Resolution.Probes(0.5 * resolution.Tail) do
            marginAt copula lost true (if isLow then tail else 1.0 - tail)

    Require.isTrue resolution.IsSound "the formula keeps its digits from 1/16 to 15/16"

/// The function lies within Fréchet's bounds at the first point, and the rectangle up to the second has no negative probability.
let isIncreasing (copula: PlainCopula) (u: Probability, v: Probability) (nextU: Probability, nextV: Probability) : unit =
    let u0, v0, u1, v1 =
        resolved copula u, resolved copula v, resolved copula nextU, resolved copula nextV

    let at (first: Probability) (second: Probability) =
        copula.Distribution first.Below second.Below

    let rounding = 1e-12 + 32.0 * max (copula.Noise(u0, v0)) (copula.Noise(u1, v1))

    Require.isAscending
        [ max 0.0 (u0.Below - v0.Above) - rounding; at u0 v0; min u0.Below v0.Below + rounding ]
        "C and its bounds"

    Require.isGreaterThanOrEqual
        (at u1 v1 - at u0 v1 - at u1 v0 + at u0 v0)
        -rounding
        $"the probability of the rectangle up to ({Input.show u1.Below}, {Input.show v1.Below})"
