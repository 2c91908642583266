module NonLife.Tests.KernelTests

open Expecto
open NonLife.Laws
open NonLife.Numerics
open NonLife.Statistics

let private draws seed count =
    Array.init count (RandomStream.normal (RandomStream.create seed))

[<Tests>]
let tests =
    testList
        "kernels"
        [ test "vector sums take in every element, at any length" {
              for count in 1..70 do
                  let xs, ys, line =
                      draws count count, draws -count (count + 3), Array.zeroCreate count

                  absolute 1e-13 "dot" (Array.sum (Array.map2 (*) xs ys[3..])) (Simd.dot xs 0 ys 3 count)
                  absolute 1e-14 "mean" (Array.average xs) (Simd.mean xs)
                  Simd.writeLine line 2.0 0.5 ys 3 count
                  Expect.equal line (ys[3..] |> Array.map (fun y -> 2.0 + 0.5 * y)) "line"
          }

          test "a sum in logs keeps its small terms, and its infinities" {
              absolute 1e-30 "small" (exp -40.0) (LogSpace.sum [ -40.0; 0.0; -infinity ])
              absolute 1e-12 "large" (1000.0 + log 3.0) (LogSpace.sum [| 1000.0; 1000.0; 1000.0 |])

              Expect.equal
                  (List.map LogSpace.sum [ []; [ -infinity; -infinity ]; [ 1.0; infinity; infinity ] ])
                  [ -infinity; -infinity; infinity ]
                  "ends"

              for terms in [ [ nan; 1.0 ]; [ 1.0; nan; 2.0 ]; [ -infinity; nan; infinity ] ] do
                  Expect.isTrue (System.Double.IsNaN(LogSpace.sum terms)) "undefined"
          }

          test "a long sort keeps each weight with its value, alike on any threads" {
              let values = draws 1 300_001 |> Array.map (fun z -> round (100.0 * z))
              let rows = Array.init values.Length float
              let sorted, order = Empirical.sortWeightedOn (onThreads 3) values rows
              Expect.isTrue (sorted = Array.sort values) "sorted"
              Expect.isTrue (sorted = Array.map (fun row -> values[int row]) order && Array.sort order = rows) "paired"
              Expect.isTrue (order = snd (Empirical.sortWeighted values rows)) "threads"
          }

          test "Newton's method on a line finds the top of a skewed likelihood from any start" {
              for count in [ 3.0; 300.0; 1e5; 1e7 ] do
                  for start in [ -2.0; -0.3; -0.045; -0.01; 0.002; 0.02; 0.049; 0.5; 3.0 ] do
                      let maximum =
                          Newton.maximiseValue (fun at -> count * (at[0] - LogSpace.expm1 at[0])) [| start |]

                      Expect.isTrue maximum.IsConverged "converged"
                      absolute 1e-6 $"{count} from {start}" 0.0 maximum.Value
          } ]
