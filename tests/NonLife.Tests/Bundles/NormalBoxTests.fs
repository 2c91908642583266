module NonLife.Tests.NormalBoxTests

open Expecto
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.BundleCases

let private edge z : Probability =
    if abs z = infinity then
        Probability.Of(max 0.0 (float (sign z)))
    else
        { Below = exp (StandardNormal.logCdf z); Above = exp (StandardNormal.logSurvival z) }

let private probability correlation lower upper =
    let cells =
        Array.map2 (fun low high -> Cells.between (edge low) (edge high)) lower upper

    exp (
        Array.sumBy (fun (cell: Cell) -> log cell.Mass) cells
        + (CrossRisk.gains correlation (Array.map Array.singleton cells))[0]
    )

[<Tests>]
let tests =
    testList
        "normal boxes"
        [ test "the reference boxes" {
              let table = referenceTable "bundles/b-normal-boxes/boxes.csv"

              let lists name =
                  [| for text in table.GetTexts name ->
                         text.Split ' ' |> Array.map (fun item -> if item = "-inf" then -infinity else parse item) |]

              let rho, lower, upper = lists "rho", lists "lower", lists "upper"
              Expect.equal rho.Length 86 "cases"

              for k, expected in Array.indexed (column table "probability") do
                  let actual = probability (correlationOf lower[k].Length rho[k]) lower[k] upper[k]

                  if lower[k].Length <= 3 then
                      absolute (1e-13 + 1e-8 * expected) $"box {k}" expected actual
                      relative 1e-4 $"the tail of box {k}" expected actual
                  else
                      absolute (1e-7 + 1e-3 * expected) $"box {k}" expected actual
          }

          property "the vector normal agrees with the scalar one, and its score inverts it" (between -36.0 36.0) (fun z ->
              let own = edge z
              relative 1e-12 "cdf" own.Below (NormalLanes.cdf (Simd.all z)).[0]
              near 1e-13 "score" z (NormalLanes.scoreOf own.Below own.Above))

          property
              "three ranges of one score add up to the box of the other two"
              (Draw.zip (BundleDraws.correlation 3) (Draw.arrayOfLength 3 (between -5.0 5.0)))
              (fun (correlation, cuts) ->
                  let part (low, high) =
                      probability correlation [| cuts[0]; -infinity; low |] [| cuts[0] + 0.5; cuts[1]; high |]

                  let pair =
                      probability (correlationOf 2 [| correlation[0][1] |]) [| cuts[0]; -infinity |] [| cuts[0] + 0.5; cuts[1] |]

                  relative 1e-8 "sum" pair (List.sumBy part (List.pairwise [ -infinity; cuts[2]; cuts[2] + 1.0; infinity ])))

          test "ten equally correlated scores are all negative with chance 1 / 11" {
              relative
                  2e-3
                  "chance"
                  (1.0 / 11.0)
                  (probability (correlationOf 10 (Array.create 45 0.5)) (Array.create 10 -infinity) (Array.zeroCreate 10))
          } ]
