namespace NonLife.Models.Reinsurance

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A statistic's simulated distribution.
[<Struct>]
type SimulatedRange =
    {
        /// The 5% quantile.
        Lower: float
        /// The median.
        Median: float
        /// The 95% quantile.
        Upper: float
    }

/// A statistic in one year or over the period: as observed, and under the model before and after calibration.
[<NoComparison>]
type Comparison =
    {
        /// The year, or none for the period.
        Year: int option
        /// The observed value, if it is defined.
        Observed: float option
        /// The prior model's distribution, if it is ever defined.
        Prior: SimulatedRange option
        /// The calibrated model's.
        Calibrated: SimulatedRange option
        /// The share of the calibrated runs under the observed value, with half of those that equal it.
        Position: float option
    }

/// One statistic over the years, as in Bernegger's Figures 9 and 10.
[<NoComparison>]
type MonitoredStatistic =
    {
        /// The statistic.
        Statistic: Statistic
        /// True if no feature is calibrated to it, so that it tests the result.
        IsTest: bool
        /// Each year.
        Years: ImmutableArray<Comparison>
        /// All years together.
        Period: Comparison
    }

/// Sets observed statistics against simulated ones.
[<RequireQualifiedAccess>]
module internal Monitoring =
    let isKnown (detail: ListingDetail) (statistic: Statistic) : bool =
        match statistic with
        | Statistic.Reported
        | Statistic.ClaimFreeYears
        | Statistic.Incurred
        | Statistic.MeanIncurred
        | Statistic.Size -> true
        | Statistic.ReportLag
        | Statistic.ReportLagByCount
        | Statistic.ReportPattern -> detail >= ListingDetail.Reports
        | _ -> detail = ListingDetail.Development

    /// Whether a feature of the model is read from how claims develop.
    let isLongTail (model: IGenerativeModel) : bool =
        model.Features
        |> Seq.collect _.Targets
        |> Seq.exists (fun target -> not (isKnown ListingDetail.Reports target.Statistic))

    /// The statistic that a chart shows for a target.
    let shownAs (target: Target) : Statistic =
        match target.Statistic, target.Level with
        | Statistic.ReportPattern, _ -> Statistic.ReportLagByCount
        | Statistic.Incurred, Level.Claim -> Statistic.MeanIncurred
        | Statistic.Paid, Level.Claim -> Statistic.MeanPaid
        | Statistic.IncurredChanges, Level.Claim -> Statistic.MeanIncurredChanges
        | Statistic.Payments, Level.Claim -> Statistic.MeanPayments
        | other, _ -> other

    let private compare
        (statistic: Statistic)
        (year: int option)
        (observed: Tally)
        (prior: Tally[])
        (calibrated: Tally[])
        : Comparison =
        let sorted (runs: Tally[]) =
            Array.sort (Array.choose (Reduction.value statistic) runs)

        let value, after = Reduction.value statistic observed, sorted calibrated

        let range (values: float[]) =
            let at (level: float) =
                values[int (level * float values.Length)]

            if values.Length = 0 then None else Some { Lower = at 0.05; Median = at 0.5; Upper = at 0.95 }

        let position (y: float) =
            let rank (own: float) =
                if abs (own - y) <= 1e-9 * (1.0 + abs y) then 0.5
                elif own < y then 1.0
                else 0.0

            if after.Length = 0 then None else Some((Array.sumBy rank after + 0.5) / float (after.Length + 1))

        { Year = year
          Observed = value
          Prior = range (sorted prior)
          Calibrated = range after
          Position = Option.bind position value }

    /// The tallies are each year's runs.
    let follow
        (experience: Experience)
        (observed: Tally[])
        (prior: Tally[][])
        (calibrated: Tally[][])
        (targets: Statistic list)
        (tests: Statistic list)
        : MonitoredStatistic[] =
        let periods (years: Tally[][]) =
            Array.transpose years |> Array.map Reduction.ofPeriod

        let before, after = periods prior, periods calibrated

        [| for statistic in List.distinct (targets @ tests) |> List.filter (isKnown experience.Detail) ->
               { Statistic = statistic
                 IsTest = not (List.contains statistic targets)
                 Years =
                   Array.init observed.Length (fun k ->
                       compare statistic (Some experience.Years[k].Portfolio.Year) observed[k] prior[k] calibrated[k])
                   |> Immutable.freeze
                 Period = compare statistic None (Reduction.ofPeriod observed) before after } |]

    /// Says so if closed claims lie wholly outside the sizes that the model can give.
    let impossible
        (model: IGenerativeModel)
        (adjustments: int -> Collections.Generic.IReadOnlyList<float>)
        (experience: Experience)
        : ModelWarning list =
        let ofYear (year: ExperienceYear) (claims: (ObservedClaim * Tally)[]) =
            match model.Year(year.Portfolio, adjustments year.Portfolio.Year) with
            | :? IExactYear as law & own ->
                // A year's smallest losses are all but impossible in many a sound model, so the chance must be exactly 0.
                let isOutside (loss: float) =
                    law.CountAbove(0.99 * loss) = 0.0
                    || (not (YearModel.hasTable own)
                        && loss > year.Portfolio.Threshold
                        && law.CountAbove(1.01 * loss) = law.CountAbove year.Portfolio.Threshold)

                claims
                |> Array.filter (fun (_, tally) -> tally.Closed > 0.0 && tally.Incurred > 0.0 && isOutside tally.Incurred)
            | _ -> [||]

        match Array.concat (Array.map2 ofYear (Immutable.view experience.Years) (Generation.observed experience)) with
        | [||] -> []
        | outside ->
            [ { Kind = WarningKind.PoorFit
                Message =
                  $"The model cannot give the size of {outside.Length} of the claims, such as '{(fst outside[0]).Name}', so its calibration is biased. Check the thresholds, limits and sums insured." } ]

    /// Says so if the listing reaches under the amount at which the model's severity starts.
    let underSeverity
        (model: IGenerativeModel)
        (adjustments: int -> Collections.Generic.IReadOnlyList<float>)
        (experience: Experience)
        : ModelWarning list =
        let ofYear (year: ExperienceYear) (claims: (ObservedClaim * Tally)[]) =
            match YearModel.shortTailClasses (model.Year(year.Portfolio, adjustments year.Portfolio.Year)) with
            | [||] -> [||]
            | classes ->
                let least = classes |> Array.map _.Losses.Least |> Array.min

                [| for _, tally in claims do
                       if tally.Incurred < 0.99 * least then
                           year.Portfolio, least |]

        match Array.concat (Array.map2 ofYear (Immutable.view experience.Years) (Generation.observed experience)) with
        | [||] -> []
        | under ->
            let year, least = under[0]

            [ { Kind = WarningKind.DoubtfulInput
                Message =
                  $"In {year.Year} the severity starts at {Input.rough least}, but the year's 'threshold' is {Input.rough year.Threshold}. The {under.Length} claims under the severity are counted as claims above it, so every price is too high. Raise the years' thresholds to the severity's." } ]

    /// Says so if the model has a point mass at a threshold, or where claims heap, and a feature that is not fixed would move it away.
    let movingMasses (model: IGenerativeModel) (prior: Posterior) (centre: float) (experience: Experience) : ModelWarning list =
        let ofYear (year: ExperienceYear) (claims: (ObservedClaim * Tally)[]) =
            let own = Posterior.project (float year.Portfolio.Year - centre) prior

            let lawAt (adjustments: float[]) =
                model.Year(year.Portfolio, Immutable.freeze adjustments)

            let hasMass (amount: float) (drawn: IYearModel) =
                match YearModel.shortTailClasses drawn, drawn with
                | classes, (:? IExactYear as law) when classes.Length > 0 && not (YearModel.hasTable drawn) ->
                    law.CountAbove((1.0 - 1e-9) * amount) - law.CountAbove((1.0 + 1e-9) * amount) > 1e-3 * drawn.Count.Mean
                | _ -> false

            let mode = Immutable.view own.Mode
            let unmoved = lawAt mode

            [ for amount in
                  year.Portfolio.Threshold
                  :: [ for loss, count in claims |> Array.countBy (fun (_, tally) -> tally.Incurred) do
                           if count > 1 then
                               loss ] do
                  if amount > 0.0 && hasMass amount unmoved then
                      for k in 0 .. mode.Length - 1 do
                          if own.Covariance[k][k] > 0.0 && not (hasMass amount (lawAt (Newton.shifted k 0.01 mode))) then
                              amount, model.Features[k].Name ]

        [ for amount, name in Seq.map2 ofYear experience.Years (Generation.observed experience) |> Seq.concat |> Seq.truncate 1 ->
              { Kind = WarningKind.DoubtfulInput
                Message =
                  $"The severity has a point mass at {Input.show amount}, which the feature '{name}' moves across thresholds and retentions. That makes the calibration and every price unreliable. Fix the feature with a 'deviation' of 0, or take a severity without point masses." } ]

    /// Says so if the counts scatter more than the model allows, by Pearson's statistic at 1%.
    let dispersion (observed: Tally[]) (calibrated: Tally[][]) : ModelWarning list =
        let residual (seen: Tally) (runs: Tally[]) =
            let counts = runs |> Array.map _.Reported
            let mean = Array.average counts
            pown (seen.Reported - mean) 2 / max 0.5 (counts |> Array.averageBy (fun count -> pown (count - mean) 2))

        let pearson, freedom =
            Array.sum (Array.map2 residual observed calibrated), float (observed.Length - 1)

        [ if freedom > 0.0 && IncompleteGamma.logUpper (0.5 * freedom) (0.5 * pearson) < log 0.01 then
              { Kind = WarningKind.PoorFit
                Message =
                  $"The yearly counts have {Input.rough (pearson / freedom)} times the model's variance, so the posterior is too narrow. "
                  + "Check the exposures, indices and thresholds, or allow a trend, a reporting lag or a higher variance ratio." } ]

    /// Says so if the period's value lies beyond nearly every run of the calibrated model. A statistic that was calibrated to
    /// should lie in their middle, so those share a wider bound among them.
    let outliers (runs: int) (statistics: MonitoredStatistic[]) : ModelWarning list =
        let ofTargets =
            max 0.002 (0.02 / max 2.0 (statistics |> Array.sumBy (fun own -> if own.IsTest then 0.0 else 1.0)))

        let isOutlier (own: MonitoredStatistic) =
            match own.Period.Position with
            | Some position ->
                min position (1.0 - position) <= max (if own.IsTest then 0.002 else ofTargets) (0.51 / float (runs + 1))
            | None -> own.Period.Observed.IsSome

        match statistics |> Array.filter isOutlier with
        | [||] -> []
        | found ->
            let names =
                String.Join(
                    ", ",
                    found
                    |> Array.map (fun own -> $"'{Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(string own.Statistic)}'")
                )

            [ { Kind = WarningKind.PoorFit
                Message =
                  $"Over the period, the observed {names} lie beyond nearly every run of the calibrated model. Its form does not fit the claims, or a prior holds it back, and every price is in doubt." } ]
