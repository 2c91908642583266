module NonLife.Tests.CopulaTests

open Expecto
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Tests.BundleCases
open NonLife.Laws.BundleDraws
open NonLife.Laws.CopulaLaws

let private parameters theta (nu: string) =
    if nu = "" then [ theta ] else [ theta; float nu ]

/// The stated tolerance, and the goal for the tails.
let private close floor share label expected actual =
    absolute (floor + share * expected) label expected actual

    if expected > 1e-100 then
        relative 1e-6 label expected actual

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

          property
              "the Gaussian's vector rule agrees with adaptive integration"
              (Draw.zip3 (between -0.999 0.999) chance chance)
              (fun (rho, u, v) ->
                  let score (own: Probability) =
                      NonLife.Numerics.NormalLanes.scoreOf own.Below own.Above

                  let slow = Elliptical.orthants (fun q -> exp -q) rho u v (score u) (score v)

                  each
                      (fun label expected -> absolute (1e-8 * expected + 1e-280) label expected)
                      "orthants"
                      (four slow)
                      (four (PairCopula.orthants (PairCopula.gaussian rho) u v))) ]
