/// The check of a user's family where a fit has ended.
module NonLife.Tests.FamilyCheckTests

open System
open Expecto
open NonLife
open NonLife.Laws
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Studies.Faults

[<Literal>]
let private Rows = 200

let private x = covariate "x" [ for k in 1..Rows -> float (k % 5) ]

/// The messages of an expert and of a regression with a covariate, on values from the sound family.
let private messages (sound: IFamily) (family: IFamily) : string list list =
    let truth = sound.Create(sound.Start(1.0, 0.7))

    let values =
        Array.init Rows (RandomStream.uniform (RandomStream.create 1) >> Distribution.quantile truth)

    let covariates = if (Family.scales family).Length > 0 then [ x ] else []

    let expert =
        JointFit.run
            alone
            { JointFit.defaults [ ExpertFamily.Of family ] with
                Components = Components.Between(1, 1)
                Starts = 1 }
            (JointSample.Of([ Response.Exact("y", values) ], Profiles.create (Seq.replicate Rows 1.0) [] covariates))

    let regression =
        Regression.fit alone (Margins.Of family) (Predictors.create Rows covariates) (covariate "y" values)

    [ for warnings in [ expert.Warnings; regression.Warnings ] ->
          [ for warning in warnings do
                if warning.Kind = WarningKind.NotADistribution then
                    warning.Message ] ]

let private warns (fault: string) (words: string) (sound: IFamily) (family: IFamily) =
    test $"{fault} is warned of in both roles" {
        for found in messages sound family do
            Expect.stringContains (List.exactlyOne found) words "the warning"
    }

let private ofMean (create: float -> IDistribution) =
    Textbook.family "own" [ Parameter.Scale "mean" ] (fun mean _ -> [| exp mean |]) (fun values -> create values[0])

let private exponential (mean: float) = Textbook.exponential.Create [| mean |]

let private gammaWithHighKernel =
    let gamma = Families.Gamma :?> IScoredFamily

    { new IScoredFamily with
        member _.Name = "own"
        member _.Parameters = gamma.Parameters
        member _.Create values = gamma.Create values
        member _.Start(mean, deviation) = gamma.Start(mean, deviation)

        member _.LogTails(values, y, logY, lower, upper) =
            gamma.LogTails(values, y, logY, lower, upper)

        member _.LogDensities(values, y, logY, result) =
            gamma.LogDensities(values, y, logY, result)

            for k in 0 .. y.Length - 1 do
                result[k] <- result[k] + 0.001 }

[<Tests>]
let tests =
    testList
        "a family at its estimate"
        [ for family in Textbook.amounts @ Textbook.counts do
              test $"the sound {family.Name} raises no alarm" { Expect.equal (messages family family) [ []; [] ] "warnings" }

          test "formulas that overflow far from the data raise no alarm" {
              // The log-logistic with the shape 4, whose powers give infinity over infinity at 1e100.
              let plain =
                  ofMean (fun scale ->
                      let odds (y: float) = (y / scale) ** 4.0

                      { new IDistribution with
                          member _.LogDensity y =
                              log (4.0 * odds y / y / (1.0 + odds y) ** 2.0)

                          member _.LogCdf y = log (odds y / (1.0 + odds y))
                          member _.LogSurvival y = -log(1.0 + odds y) })

              Expect.equal (messages Textbook.logLogistic plain) [ []; [] ] "warnings"
          }

          test "tails that lose their last digits raise no alarm" {
              let plain =
                  ofMean (fun mean ->
                      Distribution.ofSurvival (exponential mean).LogDensity (fun y -> log (1.0 - (1.0 - exp (-y / mean)))))

              Expect.equal (messages Textbook.exponential plain) [ []; [] ] "warnings"
          }

          ofMean (fun mean ->
              Distribution.ofSurvival ((exponential mean).LogDensity >> (+) (log 2.0)) (exponential mean).LogSurvival)
          |> warns "a density that is twice too high" "the density's integral" Textbook.exponential

          ofMean (fun mean -> Distribution.ofSurvival ((exponential mean).LogDensity >> max -30.0) (exponential mean).LogSurvival)
          |> warns "a floor under the density" "the density's integral" Textbook.exponential

          ofMean (fun mean -> exponential (Math.Sqrt mean))
          |> warns "a scale that does not scale" "each scale are multiplied" Textbook.exponential

          warns "a kernel that is too high" "the kernel's log density" Families.Gamma gammaWithHighKernel

          ofMean (fun mean -> Distribution.ofCounts ((Textbook.poisson.Create [| mean |]).LogDensity >> (+) 0.001))
          |> warns "probabilities that add up to 1.001" "the sum of the probabilities" Textbook.poisson

          test "built-in families and their wrappers are not examined, and a wrapper of a user's is" {
              let wrapped (family: IFamily) =
                  Families.ZeroInflated(Families.Truncated(Families.BoxCox(family, 0.5), 1.0, 9.0))

              Expect.all Families.All FamilyCheck.isBuiltIn "plain"

              Expect.equal
                  (List.map (wrapped >> FamilyCheck.isBuiltIn) [ Families.Lomax; Textbook.lomax ])
                  [ true; false ]
                  "wrapped"
          }

          test "the inverse Gaussian's kernel is its density at a spike one rounding step from the value" {
              let values, y = [| Math.BitDecrement 1.5; 1e40 |], Array.create 8 1.5
              let result = Array.zeroCreate<float> 24

              (Families.InverseGaussian :?> IScoredFamily)
                  .LogDensities(values, ReadOnlySpan y, ReadOnlySpan(Array.map log y), Span result)

              relative 1e-9 "log f" (Families.InverseGaussian.Create(values).LogDensity 1.5) result[0]
          }

          test "a heavy-tailed count's upper tail is not cut short" {
              // P(Y = y) = 1 / ((y + 1)(y + 2)), so P(Y > y) = 1 / (y + 2).
              let count = Distribution.ofCounts (fun y -> -log((y + 1.0) * (y + 2.0)))
              relative 1e-9 "P(Y > 998)" 1e-3 (exp (count.LogSurvival 998.0))
          } ]
