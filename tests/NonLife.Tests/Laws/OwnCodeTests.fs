/// The laws of a user's own estimators and steps, a user's own laws, and tolerances.
module NonLife.Tests.OwnCodeTests

open Expecto
open NonLife.Laws
open NonLife.Models.Mixtures
open NonLife.Statistics
open NonLife.Studies.Faults

/// The names of the laws that are broken, without their subject.
let private broken (laws: seq<Law>) =
    [ for law in laws do
          if (law.Search(100, 1)).IsSome then
              law.Name.Split(": ", 2)[1] ]

let private onlyBreaks (word: string) (laws: seq<Law>) =
    Expect.stringContains (List.exactlyOne (broken laws)) word "the broken law"

let private ofMean (estimate: float[] -> float) =
    Invariants.Of(Textbook.exponential, (fun (losses: float[]) -> [| estimate losses |]))

/// The exponential, with a density that is off by one part in 100,000.
let private rough =
    Textbook.family "rough" [ Parameter.Scale "mean" ] (fun mean _ -> [| exp mean |]) (fun values ->
        Distribution.ofSurvival (fun y -> 1e-5 - y / values[0] - log values[0]) (fun y -> -y / values[0]))

let private estimators =
    [ test "a sound estimator keeps its laws" { Expect.isEmpty (broken (ofMean Array.average)) "broken laws" }
      test "an estimator that is 2% high does not recover" { onlyBreaks "recovers" (ofMean (Array.average >> (*) 1.02)) }
      test "one that skips the first row depends on their order" { onlyBreaks "order" (ofMean (Array.tail >> Array.average)) }

      test "one with a constant in it depends on the unit" {
          onlyBreaks "unit" (ofMean (fun losses -> Array.average losses + 1e-4))
      }

      test "the example's EM step keeps its laws" { NonLife.Examples.OwnStep.check () }

      test "a step that stays put never falls, and never recovers" {
          onlyBreaks "recover" (Invariants.Of(Textbook.exponential, (fun _ (values: float[]) -> values)))
      }

      test "a step to a point just beside the maximum lowers the likelihood on its way" {
          let step (losses: float[]) (values: float[]) =
              [| 0.5 * (values[0] + 1.005 * Array.average losses) |]

          onlyBreaks "never lowers" (Invariants.Of(Textbook.exponential, step))
      }

      test "the library's ECM step keeps the laws of a mixture's step" {
          Invariants.Check(Invariants.Of([ Families.Gamma; Families.Lognormal ], Ecm.step), 20)
      }

      test "a mixture's step that ignores weights is caught" {
          let step prior (sample: Sample) mixture =
              Ecm.step
                  prior
                  (Sample.create [ for row in sample.Observations -> { row with Weight = 1.0 } ] sample.Covariates)
                  mixture

          let laws =
              Invariants.Of([ Families.Gamma ], step) |> Seq.filter _.Name.Contains("weight")

          onlyBreaks "weight" laws
      } ]

let private tolerances =
    [ test "each rule of a tolerance lets a small error pass, under FsCheck's runner too" {
          let law = Invariants.Of(rough, [| 2.0 |]) |> Seq.find _.Name.Contains("density")
          Expect.throwsT<LawException> (fun () -> law.Check()) "the usual tolerance"

          for tolerance in [ Tolerance(factor = 20.0); Tolerance(absolute = 1e-6); Tolerance(relative = 2e-5) ] do
              Invariants.Check([ law ], tolerance)

              FsCheck.Check.One(
                  FsCheck.Config.QuickThrowOnFailure.WithQuietOnSuccess(true).WithMaxTest 2,
                  (law.Within tolerance).Property
              )

          Expect.throwsT<LawException> (fun () -> Invariants.Check([ law ], Tolerance(factor = 2.0))) "too small a factor"
      }

      test "a tolerance reaches a law of one's own, and can tighten it" {
          let law =
              Law.Create("it is near 1", (fun stream -> stream.Uniform 0), (fun u -> Law.Near("it", 1.0, 1.0 + 1e-10 * u)))

          law.Check()
          Expect.throwsT<LawException> (fun () -> law.Within(Tolerance(factor = 0.01)).Check()) "a strict factor"
      }

      test "a tolerance reaches an inequality" {
          let own =
              law "it is small" (Draw.constant 1.001) (fun value -> Require.isLessThanOrEqual value 1.0 "it")

          Expect.throwsT<LawException> (fun () -> own.Check()) "the usual tolerance"
          own.Within(Tolerance(relative = 0.01)).Check()
      }

      test "a law of one's own meets the end of a range" {
          let law =
              Law.Create("shapes are small", Generators.Parameters Families.Weibull, fun drawn -> drawn.Value[0] < 999.0)

          Expect.stringStarts (law.Search(100, 1)).Value.CounterExample "[1000; " "the end of the shape's range"
      } ]

[<Tests>]
let tests = testList "laws of one's own code" (estimators @ tolerances)
