/// CreditRisk+ on a factor law of your own.
module NonLife.Examples.OwnFactor

open System.Collections.Immutable
open System.Numerics
open NonLife.Laws
open NonLife.Models.Credit
open NonLife.Numerics

/// The inverse Gaussian law with the mean 1. Its tail is heavier than that of the gamma with the same variance.
let inverseGaussian (variance: float) : IFactorLaw =
    { new IFactorLaw with
        member _.Variance = variance

        member _.LogGenerating q =
            2.0 * q / (1.0 + Complex.Sqrt(1.0 - 2.0 * variance * q))

        // Michael, Schucany and Haas (1976).
        member _.Sample stream =
            let half =
                0.5 * variance * pown (RandomStream.normal (RandomStream.child stream 0) 0) 2

            let root = 1.0 + half + sqrt (half * (2.0 + half))
            if RandomStream.uniform stream 0 < 1.0 / (1.0 + root) then root else 1.0 / root }

/// The 99.9% value at risk of a pool under the gamma, and under that law.
let run () : float * float =
    let pool = { Loss = 1000.0; Intensity = 200.0; Weights = ImmutableArray.Create 1.0 }
    let portfolio = Portfolio.create [ { Name = "economy"; Variance = 0.5 } ] [ pool ]

    Invariants.Check(Invariants.Of(inverseGaussian 0.5), cases = 20)
    let heavier = Portfolio.withLaw "economy" (inverseGaussian 0.5) portfolio

    let valueAtRisk (model: Portfolio) =
        ((LossDistribution.automatic Execution.allCores Rounding.Nearest [ 0.999 ] model).Loss.Risk 0.999).ValueAtRisk

    valueAtRisk portfolio, valueAtRisk heavier
