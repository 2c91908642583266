/// Signs that an extract lacks claims or rows, or that its columns are not what they are taken for.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.ExtractDoubts

open System
open NonLife
open NonLife.Statistics.ReserveChecks

/// Doubts about rows that are missing from the histories, or that come after a closing.
let private ofHistories (book: ClaimBook) (dates: DateOnly[]) : ModelWarning list =
    let rows, opened = book.Histories.Valuations, book.OpenClaims

    let total (term: BookClaim -> float) =
        book.Claims |> Array.sumBy (fun claim -> claim.Weight * term claim)

    let silent =
        opened
        |> Array.filter (fun claim -> book.Spacing.IsRegular && book.Spacing.OfValuation dates[book.LastKnown claim] > 0)

    // The periods that claims wait for their first row, for each period, are the claims that are waiting at any time.
    let waiting =
        total (fun claim ->
            if claim.Entered = claim.Reported && claim.NextMovement > claim.FirstMovement then
                float (claim.Reported - book.Movements[claim.FirstMovement].Period)
            else
                0.0)
        / float book.Length

    let afterClosing (claim: BookClaim) =
        let mutable row = book.LastKnown claim
        let last = row

        while claim.IsClosed && row > rows.Firsts[claim.Row] && rows.Closed[row - 1] <= dates[row - 1] do
            row <- row - 1

        abs (rows.Paid[last] - rows.Paid[row])

    let late = total afterClosing / max 1e-300 book.AbsolutePaid

    [ if book.Spacing.EvenFrom.IsSome then
          warning
              WarningKind.DoubtfulInput
              $"The book was valued less evenly before {book.Spacing.EvenFrom.Value:O}, so the life table rests on the periods since."

      if silent.Length > 0 then
          warning
              WarningKind.DoubtfulInput
              ($"Of the open claims, {Input.rough (float silent.Length)} have no row on the valuation date, such as that of row {Array.min (Array.map book.RowNumber silent)}. "
               + "Each is taken to stand as it last did. If they have closed, give their closing dates.")

      if waiting > max 1.0 (0.05 * (opened |> Array.sumBy _.Weight)) then
          warning
              WarningKind.DoubtfulInput
              ($"Claims get their first row well after their report, so about {Input.rough waiting} that are reported have none yet. They count as neither "
               + "open nor unreported, and the reserve is too low. Give each claim a row in the period of its report, with 0 paid.")

      if late > 0.03 then
          warning
              WarningKind.DoubtfulInput
              ($"Payments and recoveries after a closing make {Input.percent late} of all. They are moved to the closing, so the reserve holds "
               + "nothing for those still to come on closed claims. Take a claim as closed only at its last payment, or use the triangle.") ]

/// Doubts about what the closed claims' last rows show.
let private ofClosingRows (book: ClaimBook) (dates: DateOnly[]) : ModelWarning list =
    let rows, closed = book.Histories.Valuations, book.Claims |> Array.filter _.IsClosed

    let total (term: BookClaim -> float) =
        closed |> Array.sumBy (fun claim -> claim.Weight * term claim)

    let unseen =
        closed
        |> Array.filter (fun claim -> book.Spacing.IsRegular && book.Spacing.OfValuation dates[book.LastKnown claim] > claim.Last)

    let leftOver =
        match rows.Incurred with
        | Some incurred -> total (fun claim -> max 0.0 (incurred[book.LastKnown claim] - claim.Paid))
        | None -> 0.0

    let paid = total (fun claim -> abs claim.Paid)

    [ if 10 * unseen.Length > closed.Length then
          let example = unseen |> Array.map book.RowNumber |> Array.min

          warning
              WarningKind.DoubtfulInput
              ($"Of the closed claims, {Input.rough (float unseen.Length)} have no row in the period of their closing, such as that of row {example}. "
               + "What they paid last is not seen, so the reserve is too low. Give each a row with its final amount.")
      elif leftOver > 0.1 * paid then
          warning
              WarningKind.DoubtfulInput
              ($"The closed claims' incurred amounts are {Input.rough leftOver} above their payments of {Input.rough paid}. If those are not each claim's total "
               + "so far, the reserve is too low. If case reserves were only left standing, it is right.") ]

/// The run-off of case reserves allows for as many open claims without one as there were before, and no more.
let private ofMissingCaseReserves (book: ClaimBook) : ModelWarning list =
    let mutable earlier, without = 0.0, 0.0

    for claim in book.Claims do
        for place in claim.FirstMovement .. claim.NextMovement - 1 do
            if book.Movements[place].Period > claim.Last then
                earlier <- earlier + 1.0
                without <- without + (if book.Movements[place].CaseReserve = 0.0 then 1.0 else 0.0)

    let usual, opened = without / max 1.0 earlier, book.OpenClaims

    let count, bare =
        float opened.Length, opened |> Array.filter (fun claim -> claim.CaseReserve = 0.0)

    let chance = 3.0 * sqrt (count * usual * (1.0 - usual))

    [ if float bare.Length - usual * count > List.max [ 0.1 * count; chance; 2.0 ] then
          warning
              WarningKind.DoubtfulInput
              ($"Of the open claims, {Input.percent (float bare.Length / count)} have no case reserve, where {Input.percent usual} had none before. "
               + "They are projected to pay nothing, so the reserve is too low. Fill in their case reserves, or leave out --incurred.") ]

/// For each period, the closings that were seen, and those that the open claims of its ages would give on the whole book's hazards.
let private closingsByPeriod (book: ClaimBook) (bands: AgeBands) : float[] * float[] =
    let seen, closings =
        Array.zeroCreate<float> book.Length, Array.zeroCreate<float> bands.Count

    let atRisk = Array.init book.Length (fun _ -> Array.zeroCreate<float> bands.Count)

    for claim in book.Claims do
        for period in claim.Entered .. -1 .. claim.Last do
            let band = bands.Of(claim.Reported - period)
            atRisk[period][band] <- atRisk[period][band] + claim.Weight

            if claim.IsClosed && period = claim.Last then
                seen[period] <- seen[period] + claim.Weight
                closings[band] <- closings[band] + claim.Weight

    let hazards =
        Array.map2 (fun count exposure -> count / max 1e-300 exposure) closings (Array.reduce (Array.map2 (+)) atRisk)

    seen, atRisk |> Array.map (Array.map2 (*) hazards >> Array.sum)

/// Says so if next to no claim closes in the first periods, as when the claims that closed before some date have been purged.
let private ofPurge (book: ClaimBook) (bands: AgeBands) : ModelWarning list =
    let upTo (byPeriod: float[]) = Array.scanBack (+) byPeriod 0.0
    let seen, expected = closingsByPeriod book bands
    let seenBy, expectedBy = upTo seen, upTo expected

    let isThin (period: int) =
        expectedBy[period] >= 20.0 && seenBy[period] < 0.1 * expectedBy[period]

    match [| 1 .. book.Length - 1 |] |> Array.filter isThin with
    | [||] -> []
    | thin ->
        let last =
            thin |> Array.maxBy (fun period -> 0.1 * expectedBy[period] - seenBy[period])

        [ warning
              WarningKind.DoubtfulInput
              ($"Up to {book.Periods.LastDay last:O}, {Input.rough seenBy[last]} claims closed where {Input.rough expectedBy[last]} were due. If the claims that closed "
               + "earlier were purged, those left are the slow and dear ones, and both reserves are too high. Leave out the accidents up to that date.") ]

/// Says so if every claim closes later, and they still close in numbers when the listing ends.
let private ofClosedOnly (book: ClaimBook) : ModelWarning list =
    let rows, valuation = book.Histories.Valuations, book.Periods.Valuation

    let closings =
        book.Claims
        |> Array.choose (fun claim -> if claim.IsClosed then None else Some rows.Closed[rows.Firsts[claim.Row + 1] - 1])

    let last = Array.fold max valuation closings

    let atEnd =
        closings |> Array.filter (fun date -> last.DayNumber - date.DayNumber < 365)

    [ if last < DateOnly.MaxValue && atEnd.Length >= 10 && 20 * atEnd.Length >= closings.Length then
          warning
              WarningKind.DoubtfulInput
              ($"No claim stays open beyond {last:O}, though {Input.rough (float atEnd.Length)} close in the year up to it. If the listing holds only "
               + "the claims that had closed by then, it lacks the slowest, and the reserve is too low.") ]

let private changesInPaid (book: ClaimBook) : seq<struct (float * int)> =
    let months =
        Array.init book.Length (fun period -> (book.Periods.LastDay period).Month)

    seq {
        for claim in book.Claims do
            for place in claim.FirstMovement .. claim.NextMovement - 1 do
                struct (book.Movements[place].Paid, months[book.Movements[place].Period])
    }

let ofOutlook (outlook: PaymentOutlook) : ModelWarning list =
    let book = outlook.Book

    [ match book.Histories.Valuations.AsOf with
      | Some dates ->
          yield! ofFallingTotals (changesInPaid book)
          yield! ofHistories book dates
          yield! ofClosingRows book dates
      | None -> ()

      if outlook.Cases.IsSome then
          yield! ofMissingCaseReserves book

      yield! ofPurge book outlook.Bands
      yield! ofClosedOnly book ]
