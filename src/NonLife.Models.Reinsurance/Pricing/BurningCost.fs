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
    /// For each part: each loss is indexed, then meets the terms for one loss, and then those of its year.
    let rates (programme: Programme) (years: seq<BurningYear>) : ImmutableArray<BurningCost> =
        let years = Array.ofSeq years

        if
            years.Length = 0
            || years
               |> Array.exists (fun year ->
                   not (min year.Exposure (min year.Index year.Developed) > 0.0 && year.Developed <= 10.0))
        then
            Input.fail
                "Burning cost needs one or more years, each with a positive exposure and index, and a developed share such as 0.8."

        let exposure = years |> Array.sumBy _.Exposure

        years
        |> Array.map (fun year ->
            Immutable.view (Programme.recoveries programme (Immutable.view year.Losses |> Array.map ((*) year.Index))))
        |> Array.transpose
        |> Array.map (fun ceded ->
            { ByYear = Immutable.freeze ceded
              Undeveloped = Array.sum ceded / exposure
              GrossedUp = Array.sum (Array.map2 (fun own year -> own / year.Developed) ceded years) / exposure
              CapeCod = Array.sum ceded / (years |> Array.sumBy (fun year -> year.Exposure * year.Developed)) })
        |> Immutable.freeze
