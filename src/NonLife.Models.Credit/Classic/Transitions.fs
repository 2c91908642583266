namespace NonLife.Models.Credit

open System.Collections.Immutable
open MathNet.Numerics.LinearAlgebra
open NonLife
open NonLife.Numerics

/// The chances of moving between ratings in one period. The states run from the best down, and the last is default.
[<Sealed>]
type Transitions
    internal
    (
        states: ImmutableArray<string>,
        matrix: Matrix<float>,
        generator: Matrix<float> option,
        warnings: ImmutableArray<ModelWarning>
    ) =
    let rows = Immutable.freezeRows (matrix.ToRowArrays())

    /// The ratings.
    member _.States: ImmutableArray<string> = states

    /// For each rating, the chance of each a period later.
    member _.Rows: ImmutableArray<ImmutableArray<float>> = rows

    /// For each rating but default, the chance of default.
    member _.DefaultProbabilities: ImmutableArray<float> =
        Immutable.freeze (matrix.Column(states.Length - 1, 0, states.Length - 1).ToArray())

    /// Says so if the rows were scaled to sum to 1.
    member _.Warnings: ImmutableArray<ModelWarning> = warnings

    member internal _.Matrix: Matrix<float> = matrix

    /// The rates whose exponential it is, if it was estimated so. Where a rating is left within days, no logarithm finds them again.
    member internal _.Generator: Matrix<float> option = generator

    /// Rounding may leave an entry just under 0.
    member internal _.With(other: Matrix<float>) : Transitions =
        Transitions(states, other.PointwiseMaximum 0.0, None, warnings)

/// Checks and composes transition matrices.
[<RequireQualifiedAccess>]
module Transitions =
    /// A published matrix is rounded, so a row within this of 1 is divided by its sum.
    [<Literal>]
    let private Rounding = 5e-4

    /// The matrix with these rows, the one of default included.
    let create (states: ImmutableArray<string>) (rows: ImmutableArray<ImmutableArray<float>>) : Transitions =
        Input.within "number of states" 2.0 200.0 (float states.Length)

        if Seq.length (Seq.distinct states) < states.Length then
            Input.fail "Each state needs a name of its own."

        if rows.Length <> states.Length then
            Input.fail $"The matrix needs a row for each of its {states.Length} states, default included, but has {rows.Length}."

        for state, row in Seq.zip states rows do
            if row.Length <> states.Length || not (row |> Seq.forall (fun chance -> chance >= 0.0)) then
                Input.fail $"The row of '{state}' needs {states.Length} chances from 0 up."
            elif not (abs (Seq.sum row - 1.0) <= Rounding) then
                Input.fail (
                    $"The row of '{state}' sums to {Input.show (System.Math.Round(Seq.sum row, 9))}, and not to 1. "
                    + "Give shares, not per cent, and share out any withdrawn ratings in proportion."
                )

        if Seq.exists (fun chance -> chance > 0.0) (Seq.take (states.Length - 1) (Seq.last rows)) then
            Input.fail $"The last state, '{Seq.last states}', is taken as default, so nothing may leave it."

        let worst = rows |> Seq.map (fun row -> abs (Seq.sum row - 1.0)) |> Seq.max

        let warnings =
            [ if worst > 1e-9 then
                  { Kind = WarningKind.Repaired
                    Message = $"The rows sum to 1 only within {Input.rough worst}, so each was divided by its sum." } ]

        Transitions(
            states,
            Matrix<float>.Build.DenseOfRowArrays(Immutable.viewRows rows).NormalizeRows 1.0,
            None,
            ImmutableArray.CreateRange warnings
        )

    /// The matrix with the generator that a file holds beside it.
    let internal withGenerator (rates: ImmutableArray<ImmutableArray<float>>) (transitions: Transitions) : Transitions =
        let size, rows = transitions.States.Length, Immutable.viewRows rates

        let isValid (row: float[]) =
            row.Length = size && row |> Array.forall (fun rate -> abs rate < 1e6)

        if rows.Length <> size || not (Array.forall isValid rows) then
            Input.fail $"The generator needs {size} rows of {size} finite rates."

        let generator = Matrix<float>.Build.DenseOfRowArrays rows

        if not ((MatrixFunctions.exp generator - transitions.Matrix).InfinityNorm() < 1e-8) then
            Input.fail "The generator is not that of the matrix."

        Transitions(transitions.States, transitions.Matrix, Some generator, transitions.Warnings)

    /// The matrix over so many periods.
    let power (periods: int) (transitions: Transitions) : Transitions =
        Input.nonNegative "number of periods" (float periods)
        transitions.With(transitions.Matrix.Power periods)

    /// One period and then another.
    let compose (first: Transitions) (second: Transitions) : Transitions =
        if List.ofSeq first.States <> List.ofSeq second.States then
            Input.fail "Matrices that follow each other must have the same states."

        first.With(first.Matrix * second.Matrix)

    /// Wilson's conditional migration: for each year's chance of default in a scenario, the past year's matrix whose default
    /// rate was nearest.
    let alongScenario (history: seq<struct (float * Transitions)>) (scenario: seq<float>) : Transitions =
        if Seq.isEmpty history || Seq.isEmpty scenario then
            Input.fail "Conditional migration needs at least one past year and one year of a scenario."

        let nearest (chance: float) =
            Input.probability "chance of default" chance

            let struct (_, own) =
                history |> Seq.minBy (fun (struct (rate, _)) -> abs (rate - chance))

            own

        scenario |> Seq.map nearest |> Seq.reduce compose
