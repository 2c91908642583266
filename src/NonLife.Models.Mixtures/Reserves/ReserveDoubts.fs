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
        let opened = book.OpenClaims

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

    let private ofProjection (outlook: PaymentOutlook) (reserve: float) : ModelWarning list =
        let book, projection = outlook.Book, outlook.Projection

        let largest = book.Claims |> Array.maxBy (fun claim -> abs claim.Paid)
        let paid = book.AbsolutePaid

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
                  $"The claim in row {book.RowNumber largest} makes {Input.percent (abs largest.Paid / paid)} of all payments, and so sets the size of others. Check its amount."

          if
              isLarge
              && reserve > 0.0
              && reserves[dearest] > 0.25 * reserve
              && reserves[dearest] > 10.0 * Array.averageBy abs (Array.filter ((<>) 0.0) reserves)
          then
              warning
                  WarningKind.DominantRow
                  $"The claim in row {book.RowNumber book.Claims[dearest]} carries {Input.percent (reserves[dearest] / reserve)} of the reserve. Check its case reserve and covariates."

          if projection.Gross > 0.0 && projection.BeyondAges > 0.25 * projection.Gross then
              warning
                  WarningKind.Extrapolation
                  ($"Of what the open claims will pay, {Input.percent (projection.BeyondAges / projection.Gross)} comes at an age that no claim has yet reached. "
                   + "It is taken to be like the oldest band. Slower claims are mostly dearer, so the reserve may be above its range.") ]

    /// Names a claim that once showed an amount far above all that it has come to, if the reserve would be another without it.
    let private ofPassingAmount (outlook: PaymentOutlook) (reserve: float) : ModelWarning list =
        let book = outlook.Book
        let paid = book.AbsolutePaid

        let excess (claim: BookClaim) =
            let mutable peak = claim.OpeningReserve

            for place in claim.FirstMovement .. claim.NextMovement - 1 do
                peak <- max peak (max book.Movements[place].CaseReserve (abs book.Movements[place].Paid))

            if peak > 3.0 * (abs claim.Paid + claim.CaseReserve) then peak else 0.0

        let peaks = Array.map excess book.Claims
        let suspect = Array.IndexOf(peaks, Array.max peaks)
        let claim = book.Claims[suspect]

        [ if book.Closings >= AgeBands.Enough && claim.Weight * peaks[suspect] > 0.02 * paid then
              let without = outlook.ReserveWithout suspect

              if abs (without - reserve) > 0.1 * abs reserve then
                  warning
                      WarningKind.DominantRow
                      ($"The claim that begins in row {book.RowNumber claim} once shows a payment or a case reserve of {Input.rough peaks[suspect]}, "
                       + $"and has paid {Input.rough claim.Paid} in all. Fitted without it, the reserve is {Input.rough without}. Check its rows.") ]

    let ofOutlook (outlook: PaymentOutlook) (reserve: float) : ModelWarning list =
        [ yield! ofData outlook
          yield! ExtractDoubts.ofOutlook outlook
          yield! ofProjection outlook reserve
          yield! ofPassingAmount outlook reserve ]
