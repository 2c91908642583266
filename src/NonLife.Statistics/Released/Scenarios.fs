namespace NonLife.Statistics

open System.Collections.Immutable
open NonLife.Numerics

/// A figure from a simulation.
[<Struct>]
type Simulated =
    {
        /// The figure, as the scenarios estimate it.
        Value: float
        /// Its Monte Carlo standard error.
        StandardError: float
    }

/// The simulated measures of a loss at one level.
[<Struct>]
type SimulatedRisk =
    {
        /// The level α, strictly between 0 and 1.
        Level: float
        /// The smallest loss that is exceeded with a probability of at most 1 - α.
        ValueAtRisk: Simulated
        /// The mean of the worst 1 - α of outcomes.
        ExpectedShortfall: Simulated
        /// The scenarios from the value at risk up. With few, the standard errors are themselves too low.
        TailScenarios: int
    }

/// Simulated losses, each with its likelihood ratio: 1 unless importance sampling made it likelier.
[<Sealed>]
type Scenarios internal (losses: float[], weights: float[]) =
    let loss = lazy (AggregateLoss.OfWeighted(losses, weights))

    /// The loss in each scenario.
    member _.Losses: ImmutableArray<float> = Immutable.freeze losses

    /// The weight of each scenario. Their expectation is 1.
    member _.Weights: ImmutableArray<float> = Immutable.freeze weights

    /// The same distribution, in the form that every model shares.
    member _.Loss: AggregateLoss = loss.Value

/// Estimates from scenarios, with their standard errors.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Scenarios =
    /// The expected loss.
    let mean (scenarios: Scenarios) : Simulated =
        { Value = scenarios.Loss.Mean; StandardError = scenarios.Loss.MeanError }

    /// The standard deviation of the loss.
    let deviation (scenarios: Scenarios) : Simulated =
        let loss = scenarios.Loss
        let centre, value = loss.Mean, loss.StandardDeviation

        let ofVariance =
            loss.ErrorOf(fun amount -> pown (amount - centre) 2 - value * value) / loss.TotalProbability

        { Value = value; StandardError = if value > 0.0 then 0.5 * ofVariance / value else 0.0 }

    /// The simulated probability of a greater loss than this.
    let exceedance (scenarios: Scenarios) (loss: float) : Simulated =
        let passes (other: float) = if other > loss then 1.0 else 0.0
        { Value = scenarios.Loss.Expect passes; StandardError = scenarios.Loss.ErrorOf passes }

    /// The value at risk and the expected shortfall, at a level strictly between 0 and 1.
    let risk (scenarios: Scenarios) (level: float) : SimulatedRisk =
        let measures = scenarios.Loss.Risk level

        { Level = level
          ValueAtRisk = { Value = measures.ValueAtRisk; StandardError = measures.ValueAtRiskError }
          ExpectedShortfall = { Value = measures.ExpectedShortfall; StandardError = measures.ExpectedShortfallError }
          TailScenarios = scenarios.Losses |> Seq.sumBy (fun loss -> if loss >= measures.ValueAtRisk then 1 else 0) }
