/// Recovery of the IBNR from books that are simulated with known habits.
module NonLife.Tests.NowcastTests

open System
open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.ClockDraws
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let private sunday = DateOnly(2024, 6, 30)

let private gammas gate experts =
    Mixture.create gate [ for shape, mean in experts -> Mixture.expert Families.Gamma [ shape; mean / shape ] ]

let private plain =
    { Calendar = ReportingCalendar.everyDay sunday
      Clock = ReportingClock.steady
      Mixture = gammas [ [ 1.5; -2.0 ]; [ 0.0; 0.0 ] ] [ 1.0, 4.0; 1.5, 30.0 ] }

let private weekend =
    { plain with Calendar.ClosedWeekdays = frozen [ DayOfWeek.Sunday; DayOfWeek.Saturday ] }

let private search =
    { Fit.defaults Families.Gamma with Components = Components.Between(2, 2); Starts = 2 }

let private options =
    NowcastOptions.create sunday |> NowcastOptions.withSearch search true

/// The nowcast of a book of 300 days, its extract, and the claims that were really unreported.
let private closeOf settings office rateOf seed =
    let claims = simulate office 300 rateOf seed
    let extract = extractOf office claims
    Nowcast.run alone settings (toReported extract), extract, claims |> Array.filter (fun claim -> claim.Reported > sunday)

let private holds (forecast: Forecast) (outcome: int) =
    forecast.Distribution.Quantile 0.025 <= float outcome && float outcome <= forecast.Distribution.Quantile 0.975

/// Over twelve books the prediction's total lies within 10% of the outcomes', which is about three of its standard errors.
let private recovers name settings office rateOf =
    test name {
        let closes = [ for seed in 1..12 -> closeOf settings office rateOf seed ]

        let predicted =
            closes |> List.sumBy (fun (nowcast, _, _) -> (Nowcast.within alone nowcast infinity).Expected)

        relative 0.1 "IBNR" (closes |> List.sumBy (fun (_, _, unreported) -> float unreported.Length)) predicted
    }

let private onClock =
    testList
        "habits"
        [ recovers "closed weekends" options weekend (fun _ -> 10.0)

          recovers
              "reports on the last day of each month"
              options
              { plain with
                  Calendar.ReportPeriods = { Grain = Grain.Month; Origin = DateOnly(2001, 1, 1) } }
              (fun _ -> 10.0)

          recovers
              "a speed that has doubled"
              options
              { plain with Clock.Changes = frozen [ { From = sunday.AddDays -120; Speed = 2.0 } ] }
              (fun _ -> 20.0)

          recovers
              "a book that has trebled, with its exposure"
              (NowcastOptions.withExposure [ sunday.AddDays -400, 1.0; sunday.AddDays -9, 3.0 ] options)
              weekend
              (fun day -> if day >= 290 then 24.0 else 8.0)

          recovers "a book in run-off" options plain (fun day -> if day < 260 then 80.0 else 0.0)

          test "the weekdays' speeds, and a holiday's" {
              let speeds = [ 1.7; 1.4; 1.3; 1.2; 1.1; 0.25; 0.05 ]
              let holidays = frozen [ for back in 283..-20..3 -> sunday.AddDays -back ]

              let office =
                  { plain with
                      Calendar.OpenHolidays = holidays
                      Clock = { ReportingClock.steady with Weekdays = frozen speeds; Holiday = 0.4 } }

              let nowcast, _, _ =
                  closeOf (NowcastOptions.withHolidays holidays options) office (fun _ -> 100.0) 1

              each (absolute 0.06) "speeds" (speeds @ [ 0.4 ]) (nowcast.Clock.Weekdays.Add nowcast.Clock.Holiday)
          }

          test "holidays without reports stay closed in the future" {
              let holidays = frozen [ sunday.AddDays -100; sunday.AddDays -30; sunday.AddDays 1 ]
              let office = { plain with Calendar.ClosedDays = holidays }

              let nowcast, _, _ =
                  closeOf (NowcastOptions.withHolidays holidays options) office (fun _ -> 5.0) 1

              Expect.equal (Nowcast.within alone nowcast 1.0).Expected 0.0 "the holiday"
              Expect.isGreaterThan (Nowcast.within alone nowcast 2.0).Expected 5.0 "the day after"
          }

          test "the reports of a storm are no backlog, and its claims are no repeated rows" {
              let nowcast, _, _ =
                  closeOf options weekend (fun day -> if day = 240 then 1500.0 else 10.0) 1

              Expect.isEmpty nowcast.Calendar.Backlogs "backlogs"
              Expect.isFalse (nowcast.Warnings |> Seq.exists _.Message.Contains("--claim-id")) "repeats"
          } ]

let private warns (part: string) (warnings: seq<ModelWarning>) =
    Expect.isTrue (warnings |> Seq.exists _.Message.Contains(part)) $"""'{part}' in: {String.Join(" ", warnings)}"""

let private oddBooks =
    let run claims =
        Nowcast.run alone options (toReported claims)

    let countWithin days nowcast =
        (Nowcast.within alone nowcast days).Expected

    let book = lazy (simulate plain 700 (fun _ -> 10.0) 1)

    let monthEnd (date: DateOnly) =
        DateOnly(date.Year, date.Month, DateTime.DaysInMonth(date.Year, date.Month))

    testList
        "odd books"
        [ test "a finished run-off is no closed office" {
              let quick =
                  { plain with Mixture = gammas [ [ 0.0; 0.0 ]; [ 0.0; 0.0 ] ] [ 1.0, 1.0; 1.0, 3.0 ] }

              let nowcast, _, _ =
                  closeOf options quick (fun day -> if day < 200 then 10.0 else 0.0) 1

              Expect.isLessThan (countWithin infinity nowcast) 1.0 "IBNR"
              warns "run-off" nowcast.Warnings
          }

          test "a sudden stop of accidents is named" {
              let nowcast, _, _ =
                  closeOf options weekend (fun day -> if day < 292 then 10.0 else 0.0) 1

              warns "fallen sharply" nowcast.Warnings
          }

          test "month-end batches of part of the book count in the IBNR" {
              let claims =
                  book.Value
                  |> Array.map (fun claim ->
                      if claim.Kind = 1.0 then { claim with Reported = monthEnd claim.Reported } else claim)

              let nowcast = run claims
              Expect.isEmpty nowcast.Calendar.Backlogs "backlogs"
              relative 0.2 "IBNR" (float (claims.Length - (extractOf plain claims).Length)) (countWithin infinity nowcast)
              warns "expected on 2024-07-31" nowcast.Warnings
          }

          test "fortnightly batches go on into the future" {
              let nextBatch (date: DateOnly) =
                  date.AddDays(((sunday.DayNumber + 10 - date.DayNumber) % 14 + 14) % 14)

              let nowcast =
                  run (book.Value |> Array.map (fun claim -> { claim with Reported = nextBatch claim.Reported }))

              Expect.equal (countWithin 9.0 nowcast) 0.0 "before the batch"
              Expect.isGreaterThan (countWithin 10.0 nowcast) 50.0 "with it"
          }

          test "placeholder dates in 3% of the rows are set aside" {
              let known = extractOf plain book.Value

              let placeholders =
                  known |> Array.chunkBySize 33 |> Array.map (fun some -> { some[0] with Occurred = DateOnly(1900, 1, 1) })

              let nowcast = run (Array.append known placeholders)
              Expect.equal (countWithin infinity nowcast) (countWithin infinity (run known)) "IBNR"
              warns $"Set aside row {known.Length + 1} " nowcast.Warnings
          }

          test "dates that turn from months to days are all read as months" {
              let cut (date: DateOnly) =
                  if date.Year < 2024 then DateOnly(date.Year, date.Month, 1) else date

              let nowcast =
                  run (
                      book.Value
                      |> Array.map (fun claim -> { claim with Occurred = cut claim.Occurred; Reported = cut claim.Reported })
                  )

              Expect.equal nowcast.Calendar.Periods.Grain Grain.Month "grain"
              relative 0.2 "IBNR" (float (book.Value.Length - (extractOf plain book.Value).Length)) (countWithin infinity nowcast)
          }

          test "a last month that is half missing is named" {
              let cut (date: DateOnly) = DateOnly(date.Year, date.Month, 1)

              let early =
                  book.Value |> Array.filter (fun claim -> claim.Reported <= sunday.AddDays -15)

              warns
                  "If the data end within it"
                  (run (
                      early
                      |> Array.map (fun claim -> { claim with Occurred = cut claim.Occurred; Reported = cut claim.Reported })
                  ))
                      .Warnings
          }

          test "a book that is young beside its delays is named" {
              let slow =
                  { plain with Mixture = gammas [ [ 0.0; 0.0 ]; [ 0.0; 0.0 ] ] [ 1.0, 20.0; 1.0, 60.0 ] }

              let isNamed days seed =
                  (run (simulate slow days (fun _ -> 600.0 / float days) seed)).Warnings
                  |> Seq.exists _.Message.Contains("young beside its delays")

              for seed in 1..5 do
                  Expect.isTrue (isNamed 20 seed) "at 20 days"
                  Expect.isFalse (isNamed 600 seed) "at 600 days"
          }

          test "a young segment that borrows its tail is named" {
              let known = extractOf plain book.Value
              let nowcast = run known

              let rowsOf isYoung =
                  [| 0 .. known.Length - 1 |]
                  |> Array.filter (fun row -> (known[row].Kind = 1.0 && known[row].Occurred > sunday.AddDays -30) = isYoung)

              let warnings =
                  Nowcast.youngSegments alone nowcast [| "old", rowsOf false; "new", rowsOf true |]

              warns "segment new" [ List.exactlyOne warnings ]
          } ]

let private intervals =
    testList
        "intervals"
        [ for name, office in [ "the paper's model", plain; "closed weekends", weekend ] do
              // Of 60 honest intervals, eight or more miss about once in a hundred times.
              test $"under {name} they hold the total, a horizon and each segment, and are not needlessly wide" {
                  let closes =
                      OrderedParallel.map Execution.allCores 60 (closeOf options office (fun _ -> 10.0))

                  let outcomes =
                      [ for nowcast, extract, unreported in closes ->
                            let kinds =
                                Nowcast.byGroup
                                    alone
                                    nowcast
                                    infinity
                                    (frozen (nowcast.Rows |> Seq.map (fun row -> int extract[row].Kind)))

                            let count test = (Array.filter test unreported).Length

                            [ Nowcast.within alone nowcast infinity, unreported.Length
                              Nowcast.within alone nowcast 14.0, count (fun claim -> claim.Reported <= sunday.AddDays 14)
                              kinds[0], count (fun claim -> claim.Kind = 0.0)
                              kinds[1], count (fun claim -> claim.Kind = 1.0) ] ]

                  for figure in List.transpose outcomes do
                      let squares (error: Forecast * int -> float) =
                          sqrt (List.averageBy (fun case -> pown (error case) 2) figure)

                      let stated =
                          squares (fun (forecast, _) -> Double.Hypot(forecast.ProcessError, forecast.ParameterError))

                      Expect.isGreaterThanOrEqual (figure |> List.filter (fun case -> case ||> holds)).Length 53 "held"

                      Expect.isLessThan
                          stated
                          (1.6 * squares (fun (forecast, outcome) -> forecast.Expected - float outcome))
                          "width"
              }

          for name, office in [ "the paper's model", plain; "closed weekends", weekend ] do
              // Weibull experts fit exponential delays as well as gamma ones, and the families are compared on thinned rows.
              test $"under {name} a large book has a narrow interval, though another family fits as well" {
                  let exponential =
                      { office with Mixture = gammas [ [ 1.5; -2.0 ]; [ 0.0; 0.0 ] ] [ 1.0, 4.0; 1.0, 30.0 ] }

                  let nowcast, _, unreported = closeOf options exponential (fun _ -> 300.0) 1
                  let total = Nowcast.within alone nowcast infinity
                  Expect.isTrue (holds total unreported.Length) "held"
                  Expect.isLessThan (total.Distribution.Quantile 0.975 / total.Distribution.Quantile 0.025) 1.25 "width"
              }

          test "a Poisson count about a lognormal mean has the distribution that quadrature gives" {
              for median, deviation in [ 0.3, 1.0; 12.0, 0.05; 900.0, 0.4; 2e6, 0.01 ] do
                  let counts = PoissonLognormal(median, [| 1.0, deviation |])

                  for level in [ 0.025; 0.5; 0.995 ] do
                      let count = counts.Quantile level

                      let given z =
                          exp (StandardNormal.logDensity z) * PoissonMixture.cdf (frozen [ median * exp (deviation * z) ]) count

                      absolute 1e-6 "cdf" (Quadrature.integrate 1e-9 given -8.0 8.0) (counts.Cdf count)
                      Expect.isTrue (counts.Cdf(count - 1.0) < level && level <= counts.Cdf count) "the least count"
          } ]

let private noHabit =
    test "on books of the paper's model, under 5% get a new warning or another estimate" {
        let books =
            [| plain, 10.0
               { plain with Mixture = gammas [ [ 1.0; -1.0 ]; [ 0.0; 0.0 ] ] [ 0.7, 3.0; 2.0, 50.0 ] }, 3.0
               { plain with Mixture = gammas [ [ 0.0; 1.0 ]; [ 0.0; 0.0 ] ] [ 1.2, 2.0; 1.0, 12.0 ] }, 30.0 |]

        let differs =
            OrderedParallel.map Execution.allCores 120 (fun seed ->
                let office, rate = books[seed % 3]
                let nowcast, extract, _ = closeOf options office (fun _ -> rate) (1000 + seed)
                let claims = toReported extract

                let sample =
                    Sample.ofDesign (Seq.map2 (Ibnr.observation sunday) claims.Occurred claims.Reported) claims.Design

                let paper =
                    Ibnr.total sample (Ibnr.perClaim alone sample (Fit.run alone search sample).Mixture infinity)

                not nowcast.Warnings.IsEmpty
                || abs ((Nowcast.within alone nowcast infinity).Expected / paper.Expected - 1.0) > 1e-6)

        Expect.isLessThan (Array.filter id differs).Length 6 "of 120"
    }

let private badInput =
    test "bad claims and options are refused with their cause" {
        let refused (part: string) (work: unit -> 'T) =
            Expect.throwsC (work >> ignore) (fun error -> Expect.stringContains (error :?> InputException).Message part "cause")

        let claims dates =
            ReportedClaims.create dates (DesignMatrix.Of(List.length dates, []))

        refused "no claims" (fun () -> claims [])
        refused "before the occurrence" (fun () -> Nowcast.run alone options (claims [ sunday, sunday.AddDays -1 ]))
        refused "No claim was reported by" (fun () -> Nowcast.run alone options (claims [ sunday, sunday.AddDays 1 ]))
        refused "after the valuation date" (fun () -> NowcastOptions.withReportedFrom (sunday.AddDays 1) options)
        refused "two levels" (fun () -> NowcastOptions.withExposure [ sunday, 1.0; sunday, 2.0 ] options)
        refused "from 0 up" (fun () -> NowcastOptions.withExposure [ sunday, nan ] options)
    }

let private example =
    test "the manual's example has the fit's own likelihood" {
        let claims = extractOf weekend (simulate weekend 100 (fun _ -> 5.0) 1)

        let expected, extreme, gap =
            Examples.NowcastSteps.run sunday [ for claim in claims -> claim.Occurred, claim.Reported ]

        Expect.isGreaterThan extreme expected "99.5%"
        absolute 1e-4 "log-likelihood" 0.0 gap
    }

[<Tests>]
let tests =
    testList "nowcast" [ onClock; oddBooks; intervals; noHabit; badInput; example ]
