namespace NonLife.Models.Credit

open System.Collections.Immutable
open System.Numerics
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The exact distribution of a banded portfolio's loss.
[<Sealed>]
type LossDistribution internal (banded: Banded, spectrum: Complex[]) =
    /// The portfolio and its grid.
    member _.Banded: Banded = banded

    /// The probabilities. Lattice.risk gives their measures.
    member val Lattice: Lattice = Lattice(banded.Unit, banded.Unit * Book.mean banded.Bands, Spectrum.invert banded spectrum)

    member internal _.Spectrum: Complex[] = spectrum

/// The loss distribution by the fast Fourier transform.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module LossDistribution =
    /// Inverts the generating function on the portfolio's grid.
    let compute (execution: Execution) (banded: Banded) : LossDistribution =
        LossDistribution(banded, Spectrum.create execution banded)

    /// The largest gap between the transform's probabilities and the recursion's, up to the value at risk of the level.
    let recursionGap (execution: Execution) (level: float) (distribution: LossDistribution) : float =
        let count = Lattice.quantileIndex distribution.Lattice level + 1

        Seq.map2
            (fun a b -> abs (a - b))
            (Recursion.probabilities execution count distribution.Banded)
            distribution.Lattice.Probabilities
        |> Seq.max

    let private coarseness (distribution: LossDistribution) (level: float) : ModelWarning list =
        let banded, error = distribution.Banded, Banding.error distribution.Banded
        let steps = Lattice.quantileIndex distribution.Lattice level

        let isRounded () =
            Seq.exists2
                (fun loss units -> units > 0 && abs (loss / banded.Unit - float units) > 1e-9)
                banded.Original.Losses
                banded.Units

        [ if abs error > 0.01 || (steps < 100 && distribution.Lattice.Probabilities[0] < level && isRounded ()) then
              { Kind = WarningKind.Imprecise
                Message =
                  $"The unit of {Input.rough banded.Unit} is coarse. Rounding moves the standard deviation by {Input.percent error}, "
                  + $"and the value at risk is {steps} units. Take a smaller unit." } ]

    /// Doubts about the measures up to this level.
    let warnings (level: float) (distribution: LossDistribution) : ImmutableArray<ModelWarning> =
        let book = distribution.Banded.Original.Book

        let whole, tail =
            Array.sum book.Sizes, (Lattice.risk distribution.Lattice level).ExpectedShortfall

        ImmutableArray.CreateRange
            [ yield! coarseness distribution level

              if Array.max book.Intensities <= 1.0 && tail > whole * (1.0 + 1e-9) then
                  { Kind = WarningKind.Extrapolation
                    Message =
                      $"The expected shortfall passes {Input.rough whole}, the loss if every obligor defaults, since the Poisson model "
                      + "lets one default again. Simulate the Bernoulli model." } ]
