namespace NonLife.Statistics

open System
open System.Numerics
open FftFlat
open NonLife
open NonLife.Numerics

/// A count of Panjer's class: binomial, Poisson or negative binomial, as its variance is under, at or over its mean.
[<Struct>]
type ClaimCount =
    {
        /// The expected count.
        Mean: float
        /// Panjer's factor f: the variance over the mean. Under 1 it is rounded, so that the binomial's trials are whole.
        VarianceRatio: float
    }

/// The probability generating function E[(1 + x)^N] of a count N, which is all that a compound sum needs of it.
[<NoComparison; NoEquality>]
type internal GeneratingFunction =
    {
        ExpectedCount: float
        /// Its log at a real x from 0 up. It may be infinite.
        LogAt: float -> float
        /// Its value less 1, so that rare claims are not lost in the rounding of the probability of none.
        LessOneAt: Complex -> Complex
    }

/// Sums of a random count of losses.
[<RequireQualifiedAccess>]
module internal Compound =
    /// The most claims that a year may expect.
    [<Literal>]
    let MostClaims = 1e7

    /// The count, checked, and with whole trials if it is binomial.
    let valid (count: ClaimCount) : ClaimCount =
        if not (count.Mean >= 0.0 && count.Mean <= MostClaims) then
            Input.fail
                $"A year expects {Input.rough count.Mean} claims, and may have from 0 to {Input.rough MostClaims}. Check the frequency and the exposure, or raise the threshold."

        match count.VarianceRatio with
        | ratio when not (ratio > 0.0 && ratio <= 1e4) ->
            Input.fail $"The variance ratio of a count must be above 0 and at most 10,000, but is {Input.show ratio}."
        | ratio when abs (ratio - 1.0) < 1e-12 || count.Mean = 0.0 -> { count with VarianceRatio = 1.0 }
        | ratio when ratio < 1.0 ->
            { count with
                VarianceRatio = 1.0 - count.Mean / max (floor count.Mean + 1.0) (round (count.Mean / (1.0 - ratio))) }
        | _ -> count

    /// The count's variance beyond the Poisson's, over the square of its mean. Thinning leaves it as it is.
    let contagion (count: ClaimCount) : float =
        if count.Mean > 0.0 then (count.VarianceRatio - 1.0) / count.Mean else 0.0

    /// The count of those claims that pass some test, when so many are expected to.
    let thinned (mean: float) (count: ClaimCount) : ClaimCount =
        { Mean = mean
          VarianceRatio = if count.Mean > 0.0 then 1.0 + (count.VarianceRatio - 1.0) * mean / count.Mean else 1.0 }

    [<Literal>]
    let private Window = 32

    /// The quantile function. The same level gives nearly the same count at a nearby mean, as common random numbers need.
    let quantiles (count: ClaimCount) : float -> int =
        let mean, ratio = count.Mean, count.VarianceRatio

        let first =
            int (max 0.0 (mean - 9.0 * sqrt (mean * ratio) - (if ratio < 1.0 then 12.0 else 0.0)))

        let sums = ResizeArray [ 1.0 ]
        let mutable term = 1.0

        while term > 1e-17 * sums[sums.Count - 1] || float (first + sums.Count) < mean do
            let k = float (first + sums.Count)
            term <- term * max 0.0 ((mean + (ratio - 1.0) * (k - 1.0)) / (ratio * k))
            sums.Add(sums[sums.Count - 1] + term)

        let last, total = sums.Count - 1, sums[sums.Count - 1]
        let table = Array.append (sums.ToArray()) (Array.create Window infinity)

        // No branch depends on the level, which the processor could not foresee. Bisection leaves a window, and vectors count within it.
        fun level ->
            let target = level * total
            let mutable lowest = 0
            let mutable length = last + 1

            while length > Window do
                let half = length >>> 1
                lowest <- lowest + (half &&& -Convert.ToInt32(table[lowest + half - 1] < target))
                length <- length - half

            let window = Simd.vectors table lowest Window
            let mutable under = Numerics.Vector<int64>.Zero

            for k in 0 .. window.Length - 1 do
                under <- under - Numerics.Vector.LessThan(window[k], Simd.all target)

            first + min last (lowest + int (Numerics.Vector.Sum under))

    /// log E[(1 + x)^N] for a real x. It is infinite beyond the negative binomial's pole.
    let logGenerating (count: ClaimCount) (x: float) : float =
        match count.VarianceRatio - 1.0 with
        | excess when abs (excess * x) < 1e-17 -> count.Mean * x
        | excess when excess * x >= 1.0 -> infinity
        | excess -> -count.Mean / excess * LogSpace.log1p (-excess * x)

    /// The generating function of a count of Panjer's class, in closed form.
    let generating (count: ClaimCount) : GeneratingFunction =
        let excess = count.VarianceRatio - 1.0

        let lessOne (x: Complex) : Complex =
            let y = -excess * x

            let exponent =
                if abs excess < 1e-17 then
                    count.Mean * x
                else
                    Complex(
                        0.5
                        * LogSpace.log1p (max -1.0 (y.Real * (2.0 + y.Real) + y.Imaginary * y.Imaginary))
                        * (-count.Mean / excess),
                        atan2 y.Imaginary (1.0 + y.Real) * (-count.Mean / excess)
                    )

            let grown, half = LogSpace.expm1 exponent.Real, sin (0.5 * exponent.Imaginary)
            Complex(grown - 2.0 * half * half * (1.0 + grown), (1.0 + grown) * sin exponent.Imaginary)

        { ExpectedCount = count.Mean; LogAt = logGenerating count; LessOneAt = lessOne }

    /// That of any count, from its least value and its probabilities of passing that value and each next one.
    /// With z = 1 + x it is z^least (1 + x Σ P(N > least + k) z^k).
    let generatingOfSurvival (least: float) (survival: float[]) : GeneratingFunction =
        // Past this log a power of z adds nothing.
        let negligible = -45.0

        let series (z: Complex) (terms: int) : Complex =
            let mutable sum = Complex.Zero

            for k in terms - 1 .. -1 .. 0 do
                sum <- sum * z + survival[k]

            sum

        let logAt (x: float) : float =
            least * LogSpace.log1p x
            + LogSpace.log1p (x * Array.foldBack (fun passing sum -> sum * (1.0 + x) + passing) survival 0.0)

        let lessOne (x: Complex) : Complex =
            let z = x + 1.0
            let logSize = Math.Clamp(log z.Magnitude, negligible, -1e-300)
            let power = Complex.Exp(least * Complex(logSize, z.Phase))

            if least * logSize <= negligible then
                -Complex.One
            else
                power - 1.0 + power * x * series z (int (min (float survival.Length) (1.0 + negligible / logSize)))

        { ExpectedCount = least + Array.sum survival; LogAt = logAt; LessOneAt = lessOne }

    /// A number of steps that the sum passes with a probability under 1e-14 of that of any claim, by Chernoff's bound.
    let private reach (parts: (GeneratingFunction * float[])[]) : float =
        let logGenerating (t: float) (count: GeneratingFunction, masses: float[]) =
            let mutable growth = 0.0

            for k in 1 .. masses.Length - 1 do
                growth <- growth + masses[k] * LogSpace.expm1 (t * float k)

            count.LogAt growth

        let claims, longest =
            parts |> Array.sumBy (fun (count, _) -> count.ExpectedCount),
            parts |> Array.map (fun (_, masses) -> float masses.Length) |> Array.max

        let bound (t: float) =
            (Array.sumBy (logGenerating t) parts - log (1e-14 * min 1.0 claims)) / t

        let rec descend (t: float) (best: float) : float =
            match bound t with
            | next when next > best || t < 1e-12 -> best
            | next -> descend (0.5 * t) next

        max longest (descend (32.0 / longest) infinity)

    /// The probability of each sum of steps from 0, on so many points.
    let private distribution (parts: (GeneratingFunction * float[])[]) (points: int) : float[] =
        let transform, buffer =
            RealFourierTransform points, Array.zeroCreate<float>(points + 2)

        let lessOne = Array.zeroCreate<Complex>(points / 2 + 1)

        for count, masses in parts do
            Array.Clear buffer
            Array.Copy(masses, 1, buffer, 1, masses.Length - 1)
            let frequencies = transform.Forward(Span buffer)
            let total = frequencies[0].Real

            // The transforms of independent sums multiply: (1 + a)(1 + b) - 1 = a + b + ab.
            for f in 0 .. frequencies.Length - 1 do
                let own =
                    count.LessOneAt(Complex(min 0.0 (frequencies[f].Real - total), frequencies[f].Imaginary))

                lessOne[f] <- lessOne[f] + own + lessOne[f] * own

        let probabilities = transform.Inverse(Span lessOne).Slice(0, points).ToArray()
        probabilities[0] <- probabilities[0] + 1.0
        probabilities

    /// The most points of a transform.
    [<Literal>]
    let private MostPoints = 4_194_304.0

    /// The probability of each total of steps from 0, over independent sums. Each has its count, and its claims' probabilities
    /// of 0, 1, 2 and so on steps. It is None if the total needs too many points.
    let total (sums: (GeneratingFunction * float[])[]) : float[] option =
        match sums |> Array.filter (fun (count, masses) -> count.ExpectedCount > 0.0 && masses.Length > 1) with
        | [||] -> Some [| 1.0 |]
        | parts ->
            match reach parts with
            | steps when steps < MostPoints ->
                Some(distribution parts (int (BitOperations.RoundUpToPowerOf2(uint32 (max 16.0 (steps + 1.0))))))
            | _ -> None
