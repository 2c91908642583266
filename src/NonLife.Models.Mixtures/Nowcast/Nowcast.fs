namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What a nowcast has checked, besides its fit.
[<NoComparison; NoEquality>]
type internal NowcastChecks =
    {
        Backtests: OwnBacktest[]
        ModelError: ModelError
        Families: FamilyTrial[]
        /// The places of the other columns that entered the delay.
        AddedColumns: int[]
        /// The longest delay that could have been seen, in days on the clock.
        LongestDelay: float
        /// The part of the IBNR with a longer one.
        ShareBeyond: float
    }

/// The reporting delay of a book, with its calendar, its clock and its occurrences. Nowcast.run makes one.
[<Sealed>]
type Nowcast
    internal
    (
        extract: Extract,
        claims: ReportedClaims,
        sample: Sample,
        fit: MixtureFit,
        fitted: FittedClock,
        checks: NowcastChecks,
        warnings: ModelWarning list
    ) =
    let close = fitted.Model.Close

    /// When claims could be reported, as the dates show. Its valuation is the end of the last whole period.
    member _.Calendar: ReportingCalendar = extract.Calendar

    /// The speed of reporting on each day.
    member _.Clock: ReportingClock =
        close.Shape.ToClock(close.Book.Timeline, fitted.Point[fitted.Model.Problem.Size ..])

    /// The mixture of the delay, in days on the clock.
    member _.Fit: MixtureFit = fit

    /// The rows that were fitted, counted from 0. The others were set aside, lie outside the extract's dates, or belong to a backlog.
    member _.Rows: ImmutableArray<int> = Immutable.freeze extract.Used

    /// Whether the data showed no habit, so that the estimate is that of Fung, Badescu and Lin.
    member _.IsPaperModel: bool = fitted.Model.Smoothing.IsNone

    /// The typical error that the model's own back-tests show beyond what it knows of, as a standard deviation of the log of a count.
    member _.ModelError: float = checks.ModelError.Typical

    /// What was found in the data, and what casts doubt on the result. Those of the fit are apart.
    member _.Warnings: ImmutableArray<ModelWarning> = ImmutableArray.CreateRange warnings

    /// The rows that count as reported: the fitted ones, and those of backlogs.
    member internal _.Counted: int[] = extract.Counted

    member internal _.CountedCells: DelayCells = extract.CountedCells
    member internal _.Claims: ReportedClaims = claims

    /// The fitted rows on the clock.
    member internal _.Sample: Sample = sample

    /// The counted claims as the chain ladder takes them, each on the first day of its periods.
    member internal _.Triangle() : Sample =
        let cells, calendar = extract.CountedCells, extract.Calendar

        let observe (cell: int) =
            let dateOf (periods: int[]) = calendar.Periods.FirstDay periods[cell]

            { Ibnr.observation calendar.Valuation (dateOf cells.Occurred) (dateOf cells.Reported) with
                Weight = cells.Counts[cell] }

        Sample(Array.init cells.Length observe, DesignMatrix.Of(cells.Length, []), Array.init cells.Length ((+) 1))

    /// The fitted claims that were unreported at the end of an earlier period.
    member internal _.ReportedSince(date: DateOnly) : float =
        let cells, period = extract.Cells, extract.Calendar.Periods.IndexOf date
        cells.Sum(fun cell -> cells.Occurred[cell] <= period && cells.Reported[cell] > period)

    member internal _.Fitted: FittedClock = fitted

    /// The bands allow for the clock's error too.
    member internal _.Bands() : EffectBands =
        let size = fitted.Model.Problem.Size
        EffectBands(sample, fit.Mixture, fitted.Covariance[.. size - 1] |> Array.map (fun row -> row[.. size - 1]))

    member internal _.Checks: NowcastChecks = checks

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

/// Predicts unreported claims from an extract as it is. It reads the dates, fits the paper's delay on a reporting clock together with
/// the occurrences, and tests itself on earlier closes. Where the data show no habit, the estimate is the paper's.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Nowcast =
    /// A drift counts as found when its log evidence exceeds that of none by this.
    [<Literal>]
    let private DriftEvidence = 5.0

    /// Under this probability of having been reported, scaling a claim up is too noisy.
    [<Literal>]
    let private LeastVisibility = 0.01

    /// Whether the valuation day's claims are too unlikely to be seen yet.
    let private isBlind (search: DelaySearch) : bool =
        let sample, firstDay =
            search.Sample, Mixture.distributions search.Mixture |> Seq.map (fun expert -> expert.LogCdf 1.0) |> Array.ofSeq

        let rows = [| 0 .. (sample.Rows.Length - 1) / 2000 + 1 .. sample.Rows.Length - 1 |]

        let seen (row: int) =
            sample.Rows[row].Weight
            * exp (LogSpace.sum (Array.map2 (+) firstDay (Mixture.logShares search.Mixture.Gate sample.Design row)))

        Array.sumBy seen rows < LeastVisibility * Array.sumBy (fun row -> sample.Rows[row].Weight) rows

    /// Names a claim that was very unlikely to be seen yet, if it stands for over a tenth of the paper's IBNR.
    let private dominantRow (execution: Execution) (search: DelaySearch) : ModelWarning option =
        let perClaim = Ibnr.perClaim execution search.Sample search.Mixture infinity

        let largest, total =
            Array.max (Immutable.view perClaim), (Ibnr.total search.Sample perClaim).Expected

        if largest > 1.0 / LeastVisibility && largest > 0.1 * total then
            Some
                { Kind = WarningKind.DominantRow
                  Message =
                    $"Scaled up alone, the claim in row {search.Sample.RowNumbers[perClaim.IndexOf largest]} would stand for {Input.rough largest} "
                    + $"unreported ones, {Input.percent (largest / total)} of the IBNR. It is held in check by smoothing the occurrences." }
        else
            None

    /// The joint estimate as a fit of the mixture, with the rows on its clock. Its errors allow for the clock's.
    let private describe (execution: Execution) (prepared: Preparation) (fitted: FittedClock) : Sample * MixtureFit =
        let search, model, size = prepared.Search, fitted.Model, fitted.Model.Problem.Size

        let sample =
            Preparation.sampleOn
                execution
                prepared.Timeline
                (model.Close.Shape, fitted.Point[size..])
                prepared.Extract.Cells
                prepared.Claims

        let problem =
            Problem(Dataset.OfSample(sample, Support.Positive), model.Problem.Families)

        let objective =
            { Problem = problem; Chunks = [||]; Penalty = Penalty(problem, [| search.Prior |]) }

        let pass =
            ClockObjective.ofData execution { model with Smoothing = None } fitted.Point

        let logLikelihood = pass.LogLikelihood

        let parameters =
            search.Score.ParameterCount + model.Close.Shape.FirstBlock - (if model.Close.Shape.HasWeekdays then 1 else 0)

        let score =
            { LogLikelihood = logLikelihood
              ParameterCount = parameters
              Aic = 2.0 * float parameters - 2.0 * logLikelihood
              Bic = log sample.TotalWeight * float parameters - 2.0 * logLikelihood
              Converged = fitted.Ascent.End.IsConverged }

        let chosen = { search.Chosen with Score = Some score }

        let covariance =
            ClockInformation.covariance 1e-4 model fitted.Point fitted.Linearisation.Information

        let fit =
            Estimation.describe
                execution
                (Fit.searchOf search.Options)
                ((if search.Candidates.Length = 1 then ImmutableArray.Create chosen else search.Candidates), chosen)
                (pass, covariance[.. size - 1] |> Array.map (fun row -> row[.. size - 1]))
                (objective, { fitted.Ascent with Best.Point = fitted.Point[.. size - 1] })
            |> Fit.ofEstimate None

        // Under smoothing no row stands for its own unseen ones.
        sample,
        { fit with
            Warnings = fit.Warnings.RemoveAll(fun warning -> warning.Kind = WarningKind.ImprobableWindow) }

    /// The book on a clock with blocks, at the search's point, with the likeliest drift and its log evidence.
    let private withDrift (execution: Execution) (prepared: Preparation) : ClockModel * float[] * float =
        let search, timeline = prepared.Search, prepared.Timeline

        let book =
            DelayBook.Of(execution, timeline, prepared.Extract.Cells, prepared.Claims, search.Sample.Scaling)

        let shape =
            { prepared.Shape with Bounds = SpeedPrior.pastBounds book.UsualDelay timeline.Length }

        let model, point =
            Preparation.modelOf execution book (shape, prepared.DayParameters) search

        let drift, evidence =
            ClockFit.likeliestDrift execution model (ClockInformation.at execution ClockInformation.Rough model point) point

        model.With drift, point, evidence

    /// The paper's fit if nothing speaks against it, and otherwise the joint one, each with its rows on its clock.
    let private estimate
        (execution: Execution)
        (options: NowcastOptions)
        (prepared: Preparation)
        : FittedClock * (Sample * MixtureFit) * ModelWarning list =
        let search, cells = prepared.Search, prepared.Extract.Cells
        let dominant = if search.IsStart then None else dominantRow execution search

        // The paper gives no IBNR to a period without a reported claim.
        let emptyDays =
            float (prepared.Timeline.Origin + prepared.Timeline.Length - 1 - Array.max cells.Occurred)

        let paperFit =
            search.Describe
            |> Option.filter (fun _ -> dominant.IsNone && search.LeastSeen >= 0.05 && not (isBlind search))
            |> Option.filter (fun _ -> emptyDays < max 28.0 (cells.MedianDelay Int32.MinValue))
            |> Option.map (fun describe -> describe execution)

        let model, point, evidence = withDrift execution prepared

        match paperFit with
        | Some fit when evidence <= DriftEvidence ->
            let paper, at =
                Preparation.modelOf execution model.Close.Book (prepared.Shape, [||]) search

            let ascent =
                { Best = { Point = at; Value = 0.0; Gradient = [||] }
                  End = AscentEnd.Converged
                  Iterations = 0 }

            ClockFit.finish paper (ClockInformation.at execution ClockInformation.Fine paper at) ascent, (search.Sample, fit), []
        | _ ->
            let exposures =
                Exposure.onTimeline options.Exposure prepared.Timeline cells prepared.Claims

            let fitted =
                ClockFit.jointly execution options.Fit.MaxIterations exposures model point

            fitted, describe execution prepared fitted, Option.toList dominant

    let private doubts (checks: NowcastChecks) (isPaperModel: bool) (total: float) : ModelWarning list =
        [ if checks.ModelError.IsEvident && checks.ModelError.Typical > 0.15 then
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

        let fitted, (sample, fit), heldInCheck = estimate execution options prepared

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
              yield! doubts checks isPaperModel outlook.Total.Expected ]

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
