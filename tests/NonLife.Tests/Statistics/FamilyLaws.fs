/// One set of laws for every built-in family.
module NonLife.Tests.FamilyLaws

open System
open Expecto
open FsCheck.FSharp
open NonLife.Numerics
open NonLife.Statistics

/// Parameters of a member whose log has a mean in the range.
let parameters (family: IFamily) lowest highest =
    gen {
        let! logMean = between lowest highest
        let! logDeviation = logBetween 0.3 1.5
        let! stretch = logBetween 0.6 1.6
        let values = Array.ofSeq (family.Start(logMean, logDeviation))
        return Array.updateAt 0 (values[0] * stretch) values
    }

let private tails (family: IScoredFamily) values y =
    let points = Array.create 8 y
    let logs = Array.map log points

    let density, lower, upper =
        [| for _ in 1..3 -> Array.zeroCreate (8 * (Array.length values + 1)) |] |> fun all -> all[0], all[1], all[2]

    family.LogDensities(values, ReadOnlySpan points, ReadOnlySpan logs, Span density)
    family.LogTails(values, ReadOnlySpan points, ReadOnlySpan logs, Span lower, Span upper)
    Array.concat [ density; lower; upper ]

let private laws (family: IFamily) =
    let members = parameters family -5.0 15.0

    let withLevel =
        Gen.zip members (Gen.oneof [ logBetween 1e-12 0.5; logBetween 1e-9 0.5 |> Gen.map (fun tail -> 1.0 - tail) ])

    testList
        family.Name
        [ law "a quantile has its level in both tails" withLevel (fun (values, level) ->
              let distribution = family.Create values
              let y = Distribution.quantile distribution level
              near 1e-10 "log F" (log level) (distribution.LogCdf y)
              near 1e-10 "log S" (log (1.0 - level)) (distribution.LogSurvival y))

          law "the density is the slope of the distribution function" withLevel (fun (values, level) ->
              let distribution = family.Create values
              let y = Distribution.quantile distribution level

              let mass =
                  Distribution.logProbability distribution (y * (1.0 - 1e-5)) (y * (1.0 + 1e-5))

              absolute 1e-6 "log f" (mass - log (2e-5 * y)) (distribution.LogDensity y))

          law
              "the vector kernels and their derivatives match differences of the scalar functions"
              withLevel
              (fun (values, level) ->
                  let y = Distribution.quantile (family.Create values) level

                  each
                      (near 1e-6)
                      "kernel"
                      (tails (Kernels.differenced family) values y)
                      (tails (Kernels.ofFamily family) values y))

          law "tails are ordered and never NaN, however far out" (Gen.zip members (logBetween 1e-250 1e250)) (fun (values, y) ->
              let distribution = family.Create values
              absolute 1e-12 "F + S" 0.0 (LogSpace.add (distribution.LogCdf y) (distribution.LogSurvival y))
              Expect.isLessThanOrEqual (distribution.LogSurvival(2.0 * y)) (distribution.LogSurvival y) "S falls"
              Expect.isFalse (Double.IsNaN(distribution.LogDensity y)) "density")

          test "a parameter out of range is refused by name" {
              let values = Array.create family.Parameters.Count 1.0 |> Array.updateAt 1 -1.0
              Expect.stringContains (refusal (fun () -> family.Create values)).Message family.Parameters[1].Name "message"
          } ]

[<Tests>]
let tests = testList "families" [ for family in Families.BuiltIn -> laws family ]
