/// Holds a tariff against its policies. The thresholds are wide, since a warning that every real book gets is noise.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.TariffChecks

open System
open NonLife
open NonLife.Numerics

/// A relativity from fewer claims is little more than chance.
[<Literal>]
let private FewClaims = 10.0

let private warning (kind: WarningKind) (message: string) : ModelWarning = { Kind = kind; Message = message }

let private gap (actual: float) (expected: float) : string =
    $"""{Input.percent (abs (actual / expected - 1.0))} {if actual > expected then "above" else "below"}"""

/// Single policies that carry the result: a count or an exposure far out of line, or a large share of all the amounts.
let ofRows (book: RatedBook) (rowNumber: Func<int, int>) : ModelWarning list =
    let policies, total = book.Experience, book.Total

    let expectedClaims (row: int) =
        policies.Exposures[row]
        * (if book.Frequencies.Length > 0 then
               book.Frequencies[row]
           else
               book.Rates[row] * total.Claims / total.Expected)

    let oddness (row: int) =
        let claims, expected = policies.Claims[row], expectedClaims row
        max (claims / (1.0 + expected)) (expected / (1.0 + claims))

    let odd =
        seq { 0 .. policies.Count - 1 } |> Seq.filter (fun row -> oddness row >= 10.0) |> Array.ofSeq

    let share = total.Largest / total.Actual

    [ if odd.Length > 0 then
          let row = Array.maxBy oddness odd

          let others =
              if odd.Length > 1 then $" {Input.rough odd.Length} rows are as far out of line." else ""

          warning
              WarningKind.DominantRow
              ($"Row {rowNumber.Invoke row} has {Input.show policies.Claims[row]} claims on an exposure of {Input.show policies.Exposures[row]}, "
               + $"where the tariff expects {Input.rough (expectedClaims row)}.{others} Check the count and the exposure: the frequency follows them.")
      if share > 0.1 && share * total.Claims > 20.0 then
          warning
              WarningKind.DominantRow
              ($"Row {rowNumber.Invoke total.LargestRow} holds {Input.percent share} of all the amounts, and the premiums follow it. "
               + "Check it. If it is right, cap the amounts and load for large losses apart, or price with a severity model.") ]

/// A value of a covariate so far from the others that it sets the slope alone, as a mistyped age does.
let ofLeverage (design: DesignMatrix) (rowNumber: Func<int, int>) : ModelWarning list =
    let ofColumn (first: int) (term: DesignTerm) =
        match term with
        | DesignTerm.Numeric values when values.Length >= 100 ->
            let mean = Simd.mean values
            let least, greatest = Linq.Enumerable.Min values, Linq.Enumerable.Max values
            let far = if greatest - mean > mean - least then greatest else least
            let share = pown (far - mean) 2 / Simd.squaresAbout mean values

            if share > 0.25 then Some(Array.IndexOf(values, far), design.Names[first], share) else None
        | _ -> None

    design.Terms
    |> Array.mapFold (fun first term -> ofColumn first term, first + term.Columns) 0
    |> fst
    |> Array.choose id
    |> Array.distinctBy (fun (row, _, _) -> row)
    |> Array.map (fun (row, name, share) ->
        warning
            WarningKind.DominantRow
            ($"Row {rowNumber.Invoke row} lies so far out in '{name}' that it holds {Input.percent share} of its variance, and bends its effect. "
             + "Check the value, or take its log or cap it in the formula."))
    |> List.ofArray

/// The levels of a factor that is not shrunk: those with few claims, and those whose amount is mostly one policy's.
let ofLevels (factor: string) (levels: string[]) (cells: CellExperience[]) (rowNumber: Func<int, int>) : ModelWarning list =
    let all = [ 0 .. cells.Length - 1 ]
    let thin = all |> List.filter (fun k -> cells[k].Claims < FewClaims)
    let shareOf (k: int) = cells[k].Largest / cells[k].Actual

    [ if not thin.IsEmpty then
          let k = thin |> List.minBy (fun k -> cells[k].Claims)

          warning
              WarningKind.Imprecise
              ($"In '{factor}', {thin.Length} of {cells.Length} levels have under {Input.show FewClaims} claims, such as '{levels[k]}' with {Input.rough cells[k].Claims}. "
               + "Their relativities are mostly chance. Merge them with others, or shrink them with random().")
      match
          all
          |> List.filter (fun k -> cells[k].Claims >= FewClaims && shareOf k > 0.5 && cells[k].Policies >= int FewClaims)
      with
      | [] -> ()
      | carried ->
          let k = List.maxBy shareOf carried

          warning
              WarningKind.DominantRow
              ($"Row {rowNumber.Invoke cells[k].LargestRow} holds {Input.percent (shareOf k)} of the amount of '{levels[k]}' in '{factor}', and so sets its relativity. "
               + "Cap the amounts, or shrink the factor with random().") ]

/// The group of policies whose claims or amounts lie furthest from the tariff, if that is beyond chance. Each group has its words.
let private ofGroups (book: RatedBook) (groups: (string * CellExperience)[]) (remedy: string) : ModelWarning list =
    let figures (place: string, sum: CellExperience) =
        [| if sum.ExpectedClaims >= 20.0 then
               place, "claims", sum.Claims, sum.ExpectedClaims, book.CountVariance
           // Amounts are too skewed for a normal test of fewer claims.
           if sum.Claims >= 300.0 then
               place, "amounts", sum.Actual, sum.Expected, book.AmountVariance |]

    groups
    |> Array.collect figures
    |> Array.map (fun (place, what, actual, expected, variance) ->
        abs (actual - expected) / sqrt (variance * expected), (place, what, actual, expected))
    |> Array.filter (fun (errors, (_, _, actual, expected)) -> errors > 4.0 && abs (actual / expected - 1.0) > 0.1)
    |> Array.sortByDescending fst
    |> Array.truncate 1
    |> Array.map (fun (errors, (place, what, actual, expected)) ->
        warning
            WarningKind.PoorFit
            $"Where {place}, the {what} are {gap actual expected} what the tariff expects, which is {Input.rough errors} standard errors. {remedy}")
    |> List.ofArray

/// Whether each level's premiums follow its amounts, as they need not where only one part has the factor.
let ofLevelFit (book: RatedBook) (factor: string) (levels: string[]) (cells: CellExperience[]) : ModelWarning list =
    ofGroups
        book
        (Array.zip (levels |> Array.map (fun level -> $"'{factor}' is '{level}'")) cells)
        "Put the factor in both formulas."

/// Whether a numeric column's curve follows the policies in each tenth or so of the exposure.
let ofCurve (book: RatedBook) (factor: string) (points: float[]) (cells: CellExperience[]) : ModelWarning list =
    let passed = cells |> Array.scan (fun sum cell -> sum + cell.Exposure) 0.0

    let tenths =
        [| 0 .. cells.Length - 1 |]
        |> Array.groupBy (fun k -> min 9 (int (5.0 * (passed[k] + passed[k + 1]) / Array.last passed)))
        |> Array.map (fun (_, rows) ->
            $"'{factor}' is {Input.show points[rows[0]]} to {Input.show points[Array.last rows]}",
            RatedBook.Sum(Seq.map (Array.get cells) rows))

    ofGroups book tenths "Give it more freedom, with spline() or cut(), in the formula that they belong to."

/// Whether a table with a numeric column runs to a relativity that the claims do not support, as a spline can in a long tail.
let ofRunaway (factor: string) (levels: string[]) (rates: Relativities.Rate[]) : ModelWarning list =
    let reach (k: int) =
        Array.append rates[k].Parts [| rates[k].Value |] |> Array.map (log >> abs) |> Array.max

    match
        [ 0 .. rates.Length - 1 ]
        |> List.filter (fun k -> reach k > log 5.0 && rates[k].Upper > 20.0 * rates[k].Lower)
    with
    | [] -> []
    | wild ->
        let k = List.maxBy reach wild

        let stretch =
            if wild.Length = 1 then
                $"at {levels[k]}"
            else
                $"in {wild.Length} rows of its table, from {levels[wild.Head]} to {levels[List.last wild]}"

        [ warning
              WarningKind.Extrapolation
              ($"The curve of '{factor}' runs away where there are few claims, {stretch}. At {levels[k]} the relativity is {Input.rough rates[k].Value}, "
               + $"with a 95%% interval from {Input.rough rates[k].Lower} to {Input.rough rates[k].Upper}. "
               + "Do not price such policies with it. Take the column's log, or cap it with pmin() or pmax(), inside the curve.") ]

/// Only a Poisson fit adds up to its totals, so the premiums can miss the amounts. Shrunk levels with a claim or two each make them too low.
let ofBalance (book: RatedBook) (ofAmounts: GlmFit) (isRebalanced: bool) : ModelWarning list =
    let total = book.Total

    let isFromShrinking =
        total.Actual > total.Expected && Seq.exists (fun deviation -> deviation > 0.1) ofAmounts.RandomDeviations

    [ if abs (book.Balance - 1.0) > 0.03 && not (isRebalanced && isFromShrinking) then
          warning
              WarningKind.PoorFit
              ($"The fitted policies' amounts, {Input.rough total.Actual}, are {gap total.Actual total.Expected} their premiums as estimated, {Input.rough total.Expected}. "
               + if isFromShrinking then
                     "A random factor with few claims in each level does that to amounts, and the premiums are too low. --rebalance mends it."
                 else
                     "Look at actual against expected by level. If the gap lies in a few, the formula is at fault, and --rebalance only spreads it over all.") ]

/// The standard error of the held-out amount less its premium. It holds the error of the fitted level too.
let holdoutError (fitted: RatedBook) (heldOut: RatedBook) : float =
    let own, other = heldOut.Total.Expected, fitted.Total.Expected
    sqrt ((heldOut.AmountVariance * own + fitted.AmountVariance * other) * own / other)

let ofHoldout (total: CellExperience) (error: float) (parts: seq<struct (string * DevianceScore)>) : ModelWarning list =
    [ if abs (total.Actual - total.Expected) > 3.0 * error then
          warning
              WarningKind.PoorFit
              ($"The held-out amounts, {Input.rough total.Actual}, are {gap total.Actual total.Expected} their premiums, {Input.rough total.Expected}, "
               + $"where chance explains about {Input.percent (error / total.Expected)}. Look for a trend, or for claims that are not yet fully developed.")
      for part, score in parts do
          if score.Deviance - score.FlatDeviance > 2.0 * score.DifferenceError + 1e-9 * score.FlatDeviance then
              warning
                  WarningKind.PoorFit
                  ($"On the held-out policies the {part} does worse than one rate for all: a deviance of {Input.rough score.Deviance} against {Input.rough score.FlatDeviance}. "
                   + "It follows noise. Take terms out of its formula, or shrink factors with random().") ]

/// What the fit of one part says of itself.
let ofFit (part: string) (fit: GlmFit) : ModelWarning list =
    let coefficients = fit.Effects.Coefficients.Length

    [ if not fit.Converged then
          warning WarningKind.NotConverged $"The search for the {part} did not converge, so its relativities may be wrong."
      // A residual of a row with leverage h has only 1 - h of its variance, and under the gamma Pearson's error stands in.
      if fit.Power < 2.0 && fit.Rows < 10 * coefficients then
          warning
              WarningKind.Imprecise
              ($"The {part} has {coefficients} coefficients for {fit.Rows} rows, so its robust standard errors are too small. "
               + "If the rows are totals of rating cells, fit the policies behind them.") ]
