/// Simulates portfolio.csv, factors.csv and defaults.csv: a trade credit book, and twenty years of its industries' defaults.
module NonLife.Examples.SimulateCredit

open System
open NonLife.Models.Credit
open NonLife.Numerics

let private factors: (string * float) list = [ "economy", 0.4; "property", 0.9 ]

/// Each industry's yearly intensity, its obligors, and its weights on the factors.
let private industries: (string * float * float * float list) list =
    [ "construction", 0.03, 9000.0, [ 0.25; 0.65 ]
      "manufacturing", 0.012, 14000.0, [ 0.7; 0.0 ]
      "retail", 0.02, 20000.0, [ 0.6; 0.15 ]
      "services", 0.008, 30000.0, [ 0.4; 0.0 ] ]

let file (header: string) (rows: seq<FormattableString>) : string =
    header + "\n" + String.Concat(rows |> Seq.map (fun row -> FormattableString.Invariant row + "\n"))

let factorsFile () : string =
    file "factor,variance" [ for name, variance in factors -> $"{name},{variance}" ]

let portfolioFile () : string =
    let obligor (index: int) : FormattableString =
        let draw = RandomStream.normal (RandomStream.child (RandomStream.create 1) index)
        let name, intensity, _, weights = industries[index % industries.Length]

        let exposure, pd =
            50_000.0 * exp (0.9 * draw 0), intensity * exp (0.6 * draw 1 - 0.18)

        $"B{index:D4},{name},{exposure:F0},0.6,{pd:F5},{weights[0]},{weights[1]}"

    file "obligor,cluster,exposure,lgd,pd,economy,property" (List.map obligor [ 1..1000 ])

let defaultsFile () : string =
    let stream (index: int) =
        RandomStream.child (RandomStream.create 1) (-1 - index)

    let quarters = { PeriodsPerHorizon = 4; Autocorrelation = 0.5 }

    let paths =
        factors |> List.mapi (fun k (_, variance) -> FactorPath.draw (stream k) quarters variance 80)

    let row (t: int) (h: int) (name: string, intensity: float, obligors: float, weights: float list) : FormattableString =
        let level =
            1.0 + List.sum (List.mapi (fun k weight -> weight * (paths[k][t] - 1.0)) weights)

        let expected = obligors * (1.0 - exp (-intensity * level / 4.0))

        let defaults =
            max 0.0 (expected + sqrt expected * RandomStream.normal (stream (10 + h)) t)

        $"{2006 + t / 4}Q{t % 4 + 1},{name},{obligors},{defaults:F0}"

    file "period,cluster,obligors,defaults" ([ 0..79 ] |> List.collect (fun t -> List.mapi (row t) industries))
