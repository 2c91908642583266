namespace NonLife.Models.Credit

open NonLife
open NonLife.Numerics

/// Rows of defaults as the kernels read them. Sector 0 is idiosyncratic, with variance 0; the factors follow.
[<NoComparison; NoEquality>]
type internal Book =
    {
        /// What one default of each row costs, on average.
        Sizes: float[]
        /// Each row's expected defaults.
        Intensities: float[]
        /// For each sector, its share of each row's intensity.
        Shares: float[][]
        Variances: float[]
        /// For each sector, its law if that is not the gamma.
        Laws: CheckedLaw option[]
        /// Each row's mean loss given default. It is empty if every loss is fixed.
        LgdMeans: float[]
        /// Its standard deviation, which is 0 for a fixed loss. It is empty likewise.
        LgdDeviations: float[]
    }

/// A book's moments, and on the real line the generating function of its loss with every default at its mean size.
[<RequireQualifiedAccess>]
module internal Book =
    /// log E[exp(q Γ)] for a sector's factor. For the gamma it is infinite from q = 1 / variance.
    let factorCumulant (book: Book) (sector: int) (q: float) : float =
        match book.Laws[sector], book.Variances[sector] with
        | Some law, _ -> law.Cumulant q
        | None, variance when variance * q >= 1.0 -> infinity
        | None, variance when abs (variance * q) < 1e-17 -> q
        | None, variance -> -LogSpace.log1p(-variance * q) / variance

    /// Its derivative: the factor's mean when each value is made exp(q Γ) times as likely. For the gamma it is 1 / (1 - σ² q).
    let factorMean (book: Book) (sector: int) (q: float) : float =
        match book.Laws[sector], book.Variances[sector] with
        | Some law, _ -> law.TiltedMean q
        | None, variance -> if variance * q < 1.0 then 1.0 / (1.0 - variance * q) else infinity

    /// A warning for each factor whose law of its own is no distribution. A simulation rests on its sampler too.
    let lawWarnings (isSampled: bool) (book: Book) : ModelWarning list =
        [ for law in Array.choose id book.Laws do
              yield! Option.toList (FactorCheck.warning isSampled law.Factor law.Law) ]

    /// Refuses a factor with a law of its own. The work completes "... needs gamma factors".
    let requireGamma (setting: string) (work: string) (book: Book) : unit =
        for law in Array.choose id book.Laws do
            Input.failSetting setting $"{work} needs gamma factors, but '{law.Factor}' has a law of its own."

    /// Whether a row's loss on default varies.
    let isRandom (book: Book) (row: int) : bool =
        book.LgdDeviations.Length > 0 && book.LgdDeviations[row] > 0.0 && book.Sizes[row] > 0.0

    /// The most that one default of a row can lose.
    let exposure (book: Book) (row: int) : float =
        if isRandom book row then book.Sizes[row] / book.LgdMeans[row] else book.Sizes[row]

    /// E[X²] / E[X] for each row's loss X on default. For a fixed loss it is the size.
    let biasedSizes (book: Book) : float[] =
        if book.LgdDeviations.Length = 0 then
            book.Sizes
        else
            book.Sizes
            |> Array.mapi (fun row size ->
                if isRandom book row then
                    size * (1.0 + pown (book.LgdDeviations[row] / book.LgdMeans[row]) 2)
                else
                    size)

    /// For each sector, the sum over the rows of its share of the amounts.
    let bySector (book: Book) (amounts: float[]) : float[] =
        Array.map (Simd.inner amounts) book.Shares

    /// λ: each row's expected defaults in the sector.
    let rates (book: Book) (sector: int) : float[] =
        Array.map2 (*) book.Intensities book.Shares[sector]

    let expectedLosses (book: Book) : float[] =
        Array.map2 (*) book.Intensities book.Sizes

    let mean (book: Book) : float = Simd.inner book.Intensities book.Sizes

    /// The part of the variance that comes from the factors, for rows with these expected losses.
    let systematicVariance (book: Book) (expected: float[]) : float =
        Array.sum (Array.map2 (fun variance mean -> variance * mean * mean) book.Variances (bySector book expected))

    let variance (book: Book) : float =
        let expected = expectedLosses book
        Simd.inner expected (biasedSizes book) + systematicVariance book expected

    /// Each row's intensity times exp(t × size) - 1. The cap keeps a row without intensity from making NaN.
    let growth (book: Book) (t: float) : float[] =
        Array.map2 (fun intensity size -> intensity * LogSpace.expm1 (min 600.0 (t * size))) book.Intensities book.Sizes

    /// Q_k(e^t) of each sector.
    let exponents (book: Book) (t: float) : float[] = bySector book (growth book t)

    /// ψ = log E[exp(t L)], from the exponents at t.
    let cumulant (book: Book) (exponents: float[]) : float =
        Array.sum (Array.mapi (factorCumulant book) exponents)

    /// Each factor's mean under the tilt that gave the exponents.
    let tiltedMeans (book: Book) (exponents: float[]) : float[] = Array.mapi (factorMean book) exponents

    /// The largest size that can occur.
    let largestSize (book: Book) : float =
        let mutable largest = 0.0

        for i in 0 .. book.Sizes.Length - 1 do
            if book.Intensities[i] > 0.0 && book.Sizes[i] > largest then
                largest <- book.Sizes[i]

        largest

    /// ψ'(t): the mean loss when each outcome is made exp(t L) times as likely.
    let tiltedMean (book: Book) (t: float) : float =
        let grown = growth book t

        let losses =
            Array.map3 (fun more intensity size -> (more + intensity) * size) grown book.Intensities book.Sizes

        let means = tiltedMeans book (bySector book grown)
        if Array.contains infinity means then infinity else Simd.inner means (bySector book losses)

    /// A loss that is exceeded with a chance under 1e-16, also when any one factor is size-biased.
    /// Chernoff's bound holds at every t, so a rough search for the best is safe.
    let reach (book: Book) : float =
        let largest = largestSize book

        let bound (logT: float) =
            let t = exp logT / largest
            let q = exponents book t
            (cumulant book q + log (Array.max (tiltedMeans book q)) - log 1e-16) / t

        // The bound falls and then rises, to infinity at the first pole. Ties are on that side.
        let rec narrow (lower: float) (upper: float) : float =
            let left, right = lower + 0.45 * (upper - lower), upper - 0.45 * (upper - lower)

            if upper - lower < 0.01 then bound lower
            elif bound left <= bound right then narrow lower right
            else narrow left upper

        if largest = 0.0 then 0.0 else max largest (narrow -60.0 (log 600.0))
