namespace NonLife.Models.Credit

open MathNet.Numerics
open NonLife.Numerics

/// The probabilities of a run of whole numbers of units.
[<Struct; NoComparison; NoEquality>]
type internal UnitProbabilities = { FirstUnit: int; OfUnits: float[] }

/// A loss given default B that is beta distributed, by its mean and its standard deviation, which is positive.
[<Sealed>]
type internal BetaLgd(mean: float, deviation: float) =
    let concentration = mean * (1.0 - mean) / (deviation * deviation) - 1.0
    let a, b = mean * concentration, (1.0 - mean) * concentration

    // With shapes this large the beta is normal, and its own functions have lost their digits.
    let isNormal = min a b > 1e6

    let logScale =
        if isNormal then 0.0 else SpecialFunctions.BetaLn(a, b) + log concentration

    /// E(B - x)⁺ from the mean up, and E(x - B)⁺ under it. The two differ by a straight line, and each is small on its own side.
    let outerExcess (x: float) : float =
        if x <= 0.0 || x >= 1.0 then
            0.0
        elif isNormal then
            let z = abs (x - mean) / deviation
            deviation * (Distributions.Normal.PDF(0.0, 1.0, z) - z * Distributions.Normal.CDF(0.0, 1.0, -z))
        else
            let tail =
                if x >= mean then
                    SpecialFunctions.BetaRegularized(b, a, 1.0 - x)
                else
                    SpecialFunctions.BetaRegularized(a, b, x)

            max 0.0 (exp (a * log x + b * LogSpace.log1p -x - logScale) - abs (x - mean) * tail)

    /// Whether a beta distribution has this mean and standard deviation. A deviation of 0 is a fixed loss.
    static member Exists(mean: float, deviation: float) : bool =
        deviation = 0.0 || (deviation > 0.0 && deviation * deviation < mean * (1.0 - mean))

    /// P(B ≤ x).
    member _.Under(x: float) : float =
        if isNormal then
            Distributions.Normal.CDF(mean, deviation, x)
        else
            SpecialFunctions.BetaRegularized(a, b, min 1.0 x)

    /// The loss on an exposure of so many units, from 1 unit up. Each loss is shared between the two whole numbers around
    /// it, which keeps the mean. The probabilities are then second differences of E(B - x)⁺, and a density's poles do no harm.
    member _.OnGrid(exposure: float) : UnitProbabilities =
        let meanLoss = exposure * mean
        let under = int meanLoss

        // From the mean outward, until nothing is left beyond.
        let side (start: int) (step: int) : float[] =
            let values = ResizeArray [ exposure * outerExcess (float start / exposure) ]

            while values[values.Count - 1] > 1e-18 * meanLoss do
                values.Add(exposure * outerExcess (float (start + step * values.Count) / exposure))

            values.ToArray()

        let lower, upper = side under -1, side (under + 1) 1

        let excess (units: int) : float =
            let values, place =
                if units > under then upper, units - under - 1 else lower, under - units

            if place < values.Length then values[place] else 0.0

        let first = max 1 (under - lower.Length + 1)

        // The straight line adds the probabilities that a fixed loss at the mean would have.
        let probabilities =
            Array.init (under + upper.Length - first + 1) (fun place ->
                let units = first + place
                let ofFixed = max 0.0 (1.0 - abs (float units - meanLoss))

                max
                    0.0
                    (excess (units - 1) - 2.0 * excess units
                     + excess (units + 1)
                     + if units = 1 && under = 0 then meanLoss else ofFixed))

        // Rounding is taken out of the mean. What that moves lies at a loss of 0.
        let mutable reached = 0.0

        for place in 0 .. probabilities.Length - 1 do
            reached <- reached + float (first + place) * probabilities[place]

        Simd.writeLine probabilities 0.0 (meanLoss / reached) probabilities 0 probabilities.Length
        { FirstUnit = first; OfUnits = probabilities }

    /// The sum of so many independent values. The mean of many is drawn at once, from the beta with its first two moments.
    static member Sum(sampler: Sampler, mean: float, deviation: float, count: float) : float =
        let draw (variance: float) =
            let concentration = mean * (1.0 - mean) / variance - 1.0
            sampler.Beta(mean * concentration, (1.0 - mean) * concentration)

        if count > 1000.0 then
            count * draw (deviation * deviation / count)
        else
            let mutable sum = 0.0

            for _ in 1 .. int count do
                sum <- sum + draw (deviation * deviation)

            sum
