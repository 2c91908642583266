namespace NonLife.Statistics

open System
open System.Collections.Generic
open NonLife.Numerics

/// The log of the smaller tail at a point, and its derivatives in up to three free coordinates.
[<Struct>]
type internal Tail = { IsUpper: bool; Log: float; First: float; Second: float; Third: float }

/// A continuous distribution, from its log density and its smaller tail. Both are functions of y and log y.
[<AbstractClass>]
type internal TailDistribution(tail: float -> float -> Tail) =
    abstract LogDensityAt: y: float * logY: float -> float

    member private _.LogTail(isUpper: bool, y: float) : float =
        if y <= 0.0 || y = infinity then
            if isUpper = (y <= 0.0) then 0.0 else -infinity
        else
            let smaller = tail y (log y)
            if smaller.IsUpper = isUpper then smaller.Log else LogSpace.log1mexp smaller.Log

    interface IDistribution with
        member distribution.LogDensity y =
            if y <= 0.0 || y = infinity then -infinity else distribution.LogDensityAt(y, log y)

        member distribution.LogCdf y = distribution.LogTail(false, y)
        member distribution.LogSurvival y = distribution.LogTail(true, y)

    interface IPointMasses with
        member _.Support = Support.Positive

        member _.Cell y =
            if y <= 0.0 then
                { Below = 0.0; Mass = 0.0; Above = 1.0 }
            else
                let smaller = tail y (log y)
                let small, large = exp smaller.Log, -LogSpace.expm1 smaller.Log

                if smaller.IsUpper then
                    { Below = large; Mass = 0.0; Above = small }
                else
                    { Below = small; Mass = 0.0; Above = large }

/// What the built-in families of amounts share, and the kernels of a family that has none of its own.
[<RequireQualifiedAccess>]
module internal Kernels =
    /// Stands for the log of 0 in a kernel's result, where 0 times infinity would give NaN.
    [<Literal>]
    let LogZero = -1e250

    /// e to this is about -LogZero.
    [<Literal>]
    let LargestLog = 575.0

    /// The tail of S = exp(-H), from log H and its derivatives.
    let ofHazard (logHazard: float) (first: float) (second: float) (third: float) : Tail =
        let hazard = exp logHazard

        let struct (logTail, slope) =
            if hazard > 0.7 then struct (-hazard, -hazard)
            elif logHazard < -40.0 then struct (logHazard, 1.0)
            else struct (LogSpace.log1mexp -hazard, hazard / LogSpace.expm1 hazard)

        { IsUpper = hazard > 0.7
          Log = logTail
          First = slope * first
          Second = slope * second
          Third = slope * third }

    let private writeTail (result: Span<float>) (count: int) (i: int) (logTail: float) (factor: float) (tail: Tail) : unit =
        result[i] <- logTail
        result[count + i] <- factor * tail.First
        result[2 * count + i] <- factor * tail.Second

        if result.Length > 3 * count then
            result[3 * count + i] <- factor * tail.Third

    /// IScoredFamily.LogTails for a family of two or three parameters. The larger tail follows from F dlog F = -S dlog S.
    let writeTails
        (tail: float -> float -> Tail)
        (y: ReadOnlySpan<float>)
        (logY: ReadOnlySpan<float>)
        (lower: Span<float>)
        (upper: Span<float>)
        : unit =
        for i in 0 .. y.Length - 1 do
            let exact = tail y[i] logY[i]

            let smaller =
                if exact.Log < LogZero then
                    { exact with Log = LogZero; First = 0.0; Second = 0.0; Third = 0.0 }
                else
                    exact

            let mass = exp smaller.Log
            writeTail (if smaller.IsUpper then upper else lower) y.Length i smaller.Log 1.0 smaller
            writeTail (if smaller.IsUpper then lower else upper) y.Length i (LogSpace.log1p -mass) (mass / (mass - 1.0)) smaller

    let private writeDifferences
        (withGradient: bool)
        (family: IFamily)
        (values: IReadOnlyList<float>)
        (logOf: IDistribution -> float -> float)
        (y: ReadOnlySpan<float>)
        (result: Span<float>)
        : unit =
        let step = Family.Step
        result.Clear()
        let free = Family.toFree family values
        let centre = family.Create values

        for i in 0 .. y.Length - 1 do
            result[i] <- max LogZero (logOf centre y[i])

        for k in 0 .. (if withGradient then free.Length - 1 else -1) do
            let shifted (by: float) =
                family.Create(Family.ofFree family (Array.updateAt k (free[k] + by) free))

            let above, below = shifted step, shifted -step

            for i in 0 .. y.Length - 1 do
                let slope = (logOf above y[i] - logOf below y[i]) / (2.0 * step)
                result[(k + 1) * y.Length + i] <- if result[i] > LogZero && Double.IsFinite slope then slope else 0.0

    /// Kernels from central differences of the family's own functions. Without the gradient, its runs are left at 0.
    let differenced (withGradient: bool) (family: IFamily) : IScoredFamily =
        { new IScoredFamily with
            member _.Name = family.Name
            member _.Parameters = family.Parameters
            member _.Create values = family.Create values
            member _.Start(logMean, logDeviation) = family.Start(logMean, logDeviation)

            member _.LogDensities(values, y, _, result) =
                writeDifferences withGradient family values (fun distribution -> distribution.LogDensity) y result

            member _.LogTails(values, y, _, lower, upper) =
                writeDifferences withGradient family values (fun distribution -> distribution.LogCdf) y lower
                writeDifferences withGradient family values (fun distribution -> distribution.LogSurvival) y upper }
