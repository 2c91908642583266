namespace NonLife.Statistics

open System
open System.Numerics
open MathNet.Numerics
open NonLife
open NonLife.Numerics

/// The Poisson count with the mean rate × exposure, or with a size the negative binomial, whose variance is mean + mean² / size.
/// The exposure leaves the size, as an offset does in a regression.
[<Sealed>]
type internal NegativeBinomialFamily(hasSize: bool) =
    /// Tables of a count's own terms cost a log for each entry, so they end here.
    [<Literal>]
    let MostTabulated = 64.0

    interface IFamily with
        member _.Name = if hasSize then "negative-binomial" else "poisson"

        member val Parameters =
            Immutable.freeze
                [| Parameter.Scale "rate"
                   if hasSize then
                       Parameter.Shape("size", 1e-4, 1e5) |]

        member _.Start(logMean, logDeviation) =
            let rate, varianceRatio = Family.countMoments logMean logDeviation

            if hasSize then
                [| rate; Math.Clamp(rate / max 0.05 (varianceRatio - 1.0), 0.3, 50.0) |]
            else
                [| rate |]

        member family.Create values =
            Family.check family values
            NegativeBinomial(log values[0], (if hasSize then log values[1] else infinity))

    interface IFreeFamily with
        member _.AtFree free =
            NegativeBinomial(free[0], (if hasSize then free[1] else infinity))

    interface ICountKernelFamily with
        member _.Fill(free, block) =
            let largest = min MostTabulated (Linq.Enumerable.Max block.Values)
            CountKernel((if hasSize then 1 else -1), -1, -1, largest, (if hasSize then free[1] else infinity)).Fill block

/// The binomial count with these odds of a claim in each trial. The exposure is the number of trials.
[<Sealed>]
type internal BinomialFamily() =
    static let logChoices (trials: float) (y: float) : float =
        if not (Double.IsInteger trials && trials <= 1e9) then
            Input.failSetting
                "Exposure"
                $"A binomial count takes its trials from the exposure, which must be whole, but one is {Input.show trials}."

        if y > trials then -infinity else SpecialFunctions.BinomialLn(int trials, int y)

    interface IExposureFamily with
        member _.Name = "binomial"
        member val Parameters = Immutable.freeze [| Parameter.Scale "odds" |]

        member family.Create values =
            (family :> IExposureFamily).CreateAt(values, 1.0)

        member _.Start(logMean, logDeviation) =
            let probability = min 0.99 (fst (Family.countMoments logMean logDeviation))
            [| probability / (1.0 - probability) |]

        member family.CreateAt(values, trials) =
            Family.check family values
            let odds = values[0]
            let logOfNone = logChoices trials 0.0 - trials * LogSpace.log1p odds

            let logMass (y: float) =
                logChoices trials y + y * log odds + logOfNone

            { new CellDistribution(Support.Counts) with
                member _.LogDensityAt y = logMass y

                member _.CellAt y =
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

    interface ICountKernelFamily with
        member _.Fill(_, block) =
            let allTrials =
                block.Exposures |> Option.defaultWith (fun () -> Array.create block.Count 1.0)

            for row in 0 .. block.Count - 1 do
                block.Logs[row] <- max Kernels.LogZero (logChoices allTrials[row] block.Values[row])

            for at in 0 .. Lanes.Count .. block.Count - 1 do
                let y, trials, logOdds =
                    Lanes(block.Values, at), Lanes(allTrials, at), Lanes(block.Linear[0], at)

                let odds = Simd.exp logOdds
                (Lanes(block.Logs, at) + logOdds * y - Simd.log1p odds * trials).CopyTo(block.Logs, at)
                (y - trials * odds / (Lanes.One + odds)).CopyTo(block.First[0], at)

/// The log of a gamma count's probability, and its derivatives in the logs of the rate and the shape.
[<Struct; NoComparison; NoEquality>]
type internal GammaCountScore = { Log: Lanes; ByRate: Lanes; ByShape: Lanes }

/// Winkelmann's (1995) count of events within the exposure, when the waits are gamma with the mean 1 / rate.
/// P(N ≥ n) = P(n shape, shape × rate × exposure). A shape over 1 gives less variance than the Poisson's, and one under 1 more.
[<Sealed>]
type internal GammaCountFamily() =
    /// For one count, a function of the log of rate × exposure.
    static let kernel (shape: float) (y: float) : Func<Lanes, GammaCountScore> =
        let atCount, atNext = GammaTails(max 1.0 y * shape), GammaTails((y + 1.0) * shape)

        Func<_, _>(fun logRate ->
            let logX = Vector.MinNative(logRate + Simd.all (log shape), Simd.all 300.0)
            let x = Simd.exp logX

            let mutable reached, missed =
                Unchecked.defaultof<GammaTail>, Unchecked.defaultof<GammaTail>

            let mutable passed, short =
                Unchecked.defaultof<GammaTail>, Unchecked.defaultof<GammaTail>

            atNext.At(x, logX, &passed, &short)

            let score (count: float) (tail: GammaTail) : GammaCountScore =
                { Log = tail.Log
                  ByRate = tail.ByLogX
                  ByShape = tail.ByLogX + tail.ByShape * (count * shape) }

            if y = 0.0 then
                score 1.0 short
            else
                atCount.At(x, logX, &reached, &missed)
                // The difference is taken in the smaller tail.
                let isLow = Vector.LessThan(reached.Log, short.Log)

                let choose (low: GammaCountScore) (high: GammaCountScore) : GammaCountScore =
                    { Log = Simd.choose isLow low.Log high.Log
                      ByRate = Simd.choose isLow low.ByRate high.ByRate
                      ByShape = Simd.choose isLow low.ByShape high.ByShape }

                let whole, cut =
                    choose (score y reached) (score (y + 1.0) short), choose (score (y + 1.0) passed) (score y missed)

                let kept = Vector.MaxNative(-(Simd.expm1 (cut.Log - whole.Log)), Simd.all 1e-300)

                { Log = whole.Log + Simd.log kept
                  ByRate = cut.ByRate + (whole.ByRate - cut.ByRate) / kept
                  ByShape = cut.ByShape + (whole.ByShape - cut.ByShape) / kept })

    interface IFamily with
        member _.Name = "gamma-count"
        member val Parameters = Immutable.freeze [| Parameter.Scale "rate"; Parameter.Shape("shape", 1e-3, 1e3) |]

        member _.Start(logMean, logDeviation) =
            let rate, varianceRatio = Family.countMoments logMean logDeviation
            [| rate; Math.Clamp(1.0 / varianceRatio, 0.5, 5.0) |]

        member family.Create values =
            Family.check family values
            let rate, shape = values[0], values[1]

            let logMass (y: float) =
                (kernel shape y).Invoke(Simd.all (log rate)).Log[0]

            { new CellDistribution(Support.Counts) with
                member _.LogDensityAt y = logMass y

                member _.CellAt y =
                    { Below = if y = 0.0 then 0.0 else exp (IncompleteGamma.logUpper (y * shape) (shape * rate))
                      Mass = exp (logMass y)
                      Above = exp (IncompleteGamma.logLower ((y + 1.0) * shape) (shape * rate)) } }

    interface ICountKernelFamily with
        /// The incomplete gamma function takes one shape for a whole vector, so the rows go count by count.
        member _.Fill(free, block) =
            let counts, order, logRates =
                block.Values[.. block.Count - 1], Array.init block.Count id, Array.zeroCreate<float> Lanes.Count

            Array.Sort(counts, order)
            let mutable first = 0

            while first < block.Count do
                let mutable next = first + 1

                while next < block.Count && counts[next] = counts[first] do
                    next <- next + 1

                let ofCount = kernel (exp free[1]) counts[first]

                for at in first .. Lanes.Count .. next - 1 do
                    for k in 0 .. Lanes.Count - 1 do
                        logRates[k] <- block.Linear[0][order[min (at + k) (next - 1)]]

                    let score = ofCount.Invoke(Lanes logRates)

                    for k in 0 .. min Lanes.Count (next - at) - 1 do
                        block.Logs[order[at + k]] <- score.Log[k]
                        block.First[0][order[at + k]] <- score.ByRate[k]
                        block.First[1][order[at + k]] <- score.ByShape[k]

                first <- next
