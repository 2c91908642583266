/// Members of a family of copulas from all over its ranges, and points from all over the unit square.
module internal NonLife.Laws.CopulaDraws

open System
open NonLife.Models.Bundles
open NonLife.Numerics

/// Values of a family's parameters, each with its name.
type NamedValues = (string * float) list

let named (family: IPairCopulaFamily) (values: seq<float>) : NamedValues =
    List.ofSeq (Seq.zip (family.Parameters |> Seq.map _.Name) values)

/// Anywhere in the range: evenly, on the scale of a fit's search, at an end, or from a millionth of a unit inside one.
let private inRange (parameter: CopulaParameter) : Draw<float> =
    let least, most = parameter.Minimum, parameter.Maximum
    let offset = logBetween 1e-6 1.0 |> Draw.map ((*) (min 1.0 (most - least)))

    Draw.frequency
        [ 9, between least most
          5, between (Math.Asinh least) (Math.Asinh most) |> Draw.map sinh
          1, Draw.constant least
          1, Draw.constant most
          2, offset |> Draw.map ((+) least)
          2, offset |> Draw.map ((-) most) ]
    |> Draw.map (fun value -> Math.Clamp(value, least, most))

/// The family's own starts for these strengths of dependence, of either sign if it has both.
let starts (family: IPairCopulaFamily) (taus: Draw<float>) : Draw<NamedValues> =
    Draw.zip taus (Draw.elements (if family.IsRotated then [ 1.0 ] else [ 1.0; -1.0 ]))
    |> Draw.map (fun (tau, sign) -> named family (PairCopula.startAt family 0 (sign * tau)).Parameters)

/// Any member. The starts add weak dependence, which is a sliver of a range that spans both signs.
let members (family: IPairCopulaFamily) : Draw<NamedValues> =
    Draw.frequency
        [ 6, Draw.collectToList inRange family.Parameters |> Draw.map (named family)
          1, starts family (Draw.oneof [ logBetween 1e-4 0.1; between 0.1 0.9 ]) ]

let ofLogit (logit: float) : Probability =
    { Below = 1.0 / (1.0 + exp -logit); Above = 1.0 / (1.0 + exp logit) }

/// The logits of a point. Half lie evenly over the square. The others have tails down to 1e-30, and some of them lie near a diagonal,
/// where strong dependence has all its probability.
let logits (sampler: Sampler) : float * float =
    let even () =
        let level = sampler.Uniform()
        log (level / (1.0 - level))

    let signed (size: float) =
        if sampler.Uniform() < 0.5 then size else -size

    let anywhere () =
        match sampler.Uniform() with
        | kind when kind < 0.3 -> even ()
        | kind when kind < 0.7 -> signed (25.0 * sampler.Uniform())
        | _ -> signed (69.0 * sampler.Uniform())

    match sampler.Uniform() with
    | kind when kind < 0.5 -> even (), even ()
    | kind when kind < 0.8 -> anywhere (), anywhere ()
    | _ ->
        let first = anywhere ()
        first, signed first + signed (exp (-6.0 * sampler.Uniform()))
