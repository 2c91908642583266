/// Builds a triangle from a listing of payments.
[<RequireQualifiedAccess>]
module NonLife.Models.Triangles.Payments

open System
open NonLife
open NonLife.Statistics

/// From so many payments, each with its date of accident, its own date and its amount. The origins begin with that of the first date given.
let internal triangleOf
    (origins: PeriodsBack, developmentMonths: int)
    (first: DateOnly)
    (count: int)
    (payment: int -> struct (DateOnly * DateOnly * float))
    : Triangle =
    let periods = PeriodsBack(origins.Valuation, developmentMonths)

    if origins.Months % developmentMonths <> 0 then
        Input.failSetting "Period" $"An origin of {origins.Months} months is no whole number of periods of {developmentMonths}."

    let perOrigin, oldest = origins.Months / developmentMonths, origins.Of first
    Triangle.checkSpan ((oldest + 1) * perOrigin)

    let rows =
        Array.init (oldest + 1) (fun origin -> Array.zeroCreate<float>((oldest + 1 - origin) * perOrigin))

    for index in 0 .. count - 1 do
        let struct (occurred, paid, amount) = payment index

        if paid <= origins.Valuation then
            let row = rows[oldest - origins.Of occurred]
            let age = row.Length - 1 - periods.Of paid
            row[age] <- row[age] + amount

    Triangle.create
        (Array.init rows.Length (fun origin -> origins.Name(oldest - origin)))
        (fun age -> string ((age + 1) * developmentMonths))
        (Array.map Triangle.cumulated rows)
        { Starts = Array.init rows.Length ((*) perOrigin)
          PeriodsPerYear = 12.0 / float developmentMonths
          Elapsed = 1.0
          OriginPeriods = float perOrigin }

/// The paid triangle at a valuation date, from each payment's date of accident, its own date and its amount. Later payments change
/// nothing. Origins and development periods have so many months, and are counted back from the valuation date, so that the last diagonal is whole.
let triangle
    (valuation: DateOnly)
    (originMonths: int)
    (developmentMonths: int)
    (payments: seq<DateOnly * DateOnly * float>)
    : Triangle =
    let all = Array.ofSeq payments

    Input.checkRows all.Length (fun row ->
        match all[row] with
        | occurred, paid, _ when paid < occurred -> Input.faultIn "Paid" "is before the accident" ""
        | _, _, amount when not (Double.IsFinite amount) -> Input.fault "Amount" amount "is not a finite number" ""
        | _ -> None)

    match all |> Array.choose (fun (occurred, paid, _) -> if paid <= valuation then Some occurred else None) with
    | [||] -> Input.failSetting "Valuation" $"Nothing was paid by the valuation date, {valuation:O}."
    | accidents ->
        triangleOf (PeriodsBack(valuation, originMonths), developmentMonths) (Array.min accidents) all.Length (fun row ->
            let occurred, paid, amount = all[row]
            struct (occurred, paid, amount))
