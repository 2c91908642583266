namespace NonLife.Models.Bundles

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What one layer of a risk's totals cost over all the rows, beside what the fitted sizes expect of the same counts.
type TotalLayer =
    {
        /// Where the layer of each row's total begins.
        Lower: float
        /// Where it ends, or infinity.
        Upper: float
        /// What the totals put into it.
        Observed: float
        /// What the sizes expect.
        Expected: float
        /// The standard error of the difference: the larger of the model's and the data's own.
        StandardError: float
        /// How many rows have a total above the lower end.
        Reached: int
        /// How many the sizes expect.
        ExpectedReached: float
    }

/// Sets fitted claim sizes against the totals that they came from.
[<RequireQualifiedAccess>]
module SizeLayers =
    /// The layers end at those of these quantiles of the positive totals that have ten rows above them.
    let private levels: float list = [ 0.5; 0.9; 0.99 ]

    /// The layers from 0 up, for a spread that SizeFit.fit gave for these counts, totals and mean costs per claim.
    let compare
        (execution: Execution)
        (spread: SizeSpread)
        (counts: Covariate)
        (totals: Covariate)
        (meanCosts: ImmutableArray<float>)
        : ImmutableArray<TotalLayer> =
        Predictors.checkColumns meanCosts.Length [ counts; totals ]
        Regression.checkTotals counts totals

        let rows =
            Array.init meanCosts.Length id |> Array.filter (fun row -> counts.Values[row] > 0.0)

        let positive =
            Immutable.view totals.Values |> Array.filter (fun total -> total > 0.0) |> Array.sort

        let ends =
            [ for level in levels do
                  if (1.0 - level) * float positive.Length >= 10.0 then
                      positive[int (level * float positive.Length)] ]

        let ofLayer (lower: float, upper: float) : TotalLayer =
            let ofRow (row: int) : float[] =
                let count, nil = counts.Values[row], spread.NilProbability
                let mutable mean = 0.0
                let mutable square = 0.0
                let mutable reaching = 0.0

                for claims, logProbability in SizeFit.paying nil (int count) do
                    let total, probability =
                        SizeFit.totalOf spread (meanCosts[row] / (1.0 - nil)) claims, exp logProbability * (1.0 - nil ** count)

                    let layer = Layers.expected total lower upper
                    mean <- mean + probability * layer
                    reaching <- reaching + probability * exp (total.LogSurvival lower)
                    square <- square + probability * (Layers.squaredLayer total lower upper - 2.0 * lower * layer)

                let seen = min totals.Values[row] upper - min totals.Values[row] lower
                [| seen; mean; square - mean * mean; pown (seen - mean) 2; reaching |]

            let terms = OrderedParallel.mapRows execution rows.Length (fun k -> ofRow rows[k])
            let sum (which: int) = terms |> Array.sumBy (Array.item which)

            { Lower = lower
              Upper = upper
              Observed = sum 0
              Expected = sum 1
              StandardError = sqrt (max (sum 2) (sum 3))
              Reached = positive |> Array.sumBy (fun total -> if total > lower then 1 else 0)
              ExpectedReached = sum 4 }

        ImmutableArray.CreateRange(List.map ofLayer (List.pairwise (List.distinct [ 0.0; yield! ends; infinity ])))

    /// Names the layer that is furthest off, among those whose cost is off by a tenth, or whose number of rows by a quarter, and by
    /// 3.5 standard errors. The rows tell more of a high layer, whose cost varies too much.
    let internal warning (name: string) (layers: ImmutableArray<TotalLayer>) : ModelWarning option =
        let gap (layer: TotalLayer) = abs (layer.Expected - layer.Observed)

        let isOff (layer: TotalLayer) =
            let rows = max (float layer.Reached) layer.ExpectedReached

            gap layer > max (3.5 * layer.StandardError) (0.1 * layer.Observed)
            || abs (float layer.Reached - layer.ExpectedReached) > max (3.5 * sqrt rows) (0.25 * rows)

        layers
        |> Seq.filter isOff
        |> Seq.sortByDescending gap
        |> Seq.tryHead
        |> Option.map (fun layer ->
            let reach = if layer.Upper = infinity then "up" else $"to {Input.rough layer.Upper}"

            { Kind = WarningKind.PoorFit
              Message =
                $"The claim sizes of '{name}' miss a layer of the totals: from {Input.rough layer.Lower} {reach} they expect {Input.rough layer.Expected} on {Input.rough layer.ExpectedReached} rows, "
                + $"where {Input.rough layer.Observed} was paid on {Input.rough (float layer.Reached)}. A premium for such a layer is off likewise. Try a simpler formula of the cost, or a severity model of single claims." })
