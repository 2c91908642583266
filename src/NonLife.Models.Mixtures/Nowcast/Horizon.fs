namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife.Numerics

/// The reports that a nowcast expects within one horizon.
[<Sealed>]
type internal Horizon(execution: Execution, nowcast: Nowcast, days: float) =
    do Ibnr.checkHorizon days

    let close, checks, calendar =
        nowcast.Fitted.Model.Close, nowcast.Checks, nowcast.Calendar

    /// The periods that end within the horizon. A month or more has three days' grace, so that 30 days hold any month.
    let periods =
        let grace = if calendar.Periods.Grain = Grain.Day then 0 else 3

        if days > 100_000.0 then
            None
        else
            Some(
                calendar.Periods.LastWhole(calendar.Valuation.AddDays(int days + grace))
                - calendar.Periods.IndexOf calendar.Valuation
            )

    let outlook = Outlook(execution, nowcast.Fitted, nowcast.Claims.Weight, periods)

    /// The families part in the tail, which a horizon mostly leaves out.
    let familyVariance =
        if periods.IsNone then DelayChecks.logVariance checks.Families else 0.0

    /// The days of the timeline whose periods begin between two dates.
    let daysOf (first: DateOnly, last: DateOnly) : int * int =
        let after (date: DateOnly) =
            Math.Clamp(calendar.Periods.IndexOf date + 1 - close.Book.Timeline.Origin, 0, close.Days)

        (if first = DateOnly.MinValue then 0 else after (first.AddDays -1)), after last

    member _.Outlook: Outlook = outlook

    /// The unreported claims that one claim of each fitted row stands for.
    member _.PerClaim() : ImmutableArray<float> =
        if nowcast.IsPaperModel then
            Ibnr.perClaim execution nowcast.Sample nowcast.Fit.Mixture (floor days)
        else
            Immutable.freeze (outlook.PerClaim())

    /// The claims like these fitted rows, or like all, that occurred between two dates.
    member _.Count(rows: int[] option, occurred: DateOnly * DateOnly) : Forecast =
        let first, next = daysOf occurred
        Forecast(outlook.Measure(first, next, { Rows = rows; Amounts = None }), familyVariance, checks.ModelError)

    /// The cost of so many such claims, from each fitted row's expected payment and its square. The severity model has seen so many
    /// losses, and the error of its mean is taken as that of their average.
    member _.Cost
        (
            rows: int[] option,
            occurred: DateOnly * DateOnly,
            count: float,
            costs: ImmutableArray<float>,
            squares: float[],
            losses: float
        ) : ReserveForecast =
        let first, next = daysOf occurred

        let measure (amounts: float[]) =
            if
                rows
                |> Option.fold
                    (fun _ some -> some |> Array.forall (fun row -> amounts[row] < infinity))
                    (Array.forall Double.IsFinite amounts)
            then
                outlook.Measure(first, next, { Rows = rows; Amounts = Some amounts })
            else
                { Expected = infinity; OccurrenceVariance = 0.0; ParameterVariance = 0.0 }

        let cost, sumOfSquares = measure (Immutable.view costs), (measure squares).Expected

        let ofSeverity =
            max 0.0 (sumOfSquares * count / pown cost.Expected 2 - 1.0) / losses

        ReserveForecast(count, cost, sumOfSquares, familyVariance + ofSeverity, checks.ModelError)
