namespace NonLife.Models.Reinsurance

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A year's ultimate losses above a threshold, from some sources under the year's terms.
[<Sealed>]
type internal YearLosses(gross: LossSource[], year: PortfolioYear, frequency: float, scale: float, varianceRatio: float) =
    let sources =
        gross
        |> Array.map (fun own ->
            { Rate = own.Rate * frequency * year.Exposure
              Severity = CoveredSeverity(own.Severity, scale * year.Index, year.Deductible, year.Limit) })

    let sums =
        sources |> Array.scan (fun sum own -> sum + own.Rate * own.Severity.Exceedance year.Threshold) 0.0

    let total = Array.last sums

    let count =
        if total = infinity then
            Input.fail
                $"In {year.Year} the model has endless small claims. Give the year a threshold, and cede only layers above a retention."
        elif varianceRatio = 1.0 then
            { Mean = total; VarianceRatio = 1.0 }
        else
            let whole = { Mean = sources |> Array.sumBy _.Rate; VarianceRatio = varianceRatio }
            Compound.thinned total (if varianceRatio < 1.0 then Compound.valid whole else whole)

    member _.Count: ClaimCount = count

    /// The loss at a level strictly between 0 and 1. The level picks the source, and what is left of it the size.
    member _.Draw(level: float) : float =
        let found =
            if sources.Length = 1 then -2 else Array.BinarySearch(sums, level * total)

        let index =
            Math.Clamp((if found >= 0 then found else ~~~found) - 1, 0, sources.Length - 1)

        sources[index].Severity.Exceeded(max 1e-300 ((level * total - sums[index]) / sources[index].Rate))

    interface IExactYear with
        member _.CountAbove(amount) =
            sources |> Array.sumBy (fun own -> own.Rate * own.Severity.Exceedance amount)

        member _.LayerLoss(lower, upper) =
            sources |> Array.sumBy (fun own -> own.Rate * own.Severity.Layer(lower, upper))

/// Claims that are settled when they are reported, after an exponential lag.
[<Sealed>]
type internal ShortTailYear(losses: YearLosses, meanLag: float) =
    interface IYearModel with
        member _.Count = losses.Count

        member _.Draw(stream, _) =
            Claim.Settled(-meanLag * log (RandomStream.uniform stream 0), losses.Draw(RandomStream.uniform stream 1))

    interface IExactYear with
        member _.CountAbove(amount) =
            (losses :> IExactYear).CountAbove amount

        member _.LayerLoss(lower, upper) =
            (losses :> IExactYear).LayerLoss(lower, upper)
