namespace NonLife.Statistics

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The measures of a loss at one level.
[<Struct>]
type TailRisk =
    {
        /// The level α, strictly between 0 and 1.
        Level: float
        /// The smallest loss v with P(L ≤ v) ≥ α.
        ValueAtRisk: float
        /// The mean of the worst 1 - α of outcomes. It counts only part of the mass at v, and so is coherent.
        ExpectedShortfall: float
        /// The mean of the losses at or above the value at risk, in the unit of the loss.
        TailConditionalExpectation: float
        /// v less the share of one step by which P(L ≤ v) overshoots α: the percentile of the 1997 CreditRisk+ workbook.
        InterpolatedPercentile: float
    }

/// The distribution of a loss that is a whole number of units.
[<Sealed>]
type Lattice internal (unit: float, mean: float, probabilities: float[]) =
    let cumulative = Summation.running probabilities

    /// The same distribution, in the form that every model shares.
    member val Loss: AggregateLoss = AggregateLoss.OnLattice(unit, mean, probabilities, cumulative)

    /// The amount of one step.
    member _.Unit: float = unit

    /// The expected loss.
    member _.Mean: float = mean

    /// The probability of each number of units from 0. Rounding leaves an error of about 1e-16 in each, which may be negative.
    member _.Probabilities: ImmutableArray<float> = Immutable.freeze probabilities

    member internal _.Cumulative: float[] = cumulative

/// Risk measures of a distribution on a lattice.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Lattice =
    /// Beyond this level the rounding of the probabilities shows in the fourth digit of a shortfall.
    [<Literal>]
    let private HighestLevel = 0.999999999

    let internal checkLevel (level: float) : unit =
        Input.checkLevel level

        if level > HighestLevel then
            Input.failSetting "Levels" $"A level may be at most {Input.show HighestLevel}, but is {Input.show level}."

    /// The value at risk, in units.
    let internal quantileIndex (lattice: Lattice) (level: float) : int =
        checkLevel level

        lattice.Loss.IndexAt(1.0 - level)

    /// The probability of a greater loss than this.
    let exceedance (lattice: Lattice) (loss: float) : float = lattice.Loss.Survival loss

    /// The value at risk and the means beyond it, at a level strictly between 0 and 1.
    let risk (lattice: Lattice) (level: float) : TailRisk =
        let index, measures = quantileIndex lattice level, lattice.Loss.Risk level
        let mass, valueAtRisk = lattice.Probabilities[index], measures.ValueAtRisk

        { Level = level
          ValueAtRisk = valueAtRisk
          ExpectedShortfall = measures.ExpectedShortfall
          TailConditionalExpectation =
            valueAtRisk
            + (measures.ExpectedShortfall - valueAtRisk) * (1.0 - level) / (1.0 - lattice.Cumulative[index] + mass)
          InterpolatedPercentile = max 0.0 (valueAtRisk - lattice.Unit * (lattice.Cumulative[index] - level) / mass) }
