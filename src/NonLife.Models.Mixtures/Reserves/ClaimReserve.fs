namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The claims of one period of accidents.
[<Sealed>]
type OriginReserve internal (name: string, paid: float, openClaims: float, unreportedClaims: float, reserve: PaymentForecast) =
    /// The period: 2024, 2024Q1, or its first and last day.
    member _.Name: string = name

    /// What its claims have paid.
    member _.Paid: float = paid

    /// Its claims that are open.
    member _.OpenClaims: float = openClaims

    /// Those that are expected still to be reported.
    member _.UnreportedClaims: float = unreportedClaims

    /// What they will all pay.
    member _.Reserve: PaymentForecast = reserve

/// The reserve for open and unreported claims. ClaimReserve.run makes one.
[<Sealed>]
type ClaimReserve
    internal
    (
        options: ClaimReserveOptions,
        outlook: PaymentOutlook,
        total: PaymentForecast,
        arrivals: Arrivals,
        origins: OriginReserve[],
        check: PaymentCheck option
    ) =
    let book = outlook.Book

    /// The far periods hold next to nothing, and are joined to the last that is shown.
    let cashFlows =
        let amounts = outlook.ByPeriod
        let later = Array.scanBack (fun amount sum -> abs amount + sum) amounts 0.0
        let count = Array.findIndex (fun rest -> rest <= 1e-6 * later[0]) later

        Array.init count (fun k ->
            let amount = if k = count - 1 then Array.sum amounts[k..] else amounts[k]
            options.Discount.CashFlow(float k * book.Periods.Years, float (k + 1) * book.Periods.Years, amount))

    /// They take passes over the whole book, and perhaps a refit, which a back-test has no use for.
    let warnings =
        lazy
            ImmutableArray.CreateRange
                [ yield! check |> Option.toList |> List.collect (ReserveDoubts.ofCheck "the claims then open")
                  yield! ReserveDoubts.ofOutlook outlook total.Expected ]

    /// All that is still to be paid on the accidents up to the valuation date.
    member _.Total: PaymentForecast = total

    /// The part that is paid within so many days, from 0 up. A part of a period counts for its share.
    member _.Within(days: float) : PaymentForecast =
        Ibnr.checkHorizon days
        outlook.Within(days / 365.25 / book.Periods.Years)

    /// The reserve by period of accident, from the earliest.
    member _.Origins: ImmutableArray<OriginReserve> = Immutable.freeze origins

    /// The reserve by period of payment, from the next.
    member _.CashFlows: ImmutableArray<CashFlow> = Immutable.freeze cashFlows

    /// The reserve's value on the valuation date.
    member _.DiscountedReserve: float = cashFlows |> Array.sumBy _.Discounted

    /// The months in a period of the life table.
    member _.PeriodMonths: int = book.Periods.Months

    /// How claims close, and what they pay. With case reserves it gives only the size of new claims.
    member _.Settlement: Settlement = outlook.Fit.Model

    /// Whether the open claims were projected from their case reserves.
    member _.UsesCaseReserves: bool = outlook.Cases.IsSome

    /// What the claims that were open about a year ago have paid since, against what the model expected then.
    /// None if the book was too young by then.
    member _.Check: PaymentCheck option = check

    /// What casts doubt on the figures, a failed check included. Those of the reporting delay are apart.
    member _.Warnings: ImmutableArray<ModelWarning> = warnings.Value

    member internal _.Outlook: PaymentOutlook = outlook
    member internal _.OriginPeriods: PeriodsBack = arrivals.Origins
    member internal _.FirstAccident: DateOnly = book.FirstAccident

    member internal _.CaseReserves: float =
        book.Claims |> Array.sumBy (fun claim -> claim.Weight * claim.CaseReserve)

    /// Whether over a hundredth of the payments are on claims that were reported before the histories begin.
    member internal _.LacksEarlyPayments: bool =
        let early =
            book.Claims
            |> Array.sumBy (fun claim -> if claim.Entered < claim.Reported then claim.Weight * abs claim.Paid else 0.0)

        early > 0.01 * book.AbsolutePaid

    /// For each reported claim, its own reserve, and that of the unreported claims that it stands for.
    member internal _.PerClaim() : float[] * float[] =
        let zeros () =
            Array.zeroCreate<float> book.Histories.Claims.Count

        let ofOpen, unreported = zeros (), zeros ()

        for k in 0 .. book.Claims.Length - 1 do
            let own, likes = outlook.Projection.OfClaim k
            ofOpen[book.Claims[k].Row] <- own
            unreported[book.Claims[k].Row] <- likes

        ofOpen, unreported

    /// The count of the payments that have a date, and each one's date of accident, date and amount. What a claim paid before the
    /// histories begin has none.
    member internal _.Payments() : int * (int -> struct (DateOnly * DateOnly * float)) =
        let owners = Array.create book.Movements.Length book.Claims[0].Row
        let days = Array.init book.Length book.Periods.LastDay

        for claim in book.Claims do
            for place in claim.FirstMovement .. claim.NextMovement - 1 do
                owners[place] <- claim.Row

        let claims = book.Histories.Claims

        owners.Length,
        (fun k ->
            struct (claims.Occurred[owners[k]], days[book.Movements[k].Period], claims.Weight owners[k] * book.Movements[k].Paid))

/// Reserves a book claim by claim: a life table of open claims with payments by age, which the unreported claims enter as they come.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ClaimReserve =
    let private arrivalsOf
        (execution: Execution)
        (months: int option)
        (unreported: UnreportedClaims)
        (book: ClaimBook)
        : Arrivals =
        let first, valuation = book.FirstAccident, book.Periods.Valuation
        let asked = defaultArg months (PeriodsBack.Suiting(first, valuation))

        let origins =
            PeriodsBack(valuation, (if asked % book.Periods.Months = 0 then asked else max book.Periods.Months 12))

        if origins.Of first >= 1200 then
            Input.failSetting "Period" $"The accidents reach back to {first:O}, which is too far. Check the dates."

        { Origins = origins
          Counts = unreported.Counts(execution, origins, origins.Of first + 1, book.Periods, book.Length + 1)
          PerClaim = unreported.PerClaim book.Histories.Claims.Count }

    /// Goes back a year, or a third of a shorter history. It needs no second fit of the reporting delay, and so is always run.
    let private checkOpenClaims (execution: Execution) (options: ClaimReserveOptions) (book: ClaimBook) : PaymentCheck option =
        match min (max 1 (12 / book.Periods.Months)) (book.Length / 3) with
        | 0 -> None
        | periods ->
            let histories, earlier =
                book.Histories, ClaimBook.create execution (book.Histories.InRetrospect()) (book.Spacing.Earlier periods)

            let date = earlier.Periods.Valuation

            if earlier.Closings < AgeBands.Enough || earlier.Claims |> Array.forall _.IsClosed then
                None
            else
                let arrivals = arrivalsOf execution (Some 120) UnreportedClaims.none earlier

                let outlook =
                    PaymentOutlook(execution, { options with Refits = min 50 options.Refits }, earlier, arrivals, 0.0)

                let paid =
                    histories.PaidBetween(date, options.Valuation, (fun claim -> histories.LastKnown(claim, date) >= 0))

                Some(PaymentCheck(date, outlook.Within(float periods), paid))

    let private originsOf (outlook: PaymentOutlook) (arrivals: Arrivals) : OriginReserve[] =
        let book, count = outlook.Book, arrivals.Counts.Length
        let paid, opened = Array.zeroCreate<float> count, Array.zeroCreate<float> count

        for claim in book.Claims do
            let origin = arrivals.Origins.Of book.Histories.Claims.Occurred[claim.Row]
            paid[origin] <- paid[origin] + claim.Weight * claim.Paid
            opened[origin] <- opened[origin] + (if claim.IsClosed then 0.0 else claim.Weight)

        [| for origin in count - 1 .. -1 .. 0 ->
               OriginReserve(
                   arrivals.Origins.Name origin,
                   paid[origin],
                   opened[origin],
                   Array.sum arrivals.Counts[origin],
                   outlook.OfOrigin origin
               ) |]

    let internal bookOf (execution: Execution) (leastMonths: int) (valuation: DateOnly) (histories: ClaimHistories) : ClaimBook =
        let book =
            ClaimBook.create execution histories (Spacing.find histories leastMonths valuation)

        if book.Closings = 0.0 then
            Input.failSetting
                "Closed"
                $"No claim was seen to close by {valuation:O}, so nothing shows how long claims last or what they come to. Check the closing dates, or use a triangle."

        book

    let internal ofBook
        (execution: Execution)
        (options: ClaimReserveOptions)
        (unreported: UnreportedClaims)
        (withCheck: bool)
        (book: ClaimBook)
        : ClaimReserve =
        let arrivals = arrivalsOf execution options.OriginMonths unreported book

        let outlook =
            PaymentOutlook(execution, options, book, arrivals, unreported.RelativeVariance)

        let total = outlook.Within infinity

        if not (Double.IsFinite(total.Distribution.StandardError + total.Expected)) then
            Input.failSetting
                "Formula"
                "The projected payments are not finite. Look for extreme values in the covariates and the amounts."

        ClaimReserve(
            options,
            outlook,
            total,
            arrivals,
            originsOf outlook arrivals,
            (if withCheck then checkOpenClaims execution options book else None)
        )

    /// The reserve on the valuation date. Rows, closings and payments dated after it change nothing, and the result is the same on any
    /// number of threads. It raises InputException if no claim has closed.
    let run
        (execution: Execution)
        (options: ClaimReserveOptions)
        (unreported: UnreportedClaims)
        (histories: ClaimHistories)
        : ClaimReserve =
        ofBook execution options unreported true (bookOf execution unreported.Months options.Valuation histories)
