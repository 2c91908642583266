namespace NonLife.Statistics

open System
open NonLife
open NonLife.Numerics

/// A continuous distribution on the positive numbers. It works in logs, so that the far tails survive underflow.
type IDistribution =
    /// log f(y), for y above 0.
    abstract LogDensity: y: float -> float
    /// log P(Y ≤ y), for y from 0 to infinity inclusive.
    abstract LogCdf: y: float -> float
    /// log P(Y > y), for y from 0 to infinity inclusive.
    abstract LogSurvival: y: float -> float

/// What follows from any distribution's density and tails.
[<RequireQualifiedAccess>]
module Distribution =
    /// Searches and integrals over log y stop at plus or minus this, inside the range of a double.
    [<Literal>]
    let internal LogRange = 700.0

    /// The distribution with this log density and this log of the survival function. Both are called for finite y above 0 only.
    /// The distribution function follows from the survival's log, which must therefore keep its digits near 0: use LogSpace.log1p.
    let ofSurvival (logDensity: float -> float) (logSurvival: float -> float) : IDistribution =
        let survival (y: float) =
            if y <= 0.0 then 0.0
            elif y = infinity then -infinity
            else logSurvival y

        { new IDistribution with
            member _.LogDensity y =
                if y <= 0.0 || y = infinity then -infinity else logDensity y

            member _.LogCdf y = LogSpace.log1mexp (survival y)
            member _.LogSurvival y = survival y }

    /// log P(lower &lt; Y ≤ upper), taken from the smaller tail.
    let logProbability (distribution: IDistribution) (lower: float) (upper: float) : float =
        let above, below = distribution.LogSurvival lower, distribution.LogCdf upper

        if above < below then
            LogSpace.subtract above (distribution.LogSurvival upper)
        else
            LogSpace.subtract below (distribution.LogCdf lower)

    /// The y with these logs of its two tails. The smaller tail decides, and the search begins at start.
    let private invert (distribution: IDistribution) (logCdf: float) (logSurvival: float) (start: float) : float =
        let excess (logY: float) =
            if logCdf < logSurvival then
                distribution.LogCdf(exp logY) - logCdf
            else
                logSurvival - distribution.LogSurvival(exp logY)

        match Roots.ofIncreasing excess -LogRange LogRange (log start) with
        | logY when logY <= -LogRange -> 0.0
        | logY when logY >= LogRange -> infinity
        | logY -> exp logY

    /// The quantile of Y given lower &lt; Y ≤ upper, at a level strictly between 0 and 1.
    let quantileWithin (distribution: IDistribution) (lower: float) (upper: float) (level: float) : float =
        Input.checkLevel level

        let inside = logProbability distribution lower upper
        let logCdf = LogSpace.add (distribution.LogCdf lower) (inside + log level)

        let logSurvival =
            LogSpace.add (distribution.LogSurvival upper) (inside + LogSpace.log1p -level)

        Math.Clamp(invert distribution logCdf logSurvival (max lower (min upper 1.0)), lower, upper)

    /// The y with P(Y ≤ y) = level.
    let quantile (distribution: IDistribution) (level: float) : float =
        quantileWithin distribution 0.0 infinity level

    /// The standard deviation of log Y, leaving out 1e-12 of each tail.
    let internal logDeviation (distribution: IDistribution) : float =
        let logQuantile (level: float) =
            Math.Clamp(log (quantile distribution level), -LogRange, LogRange)

        let lower, centre, upper =
            logQuantile 1e-12, logQuantile 0.5, logQuantile (1.0 - 1e-12)

        let moment (order: int) =
            let integrand (t: float) =
                pown (t - centre) order * exp (t + distribution.LogDensity(exp t))

            let negligible = 1e-9 * pown (upper - lower) order

            Quadrature.integrate negligible integrand lower centre
            + Quadrature.integrate negligible integrand centre upper

        sqrt (max 0.0 (moment 2 - pown (moment 1) 2))
