namespace NonLife.Statistics

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Proper scores of a forecast of a count (Czado, Gneiting and Held 2009). Lower is better.
[<Struct>]
type CountScores =
    {
        /// Σ (F(k) - [outcome ≤ k])².
        RankedProbability: float
        /// Σ p² - 2 p(outcome).
        Quadratic: float
        /// -p(outcome) / √Σ p².
        Spherical: float
    }

/// How evenly outcomes fall in their forecasts, by the probability integral transform.
[<NoComparison>]
type TransformCheck =
    {
        /// The share of outcomes in each tenth of the forecast.
        Histogram: ImmutableArray<float>
        /// The Kolmogorov-Smirnov test. Without randomising, its p-value is too high.
        Test: TestOutcome
    }

/// Judges forecasts against outcomes.
[<RequireQualifiedAccess>]
module Scoring =
    [<Literal>]
    let private Bins = 10

    let private checkOutcome (outcome: int) : unit =
        if outcome < 0 then
            Input.fail $"A count cannot be {outcome}."

    /// The scores of the chances of 0, 1, 2 and so on. What they leave of 1 counts as lying just beyond them.
    let counts (probabilities: ImmutableArray<float>) (outcome: int) : CountScores =
        checkOutcome outcome
        let chances = Immutable.view probabilities

        let squares, hit =
            Simd.inner chances chances, (if outcome < chances.Length then chances[outcome] else 0.0)

        let gaps =
            Array.tail (Array.scan (+) 0.0 chances) |> Array.mapi (fun k sum -> if outcome <= k then 1.0 - sum else sum)

        { RankedProbability = Simd.inner gaps gaps + float (max 0 (outcome - chances.Length))
          Quadratic = squares - 2.0 * hit
          Spherical = -hit / sqrt squares }

    /// The mean of each score.
    let mean (scores: seq<CountScores>) : CountScores =
        { RankedProbability = scores |> Seq.averageBy _.RankedProbability
          Quadratic = scores |> Seq.averageBy _.Quadratic
          Spherical = scores |> Seq.averageBy _.Spherical }

    /// Where the outcome lies among the same chances.
    let cell (probabilities: ImmutableArray<float>) (outcome: int) : Cell =
        checkOutcome outcome
        let below = min 1.0 (Seq.sum (Seq.truncate outcome probabilities))

        let mass =
            if outcome < probabilities.Length then min (1.0 - below) probabilities[outcome] else 0.0

        { Below = below; Mass = mass; Above = 1.0 - below - mass }

    let private histogram (share: float -> float) : ImmutableArray<float> =
        let upTo (bin: int) =
            if bin = 0 then 0.0
            elif bin = Bins then 1.0
            else share (float bin / float Bins)

        Immutable.freeze (Array.init Bins (fun bin -> upTo (bin + 1) - upTo bin))

    /// Each outcome takes a random place within its cell.
    let randomised (stream: RandomStream) (cells: ImmutableArray<Cell>) : TransformCheck =
        let values =
            Immutable.view cells
            |> Array.mapi (fun k cell -> min 1.0 (cell.Below + cell.Mass * RandomStream.uniform stream k))

        let tests =
            GoodnessOfFit.uniformity (Immutable.freeze values) (Immutable.freeze (Array.create values.Length 1.0))

        { Histogram = histogram (fun u -> values |> Array.averageBy (fun value -> if value <= u then 1.0 else 0.0))
          Test = tests.KolmogorovSmirnov }

    /// Each outcome is spread evenly over its cell. The test looks at a thousand points.
    let nonRandomised (cells: ImmutableArray<Cell>) : TransformCheck =
        if cells.IsDefaultOrEmpty then
            Input.fail "A test needs at least one value."

        let share (u: float) =
            Immutable.view cells
            |> Array.averageBy (fun cell ->
                if u >= cell.Below + cell.Mass then 1.0
                elif u > cell.Below then (u - cell.Below) / cell.Mass
                else 0.0)

        let gap =
            List.max [ for k in 1..999 -> abs (share (float k / 1000.0) - float k / 1000.0) ]

        { Histogram = histogram share
          Test = GoodnessOfFit.kolmogorovOutcome gap (float cells.Length) }
