/// The laws of a family of pair copulas, in each of its rotations.
module internal NonLife.Laws.CopulaLaws

open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.BundleBuilders
open NonLife.Laws.BundleDraws
open NonLife.Laws.CopulaDraws

let four (own: Orthants) : float list =
    [ own.LowLow; own.LowHigh; own.HighLow; own.HighHigh ]

/// Each gain and conditional of a pair of cells, as they thin to a point.
let private thins (copula: PairCopula) (u: Probability) (v: Probability) : unit =
    let around (width: float) (middle: Probability) =
        let half = width * min middle.Below middle.Above
        { Below = middle.Below - half; Mass = 2.0 * half; Above = middle.Above - half }

    let step (first: float) (second: float) =
        let own = PairBlock([| around first u |], [| around second v |]).Condition copula

        let middle (cell: Cell) =
            log (cell.Below + 0.5 * cell.Mass) - log (cell.Above + 0.5 * cell.Mass)

        [ own.Gains[0]; middle own.First[0]; middle own.Second[0] ]

    for first, second in [ 1e-3, 1e-3; 0.0, 1e-3; 1e-3, 0.0 ] do
        each (near 1e-3) $"widths {first} and {second}" (step 0.0 0.0) (step first second)

let private show (chance: Probability) : string =
    if chance.Above < 1e-4 then $"1 - {Describe.value chance.Above}" else Describe.value chance.Below

/// Runs a check, and says in its failure where it was made.
let private at (place: unit -> string) (check: unit -> unit) : unit =
    try
        check ()
    with error ->
        invalidOp $"{place ()}{error.Message}"

/// A law of members in the family's rotations. Its check is given a seed.
let private ofMembers
    (family: IPairCopulaFamily)
    (members: Draw<NamedValues>)
    (effort: float)
    (name: string)
    (check: PairCopula -> int -> unit)
    : Law =
    let cases =
        Draw.map3
            (fun values (choice: CopulaChoice) seed -> {| Parameters = values; Rotation = choice.Rotation; Seed = seed |})
            members
            (Draw.elements (PairSelection.choices [ family ]))
            Draw.seed

    lawAt effort name cases (fun case ->
        let place () =
            match [ for name, value in case.Parameters -> $"{name} = {Describe.value value}" ] with
            | [] -> ""
            | values -> "With " + String.concat ", " values + ". "

        at place (fun () -> check (PairCopula.create family case.Rotation (List.map snd case.Parameters)) case.Seed))

/// A check at several points of the square, as logits, with a sampler for what else it needs.
let private atPoints
    (count: int)
    (check: PairCopula -> Sampler -> float -> float -> unit)
    (copula: PairCopula)
    (seed: int)
    : unit =
    let sampler = Sampler(RandomStream.create seed)

    for _ in 1..count do
        let x, y = logits sampler
        at (fun () -> $"At u = {show (ofLogit x)} and v = {show (ofLogit y)}, ") (fun () -> check copula sampler x y)

let private width (sampler: Sampler) (least: float) (most: float) : float =
    least * (most / least) ** sampler.Uniform()

let private keepsBounds (copula: PairCopula) (sampler: Sampler) (x: float) (y: float) : unit =
    let u, v = ofLogit x, ofLogit y

    match copula.Unrotated with
    | :? PlainCopula as plain ->
        PlainCopulaLaws.isIncreasing plain (u, v) (ofLogit (x + width sampler 0.003 1.0), ofLogit (y + width sampler 0.003 1.0))
    | _ -> ()

    Require.all (four (PairCopula.orthants copula u v)) (fun part -> part >= 0.0) "each orthant is a chance"

let private addsUp (copula: PairCopula) (_: Sampler) (x: float) (y: float) : unit =
    let u, v = ofLogit x, ofLogit y

    match copula.Unrotated with
    | :? PlainCopula as plain -> PlainCopulaLaws.hasUniformMargins plain copula.Parameters u
    | _ -> ()

    let own = PairCopula.orthants copula u v
    relative 1e-9 "P(U ≤ u)" u.Below (own.LowLow + own.LowHigh)
    relative 1e-9 "P(U > u)" u.Above (own.HighLow + own.HighHigh)
    relative 1e-9 "P(V ≤ v)" v.Below (own.LowLow + own.HighLow)
    relative 1e-9 "P(V > v)" v.Above (own.LowHigh + own.HighHigh)
    relative 1e-15 "C(u, 1)" u.Below (PairCopula.orthants copula u (Probability.Of 1.0)).LowLow

let private isSymmetric (copula: PairCopula) (_: Sampler) (x: float) (y: float) : unit =
    if not (copula.Unrotated :? IAsymmetricPairCopula) then
        let swapped = copula.Unrotated.Orthants(ofLogit y, ofLogit x)

        each
            (fun label expected -> absolute (1e-7 * expected + 1e-120) label expected)
            "the orthants at (v, u)"
            (four (copula.Unrotated.Orthants(ofLogit x, ofLogit y)))
            (four { swapped with LowHigh = swapped.HighLow; HighLow = swapped.LowHigh })

let private conditionalsRise (copula: PairCopula) (sampler: Sampler) (x: float) (y: float) : unit =
    let known, later = ofLogit x, ofLogit (y + width sampler 0.01 10.0)

    // Differences of a distribution function are good to about four digits where its tails end.
    let rounding = if copula.Unrotated :? PlainCopula then 1e-2 else 1e-12

    for label, given in
        [ "P(V ≤ v | U = u)", PairCopula.givenFirst copula known
          "the same with the arguments swapped", (fun other -> PairCopula.givenSecond copula other known) ] do
        let first, second = given (ofLogit y), given later
        Require.isAscending [ 0.0; first.Below; second.Below + rounding ] label
        Require.all [ first; second ] (fun own -> own.Below <= 1.0 && own.Above >= 0.0) $"{label} is a chance"
        absolute 1e-12 $"{label} and its complement" 1.0 (first.Below + first.Above)

/// A short range tests the point. A long one finds a step in the copula, which has no slope on either side.
let private conditionalsAreSlopes (copula: PairCopula) (sampler: Sampler) (x: float) (y: float) : unit =
    let length = if sampler.Uniform() < 0.7 then 1e-3 else width sampler 0.1 4.0

    if copula.Unrotated :? IAsymmetricPairCopula && sampler.Uniform() < 0.5 then
        CopulaSlopes.conditionalIsSlope copula.Unrotated false (y, y + length) (ofLogit x)
    else
        CopulaSlopes.conditionalIsSlope copula.Unrotated true (x, x + length) (ofLogit y)

let private densityIsSlope (copula: PairCopula) (_: Sampler) (x: float) (y: float) : unit =
    CopulaSlopes.densityIsSlope copula.Unrotated (ofLogit x) (y, y + 0.01)

/// The tau of a distribution function alone is this very integral, so only its turn is in doubt.
let private hasItsTau (copula: PairCopula) (_: int) : unit =
    if not (copula.Unrotated :? PlainCopula) then
        let stated = copula.Unrotated.Tau

        // The short rule settles most members, at a thirtieth of the cost.
        if not (abs (Concordance.kendallTau 12 copula.Unrotated - stated) < 3e-4) then
            absolute 1e-3 "tau" (PairCopula.kendallTau copula.Unrotated) stated

        absolute 0.0 "turned" -copula.Tau (PairCopula.create copula.Family ((copula.Rotation + 90) % 360) copula.Parameters).Tau

let private poisson: Margin = margin Margins.Poisson [ [ 0.0; 0.0 ] ]

let private isSimulated (copula: PairCopula) (seed: int) : unit =
    let values =
        (simulated seed (bundle [ poisson, [ copula ] ] [ [ 1.0 ] ]) (design 1 2000 2)).Risks[0].Response.Values

    shareIs
        "no claim, and then at most one"
        (PairCopula.orthants copula (Probability.Of(exp -1.0)) (Probability.Of(2.0 * exp -1.0))).LowLow
        [| for pair in Seq.chunkBySize 2 values -> pair[0] = 0.0 && pair[1] <= 1.0 |]

/// The laws that any member keeps. Many members with a few points each find a fault in a sliver of a range, or of the square.
let private ofAny (family: IPairCopulaFamily) (members: Draw<NamedValues>) (tauEffort: float) : Law list =
    let lawOf = ofMembers family members

    [ Naming.lawOf (fun (own: IPairCopulaFamily) -> own.Name) (_.Parameters >> Seq.map _.Name) Copulas.BuiltIn family
      lawOf 5.0 "the copula keeps within the bounds of Fréchet" (atPoints 10 keepsBounds)
      lawOf 5.0 "the orthants add up to each margin, even a tiny one" (atPoints 10 addsUp)
      lawOf 3.0 "the copula is symmetric in its arguments, unless it says otherwise" (atPoints 5 isSymmetric)
      lawOf 5.0 "the conditional rises from 0 to 1" (atPoints 5 conditionalsRise)
      lawOf 5.0 "the conditional is the slope of the copula" (atPoints 12 conditionalsAreSlopes)
      lawOf 5.0 "the density is the slope of the conditional" (atPoints 12 densityIsSlope)
      lawOf tauEffort "Kendall's tau is that of the copula, and a quarter turn negates it" hasItsTau
      lawOf 0.05 "simulated periods follow the copula" isSimulated ]

let private isSaved (family: IPairCopulaFamily) (members: Draw<NamedValues>) : Law =
    SavingLaws.ofRisk (members |> Draw.map (fun values -> poisson, [ PairCopula.create family 0 (List.map snd values) ]))

/// The laws over the whole of each parameter's range.
let ofFamily (family: IPairCopulaFamily) : Law list =
    // A cell a thousandth wide is no point under strong dependence, and a distribution function alone has no digits for it.
    let thinCells (copula: PairCopula) (_: Sampler) (x: float) (y: float) =
        if not (copula.Unrotated :? PlainCopula) && max (abs x) (abs y) < 28.0 then
            thins copula (ofLogit x) (ofLogit y)

    ofAny family (members family) 2.0
    @ [ ofMembers
            family
            (starts family (between 0.0 0.6))
            1.0
            "a point is the limit of a thin cell, far into the tails"
            (atPoints 4 thinCells)
        isSaved family (starts family (between 0.4 0.6)) ]

/// The laws of the one member with these values of the family's parameters.
let ofFamilyAt (family: IPairCopulaFamily) (values: seq<float>) : Law list =
    ofAny family (Draw.constant (named family (PairCopula.create family 0 values).Parameters)) 0.01
