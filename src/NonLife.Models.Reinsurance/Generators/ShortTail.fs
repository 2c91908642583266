namespace NonLife.Models.Reinsurance

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What turns the sources of a model into the losses of a year.
[<Struct>]
type internal LossFactors =
    {
        /// The factor on every source's rate, besides the year's exposure.
        Frequency: float
        /// The factor on every loss, besides the year's index.
        Scale: float
        /// The variance of the count of all losses over its mean.
        VarianceRatio: float
        /// The amount, before those factors, under which the sources have no losses by construction. Or 0.
        Least: float
    }

/// A year's ultimate losses above a threshold, from some sources under the year's terms.
[<Sealed>]
type internal YearLosses(sources: ILossSources, year: PortfolioYear, factors: LossFactors) =
    let frequency, scale, rates =
        factors.Frequency * year.Exposure, factors.Scale * year.Index, sources.Rates

    /// The loss of which the cedent pays this amount.
    let gross (amount: float) : float =
        (min amount year.Limit + year.Deductible) / scale

    /// The running sums of the sources' counts above the threshold.
    let sums =
        if year.Threshold < year.Limit then
            Array.scan (+) 0.0 (sources.CountsAbove(gross year.Threshold))
        else
            Array.zeroCreate (rates.Length + 1)

    let total = Array.last sums

    let count =
        if total = infinity then
            Input.fail
                $"In {year.Year} the model has endless small claims. Give the year a threshold, and cede only layers above a retention."
        elif factors.VarianceRatio = 1.0 then
            { Mean = frequency * total; VarianceRatio = 1.0 }
        else
            let whole =
                { Mean = frequency * Array.sum rates; VarianceRatio = factors.VarianceRatio }

            Compound.thinned (frequency * total) (if factors.VarianceRatio < 1.0 then Compound.valid whole else whole)

    member _.Count: ClaimCount = count

    /// How many sources there are, which is what the year costs to make.
    member _.Sources: int = rates.Length

    member _.HasTable: bool = sources.HasTable

    /// The payment under which the model has no losses by construction, or 0.
    member _.Least: float =
        Math.Clamp(scale * factors.Least - year.Deductible, 0.0, year.Limit)

    /// The loss at a level strictly between 0 and 1. The level picks the source, and what is left of it the size.
    member _.Draw(level: float) : float =
        let found = if rates.Length = 1 then -2 else Array.BinarySearch(sums, level * total)

        let index =
            Math.Clamp((if found >= 0 then found else ~~~found) - 1, 0, rates.Length - 1)

        let loss =
            sources.Exceeded(index, max 1e-300 ((level * total - sums[index]) / rates[index]))

        Math.Clamp(scale * loss - year.Deductible, 0.0, year.Limit)

    member _.CountAbove(amount: float) : float =
        if amount >= year.Limit then 0.0 else frequency * sources.CountAbove(gross amount)

    /// The probability that a drawn loss passes an amount from the threshold up.
    member losses.Survival(amount: float) : float =
        if count.Mean > 0.0 then losses.CountAbove amount / count.Mean else 0.0

    member _.LayerLoss(lower: float, upper: float) : float =
        if lower >= year.Limit then 0.0 else frequency * scale * sources.LayerLoss(gross lower, gross upper)

/// Claims that are settled when they are reported, after an exponential lag. Their law is known under the threshold too.
[<Sealed>]
type internal ShortTailYear(losses: YearLosses, meanLag: float) =
    member _.Losses: YearLosses = losses
    member _.MeanLag: float = meanLag

    member _.Draw(stream: RandomStream) : Claim =
        Claim.Settled(-meanLag * log (RandomStream.uniform stream 0), losses.Draw(RandomStream.uniform stream 1))

    interface IClaimLaw with
        member _.LossSurvival(amount) = losses.Survival amount

        member _.ReportLagSurvival(years) =
            if meanLag > 0.0 then exp (-years / meanLag) else 0.0

    interface IYearModel with
        member _.Count = losses.Count
        member year.Draw(stream, _) = year.Draw stream

    interface IExactYear with
        member _.CountAbove(amount) = losses.CountAbove amount
        member _.LayerLoss(lower, upper) = losses.LayerLoss(lower, upper)

/// Independent classes of business. As one year, their count has the right mean and variance, and each claim picks its class.
/// A price takes the classes apart, since each has its own good and bad years.
[<Sealed>]
type internal ClassesYear(classes: ShortTailYear[]) =
    let sums = classes |> Array.scan (fun sum own -> sum + own.Losses.Count.Mean) 0.0
    let total = Array.last sums

    let mixed (survival: IClaimLaw -> float) : float =
        if total > 0.0 then
            (classes |> Array.sumBy (fun own -> own.Losses.Count.Mean * survival own)) / total
        else
            0.0

    member _.Classes: ShortTailYear[] = classes

    interface IClaimLaw with
        member _.LossSurvival(amount) = mixed _.LossSurvival(amount)
        member _.ReportLagSurvival(years) = mixed _.ReportLagSurvival(years)

    interface IYearModel with
        member _.Count =
            let variance =
                classes |> Array.sumBy (fun own -> own.Losses.Count.Mean * own.Losses.Count.VarianceRatio)

            { Mean = total; VarianceRatio = if total > 0.0 then variance / total else 1.0 }

        member _.Draw(stream, _) =
            let level = total * RandomStream.uniform stream 2
            classes[max 0 (Array.findIndex (fun sum -> sum >= level) sums - 1)].Draw stream

    interface IExactYear with
        member _.CountAbove(amount) =
            classes |> Array.sumBy (fun own -> own.Losses.CountAbove amount)

        member _.LayerLoss(lower, upper) =
            classes |> Array.sumBy (fun own -> own.Losses.LayerLoss(lower, upper))

/// Looks into a year of any model.
[<RequireQualifiedAccess>]
module internal YearModel =
    /// Its classes, if it is a built-in short-tail year. Otherwise there are none.
    let shortTailClasses (year: IYearModel) : ShortTailYear[] =
        match year with
        | :? ShortTailYear as single -> [| single |]
        | :? ClassesYear as several -> several.Classes
        | _ -> [||]

    let isShortTail (year: IYearModel) : bool = (shortTailClasses year).Length > 0

    /// Whether it is a built-in short-tail year whose claims are reported after a lag.
    let hasLag (year: IYearModel) : bool =
        shortTailClasses year |> Array.exists (fun own -> own.MeanLag > 0.0)

    /// Whether some of its losses come from a table, so that it says little of single sizes.
    let hasTable (year: IYearModel) : bool =
        shortTailClasses year |> Array.exists _.Losses.HasTable

    /// The parts whose counts are independent of each other.
    let independentParts (year: IYearModel) : IYearModel[] =
        match year with
        | :? ClassesYear as several -> [| for own in several.Classes -> own |]
        | _ -> [| year |]
