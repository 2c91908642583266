namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// Some payments to come, with every source of their error.
[<Sealed>]
type PaymentForecast
    internal (ofOpen: float, unreported: float, discounted: float, ofProcess: float, ofParameters: float, ofCalendar: float) =
    /// The expected payments.
    member _.Expected: float = ofOpen + unreported

    /// The part that is on claims that are open now.
    member _.Open: float = ofOpen

    /// The part that is on claims not yet reported.
    member _.Unreported: float = unreported

    /// The expected payments' value on the valuation date.
    member _.Discounted: float = discounted

    /// The standard error from the claims' own chances.
    member _.ProcessError: float = sqrt ofProcess

    /// That from not knowing the parameters and the count of unreported claims.
    member _.ParameterError: float = sqrt ofParameters

    /// That from the calendar risk.
    member _.CalendarError: float = sqrt ofCalendar

    /// The predictive distribution: a lognormal with the sum of the three variances.
    member val Distribution: ReserveDistribution =
        ReserveDistribution.OfMoments(ofOpen + unreported, ofProcess + ofParameters + ofCalendar)

/// A book's life table, fitted and projected, with the refits that give the error of its parameters.
[<Sealed>]
type internal PaymentOutlook
    (execution: Execution, options: ClaimReserveOptions, book: ClaimBook, arrivals: Arrivals, countVariance: float) =
    /// Keeps this job's numbers apart from those of any other on the same seed.
    [<Literal>]
    let Stream = -16002

    /// A larger book is refitted on a sample of about so many claims.
    [<Literal>]
    let MostRefitted = 20_000

    let bands, stream =
        AgeBands book, RandomStream.child (RandomStream.create options.Seed) Stream

    let hasCaseReserves = book.HasHistory && book.Histories.Valuations.Incurred.IsSome
    let weights = book.Claims |> Array.map _.Weight
    let fit = LifeTable(book, bands).Fit(weights, options.Trend, None)

    let cases =
        if hasCaseReserves then CaseEstimates.fit book bands weights fit else None

    /// Each band's Σ Y² / Σ |Y|, over the totals of the claims that closed in it, brought to the valuation date.
    let sizes =
        let squares, sums =
            Array.zeroCreate<float> bands.Count, Array.zeroCreate<float> bands.Count

        for claim in book.Claims do
            if claim.IsClosed then
                let band = bands.Of(claim.Reported - claim.Last)

                let total =
                    abs claim.Paid * exp (fit.Model.Trend * book.Periods.Years * float claim.Last)

                squares[band] <- squares[band] + claim.Weight * total * total
                sums[band] <- sums[band] + claim.Weight * total

        let overall = Array.sum squares / max 1e-300 (Array.sum sums)
        Array.map2 (fun square sum -> if sum > 0.0 then square / sum else overall) squares sums

    let runOff = RunOff(book, bands, arrivals)
    let projection = runOff.Project(fit.Model, cases, sizes)

    let both (projection: Projection) =
        Array.map2 (Array.map2 (+)) projection.Open.Amounts projection.Unreported.Amounts

    let byPeriod (byOrigin: float[][]) = Array.reduce (Array.map2 (+)) byOrigin

    /// The payments by origin and period, when the claims have other weights in the fit.
    let reweighted (claims: ClaimBook) (table: LifeTable) (ofClaims: RunOff) (weights: float[]) : float[][] =
        let again = table.Fit(weights, options.Trend, Some fit)

        let ownCases =
            cases |> Option.map (fun known -> defaultArg (CaseEstimates.fit claims bands weights again) known)

        both (ofClaims.Project(again.Model, ownCases, sizes))

    /// Each refit's payments by period, and by origin. A claim's weight is exponential, or has that variance for each claim it stands for.
    let refits =
        let sample =
            ClaimBook.sample (RandomStream.child stream -1) MostRefitted (fun claim -> bands.Of(claim.Reported - claim.Last)) book

        let table, ofSample = LifeTable(sample, bands), RunOff(sample, bands, arrivals)

        OrderedParallel.tasks execution "Refitting the life table" options.Refits (fun _ refit ->
            let draws = RandomStream.child stream refit

            let weights =
                sample.Claims
                |> Array.mapi (fun k claim ->
                    max (1e-9 * claim.Weight) (claim.Weight - sqrt claim.Weight * (1.0 + log (RandomStream.uniform draws k))))

            let amounts = reweighted sample table ofSample weights
            byPeriod amounts, Array.map Array.sum amounts)

    let discounts =
        Array.init runOff.Periods (fun k -> options.Discount.Factor((float k + 0.5) * book.Periods.Years))

    /// The payments of some origins, where each period counts for its share; and the same in each refit.
    let forecast (ofOrigins: float[][] -> float[]) (shares: float[]) (refitted: float[]) : PaymentForecast =
        let counted (byOrigin: float[][]) =
            Array.map2 (*) shares (ofOrigins byOrigin)

        let ofOpen, unreported =
            counted projection.Open.Amounts, counted projection.Unreported.Amounts

        // A change of level in one period moves every payment from then on.
        let exposed = Array.scanBack (+) (Array.map2 (+) ofOpen unreported) 0.0

        PaymentForecast(
            Array.sum ofOpen,
            Array.sum unreported,
            Simd.inner discounts ofOpen + Simd.inner discounts unreported,
            Array.sum (counted projection.Open.Variances) + Array.sum (counted projection.Unreported.Variances),
            Simd.squaresAbout (Simd.mean refitted) refitted / float (refitted.Length - 1)
            + countVariance * pown (Array.sum unreported) 2,
            pown options.CalendarRisk 2 * book.Periods.Years * Simd.inner exposed exposed
        )

    member _.Book: ClaimBook = book
    member _.Bands: AgeBands = bands
    member _.Fit: LifeTableFit = fit
    member _.Cases: CaseEstimates option = cases
    member _.Projection: Projection = projection
    member _.AlreadyPaid: float = runOff.AlreadyPaid

    /// The reserve when one claim, given by its place, has no say in the fit.
    member _.ReserveWithout(claim: int) : float =
        reweighted book (LifeTable(book, bands)) runOff (Array.updateAt claim (1e-12 * weights[claim]) weights)
        |> Array.sumBy Array.sum

    /// For each reported claim, what its case reserves have come to so far, and what their run-off expected of them. None without them.
    member _.CaseOutcomes() : (float * float)[] option =
        cases |> Option.map (CaseEstimates.outcomes book bands)

    /// The expected payments in each period to come.
    member _.ByPeriod: float[] = byPeriod (both projection)

    /// The payments within so many periods, which need not be whole.
    member _.Within(periods: float) : PaymentForecast =
        let shares =
            Array.init runOff.Periods (fun k -> Math.Clamp(periods - float k, 0.0, 1.0))

        forecast byPeriod shares (refits |> Array.map (fst >> Simd.inner shares))

    /// All the payments of one origin, counted from the latest back.
    member _.OfOrigin(origin: int) : PaymentForecast =
        forecast (Array.item origin) (Array.create runOff.Periods 1.0) (refits |> Array.map (snd >> Array.item origin))
