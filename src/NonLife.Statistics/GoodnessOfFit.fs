namespace NonLife.Statistics

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A test's statistic, and the chance of one at least as large.
[<Struct>]
type TestOutcome =
    {
        /// The value of the test statistic.
        Statistic: float
        /// The large-sample p-value. It takes the model as given, so it is too high for a model fitted to the same data.
        PValue: float
    }

/// Three tests that values are uniform on (0, 1).
type UniformityTests =
    {
        /// The largest gap between the empirical and the uniform distribution function.
        KolmogorovSmirnov: TestOutcome
        /// Pearson's test on equal bins.
        ChiSquare: TestOutcome
        /// The chi-square test's bins: 200, or fewer to expect 5 values in each.
        ChiSquareBins: int
        /// The squared gap, weighted towards the tails.
        AndersonDarling: TestOutcome
    }

/// Tests of residuals. A weight counts as that many values.
[<RequireQualifiedAccess>]
module GoodnessOfFit =
    /// P(K > x) for Kolmogorov's limit, from whichever of its two series converges faster.
    let internal kolmogorovTail (x: float) : float =
        if x < 0.1 then
            1.0
        elif x < 1.0 then
            1.0
            - sqrt (2.0 * Math.PI) / x
              * List.sumBy (fun odd -> exp (-pown (odd * Math.PI / x) 2 / 8.0)) [ 1.0; 3.0; 5.0; 7.0 ]
        else
            2.0 * List.sumBy (fun k -> pown -1.0 (k - 1) * exp (-2.0 * pown (float k * x) 2)) [ 1..6 ]

    /// P(A² > x) in the limit, by Smirnov's formula for a weighted sum of squared normals, here with weights 1 / (k (k + 1)).
    let internal andersonDarlingTail (x: float) : float =
        let nodes = 128

        // The integral between the k-th pair of reciprocal weights. Chebyshev nodes absorb the root at each end.
        let term (k: int) =
            let integrand (node: int) =
                let angle = Math.PI * (float node + 0.5) / float nodes
                let s = 2.0 * float k + 0.5 * cos angle
                let u = s * s - 0.25
                exp (-0.5 * x * u) * s * sin angle * sqrt (Math.PI / (u * cos (Math.PI * s)))

            pown -1.0 (k - 1) * List.averageBy integrand [ 0 .. nodes - 1 ]

        if x < 0.03 then 1.0 else Math.Clamp(List.sumBy term [ 1..30 ], 0.0, 1.0)

    /// With Stephens' (1970) correction for the sample size.
    let internal kolmogorovOutcome (gap: float) (count: float) : TestOutcome =
        { Statistic = gap
          PValue = kolmogorovTail (gap * (sqrt count + 0.12 + 0.11 / sqrt count)) }

    let private kolmogorovSmirnov (sorted: float[]) (shares: float[]) (count: float) : TestOutcome =
        let mutable gap = 0.0

        for i in 0 .. sorted.Length - 1 do
            gap <- max gap (max (sorted[i] - shares[i]) (shares[i + 1] - sorted[i]))

        kolmogorovOutcome gap count

    let private andersonDarling (sorted: float[]) (shares: float[]) (count: float) : TestOutcome =
        let mutable sum = 0.0

        for i in 0 .. sorted.Length - 1 do
            let u = Math.Clamp(sorted[i], 1e-16, 1.0 - 1e-16)
            let middle = shares[i] + shares[i + 1]
            sum <- sum + (shares[i + 1] - shares[i]) * (middle * log u + (2.0 - middle) * log (1.0 - u) + 1.0)

        { Statistic = -count * sum; PValue = andersonDarlingTail (-count * sum) }

    let private chiSquare (values: float[]) (weights: float[]) (count: float) (bins: int) : TestOutcome =
        let observed = Array.zeroCreate<float> bins

        for i in 0 .. values.Length - 1 do
            let bin = min (bins - 1) (int (values[i] * float bins))
            observed[bin] <- observed[bin] + weights[i]

        let expected = count / float bins

        let statistic =
            observed |> Array.sumBy (fun seen -> pown (seen - expected) 2 / expected)

        { Statistic = statistic
          PValue = exp (IncompleteGamma.logUpper (0.5 * float (bins - 1)) (0.5 * statistic)) }

    /// Tests values from 0 to 1, with a positive weight for each.
    let uniformity (values: ImmutableArray<float>) (weights: ImmutableArray<float>) : UniformityTests =
        if values.IsDefaultOrEmpty || weights.Length <> values.Length then
            Input.fail "A test needs at least one value, and one weight for each."

        for i in 0 .. values.Length - 1 do
            if not (values[i] >= 0.0 && values[i] <= 1.0) then
                Input.failAt i "value" values[i] "is not between 0 and 1"

            if not (weights[i] > 0.0 && weights[i] < infinity) then
                Input.failAt i "weight" weights[i] "is not positive and finite"

        let sorted, sortedWeights =
            Empirical.sortWeighted (Immutable.view values) (Immutable.view weights)

        let cumulative = Array.scan (+) 0.0 sortedWeights
        let count = Array.last cumulative
        let shares = cumulative |> Array.map (fun weight -> weight / count)
        let bins = int (Math.Clamp(count / 5.0, 2.0, 200.0))

        { KolmogorovSmirnov = kolmogorovSmirnov sorted shares count
          ChiSquare = chiSquare sorted sortedWeights count bins
          ChiSquareBins = bins
          AndersonDarling = andersonDarling sorted shares count }

    /// Anderson and Darling's A² alone, of one or more values from 0 to 1 that weigh alike.
    let internal andersonDarlingOf (values: float[]) : float =
        let count = float values.Length
        (andersonDarling (Array.sort values) (Array.init (values.Length + 1) (fun k -> float k / count)) count).Statistic
