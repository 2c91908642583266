namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A family in one rotation.
[<NoComparison>]
type CopulaChoice =
    {
        /// The family.
        Family: IPairCopulaFamily
        /// 0, 90, 180 or 270 degrees.
        Rotation: int
    }

/// A pair copula that was tried.
[<NoComparison>]
type PairFit =
    {
        /// The best member of its family.
        Copula: PairCopula
        /// What it adds to the log-likelihood of independence.
        Gain: float
        /// -2 × gain + log(policies) × parameters. That of independence is 0.
        Bic: float
    }

/// The outcome of a choice among pair copulas.
[<NoComparison>]
type PairRanking =
    {
        /// From the best down, with independence among them. A rotation of the wrong sign is left out.
        Candidates: ImmutableArray<PairFit>
        /// The candidates that were set aside.
        Warnings: ImmutableArray<ModelWarning>
    }

/// Fits pair copulas, and chooses one by BIC: section 4.2 of Shi and Zhao.
[<RequireQualifiedAccess>]
module PairSelection =
    /// Each family, in four rotations if it asks for them.
    let choices (families: seq<IPairCopulaFamily>) : ImmutableArray<CopulaChoice> =
        ImmutableArray.CreateRange
            [ for family in families do
                  for rotation in (if family.IsRotated then [ 0; 90; 180; 270 ] else [ 0 ]) ->
                      { Family = family; Rotation = rotation } ]

    /// The same in these rotations alone, each of 0, 90, 180 or 270 degrees. A family that does not rotate is always among them.
    let choicesIn (rotations: seq<int>) (families: seq<IPairCopulaFamily>) : ImmutableArray<CopulaChoice> =
        let allowed = Set.ofSeq rotations

        if allowed.IsEmpty || not (allowed.IsSubsetOf(set [ 0; 90; 180; 270 ])) then
            Input.failSetting "Rotations" "The rotations must be one or more of 0, 90, 180 and 270."

        ImmutableArray.CreateRange(
            choices families |> Seq.filter (fun choice -> not choice.Family.IsRotated || allowed.Contains choice.Rotation)
        )

    /// A start far out on a flat end of a range could not come back.
    let internal movable (free: float[]) : float[] =
        free |> Array.map (fun x -> Math.Clamp(x, -6.0, 6.0))

    /// Newton's method over the copulas' unbounded coordinates.
    let internal maximise (copulas: PairCopula[]) (value: float[] -> float) (start: float[]) : Maximum =
        if copulas |> Array.exists _.IsRough then
            Newton.maximise value (Newton.differences (10.0 * Newton.Step) value) start
        else
            Newton.maximiseValue value start

    /// The gain of any member of the copula's family and rotation.
    let private gainOf (execution: Execution) (blocks: PairBlock[]) (like: PairCopula) : PairCopula -> float =
        let scores =
            OrderedParallel.map execution blocks.Length (fun k -> blocks[k].Scores like)

        fun copula -> Array.sum (OrderedParallel.map execution blocks.Length (fun k -> blocks[k].Gain(copula, scores[k])))

    /// Every so many blocks, if there are enough for a fit to those to be a cheap start.
    let private thinned (blocks: 'T[]) : 'T[] option =
        if blocks.Length >= 32 then
            Some(Array.init (blocks.Length / 16) (fun k -> blocks[16 * k + 8]))
        else
            None

    let rec private climb (execution: Execution) (blocks: PairBlock[]) (gain: PairCopula -> float) (start: PairCopula) : Maximum =
        let rough (few: PairBlock[]) =
            (climb execution few (gainOf execution few start) start).At

        maximise [| start |] (start.AtFree >> gain) (movable (thinned blocks |> Option.fold (fun _ -> rough) start.Free))

    /// The best member, unless the choice has only one sign of dependence and the likelihood falls that way.
    let internal fit (execution: Execution) (blocks: PairBlock[]) (choice: CopulaChoice) : (PairCopula * Maximum) option =
        let withTau (tau: float) =
            PairCopula.startAt choice.Family choice.Rotation tau

        let start = withTau 0.2
        let gain = gainOf execution blocks start

        // A part of the pairs settles the sign if it gains much.
        let isClear () =
            thinned blocks |> Option.exists (fun few -> gainOf execution few start (withTau 0.05) > 5.0)

        if choice.Family.IsRotated && not (isClear ()) && gain (withTau 1e-4) <= 0.0 then
            None
        else
            let maximum = climb execution blocks gain start
            Some(start.AtFree maximum.At, maximum)

    let internal rank
        (execution: Execution)
        (place: string)
        (policies: int)
        (choices: seq<CopulaChoice>)
        (blocks: PairBlock[])
        : PairRanking =
        let tried =
            choices |> Seq.filter (fun choice -> choice.Family.Parameters.Count > 0) |> Seq.distinct |> Array.ofSeq

        let candidate (inner: Execution) (choice: CopulaChoice) =
            match fit inner blocks choice with
            | Some(_, maximum) when not (Double.IsFinite maximum.Value) -> Input.fail "Its likelihood is not finite."
            | Some(_, maximum) when not maximum.IsConverged -> Input.fail "It did not converge."
            | found ->
                found
                |> Option.map (fun (copula, maximum) ->
                    { Copula = copula
                      Gain = maximum.Value
                      Bic = -2.0 * maximum.Value + log (float (max 2 policies)) * float maximum.At.Length })

        let fits, failures =
            OrderedParallel.share execution tried.Length (fun inner k ->
                Regression.attempt $"{place}the copula '{tried[k].Family.Name}' at {tried[k].Rotation} degrees" (fun () ->
                    candidate inner tried[k]))
            |> Regression.partition

        let independence =
            { Copula = PairCopula.create Copulas.Independence 0 []; Gain = 0.0; Bic = 0.0 }

        { Candidates = ImmutableArray.CreateRange(List.sortBy _.Bic (independence :: List.choose id fits))
          Warnings = ImmutableArray.CreateRange failures }

    /// Chooses the copula of pairs of cells, each from a policy of its own. A cell without mass is a point.
    let select
        (execution: Execution)
        (choices: seq<CopulaChoice>)
        (first: ImmutableArray<Cell>)
        (second: ImmutableArray<Cell>)
        : PairRanking =
        let chunks (name: string) (cells: ImmutableArray<Cell>) =
            Immutable.view cells
            |> Array.mapi (fun row cell ->
                let sum = cell.Below + cell.Mass + cell.Above

                if not (min cell.Mass (min cell.Below cell.Above) >= 0.0 && abs (sum - 1.0) < 1e-9) then
                    Input.failAt row name sum "is the sum of a cell, whose parts must be chances that add up to 1"

                Cells.observed (if cell.Mass > 0.0 then Support.Counts else Support.Positive) 1.0 cell)
            |> Array.chunkBySize 1024

        if (Immutable.view first).Length <> (Immutable.view second).Length then
            Input.fail "Each cell needs one to pair with."

        rank
            execution
            "For the pairs, "
            (Immutable.view first).Length
            choices
            (Array.map2 (fun one other -> PairBlock(one, other)) (chunks "first" first) (chunks "second" second))
