module NonLife.Tests.EcmTests

open Expecto
open MathNet.Numerics
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.Cases

[<Tests>]
let tests =
    testList
        "ECM laws"
        [ for family in Families.BuiltIn do
              test $"an optimum is a fixed point of the step, for {family.Name} experts" {
                  let experts =
                      [ for centre in [ 0.0; 3.0 ] -> Mixture.expert family (family.Start(centre, 0.5)) ]

                  let truth = Mixture.create [ [ 0.3; 1.0 ]; [ 0.0; 0.0 ] ] experts

                  let sample =
                      simulate 1 600 truth (fun i -> Interval.above (0.1 * float (i % 4))) Interval.exact

                  let fit =
                      Fit.run alone { options family 2 PriorChoice.UnitFree with Starts = 1 } sample

                  each
                      (near 1e-4)
                      "parameter"
                      (parameterValues fit.Mixture)
                      (parameterValues (Ecm.step fit.Prior sample fit.Mixture))
              } ]
