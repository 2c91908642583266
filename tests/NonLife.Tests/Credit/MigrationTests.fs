module NonLife.Tests.MigrationTests

open System
open Expecto
open NonLife.Laws
open NonLife.Models.Credit
open NonLife.Numerics

let private historyOf (rows: (int * string * int option) list) =
    frozen
        [ for obligor, date, state in rows ->
              { RatedObligor = obligor
                ActionDate = DateOnly.ParseExact(date, "O")
                NewState = Option.toNullable state } ]
    |> RatingHistory.create (frozen [ "A"; "B"; "D" ]) (DateOnly(2022, 12, 31))

[<Tests>]
let tests =
    testList
        "migration"
        [ test "a raw history is read by its rules" {
              let history =
                  historyOf
                      [ 1, "2020-12-31", Some 0 // Rated at the end of a cohort's first day, and in default on its last.
                        1, "2021-12-31", Some 2
                        1, "2021-12-31", Some 1 // A default holds over the day's other rows.
                        2, "2020-06-30", Some 1
                        2, "2021-03-01", None // Withdrawn first, so the default is not counted, nor is its repetition.
                        2, "2021-05-01", Some 2
                        2, "2021-06-01", Some 2
                        2, "2021-07-01", Some 1 // A new life.
                        2, "2022-07-01", Some 1
                        2, "2022-07-01", Some 0 ] // The day's last row holds.

              let byDurations = Migration.byDurations alone 0.95 history
              Expect.equal (history.Obligors, history.UncountedDefaults) (2, 1) "counts"

              Expect.sequenceEqual
                  (flat (Migration.byCohorts 0.95 history).Counts)
                  [ 0.0; 0.0; 1.0; 1.0; 0.0; 0.0; 0.0; 0.0; 0.0 ]
                  "cohorts"

              each
                  (absolute 1e-12)
                  "years"
                  [ (365.0 + 183.0) / 365.25; (244.0 + 365.0) / 365.25; 0.0 ]
                  byDurations.YearsAtRisk.Value
          }

          test "without any move, the upper end by durations is the exact Poisson one" {
              let estimate =
                  Migration.byDurations alone 0.95 (historyOf [ for obligor in 1..500 -> obligor, "2018-12-31", Some 0 ])

              relative 1e-9 "upper end" (1.0 - 0.025 ** (1.0 / 2000.0)) (estimate.UpperEnds[0][2])
          }

          test "one quick default leaves its rating's probability wide open" {
              for date in [ "2022-02-15"; "2022-01-02" ] do
                  let estimate =
                      Migration.byDurations
                          alone
                          0.95
                          (historyOf [ 1, "2022-01-01", Some 1; 1, date, Some 2; 2, "2020-01-01", Some 0 ])

                  Expect.isGreaterThan (estimate.Transitions.Rows[1][2]) 0.999 "estimate"
                  Expect.isLessThan (estimate.LowerEnds[1][2]) 0.19 date
          }

          test "the 95% intervals hold the entries of a thin rating that is left within months" {
              let generator =
                  MigrationLaws.generatorOf [| [| 0.1; 0.0; 0.001 |]; [| 0.08; 0.0; 0.01 |]; [| 0.0; 1.0; 3.0 |] |]

              let runs =
                  [ for run in 1..300 -> (MigrationLaws.simulated (RandomStream.create run) generator 9)[1] ]

              for column, truth in Array.indexed (MigrationLaws.oneYear generator).[8..11] do
                  let held =
                      runs
                      |> List.filter (fun estimate ->
                          estimate.LowerEnds[2][column] <= truth && truth <= estimate.UpperEnds[2][column])

                  Expect.isGreaterThan held.Length 273 $"column {column}"
          }

          test "the 95% intervals of both methods hold the true chain's entries at least that often, and are not needlessly wide" {
              let generator =
                  MigrationLaws.generatorOf [| [| 0.1; 0.01; 0.001 |]; [| 0.08; 0.1; 0.01 |]; [| 0.01; 0.15; 0.2 |] |]

              let truth = MigrationLaws.oneYear generator

              for runs in List.transpose [ for run in 1..200 -> MigrationLaws.simulated (RandomStream.create run) generator 600 ] do
                  let held (entry: int) =
                      runs
                      |> List.averageBy (fun estimate ->
                          let row, column = entry / 4, entry % 4

                          if
                              estimate.LowerEnds[row][column] <= truth[entry] && truth[entry] <= estimate.UpperEnds[row][column]
                          then
                              1.0
                          else
                              0.0)

                  // Three standard errors under 95%.
                  Expect.isGreaterThan (List.min (List.init 12 held)) 0.9 "the worst entry"
                  Expect.isLessThan (List.averageBy held [ 0; 5; 10 ]) 0.99 "the diagonal"
          }

          test "the series for a calibration is the longest run of years with survivors, and has only ratings that default in it" {
              let cohort year (first: float list) (second: float list) =
                  { YearEnd = DateOnly(year, 12, 31)
                    Moves = [| Array.ofList first; Array.ofList second; Array.zeroCreate 3 |]
                    Withdrawals = 0.0 }

              let sound year =
                  cohort year [ 9.0; 0.0; 0.0 ] [ 0.0; 5.0; 1.0 ]

              let cohorts =
                  [| cohort 2010 [ 9.0; 0.0; 1.0 ] [ 0.0; 5.0; 1.0 ]
                     cohort 2011 [ 9.0; 0.0; 0.0 ] [ 0.0; 0.0; 3.0 ]
                     sound 2012
                     sound 2013 |]

              let ratings, years = Cohorts.calibratable 3 cohorts
              Expect.equal (ratings, years |> Array.map _.YearEnd.Year) ([| 1 |], [| 2012; 2013 |]) "ratings and years"
          } ]
