namespace NonLife.Models.Mixtures

open NonLife.Numerics
open NonLife.Statistics

/// A count of unreported claims, with every source of its error.
[<Sealed>]
type Forecast internal (figure: Figure, familyVariance: float, modelError: ModelError) =
    let logVariance = figure.LogVariance + familyVariance

    /// The expected count.
    member _.Expected: float = figure.Expected

    /// The standard error of prediction if the delay and the clock were known. It holds the chance in the reports to come, and that in
    /// the reports so far, from which the occurrences are estimated.
    member _.ProcessError: float = sqrt (figure.Expected + figure.OccurrenceVariance)

    /// The standard error from all else: the parameters, the speed to come, the tail's family, and what the back-tests show.
    member _.ParameterError: float =
        sqrt (figure.ParameterVariance + pown figure.Expected 2 * (familyVariance + pown modelError.Typical 2))

    /// The predictive distribution: Poisson about a lognormal mean, whose median is the expected count.
    member val Distribution: PoissonLognormal =
        PoissonLognormal(
            figure.Expected,
            modelError.Probabilities
            |> Array.map (fun (probability, delta) -> probability, sqrt (logVariance + delta * delta))
        )

/// The cost of some unreported claims. Given that there is one, it is taken as lognormal with the compound sum's first two moments,
/// and the errors of its mean multiply it as they do a count.
[<Sealed>]
type internal ReserveForecast(count: float, cost: Figure, sumOfSquares: float, logVariance: float, modelError: ModelError) =
    let some = -LogSpace.expm1 -count

    /// The variance of the log of the sum, given its mean and that it is not 0.
    let ofSizes = max 1e-12 (log ((1.0 + sumOfSquares / pown cost.Expected 2) * some))

    member _.Expected: float = cost.Expected

    /// Not a number if the claims' sizes have no variance.
    member _.Quantile(level: float) : float =
        if cost.Expected = 0.0 || level <= 1.0 - some then
            0.0
        elif not (ofSizes < infinity) then
            nan
        else
            let excess (shift: float) =
                modelError.Probabilities
                |> Array.sumBy (fun (probability, delta) ->
                    probability * StandardNormal.cdf (shift / sqrt (ofSizes + cost.LogVariance + logVariance + delta * delta)))
                |> fun below -> 1.0 - some + some * below - level

            cost.Expected / some * exp (Roots.ofIncreasing excess -100.0 100.0 0.0 - 0.5 * ofSizes)
