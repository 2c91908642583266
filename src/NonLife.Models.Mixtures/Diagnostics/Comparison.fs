namespace NonLife.Models.Mixtures

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// A bar of a histogram.
[<Struct>]
type Bin =
    {
        /// The values that the bar holds.
        Range: Interval
        /// The share of the rows that lie there.
        Observed: float
        /// The share that the model expects there, given each row's window.
        Fitted: float
    }

/// The data beside the model, on the scale of the data.
[<NoComparison>]
type Comparison =
    {
        /// Observed values against the fitted quantiles of the same level.
        Quantiles: ImmutableArray<QuantilePair>
        /// Bars of about equal width on a log scale.
        Histogram: ImmutableArray<Bin>
    }

/// One expert within one range, with the weight of the rows that put it there.
[<Struct; NoComparison; NoEquality>]
type internal Piece = { Within: Interval; Weight: float; LogMass: float; FromAbove: bool; AtLower: float }

/// Sets the data beside the model. The model is pooled over the rows' windows, and a censored row is spread over its
/// interval as the model would have it. Of more than 20,000 rows, that many evenly spaced ones are used.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Comparison =
    [<Literal>]
    let private MostRows = 20_000

    let private thin (sample: Sample) : Sample =
        let count = sample.Rows.Length

        let indices =
            Array.init (min count MostRows) (fun k -> int (int64 k * int64 count / int64 (min count MostRows)))

        Sample.select indices (indices |> Array.map (fun i -> sample.Rows[i])) sample

    /// For each expert, its pieces of the rows' ranges.
    let private pieces (mixture: Mixture) (sample: Sample) (rangeOf: Observation -> Interval) : Piece[][] =
        let experts = Immutable.view (Mixture.distributions mixture)
        let found = Dictionary<Interval, float[] * float[]>()

        for i in 0 .. sample.Rows.Length - 1 do
            let range = rangeOf sample.Rows[i]

            if not range.IsExact then
                if not (found.ContainsKey range) then
                    let logMasses =
                        experts |> Array.map (fun expert -> Distribution.logProbability expert range.Lower range.Upper)

                    found[range] <- (logMasses, Array.zeroCreate experts.Length)

                let logMasses, weights = found[range]

                let joint =
                    Array.map2 (+) logMasses (Mixture.logShares mixture.Gate sample.Design i)

                let total = LogSpace.sum joint
                joint |> Array.iteri (fun j part -> weights[j] <- weights[j] + sample.Rows[i].Weight * exp (part - total))

        experts
        |> Array.mapi (fun j expert ->
            [| for KeyValue(range, (logMasses, weights)) in found do
                   if weights[j] > 0.0 then
                       let below, above = expert.LogCdf range.Lower, expert.LogSurvival range.Lower

                       { Within = range
                         Weight = weights[j]
                         LogMass = logMasses[j]
                         FromAbove = above < below
                         AtLower = exp (min above below - logMasses[j]) } |])

    /// The share of the rows at or under y, with each row's value distributed within its range.
    let private pooled (mixture: Mixture) (sample: Sample) (rangeOf: Observation -> Interval) : float -> float =
        let experts, parts = Mixture.distributions mixture, pieces mixture sample rangeOf
        let exact = sample.Rows |> Array.filter (fun row -> (rangeOf row).IsExact)

        fun y ->
            let mutable total =
                exact |> Array.sumBy (fun row -> if row.Value.Upper <= y then row.Weight else 0.0)

            for j in 0 .. experts.Length - 1 do
                let below, above = experts[j].LogCdf y, experts[j].LogSurvival y

                for piece in parts[j] do
                    if y >= piece.Within.Upper then
                        total <- total + piece.Weight
                    elif y > piece.Within.Lower then
                        let share =
                            if piece.FromAbove then
                                piece.AtLower - exp (above - piece.LogMass)
                            else
                                exp (below - piece.LogMass) - piece.AtLower

                        total <- total + piece.Weight * Math.Clamp(share, 0.0, 1.0)

            total / sample.TotalWeight

    /// Edges at two significant digits. Intervals are not split: an edge moves up to the end of one.
    let private edges (sample: Sample) (tops: float[]) : float[] =
        let smallest, largest = Array.head tops, Array.last tops
        let isCensored = sample.Rows |> Array.forall (fun row -> not row.Value.IsExact)

        let edge (k: int) =
            let value = smallest * (largest / smallest) ** (float k / 30.0)
            let unit = 10.0 ** floor (log10 value - 1.0)
            let rounded = round (value / unit) * unit

            if isCensored then
                tops |> Array.tryFind (fun top -> top >= rounded) |> Option.defaultValue largest
            else
                rounded

        let observable = sample.Observable

        let inner =
            [| (if isCensored then 0 else 1) .. 29 |]
            |> Array.map edge
            |> Array.filter (fun value -> value > observable.Lower && value < observable.Upper)

        Array.distinct (Array.concat [ [| observable.Lower |]; inner; [| observable.Upper |] ])

    /// Q-Q points and a histogram.
    let run (execution: Execution) (sample: Sample) (mixture: Mixture) : Comparison =
        Mixture.check sample.Design.Columns mixture
        let rows = thin sample
        let observed, fitted = pooled mixture rows _.Value, pooled mixture rows _.Window

        // A right-censored row has no top, and only marks where the observed values end.
        let top (row: Observation) =
            if row.Value.Upper < infinity then row.Value.Upper else Sample.representative row.Value

        let tops, weights = rows.Rows |> Array.map top, rows.Rows |> Array.map _.Weight
        let seen = HashSet(rows.Rows |> Array.map _.Value.Upper)

        let values =
            Empirical.quantiles tops weights (Residuals.plotLevels 81 rows.TotalWeight)
            |> Array.distinct
            |> Array.filter seen.Contains

        let pair (value: float) : QuantilePair =
            // At an exact value the data jump, and the middle of the jump is its level.
            let level =
                min (0.5 * (observed value + observed (Math.BitDecrement value))) (1.0 - 0.5 / max 2.0 rows.TotalWeight)

            let excess (logY: float) = fitted (exp logY) - level

            { Level = level
              Observed = value
              Fitted = exp (Roots.ofIncreasing excess -Distribution.LogRange Distribution.LogRange (log value)) }

        let bin (index: int) (lower: float, upper: float) : Bin =
            // The first bar also holds values that equal its lower edge.
            let share (cdf: float -> float) =
                max 0.0 (cdf upper - if index = 0 then 0.0 else cdf lower)

            { Range = { Lower = lower; Upper = upper }
              Observed = share observed
              Fitted = share fitted }

        { Quantiles = Immutable.freeze (OrderedParallel.map execution values.Length (fun k -> pair values[k]))
          Histogram = edges rows (Array.sort tops) |> Array.pairwise |> Array.mapi bin |> Immutable.freeze }
