namespace NonLife.Models.Reinsurance

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A past year, as burning cost takes it.
[<NoComparison>]
type BurningYear =
    {
        /// Its losses, in the money of their year.
        Losses: ImmutableArray<float>
        /// Its premium, or other exposure.
        Exposure: float
        /// The factor that brings its losses to the cover year.
        Index: float
        /// The share of its ultimate loss to the treaty that is known.
        Developed: float
    }

/// What a part would have paid in past years, for each unit of exposure.
[<NoComparison>]
type BurningCost =
    {
        /// Each year's recovery.
        ByYear: ImmutableArray<float>
        /// Σ recovery / Σ exposure.
        Undeveloped: float
        /// Σ (recovery / developed) / Σ exposure.
        GrossedUp: float
        /// Σ recovery / Σ (exposure × developed).
        CapeCod: float
    }

/// Experience rating without a model.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module BurningCost =
    let internal ofParts (contract: Contract) (parts: Part[]) (years: BurningYear[]) : ImmutableArray<BurningCost> =
        Contract.check contract

        if
            years.Length = 0
            || years
               |> Array.exists (fun year ->
                   not (min year.Exposure (min year.Index year.Developed) > 0.0 && year.Developed <= 10.0))
        then
            Input.fail
                "Burning cost needs one or more years, each with a positive exposure and index, and a developed share such as 0.8."

        let exposure = years |> Array.sumBy _.Exposure

        let recoveries (year: BurningYear) : float[] =
            let losses = Immutable.view year.Losses |> Array.map ((*) year.Index)

            let subjects =
                parts |> Array.map (fun part -> Array.sumBy (ExcessLayer.part part.Layer 1.0) losses)

            Contract.fillSubjects contract parts (Array.sum losses) subjects
            Array.map2 (fun (part: Part) -> part.Settle) parts subjects

        years
        |> Array.map recoveries
        |> Array.transpose
        |> Array.map (fun ceded ->
            { ByYear = Immutable.freeze ceded
              Undeveloped = Array.sum ceded / exposure
              GrossedUp = Array.sum (Array.map2 (fun own year -> own / year.Developed) ceded years) / exposure
              CapeCod = Array.sum ceded / (years |> Array.sumBy (fun year -> year.Exposure * year.Developed)) })
        |> Immutable.freeze

    /// For each part: each loss is indexed, then meets the terms for one loss, and then those of its year.
    /// An index clause counts if the contract has a payment pattern.
    let ofContract (contract: Contract) (years: seq<BurningYear>) : ImmutableArray<BurningCost> =
        ofParts contract (Contract.parts contract) (Array.ofSeq years)

    /// The same for a programme alone, and so without its index clauses.
    let rates (programme: Programme) (years: seq<BurningYear>) : ImmutableArray<BurningCost> =
        ofContract (Contract.ofProgramme programme) years

    /// A year that lies so many years before the cover, under these yearly trends of the sizes and of the frequency, such as 0.04.
    let trended (sizes: float) (frequency: float) (yearsBefore: float) (year: BurningYear) : BurningYear =
        Input.within "trend of the sizes, such as 0.04 for 4%," -0.5 0.5 sizes
        Input.within "trend of the frequency, such as 0.02 for 2%," -0.5 0.5 frequency

        { year with
            Index = year.Index * (1.0 + sizes) ** yearsBefore
            Exposure = year.Exposure / (1.0 + frequency) ** yearsBefore }
