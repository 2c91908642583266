module NonLife.Tests.CopulaTests

open Expecto
open FsCheck.FSharp
open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Tests.BundleCases
open NonLife.Tests.BundleGenerators

let private parameters theta (nu: string) =
    if nu = "" then [ theta ] else [ theta; float nu ]

/// The stated tolerance, and the goal for the tails.
let private close floor share label expected actual =
    absolute (floor + share * expected) label expected actual

    if expected > 1e-100 then
        relative 1e-6 label expected actual

let private four (own: Orthants) =
    [ own.LowLow; own.LowHigh; own.HighLow; own.HighHigh ]

let private laws (choice: CopulaChoice) =
    let points = Gen.zip3 (copulaIn choice 0.9) chance chance

    testList
        $"{choice.Family.Name} {choice.Rotation}"
        [ law "the orthants are chances that add up to each margin, even a tiny one" points (fun (copula, u, v) ->
              let own = PairCopula.orthants copula u v
              Expect.all (four own) (fun part -> part >= 0.0) "the bounds of Fréchet"

              each
                  (relative 1e-9)
                  "margins"
                  [ u.Below; u.Above; v.Below; v.Above ]
                  [ own.LowLow + own.LowHigh; own.HighLow + own.HighHigh; own.LowLow + own.HighLow; own.LowHigh + own.HighHigh ]

              relative 1e-15 "C(u, 1)" u.Below (PairCopula.orthants copula u (Probability.Of 1.0)).LowLow)

          law "h rises from 0 to 1" (Gen.zip points chance) (fun ((copula, u, v), w) ->
              let low, high = if v.Below < w.Below then v, w else w, v

              let first, second =
                  PairCopula.givenFirst copula u low, PairCopula.givenFirst copula u high

              Expect.isTrue (0.0 <= first.Below && first.Below <= second.Below + 1e-12 && second.Below <= 1.0) "monotone"
              absolute 1e-12 "sum" 1.0 (first.Below + first.Above))

          law "a point is the limit of a thin cell" (Gen.zip3 (copulaIn choice 0.6) chance chance) (fun (copula, u, v) ->
              let around width (middle: Probability) =
                  let half = width * min middle.Below middle.Above
                  { Below = middle.Below - half; Mass = 2.0 * half; Above = middle.Above - half }

              let step first second =
                  let own = PairBlock([| around first u |], [| around second v |]).Condition copula

                  let middle (cell: Cell) =
                      log (cell.Below + 0.5 * cell.Mass) - log (cell.Above + 0.5 * cell.Mass)

                  [ own.Gains[0]; middle own.First[0]; middle own.Second[0] ]

              for first, second in [ 1e-3, 1e-3; 0.0, 1e-3; 1e-3, 0.0 ] do
                  each (near 1e-3) $"widths {first} and {second}" (step 0.0 0.0) (step first second))

          law "a quarter turn negates tau" (copulaIn choice 0.9) (fun copula ->
              absolute
                  0.0
                  "tau"
                  -copula.Tau
                  (PairCopula.create copula.Family ((copula.Rotation + 90) % 360) copula.Parameters).Tau) ]

[<Tests>]
let tests =
    testList
        "pair copulas"
        [ test "the reference grid" {
              let table = referenceTable "bundles/a-pair-copulas/grid.csv"
              let family, nu = table.GetTexts "family", table.GetTexts "nu"

              let columns =
                  [| "rotation"; "theta"; "u"; "v"; "cdf"; "h1"; "h2"; "log_pdf" |]
                  |> Array.map (column table)
                  |> Array.transpose

              Expect.equal columns.Length 3087 "points"

              for k, row in Array.indexed columns do
                  let copula =
                      PairCopula.create (copulaFamily family[k]) (int row[0]) (parameters row[1] nu[k])

                  let u, v, place =
                      Probability.Of row[2], Probability.Of row[3], $"{copula} {row[1]} at {row[2]}, {row[3]}"

                  close 1e-14 1e-9 $"cdf of {place}" row[4] (PairCopula.orthants copula u v).LowLow
                  close 1e-12 1e-8 $"h1 of {place}" row[5] (PairCopula.givenFirst copula u v).Below
                  close 1e-12 1e-8 $"h2 of {place}" row[6] (PairCopula.givenSecond copula u v).Below
                  absolute (1e-8 * (1.0 + abs row[7])) $"density of {place}" row[7] (PairCopula.logDensity copula u v)
          }

          test "the reference values of tau" {
              for case in items (referenceJson("bundles/a-pair-copulas/expected.json")["kendall_tau"]) do
                  let copula =
                      PairCopula.create
                          (copulaFamily (string case["family"]))
                          (int (number case["rotation"]))
                          (parameters (number case["theta"]) (string case["nu"]))

                  absolute 1e-10 $"""{copula} {case["theta"]}""" (number case["tau"]) copula.Tau
          }

          law
              "the Gaussian's vector rule agrees with adaptive integration"
              (Gen.zip3 (between -0.999 0.999) chance chance)
              (fun (rho, u, v) ->
                  let score (own: Probability) =
                      NonLife.Numerics.NormalLanes.scoreOf own.Below own.Above

                  let slow = Elliptical.orthants (fun q -> exp -q) rho u v (score u) (score v)

                  each
                      (fun label expected -> absolute (1e-8 * expected + 1e-280) label expected)
                      "orthants"
                      (four slow)
                      (four (PairCopula.orthants (PairCopula.gaussian rho) u v)))

          yield! List.map laws choices ]
