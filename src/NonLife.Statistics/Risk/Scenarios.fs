namespace NonLife.Statistics

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A figure from a simulation.
[<Struct>]
type Simulated =
    {
        /// The estimate.
        Value: float
        /// Its Monte Carlo standard error.
        StandardError: float
    }

/// The simulated measures of a loss at one level.
[<Struct>]
type SimulatedRisk =
    {
        /// α.
        Level: float
        /// The smallest loss that is exceeded with a chance of at most 1 - α.
        ValueAtRisk: Simulated
        /// The mean of the worst 1 - α of outcomes.
        ExpectedShortfall: Simulated
        /// The scenarios from the value at risk up. With few, the standard errors are themselves too low.
        TailScenarios: int
    }

/// Simulated losses, each with its likelihood ratio: 1 unless importance sampling made it likelier.
[<Sealed>]
type Scenarios internal (losses: float[], weights: float[]) =
    let sorted = lazy (Empirical.sortWeighted losses weights)

    /// The loss in each scenario.
    member _.Losses: ImmutableArray<float> = Immutable.freeze losses

    /// The weight of each scenario. Their expectation is 1.
    member _.Weights: ImmutableArray<float> = Immutable.freeze weights

    member internal _.Sorted: float[] * float[] = sorted.Value

/// Estimates from scenarios, with their standard errors.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Scenarios =
    let private expectation (scenarios: Scenarios) (amount: float -> float) : Simulated =
        let terms =
            Array.map2
                (fun loss weight -> weight * amount loss)
                (Immutable.view scenarios.Losses)
                (Immutable.view scenarios.Weights)

        { Value = Array.average terms
          StandardError = Empirical.deviation terms / sqrt (float terms.Length) }

    /// Dividing by the weights' own mean keeps their noise out of a figure from the body of the distribution.
    let private normalised (scenarios: Scenarios) (amount: float -> float) : Simulated =
        let meanWeight = Array.average (Immutable.view scenarios.Weights)
        let value = (expectation scenarios amount).Value / meanWeight

        { Value = value
          StandardError = (expectation scenarios (fun loss -> amount loss - value)).StandardError / meanWeight }

    /// E[L].
    let mean (scenarios: Scenarios) : Simulated = normalised scenarios id

    /// The standard deviation of L.
    let deviation (scenarios: Scenarios) : Simulated =
        let centre = (mean scenarios).Value
        let variance = normalised scenarios (fun loss -> pown (loss - centre) 2)
        let value = sqrt variance.Value

        { Value = value
          StandardError = if value > 0.0 then 0.5 * variance.StandardError / value else 0.0 }

    /// P(L > loss).
    let exceedance (scenarios: Scenarios) (loss: float) : Simulated =
        expectation scenarios (fun other -> if other > loss then 1.0 else 0.0)

    /// The smallest loss that is exceeded with at most this chance.
    let private exceededWith (scenarios: Scenarios) (chance: float) : float =
        let losses, weights = scenarios.Sorted
        let mutable index = losses.Length - 1
        let mutable above = weights[index]

        // 1 - α is seldom exact in binary, which must not decide a tie.
        while index > 0 && above <= chance * float losses.Length * (1.0 + 1e-9) do
            index <- index - 1
            above <- above + weights[index]

        losses[index]

    /// The value at risk and the expected shortfall.
    let risk (scenarios: Scenarios) (level: float) : SimulatedRisk =
        Input.checkLevel level
        let tail = 1.0 - level
        let valueAtRisk = exceededWith scenarios tail
        let excess = expectation scenarios (fun loss -> max 0.0 (loss - valueAtRisk))

        // The quantiles two standard errors of the tail's chance to either side lie four of their own apart.
        let spread =
            2.0 * (expectation scenarios (fun loss -> if loss >= valueAtRisk then 1.0 else 0.0)).StandardError

        let width =
            exceededWith scenarios (tail - spread) - exceededWith scenarios (tail + spread)

        { Level = level
          ValueAtRisk = { Value = valueAtRisk; StandardError = 0.25 * width }
          ExpectedShortfall = { Value = valueAtRisk + excess.Value / tail; StandardError = excess.StandardError / tail }
          TailScenarios = scenarios.Losses |> Seq.sumBy (fun loss -> if loss >= valueAtRisk then 1 else 0) }
