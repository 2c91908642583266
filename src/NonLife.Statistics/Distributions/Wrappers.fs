namespace NonLife.Statistics

open System
open NonLife
open NonLife.Numerics

/// The shifted Box-Cox transformation ξ(y) = ((1 + y)^power - 1) / power of Fung, Badescu and Lin (7.1).
[<RequireQualifiedAccess>]
module internal BoxCox =
    let check (power: float) : unit =
        if not (power >= 0.0 && power <= 2.0) then
            Input.failSetting "BoxCox" $"The Box-Cox power must lie between 0 and 2, but is {Input.show power}."

    /// ξ(y). At power 0 it is log(1 + y).
    let transform (power: float) (y: float) : float =
        if power = 0.0 then LogSpace.log1p y else LogSpace.expm1 (power * LogSpace.log1p y) / power

    /// log ξ'(y), the term that (7.2) adds for an exact value.
    let logJacobian (power: float) (y: float) : float = (power - 1.0) * LogSpace.log1p y

/// A distribution that is made of others. Its cells follow from its log tails.
[<AbstractClass>]
type internal DerivedDistribution(support: Support) =
    abstract LogDensityAt: y: float -> float
    abstract LogTailAt: isUpper: bool * y: float -> float
    abstract CellAt: y: float -> Cell

    default distribution.CellAt(y: float) : Cell =
        let hasMass =
            support = Support.Counts || (support = Support.ZeroOrPositive && y = 0.0)

        { Below = exp (distribution.LogTailAt(false, (if hasMass then y - 1.0 else y)))
          Mass = if hasMass then exp (distribution.LogDensityAt y) else 0.0
          Above = exp (distribution.LogTailAt(true, y)) }

    member private distribution.LogTail(isUpper: bool, y: float) : float =
        if y < 0.0 then
            (if isUpper then 0.0 else -infinity)
        else
            min 0.0 (distribution.LogTailAt(isUpper, y))

    interface IDistribution with
        member distribution.LogDensity y = distribution.LogDensityAt y
        member distribution.LogCdf y = distribution.LogTail(false, y)
        member distribution.LogSurvival y = distribution.LogTail(true, y)

    interface IPointMasses with
        member _.Support = support
        member distribution.Cell y = distribution.CellAt y

/// A distribution with extra zeros and ones. Each logit is the log of the odds against the inner one, and minus infinity adds nothing.
[<Sealed>]
type internal Inflated(inner: IDistribution, zeroLogit: float, oneLogit: float) =
    inherit DerivedDistribution(if Distribution.support inner = Support.Counts then Support.Counts else Support.ZeroOrPositive)
    let logTotal = LogSpace.add 0.0 (LogSpace.add zeroLogit oneLogit)

    override _.LogDensityAt(y: float) : float =
        if y = 0.0 then LogSpace.add (Distribution.logLikelihood inner 0.0 0.0) zeroLogit - logTotal
        elif y = 1.0 && oneLogit > -infinity then LogSpace.add (inner.LogDensity y) oneLogit - logTotal
        else inner.LogDensity y - logTotal

    override _.LogTailAt(isUpper: bool, y: float) : float =
        let ones = if isUpper = (y < 1.0) then oneLogit else -infinity

        if y < 0.0 then -infinity
        elif isUpper then LogSpace.add (inner.LogSurvival y) ones - logTotal
        else LogSpace.add (inner.LogCdf y) (LogSpace.add zeroLogit ones) - logTotal

    override _.CellAt(y: float) : Cell =
        let plain = Distribution.cell inner y

        let share, zero, one =
            exp -logTotal, exp (zeroLogit - logTotal), exp (oneLogit - logTotal)

        { Below =
            share * plain.Below
            + (if y > 1.0 then zero + one
               elif y > 0.0 then zero
               else 0.0)
          Mass =
            share * plain.Mass
            + (if y = 0.0 then zero
               elif y = 1.0 then one
               else 0.0)
          Above = share * plain.Above + (if y < 1.0 then one else 0.0) }

    interface ISuccessiveMasses with
        member _.WriteMasses(first, masses) =
            let share = exp -logTotal
            Distribution.writeMasses inner first masses

            for k in 0 .. masses.Length - 1 do
                masses[k] <-
                    match first + k with
                    | 0 -> share * masses[k] + exp (zeroLogit - logTotal)
                    | 1 -> share * masses[k] + exp (oneLogit - logTotal)
                    | _ -> share * masses[k]

    interface IRangesByParts with
        member _.LogProbability(lower, upper) =
            LogSpace.add
                (Distribution.logProbability inner lower upper)
                (if lower < 1.0 && upper >= 1.0 then oneLogit else -infinity)
            - logTotal

    interface IClosedLayers with
        member _.Layer(lower, upper) =
            exp -logTotal * Layers.expected inner lower upper
            + exp (oneLogit - logTotal) * (min upper 1.0 - min lower 1.0)

/// Distributions that are made of others, without checks.
[<RequireQualifiedAccess>]
module internal Wrap =
    let private tail (distribution: IDistribution) (isUpper: bool) (y: float) : float =
        if y < 0.0 then (if isUpper then 0.0 else -infinity)
        elif isUpper then distribution.LogSurvival y
        else distribution.LogCdf y

    /// The distribution of Y, given that of ξ(Y).
    let boxCox (power: float) (transformed: IDistribution) : IDistribution =
        { new DerivedDistribution(Distribution.support transformed) with
            member _.LogDensityAt y =
                transformed.LogDensity(BoxCox.transform power y) + BoxCox.logJacobian power y

            member _.LogTailAt(isUpper, y) =
                tail transformed isUpper (if y < 0.0 then y else BoxCox.transform power y)
          interface IRangesByParts with
              member _.LogProbability(lower, upper) =
                  Distribution.logProbability transformed (BoxCox.transform power lower) (BoxCox.transform power upper) }

    /// An amount times a positive factor.
    let scaled (factor: float) (inner: IDistribution) : IDistribution =
        { new DerivedDistribution(Distribution.support inner) with
            member _.LogDensityAt y =
                if y = 0.0 then
                    Distribution.logLikelihood inner 0.0 0.0
                else
                    inner.LogDensity(y / factor) - log factor

            member _.LogTailAt(isUpper, y) = tail inner isUpper (y / factor)
          interface IRangesByParts with
              member _.LogProbability(lower, upper) =
                  Distribution.logProbability inner (lower / factor) (upper / factor)
          interface IClosedLayers with
              member _.Layer(lower, upper) =
                  factor * Layers.expected inner (lower / factor) (upper / factor)
          interface IClosedSquares with
              member _.SquaredLayer(lower, upper) =
                  factor * factor * Layers.squaredLayer inner (lower / factor) (upper / factor) }

    /// Y given lower &lt; Y ≤ upper.
    let truncated (lower: float) (upper: float) (inner: IDistribution) : IDistribution =
        let logInside = Distribution.logProbability inner lower upper

        { new DerivedDistribution(if Distribution.support inner = Support.Counts then Support.Counts else Support.Positive) with
            member _.LogDensityAt y =
                if y > lower && y <= upper then inner.LogDensity y - logInside else -infinity

            member _.LogTailAt(isUpper, y) =
                let cut = Math.Clamp(y, lower, upper)

                (if isUpper then
                     Distribution.logProbability inner cut upper
                 else
                     Distribution.logProbability inner lower cut)
                - logInside }

    /// Σ share × amount. An infinite amount makes it infinite, however small its share, unless that share is truly nil.
    let average (logShares: float[]) (amount: int -> float) : float =
        let mutable total = 0.0

        for j in 0 .. logShares.Length - 1 do
            if logShares[j] > -infinity then
                let part = amount j
                total <- total + if part = infinity then infinity else exp logShares[j] * part

        total

    /// The mixture of parts that are all counts or all amounts.
    let mixed (logShares: float[]) (parts: IDistribution[]) : IDistribution =
        let total (logOf: IDistribution -> float) =
            let mutable sum = -infinity

            for j in 0 .. logShares.Length - 1 do
                sum <- LogSpace.add sum (logShares[j] + logOf parts[j])

            sum

        { new DerivedDistribution(Distribution.support (Array.maxBy Distribution.support parts)) with
            member _.LogDensityAt y =
                // Beside a probability, a density is nothing.
                let isHeapOf (part: IDistribution) =
                    Array.contains y (Distribution.heaps part)

                let isHeap = Array.exists isHeapOf parts
                total (fun part -> if isHeap && not (isHeapOf part) then -infinity else Distribution.logLikelihood part y y)

            member _.LogTailAt(isUpper, y) = total (fun part -> tail part isUpper y)

            member _.CellAt y =
                let cells = parts |> Array.map (fun part -> Distribution.cell part y)

                { Below = average logShares (fun j -> cells[j].Below)
                  Mass = average logShares (fun j -> cells[j].Mass)
                  Above = average logShares (fun j -> cells[j].Above) }
          interface IRangesByParts with
              member _.LogProbability(lower, upper) =
                  min 0.0 (total (fun part -> Distribution.logProbability part lower upper))
          interface IClosedLayers with
              member _.Layer(lower, upper) =
                  average logShares (fun j -> Layers.expected parts[j] lower upper)
          interface IClosedSquares with
              member _.SquaredLayer(lower, upper) =
                  average logShares (fun j -> Layers.squaredLayer parts[j] lower upper)
          interface IHeaped with
              member _.Heaps = Array.collect Distribution.heaps parts }

    /// The body up to the threshold, and the tail above it with this probability.
    let spliced (threshold: float) (tailProbability: float) (body: IDistribution) (tail: IDistribution) : IDistribution =
        mixed
            [| LogSpace.log1p -tailProbability; log tailProbability |]
            [| truncated 0.0 threshold body; truncated threshold infinity tail |]
