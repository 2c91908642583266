module NonLife.Tests.LikelihoodTests

open System.Collections.Immutable
open Expecto
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.Cases

[<Tests>]
let tests =
    testList
        "likelihood laws"
        [ test "a fit in another unit has its scales in that unit" {
              let truth =
                  Mixture.create
                      [ [ 0.0; 1.0 ]; [ 0.0; 0.0 ] ]
                      [ Mixture.expert Families.Gamma [ 3.0; 1.0 ]; Mixture.expert Families.Gamma [ 2.0; 20.0 ] ]

              let sample = simulate 1 800 truth (fun _ -> Interval.above 0.5) Interval.exact
              let fit = Fit.run alone (options Families.Gamma 2 PriorChoice.UnitFree) >> _.Mixture

              let scaled =
                  Sample.create (Seq.map (scaleRow 1e6) sample.Observations) sample.Covariates

              each (near 1e-4) "parameter" (parameterValues (scaleExperts 1e6 (fit sample))) (parameterValues (fit scaled))
          }

          test "an interval is cut to its window" {
              let sample =
                  Sample.create [ observation (1.0, 0.5, 2.0, 9.0); observation (0.0, 1.0, infinity, 9.0) ] []

              Expect.equal [ for row in sample.Observations -> row.Value.Lower, row.Value.Upper ] [ 1.0, 2.0; 1.0, 9.0 ] "values"
          }

          test "a row of weight 0 changes neither a fit nor its tests" {
              let rows = [ for k in 1..40 -> exact (float k) ]

              let outcome (observations: Observation list) =
                  let sample = Sample.create observations []
                  let fit = Fit.run alone (options Families.Gamma 1 PriorChoice.UnitFree) sample
                  fit.Score, (Residuals.check alone (RandomStream.create 1) sample fit.Mixture).Tests

              Expect.equal (outcome (rows @ [ { exact 1e6 with Weight = 0.0 } ])) (outcome rows) "score and tests"
          }

          test "a row out of order is refused with its place" {
              for bad, field in
                  [ (2.0, 2.0, 2.0, 2.0), "Window.Upper"
                    (1.0, 0.5, 1.0, 9.0), "Value.Lower"
                    (0.0, 0.0, 0.0, 9.0), "Value.Upper"
                    (0.0, 9.0, 10.0, 9.0), "Value.Upper"
                    (0.0, nan, 1.0, 9.0), "Value.Lower" ] do
                  let error = refusal (fun () -> Sample.create [ exact 1.0; observation bad ] [])
                  Expect.equal (error.Row.Value, error.Column) (2, field) $"{bad}"
          } ]
