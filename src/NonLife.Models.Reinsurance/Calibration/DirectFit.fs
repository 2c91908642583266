namespace NonLife.Models.Reinsurance

open System
open System.Collections.Immutable
open MathNet.Numerics
open NonLife
open NonLife.Numerics

/// An observation of a claim, a year or a period, with the model's moments of it.
[<Struct>]
type Observation =
    {
        /// Its year, less the centre of the trend.
        Time: float
        /// The observed value y of the statistic.
        Value: float
        /// The model's mean E of the statistic, without any adjustment.
        Mean: float
        /// The model's variance V of it. Positive.
        Variance: float
    }

/// How far simulated moments give way to ones fitted over all years: section 5.2.9 of Bernegger. Each weight is from 0 to 1.
[<Struct>]
type Smoothing =
    {
        /// The weight of a straight line through the means, or through their logs if all are positive.
        OfMeans: float
        /// The weight of the average variance, or for the gamma's scale of the common f. At 1 it is pooled. Counts always share one f.
        OfVariances: float
    }

    static member internal Blend(weight: float, own: float[], fitted: float[]) : float[] =
        if not (weight >= 0.0 && weight <= 1.0) then
            Input.fail $"A smoothing weight must be from 0 to 1, but is {Input.show weight}."

        if weight = 0.0 then
            own
        else
            Array.map2 (fun value line -> value + weight * (line - value)) own fitted

    member internal smoothing.Means(times: float[], means: float[]) : float[] =
        let isLog = Array.forall (fun mean -> mean > 0.0) means

        let line =
            if smoothing.OfMeans = 0.0 || (Array.distinct times).Length < 2 then
                means
            else
                let struct (intercept, slope) =
                    Fit.Line(times, (if isLog then Array.map log means else means))

                times |> Array.map (fun time -> if isLog then exp (intercept + slope * time) else intercept + slope * time)

        Smoothing.Blend(smoothing.OfMeans, means, line)

    member internal smoothing.Ratio(proxy: Proxy, own: float, shared: float) : float =
        if proxy = Proxy.GammaScale && own > 0.0 then
            own + smoothing.OfVariances * (shared - own)
        else
            shared

    member internal smoothing.Variances(variances: float[]) : float[] =
        Smoothing.Blend(
            smoothing.OfVariances,
            variances,
            Array.create variances.Length (Array.sum variances / float variances.Length)
        )

/// A year's reported claims against the model's that occur.
[<Struct>]
type ReportedYear =
    {
        /// The claims that are reported.
        Reported: float
        /// The model's mean of those that occur.
        Occurring: float
        /// The age of the year's last claim at the submission.
        Youngest: float
        /// That of its first. The reported share is averaged between the two.
        Oldest: float
    }

/// A Weibull pattern of reporting, and the dispersion of the counts.
[<Struct>]
type ReportingPattern =
    {
        /// The mean lag.
        MeanLag: float
        /// The Weibull shape. At 1 the lag is exponential.
        Shape: float
        /// The variance of a year's count over its mean, f, from 1 up.
        VarianceRatio: float
    }

/// A posterior, and whether its search found the mode.
[<Sealed>]
type DirectEstimate internal (posterior: Posterior, converged: bool) =
    /// The mode and Laplace's covariance there. Without convergence they are those of the highest point that was reached.
    member _.Posterior: Posterior = posterior

    /// Whether the search met its test.
    member _.Converged: bool = converged

    /// Says so if it did not, and what to do.
    member val Warnings: ImmutableArray<ModelWarning> =
        ImmutableArray.CreateRange
            [ if not converged then
                  { Kind = WarningKind.NotConverged
                    Message =
                      "The posterior has no clear mode. The data say too little for so wide a prior: narrow it only as far as you know more." } ]

    /// A bare Posterior has no room for a doubt, so it is refused without convergence.
    member internal estimate.Required: Posterior =
        if converged then posterior else Input.fail estimate.Warnings[0].Message

/// Calibration without simulation, where the model's moments are known.
[<RequireQualifiedAccess>]
module DirectFit =
    /// The top of a log-likelihood and a prior that have a few parameters of order 1, to the last digits.
    let private maximum
        (prior: Posterior)
        (value: float[] -> float)
        (slopes: float[] -> Derivatives)
        (start: float[])
        : DirectEstimate =
        let means, scales =
            Immutable.view prior.Mode, Immutable.view (Posterior.deviations prior)

        let pulls =
            scales |> Array.map (fun scale -> if scale > 0.0 then min 1e14 (1.0 / (scale * scale)) else 1e14)

        let height (point: float[]) =
            value point - 0.5 * Array.sum (Array.map3 (fun x mean pull -> pull * pown (x - mean) 2) point means pulls)

        let whole (point: float[]) (_: float) =
            let own = slopes point

            { Gradient = own.Gradient |> Array.mapi (fun k slope -> slope - pulls[k] * (point[k] - means[k]))
              Information = own.Information |> Array.mapi (fun k -> Newton.shifted k pulls[k]) }

        let rough = Newton.maximise height whole start

        let polish (point: float[]) =
            Posterior.update prior point (slopes point)

        if rough.IsConverged then
            DirectEstimate(
                List.fold (fun (last: Posterior) _ -> polish (Immutable.view last.Mode)) (polish rough.At) [ 1..3 ],
                true
            )
        else
            DirectEstimate({ polish rough.At with Mode = Immutable.freeze rough.At }, false)

    let private along (times: float[]) (terms: ProxyTerm[]) : Derivatives =
        let moment (power: int) (part: ProxyTerm -> float) =
            Array.sum (Array.map2 (fun time term -> pown time power * part term) times terms)

        { Gradient = [| moment 0 _.Score; moment 1 _.Score |]
          Information = SymmetricMatrix.init 2 (fun i j -> moment (i + j) _.Weight) }

    /// The posterior of (a, b) for one statistic that follows its parameter one for one: (5.5) to (5.9).
    /// For the heavy-tailed proxy, the value and the moments are those of the asinh.
    let estimate (proxy: Proxy) (smoothing: Smoothing) (prior: FeaturePrior) (observations: seq<Observation>) : DirectEstimate =
        let rows, start = Array.ofSeq observations, Posterior.ofPriors [ prior ]
        let times, values = rows |> Array.map _.Time, rows |> Array.map _.Value
        let means = smoothing.Means(times, rows |> Array.map _.Mean)
        let ratio = (rows |> Array.sumBy _.Variance) / Array.sum means

        for k, row in Array.indexed rows do
            if
                not (
                    Double.IsFinite(row.Time + row.Value + row.Mean)
                    && row.Variance > 0.0
                    && (proxy <> Proxy.Lognormal || row.Mean > 0.0)
                )
            then
                Input.failAt k "Value" row.Value "needs a finite mean, which a log must take, and a positive variance"

            Proxies.objection proxy row.Value
            |> Option.orElse (Proxies.mismatch proxy ratio means[k] row.Value)
            |> Option.iter (fun reason -> Input.failAt k "Value" row.Value $"cannot be taken: the proxy {reason}")

        if Proxies.isNormal proxy || rows.Length = 0 then
            let isLog = proxy = Proxy.Lognormal

            let spreads =
                smoothing.Variances(
                    Array.map2
                        (fun (row: Observation) mean ->
                            if isLog then LogSpace.log1p (row.Variance / (mean * mean)) else row.Variance)
                        rows
                        means
                )

            let term (y: float) (mean: float) (spread: float) =
                { Value = 0.0
                  Score = (if isLog then log (y / mean) + 0.5 * spread else y - mean) / spread
                  Weight = 1.0 / spread }

            DirectEstimate(Posterior.update start [| 0.0; 0.0 |] (along times (Array.map3 term values means spreads)), true)
        else
            let ratios =
                Array.map2 (fun (row: Observation) mean -> smoothing.Ratio(proxy, row.Variance / mean, ratio)) rows means

            let terms (point: float[]) =
                times
                |> Array.mapi (fun k time -> Proxies.term proxy ratios[k] means[k] values[k] (point[0] + point[1] * time))

            // The binomial needs enough trials for every count.
            let least =
                if Proxies.effective proxy ratio = Proxy.Binomial then
                    Array.max (Array.map2 (fun y mean -> log (y * (1.0 - ratio) / mean)) values means)
                else
                    -infinity

            maximum
                start
                (terms >> Array.sumBy _.Value)
                (terms >> along times)
                [| max prior.Mean least; (if least > -infinity then 0.0 else prior.TrendMean) |]

    /// The posterior of estimate alone. It raises if the search did not converge.
    let proxy (proxy: Proxy) (smoothing: Smoothing) (prior: FeaturePrior) (observations: seq<Observation>) : Posterior =
        (estimate proxy smoothing prior observations).Required

    /// The posterior of the adjustments of the frequency and of the mean lag, whose priors are centred on 0: section 5.3.1.
    /// Counts alone confound the two. Any observed lags add their truncated likelihood.
    let estimateFrequencyAndLag
        (pattern: ReportingPattern)
        (frequencyDeviation: float)
        (lagDeviation: float)
        (years: seq<ReportedYear>)
        (lags: seq<float>)
        : DirectEstimate =
        let years, lags = Array.ofSeq years, Array.ofSeq lags

        if not (pattern.MeanLag > 0.0 && pattern.Shape > 0.0 && pattern.VarianceRatio >= 1.0) then
            Input.fail "A pattern needs a positive mean lag and shape, and a variance ratio from 1."

        if
            years
            |> Array.exists (fun year ->
                not (
                    year.Reported >= 0.0
                    && year.Occurring > 0.0
                    && 0.0 <= year.Youngest
                    && year.Youngest <= year.Oldest
                    && year.Oldest > 0.0
                ))
        then
            Input.fail "Each year needs a count from 0, a positive mean, and ages in order."

        if lags.Length > 0 && (float lags.Length <> (years |> Array.sumBy _.Reported) || not (Array.min lags >= 0.0)) then
            Input.fail "Give a lag from 0 for every reported claim, or none."

        let value (point: float[]) =
            let scale =
                pattern.MeanLag * exp point[1] / SpecialFunctions.Gamma(1.0 + 1.0 / pattern.Shape)

            let reported (age: float) =
                -LogSpace.expm1(-((age / scale) ** pattern.Shape))

            let ofYear (year: ReportedYear) =
                let share =
                    if year.Oldest = year.Youngest then
                        reported year.Oldest
                    else
                        Quadrature.integrate 0.0 reported year.Youngest year.Oldest / (year.Oldest - year.Youngest)

                (Proxies.term Proxy.NegativeBinomial pattern.VarianceRatio year.Occurring year.Reported (point[0] + log share))
                    .Value
                - (if lags.Length > 0 then year.Reported * log share else 0.0)

            Array.sumBy ofYear years
            - (lags |> Array.sumBy (fun lag -> pattern.Shape * log scale + (lag / scale) ** pattern.Shape))

        let slopes (point: float[]) : Derivatives =
            let step = 3e-4

            let gradient (at: float[]) =
                Array.init 2 (fun k -> (value (Newton.shifted k step at) - value (Newton.shifted k -step at)) / (2.0 * step))

            let bend (k: int) =
                Array.map2
                    (fun below above -> (below - above) / (2.0 * step))
                    (gradient (Newton.shifted k -step point))
                    (gradient (Newton.shifted k step point))

            { Gradient = gradient point; Information = Array.init 2 bend }

        maximum (Posterior.independent [| 0.0; 0.0 |] [| frequencyDeviation; lagDeviation |]) value slopes [| 0.0; 0.0 |]

    /// The posterior of estimateFrequencyAndLag alone. It raises if the search did not converge.
    let frequencyAndLag
        (pattern: ReportingPattern)
        (frequencyDeviation: float)
        (lagDeviation: float)
        (years: seq<ReportedYear>)
        (lags: seq<float>)
        : Posterior =
        (estimateFrequencyAndLag pattern frequencyDeviation lagDeviation years lags).Required

    /// The multivariate normal approach of section 5.3.2, from each run's statistics and the observed ones. Take logs of those
    /// with an exponential link. Each statistic has a row of responses to the parameters, which in the paper is the identity's.
    let multivariate
        (prior: Posterior)
        (responses: ImmutableArray<ImmutableArray<float>>)
        (runs: ImmutableArray<ImmutableArray<float>>)
        (observed: ImmutableArray<float>)
        : Posterior =
        let size, rows = observed.Length, Immutable.viewRows runs

        let isShaped (width: int) (row: float[]) =
            row.Length = width && Array.forall Double.IsFinite row

        if
            rows.Length <= size
            || responses.Length <> size
            || not (
                Array.forall (isShaped size) (Array.append rows [| Immutable.view observed |])
                && Array.forall (isShaped prior.Mode.Length) (Immutable.viewRows responses)
            )
        then
            Input.fail
                "There must be more runs than statistics, each with every statistic, and a response of each statistic to each parameter."

        let means, covariance =
            Array.transpose rows |> Array.map Array.average, Posterior.scatter (1.0 / float (rows.Length - 1)) rows

        Posterior.update
            prior
            (Array.zeroCreate prior.Mode.Length)
            (Posterior.normalSlopes
                (Array.map2 (-) (Immutable.view observed) means)
                (Posterior.precisionOf covariance)
                (Immutable.viewRows responses))
