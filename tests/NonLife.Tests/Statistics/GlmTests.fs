/// The generalised linear model's kernels at scale, and its recovery of what was simulated.
module NonLife.Tests.GlmTests

open Expecto
open NonLife.Benchmarks
open NonLife.Laws
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.Reference

/// Policies in random levels, whose effects have this standard deviation. Each has a gamma amount with the same effect.
let private grouped seed rows levels (deviation: float) =
    let stream = RandomStream.create seed

    let effects =
        Array.init levels (fun level -> deviation * RandomStream.normal stream level)

    let policies =
        Array.init rows (fun row ->
            let sampler = Sampler(RandomStream.child stream row)
            let level, x = int (float levels * sampler.Uniform()), sampler.Normal()
            let claims = sampler.Poisson(exp (0.3 * x + effects[level]))
            level, x, claims, (if claims > 0.0 then 500.0 * exp effects[level] * sampler.Gamma(3.0 * claims) else 0.0))

    let column pick = frozen (Array.map pick policies)

    let factors =
        RatingFactors(DesignMatrix.Of(rows, [ covariate "x" (column (fun (_, x, _, _) -> x)) ]))
            .WithRandom("group", levels, policies |> Array.map (fun (level, _, _, _) -> level))

    Ratemaking.experience (column (fun _ -> 1.0)) (column (fun (_, _, n, _) -> n)) (column (fun (_, _, _, a) -> a)),
    factors,
    effects

[<Tests>]
let tests =
    testList
        "generalised linear models"
        [ test "a million policies in ten factors recover glum's fit, the same on any number of threads" {
              let expected, sample =
                  referenceJson "tariffs/benchmark/expected.json", TariffBook.sample 1_000_000

              let fit = Glm.fit alone sample
              let tolerance = expected["tolerance"]
              Expect.equal (Seq.sum sample.Totals) (number expected["claims"]) "claims"

              each
                  (absolute (number tolerance["coefficients_abs"]))
                  "coefficients"
                  (numbers expected["coefficients"])
                  fit.Effects.Coefficients

              absolute (number tolerance["deviance_abs"]) "deviance" (number expected["deviance"]) fit.Deviance
              let other = Glm.fit (onThreads 3) sample
              Expect.sequenceEqual other.Effects.Coefficients fit.Effects.Coefficients "coefficients"
              Expect.sequenceEqual other.StandardErrors fit.StandardErrors "errors"
          }

          test "joined codes, multipliers and numeric columns give the information of the plain matrix" {
              let rows, draw = 20_000, TariffBook.uniform

              let codes k levels =
                  Array.init rows (fun row -> int (float levels * draw row k))

              let numbers k =
                  Array.init rows (fun row -> 50.0 + draw row k)

              let terms =
                  [| DesignTerm.Coded(2, codes 0 3, Some(numbers 1))
                     DesignTerm.Numeric(numbers 2)
                     for k, levels in [ 3, 2; 4, 3; 5, 4; 6, 9; 7, 40 ] do
                         DesignTerm.Coded(levels - 1, codes k levels, None)
                     DesignTerm.Coded(1, codes 8 2, Some(numbers 9))
                     DesignTerm.Numeric(numbers 10) |]

              let centred (term: DesignTerm) (values: float[]) =
                  if term.IsNumeric then values |> Array.map ((+) -(Simd.mean values)) else values

              let columns =
                  [| yield Array.create rows 1.0
                     for term in terms do
                         for k in 0 .. term.Columns - 1 -> centred term (term.Column k) |]

              let coded, weights =
                  CodedRows(alone, rows, terms), Array.init rows (fun row -> draw row 11)

              let totals = Array.zeroCreate coded.CrossLength
              coded.EachBlock(0, rows, fun block -> coded.Cross(block, Array.sub weights block.First block.Count, totals, 0))

              for column, line in Array.zip columns (coded.UnfoldCross(totals, 0)) do
                  each (near 1e-9) "information" (Array.map (Simd.inner (Array.map2 (*) weights column)) columns) line
          }

          test "2,000 levels of 30 policies recover their spread, and their intervals cover" {
              let experience, factors, effects = grouped 1 60_000 2000 0.3

              for sample in [ Ratemaking.frequency experience factors; Ratemaking.severity experience factors ] do
                  let fit = Glm.fit (onThreads 2) sample
                  Expect.isTrue fit.Converged "converged"

                  // The deviation of 2,000 effects that are known with a credibility of 0.75 has an error of 2%.
                  relative 0.07 "deviation" 0.3 fit.RandomDeviations[0]

                  absolute
                      (4.0 * fit.StandardErrors[1])
                      "slope"
                      (if sample.Power = 1.0 then 0.3 else 0.0)
                      fit.Effects.Coefficients[1]

                  effects
                  |> Array.mapi (fun level truth ->
                      abs (fit.Effects.LevelEffects.[0].[level] - truth) < 1.96 * fit.LevelErrors.[0].[level])
                  |> shareIs "covered" 0.95

                  Expect.sequenceEqual (Glm.fit alone sample).StandardErrors fit.StandardErrors "on one thread"
          }

          test "the intercept's interval recovers its level when there are few random levels" {
              Array.init 300 (fun seed ->
                  let experience, factors, _ = grouped seed 600 30 0.3
                  let fit = Glm.fit alone (Ratemaking.frequency experience factors)
                  abs fit.Effects.Coefficients[0] < 1.96 * fit.StandardErrors[0])
              |> shareIs "covered" 0.95
          }

          test "levels that are all alike show little or no spread, and the search ends" {
              let fits =
                  [ for seed in 1..20 do
                        let experience, factors, _ = grouped seed 2000 50 0.0
                        Glm.fit alone (Ratemaking.frequency experience factors) ]

              Expect.all fits (fun fit -> fit.Converged && fit.RandomDeviations[0] < 0.15) "small"
              Expect.exists fits (fun fit -> fit.RandomDeviations[0] = 0.0) "none"
          }

          test "a covariate that sets the rows without a claim apart is named" {
              let design =
                  DesignMatrix.Of(40, [ covariate "late" (Seq.init 40 (fun row -> float (max 0 (row - 29)))) ])

              let claims =
                  frozen (Seq.init 40 (fun row -> if row < 30 then float (row % 3) else 0.0))

              for power in [ 1.0; 1.5 ] do
                  let error =
                      refusal (fun () ->
                          Glm.fit alone (Glm.sample power (RatingFactors design) claims (frozen (Seq.replicate 40 1.0))))

                  Expect.stringContains error.Message "'late' has no finite estimate" "cause"
          } ]
