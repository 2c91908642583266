namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Numerics

/// A figure of claim sizes that the data have too.
[<RequireQualifiedAccess>]
type internal SizeFigure =
    /// E[min(Y, limit)], which without a limit is the mean.
    | LimitedMean of limit: float
    /// The layer from a deductible to a limit, over that to the base limit.
    | LimitFactor of deductible: float * baseLimit: float * limit: float
    /// The layer from a deductible to a limit, over that from the base deductible.
    | Relativity of deductible: float * baseDeductible: float * limit: float

/// A figure of the fitted rows, in the data and by the model.
[<NoComparison>]
type internal FigureCheck =
    {
        Figure: SizeFigure
        Observed: float
        /// The standard error of the data's figure.
        Error: float
        Fitted: float
        /// The gap over the most that is allowed. Above 1 the check fails.
        Strain: float
    }

/// Sets a model's figures against the data's own, within their sampling error.
[<RequireQualifiedAccess>]
module internal FigureChecks =
    /// A gap must exceed so many standard errors, and this share of the figure. On a large file every gap passes the first test.
    [<Literal>]
    let private MostErrors = 3.0

    [<Literal>]
    let private LeastGap = 0.02

    /// The data hold nothing beyond their largest loss, so under a heavy tail they mostly fall short of a figure that reaches there.
    [<Literal>]
    let private UnseenAllowance = 0.5

    /// The first amount that no loss exceeds.
    let private topOf (points: ExperiencePoint[]) : float =
        (points |> Array.find (fun point -> point.Observed = (Array.last points).Observed)).Amount

    /// The first two limited moments at an amount, straight between the points.
    let private momentsAt (points: ExperiencePoint[]) (read: ExperiencePoint -> float * float) (amount: float) : float * float =
        let moments (k: int) =
            if k < 0 then
                0.0, 0.0, 0.0
            else
                let mean, deviation = read points[k] in points[k].Amount, mean, deviation

        let next = points |> Array.findIndex (fun point -> point.Amount >= amount)

        let (lower, lowMean, lowDeviation), (upper, highMean, highDeviation) =
            moments (next - 1), moments next

        let between (low: float) (high: float) =
            if amount = upper then high
            elif upper = infinity then low
            else low + (high - low) * (amount - lower) / (upper - lower)

        let mean = between lowMean highMean
        mean, mean * mean + pown (between lowDeviation highDeviation) 2

    /// The variance of Σ coefficient × min(Y, amount). For a ≤ b, E[min(Y, a) min(Y, b)] is E[min(Y, a)²] + a × the layer from a to b.
    let private variance (moments: float -> float * float) (terms: (float * float) list) : float =
        List.allPairs terms terms
        |> List.sumBy (fun ((first, one), (second, other)) ->
            let (lowMean, lowSquare), (highMean, _) =
                moments (min one other), moments (max one other)

            first * second * (lowSquare + min one other * (highMean - lowMean) - lowMean * highMean))
        |> max 0.0

    /// The check of a figure on rows of this weight. There is none if no loss reaches the figure, or it lies past every point.
    let check (weight: float) (points: ExperiencePoint[]) (figure: SizeFigure) : FigureCheck option =
        let (lower, upper), basis =
            match figure with
            | SizeFigure.LimitedMean limit -> (0.0, limit), None
            | SizeFigure.LimitFactor(deductible, baseLimit, limit) -> (deductible, limit), Some(deductible, baseLimit)
            | SizeFigure.Relativity(deductible, baseDeductible, limit) -> (deductible, limit), Some(baseDeductible, limit)

        let top = topOf points
        let ofData = momentsAt points (fun point -> point.Observed, point.ObservedDeviation)
        let ofModel = momentsAt points (fun point -> point.Fitted, point.FittedDeviation)

        /// The figure, and its standard error by the delta method with every loss capped at the top.
        let measure (moments: float -> float * float) : float * float =
            let layer (from: float, upTo: float) = fst (moments upTo) - fst (moments from)
            let capped (from: float, upTo: float) = min from top, min upTo top

            let terms (factor: float) (ends: float * float) =
                [ -factor, fst (capped ends); factor, snd (capped ends) ]

            match basis with
            | None -> layer (lower, upper), sqrt (variance moments (terms 1.0 (lower, upper)) / weight)
            | Some other ->
                let ratio = layer (capped (lower, upper)) / layer (capped other)

                layer (lower, upper) / layer other,
                sqrt (variance moments (terms 1.0 (lower, upper) @ terms -ratio other) / weight) / layer (capped other)

        let limits = upper :: (Option.toList basis |> List.map snd)
        let lastAmount = points[points.Length - 2].Amount

        let isKnown (limit: float) =
            limit <= lastAmount || limit = infinity || (Array.last points).Fitted = points[points.Length - 2].Fitted

        let (observed, error), (fitted, fittedError) = measure ofData, measure ofModel

        // More beyond the largest loss raises a figure, unless it is in the base alone.
        let allowance =
            let isUnseenSide =
                match figure with
                | SizeFigure.LimitFactor(_, baseLimit, limit) when limit < baseLimit -> fitted < observed
                | SizeFigure.Relativity(deductible, baseDeductible, _) when deductible < baseDeductible -> fitted < observed
                | _ -> fitted > observed

            if isUnseenSide && List.max limits > top then UnseenAllowance else LeastGap

        if
            lower < min upper top
            && List.forall isKnown limits
            && observed > 0.0
            && observed < infinity
            && not (Double.IsNaN fitted)
        then
            // Where few losses reach a layer the data's own error is too small, and the model's is the better guide.
            let allowed =
                max (MostErrors * Double.MaxNumber(error, fittedError)) (allowance * observed)

            Some
                { Figure = figure
                  Observed = observed
                  Error = error
                  Fitted = fitted
                  Strain = abs (fitted - observed) / allowed }
        else
            None

    /// What every fit is checked by: limited means at round limits near the median and the upper quantiles, the factor from each of
    /// those to the next, and the mean.
    let ofFit (weight: float) (points: ExperiencePoint[]) : FigureCheck[] =
        let exceeding (k: int) =
            (points[k + 1].Observed - points[k].Observed) / (points[k + 1].Amount - points[k].Amount)

        let isRound (amount: float) =
            let leading = amount / 10.0 ** floor (log10 amount + 1e-9)
            [ 1.0; 2.5; 5.0 ] |> List.exists (fun round -> abs (leading - round) < 1e-6)

        let round =
            [ 0 .. points.Length - 3 ] |> List.filter (fun k -> isRound points[k].Amount && exceeding k > 0.0)

        let limits =
            [ if not round.IsEmpty then
                  for share in [ 0.5; 0.1; 0.01; 1e-3; 1e-4 ] do
                      if share * weight >= 1.0 then
                          points[round |> List.minBy (fun k -> abs (log (exceeding k / share)))].Amount
              infinity ]
            |> List.distinct

        [ for limit in limits -> SizeFigure.LimitedMean limit
          for baseLimit, limit in List.pairwise limits -> SizeFigure.LimitFactor(0.0, baseLimit, limit) ]
        |> List.choose (check weight points)
        |> Array.ofList

    /// The limited mean and the factor against a base limit at each amount up to the largest loss, for charts.
    let atEveryLimit (weight: float) (points: ExperiencePoint[]) (baseLimit: float) : FigureCheck[] =
        [| for point in points do
               if point.Amount <= topOf points then
                   SizeFigure.LimitedMean point.Amount
                   SizeFigure.LimitFactor(0.0, baseLimit, point.Amount) |]
        |> Array.choose (check weight points)

    /// The figures of a price list that the data have too. Every list has the mean.
    let ofPrices (weight: float) (points: ExperiencePoint[]) (terms: PricingTerms) : FigureCheck[] =
        [ for limit in Seq.sort (terms.IncreasedLimits.AddRange [ terms.Limit; infinity ]) do
              SizeFigure.LimitedMean limit
          for limit in terms.IncreasedLimits do
              if limit <> terms.Limit then
                  SizeFigure.LimitFactor(terms.BaseDeductible, terms.Limit, limit)
          for deductible in terms.Deductibles do
              if deductible <> terms.BaseDeductible then
                  SizeFigure.Relativity(deductible, terms.BaseDeductible, terms.Limit) ]
        |> List.distinct
        |> List.choose (check weight points)
        |> Array.ofList
