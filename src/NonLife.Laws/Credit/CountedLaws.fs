/// The laws of the counted share of days, and of dating a latent series.
module internal NonLife.Laws.CountedLaws

open System
open NonLife.Models.Credit
open NonLife.Laws.CreditDraws

/// An invoice with its amount, and the days from its issue to its payment, if it was paid.
type private Entry = Invoice * float * int option

/// Ledgers in which two buyers are watched after their first term.
let private entries: Draw<Entry list> =
    let paid = Draw.oneof [ Draw.constant None; Draw.choose (0, 150) |> Draw.map Some ]
    let amount = Draw.oneof [ Draw.constant 0.0; logBetween 0.01 1e6 ]

    ledgers
    |> Draw.map (fun invoices -> { invoices.Head with Buyer = 9 } :: invoices)
    |> Draw.bind (Draw.collectToList (fun invoice -> Draw.map2 (fun owed days -> invoice, owed, days) amount paid))

let private invoiceOf ((invoice, _, _): Entry) : Invoice = invoice

let private payment ((invoice, _, days): Entry) : Nullable<DateOnly> =
    days |> Option.map invoice.Issued.AddDays |> Option.toNullable

let private counted (withPayments: bool) (rows: seq<Entry>) : CountedCover =
    CountedCover.count
        alone
        (if withPayments then Some(frozen (Seq.map payment rows)) else None)
        (Some(frozen [ for _, amount, _ in rows -> amount ]))
        (frozen (Seq.map invoiceOf rows))

let private shares (cover: CountedCover) : float list =
    [ cover.Probability; cover.StandardError; cover.Days; cover.MeanLag ]

let private figures (cover: CountedCover) : float list =
    shares cover @ [ cover.Exposure.Value.Mean ]

let private term (invoice: Invoice) : int =
    invoice.Due.DayNumber - invoice.Issued.DayNumber

/// For each buyer's day from the due date of its first invoice, the amounts that are open.
let private dayByDay (withPayments: bool) (rows: Entry list) : float list list =
    [ for _, own in rows |> List.filter (invoiceOf >> term >> (<) 0) |> List.groupBy (invoiceOf >> _.Buyer) do
          let first =
              own |> List.map invoiceOf |> List.minBy (fun invoice -> invoice.Issued, -(term invoice))

          for day in first.Due.DayNumber .. first.Until.DayNumber - 1 ->
              [ for (invoice, amount, _) as row in own do
                    let settled =
                        if withPayments then (payment row).GetValueOrDefault DateOnly.MaxValue else invoice.Due

                    if invoice.Issued.DayNumber <= day && day < settled.DayNumber then
                        amount ] ]

let private either: Draw<bool> = Draw.elements [ false; true ]

let all: Law list =
    [ law
          "the count equals one made day by day, and the mean exposure is P times that at default"
          (Draw.zip entries either)
          (fun (rows, withPayments) ->
              let cover, days = counted withPayments rows, dayByDay withPayments rows

              let owed =
                  days |> List.filter (List.isEmpty >> not) |> List.map List.sum |> List.sort

              absolute 1e-12 "share" (float owed.Length / float days.Length) cover.Probability

              if not owed.IsEmpty then
                  let exposure = cover.Exposure.Value
                  near 1e-8 "at default" (List.average owed) exposure.AtDefault
                  near 1e-12 "mean" (cover.Probability * exposure.AtDefault) exposure.Mean
                  near 1e-8 "median" owed[(owed.Length - 1) / 2] (exposure.Quantiles [ 0.5 ]).[0])

      law
          "the order of rows and a shift of all dates change no count"
          (Draw.zip3
              (entries |> Draw.bind (fun rows -> Draw.zip (Draw.constant rows) (Draw.shuffle rows)))
              (Draw.choose (-4000, 4000))
              either)
          (fun ((rows, shuffled), days, withPayments) ->
              let moved =
                  [ for invoice, amount, paid in shuffled ->
                        { invoice with
                            Issued = invoice.Issued.AddDays days
                            Due = invoice.Due.AddDays days
                            Until = invoice.Until.AddDays days },
                        amount,
                        paid ]

              each (near 1e-8) "figure" (figures (counted withPayments rows)) (figures (counted withPayments moved)))

      law "a repeated invoice changes only amounts" (Draw.zip entries either) (fun (rows, withPayments) ->
          let once, twice = counted withPayments rows, counted withPayments (rows @ rows)
          each (near 1e-12) "share" (shares once) (shares twice)
          near 1e-8 "mean exposure" (2.0 * once.Exposure.Value.Mean) twice.Exposure.Value.Mean)

      law "paying on the due date equals having no dates of payment" entries (fun rows ->
          let punctual =
              [ for invoice, amount, _ in rows -> invoice, amount, Some(term invoice) ]

          each (absolute 0.0) "figure" (figures (counted false rows)) (figures (counted true punctual)))

      law
          "lengthening a later invoice by some days adds from none to that many covered days"
          (Draw.zip entries (Draw.choose (1, 400)))
          (fun (rows, days) ->
              let before = counted false rows

              let isLater (invoice: Invoice) =
                  term invoice > 0
                  && rows
                     |> List.exists (fun (other, _, _) ->
                         other.Buyer = invoice.Buyer && term other > 0 && other.Issued < invoice.Issued)

              let place = List.findIndexBack (invoiceOf >> isLater) rows
              let invoice, amount, paid = rows[place]

              let after =
                  counted false (List.updateAt place ({ invoice with Due = invoice.Due.AddDays days }, amount, paid) rows)

              Require.equal after.Days before.Days "days"

              Require.isAscending
                  [ -1e-9; (after.Probability - before.Probability) * before.Days; float days + 1e-9 ]
                  "added days")

      law
          "shifting back undoes the lag of a steady trend, and smoothing keeps it"
          (Draw.zip3 (between 0.0 3.0) (between -0.001 0.001) (Draw.choose (0, 2)))
          (fun (lag, slope, half) ->
              let rate (time: float) = 0.05 + slope * time
              let constant (value: float) = frozen (List.replicate 12 value)

              let shifted =
                  LatentTimeline.shiftBack (constant lag) (frozen [ for period in 0.0 .. 11.0 -> rate (period - lag) ])

              let known, smoothed =
                  12 - int (ceil lag), LatentTimeline.smooth (2 * half + 1) (constant 7.0) shifted

              each (absolute 1e-14) "shifted" [ for period in 0 .. known - 1 -> rate (float period) ] (Seq.take known shifted)
              Require.all (Seq.skip known shifted) Double.IsNaN "the latest periods have no rate"

              each
                  (absolute 1e-14)
                  "smoothed"
                  [ for period in half .. known - 1 - half -> rate (float period) ]
                  (Seq.filter Double.IsFinite smoothed)) ]
