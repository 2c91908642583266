/// Simulates liability claims from their accidents to their closings, and from them triangle.csv and claim-histories.csv.
module NonLife.Examples.SimulateReserves

open System
open NonLife.Numerics
open NonLife.Statistics

let valuation: DateOnly = DateOnly(2025, 12, 31)

/// A claim as it stood at a quarter's end.
type Snapshot = { AsOf: DateOnly; PaidToDate: float; Estimate: float }

/// A claim's whole life, whether or not it is over by the valuation date.
type SimulatedClaim =
    { Accident: DateOnly
      Report: DateOnly
      Closing: DateOnly
      HasLawyer: bool
      Snapshots: Snapshot list }

let private quarterEnd (date: DateOnly) : DateOnly =
    DateOnly(date.Year, (date.Month + 2) / 3 * 3, 1).AddMonths(1).AddDays -1

/// A claim of so many years up to the valuation date. Lawyers and long cases cost more, one claim in seven is nil, payments grow by
/// 4% a year, and the case reserves are rough estimates of what is left.
let claim (seed: int) (years: int) (index: int) : SimulatedClaim =
    let stream = RandomStream.child (RandomStream.create seed) index
    let uniform, normal = RandomStream.uniform stream, RandomStream.normal stream

    let accident, hasLawyer =
        valuation.AddDays -(int (365.25 * float years * uniform 0)), uniform 1 < 0.3

    let report = accident.AddDays(int (-60.0 * log (uniform 2)))
    let days = (if hasLawyer then -300.0 else -150.0) * log (uniform 3 * uniform 4)
    let closing = report.AddDays(int days)

    let size =
        if uniform 5 < 1.0 / 7.0 then
            0.0
        else
            (1000.0 + 12.0 * days) * exp (0.8 * normal 6 + (if hasLawyer then 0.5 else 0.0))

    let dates =
        List.unfold
            (fun (date: DateOnly) -> if date > quarterEnd closing then None else Some(date, quarterEnd (date.AddDays 1)))
            (quarterEnd report)

    // Half is paid at the closing, and the rest evenly.
    let payments =
        dates
        |> List.map (fun date ->
            let share = 0.5 / float dates.Length + (if date >= closing then 0.5 else 0.0)
            round (size * share * 1.04 ** (float (date.DayNumber - valuation.DayNumber) / 365.25)))

    let snapshot (k: int) (date: DateOnly) =
        let paid, rest = List.sum payments[..k], List.sum payments[k + 1 ..]

        let reserve =
            if date >= closing then 0.0 else round (0.8 * (rest + 500.0) * exp (0.3 * normal (7 + k) - 0.045))

        { AsOf = date; PaidToDate = paid; Estimate = paid + reserve }

    { Accident = accident
      Report = report
      Closing = closing
      HasLawyer = hasLawyer
      Snapshots = List.mapi snapshot dates }

/// A claim as it stood on a date, if it had a snapshot by then.
let standing (date: DateOnly) (own: SimulatedClaim) : Snapshot option =
    own.Snapshots |> List.tryFindBack (fun snapshot -> snapshot.AsOf <= date)

/// A row for each quarter's end of each of 900 claims.
let historiesFile () : string =
    let rows (index: int) =
        let own = claim 1 6 index
        let lawyer = if own.HasLawyer then "yes" else "no"

        [ for snapshot in own.Snapshots do
              if snapshot.AsOf <= valuation then
                  let closed = if own.Closing <= snapshot.AsOf then $"{own.Closing:O}" else ""

                  FormattableString.Invariant
                      $"{index},{own.Accident:O},{own.Report:O},{closed},{lawyer},{snapshot.AsOf:O},{snapshot.PaidToDate},{snapshot.Estimate}\n" ]

    "claim,occurred,reported,closed,lawyer,as_of,paid,incurred\n" + String.Concat(List.collect rows [ 1..900 ])

/// The yearly triangle of another 4,000 claims.
let triangleFile () : string =
    let cells (origin: int, claims: SimulatedClaim list) =
        [ for year in origin .. valuation.Year do
              let known = claims |> List.choose (standing (DateOnly(year, 12, 31)))

              let paid, incurred =
                  known |> List.sumBy _.PaidToDate, known |> List.sumBy _.Estimate

              let premium = round (5000.0 * 1.04 ** float (origin - valuation.Year)) * 1000.0
              FormattableString.Invariant $"{origin},{year - origin + 1},{paid},{incurred},{premium}\n" ]

    let byOrigin =
        List.init 4000 (claim 2 8) |> List.groupBy _.Accident.Year |> List.sortBy fst

    "origin,age,paid,incurred,premium\n" + String.Concat(List.collect cells byOrigin)
