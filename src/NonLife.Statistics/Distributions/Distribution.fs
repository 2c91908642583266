namespace NonLife.Statistics

open System
open NonLife
open NonLife.Numerics

/// A distribution with point masses, whose log tails follow from its cells.
[<AbstractClass>]
type internal CellDistribution(support: Support) =
    abstract LogDensityAt: y: float -> float
    abstract CellAt: y: float -> Cell

    member private distribution.LogTail(isUpper: bool, y: float) : float =
        if y < 0.0 || y = infinity || (y = 0.0 && support = Support.Positive) then
            if isUpper = (y <= 0.0) then 0.0 else -infinity
        else
            let cell = distribution.CellAt(if support = Support.Counts then floor y else y)
            let tail = if isUpper then cell.Above else cell.Below + cell.Mass

            if tail < 0.5 then
                log tail
            else
                LogSpace.log1p -(if isUpper then cell.Below + cell.Mass else cell.Above)

    interface IDistribution with
        member distribution.LogDensity y =
            if support = Support.Counts && not (y >= 0.0 && Double.IsInteger y) then
                -infinity
            else
                distribution.LogDensityAt y

        member distribution.LogCdf y = distribution.LogTail(false, y)
        member distribution.LogSurvival y = distribution.LogTail(true, y)

    interface IPointMasses with
        member _.Support = support
        member distribution.Cell y = distribution.CellAt y

/// A distribution that takes a range's probability from those of its parts. A difference of its own tails would lose a small
/// probability that lies between two large ones, as between an extra zero and the bulk.
type internal IRangesByParts =
    /// log P(lower &lt; Y ≤ upper), for a lower end from 0 up.
    abstract LogProbability: lower: float * upper: float -> float

/// A count whose neighbouring probabilities follow from each other, more cheaply than each from its log.
type internal ISuccessiveMasses =
    /// Writes the probabilities of the counts from the first on.
    abstract WriteMasses: first: int * masses: Span<float> -> unit

/// A distribution with point masses above 0, as where claims settle at a conventional amount.
type internal IHeaped =
    /// The amounts that have a probability of their own.
    abstract Heaps: float[]

/// A formula for the layers of an amount's square, which are otherwise found by quadrature.
type internal IClosedSquares =
    /// E[min(Y, upper)² - min(Y, lower)²], for 0 ≤ lower &lt; upper ≤ infinity.
    abstract SquaredLayer: lower: float * upper: float -> float

/// Makes distributions, and gives the probabilities and quantiles of any.
[<RequireQualifiedAccess>]
module Distribution =
    /// Searches and integrals over log y stop at plus or minus this, inside the range of a double.
    [<Literal>]
    let internal LogRange = 700.0

    /// The largest count that data may hold.
    [<Literal>]
    let internal MostCount = 1e6

    /// The continuous distribution with this log density and this log of the survival function. Both are called for finite y above 0
    /// only. The distribution function follows from the survival's log, which must therefore keep its digits near 0: use LogSpace.log1p.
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

    /// The distribution of a count, from the log of the probability of each of 0, 1, 2 and so on. Its tails are sums of those,
    /// so the probabilities must fall steadily once 99% lies behind.
    let ofCounts (logMass: float -> float) : IDistribution =
        let rec sumFrom (count: float) (last: float) (total: float) : float option =
            let term = exp (logMass count)

            if not (term > 1e-17 * total) || count >= 10.0 * MostCount then Some total
            elif count >= last then None
            else sumFrom (count + 1.0) last (total + term)

        { new CellDistribution(Support.Counts) with
            member _.LogDensityAt y = logMass y

            member _.CellAt y =
                let below, mass =
                    Seq.sumBy (logMass >> exp) (seq { 0.0 .. y - 1.0 }), exp (logMass y)

                let rest = 1.0 - below - mass

                // A heavy tail's sum would be cut short, and the subtraction still has about ten digits.
                let last = if rest > 1e-6 then y + 4096.0 else infinity

                { Below = below
                  Mass = mass
                  Above = if rest > 0.01 then rest else defaultArg (sumFrom (y + 1.0) last 0.0) rest } }

    /// The values that the distribution can take.
    let support (distribution: IDistribution) : Support =
        match distribution with
        | :? IPointMasses as masses -> masses.Support
        | _ -> Support.Positive

    /// The amounts above 0 that have a probability of their own.
    let internal heaps (distribution: IDistribution) : float[] =
        match distribution with
        | :? IHeaped as heaped -> heaped.Heaps
        | _ -> [||]

    /// The probabilities below, at and above a value of the support.
    let cell (distribution: IDistribution) (y: float) : Cell =
        match distribution with
        | :? IPointMasses as masses -> masses.Cell y
        | _ ->
            { Below = exp (distribution.LogCdf y)
              Mass = 0.0
              Above = exp (distribution.LogSurvival y) }

    /// Writes a count's probabilities, from that of the first count on.
    let internal writeMasses (distribution: IDistribution) (first: int) (masses: Span<float>) : unit =
        match distribution with
        | :? ISuccessiveMasses as successive -> successive.WriteMasses(first, masses)
        | _ ->
            for k in 0 .. masses.Length - 1 do
                masses[k] <- exp (distribution.LogDensity(float (first + k)))

    /// log P(lower &lt; Y ≤ upper), taken from the smaller tail.
    let logProbability (distribution: IDistribution) (lower: float) (upper: float) : float =
        match distribution with
        | :? IRangesByParts as parts when lower >= 0.0 -> parts.LogProbability(lower, upper)
        | _ ->
            let above, below = distribution.LogSurvival lower, distribution.LogCdf upper

            if above < below then
                LogSpace.subtract above (distribution.LogSurvival upper)
            else
                LogSpace.subtract below (distribution.LogCdf lower)

    /// The log-likelihood of knowing that Y lies in a range, as the mixtures write ranges. Equal ends stand for that one value.
    /// A range of counts holds both its ends. One of amounts holds its upper end, and a lower end of 0.
    let logLikelihood (distribution: IDistribution) (lower: float) (upper: float) : float =
        match support distribution with
        | _ when upper < lower -> -infinity
        | Support.Positive when upper = 0.0 -> -infinity
        | _ when lower = upper -> distribution.LogDensity lower
        | Support.Positive -> logProbability distribution lower upper
        | _ when lower = 0.0 -> distribution.LogCdf upper
        | Support.Counts -> logProbability distribution (lower - 1.0) upper
        | _ -> logProbability distribution lower upper

    /// The least count that passes a test which all greater ones pass too.
    let internal leastCount (isEnough: float -> bool) : float =
        let rec bisect (short: float) (enough: float) : float =
            match floor (0.5 * (short + enough)) with
            | middle when middle <= short -> enough
            | middle -> if isEnough middle then bisect short middle else bisect middle enough

        let rec widen (short: float) : float =
            if short > 10.0 * MostCount then Input.fail "A count's distribution reaches past ten million."
            elif isEnough (2.0 * short + 1.0) then bisect short (2.0 * short + 1.0)
            else widen (2.0 * short + 1.0)

        if isEnough 0.0 then 0.0 else widen 0.0

    /// The least count with these two tails. The smaller one decides, and rounding must not decide a tie.
    let private countQuantile (distribution: IDistribution) (atMost: float) (beyond: float) : float =
        let masses = distribution :?> IPointMasses

        leastCount (fun y ->
            let position = masses.Cell y

            if atMost <= beyond then
                position.Below + position.Mass >= atMost * (1.0 - 1e-14)
            else
                position.Above <= beyond * (1.0 + 1e-14))

    /// The least y with these logs of its two tails, by a search that begins at start. The smaller tail decides.
    let internal searchQuantile (distribution: IDistribution) (logCdf: float) (logSurvival: float) (start: float) : float =
        let excess (y: float) =
            if logCdf < logSurvival then
                distribution.LogCdf y - logCdf
            else
                logSurvival - distribution.LogSurvival y

        let jumpsOver (y: float) =
            excess y >= 0.0 && excess (Math.BitDecrement y) < 0.0

        match support distribution, Array.tryFind jumpsOver (heaps distribution) with
        | Support.Counts, _ -> countQuantile distribution (exp logCdf) (exp logSurvival)
        | Support.ZeroOrPositive, _ when distribution.LogSurvival 0.0 <= logSurvival -> 0.0
        | _, Some heap -> heap
        | _ ->
            match Roots.ofIncreasing (exp >> excess) -LogRange LogRange (log start) with
            | logY when logY <= -LogRange -> 0.0
            | logY when logY >= LogRange -> infinity
            | logY -> exp logY

    /// A formula in the survival probability has no digits for the far lower tail of an amount, which is searched.
    let private invert (distribution: IDistribution) (logCdf: float) (logSurvival: float) (start: float) : float =
        match distribution with
        | :? IClosedQuantiles as closed when
            logSurvival > -LogRange && (logCdf > -5.0 || support distribution <> Support.Positive)
            ->
            closed.InverseSurvival(exp logSurvival)
        | _ -> searchQuantile distribution logCdf logSurvival start

    /// The quantile of Y given lower &lt; Y ≤ upper, at a level strictly between 0 and 1.
    let quantileWithin (distribution: IDistribution) (lower: float) (upper: float) (level: float) : float =
        Input.checkLevel level
        let inside = logProbability distribution lower upper
        let logCdf = LogSpace.add (distribution.LogCdf lower) (inside + log level)

        let logSurvival =
            LogSpace.add (distribution.LogSurvival upper) (inside + LogSpace.log1p -level)

        Math.Clamp(invert distribution logCdf logSurvival (max lower (min upper 1.0)), lower, upper)

    /// The value at risk: the least y with P(Y ≤ y) ≥ level, for a level strictly between 0 and 1.
    let quantile (distribution: IDistribution) (level: float) : float =
        Input.checkLevel level
        invert distribution (log level) (LogSpace.log1p -level) 1.0

    /// The least y with P(Y > y) ≤ probability, for a probability strictly between 0 and 1. It keeps its digits in the far upper tail.
    let inverseSurvival (distribution: IDistribution) (probability: float) : float =
        Input.checkLevel probability

        if support distribution = Support.Counts && not (distribution :? IClosedQuantiles) then
            countQuantile distribution (1.0 - probability) probability
        else
            invert distribution (LogSpace.log1p -probability) (log probability) 1.0

    /// The standard deviation of log Y for a continuous Y, leaving out 1e-12 of each tail.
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
