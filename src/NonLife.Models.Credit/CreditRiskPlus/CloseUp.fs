namespace NonLife.Models.Credit

open NonLife.Numerics
open NonLife.Statistics

/// A level's figures from a grid of its own, where one that must reach a giant name is too coarse for the other names.
/// Every loss is cut to a cap above the value at risk, which leaves the distribution under the cap as it is. What is cut
/// off occurs only beyond the value at risk, so its mean is added to the tail.
[<Sealed>]
type internal CloseUp(level: float, original: Book, capped: LossDistribution) =
    let cutOff =
        Array.map2 (-) (Book.expectedLosses original) (Book.expectedLosses capped.Banded.Original.Book)

    member _.Level: float = level

    member _.Unit: float = capped.Banded.Unit

    member _.Risk: TailRisk =
        let risk, beyond = Lattice.risk capped.Lattice level, Array.sum cutOff

        let reached =
            Lattice.exceedance capped.Lattice (risk.ValueAtRisk - 0.5 * capped.Banded.Unit)

        { risk with
            ExpectedShortfall = risk.ExpectedShortfall + beyond / (1.0 - level)
            TailConditionalExpectation = risk.TailConditionalExpectation + beyond / reached }

    member _.Contributions(execution: Execution) : TailContributions =
        let tail = (Contributions.ofObligors execution [ level ] capped).Levels[0]

        { tail with
            ExpectedShortfall =
                Immutable.freeze (cutOff |> Array.mapi (fun row loss -> tail.ExpectedShortfall[row] + loss / (1.0 - level))) }

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal CloseUp =
    /// The book with each mean loss over the cap fixed at it, and the expected defaults whose random loss would have stayed under it.
    let private cutTo (cap: float) (book: Book) : Book * float =
        let staying (row: int) (size: float) =
            if size > cap && Book.isRandom book row then
                book.Intensities[row]
                * BetaLgd(book.LgdMeans[row], book.LgdDeviations[row]).Under(cap / Book.exposure book row)
            else
                0.0

        let deviations =
            book.LgdDeviations |> Array.mapi (fun row deviation -> if book.Sizes[row] > cap then 0.0 else deviation)

        { book with
            Sizes = Array.map (min cap) book.Sizes
            LgdDeviations = if Array.forall ((=) 0.0) deviations then [||] else deviations },
        Array.sum (Array.mapi staying book.Sizes)

    /// The close-up of a level at which the distribution is too coarse, if one is fine enough.
    let tryAt (execution: Execution) (rounding: Rounding) (distribution: LossDistribution) (level: float) : CloseUp option =
        let portfolio = distribution.Banded.Original

        let rec closer (coarse: LossDistribution) : CloseUp option =
            let cap =
                2.0 * coarse.Banded.Unit * float (Lattice.quantileIndex coarse.Lattice level + 2)

            let book, misplaced = cutTo cap portfolio.Book

            if 2.0 * cap > Book.largestSize coarse.Banded.Original.Book || misplaced > 1e-3 * (1.0 - level) then
                None
            else
                let capped =
                    LossDistribution.automatic execution rounding [ level ] (portfolio.With book)

                if (Lattice.risk capped.Lattice level).ValueAtRisk + capped.Banded.Unit >= cap then None
                elif (LossDistribution.coarseness capped level).IsSome then closer capped
                else Some(CloseUp(level, portfolio.Book, capped))

        closer distribution
