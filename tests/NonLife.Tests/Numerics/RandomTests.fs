module NonLife.Tests.RandomTests

open System.Collections.Immutable
open Expecto
open MathNet.Numerics.Statistics
open NonLife.Laws
open NonLife.Numerics
open NonLife.Statistics

let private count = 20_000
let private stream = RandomStream.create 1

let private uniforms stream =
    Array.init count (RandomStream.uniform stream)

let private samplers: (string * float * float * (Sampler -> float)) list =
    [ for mean in [ 0.2; 8.0; 30.5; 300.0; 1e10 ] do
          $"a Poisson count around {mean}", mean, mean, _.Poisson(mean)
      for n, p in [ 5.0, 0.3; 100.0, 0.5; 400.0, 0.99; 1e6, 0.004 ] do
          $"a binomial count of {n} at {p}", n * p, n * p * (1.0 - p), _.Binomial(n, p)
      for shape in [ 0.02; 1.0; 7.5; 1e12 ] do
          $"a gamma number of shape {shape}", shape, shape, _.Gamma(shape)
      "a beta number of tiny shapes", 0.25, 0.1875 / 1.004, _.Beta(0.001, 0.003) ]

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

          for name, mean, variance, draw in samplers do
              test $"{name} has its mean and variance" {
                  let sampler = Sampler stream
                  let draws = Array.init (10 * count) (fun _ -> draw sampler)
                  let squares = draws |> Array.map (fun value -> pown (value - mean) 2)
                  absolute (4.0 * sqrt (variance / float draws.Length)) "mean" mean (draws.Mean())
                  absolute (4.0 * squares.StandardDeviation() / sqrt (float draws.Length)) "variance" variance (squares.Mean())
              }

          test "an alias table draws each item with its weight" {
              let weights = [| 0.0; 5.0; 0.01; 0.0; 1.0; 1.0; 2.99 |]

              let table, draws =
                  AliasTable.create (System.ReadOnlySpan weights) [| 0.0 .. 6.0 |], 1_000_000

              let counts = Array.zeroCreate weights.Length

              for draw in 1..draws do
                  let item = int (AliasTable.pick table (RandomStream.word stream draw))
                  counts[item] <- counts[item] + 1.0

              for weight, seen in Array.zip weights counts do
                  absolute (4.0 * sqrt (0.1 * weight * float draws)) "count" (0.1 * weight * float draws) seen
          } ]
