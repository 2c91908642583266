/// That a copula's conditionals and density are its slopes. Each is integrated and set against a difference, which holds however
/// strong the dependence, and is relative to the smaller side, so that it holds in the far tails.
module internal NonLife.Laws.CopulaSlopes

open NonLife.Models.Bundles
open NonLife.Laws.CopulaDraws

/// The probability of a range, and the term that it was taken from, which sets its rounding.
let private difference (lowBelow: float, lowAbove: float) (highBelow: float, highAbove: float) : float * float =
    if highBelow < lowAbove then highBelow - lowBelow, highBelow else lowAbove - highAbove, lowAbove

/// Six digits of the range, and eight of the term. No likelihood looks under 1e-100.
let private allowed (mass: float, term: float) : float =
    1e-6 * abs mass + 1e-8 * abs term + 1e-120

let private integrates
    (tolerance: float)
    (label: string)
    (mass: float)
    (slope: Probability -> float)
    (from: float, upTo: float)
    : unit =
    let integrand (logit: float) =
        let at = ofLogit logit
        at.Below * at.Above * slope at

    let place =
        $"{label} integrated over the logits from {Describe.value from} to {Describe.value upTo}"

    absolute tolerance place mass (Integral.within (0.03 * tolerance) place integrand from upTo)

/// Along u over a range of logits, at a fixed v; or along v at a fixed u.
let conditionalIsSlope (copula: IPairCopula) (isAlongFirst: bool) (from: float, upTo: float) (other: Probability) : unit =
    // The orthants on either side of the other argument, each as (before the logit, after it).
    let sides (logit: float) =
        if isAlongFirst then
            let own = copula.Orthants(ofLogit logit, other)
            (own.LowLow, own.HighLow), (own.LowHigh, own.HighHigh)
        else
            let own = copula.Orthants(other, ofLogit logit)
            (own.LowLow, own.LowHigh), (own.HighLow, own.HighHigh)

    let conditional (known: Probability) =
        if isAlongFirst then copula.Conditional(known, other) else Transposed.conditional copula known other

    let (startBelow, startAbove), (endBelow, endAbove) = sides from, sides upTo
    let below, above = difference startBelow endBelow, difference startAbove endAbove
    let isBelow = fst below < fst above
    let strip = if isBelow then below else above

    let tolerance =
        match copula with
        | :? PlainCopula as plain ->
            1e-5 * abs (fst strip)
            + 1e-8
            + 100.0 * max (plain.Noise(ofLogit from, other)) (plain.Noise(ofLogit upTo, other))
        | _ -> allowed strip

    integrates
        tolerance
        ((if isAlongFirst then "Conditional" else "the conditional on v")
         + (if isBelow then ", Below," else ", Above,"))
        (fst strip)
        (fun known -> if isBelow then (conditional known).Below else (conditional known).Above)
        (from, upTo)

/// Along v over a range of logits, which must be too short to hide the ridge of a strong dependence.
let densityIsSlope (copula: IPairCopula) (u: Probability) (from: float, upTo: float) : unit =
    let sides (logit: float) =
        let own = copula.Conditional(u, ofLogit logit)
        own.Below, own.Above

    let rise = difference (sides from) (sides upTo)

    let check (tolerance: float) =
        integrates tolerance "the density" (fst rise) (fun v -> exp (copula.LogDensity(u, v))) (from, upTo)

    match copula with
    | :? PlainCopula as plain ->
        // Second differences have few digits, and fewer towards an edge.
        let isInside (chance: Probability) =
            chance.Below > max 1e-3 (2.0 * plain.Lower.Tail) && chance.Above > max 1e-3 (2.0 * plain.Upper.Tail)

        if isInside u && isInside (ofLogit from) then
            // At the least step, of 0.1% each way, the rounding of four values is divided by 4e-6 of the two tails.
            check (0.01 * abs (fst rise) + 1e-6 + 1e6 * (upTo - from) * plain.Noise(u, ofLogit upTo) / min u.Below u.Above)
    | _ -> check (allowed rise)
