/// Fits to seeded simulations find the parameters that made them.
module NonLife.Tests.RecoveryTests

open System.Collections.Immutable
open Expecto
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.Cases

let private truthOf (small: IFamily) (large: IFamily) =
    Mixture.create
        [ [ 0.4; -0.8 ]; [ 0.0; 0.0 ] ]
        [ Mixture.expert small (small.Start(1.0, 0.5)); Mixture.expert large (large.Start(4.0, 0.7)) ]

/// Deductibles on every row, and a ceiling on every other.
let private window i =
    { Lower = 0.5 * float (i % 4); Upper = if i % 2 = 0 then infinity else 300.0 }

let private censor y =
    if y > 20.0 && y <= 40.0 then { Lower = 20.0; Upper = 40.0 } else Interval.exact y

let private recovers (truth: Mixture) settings =
    let fit = Fit.run alone settings (simulate 1 4000 truth window censor)

    let errors =
        Seq.concat [ fit.GateErrors[0]; fit.ExpertErrors[0]; fit.ExpertErrors[1] ]

    let free (mixture: Mixture) =
        Seq.append mixture.Gate[0] (expertValues mixture)

    Expect.isTrue fit.Score.Converged "converged"
    Expect.hasLength fit.Mixture.Experts 2 "components"

    // An error that is too wide would let any estimate pass.
    for expected, actual, error in Seq.zip3 (free truth) (free fit.Mixture) errors do
        Expect.isLessThan (Option.get error) (0.25 * abs expected) "the standard error"
        absolute (4.0 * Option.get error) "within four standard errors" expected actual

/// A user's family: nothing but a density and two tails.
let private logLogistic =
    { new IFamily with
        member _.Name = "log-logistic"

        member _.Parameters =
            [| Parameter.Shape("shape", 0.01, 100.0); Parameter.Scale "scale" |]

        member _.Start(logMean, logDeviation) = [| 1.8 / logDeviation; exp logMean |]

        member _.Create values =
            Families.Burr.Create [| 1.0; values[0]; values[1] |] }

[<Tests>]
let tests =
    testList
        "recovery"
        [ for family in Seq.append Families.BuiltIn [ logLogistic ] do
              test $"two {family.Name} experts, and their number" {
                  recovers (truthOf family family) { Fit.defaults family with Starts = 4 }
              }

          test "the standard errors are the spread of the estimates over many samples" {
              let truth = truthOf Families.Gamma Families.Lognormal

              let settings =
                  { options Families.Gamma 2 PriorChoice.UnitFree with
                      Families = frozen [ Families.Gamma; Families.Lognormal ] }

              let fits =
                  [| for seed in 1..200 -> Fit.from alone settings truth (simulate seed 1000 truth window censor) |]

              let estimates =
                  Array.transpose [ for fit in fits -> [| yield! fit.Mixture.Gate[0]; yield! expertValues fit.Mixture |] ]

              let errors =
                  Array.transpose
                      [ for fit in fits ->
                            Array.ofSeq (Seq.concat [ fit.GateErrors[0]; fit.ExpertErrors[0]; fit.ExpertErrors[1] ]) ]

              // The deviation of 200 estimates is itself uncertain by 5%.
              each
                  (relative 0.2)
                  "standard error"
                  (Array.map Empirical.deviation estimates)
                  (errors |> Array.map (Array.averageBy Option.get))
          }

          test "experts of different families" {
              let families = ImmutableArray.Create(Families.Weibull, Families.InverseGaussian)
              recovers (truthOf families[0] families[1]) { Fit.defaults Families.Gamma with Families = families; Starts = 4 }
          }

          test "the Box-Cox power" {
              let truth =
                  { Mixture.create [ [ 0.0; 0.0 ] ] [ Mixture.expert Families.Gamma [ 2.0; 8.0 ] ] with
                      BoxCox = Some 0.3 }

              let sample = simulate 1 20_000 truth (fun _ -> Interval.all) Interval.exact

              let fit =
                  Fit.run alone { options Families.Gamma 1 PriorChoice.UnitFree with Transform = Transform.BestBoxCox } sample

              Expect.equal (fit.Mixture.BoxCox, fit.Score.ParameterCount) (Some 0.3, 3) "power and parameters"
          }

          test "a fit to several chunks of rows is bit-identical on any number of threads" {
              let small = simulate 1 1000 (truthOf Families.Gamma Families.Gamma) window censor
              let rows = Array.init 80_000 (fun i -> small.Observations[i % 1000])

              let sample =
                  Sample.create
                      rows
                      [ covariate "x" (Seq.init rows.Length (fun i -> small.Covariates[0].Values[i % 1000] + 1e-6 * float i)) ]

              let on threads =
                  let fit =
                      Fit.run
                          { Execution.sequential with Threads = threads }
                          { options Families.Gamma 2 PriorChoice.UnitFree with Starts = 1 }
                          sample

                  fit.Score, List.ofSeq (parameterValues fit.Mixture), List.ofSeq fit.GateErrors[0]

              Expect.equal (on 3) (on 1) "fit"
          } ]
