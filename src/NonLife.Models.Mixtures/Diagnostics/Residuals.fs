namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A point of a Q-Q plot.
[<Struct>]
type QuantilePair =
    {
        /// The share of the data under the point.
        Level: float
        /// The quantile of the data.
        Observed: float
        /// The quantile that the model expects.
        Fitted: float
    }

/// How uniform the randomised residuals are.
[<NoComparison>]
type ResidualCheck =
    {
        /// One residual for each row, uniform on (0, 1) if the model is right.
        Residuals: ImmutableArray<float>
        /// Tests of that, each with its p-value. A small one speaks against the model.
        Tests: UniformityTests
        /// The residuals' normal scores against the standard normal's quantiles.
        NormalQuantiles: ImmutableArray<QuantilePair>
        /// Says so if a test rejects the model.
        Warnings: ImmutableArray<ModelWarning>
    }

/// Randomised quantile residuals, (H(y) - H(tl)) / (H(tu) - H(tl)).
[<RequireQualifiedAccess>]
module Residuals =
    /// For each response, each row's residual at the two ends of its value, given that the row lies within all its windows.
    let internal boundsOf (execution: Execution) (data: Dataset) (mixture: JointMixture) : Interval[][] =
        let logsOf (rangeOf: (int -> int -> Interval)[]) =
            RowProbabilities.logs execution data mixture (Array.map (RowProbabilities.prepare execution data) rangeOf)

        let upTo (response: int) (isBelow: bool) : int -> int -> Interval =
            let rows, isCount =
                data.Responses[response].Rows, data.Supports[response] = Support.Counts

            fun r i ->
                let first, last =
                    rows[i].Window.Lower, (if isBelow then rows[i].Value.Lower else rows[i].Value.Upper)

                if r <> response then RowProbabilities.windows data r i
                elif isCount then { Lower = first; Upper = if isBelow then last - 1.0 else last }
                // Of amounts, only 0 can have a probability of its own.
                elif last = first && (isBelow || first > 0.0) then Interval.empty
                else { Lower = first; Upper = last }

        let logs =
            logsOf (
                Array.append
                    [| RowProbabilities.windows data |]
                    (Array.init (2 * data.Responses.Length) (fun k -> upTo (k / 2) (k % 2 = 0)))
            )

        RowProbabilities.checkWindows data.Responses[0] logs[0]

        let share (part: int) (i: int) =
            min 1.0 (exp (logs[part][i] - logs[0][i]))

        data.Responses
        |> Array.mapi (fun r _ ->
            OrderedParallel.mapRows execution data.Rows (fun i -> { Lower = share (2 * r + 1) i; Upper = share (2 * r + 2) i }))

    /// Each row's residual at the two ends of its value, from 0 to 1. They are equal for an exact amount.
    let bounds (execution: Execution) (sample: Sample) (mixture: Mixture) : ImmutableArray<Interval> =
        Mixture.check sample.Design.Columns mixture

        Immutable.freeze
            (boundsOf execution (Dataset.OfSample(sample, Mixture.support mixture)) (JointMixture.ofMixture mixture)).[0]

    /// Levels evenly spaced in normal score, so that both tails of a plot get points, out to the first and last of count values.
    let internal plotLevels (points: int) (count: float) : float[] =
        let reach = -StandardNormal.quantile(0.5 / max 2.0 count)
        Array.init points (fun k -> exp (StandardNormal.logCdf (reach * (2.0 * float k / float (points - 1) - 1.0))))

    let private rejection (tests: UniformityTests) : ModelWarning list =
        let rejecting =
            [ "Kolmogorov-Smirnov", tests.KolmogorovSmirnov
              "chi-square", tests.ChiSquare
              "Anderson-Darling", tests.AndersonDarling ]
            |> List.filter (fun (_, outcome) -> outcome.PValue < 0.01)
            |> List.map fst

        [ if not rejecting.IsEmpty then
              let names = String.concat ", " rejecting

              let hint =
                  if rejecting = [ "chi-square" ] then
                      "Alone, that test mostly reacts to heaps of rounded or tied values."
                  else
                      "Look at the Q-Q plot, and try more covariates or components, or another family."

              { Kind = WarningKind.PoorFit
                Message = $"The residuals fail at the 1%% level ({names}). {hint}" } ]

    /// Values from 0 to 1 in order, with their weights. They are dealt into even buckets, which are sorted apart.
    let private sortUniform
        (execution: Execution)
        (values: ResizeArray<float>)
        (weights: ResizeArray<float>)
        : float[] * float[] =
        let buckets = 1 + values.Count / 4096

        let bucketOf (value: float) =
            Math.Clamp(int (value * float buckets), 0, buckets - 1)

        let sizes = Array.zeroCreate<int> buckets

        for value in values do
            sizes[bucketOf value] <- sizes[bucketOf value] + 1

        let next = Array.scan (+) 0 sizes

        let sorted, sortedWeights =
            Array.zeroCreate<float> values.Count, Array.zeroCreate<float> values.Count

        for i in 0 .. values.Count - 1 do
            let bucket = bucketOf values[i]
            sorted[next[bucket]] <- values[i]
            sortedWeights[next[bucket]] <- weights[i]
            next[bucket] <- next[bucket] + 1

        OrderedParallel.map execution buckets (fun k -> Array.Sort(sorted, sortedWeights, next[k] - sizes[k], sizes[k]))
        |> ignore

        sorted, sortedWeights

    let internal ofBounds
        (execution: Execution)
        (stream: RandomStream)
        (rowWeights: float[])
        (ends: ImmutableArray<Interval>)
        : ResidualCheck =
        // A weighted row gets a draw for each unit of weight, since one shared draw would look like a heap.
        let mostDraws = max 1.0 (4e6 / float ends.Length)
        let values, weights = ResizeArray<float> ends.Length, ResizeArray<float> ends.Length
        let residuals = Array.zeroCreate<float> ends.Length

        for i in 0 .. ends.Length - 1 do
            let weight, rowStream = rowWeights[i], RandomStream.child stream i

            let draws =
                if ends[i].IsExact || weight = 0.0 then 1 else int (min (ceil weight) mostDraws)

            for draw in 0 .. draws - 1 do
                residuals[i] <- ends[i].Lower + (ends[i].Upper - ends[i].Lower) * RandomStream.uniform rowStream draw

                if weight > 0.0 then
                    values.Add residuals[i]
                    weights.Add(weight / float draws)

        let sorted, sortedWeights = sortUniform execution values weights

        let tests =
            GoodnessOfFit.uniformity (Immutable.freeze sorted) (Immutable.freeze sortedWeights)

        let levels = plotLevels 121 (Array.sum rowWeights)

        let pair (level: float) (residual: float) =
            { Level = level
              Observed = StandardNormal.quantile (Math.Clamp(residual, 1e-16, 1.0 - 1e-16))
              Fitted = StandardNormal.quantile level }

        { Residuals = Immutable.freeze residuals
          Tests = tests
          NormalQuantiles = Empirical.quantiles sorted sortedWeights levels |> Array.map2 pair levels |> Immutable.freeze
          Warnings = ImmutableArray.CreateRange(rejection tests) }

    /// Draws each censored row's residual between its bounds, and tests them all.
    let check (execution: Execution) (stream: RandomStream) (sample: Sample) (mixture: Mixture) : ResidualCheck =
        ofBounds execution stream (sample.Rows |> Array.map _.Weight) (bounds execution sample mixture)
