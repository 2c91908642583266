module NonLife.Tests.FactorLawTests

open System.Numerics
open Expecto
open NonLife.Examples
open NonLife.Laws
open NonLife.Laws.CreditBuilders
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics

let private lawOf variance (logGenerating: Complex -> Complex) (sample: Sampler -> float) =
    { new IFactorLaw with
        member _.Variance = variance
        member _.LogGenerating q = logGenerating q
        member _.Sample stream = sample (Sampler stream) }

let private gammaLog (variance: float) (q: Complex) =
    -Complex.Log(1.0 - variance * q) / variance

let private gamma variance =
    lawOf variance (gammaLog variance) (fun sampler -> variance * sampler.Gamma(1.0 / variance))

/// A crisis in one year of ten. Its generating function has zeros, and its logarithm changes branch.
let private crisis =
    lawOf 1.0 (fun q -> Complex.Log(0.9 * Complex.Exp(q * 2.0 / 3.0) + 0.1 * Complex.Exp(4.0 * q))) (fun sampler ->
        if sampler.Uniform() < 0.1 then 4.0 else 2.0 / 3.0)

/// A Poisson number of exponential shocks. It is often 0, and its formula stays real beyond its pole.
let private shocks =
    lawOf 1.0 (fun q -> q / (1.0 - 0.5 * q)) (fun sampler ->
        match sampler.Poisson 2.0 with
        | 0.0 -> 0.0
        | count -> 0.5 * sampler.Gamma count)

let private book =
    portfolio [ 0.7; 0.3 ] [ for k in 1..60 -> obligor (float k) (0.3 / float k) [ 0.6; float (k % 3) / 6.0 ] ]

let private shortfall (model: Portfolio) =
    (Lattice.risk (exactOn 1.0 model).Lattice 0.99).ExpectedShortfall

[<Tests>]
let tests =
    testList
        "factor laws"
        [ test "the gamma as a law of one's own gives the built-in distribution, contributions and intensities" {
              for years in [ 1.0; 3.0 ] do
                  let figures (model: Portfolio) =
                      let exact = exactOn 1.0 (Portfolio.overPeriod years model)

                      Seq.concat
                          [ frozen (Seq.take 500 exact.Lattice.Probabilities)
                            (Contributions.ofObligors alone [ 0.999 ] exact).Levels[0].ExpectedShortfall
                            Moments.matchingIntensities model ]

                  each (near 1e-8) "figure" (figures book) (figures (Portfolio.withLaw "F0" (gamma 0.7) book))
          }

          test "under a crisis law a pool's defaults are a mixture of two Poissons" {
              let pool =
                  portfolio [ 0.0 ] [ obligor 1.0 30.0 [ 1.0 ] ] |> Portfolio.withLaw "F0" crisis

              let poisson mean count =
                  MathNet.Numerics.Distributions.Poisson.PMF(mean, count)

              each
                  (absolute 1e-14)
                  "probability"
                  [ for count in 0..199 -> 0.9 * poisson 20.0 count + 0.1 * poisson 120.0 count ]
                  (Seq.take 200 (exactOn 1.0 pool).Lattice.Probabilities)
          }

          for name, factor in
              [ "crisis", crisis; "shocks", shocks; "inverse Gaussian", OwnFactor.inverseGaussian 2.0; "gamma", gamma 3.0 ] do
              test $"the {name} law obeys the laws" { Invariants.Check(Invariants.Of factor, cases = 20) }

              test $"under the {name} law both simulations agree with the exact shortfall" {
                  let model, stream = Portfolio.withLaw "F0" factor book, RandomStream.create 1
                  let exact = shortfall model

                  for scenarios in
                      [ Simulation.run alone stream DefaultModel.Poisson 40_000 model
                        Simulation.tilted alone stream DefaultModel.Poisson exact 40_000 model ] do
                      withinErrors "shortfall" exact (Scenarios.risk scenarios 0.99).ExpectedShortfall
              }

          for fault, broken, factor in
              [ "a sampler of another law with the same two moments",
                "sampler",
                lawOf 1.0 (gammaLog 1.0) (fun sampler -> shocks.Sample(sampler.Split()))
                "a sampler that is 5% high", "sampler", lawOf 0.5 (gammaLog 0.5) (fun sampler -> 0.525 * sampler.Gamma 2.0)
                "a normal law, which goes below 0",
                "real number",
                lawOf 0.5 (fun q -> q + 0.25 * q * q) (fun sampler -> 1.0 + sampler.Normal() * sqrt 0.5)
                "a generating function that is wrong far out",
                "probabilities",
                lawOf 0.5 (fun q -> gammaLog 0.5 q - if Complex.Abs q > 5.0 then 0.01 else 0.0) (fun sampler ->
                    0.5 * sampler.Gamma 2.0) ] do
              test $"the laws catch {fault}" {
                  let caught =
                      Expect.throwsC (fun () -> Invariants.Check(Invariants.Of factor, cases = 30)) (fun error ->
                          error :?> LawException)

                  Expect.exists caught.Violations (fun violation -> violation.Law.Contains broken) caught.Message
              }

          test "a loss warns of a law that is no distribution, or whose sampler draws another" {
              let isDoubted (factor: IFactorLaw) =
                  let model = Portfolio.withLaw "F0" factor book

                  let scenarios =
                      Simulation.run alone (RandomStream.create 1) DefaultModel.Poisson 100 model

                  [ LossDistribution.warnings [ 0.99 ] (exactOn 1.0 model)
                    Simulation.warnings DefaultModel.Poisson 1.0 model [] scenarios ]
                  |> List.map (kinds >> List.contains NonLife.WarningKind.NotADistribution)

              for factor in [ crisis; shocks; gamma 0.01; gamma 3.0 ] do
                  Expect.equal (isDoubted factor) [ false; false ] "a sound law"

              // A gamma that starts at -0.5 has the stated mean and variance.
              let negative =
                  lawOf 0.5 (fun q -> gammaLog (0.5 / 2.25) (1.5 * q) - 0.5 * q) (fun sampler -> 0.5 * sampler.Gamma 2.0)

              Expect.equal (isDoubted negative) [ true; true ] "a law that goes under 0"

              Expect.equal
                  (isDoubted (lawOf 0.5 (gammaLog 0.5) (fun sampler -> 0.55 * sampler.Gamma 2.0)))
                  [ false; true ]
                  "a wrong sampler"
          }

          test "a law with another mean or variance, or a heavy tail, is refused with its factor" {
              for cause, factor in
                  [ "must have the mean 1", lawOf 0.5 (fun q -> gammaLog 0.5 (1.01 * q)) (fun _ -> 1.0)
                    "states the variance 0.7", lawOf 0.7 (gammaLog 0.49) (fun _ -> 1.0)
                    "falls at least exponentially", lawOf 1.0 (fun q -> q + Complex.Pow(-q, 1.5)) (fun _ -> 1.0) ] do
                  let message = (refusal (fun () -> Portfolio.withLaw "F1" factor book)).Message
                  Expect.stringContains message cause "cause"
                  Expect.stringContains message "'F1'" "factor"
          }

          test "what needs a gamma is refused, and a factor that is held has no law" {
              let model, quarters =
                  Portfolio.withLaw "F0" crisis book, { PeriodsPerHorizon = 4; Autocorrelation = 0.0 }

              for work in
                  [ fun () -> box (Portfolio.overPeriod 0.5 model)
                    fun () -> box (Portfolio.stressed [ Stress.AtLevel("F0", 0.99) ] model)
                    fun () -> box (Recursion.probabilities alone 10 (exactOn 1.0 model).Banded)
                    fun () -> box (Simulation.paths alone (RandomStream.create 1) DefaultModel.Poisson quarters 4 10 model) ] do
                  Expect.stringContains (refusal work).Message "'F0' has a law of its own" "cause"

              let held = Portfolio.stressed [ Stress.AtValue("F0", 2.0) ] >> shortfall
              relative 1e-12 "held" (held book) (held model)
          }

          test "a chance of default that the law cannot give is refused" {
              let model =
                  portfolio [ 0.0 ] [ obligor 1.0 0.9 [ 1.0 ] ] |> Portfolio.withLaw "F0" shocks

              Expect.stringContains (refusal (fun () -> Moments.matchingIntensities model)).Message "no intensity gives" "cause"
          }

          test "the example's heavier law raises the value at risk" {
              let ofGamma, heavier = OwnFactor.run ()
              Expect.isGreaterThan heavier (1.1 * ofGamma) "value at risk"
          } ]
