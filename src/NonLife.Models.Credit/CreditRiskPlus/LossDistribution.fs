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

    /// The same distribution, in the form that every model shares.
    member distribution.Loss: AggregateLoss = distribution.Lattice.Loss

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

    /// Rounding may move the standard deviation of the losses under a value at risk by this share.
    [<Literal>]
    let private Tolerated = 0.01

    /// The units up to which losses make the value at risk. Where that is 0 only because small losses were rounded up to
    /// one unit, and so made rarer, it is they that matter.
    let private decidingUnits (distribution: LossDistribution) (level: float) : int =
        match Lattice.quantileIndex distribution.Lattice level with
        | 0 ->
            let book = distribution.Banded.Original.Book

            let losing =
                Array.map2 (fun size rate -> if size > 0.0 then -rate else 0.0) book.Sizes book.Intensities

            if exp (Book.cumulant book (Book.bySector book losing)) < level then 1 else 0
        | steps -> steps

    /// The distribution on a unit chosen for these levels. See the manual for the rule.
    let automatic (execution: Execution) (rounding: Rounding) (levels: seq<float>) (portfolio: Portfolio) : LossDistribution =
        let first = compute execution (Banding.automatic execution rounding portfolio)

        let suits (amounts: float list) (banded: Banded) : bool =
            amounts
            |> List.forall (fun amount -> abs (Banding.errorUpTo (int (round (amount / banded.Unit))) banded) <= Tolerated)

        let rec refine (mostPoints: int) (amounts: float list) (banded: Banded) : Banded =
            if suits amounts banded then
                banded
            else
                Banding.tryFiner execution mostPoints rounding banded
                |> Option.fold (fun _ -> refine mostPoints amounts) banded

        let atZero, above =
            List.ofSeq levels |> List.partition (fun level -> Lattice.quantileIndex first.Lattice level = 0)

        let amounts =
            List.map (fun level -> first.Banded.Unit * float (decidingUnits first level))
            >> List.filter (fun amount -> amount > 0.0)

        // Long grids are dear, so for a value at risk of 0 a finer one is taken only if one of the usual length settles the matter.
        let refined, hidden =
            refine Banding.MostPoints (amounts above) first.Banded, amounts atZero

        match refine Banding.UsualPoints hidden refined with
        | banded when banded.Unit < first.Banded.Unit && suits hidden banded -> compute execution banded
        | _ when refined.Unit < first.Banded.Unit -> compute execution refined
        | _ -> first

    /// Says so if rounding to the grid puts the level's figures in doubt.
    let internal coarseness (distribution: LossDistribution) (level: float) : ModelWarning option =
        let banded, steps =
            distribution.Banded, Lattice.quantileIndex distribution.Lattice level

        let book, deciding = banded.Original.Book, decidingUnits distribution level

        let error =
            List.maxBy abs [ Banding.error banded; Banding.errorUpTo deciding banded ]

        let isRounded (row: int) (units: int) =
            if Book.isRandom book row then
                units > 0
            else
                units > 0 && units <= deciding && abs (book.Sizes[row] / banded.Unit - float units) > 1e-9

        let remedy =
            if banded.Points < Banding.MostPoints then
                "Take a smaller unit, or simulate."
            else
                "No finer grid fits, so simulate."

        if
            abs error > Tolerated
            || (deciding > 0 && deciding < 100 && Seq.contains true (Seq.mapi isRounded banded.Units))
        then
            Some
                { Kind = WarningKind.Imprecise
                  Message =
                    $"The unit of {Input.rough banded.Unit} is coarse at the level {Input.show level}. Rounding moves the spread of the "
                    + $"losses by {Input.percent error}, and the value at risk is {steps} units. {remedy}" }
        else
            None

    /// The transform's rounding grows with the expected defaults, and a level divides it by its own tail.
    let private noise (distribution: LossDistribution) (level: float) : ModelWarning option =
        match 1e-16 * max 1000.0 (Array.sum distribution.Banded.Bands.Intensities) / min level (1.0 - level) with
        | error when error > 1e-3 ->
            Some
                { Kind = WarningKind.Imprecise
                  Message =
                    $"The level {Input.show level} is too extreme for this portfolio: the transform's own rounding may put its "
                    + $"figures off by {Input.percent (min 1.0 error)}." }
        | _ -> None

    /// The doubts at these levels that no finer unit would settle.
    let internal otherDoubts (levels: seq<float>) (distribution: LossDistribution) : ModelWarning list =
        let book, levels =
            distribution.Banded.Original.Book, List.sortDescending (List.ofSeq levels)

        let whole = Array.sum (Array.init book.Sizes.Length (Book.exposure book))

        let passesWhole (level: float) =
            (Lattice.risk distribution.Lattice level).ExpectedShortfall > whole * (1.0 + 1e-9)

        [ yield! Book.lawWarnings false book
          yield! Option.toList (List.tryPick (noise distribution) levels)

          if Array.max book.Intensities <= 1.0 && List.exists passesWhole (List.truncate 1 levels) then
              { Kind = WarningKind.Extrapolation
                Message =
                  $"The expected shortfall passes {Input.rough whole}, the loss if every obligor defaults, since the Poisson model "
                  + "lets one default again. Simulate the Bernoulli model." } ]

    /// Doubts about the measures at these levels.
    let warnings (levels: seq<float>) (distribution: LossDistribution) : ImmutableArray<ModelWarning> =
        ImmutableArray.CreateRange(
            Option.toList (Seq.tryPick (coarseness distribution) (Seq.sortDescending levels))
            @ otherDoubts levels distribution
        )
