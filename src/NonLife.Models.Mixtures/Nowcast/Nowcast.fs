namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Predicts unreported claims from an extract as it is. It reads the dates, fits the paper's delay on a reporting clock together with
/// the occurrences, and tests itself on earlier closes. Where the data show no habit, the estimate is the paper's.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Nowcast =
    /// Says so if the latest accidents known lie far from those that the smoothed rate expects. A walk is slow to follow a step.
    let private suddenChange (execution: Execution) (fitted: FittedClock) (smoothing: Smoothing) : ModelWarning list =
        use scratch = new Scratch()

        let close, state =
            fitted.Model.Close, ClockState(scratch, fitted.Model, fitted.Point)

        let visibilities =
            state.Mixed(smoothing, state.MeanGates(execution, smoothing), state.Windows.Values)

        let means, walked =
            (ClockObjective.walkOf close smoothing.Walk visibilities).Means, close.Days - smoothing.Walk.First

        // The deviance of the last so many days, scaled for the negative binomial's variance.
        let departure (days: int) =
            let ofDays = means[walked - days .. walked - 1]

            let known, expected =
                Array.sum close.Counts[close.Days - days ..], max 1e-9 (Array.sum ofDays)

            let deviance =
                2.0 * ((if known > 0.0 then known * log (known / expected) else 0.0) - known + expected)

            days, known, expected, deviance / (1.0 + Simd.inner ofDays ofDays / smoothing.Walk.Size / expected)

        let days, known, expected, deviance =
            [ 1 .. min walked (int (8.0 * close.Book.UsualDelay)) ]
            |> List.map departure
            |> List.maxBy (fun (_, _, _, deviance) -> deviance)

        [ if deviance > 16.0 && abs (known - expected) > 0.2 * expected then
              let change, error = if known < expected then "fallen", "high" else "risen", "low"

              { Kind = WarningKind.PoorFit
                Message =
                  $"Of the accidents since {close.Book.Timeline.Date(close.Days - days):O}, {Input.rough known} are known where the model expects "
                  + $"{Input.rough expected}. If accidents have {change} sharply, the IBNR and its interval are too {error}: give --exposure." } ]

    /// Says so if the claims of the book's first half are still coming: over a fifth of them came in the later half of the time that
    /// they have had. Where delays are far longer than the book that share is a half, and in a mature book it is near 0.
    let private youngBook (close: Close) : ModelWarning list =
        let book = close.Book
        let mutable older, late = 0.0, 0.0

        for entry in 0 .. book.Weights.Length - 1 do
            let occurred = book.Occurred[entry]

            // Before the first report, an extract may lack the quick claims.
            if occurred >= book.Reported[0] && 2 * occurred + 1 < close.Days then
                older <- older + book.Weights[entry]

                if 2 * (book.Reported[entry] - occurred) >= close.Days - occurred then
                    late <- late + book.Weights[entry]

        let isYoung, share = late >= 3.0 && late > 0.2 * older, late / older

        [ if isYoung then
              { Kind = WarningKind.Extrapolation
                Message =
                  $"The book is young beside its delays: of the claims of its first half, {Input.percent share} came in the later half "
                  + "of their time. Slower claims could not have been seen yet, so the IBNR may be far above its interval." } ]

    let private doubts (checks: NowcastChecks) (close: Close) (isPaperModel: bool) (total: float) : ModelWarning list =
        [ yield! youngBook close

          if checks.ModelError.IsEvident && checks.ModelError.Typical > 0.15 then
              { Kind = WarningKind.PoorFit
                Message =
                  $"At earlier closes the model missed by about {Input.percent checks.ModelError.Typical} more than its own errors explain. "
                  + "Every interval is widened by that. Reporting or the accidents change in a way that it does not follow: if the book's size does, give --exposure." }

          // For the paper's estimate, Ibnr.warnings says the same.
          if not isPaperModel && checks.ShareBeyond > 0.1 && checks.ShareBeyond * total > 0.5 then
              Ibnr.extrapolation checks.ShareBeyond checks.LongestDelay ]

    /// The preparation after the checks of columns and families, with the columns added, the families tried and the warnings.
    let private prepare
        (execution: Execution)
        (options: NowcastOptions)
        (dating: Dating, columns: OtherColumns)
        (claims: ReportedClaims)
        (rows: int[])
        : Preparation * int[] * FamilyTrial[] * ModelWarning list =
        let first, setAside = Preparation.run execution options dating claims rows

        let wider, added, ofColumns =
            DelayChecks.addColumns execution columns first.Extract.Used first.Search

        let search, families, ofFamily =
            DelayChecks.checkFamily execution options.ChoosesFamily wider

        { first with
            Search = (if search.IsStart then search.WithoutObservations() else search)
            Claims = first.Claims.With search.Sample.Design },
        added,
        families,
        setAside @ ofColumns @ ofFamily

    /// The rows are those of the claims that were known on the valuation date.
    let internal ofRows
        (execution: Execution)
        (options: NowcastOptions)
        (dating: Dating, columns: OtherColumns)
        (claims: ReportedClaims)
        (rows: int[])
        : Nowcast =
        let prepared, added, families, findings =
            prepare execution options (dating, columns) claims rows

        let fitted, (sample, fit), heldInCheck =
            NowcastFit.estimate execution options prepared

        let isPaperModel, backtests =
            fitted.Model.Smoothing.IsNone, OwnBacktests.run execution fitted

        let outlook, longest =
            Outlook(execution, fitted, prepared.Claims.Weight, None), sample.Observable.Upper

        let checks =
            { Backtests = backtests
              ModelError = OwnBacktests.modelError backtests
              Families = families
              AddedColumns = added
              LongestDelay = longest
              ShareBeyond = outlook.ShareBeyond longest }

        let warnings =
            [ yield! prepared.Extract.Warnings
              yield! Exposure.warnings options.Exposure options.Valuation
              yield! findings @ heldInCheck
              yield! fitted.Model.Smoothing |> Option.toList |> List.collect (suddenChange execution fitted)
              yield! doubts checks fitted.Model.Close isPaperModel outlook.Total.Expected ]

        Nowcast(prepared.Extract, prepared.Claims, sample, fit, fitted, checks, warnings)

    /// Fits the claims that were reported by the valuation date. Later ones change nothing.
    /// The result is the same on any number of threads.
    let run (execution: Execution) (options: NowcastOptions) (claims: ReportedClaims) : Nowcast =
        let rows =
            [| 0 .. claims.Count - 1 |] |> Array.filter (fun row -> claims.Reported[row] <= options.Valuation)

        if rows.Length = 0 then
            Input.failSetting "Valuation" $"No claim was reported by the valuation date, {options.Valuation:O}."

        let known = claims.Select rows

        let dating =
            Dating.find
                options.Valuation
                options.Grain
                options.ReportGrain
                (Immutable.view known.Occurred)
                (Immutable.view known.Reported)
                false

        Input.checkRows claims.Count (fun row ->
            if dating.IsImpossible(claims.Occurred[row], claims.Reported[row]) then
                Input.faultIn "Reported" "is before the occurrence" ""
            else
                None)

        ofRows execution options (dating, OtherColumns.None) claims rows

    /// Names each segment that is far younger than the book, if much of its IBNR has longer delays than its own claims could show.
    /// The experts then come from the other segments. Each has a name and its fitted rows.
    let internal youngSegments (execution: Execution) (nowcast: Nowcast) (segments: (string * int[])[]) : ModelWarning list =
        let sample, mixture = nowcast.Sample, nowcast.Fit.Mixture

        let shareBeyond (rows: int[]) =
            let ofSegment = Sample.select rows (Array.map (Array.get sample.Rows) rows) sample

            let unreported =
                (Ibnr.total ofSegment (Ibnr.perClaim execution ofSegment mixture infinity)).Expected

            let beyond = Ibnr.beyondLongest execution ofSegment mixture
            if beyond > 5.0 then beyond / unreported else 0.0

        [ for name, rows in segments do
              let longest =
                  rows |> Array.fold (fun most row -> max most sample.Rows[row].Window.Upper) 0.0

              if rows.Length > 0 && longest < 0.5 * sample.Observable.Upper && shareBeyond rows > 0.15 then
                  { Kind = WarningKind.Extrapolation
                    Message =
                      $"The segment {name} has been seen for only {Input.rough longest} days, and {Input.percent (shareBeyond rows)} of its IBNR has a longer delay. "
                      + "That tail is borrowed from the other segments, and its interval does not allow for its being another." } ]

    /// Every date of occurrence.
    let internal always (nowcast: Nowcast) : DateOnly * DateOnly =
        DateOnly.MinValue, nowcast.Calendar.Valuation

    /// The claims that occurred by the valuation date and will be reported within so many days of it. Infinity counts them all.
    let within (execution: Execution) (nowcast: Nowcast) (days: float) : Forecast =
        Horizon(execution, nowcast, days).Count(None, always nowcast)

    /// The same for each group of the fitted rows, which are numbered from 0. The expected counts add up to the whole.
    let byGroup (execution: Execution) (nowcast: Nowcast) (days: float) (groups: ImmutableArray<int>) : ImmutableArray<Forecast> =
        let horizon, count =
            Horizon(execution, nowcast, days), (Sample.weightsByGroup nowcast.Sample (Immutable.view groups)).Length

        let members = Array.init count (fun _ -> ResizeArray<int>())
        groups |> Seq.iteri (fun row group -> members[group].Add row)
        members |> Array.map (fun rows -> horizon.Count(Some(rows.ToArray()), always nowcast)) |> Immutable.freeze

    /// For each fitted row, the unreported claims that one such claim stands for, counting those due within so many days.
    let perClaim (execution: Execution) (nowcast: Nowcast) (days: float) : ImmutableArray<float> =
        Horizon(execution, nowcast, days).PerClaim()
