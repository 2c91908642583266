/// A quick look at a user's copula where a fit has ended. The laws of NonLife.Laws are the thorough one.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.CopulaCheck

open NonLife
open NonLife.Statistics

let private levels: float[] =
    [| 0.001; 0.004; 0.012; yield! Array.init 32 (fun k -> (float k + 0.7) / 32.4); 0.988; 0.996; 0.999 |]

let private place (u: float) (v: float) : string = $"({Input.rough u}, {Input.rough v})"

/// The first cell of the grid to which a distribution function gives a negative probability, or none at all.
let private negativeCell
    (allowed: float -> float -> float)
    (distribution: float -> float -> float)
    (grid: float[])
    : string option =
    let inner =
        Array2D.init grid.Length grid.Length (fun i j -> distribution grid[i] grid[j])

    let ends = Array.concat [ [| 0.0 |]; grid; [| 1.0 |] ]

    // On the edges of the square every copula is the product.
    let at (i: int) (j: int) =
        if min i j = 0 || max i j > grid.Length then ends[i] * ends[j] else inner[i - 1, j - 1]

    Seq.allPairs [ 0 .. grid.Length ] [ 0 .. grid.Length ]
    |> Seq.tryPick (fun (i, j) ->
        match at (i + 1) (j + 1) - at i (j + 1) - at (i + 1) j + at i j with
        | mass when mass >= -allowed ends[i + 1] ends[j + 1] -> None
        | mass ->
            Some
                $"the rectangle from {place ends[i] ends[j]} to {place ends[i + 1] ends[j + 1]} has the probability {Input.rough mass}")

/// The first way in which a copula's methods contradict each other at a point.
let private contradiction (copula: IPairCopula) (u: float, v: float) : string option =
    let first, second = Probability.Of u, Probability.Of v

    let orthants, conditional =
        copula.Orthants(first, second), copula.Conditional(first, second)

    let slope (at: float) (value: Probability -> float) =
        let step = 1e-4 * min at (1.0 - at)
        (value (Probability.Of(at + step)) - value (Probability.Of(at - step))) / (2.0 * step)

    [ "its orthants do not add up to its margins", 1e-6, u, orthants.LowLow + orthants.LowHigh
      "its orthants do not add up to its margins", 1e-6, v, orthants.LowLow + orthants.HighLow
      "its orthants do not add up to its margins", 1e-6, 1.0 - u, orthants.HighLow + orthants.HighHigh
      "its conditional and the complement do not add up to 1", 1e-6, 1.0, conditional.Below + conditional.Above
      "its conditional is not its slope in u", 1e-3, slope u (fun x -> copula.Orthants(x, second).LowLow), conditional.Below
      "its conditional is not its slope in v (an asymmetric copula must be an IAsymmetricPairCopula)",
      1e-3,
      slope v (fun y -> copula.Orthants(first, y).LowLow),
      (Transposed.conditional copula second first).Below
      "its density is not the slope of its conditional",
      1e-3,
      slope v (fun y -> copula.Conditional(first, y).Below),
      exp (copula.LogDensity(first, second)) ]
    |> List.tryFind (fun (_, tolerance, expected, actual) -> not (abs (actual - expected) <= tolerance * max 1.0 (abs expected)))
    |> Option.map (fun (problem, _, _, _) -> $"{problem} at {place u v}")

/// Why this is no copula, if a grid of about 1,400 points shows it.
let private fault (copula: IPairCopula) : string option =
    match copula with
    | :? PlainCopula as plain when not (plain.Lower.IsSound && plain.Upper.IsSound) ->
        Some "its margins are not uniform, or its formula has lost its digits"
    | :? PlainCopula as plain ->
        levels
        |> Array.filter (fun level -> level >= plain.Lower.Tail && 1.0 - level >= plain.Upper.Tail)
        |> negativeCell (fun u v -> 1e-9 + 32.0 * plain.Noise(Probability.Of u, Probability.Of v)) plain.Distribution
    | _ ->
        negativeCell (fun _ _ -> 1e-9) (fun u v -> copula.Orthants(Probability.Of u, Probability.Of v).LowLow) levels
        |> Option.orElseWith (fun () -> Seq.allPairs levels levels |> Seq.tryPick (contradiction copula))

/// The pairs of the next tree that lie beyond what a distribution function alone can tell apart.
let private unresolvedPairs (tree: PairCopula) (plain: PlainCopula) (state: VineState) : int =
    let next = Vine.advance state tree

    let isBeyond (isFlipped: bool) (cell: Cell) =
        let lower, upper =
            if isFlipped then plain.Upper, plain.Lower else plain.Lower, plain.Upper

        cell.Below + cell.Mass < lower.Tail || cell.Above + cell.Mass < upper.Tail

    Vine.deepRows state
    |> Array.sumBy (fun row ->
        let earlier, later = state.Backward[row - 1], state.Forward[row]

        let isLostInRounding =
            not (Cells.isThin earlier || Cells.isThin later) && earlier.Mass * next.Forward[row].Mass < 1e-14

        if isLostInRounding || isBeyond tree.FlipsFirst earlier || isBeyond tree.FlipsSecond later then
            1
        else
            0)

let private notACopula (subject: string) (outcome: string) (copula: PairCopula) : ModelWarning option =
    // The grid goes where the data did not, and a failure there must not cost the fit.
    let problem =
        try
            fault copula.Unrotated
        with error ->
            Some $"it raises \"{error.Message}\""

    problem
    |> Option.map (fun found ->
        { Kind = WarningKind.NotADistribution
          Message =
            $"{subject}, the copula '{copula}' is no copula with {copula.NamedValues}: {found}. {outcome} Check the family with Invariants.Of." })

/// Says so if a tree's pairs lie beyond its resolution. The states are those before the first tree.
let private unresolved (subject: string) (earlier: PairCopula[]) (tree: PairCopula) (states: VineState[]) : ModelWarning option =
    match tree.Unrotated with
    | :? PlainCopula as plain ->
        match states |> Array.sumBy (fun state -> unresolvedPairs tree plain (Array.fold Vine.advance state earlier)) with
        | 0 -> None
        | pairs ->
            Some
                { Kind = WarningKind.Imprecise
                  Message =
                    $"{subject}, the copula '{tree}' is given by its distribution function alone, and {pairs} of the pairs of periods lie "
                    + $"further out than that resolves (tails of {Input.rough plain.Lower.Tail} and {Input.rough plain.Upper.Tail}). "
                    + "Their likelihood, and the prices after them, are rough. Implement IPairCopula to reach them." }
    | _ -> None

let private isOwn (family: IPairCopulaFamily) : bool = not (Seq.contains family Copulas.All)

/// What casts doubt on a risk's trees of a user's families. The states are those before the first tree.
let ofTrees (name: string) (trees: PairCopula[]) (states: VineState[]) : ModelWarning list =
    [ for k, tree in Array.indexed trees do
          if isOwn tree.Family then
              let subject = $"In tree {k + 1} of '{name}'"

              yield!
                  notACopula subject "The likelihood and the prices cannot be trusted." tree
                  |> Option.orElseWith (fun () -> unresolved subject trees[.. k - 1] tree states)
                  |> Option.toList ]

/// A fault may be why a user's family won no tree. It is tried at its best estimate, or without one at its start.
let ofLosers (name: string) (choices: seq<CopulaChoice>) (rankings: PairRanking list) (trees: PairCopula[]) : ModelWarning list =
    let hasLost (family: IPairCopulaFamily) =
        isOwn family && not rankings.IsEmpty && trees |> Array.forall (fun tree -> tree.Family <> family)

    [ for family in choices |> Seq.map _.Family |> Seq.distinct |> Seq.filter hasLost do
          let best () =
              rankings.Head.Candidates
              |> Seq.map _.Copula
              |> Seq.tryFind (fun copula -> copula.Family = family)
              |> Option.defaultWith (fun () -> PairCopula.startAt family 0 0.2)

          // One that cannot be made has been set aside with a warning already.
          match Regression.attempt name best with
          | Ok copula -> yield! Option.toList (notACopula $"For '{name}'" "It was not chosen, perhaps for that reason." copula)
          | Error _ -> () ]
