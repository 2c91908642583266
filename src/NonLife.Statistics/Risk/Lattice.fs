namespace NonLife.Statistics

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The measures of a loss at one level.
[<Struct>]
type TailRisk =
    {
        /// α.
        Level: float
        /// The smallest loss v with P(L ≤ v) ≥ α.
        ValueAtRisk: float
        /// The mean of the worst 1 - α of outcomes. It counts only part of the mass at v, and so is coherent.
        ExpectedShortfall: float
        /// E[L | L ≥ v].
        TailConditionalExpectation: float
        /// v less the share of one step by which P(L ≤ v) overshoots α: the percentile of the 1997 CreditRisk+ workbook.
        InterpolatedPercentile: float
    }

/// The distribution of a loss that is a whole number of units.
[<Sealed>]
type Lattice internal (unit: float, mean: float, probabilities: float[]) =
    let cumulative = Lattice.Accumulate probabilities

    /// The running sums, with Kahan's correction: the tail is 1 less these, and needs their last digits.
    static member internal Accumulate(terms: float[]) : float[] =
        let sums = Array.zeroCreate<float> terms.Length
        let mutable sum = 0.0
        let mutable lost = 0.0

        for index in 0 .. terms.Length - 1 do
            let term = terms[index] - lost
            sums[index] <- sum + term
            lost <- (sums[index] - sum) - term
            sum <- sums[index]

        sums

    /// The amount of one step.
    member _.Unit: float = unit

    /// E[L].
    member _.Mean: float = mean

    /// The chance of each number of units from 0. Rounding leaves an error of about 1e-16 in each, which may be negative.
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

        // Rounding must not carry a sum that equals the level past it.
        lattice.Cumulative |> Array.findIndex (fun sum -> sum >= level * (1.0 - 1e-14))

    /// P(L > loss).
    let exceedance (lattice: Lattice) (loss: float) : float =
        // A loss that is a whole number of units may divide to just under it.
        match floor (loss / lattice.Unit * (1.0 + 1e-15)) with
        | steps when steps < 0.0 -> 1.0
        | steps when steps >= float lattice.Cumulative.Length -> 0.0
        | steps -> Math.Clamp(1.0 - lattice.Cumulative[int steps], 0.0, 1.0)

    /// The value at risk and the means beyond it.
    let risk (lattice: Lattice) (level: float) : TailRisk =
        let index = quantileIndex lattice level
        let mass, excess = lattice.Probabilities[index], lattice.Cumulative[index] - level

        // E[(L - v)+] = E[L] - Σ P(L > l) over l < v. A sum over the far tail instead would gather its noise.
        let limited =
            Lattice.Accumulate(Array.init (index + 1) (fun l -> if l < index then 1.0 - lattice.Cumulative[l] else 0.0))

        let valueAtRisk, beyond =
            lattice.Unit * float index, max 0.0 (lattice.Mean - lattice.Unit * limited[index])

        { Level = level
          ValueAtRisk = valueAtRisk
          ExpectedShortfall = valueAtRisk + beyond / (1.0 - level)
          TailConditionalExpectation = valueAtRisk + beyond / (1.0 - lattice.Cumulative[index] + mass)
          InterpolatedPercentile = max 0.0 (valueAtRisk - lattice.Unit * excess / mass) }
