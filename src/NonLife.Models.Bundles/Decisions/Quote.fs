namespace NonLife.Models.Bundles

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// One renewal's price.
[<NoComparison>]
type Rate =
    {
        /// Each risk's expected value.
        Means: ImmutableArray<float>
        /// The mean of the total cost.
        Cost: float
        /// Its variance.
        Variance: float
        /// The expected payment under the cover.
        Premium: float
        /// The same for a new policy with these covariates.
        PriorPremium: float
        /// How many periods of the policy come right before the renewal.
        HistoryPeriods: int
    }

    /// The premium over the a priori one, if that is not 0.
    member rate.ExperienceFactor: float option =
        if rate.PriorPremium > 0.0 then Some(rate.Premium / rate.PriorPremium) else None

    /// The same at another premium.
    member internal rate.At(premium: float) : Rate = { rate with Premium = premium }

/// One renewal's price, with what simpler models make of its total cost.
[<NoComparison>]
type Quote =
    {
        /// The price. Its cost and variance are after the terms of each claim, and before those of the period.
        Rate: Rate
        /// The variance of the total cost if the risks were independent of each other, each with its own history.
        TemporalOnlyVariance: float
        /// The mean of the total cost under the margins alone.
        IndependenceCost: float
        /// Its variance under the margins alone.
        IndependenceVariance: float
        /// False if the finest grid still moved a premium by more than 5e-4 of itself.
        IsPrecise: bool
    }

/// Prices renewals whose claim sizes may vary, and which may lack covers.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Quote =
    let internal eachRow (execution: Execution) (stage: string) (count: int) (work: int -> 'T) : ImmutableArray<'T> =
        let chunks = Array.chunkBySize 64 (Array.init count id)

        let placed (row: int) =
            execution.Cancellation.ThrowIfCancellationRequested()

            try
                work row
            with :? InputException as error when isNull error.Setting ->
                raise (
                    InputException(
                        $"Row {row + 1}: {error.Message}",
                        Row = System.Nullable(row + 1),
                        Column = "Policy",
                        Rows = [| row + 1 |],
                        Rule = "cannot be priced",
                        Rest = ". " + error.Message.TrimEnd '.',
                        HasMeaning = true
                    )
                )

        OrderedParallel.tasks execution stage chunks.Length (fun _ chunk -> Array.map placed chunks[chunk])
        |> Array.concat
        |> Immutable.freeze

    /// A tail that is too heavy in every row is the model's fault, and no row's.
    let internal checkTails (model: Bundle) : unit =
        for j, risk in Seq.indexed model.Risks do
            if Margin.hasTailIndexUnder Margin.LeastTailIndex None risk.Margin then
                Input.fail (
                    $"The margin of risk {j + 1}, '{risk.Margin.Family.Name}', has so heavy a tail that its mean is infinite or nearly so, "
                    + "and neither a renewal nor a hold-out can be priced with it. Fit a lighter family, or fix a shape."
                )

    /// The variance of the total cost, without the covariances of the risks.
    let private varianceApart (forecast: Forecast) (sizes: ClaimSize[]) : float =
        (forecast.Ladders, sizes)
        ||> Array.fold2
                (fun sum ladder size -> sum + size.Mean * size.Mean * ladder.Variance)
                (PeriodCost.varianceOfSizes forecast sizes)

    /// One policy's price under the period's terms, with the size of each risk's claims.
    let create (cover: Cover) (sizes: seq<ClaimSize>) (forecast: Forecast) : Quote =
        Cover.check cover
        let each, prior = PeriodCost.check forecast sizes, forecast.APriori
        let priceOf = PeriodCost.pricer cover each
        let premium, isPrecise = priceOf forecast

        let priorPremium, isPriorPrecise =
            if forecast.HistoryPeriods = 0 then premium, true else priceOf prior

        { Rate =
            { Means = forecast.Means
              Cost = PeriodCost.mean forecast each
              Variance = PeriodCost.variance forecast each
              Premium = premium
              PriorPremium = priorPremium
              HistoryPeriods = forecast.HistoryPeriods }
          TemporalOnlyVariance = varianceApart forecast each
          IndependenceCost = PeriodCost.mean prior each
          IndependenceVariance = varianceApart prior each
          IsPrecise = isPrecise && isPriorPrecise }

    /// The prices of so many renewals, in parallel. The two functions take a renewal's place, counted from 0.
    let all
        (execution: Execution)
        (cover: Cover)
        (count: int)
        (sizes: int -> ClaimSize[])
        (forecasts: int -> Forecast)
        : ImmutableArray<Quote> =
        Cover.check cover

        if count > 0 then
            checkTails (forecasts 0).Model

        eachRow execution "Prices" count (fun row -> create cover (sizes row) (forecasts row))

    /// The place and the share of a renewal that has over a quarter of a finite variance, and over 15 times an even share.
    let internal dominant (quotes: ImmutableArray<Quote>) : (int * float) option =
        let variances = Immutable.view quotes |> Array.map _.Rate.Variance

        if Array.max variances > max 0.25 (15.0 / float variances.Length) * Array.sum variances then
            Some(System.Array.IndexOf(variances, Array.max variances), Array.max variances / Array.sum variances)
        else
            None
