/// What casts doubt on a triangle's reserve, in words.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Triangles.Doubts

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics.ReserveChecks

let private listed (names: string[]) : string =
    String.Join(", ", Array.truncate 4 names) + (if names.Length > 4 then $" and {names.Length - 4} more" else "")

let private originsWhere (triangle: Triangle) (test: int -> bool) : string[] =
    [| for origin in 0 .. triangle.Rows.Length - 1 do
           if test origin then
               triangle.Origins[origin] |]

/// Doubts about what the cells are and where they lie.
let ofShape (triangle: Triangle) : ModelWarning list =
    let calendar, rows = triangle.Calendar, triangle.Rows

    let stale =
        originsWhere triangle (fun w ->
            rows[w].Length < triangle.Ages && calendar.Starts[w] + rows[w].Length <= triangle.Diagonal)

    let inProgress =
        originsWhere triangle (fun w ->
            float (triangle.Diagonal - calendar.Starts[w]) + calendar.Elapsed < calendar.OriginPeriods - 1e-9)

    let changes =
        rows |> Array.collect (Array.pairwise >> Array.map (fun (before, after) -> after - before))

    let falls = changes |> Array.filter (fun change -> change < 0.0)

    [ if stale.Length > 0 then
          warning
              WarningKind.DoubtfulInput
              $"The last diagonal has no cell for {listed stale}. Each is projected from its own latest cell, so its reserve includes what has come since."

      if inProgress.Length > 0 then
          warning
              WarningKind.Extrapolation
              ($"The origin {listed inProgress} is still in progress, and is projected for its whole length. "
               + "Its reserve includes accidents that have not happened yet.")

      if rows |> Array.forall (fun row -> row.Length >= triangle.Ages) then
          warning
              WarningKind.DoubtfulInput
              "Every origin has reached the last age, so nothing is left to develop. If the cells run past the valuation date, give --valuation."

      // Incurred amounts fall too, but by a small part of what they were.
      if changes.Length >= 6 && 3 * falls.Length > changes.Length then
          let peaks = rows |> Array.sumBy (Array.filter (Double.IsNaN >> not) >> Array.max)

          if -Array.sum falls > 0.4 * peaks then
              warning
                  WarningKind.DoubtfulInput
                  $"The amounts fall in {falls.Length} of {changes.Length} steps. If they are each period's own and not cumulative, give --incremental." ]

/// Says so if the first diagonals are empty where later origins have amounts, as when the records begin after the first accidents.
let ofLateStart (triangle: Triangle) : ModelWarning list =
    let rows, starts = triangle.Rows, triangle.Calendar.Starts

    let firstAmounts =
        rows |> Array.map (Array.tryFindIndex (fun amount -> abs amount > 0.0))

    let origins =
        [| 0 .. rows.Length - 1 |] |> Array.filter (fun w -> firstAmounts[w].IsSome)

    let opening =
        origins |> Array.fold (fun first w -> min first (starts[w] + firstAmounts[w].Value)) Int32.MaxValue

    let early, later = origins |> Array.partition (fun w -> starts[w] < opening)

    // The probability that a cell of this age is still 0, by the later origins.
    let stillEmpty (age: int) =
        let known = later |> Array.filter (fun w -> rows[w].Length > age)

        (0.5 + float (known |> Array.filter (fun w -> firstAmounts[w].Value > age)).Length)
        / (0.5 + float known.Length)

    let byChance =
        early
        |> Array.filter (fun w -> rows[w][0] = 0.0)
        |> Array.fold (fun product w -> product * stillEmpty (opening - starts[w] - 1)) 1.0

    [ if byChance < 2.0 * Significance then
          warning
              WarningKind.DoubtfulInput
              ($"The origins {listed (early |> Array.map (fun w -> triangle.Origins[w]))} show nothing before one calendar period, though later ones begin sooner. "
               + "If the records start only then, the factors and the reserve are far too high: leave those origins out, or give their totals with the earlier cells blank.") ]

/// Says so if the premiums at a given loss ratio are nothing like the amounts so far.
let ofLossRatio (ratio: float) (expected: float) (latest: float) : ModelWarning list =
    [ if expected > 3.0 * latest || latest > 3.0 * expected then
          warning
              WarningKind.DoubtfulInput
              ($"At a loss ratio of {Input.percent ratio} the triangle should show {Input.rough expected} by now, and it shows {Input.rough latest}. "
               + "Check the ratio, which is 0.7 for 70%, and that the premiums are in the amounts' unit.") ]

/// Doubts about the factors. The latest amounts matter only if the method multiplies them.
let ofDevelopment (selections: Selections) (multipliesLatest: bool) (ladder: ChainLadder) : ModelWarning list =
    let triangle = ladder.Triangle

    let agesWhere (test: int -> bool) =
        [| for age in 0 .. ladder.Columns.Length - 1 do
               if (Array.tryItem age selections.Factors |> Option.flatten).IsNone && test age then
                   triangle.AgeName age |]

    let unseen, negative =
        agesWhere (fun age -> ladder.Columns[age].Volume <= 0.0), agesWhere (fun age -> ladder.Factors[age] <= 0.0)

    let empty =
        originsWhere triangle (fun w -> Array.last triangle.Rows[w] <= 0.0 && ladder.ToUltimate[w] > 1.05)

    let lastYear =
        Array.fold (*) 1.0 (Immutable.view ladder.Factors).[max 0 (ladder.Factors.Length - int (ceil triangle.PeriodsPerYear)) ..]

    [ if unseen.Length > 0 then
          warning
              WarningKind.Undefined
              $"No positive amount was seen to develop from age {listed unseen}, so the factor is taken as 1. If development is due there, give --factors."

      if negative.Length > 0 then
          warning
              WarningKind.DoubtfulInput
              $"The factor from age {listed negative} is not positive. Check those cells, or give --factors."

      if multipliesLatest && empty.Length > 0 then
          warning
              WarningKind.Undefined
              ($"The latest amount of {listed empty} is 0 or less, so the chain ladder gives it no positive reserve. "
               + "If it has exposure, use --method bornhuetter-ferguson.")

      if selections.Tail = Tail.Factor 1.0 && lastYear > 1.05 && triangle.Ages > 2 then
          warning
              WarningKind.Extrapolation
              ($"Amounts still grow by {Input.percent (lastYear - 1.0)} in the last year of development, and there is no tail. "
               + "The reserve and its range leave out all that comes later: give --tail.")

      if ladder.Tail > 2.0 && selections.Tail <> Tail.Factor ladder.Tail then
          warning
              WarningKind.Extrapolation
              $"The tail curve gives a factor of {Input.rough ladder.Tail}, so most of the ultimate rests on its shape alone." ]

/// The derivative of the total ultimate in each factor.
let private sensitivities (ladder: ChainLadder) : float[] =
    let byFactor = Array.zeroCreate<float> ladder.Columns.Length

    for step in Array.concat ladder.Steps do
        if step.Age < byFactor.Length then
            byFactor[step.Age] <- byFactor[step.Age] + step.Slope * step.Later

    byFactor

let private isMaterial (ladder: ChainLadder) (reserve: float) (change: float) : bool =
    abs change > 0.25 * abs reserve && abs change > 0.02 * abs ladder.Ultimate

/// Names a ratio that lies far from the others of its column, if the reserve would be another without it.
let private dominantRatio (ladder: ChainLadder) (byFactor: float[]) (reserve: float) : ModelWarning list =
    let triangle = ladder.Triangle

    let effect (age: int) (pair: Pair) =
        let column = ladder.Columns[age]
        let volume = (column.Pairs |> Array.sumBy _.Before) - pair.Before
        let others = (column.Factor * (volume + pair.Before) - pair.After) / volume

        // The pair's part of the column's sum of squares, which the others' variance must not hold.
        let square = pown (pair.Ratio - others) 2 / (1.0 / pair.Before + 1.0 / volume)
        let freedom = float (column.Ratios - 2)

        let variance =
            max (1e-9 * square) (column.Variance * (freedom + 1.0) - square) / freedom

        let change = (column.Factor - others) * byFactor[age]

        if volume > 0.0 && isMaterial ladder reserve change then
            if 2.0 * (StudentT freedom).Tail(sqrt (square / variance)) * float column.Ratios < Significance then
                Some(age, pair, others, change)
            else
                None
        else
            None

    [ for age, column in Array.indexed ladder.Columns do
          if column.Ratios > 2 && ladder.Factors[age] = column.Factor then
              yield! column.Pairs |> Array.filter (fun pair -> pair.Before > 0.0) |> Array.choose (effect age) ]
    |> List.sortByDescending (fun (_, _, _, change) -> abs change)
    |> List.truncate 1
    |> List.map (fun (age, pair, others, change) ->
        warning
            WarningKind.DominantRow
            ($"The origin {triangle.Origins[pair.Origin]} grows by the factor {Input.rough pair.Ratio} from age {triangle.AgeName age} to "
             + $"{triangle.AgeName(age + 1)}, and the others by {Input.rough others}. That ratio moves the chain ladder's reserve by "
             + $"{Input.rough change}. Check both cells, or give --exclude."))

/// Names a late factor that rests on one or two ratios, far outgrows the two before it, and makes much of the reserve.
let private lateJump (ladder: ChainLadder) (byFactor: float[]) (reserve: float) : ModelWarning list =
    let growth (age: int) = abs (ladder.Factors[age] - 1.0)

    [ for age in 2 .. ladder.Columns.Length - 1 do
          let column, change =
              ladder.Columns[age], (ladder.Factors[age] - 1.0) * byFactor[age]

          if
              column.Ratios <= 2
              && ladder.Factors[age] = column.Factor
              && growth age > 3.0 * max (growth (age - 1)) (growth (age - 2))
              && isMaterial ladder reserve change
          then
              warning
                  WarningKind.DominantRow
                  ($"The factor from age {ladder.Triangle.AgeName age}, {Input.rough column.Factor}, is far from those before it, rests on the oldest "
                   + $"origins alone, and moves the chain ladder's reserve by {Input.rough change}. Check their cells, or give --factors.") ]

/// Names a young origin that is projected far above all the others.
let private dominantOrigin (ladder: ChainLadder) (reserve: float) : ModelWarning list =
    let ultimates, triangle = Immutable.view ladder.Ultimates, ladder.Triangle
    let top = Array.IndexOf(ultimates, Array.max ultimates)
    let own = ultimates[top] - Array.last triangle.Rows[top]

    [ if ultimates.Length > 3 && own > 0.5 * abs reserve && ladder.ToUltimate[top] > 1.25 then
          let next = Array.max (Array.removeAt top ultimates)

          if next > 0.0 && ultimates[top] > 3.0 * next then
              warning
                  WarningKind.DominantRow
                  ($"The origin {triangle.Origins[top]} is projected to {Input.rough (ultimates[top] / next)} times any other, and holds most of the "
                   + "reserve. Unless the book grew so, check its latest cell, or use --method bornhuetter-ferguson.") ]

let ofOutliers (multipliesLatest: bool) (ladder: ChainLadder) : ModelWarning list =
    let reserve = ladder.Ultimate - Seq.sum ladder.Triangle.Latest
    let byFactor = sensitivities ladder

    dominantRatio ladder byFactor reserve
    @ lateJump ladder byFactor reserve
    @ (if multipliesLatest then dominantOrigin ladder reserve else [])

let ofChecks (allowsForDrift: bool) (calendar: CalendarTest option) (diagonal: DiagonalTest option) : ModelWarning list =
    let remedy =
        if allowsForDrift then
            "The calibrated range allows for that, and the ultimate does not: compare it with the range's median, and with --latest."
        else
            "Neither the ultimate nor this range allows for that: try --latest, and --range calibrated."

    [ match calendar with
      | Some test when test.PValue < Significance ->
          warning
              WarningKind.PoorFit
              ($"The ratios are high on some diagonals and low on others (Mack's test, p = {Input.rough test.PValue}), "
               + $"as when settlement, case reserves or inflation change. {remedy}")
      | _ -> ()

      match diagonal with
      | Some test when test.PValue < Significance ->
          warning
              WarningKind.PoorFit
              ($"The last diagonal added {Input.rough test.Actual} where {Input.rough test.Expected} was expected, with a standard error of "
               + $"{Input.rough test.StandardError}. Check its cells. If they are right, development has changed. {remedy}")
      | _ -> () ]
