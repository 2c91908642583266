/// Fung, Badescu and Lin, section 5.
module NonLife.Studies.ReportingDelays

open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let private cases = [ "A", (2.0, 100.0), "0.960"; "B", (5.0, 250.0), "0.920" ]

/// Each method's name, and for one that ignores truncation the shortest window that it keeps.
let private methods =
    [ "truncation allowed for", None
      "remove 0d", Some 0.0
      "remove 125d", Some 125.0
      "remove 500d", Some 500.0 ]

let private claims stream (short, long) =
    let truth =
        Mixture.create
            [ [ 2.0; 0.5; -0.5 ]; [ 0.0; 0.0; 0.0 ] ]
            [ Mixture.expert Families.Gamma [ 2.0; short ]; Mixture.expert Families.Gamma [ 1.0; long ] ]

    [| for claim in 1..20_000 do
           let own = RandomStream.child stream claim
           let time = sqrt (RandomStream.uniform own 0)
           let profile = [| RandomStream.normal own 1; time + RandomStream.normal own 2 |]

           let delay, window =
               Mixture.draw truth profile Interval.all own 3, 1825.0 - floor (1825.0 * time)

           if delay <= window then
               { Value = { Lower = floor delay; Upper = floor delay + 1.0 }
                 Window = { Lower = 0.0; Upper = window }
                 Weight = 1.0 },
               profile |]

let private fit (first, last) (rows: (Observation * float[])[]) =
    Sample.create
        (Array.map fst rows)
        [ for p in 0..1 -> { Name = $"x{p + 1}"; Values = frozen [ for _, profile in rows -> profile[p] ] } ]
    |> Fit.run
        alone
        { Fit.defaults Families.Gamma with
            Components = Components.Between(first, last)
            Prior = PriorChoice.Paper
            Starts = 2 }

let private run stream =
    [ for index, (case, (short, long), _) in List.indexed cases do
          let rows = claims (RandomStream.child stream index) (short, long)
          let search = fit (1, 3) rows

          for name, criterion in [ "AIC", (fun (score: Score) -> score.Aic); "BIC", _.Bic ] do
              $"{case} {name}",
              indicator ((search.Candidates |> Seq.minBy (_.Score >> Option.fold (fun _ -> criterion) infinity)).Components = 2)

          for method, shortest in methods do
              let kept =
                  match shortest with
                  | None -> rows
                  | Some days ->
                      [| for row, profile in rows do
                             if row.Window.Upper >= days then
                                 { row with Window = Interval.all }, profile |]

              let own =
                  (if shortest.IsNone && search.Mixture.Experts.Length = 2 then search else fit (2, 2) kept).Mixture

              let meanOf j =
                  own.Experts[j].Parameters[0] * own.Experts[j].Parameters[1]

              for name, value in
                  [ "a1", own.Gate[0][1]; "a2", own.Gate[0][2]; "short", meanOf 0 / (2.0 * short); "long", meanOf 1 / long ] do
                  $"{case} {method} {name}", value ]

let study =
    { Name = "delays"
      Replicates = 200
      Run = run
      Table =
        fun values ->
            table
                [ "Case"; "AIC finds 2"; "Published"; "BIC finds 2"; "Published" ]
                [ for case, _, published in cases ->
                      [ case; mean 3 (values $"{case} AIC"); published; mean 3 (values $"{case} BIC"); "1" ] ]
            @ [ "" ]
            @ table
                [ "Case"
                  "Method"
                  "α11 = 0.5"
                  "α12 = -0.5"
                  "Short mean over truth"
                  "Long mean over truth"
                  "Deviation of α11" ]
                [ for (case, _, _), (method, _) in List.allPairs cases methods ->
                      [ case
                        method
                        for name in [ "a1"; "a2"; "short"; "long" ] do
                            mean 3 (values $"{case} {method} {name}")
                        spread 3 (values $"{case} {method} a1") ] ] }
