namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// One risk of one renewal.
[<Struct; NoComparison; NoEquality>]
type internal RenewedRisk =
    {
        /// As Vine.remember leaves it.
        History: Cell[]
        /// The distribution in the period to be priced, without the history. None if the cover is not held.
        Margin: IDistribution option
        Size: ClaimSize
    }

/// A bundle, prepared to price one renewal at a time under a period's terms. It is thread-safe. A law ties it to Quote.create.
[<Sealed>]
type internal RenewalScorer(model: Bundle, cover: Cover) =
    do
        Cover.check cover
        Quote.checkTails model

    let risks, correlation =
        Immutable.view model.Risks, Immutable.viewRows model.Correlation

    let families =
        risks |> Array.map (fun risk -> RegressionFamily.Of risk.Margin.Family)

    let terms = Array.init risks.Length (Mehler.terms correlation)

    let nodes =
        lazy (FactorNodes.create correlation), lazy (FactorNodes.coarse correlation)

    /// Without a period's terms a premium needs only moments, which counts give without a Forecast.
    let needsMomentsAlone =
        cover = Cover.groundUp && (Forecast.countRisks model).Length = risks.Length

    let ofMoments (periods: int) (renewed: RenewedRisk[]) : Rate =
        use scratch = new Scratch()

        let means, series =
            Array.zeroCreate<float> risks.Length, Array.create risks.Length [||]

        let mutable cost = 0.0
        let mutable priorCost = 0.0
        let mutable variance = 0.0

        for j in 0 .. risks.Length - 1 do
            let size = renewed[j].Size
            PeriodCost.checkSize model j size

            match renewed[j].Margin with
            | None -> ()
            | Some margin ->
                let steps = CountSteps.create scratch risks[j] renewed[j].History margin
                let mutable secondMoment = 0.0

                for count in 0 .. steps.Length - 1 do
                    means[j] <- means[j] + steps.Above[count]
                    secondMoment <- secondMoment + float (2 * count + 1) * steps.Above[count]

                Ladder.checkVariance secondMoment
                cost <- cost + size.Mean * means[j]
                priorCost <- priorCost + size.Mean * steps.PriorMean
                variance <- variance + size.Mean * size.Mean * max 0.0 (secondMoment - means[j] * means[j])
                variance <- variance + if means[j] > 0.0 then means[j] * size.Variance else 0.0

                // The probabilities have served, so their buffers take the steps' scores and their heights of 1.
                Mehler.writeScores steps.Below steps.Above steps.Length
                Array.Fill(steps.Above, 1.0, 0, steps.Length)
                series[j] <- Mehler.coefficients scratch steps.Below steps.Above steps.Length terms[j]

                for i in 0 .. j - 1 do
                    let covariance = Mehler.covariance (correlation[i][j]) series[i] series[j]
                    variance <- variance + 2.0 * renewed[i].Size.Mean * size.Mean * covariance

                scratch.Release()

        { Means = Immutable.freeze means
          Cost = cost
          Variance = max 0.0 variance
          Premium = cost
          PriorPremium = if periods = 0 then cost else priorCost
          HistoryPeriods = periods }

    /// A risk whose cover is not held.
    static member val NotHeld: RenewedRisk = { History = [||]; Margin = None; Size = ClaimSize.fixedAt 0.0 }

    /// A risk whose cover is held.
    static member Held(history: Cell[], margin: IDistribution, size: ClaimSize) : RenewedRisk =
        { History = history; Margin = Some margin; Size = size }

    /// What casts doubt on every price.
    member _.Warnings(sizesVary: bool) : ImmutableArray<ModelWarning> =
        Rating.warningsWith sizesVary cover model None

    /// Whether a risk's mean is in proportion to its exposure. Extra ones are not, nor is an amount whose odds take the exposure.
    member _.IsInProportion(risk: int) : bool =
        not (
            Seq.contains MarginPart.One risks[risk].Margin.Family.Parts
            || Array.contains -1.0 families[risk].OffsetWeights
        )

    /// A risk's history with one more period, and whether that period's value is extreme.
    member _.Remember(risk: int, history: Cell[], value: float, margin: IDistribution) : struct (Cell[] * bool) =
        let cell = Vine.cellOf risks[risk].Margin value margin
        struct (Vine.extend risks[risk] history cell, cell.Mass + cell.Above < Rating.Rare)

    /// A risk's distribution in a period, from its linear predictors, which it overwrites, and its exposure times its a priori rate.
    member _.Margin(risk: int, linear: float[], exposure: float) : IDistribution =
        if exposure <> 1.0 then
            Simd.addScaled linear (log exposure) families[risk].OffsetWeights 0 linear.Length

        families[risk].At(linear, exposure)

    /// The price of a renewal that so many periods come right before, and whether it is as precise as it should be.
    member _.Rate(periods: int, renewed: RenewedRisk[]) : struct (Rate * bool) =
        if needsMomentsAlone then
            struct (ofMoments periods renewed, true)
        else
            let forecast =
                Forecast(model, nodes, periods, Array.map _.History renewed, Array.map _.Margin renewed)

            let quote = Quote.create cover (Array.map _.Size renewed) forecast
            struct (quote.Rate, quote.IsPrecise)
