module NonLife.Tests.RandomStreamTests

open System.Collections.Immutable
open Expecto
open MathNet.Numerics.Statistics
open NonLife.Numerics
open NonLife.Statistics

let private count = 20_000
let private stream = RandomStream.create 1

let private uniforms stream =
    Array.init count (RandomStream.uniform stream)

[<Tests>]
let tests =
    testList
        "random streams"
        [ test "a number depends on its index alone, not on the order of reading" {
              let backward =
                  [| for index in count - 1 .. -1 .. 0 -> RandomStream.uniform (RandomStream.create 1) index |]

              Expect.equal (Array.rev backward) (uniforms stream) "numbers"
          }

          test "numbers are uniform along a stream and across its children" {
              for values in [ uniforms stream; Array.init count (fun k -> RandomStream.uniform (RandomStream.child stream k) 0) ] do
                  let outcome =
                      GoodnessOfFit.uniformity (values.ToImmutableArray()) (ImmutableArray.CreateRange(Seq.replicate count 1.0))

                  Expect.isGreaterThan outcome.AndersonDarling.PValue 0.001 "Anderson-Darling"
          }

          test "neighbouring seeds, children and indices are uncorrelated" {
              let own = uniforms stream

              for other in
                  [ uniforms (RandomStream.create 2)
                    uniforms (RandomStream.child stream 0)
                    Array.permute (fun k -> (k + 1) % count) own ] do
                  absolute (4.0 / sqrt (float count)) "correlation" 0.0 (Correlation.Pearson(own, other))
          }

          for mean in [ 0.2; 8.0; 300.0; 1e10 ] do
              test $"Poisson counts have mean and variance {mean}" {
                  let draws = Array.init count (fun index -> RandomStream.poisson stream index mean)
                  absolute (4.0 * sqrt (mean / float count)) "mean" mean (draws.Mean())
                  absolute (4.0 * sqrt ((mean + 2.0 * mean * mean) / float count)) "variance" mean (draws.Variance())
              } ]
