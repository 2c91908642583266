/// The exact loss of a small book, its allocation, and a simulation of the same model.
module NonLife.Examples.CreditSteps

open System.Collections.Immutable
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics

let run () : RiskMeasures * Contributions * RiskMeasures =
    let obligor (loss: float) =
        { Loss = loss; Intensity = 0.02; Weights = ImmutableArray.Create 0.7 }

    let portfolio =
        Portfolio.create [ { Name = "economy"; Variance = 0.5 } ] (List.map obligor [ 100.0..100.0..20_000.0 ])

    let cores = Execution.allCores

    let exact = LossDistribution.automatic cores Rounding.Nearest [ 0.999 ] portfolio

    let risk = exact.Loss.Risk 0.999
    let parts = Contributions.ofObligors cores [ 0.999 ] exact

    let scenarios =
        Simulation.tilted cores (RandomStream.create 1) DefaultModel.Poisson risk.ValueAtRisk 10_000 portfolio

    risk, parts, scenarios.Loss.Risk 0.999
