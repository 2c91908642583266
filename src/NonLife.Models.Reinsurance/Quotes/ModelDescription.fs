namespace NonLife.Models.Reinsurance

open System.Collections.Generic
open NonLife.Numerics

/// A parameter of a model in the cover year, for one unit of exposure and at index 1, under the name that a submission gives it.
[<Sealed>]
type ModelParameter internal (name: string, prior: float, value: float, deviation: float) =
    /// Its name, such as alpha.
    member _.Name: string = name
    /// Its value in the prior model.
    member _.Prior: float = prior
    /// Its value at the posterior mode.
    member _.Value: float = value
    /// Its posterior standard deviation, to first order.
    member _.Deviation: float = deviation

/// Tells what a model is: in its own parameters, and by figures that no other model shares.
[<RequireQualifiedAccess>]
module internal ModelDescription =
    /// A built-in model's parameters in a year, at the prior's adjustments and under the posterior's. Other models have none.
    let parameters (model: IGenerativeModel) (year: PortfolioYear) (prior: Posterior) (posterior: Posterior) : ModelParameter[] =
        match box model with
        | :? IDescribedModel as described ->
            let at (adjustments: float[]) =
                Array.ofList (described.Parameters(year, adjustments))

            let mode, step = Immutable.view posterior.Mode, 1e-3
            let before, after = at (Immutable.view prior.Mode), at mode

            let moved =
                Array.transpose (Posterior.root posterior)
                |> Array.map (Array.map2 (fun c shift -> c + step * shift) mode >> at)

            after
            |> Array.mapi (fun k own ->
                ModelParameter(
                    own.Name,
                    before[k].Value,
                    own.Value,
                    sqrt (moved |> Array.sumBy (fun other -> pown (other[k].Value - own.Value) 2)) / step
                ))
        | _ -> [||]

    /// Figures of a year: its count, some claims, and its far tail.
    let private figuresOf (threshold: float) (own: IYearModel) : float[] =
        let drawn =
            lazy
                (Reduction.ofPeriod
                    [ if own.Count.Mean > 0.0 then
                          for k in 0..199 ->
                              Reduction.ofClaim 0.0 1e3 (own.Draw(RandomStream.child (RandomStream.create 0) k, infinity)) ])

        [| own.Count.Mean
           own.Count.VarianceRatio

           match own with
           | :? IExactYear as law ->
               let median = LossLaw.amountPassedBy (0.49 * law.CountAbove threshold) law
               yield! [ for k in 0..7 -> law.LayerLoss(median * pown 4.0 k, median * pown 4.0 (k + 1)) ]
               law.LayerLoss(threshold, max threshold median)
           | _ -> drawn.Value.Incurred

           // A short-tail year's draws depend on the order of its bands and classes, which is no part of the model.
           match YearModel.shortTailClasses own with
           | [||] ->
               let sum = drawn.Value
               yield! [ sum.ReportLags; sum.Changes; sum.Payments; sum.Reopened; sum.ClosureTime; sum.IncurredTime; sum.PaidTime ]
           | classes -> classes |> Array.sumBy (fun one -> one.Losses.Count.Mean * one.MeanLag) |]

    /// Figures of the model in a plain year with this threshold, as it stands and with each feature moved: two models that agree as they stand
    /// may still move differently. Saved calibrations hold them, so a change to this list, or to a generator's draws, makes those unusable.
    let signature (model: IGenerativeModel) (year: int) (threshold: float) : float[] =
        let plain = Array.zeroCreate<float> model.Features.Count

        [| for adjustments in plain :: List.init plain.Length (fun k -> Newton.shifted k 0.1 plain) do
               yield! figuresOf threshold (model.Year({ PortfolioYear.Plain year with Threshold = threshold }, adjustments)) |]

    /// Whether two signatures differ by more than rounding, which differs between processors.
    let differ (saved: IReadOnlyList<float>) (present: float[]) : bool =
        saved.Count <> present.Length
        || Seq.exists2 (fun one other -> abs (one - other) > 1e-7 * (abs one + abs other) + 1e-200) saved present
