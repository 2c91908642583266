namespace NonLife.Statistics

open System
open System.Collections.Generic
open System.Numerics
open MathNet.Numerics
open NonLife
open NonLife.Numerics

/// A parametric family of counts under an exposure. This alone is enough to fit it as an expert, predict with it and save it.
type ICountFamily =
    /// Identifies the family in options and model files.
    abstract Name: string
    /// The parameters, in the order of every list of values. The first is a Scale, which covariates multiply.
    abstract Parameters: IReadOnlyList<Parameter>
    /// The member with these parameter values, at a positive exposure.
    abstract Create: values: IReadOnlyList<float> * exposure: float -> IMarginDistribution
    /// Values to start a fit from, for counts with this positive mean for each unit of exposure, and this variance over their mean.
    abstract Start: rate: float * varianceRatio: float -> IReadOnlyList<float>

/// The log of a count's chance, and its derivatives in the logs of the first two parameters.
[<Struct; NoComparison; NoEquality>]
type internal CountScore = { Log: Lanes; ByFirst: Lanes; BySecond: Lanes }

/// A family with a vector kernel. Any other is differenced.
type internal IScoredCount =
    /// For one count: from the logs of the first parameter, and the exposures.
    abstract Kernel: values: float[] * count: float -> Func<Lanes, Lanes, CountScore>

[<Sealed>]
type internal PoissonFamily() =
    interface ICountFamily with
        member _.Name = "poisson"
        member val Parameters = Immutable.freeze [| Parameter.Scale "rate" |]
        member _.Start(rate, _) = [| rate |]

        member _.Create(values, exposure) =
            CountDistribution(log (values[0] * exposure), infinity, -infinity, -infinity)

    interface IScoredCount with
        member _.Kernel(_, y) =
            let logFactorial = SpecialFunctions.GammaLn(y + 1.0)

            Func<_, _, _>(fun logRate exposure ->
                let logMean = logRate + Simd.log exposure
                let mean = Simd.exp logMean

                { Log = logMean * y - mean - Simd.all logFactorial
                  ByFirst = Simd.all y - mean
                  BySecond = Lanes.Zero })

/// Exposure multiplies the mean, and leaves the size, as an offset does in a regression.
[<Sealed>]
type internal NegativeBinomialFamily() =
    interface ICountFamily with
        member _.Name = "negative-binomial"
        member val Parameters = Immutable.freeze [| Parameter.Scale "rate"; Parameter.Shape("size", 1e-4, 1e5) |]

        member _.Start(rate, varianceRatio) =
            [| rate; Math.Clamp(rate / max 0.05 (varianceRatio - 1.0), 0.3, 50.0) |]

        member _.Create(values, exposure) =
            CountDistribution(log (values[0] * exposure), log values[1], -infinity, -infinity)

    interface IScoredCount with
        member _.Kernel(values, y) =
            let size = values[1]

            let constant =
                SpecialFunctions.GammaLn(y + size) - SpecialFunctions.GammaLn size - SpecialFunctions.GammaLn(y + 1.0)

            let digammas = SpecialFunctions.DiGamma(y + size) - SpecialFunctions.DiGamma size

            Func<_, _, _>(fun logRate exposure ->
                let logOdds = logRate + Simd.log exposure - Simd.all (log size)
                let odds = Simd.exp logOdds
                let logSpread = Simd.log1p odds
                let byMean = (Simd.all y - odds * size) / (Lanes.One + odds)

                { Log = logOdds * y - logSpread * (y + size) + Simd.all constant
                  ByFirst = byMean
                  BySecond = (Simd.all digammas - logSpread) * size - byMean })

/// The exposure is the number of trials.
[<Sealed>]
type internal BinomialFamily() =
    static let logChoices (trials: float) (y: float) : float =
        if y > trials then -infinity else SpecialFunctions.BinomialLn(int trials, int y)

    interface ICountFamily with
        member _.Name = "binomial"
        member val Parameters = Immutable.freeze [| Parameter.Scale "odds" |]

        member _.Start(rate, _) =
            [| min 0.99 rate / (1.0 - min 0.99 rate) |]

        member _.Create(values, trials) =
            if not (Double.IsInteger trials && trials <= 1e9) then
                Input.failSetting
                    "Exposure"
                    $"A binomial expert takes its trials from the exposure, which must be whole, but one is {Input.show trials}."

            let odds = values[0]

            let logMass (y: float) =
                logChoices trials y + y * log odds - trials * LogSpace.log1p odds

            { new IMarginDistribution with
                member _.LogDensity y = logMass y

                member _.Cell y =
                    { Below =
                        if y = 0.0 then 0.0
                        elif y > trials then 1.0
                        else SpecialFunctions.BetaRegularized(trials - y + 1.0, y, 1.0 / (1.0 + odds))
                      Mass = exp (logMass y)
                      Above =
                        if y >= trials then
                            0.0
                        else
                            SpecialFunctions.BetaRegularized(y + 1.0, trials - y, odds / (1.0 + odds)) } }

    interface IScoredCount with
        member _.Kernel(_, y) =
            Func<_, _, _>(fun logOdds trials ->
                let odds = Simd.exp logOdds
                let mutable choices = Lanes.Zero

                for k in 0 .. Lanes.Count - 1 do
                    choices <- choices.WithElement(k, logChoices trials[k] y)

                { Log = choices + logOdds * y - Simd.log1p odds * trials
                  ByFirst = Simd.all y - trials * odds / (Lanes.One + odds)
                  BySecond = Lanes.Zero })

/// Winkelmann's (1995) count of events within the exposure, when the waits are gamma with the mean 1 / rate.
/// P(N ≥ n) = P(n shape, shape × rate × exposure). A shape over 1 gives less variance than the Poisson's, and one under 1 more.
[<Sealed>]
type internal GammaCountFamily() =
    static let kernel (shape: float) (y: float) : Func<Lanes, Lanes, CountScore> =
        let own, next = GammaTails(max 1.0 y * shape), GammaTails((y + 1.0) * shape)

        Func<_, _, _>(fun logRate exposure ->
            let logX =
                Vector.MinNative(logRate + Simd.log exposure + Simd.all (log shape), Simd.all 300.0)

            let x = Simd.exp logX

            let mutable reached, missed =
                Unchecked.defaultof<GammaTail>, Unchecked.defaultof<GammaTail>

            let mutable passed, short =
                Unchecked.defaultof<GammaTail>, Unchecked.defaultof<GammaTail>

            next.At(x, logX, &passed, &short)

            let score (count: float) (tail: GammaTail) : CountScore =
                { Log = tail.Log
                  ByFirst = tail.ByLogX
                  BySecond = tail.ByLogX + tail.ByShape * (count * shape) }

            if y = 0.0 then
                score 1.0 short
            else
                own.At(x, logX, &reached, &missed)

                // The difference is taken in the smaller tail.
                let isLow = Vector.LessThan(reached.Log, short.Log)

                let choose (low: CountScore) (high: CountScore) : CountScore =
                    { Log = Simd.choose isLow low.Log high.Log
                      ByFirst = Simd.choose isLow low.ByFirst high.ByFirst
                      BySecond = Simd.choose isLow low.BySecond high.BySecond }

                let whole, cut =
                    choose (score y reached) (score (y + 1.0) short), choose (score (y + 1.0) passed) (score y missed)

                let kept = Vector.MaxNative(-(Simd.expm1 (cut.Log - whole.Log)), Simd.all 1e-300)

                { Log = whole.Log + Simd.log kept
                  ByFirst = cut.ByFirst + (whole.ByFirst - cut.ByFirst) / kept
                  BySecond = cut.BySecond + (whole.BySecond - cut.BySecond) / kept })

    interface ICountFamily with
        member _.Name = "gamma-count"
        member val Parameters = Immutable.freeze [| Parameter.Scale "rate"; Parameter.Shape("shape", 1e-3, 1e3) |]

        member _.Start(rate, varianceRatio) =
            [| rate; Math.Clamp(1.0 / varianceRatio, 0.5, 5.0) |]

        member _.Create(values, exposure) =
            let rate, shape = values[0], values[1]

            let logMass (y: float) =
                (kernel shape y).Invoke(Simd.all (log rate), Simd.all exposure).Log[0]

            { new IMarginDistribution with
                member _.LogDensity y = logMass y

                member _.Cell y =
                    { Below = if y = 0.0 then 0.0 else exp (IncompleteGamma.logUpper (y * shape) (shape * rate * exposure))
                      Mass = exp (logMass y)
                      Above = exp (IncompleteGamma.logLower ((y + 1.0) * shape) (shape * rate * exposure)) } }

    interface IScoredCount with
        member _.Kernel(values, y) = kernel values[1] y

/// The built-in families of counts.
[<AbstractClass; Sealed>]
type CountFamilies =
    /// Parameter: rate, the mean for each unit of exposure.
    static member val Poisson: ICountFamily = PoissonFamily()

    /// Parameters: rate, size. The variance is mean + mean² / size.
    static member val NegativeBinomial: ICountFamily = NegativeBinomialFamily()

    /// Parameter: odds, of a claim in one trial. The exposure is the number of trials.
    static member val Binomial: ICountFamily = BinomialFamily()

    /// Parameters: rate and shape of the gamma waits between claims. A shape of 1 is the Poisson.
    static member val GammaCount: ICountFamily = GammaCountFamily()

    /// All of the above.
    static member BuiltIn: IReadOnlyList<ICountFamily> =
        Immutable.freeze
            [| CountFamilies.Poisson; CountFamilies.NegativeBinomial; CountFamilies.Binomial; CountFamilies.GammaCount |]
