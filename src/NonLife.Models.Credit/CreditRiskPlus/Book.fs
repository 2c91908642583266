namespace NonLife.Models.Credit

open NonLife.Numerics

/// Rows of defaults as the kernels read them. Sector 0 is idiosyncratic, with variance 0; the factors follow.
[<NoComparison; NoEquality>]
type internal Book =
    {
        /// What one default of each row costs.
        Sizes: float[]
        /// Each row's expected defaults.
        Intensities: float[]
        /// For each sector, its share of each row's intensity.
        Shares: float[][]
        Variances: float[]
    }

/// The generating function of a book's loss, on the real line.
[<RequireQualifiedAccess>]
module internal Book =
    /// log E[exp(q Γ)] for a factor of this variance. It is infinite from q = 1 / variance.
    let factorCumulant (variance: float) (q: float) : float =
        if variance * q >= 1.0 then infinity
        elif abs (variance * q) < 1e-17 then q
        else -LogSpace.log1p(-variance * q) / variance

    /// For each sector, the sum over the rows of its share of the amounts.
    let bySector (book: Book) (amounts: float[]) : float[] =
        Array.map (Simd.inner amounts) book.Shares

    /// λ: each row's expected defaults in the sector.
    let rates (book: Book) (sector: int) : float[] =
        Array.map2 (*) book.Intensities book.Shares[sector]

    let expectedLosses (book: Book) : float[] =
        Array.map2 (*) book.Intensities book.Sizes

    let mean (book: Book) : float = Simd.inner book.Intensities book.Sizes

    let variance (book: Book) : float =
        let expected = expectedLosses book

        Simd.inner expected book.Sizes
        + Array.sum (Array.map2 (fun variance mean -> variance * mean * mean) book.Variances (bySector book expected))

    /// Each row's intensity times exp(t × size) - 1. The cap keeps a row without intensity from making NaN.
    let growth (book: Book) (t: float) : float[] =
        Array.map2 (fun intensity size -> intensity * LogSpace.expm1 (min 600.0 (t * size))) book.Intensities book.Sizes

    /// Q_k(e^t) of each sector.
    let exponents (book: Book) (t: float) : float[] = bySector book (growth book t)

    /// ψ = log E[exp(t L)], from the exponents at t.
    let cumulant (book: Book) (exponents: float[]) : float =
        Array.sum (Array.map2 factorCumulant book.Variances exponents)

    /// 1 / (1 - σ² Q) of each sector: its factor's mean under the tilt that gave the exponents.
    let tiltedMeans (book: Book) (exponents: float[]) : float[] =
        Array.map2
            (fun variance q -> if variance * q < 1.0 then 1.0 / (1.0 - variance * q) else infinity)
            book.Variances
            exponents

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
