/// Simulates ratings.csv: twelve years of a bank's rating actions, in good years and bad.
module NonLife.Examples.SimulateRatings

open System
open NonLife.Models.Credit
open NonLife.Numerics

let private levels: string[] = [| "A"; "BBB"; "BB"; "B"; "CCC"; "D"; "NR" |]

/// For each rating, its yearly rate of moving to each level in an average year.
let private rates: float[][] =
    [| [| 0.0; 0.06; 0.006; 0.0; 0.0; 0.001; 0.04 |]
       [| 0.04; 0.0; 0.05; 0.008; 0.0; 0.004; 0.04 |]
       [| 0.003; 0.06; 0.0; 0.08; 0.01; 0.012; 0.06 |]
       [| 0.0; 0.003; 0.07; 0.0; 0.06; 0.04; 0.08 |]
       [| 0.0; 0.0; 0.01; 0.14; 0.0; 0.25; 0.1 |] |]

let ratingsFile () : string =
    let stream, first, months = RandomStream.create 1, DateOnly(2014, 1, 1), 144

    let economy =
        FactorPath.draw (RandomStream.child stream -1) { PeriodsPerHorizon = 1; Autocorrelation = 0.0 } 0.3 12

    let history (obligor: int) : FormattableString list =
        let uniform = RandomStream.uniform (RandomStream.child stream obligor)

        let rec from (month: int) (level: int) : FormattableString list =
            let date = first.AddMonths(month).AddDays(int (28.0 * uniform (months + month)))

            // The economy moves the defaults alone.
            let move (later: int) : (int * int) option =
                rates[level]
                |> Array.mapi (fun next rate -> rate / 12.0 * if levels[next] = "D" then economy[later / 12] else 1.0)
                |> Array.scan (+) 0.0
                |> Array.tryFindIndex (fun reached -> uniform later < reached)
                |> Option.map (fun place -> later, place - 1)

            let next =
                if level < rates.Length then Seq.tryPick move (seq { month + 1 .. months - 1 }) else None

            $"R{obligor:D4},{date:O},{levels[level]}"
            :: (next |> Option.fold (fun _ (later, moved) -> from later moved) [])

        from (max 0 (int (200.0 * uniform -1) - 70)) (obligor % rates.Length)

    SimulateCredit.file "obligor,date,rating" (List.collect history [ 1..1500 ])
