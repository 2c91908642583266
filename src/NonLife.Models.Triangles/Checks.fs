namespace NonLife.Models.Triangles

open System.Collections.Immutable
open MathNet.Numerics
open NonLife.Numerics

/// Mack's (1994) test for calendar effects. In each column it marks the ratios above and under the median, and counts on each
/// diagonal those of the rarer kind. A calendar effect puts one kind on a diagonal, and so makes the count low.
[<Sealed>]
type CalendarTest internal (count: float, expected: float, variance: float) =
    /// The count Z, over all the diagonals.
    member _.Count: float = count

    /// Its expectation without a calendar effect.
    member _.Expected: float = expected

    /// Its variance without one.
    member _.Variance: float = variance

    /// The probability of so low a count without one, by the normal approximation.
    member _.PValue: float = StandardNormal.cdf ((count + 0.5 - expected) / sqrt variance)

/// One origin's increment on the last whole diagonal, against what the chain ladder expected a period before.
[<Sealed>]
type Emergence internal (origin: int, actual: float, expected: float, variance: float) =
    /// The origin, counted from 0.
    member _.Origin: int = origin

    /// The increment.
    member _.Actual: float = actual

    /// The increment that was expected.
    member _.Expected: float = expected

    /// Mack's standard error of that prediction.
    member _.StandardError: float = sqrt variance

/// The last whole diagonal, against what the chain ladder expected a period before.
[<Sealed>]
type DiagonalTest internal (origins: Emergence[], freedom: float) =
    /// The origins whose step had been seen before. The oldest and the newest are mostly not among them.
    member _.Origins: ImmutableArray<Emergence> = Immutable.freeze origins

    /// The sum of their increments.
    member _.Actual: float = origins |> Array.sumBy _.Actual

    /// The sum that was expected.
    member _.Expected: float = origins |> Array.sumBy _.Expected

    /// The standard error of that prediction.
    member _.StandardError: float =
        sqrt (origins |> Array.sumBy (fun origin -> pown origin.StandardError 2))

    /// The probability of so large a gap either way, by Student's t with Satterthwaite's degrees of freedom.
    member test.PValue: float =
        let gap = abs (test.Actual - test.Expected)

        if gap <= 1e-9 * abs test.Expected then 1.0
        elif test.StandardError > 0.0 then 2.0 * (StudentT freedom).Tail(gap / test.StandardError)
        else 0.0

/// Sets the chain ladder's assumptions against its own triangle.
[<RequireQualifiedAccess>]
module Checks =
    /// For each ratio off its column's median, its calendar period and whether it is the larger.
    let private marks (column: Column) : (int * bool)[] =
        let pairs = column.Pairs |> Array.filter (fun pair -> pair.Before > 0.0)
        let sorted = pairs |> Array.map _.Ratio |> Array.sort

        pairs
        |> Array.choose (fun pair ->
            let median = 0.5 * (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2])

            if abs (pair.Ratio - median) > 1e-12 * abs median then
                Some(pair.Period, pair.Ratio > median)
            else
                None)

    /// For each cell, how far the ratio into it lies from its column's factor, in Mack's standard deviations. One without a ratio has 0.
    let internal residuals (ladder: ChainLadder) : float[][] =
        let cells =
            ladder.Triangle.Rows |> Array.map (fun row -> Array.zeroCreate<float> row.Length)

        for age, column in Array.indexed ladder.Columns do
            for pair in column.Pairs do
                if pair.Before > 0.0 && column.Variance > 0.0 then
                    cells[pair.Origin][age + 1] <- (pair.Ratio - column.Factor) * sqrt (pair.Before / column.Variance)

        cells

    /// None if no diagonal has two marked ratios.
    let calendarEffects (ladder: ChainLadder) : CalendarTest option =
        let moments (diagonal: (int * bool)[]) =
            let n, larger = diagonal.Length, diagonal |> Array.filter snd |> Array.length
            let size = float n
            let middle = exp (SpecialFunctions.BinomialLn(n - 1, (n - 1) / 2) - size * log 2.0)
            let mean = size * (0.5 - middle)
            float (min larger (n - larger)), mean, size * (size - 1.0) * (0.25 - middle) + mean - mean * mean

        match ladder.Columns |> Array.collect marks |> Array.groupBy fst |> Array.filter (fun (_, own) -> own.Length > 1) with
        | [||] -> None
        | diagonals ->
            let counts, means, variances = Array.unzip3 (Array.map (snd >> moments) diagonals)
            Some(CalendarTest(Array.sum counts, Array.sum means, Array.sum variances))

    /// It estimates the factors again without that diagonal, and with no selection but the exclusions.
    /// None if the triangle before it shows no variance, or none of its steps.
    let lastDiagonal (ladder: ChainLadder) : DiagonalTest option =
        let period = ladder.Triangle.NextPeriod - 1

        let earlier =
            ChainLadder.columnsOf (
                ladder.Columns |> Array.map (fun column -> column.Pairs |> Array.filter (fun pair -> pair.Period < period))
            )

        let origins, freedoms =
            [| for now, before in Array.zip ladder.Columns earlier do
                   for pair in now.Pairs do
                       if pair.Period = period && before.Volume > 0.0 then
                           let variance =
                               before.Variance * (abs pair.Before + pown pair.Before 2 / before.Volume)

                           Emergence(pair.Origin, pair.After - pair.Before, pair.Before * (before.Factor - 1.0), variance),
                           float (max 1 (before.Ratios - 1)) |]
            |> Array.sortBy (fun (emergence, _) -> emergence.Origin)
            |> Array.unzip

        if origins.Length = 0 || earlier |> Array.forall (fun column -> column.Ratios < 2) then
            None
        else
            let total = origins |> Array.sumBy (fun origin -> pown origin.StandardError 2)

            let shares =
                origins |> Array.map (fun origin -> pown origin.StandardError 2 / total)

            Some(
                DiagonalTest(origins, 1.0 / Array.sum (Array.map2 (fun share freedom -> share * share / freedom) shares freedoms))
            )
