namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Statistics.ReserveChecks

/// Payments that were predicted at an earlier date, against those that were made from then to the valuation date.
[<Sealed>]
type PaymentCheck internal (valuation: DateOnly, predicted: PaymentForecast, paid: float) =
    /// The earlier date.
    member _.Valuation: DateOnly = valuation

    /// The prediction.
    member _.Predicted: PaymentForecast = predicted

    /// The payments.
    member _.Paid: float = paid

    /// The probability of so large a miss either way.
    member _.PValue: float =
        if abs (paid - predicted.Expected) <= 1e-9 * abs paid then
            1.0
        else
            let below = predicted.Distribution.Cdf paid
            2.0 * min below (1.0 - below)

/// What casts doubt on a reserve claim by claim, in words.
[<RequireQualifiedAccess>]
module internal ReserveDoubts =
    /// The subject completes "On 2023-12-31 the model expected ... to pay".
    let ofCheck (subject: string) (check: PaymentCheck) : ModelWarning list =
        [ if check.PValue < Significance then
              let way = if check.Paid > check.Predicted.Expected then "low" else "high"

              warning
                  WarningKind.PoorFit
                  ($"On {check.Valuation:O} the model expected {subject} to pay {Input.rough check.Predicted.Expected} by now, and they paid "
                   + $"{Input.rough check.Paid}. Settlement or claim sizes have changed, so the reserve may be too {way} as well: "
                   + "look at the triangle's answer, and consider --inflation and a larger --calendar-risk.") ]

    let private ofData (outlook: PaymentOutlook) : ModelWarning list =
        let book, histories = outlook.Book, outlook.Book.Histories
        let rows, valuation = histories.Valuations, book.Periods.Valuation
        let opened = book.Claims |> Array.filter (fun claim -> not claim.IsClosed)

        let sinceClosing =
            book.Claims
            |> Array.fold (fun least claim -> if claim.IsClosed then min least claim.Last else least) book.Length

        [ if book.Closings < AgeBands.Enough then
              warning
                  WarningKind.Imprecise
                  $"Only {Input.rough book.Closings} of the claims have closed, and the quick ones are mostly small. The reserve may lie far outside its range."
          elif outlook.Bands.Count = 1 && opened.Length > 0 then
              warning
                  WarningKind.Extrapolation
                  "No claim has closed after the period of its report, so the open claims are taken to be like those that closed at once."

          if opened.Length > 0 && float sinceClosing * book.Closings / float book.Length >= 10.0 then
              warning
                  WarningKind.DoubtfulInput
                  ($"No claim has closed since {book.Periods.LastDay sinceClosing:O}. If the listing ends before the valuation date, value at "
                   + "its end: otherwise claims seem to last longer than they do.")

          if opened.Length = 0 then
              warning
                  WarningKind.DoubtfulInput
                  "No claim is open on the valuation date. If the listing holds only closed claims, the reserve lacks its larger part."

          if book.Movements |> Array.forall (fun movement -> movement.Paid = 0.0) then
              warning WarningKind.DoubtfulInput "No payment has been seen, so none is projected. Check the column of amounts."

          if outlook.AlreadyPaid > 0.0 then
              if outlook.AlreadyPaid >= outlook.Projection.Gross then
                  warning
                      WarningKind.PoorFit
                      ($"The open claims have paid {Input.rough outlook.AlreadyPaid}, which is more than claims like them came to, {Input.rough outlook.Projection.Gross}. "
                       + "Their reserve is then 0, and surely too low. Check that the amount is paid and not incurred, and give histories with --as-of.")
              else
                  warning
                      WarningKind.Imprecise
                      ("Open claims have made payments, but the listing does not tell when. The reserve allows for them, but its cash flows come too late, "
                       + "and a near horizon is too low. Give histories with --as-of.")

              if rows.Closed |> Array.exists (fun closed -> closed > valuation && closed < DateOnly.MaxValue) then
                  warning
                      WarningKind.DoubtfulInput
                      ("The listing has closings after the valuation date, so its amounts are as of a later day. What the claims had paid on the "
                       + "valuation date is not known, and the reserve is off by the difference. Use an extract of that date, or --as-of.")

          if book.HasHistory && rows.Incurred.IsSome && outlook.Cases.IsNone then
              warning
                  WarningKind.DoubtfulInput
                  "At some ages no claim has had a case reserve, so the case reserves are not used. Check that the incurred amounts include the payments." ]

    /// Doubts about rows that are missing from the histories, or that come after a closing.
    let private ofHistories (book: ClaimBook) (dates: DateOnly[]) : ModelWarning list =
        let histories, rows, valuation =
            book.Histories, book.Histories.Valuations, book.Periods.Valuation

        let opened = book.Claims |> Array.filter (fun claim -> not claim.IsClosed)
        let rowOf (claim: BookClaim) = histories.Claims.RowNumbers[claim.Row]

        let total (term: BookClaim -> float) =
            book.Claims |> Array.sumBy (fun claim -> claim.Weight * term claim)

        let silent =
            opened
            |> Array.filter (fun claim ->
                book.Spacing.IsRegular && book.Spacing.OfValuation dates[histories.LastKnown(claim.Row, valuation)] > 0)

        // The periods that claims wait for their first row, for each period, are the claims that are waiting at any time.
        let waiting =
            total (fun claim ->
                if claim.Entered = claim.Reported && claim.NextMovement > claim.FirstMovement then
                    float (claim.Reported - book.Movements[claim.FirstMovement].Period)
                else
                    0.0)
            / float book.Length

        let afterClosing (claim: BookClaim) =
            let mutable row = histories.LastKnown(claim.Row, valuation)
            let last = row

            while claim.IsClosed && row > rows.Firsts[claim.Row] && rows.Closed[row - 1] <= dates[row - 1] do
                row <- row - 1

            abs (rows.Paid[last] - rows.Paid[row])

        let late = total afterClosing / max 1e-300 (total (fun claim -> abs claim.Paid))

        [ if book.Spacing.EvenFrom.IsSome then
              warning
                  WarningKind.DoubtfulInput
                  $"The book was valued less evenly before {book.Spacing.EvenFrom.Value:O}, so the life table rests on the periods since."

          if silent.Length > 0 then
              warning
                  WarningKind.DoubtfulInput
                  ($"Of the open claims, {Input.rough (float silent.Length)} have no row on the valuation date, such as that of row {Array.min (Array.map rowOf silent)}. "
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

    let private ofProjection (outlook: PaymentOutlook) (reserve: float) : ModelWarning list =
        let book, projection = outlook.Book, outlook.Projection

        let rowOf (claim: BookClaim) =
            book.Histories.Claims.RowNumbers[claim.Row]

        let largest = book.Claims |> Array.maxBy (fun claim -> abs claim.Paid)
        let paid = book.Claims |> Array.sumBy (fun claim -> claim.Weight * abs claim.Paid)

        let reserves =
            book.Claims |> Array.mapi (fun k claim -> (projection.OfClaim k ||> (+)) / claim.Weight)

        let dearest = Array.IndexOf(reserves, Array.max reserves)
        let isLarge = book.Closings >= AgeBands.Enough

        [ if not outlook.Fit.IsConverged then
              warning
                  WarningKind.NotConverged
                  "The fit of the covariates' effects did not converge. Look for extreme values in them."

          if isLarge && abs largest.Paid > 0.25 * paid then
              warning
                  WarningKind.DominantRow
                  $"The claim in row {rowOf largest} makes {Input.percent (abs largest.Paid / paid)} of all payments, and so sets the size of others. Check its amount."

          if
              isLarge
              && reserve > 0.0
              && reserves[dearest] > 0.25 * reserve
              && reserves[dearest] > 10.0 * Array.averageBy abs (Array.filter ((<>) 0.0) reserves)
          then
              warning
                  WarningKind.DominantRow
                  $"The claim in row {rowOf book.Claims[dearest]} carries {Input.percent (reserves[dearest] / reserve)} of the reserve. Check its case reserve and covariates."

          if projection.Gross > 0.0 && projection.BeyondAges > 0.25 * projection.Gross then
              warning
                  WarningKind.Extrapolation
                  ($"Of what the open claims will pay, {Input.percent (projection.BeyondAges / projection.Gross)} comes at an age that no claim has yet reached. "
                   + "It is taken to be like the oldest band. Slower claims are mostly dearer, so the reserve may be above its range.") ]

    let ofOutlook (outlook: PaymentOutlook) (reserve: float) : ModelWarning list =
        [ yield! ofData outlook
          yield! outlook.Book.Histories.Valuations.AsOf |> Option.toList |> List.collect (ofHistories outlook.Book)
          yield! ofProjection outlook reserve ]
