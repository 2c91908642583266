/// Says in words what is doubtful about a rating history, and what its series of defaults leaves out.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Credit.MigrationWarnings

open NonLife
open NonLife.Numerics

let private warn (kind: WarningKind) (message: string) : ModelWarning = { Kind = kind; Message = message }

let private named (history: RatingHistory) (ratings: seq<int>) : string =
    ratings |> Seq.map (fun rating -> $"'{history.States[rating]}'") |> String.concat ", "

/// A file that stops early, or whose last months were never loaded, leaves a last year in which hardly anything happens.
let private quietEnd (cohorts: Cohort[]) : ModelWarning list =
    let events (cohort: Cohort) =
        cohort.Withdrawals
        + Array.sum (cohort.Moves |> Array.mapi (fun rating moves -> Array.sum moves - moves[rating]))

    let members (cohort: Cohort) =
        cohort.Withdrawals + Array.sumBy Array.sum cohort.Moves

    [ if cohorts.Length >= 2 then
          let last, earlier = Array.last cohorts, cohorts[.. cohorts.Length - 2]
          let usual = Array.sumBy events earlier / Array.sumBy members earlier
          let expected = usual * members last

          if events last < 0.5 * expected && events last < expected - 4.0 * sqrt expected then
              warn
                  WarningKind.DoubtfulInput
                  ($"In the last year, to {last.YearEnd:O}, {Input.percent (events last / members last)} of the ratings moved or were withdrawn, against "
                   + $"{Input.percent usual} before. If the history is incomplete there, every move is understated: end the observation earlier.") ]

let ofEstimate (history: RatingHistory) (cohorts: Cohort[]) (estimate: MigrationEstimate) : ModelWarning list =
    let atRisk =
        match estimate.YearsAtRisk with
        | Some years -> Immutable.view years
        | None -> Immutable.viewRows estimate.Counts |> Array.map Array.sum

    let unobserved =
        [ 0 .. history.States.Length - 2 ] |> List.filter (fun rating -> atRisk[rating] = 0.0)

    [ if not unobserved.IsEmpty then
          warn
              WarningKind.Undefined
              $"Nothing was at risk in {named history unobserved}, so the matrix lets no obligor leave there. That is no estimate: merge such a rating with another."

      if history.UncountedDefaults > 0 then
          let counted =
              history.Stays |> Array.sumBy (fun stay -> if stay.MovedTo = history.States.Length - 1 then 1 else 0)

          warn
              WarningKind.RowsLeftOut
              ($"Defaults while a rating was withdrawn, or before the first, are not counted, since nothing was at risk: {history.UncountedDefaults}, beside "
               + $"{counted} while rated. If ratings are withdrawn because a default is near, the probabilities of default are too low.")

      yield! quietEnd cohorts ]

/// What the series for a calibration lacks of the cohorts.
let ofSeries (history: RatingHistory) (cohorts: Cohort[]) (ratings: int[]) (years: Cohort[]) : ModelWarning list =
    let lacking = Array.except ratings [| 0 .. history.States.Length - 2 |]

    [ if years.Length < 2 then
          warn
              WarningKind.RowsLeftOut
              "The series of defaults cannot be calibrated: it needs two years in a row in which each rating that has a default also has survivors. Merge small ratings."
      else
          if lacking.Length > 0 then
              warn
                  WarningKind.RowsLeftOut
                  ($"The series of defaults leaves out {named history lacking}, which had no default in its years. In a portfolio, give such "
                   + "obligors the nearest rating as their cluster, and a pd of their own.")

          if years.Length < cohorts.Length then
              warn
                  WarningKind.RowsLeftOut
                  ($"The series of defaults has the years {years[0].YearEnd.Year} to {(Array.last years).YearEnd.Year}, and leaves out {cohorts.Length - years.Length} more. "
                   + "A calibration needs years in a row in which each rating has two obligors and a survivor.") ]
