namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// How a loss becomes a whole number of units, which is at least 1.
[<RequireQualifiedAccess>]
type Rounding =
    /// To the nearest, with halves going up.
    | Nearest
    /// Upward, as in the 1997 manual.
    | Up

/// A portfolio whose losses are whole units. Each intensity is scaled so that the obligor's expected loss is kept.
/// A random loss is spread over the units instead, which keeps its mean as it is.
[<Sealed>]
type Banded
    internal (original: Portfolio, unit: float, units: int[], biasedUnits: float[], bandOf: int[], bands: Book, points: int) =
    let rounded =
        lazy
            let book = original.Book

            let sizes =
                units |> Array.mapi (fun row count -> if Book.isRandom book row then book.Sizes[row] else unit * float count)

            let intensities =
                Array.map3
                    (fun intensity loss size -> if size > 0.0 then intensity * (loss / size) else 0.0)
                    book.Intensities
                    book.Sizes
                    sizes

            original.With { book with Sizes = sizes; Intensities = intensities }

    /// The portfolio before rounding.
    member _.Original: Portfolio = original

    /// The portfolio after rounding. Every exact figure is of this one, with its random losses spread over the units.
    member _.Portfolio: Portfolio = rounded.Value

    /// The amount of one unit.
    member _.Unit: float = unit

    /// ν: each obligor's loss in units, or its rounded mean if it is random. It is 0 for one that has no expected loss.
    member _.Units: ImmutableArray<int> = Immutable.freeze units

    /// The length of the grid. The loss passes its end with a chance under 1e-16.
    member _.Points: int = points

    /// The standard deviation of the loss after rounding.
    member val StandardDeviation: float = unit * sqrt (Book.variance bands)

    /// The rounded portfolio in units, with one row for each distinct size.
    member internal _.Bands: Book = bands

    /// Each obligor's row of Bands, if its loss is fixed. Up to the largest random loss, a band's row is its number of units.
    member internal _.BandOf: int[] = bandOf

    /// E[units²] / E[units] of an obligor's loss on the grid.
    member internal _.BiasedUnits(row: int) : float =
        if Book.isRandom original.Book row then biasedUnits[row] else float units[row]

/// Puts a portfolio's losses on a grid.
[<RequireQualifiedAccess>]
module Banding =
    /// The longest grid. It takes about 1 GB.
    [<Literal>]
    let MostPoints = 16_777_216

    /// The longest grid of a unit that is chosen for the user.
    [<Literal>]
    let internal UsualPoints = 524_288

    let inline private unitsOf (rounding: Rounding) (exact: float) : float =
        max 1.0 (if rounding.IsUp then ceil exact else floor (exact + 0.5))

    let private rates (bandOf: int[]) (bands: int) (intensities: float[]) (shares: float[]) : float[] =
        let sums = Array.zeroCreate<float> bands

        for i in 0 .. shares.Length - 1 do
            if shares[i] > 0.0 then
                sums[bandOf[i]] <- sums[bandOf[i]] + intensities[i] * shares[i]

        sums

    /// The banded portfolio, unless its grid would be longer than the most points.
    let private tryBand
        (execution: Execution)
        (mostPoints: int)
        (rounding: Rounding)
        (unit: float)
        (portfolio: Portfolio)
        : Banded option =
        let book = portfolio.Book
        let spread = LgdBuckets.mostUnits unit portfolio.Buckets
        let largest = max spread (unitsOf rounding (Book.largestSize book / unit))

        if largest >= float mostPoints then
            None
        else
            use scratch = new Scratch()

            let units, intensities =
                Array.zeroCreate<int> book.Sizes.Length, scratch.Zeros book.Sizes.Length

            let places = Array.zeroCreate<int>(int largest + 1)

            for i in 0 .. units.Length - 1 do
                if book.Sizes[i] > 0.0 && book.Intensities[i] > 0.0 then
                    let exact = book.Sizes[i] / unit
                    units[i] <- int (unitsOf rounding exact)

                    if not (Book.isRandom book i) then
                        intensities[i] <- book.Intensities[i] * exact / float units[i]
                        places[units[i]] <- 1

            // The first band is of no units, for the obligors that lose nothing.
            let sizes =
                [| for count in 0 .. places.Length - 1 do
                       if count <= int spread || places[count] > 0 then
                           count |]

            sizes |> Array.iteri (fun band count -> places[count] <- band)
            let bandOf = units |> Array.map (fun count -> places[count])

            let sectorRates =
                OrderedParallel.map execution book.Shares.Length (fun k -> rates bandOf sizes.Length intensities book.Shares[k])

            let biasedUnits = Array.zeroCreate<float> book.LgdDeviations.Length
            LgdBuckets.addRates execution unit book portfolio.Buckets sectorRates biasedUnits
            let totals = sectorRates |> Array.reduce (Array.map2 (+))

            let bands =
                { Sizes = Array.map float sizes
                  Intensities = totals
                  Shares =
                    sectorRates |> Array.map (Array.map2 (fun total rate -> if total > 0.0 then rate / total else 0.0) totals)
                  Variances = book.Variances
                  Laws = book.Laws
                  LgdMeans = [||]
                  LgdDeviations = [||] }

            match max spread (Book.reach bands) with
            | reach when reach < float mostPoints ->
                let points =
                    Numerics.BitOperations.RoundUpToPowerOf2(uint32 (max 16.0 (reach + 1.0)))

                Some(Banded(portfolio, unit, units, biasedUnits, bandOf, bands, int points))
            | _ -> None

    /// The amounts 1, 2, 5, 10, 20 and so on, with step 0 at 1.
    let private roundAmount (step: int) : float =
        let decade = int (floor (float step / 3.0))
        Double.Parse($"{[| 1; 2; 5 |][step - 3 * decade]}e{decade}", Globalization.CultureInfo.InvariantCulture)

    let private stepUnder (amount: float) : int = int (floor (3.0 * log10 amount))

    /// The finest round unit, from the step up, whose grid stays within the most points.
    let private firstFitting
        (execution: Execution)
        (mostPoints: int)
        (rounding: Rounding)
        (step: int)
        (portfolio: Portfolio)
        : Banded =
        seq { max step (stepUnder (Book.largestSize portfolio.Book / float mostPoints)) .. 600 }
        |> Seq.tryPick (fun step -> tryBand execution mostPoints rounding (roundAmount step) portfolio)
        |> Option.defaultWith (fun () -> Input.fail "No grid holds this portfolio's tail. Check the variances and intensities.")

    /// The relative change that rounding makes to the standard deviation. It makes none to the mean.
    let error (banded: Banded) : float =
        match banded.Original.StandardDeviation with
        | 0.0 -> 0.0
        | exact -> banded.StandardDeviation / exact - 1.0

    /// The same among the losses of at most so many units. A large, safe name can make nearly all of the
    /// standard deviation, and yet have no part in a value at risk.
    let internal errorUpTo (steps: int) (banded: Banded) : float =
        let book, units = banded.Original.Book, banded.Units
        let expected, sizes = Book.expectedLosses book, Book.biasedSizes book
        let amount = banded.Unit * float steps
        let mutable added, nearby = 0.0, 0.0

        for i in 0 .. expected.Length - 1 do
            if units[i] > steps then
                expected[i] <- 0.0

                // A random loss with a larger mean can still be near the amount. This is the least that it adds there.
                if Book.isRandom book i then
                    let lgd, share =
                        BetaLgd(book.LgdMeans[i], book.LgdDeviations[i]), amount / Book.exposure book i

                    nearby <- nearby + book.Intensities[i] * (lgd.Under share - lgd.Under(0.5 * share)) * 0.25 * amount * amount
            else
                added <- added + expected[i] * (banded.Unit * banded.BiasedUnits i - sizes[i])

        // Rounding keeps each expected loss, and so the factors' part of the variance.
        match Book.systematicVariance book expected + Simd.inner expected sizes + nearby with
        | 0.0 -> 0.0
        | exact -> sqrt (1.0 + added / exact) - 1.0

    /// At the next round unit down, if its grid stays within the most points.
    let internal tryFiner (execution: Execution) (mostPoints: int) (rounding: Rounding) (banded: Banded) : Banded option =
        tryBand execution mostPoints rounding (roundAmount (stepUnder (0.8 * banded.Unit))) banded.Original

    /// Rounds to this unit. A grid of more than MostPoints is refused, before it is made, with a unit that fits.
    let create (execution: Execution) (rounding: Rounding) (unit: float) (portfolio: Portfolio) : Banded =
        if not (Double.IsNormal unit && unit > 0.0) then
            Input.failSetting "Unit" $"The loss unit must be positive and finite, but is {Input.show unit}."

        tryBand execution MostPoints rounding unit portfolio
        |> Option.defaultWith (fun () ->
            let fitting = firstFitting execution MostPoints rounding (stepUnder unit) portfolio

            Input.failSetting
                "Unit"
                ($"At a unit of {Input.show unit} the tail needs a grid of more than {Input.rough (float MostPoints)} points, which is too large "
                 + $"for memory. A unit of {Input.show fitting.Unit} fits."))

    /// The largest amount that divides every loss, if those are fixed and it is no less than the least.
    let private commonDivisor (least: float) (book: Book) : float option =
        let rec euclid (a: float) (b: float) : float = if b = 0.0 then a else euclid b (a % b)
        let mutable divisor = 0.0
        let mutable i = 0

        while i < book.Sizes.Length && (divisor = 0.0 || divisor >= least) do
            divisor <- euclid book.Sizes[i] divisor
            i <- i + 1

        if divisor >= least && book.LgdDeviations.Length = 0 then Some divisor else None

    /// Rounds to a unit of about a thousandth of the standard deviation, or finer until that moves by under 0.01%,
    /// as far as half a million points allow. Where a coarser unit divides every loss, it takes that one.
    let internal automatic (execution: Execution) (rounding: Rounding) (portfolio: Portfolio) : Banded =
        let deviation = portfolio.StandardDeviation

        let rec refine (banded: Banded) : Banded =
            if abs (banded.StandardDeviation / deviation - 1.0) < 1e-4 then
                banded
            else
                tryFiner execution UsualPoints rounding banded |> Option.fold (fun _ -> refine) banded

        if deviation < 1e-150 then
            create execution rounding 1.0 portfolio
        else
            let rounded =
                refine (firstFitting execution UsualPoints rounding (stepUnder (deviation / 1000.0)) portfolio)

            commonDivisor rounded.Unit portfolio.Book
            |> Option.bind (fun unit -> tryBand execution UsualPoints rounding unit portfolio)
            |> Option.defaultValue rounded
