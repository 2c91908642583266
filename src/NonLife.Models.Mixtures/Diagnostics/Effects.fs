namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// Mean values, of one row or over a group of rows. Each is infinite where a component's mean is.
[<Struct>]
type Means =
    {
        /// The value seen. For a censored row, what the model expects within its interval.
        Observed: float
        /// What the model expects within the window, to set beside Observed: Fung, Badescu and Lin (6.2).
        FittedInWindow: float
        /// What the model expects without truncation: (6.1).
        Fitted: float
    }

/// How covariates move the mean.
[<RequireQualifiedAccess>]
module Effects =
    /// For one expert, each distinct range's log probability and conditional mean.
    let private withinRanges (table: RangeTable) (expert: IDistribution) : float[] * float[] =
        let points =
            Array.concat [ [| 0.0; infinity |]; table.Lower; table.Upper ] |> Array.distinct |> Array.sort

        let layer = Layers.tabulate expert points

        Array.init table.Count (fun r ->
            let lower, upper = table.Lower[r], table.Upper[r]

            let first, last =
                Array.BinarySearch<float>(points, lower), Array.BinarySearch<float>(points, upper)

            let logMass = Distribution.logProbability expert lower upper
            let stopping = exp (logMass - expert.LogSurvival lower)

            // Where nearly all that reaches the range passes it, the layer is nearly its width, and the difference cancels.
            let excess =
                if logMass = -infinity then
                    0.0
                elif stopping < 1e-4 then
                    let above (y: float) =
                        exp (Distribution.logProbability expert y upper - logMass)

                    Quadrature.integrate (1e-10 * upper) above lower upper
                else
                    (layer first last - if upper < infinity then (upper - lower) * (1.0 - stopping) else 0.0) / stopping

            let mean = lower + excess
            logMass, (if Double.IsNaN mean then lower else Math.Clamp(mean, lower, upper)))
        |> Array.unzip

    /// A function from a row and its log shares to E[Y | Y in the row's range].
    let private conditionalMeans
        (execution: Execution)
        (mixture: Mixture)
        (rows: int)
        (rangeOf: int -> Interval)
        : int -> float[] -> float =
        let table, places =
            Layout.distinct
                (Array.init rows (fun row -> let range = rangeOf row in if range.IsExact then Interval.all else range))
                None

        let experts = Mixture.distributions mixture

        let tables =
            OrderedParallel.map execution experts.Length (fun j -> withinRanges table experts[j])

        fun row logShares ->
            if (rangeOf row).IsExact then
                (rangeOf row).Lower
            else
                let range = places[row]

                let joint =
                    Array.map2 (fun logShare (logMasses: float[], _) -> logShare + logMasses[range]) logShares tables

                let total = LogSpace.sum joint
                Wrap.average (joint |> Array.map (fun part -> part - total)) (fun j -> (snd tables[j])[range])

    /// Each row's means. Their averages over a group of rows are the curves of (6.1) and (6.2).
    let ofRows (execution: Execution) (sample: Sample) (mixture: Mixture) : ImmutableArray<Means> =
        Mixture.check sample.Design.Columns mixture
        let means = Immutable.view (Mixture.distributions mixture) |> Array.map Layers.mean
        let rows = sample.Rows
        let ranges = [| (fun row -> rows[row].Value); fun row -> rows[row].Window |]

        let within =
            OrderedParallel.tasks execution "Means" 2 (fun inner k -> conditionalMeans inner mixture rows.Length ranges[k])

        let observed, inWindow = within[0], within[1]

        OrderedParallel.mapRows execution sample.Rows.Length (fun i ->
            let logShares = Mixture.logShares mixture.Gate sample.Design i

            { Observed = observed i logShares
              FittedInWindow = inWindow i logShares
              Fitted = Wrap.average logShares (fun j -> means[j]) })
        |> Immutable.freeze

    /// The weighted average of the rows' means in each group. Groups are numbered from 0, and none is empty.
    let ofGroups (sample: Sample) (rows: ImmutableArray<Means>) (groups: ImmutableArray<int>) : ImmutableArray<Means> =
        let totals (amount: int -> float) =
            Sample.totalsByGroup sample (Immutable.view groups) (fun i -> sample.Rows[i].Weight * amount i)

        let weights = Sample.weightsByGroup sample (Immutable.view groups)

        let averages (mean: Means -> float) =
            Array.map2 (/) (totals (fun i -> mean rows[i])) weights

        Array.map3
            (fun observed inWindow fitted -> { Observed = observed; FittedInWindow = inWindow; Fitted = fitted })
            (averages _.Observed)
            (averages _.FittedInWindow)
            (averages _.Fitted)
        |> Immutable.freeze

    let internal meanOver (mixture: Mixture) (design: DesignMatrix) (weights: ImmutableArray<float>) : float =
        Mixture.check design.Columns mixture
        let means = Immutable.view (Mixture.distributions mixture) |> Array.map Layers.mean
        let mutable total = 0.0

        for i in 0 .. weights.Length - 1 do
            total <- total + weights[i] * Wrap.average (Mixture.logShares mixture.Gate design i) (fun j -> means[j])

        total / Seq.sum weights

    /// The partial dependence (7.3): the weighted mean over rows with these covariates,
    /// in which one variable has been set to the same value throughout.
    let partialDependence (mixture: Mixture) (covariates: ImmutableArray<Covariate>) (weights: ImmutableArray<float>) : float =
        meanOver mixture (DesignMatrix.Of(weights.Length, covariates)) weights
