namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// The claims that have occurred and are still to be reported: when, and like which of the known ones.
/// The functions of the module UnreportedClaims make them.
[<Sealed>]
type UnreportedClaims
    internal (rows: int[], perClaim: float[], dueWithin: float -> (DateOnly * float)[], relativeVariance: float, months: int) =
    /// For each of so many claims, the unreported ones that it stands for.
    member internal _.PerClaim(claims: int) : float[] =
        let all = Array.zeroCreate<float> claims
        rows |> Array.iteri (fun fitted row -> all[row] <- perClaim[fitted])
        all

    /// The variance of the count beyond Poisson's, over its square.
    member internal _.RelativeVariance: float = relativeVariance

    /// The months in which the dates of report are kept, or 0 if they are finer.
    member internal _.Months: int = months

    /// The counts by origin, from the latest back, and by period of report, from the next. Far periods are taken in runs, and all that
    /// comes after so many periods is put in the last: inflation would otherwise let the far tail of the delay set the reserve.
    member internal _.Counts
        (execution: Execution, origins: PeriodsBack, originCount: int, periods: PeriodsBack, count: int)
        : float[][] =
        let ends =
            Array.unfold
                (fun last -> if last >= count then None else let next = min count (last + 1 + last / 8) in Some(next, next))
                0

        let counts = Array.init originCount (fun _ -> Array.zeroCreate<float> count)

        let byOrigin (run: int) =
            let days =
                if ends[run] = count then
                    infinity
                else
                    float (periods.LastDay(-ends[run]).DayNumber - periods.Valuation.DayNumber)

            let totals = Array.zeroCreate<float> originCount

            for occurred, due in dueWithin days do
                let origin = Math.Clamp(origins.Of occurred, 0, originCount - 1)
                totals[origin] <- totals[origin] + due

            totals

        let cumulative = OrderedParallel.map execution ends.Length byOrigin

        for origin in 0 .. originCount - 1 do
            let mutable reached = 0.0

            for run in 0 .. ends.Length - 1 do
                // A speed that changes ahead can put a horizon's count a little over the whole.
                let first, due =
                    (if run = 0 then 0 else ends[run - 1]),
                    max reached (min cumulative[run].[origin] (Array.last cumulative).[origin])

                for period in first .. ends[run] - 1 do
                    counts[origin][period] <- (due - reached) / float (ends[run] - first)

                reached <- due

        counts

/// Takes the unreported claims from a fitted reporting delay.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module UnreportedClaims =
    /// No claim is still to be reported, as under a claims-made cover.
    let none: UnreportedClaims = UnreportedClaims([||], [||], (fun _ -> [||]), 0.0, 0)

    let private relativeVariance (expected: float) (variance: float) : float =
        if expected > 1e-100 then max 0.0 (variance - expected) / pown expected 2 else 0.0

    /// The rows are the places of the nowcast's fitted rows among the claims that are reserved.
    let internal ofNowcastAt (execution: Execution) (nowcast: Nowcast) (rows: int[]) : UnreportedClaims =
        let whole, timeline =
            Horizon(execution, nowcast, infinity), nowcast.Fitted.Model.Close.Book.Timeline

        let total = whole.Count(None, Nowcast.always nowcast)

        let dueWithin (days: float) =
            Horizon(Execution.sequential, nowcast, days).Outlook.ByDay()
            |> Array.mapi (fun day (due, _) -> timeline.Date day, due)

        UnreportedClaims(
            rows,
            Immutable.view (whole.PerClaim()),
            dueWithin,
            relativeVariance total.Expected (pown total.ProcessError 2 + pown total.ParameterError 2),
            nowcast.Calendar.Periods.Months
        )

    /// From a nowcast of the very claims that are reserved, at the same valuation date.
    let ofNowcast (execution: Execution) (nowcast: Nowcast) : UnreportedClaims =
        ofNowcastAt execution nowcast (Immutable.view nowcast.Rows)

    /// From the paper's model as it stands. Without its bootstrap, the count's error leaves out that of the delay's parameters.
    let internal ofMixture
        (execution: Execution)
        (valuation: DateOnly)
        (sample: Sample, mixture: Mixture)
        (rows: int[])
        : UnreportedClaims =
        let perClaim = Ibnr.perClaim execution sample mixture infinity
        let total = Ibnr.total sample perClaim

        let dueWithin (days: float) =
            Immutable.view (Ibnr.perClaim Execution.sequential sample mixture days)
            |> Array.map2
                (fun (row: Observation) due -> valuation.AddDays(1 - int row.Window.Upper), row.Weight * due)
                sample.Rows

        UnreportedClaims(rows, Immutable.view perClaim, dueWithin, relativeVariance total.Expected (pown total.ProcessError 2), 0)
