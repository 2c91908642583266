namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// How an estimate of A varies over series simulated from a model.
[<NoComparison>]
type SimulatedPrecision =
    {
        /// The series that gave an estimate. One in which a cluster has no default, or no survivor, gives none.
        Series: int
        /// The mean of each entry. Its gap to the model's own A is the estimator's bias.
        Means: ImmutableArray<ImmutableArray<float>>
        /// The standard deviation of each entry.
        StandardErrors: ImmutableArray<ImmutableArray<float>>
        /// (4.51): each standard error over that from the same series in whole horizons. None without two or more of those.
        Gains: ImmutableArray<ImmutableArray<float>> option
    }

/// The error of an estimate of A: Giacomelli, section 4.4.
[<RequireQualifiedAccess>]
module Precision =
    /// Theorem 4.3: the error from m periods in each horizon over that from one, √((n - 1) / (m n - 1)) for n horizons.
    /// It holds for small variances without autocorrelation. None unless the series is longer than a horizon.
    let gain (periodsPerHorizon: int) (periods: int) : float option =
        FactorPath.checkRatio periodsPerHorizon

        if periods > periodsPerHorizon then
            Some(sqrt ((float periods / float periodsPerHorizon - 1.0) / float (periods - 1)))
        else
            None

    /// Standard errors if the frequencies were normal: (A.25), with the counting noise in the variances.
    /// Lags widen them by the lower bound of (A.36). They are too low where the factors' variances are large.
    let gaussian (options: EstimationOptions) (periods: int) (dependence: Dependence) : ImmutableArray<ImmutableArray<float>> =
        let m = options.PeriodsPerHorizon

        let widening =
            if options.Autocorrelated then
                1.0 + 2.0 * List.sumBy (fun x -> pown (1.0 - float x / float m) 2) [ 1 .. m - 1 ]
            else
                1.0

        let raw (h: int) (g: int) =
            dependence.Covariance[h][g] + if h = g then dependence.CountingNoise[h] else 0.0

        SymmetricMatrix.init dependence.Intensities.Length (fun h g ->
            sqrt (widening * (max 0.0 (raw h h * raw g g) + pown (raw h g) 2) / float (periods - 1)))
        |> Immutable.freezeRows

    /// The factors' autocorrelation that gives the clusters theirs on the whole, within 0 to 0.95. It is 0 unless the estimator allows for it.
    let internal impliedAutocorrelation (options: EstimationOptions) (series: DefaultSeries) : float =
        let means, deviations = Estimation.centred options.Estimator series

        let total (term: int -> float) =
            means |> Array.mapi (fun h mean -> term h / (mean * mean)) |> Array.sum

        let product (lag: int) (h: int) =
            Estimation.lagged deviations[h] deviations[h] lag / float (series.Periods - 1)

        match total (fun h -> product 0 h - Estimation.noise options series.Histories[h]) with
        | variance when variance > 0.0 && options.Autocorrelated -> Math.Clamp(total (product 1) / variance, 0.0, 0.95)
        | _ -> 0.0

    /// A series like the template from the exponential model, in which each obligor of the portfolio is a cluster.
    let internal draw (sampler: Sampler) (scale: TimeScale) (book: Book) (template: DefaultSeries) : DefaultSeries option =
        let paths =
            book.Variances
            |> Array.map (fun variance ->
                FactorPath.values sampler (FactorPath.periodVariance scale variance) scale.Autocorrelation template.Periods)

        let history (h: int) (cluster: ClusterHistory) =
            let scales = Array.zeroCreate<float> template.Periods
            Array.iter2 (fun (shares: float[]) path -> Simd.addScaled scales shares[h] path 0 scales.Length) book.Shares paths

            let frequency (t: int) (factor: float) =
                let chance =
                    -LogSpace.expm1(-book.Intensities[h] * factor / float scale.PeriodsPerHorizon)

                cluster.Obligors
                |> Option.fold (fun _ counts -> sampler.Binomial(round counts[t], chance) / round counts[t]) chance

            { cluster with Frequencies = Immutable.freeze (Array.mapi frequency scales) }

        let clusters = Array.mapi history template.Histories

        let isUsable (cluster: ClusterHistory) =
            DefaultSeries.hasDefaults cluster && Seq.max cluster.Frequencies < 1.0 - 1e-9

        if Array.forall isUsable clusters then Some(DefaultSeries clusters) else None

    /// For each entry, the sums of its estimates less the centre and of their squares, after a leading count.
    let private accumulate (centre: float[]) (totals: float[]) (offset: int) (estimate: Dependence) : unit =
        totals[offset] <- totals[offset] + 1.0

        Array.concat (Immutable.viewRows estimate.Covariance)
        |> Array.iteri (fun e entry ->
            totals[offset + 1 + 2 * e] <- totals[offset + 1 + 2 * e] + (entry - centre[e])
            totals[offset + 2 + 2 * e] <- totals[offset + 2 + 2 * e] + pown (entry - centre[e]) 2)

    /// Estimates A on so many series with the template's periods and obligors. Each obligor of the model is one cluster.
    let simulated
        (execution: Execution)
        (stream: RandomStream)
        (options: EstimationOptions)
        (autocorrelation: float)
        (count: int)
        (model: Portfolio)
        (template: DefaultSeries)
        : SimulatedPrecision =
        let clusters, m = template.Histories.Length, options.PeriodsPerHorizon

        if count < 2 || count > 10_000_000 then
            Input.failSetting "Scenarios" $"The simulated series must number from 2 to 10,000,000, but number {count}."

        if model.Losses.Length <> clusters then
            Input.fail $"The model needs one obligor for each of the {clusters} clusters."

        Book.requireGamma "Scenarios" "A simulated series" model.Book
        let scale = { PeriodsPerHorizon = m; Autocorrelation = autocorrelation }
        let centre = Array.concat (SymmetricMatrix.init clusters (Moments.dependence model))
        let width, chunks = 1 + 2 * centre.Length, min count 32
        let hasHorizons = m > 1 && template.Periods % m = 0 && template.Periods >= 2 * m

        let ofChunk (_: Execution) (chunk: int) : float[] =
            let totals = Array.zeroCreate<float>(2 * width)

            for index in chunk..chunks .. count - 1 do
                execution.Cancellation.ThrowIfCancellationRequested()

                for series in Option.toList (draw (Sampler(RandomStream.child stream index)) scale model.Book template) do
                    accumulate centre totals 0 (Estimation.estimate options series)

                    if hasHorizons then
                        accumulate
                            centre
                            totals
                            width
                            (Estimation.estimate { options with PeriodsPerHorizon = 1 } (DefaultSeries.compound m series))

            totals

        let totals =
            OrderedParallel.tasks execution "Simulating series" chunks ofChunk |> Array.reduce (Array.map2 (+))

        let used = totals[0]

        if used < 2.0 then
            Input.failSetting
                "Scenarios"
                "Hardly any simulated series has defaults in every cluster. Merge the smallest clusters."

        let matrix (entry: int -> float) =
            Immutable.freezeRows (SymmetricMatrix.init clusters (fun h g -> entry (h * clusters + g)))

        let deviation (offset: int) (e: int) =
            sqrt (max 0.0 (totals[offset + 2 + 2 * e] - pown totals[offset + 1 + 2 * e] 2 / used) / (used - 1.0))

        { Series = int used
          Means = matrix (fun e -> centre[e] + totals[1 + 2 * e] / used)
          StandardErrors = matrix (deviation 0)
          Gains =
            if hasHorizons then
                Some(matrix (fun e -> if deviation width e > 0.0 then deviation 0 e / deviation width e else 1.0))
            else
                None }
