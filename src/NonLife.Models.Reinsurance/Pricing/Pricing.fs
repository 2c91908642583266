namespace NonLife.Models.Reinsurance

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The prices of a programme's parts.
[<NoComparison>]
type ProgrammePrice =
    {
        /// The layers in order, then any quota share, then any stop loss.
        Parts: ImmutableArray<PartPrice>
        /// What casts doubt on the result, each with its kind and a message. Empty if nothing does.
        Warnings: ImmutableArray<ModelWarning>
    }

/// Applies a programme to a model's cover year. The adjustments are a distribution, such as Calibration.adjustments gives.
[<RequireQualifiedAccess>]
module Pricing =
    /// The levels 0.99 and 0.995.
    let defaults: PricingOptions =
        { Levels = ImmutableArray.Create(0.99, 0.995)
          Cells = None
          Scenarios = None
          SimulateAll = false
          Seed = 1 }

    /// These adjustments for certain.
    let certain (adjustments: seq<float>) : Posterior =
        Posterior.certain (Array.ofSeq adjustments)

    /// Prices each part, by the transform where the model and the terms allow, and otherwise by simulation.
    let price
        (execution: Execution)
        (options: PricingOptions)
        (programme: Programme)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : ProgrammePrice =
        let own =
            CoverModel(options, Contract.ofProgramme programme, model, cover, adjustments)

        let recoveries = Recoveries.ofParts execution own

        { Parts = Immutable.freeze (recoveries |> Array.map _.Price)
          Warnings = Immutable.freeze (Recoveries.doubts own recoveries) }

    /// The distribution of each part's recovery in the cover year, from which price takes its figures. Heed that function's warnings.
    let distributions
        (execution: Execution)
        (options: PricingOptions)
        (programme: Programme)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : ImmutableArray<AggregateLoss> =
        CoverModel(options, Contract.ofProgramme programme, model, cover, adjustments)
        |> Recoveries.ofParts execution
        |> Array.map _.Loss
        |> Immutable.freeze

    /// For each part, the simulated share of its expected loss that is paid in the cover year and in each year after.
    let paymentPatterns
        (execution: Execution)
        (options: PricingOptions)
        (programme: Programme)
        (model: IGenerativeModel)
        (cover: PortfolioYear)
        (adjustments: Posterior)
        : ImmutableArray<ImmutableArray<float>> =
        let own =
            CoverModel({ options with Scenarios = None }, Contract.ofProgramme programme, model, cover, adjustments)

        Immutable.freezeRows (Array.take own.Parts.Length (Recoveries.modelPatterns execution own))
