namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The claims that a nowcast fits, with the engine's search on the clock of their weekdays.
[<NoComparison; NoEquality>]
type internal Preparation =
    {
        /// Its rows are places among all that were given.
        Extract: Extract
        /// The extract's used rows.
        Claims: ReportedClaims
        Timeline: Timeline
        /// A clock without blocks.
        Shape: ClockShape
        DayParameters: float[]
        Search: DelaySearch
    }

/// Everything that comes before the joint fit.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Preparation =
    /// Of more cells than this, the latest settle the weekdays.
    [<Literal>]
    let private PilotCells = 6_000

    let sampleOn
        (execution: Execution)
        (timeline: Timeline)
        (shape: ClockShape, parameters: float[])
        (cells: DelayCells)
        (claims: ReportedClaims)
        : Sample =
        use scratch = new Scratch()

        timeline.Sample(
            execution,
            shape.Read(scratch, timeline, parameters, timeline.Length).Values,
            shape.Blocks > 0,
            cells,
            claims
        )

    /// The model of a search on this shape of clock, with the search's own point and blocks at speed 1.
    let modelOf
        (execution: Execution)
        (book: DelayBook)
        (shape: ClockShape, dayParameters: float[])
        (search: DelaySearch)
        : ClockModel * float[] =
        let problem, point =
            Problem.Of(Dataset.OfSample(search.Sample, Support.Positive), JointMixture.ofMixture search.Mixture)

        ClockModel.Of(Close.Of(execution, book, book.Timeline.Length, shape), problem, search.Prior),
        Array.concat [ point; dayParameters; Array.zeroCreate shape.Blocks ]

    /// The latest cells of exact dates as claims without covariates, in an extract that starts where they do.
    let private pilotOf (calendar: ReportingCalendar) (cells: DelayCells) : ReportingCalendar * ReportedClaims =
        let last = calendar.Valuation.DayNumber
        let start = min (last - 55) cells.Reported[max 0 (cells.Length - PilotCells)]

        let first =
            Array.findIndex (fun day -> day >= min start (Array.last cells.Reported)) cells.Reported

        let dates (days: int[]) =
            Array.map DateOnly.FromDayNumber days[first..]

        let count = cells.Length - first

        (if first = 0 then
             calendar
         else
             { calendar with ReportedFrom = Some(DateOnly.FromDayNumber cells.Reported[first]) }),
        ReportedClaims(
            dates cells.Occurred,
            dates cells.Reported,
            Some cells.Counts[first..],
            DesignMatrix.Of(count, []),
            Array.init count ((+) 1)
        )

    /// The clock with a speed for each weekday if that lowers the BIC of a small mixture, and one for each special kind of day.
    /// It is settled before the number of experts, which would otherwise grow to follow the weekdays.
    let private dayEffects
        (execution: Execution)
        (options: FitOptions)
        (calendar: ReportingCalendar)
        (all: DelayCells)
        : ClockShape * float[] =
        let plain = ClockShape.Of calendar
        let still = plain, Array.zeroCreate<float> plain.Size

        if calendar.Periods.Grain <> Grain.Day || ReportingCalendar.hasCoarseReports calendar then
            still
        else
            let quiet = { execution with Progress = Execution.sequential.Progress }
            let recent, claims = pilotOf calendar all
            let cells = DelayCells.Of(quiet, recent, claims)
            let timeline = Timeline.Of(recent, cells)

            let small =
                { Fit.defaults Families.Gamma with
                    Components = Components.Between(2, 2)
                    Starts = 1
                    MaxIterations = 30
                    Seed = options.Seed }

            let search =
                DelaySearch.Run(quiet, small, sampleOn quiet timeline still cells claims, true)

            let book = DelayBook.Of(quiet, timeline, cells, claims, search.Sample.Scaling)

            let fit (shape: ClockShape) =
                let model, start = modelOf quiet book (shape, Array.zeroCreate shape.Size) search

                let best =
                    (ClockFit.climb
                        quiet
                        (ClockFit.Roughly, 60)
                        model
                        (ClockInformation.at quiet ClockInformation.Rough model start)
                        start)
                        .Best

                (shape, best.Point[model.Problem.Size ..]), best.Value - fst (ClockObjective.logPrior model best.Point)

            let (without, low), (weekly, high) =
                fit plain, fit { plain with HasWeekdays = true }

            if 2.0 * (high - low) > 6.0 * log (max 10.0 search.Sample.TotalWeight) then weekly else without

    /// Reads the given rows of the claims, but does not search yet.
    let private read
        (execution: Execution)
        (options: NowcastOptions)
        (dating: Dating)
        (claims: ReportedClaims)
        (rows: int[])
        : Extract =
        let extract =
            Extract.read execution dating options.Valuation options.ReportedFrom options.Holidays (claims.Select rows)

        let placesOf (some: int[]) =
            if rows.Length = claims.Count then some else Array.map (Array.get rows) some

        { extract with Used = placesOf extract.Used; Counted = placesOf extract.Counted }

    let private search
        (execution: Execution)
        (options: NowcastOptions)
        (claims: ReportedClaims)
        (extract: Extract)
        : Preparation =
        let used, timeline =
            claims.Select extract.Used, Timeline.Of(extract.Calendar, extract.Cells)

        Exposure.onTimeline options.Exposure timeline extract.Cells used |> ignore

        let shape, parameters =
            dayEffects execution options.Fit extract.Calendar extract.Cells

        let hasHabit =
            shape.HasWeekdays || options.Exposure.Length > 0 || not (ReportingCalendar.isPlain extract.Calendar)

        { Extract = extract
          Claims = used
          Timeline = timeline
          Shape = shape
          DayParameters = parameters
          Search =
            DelaySearch.Run(execution, options.Fit, sampleOn execution timeline (shape, parameters) extract.Cells used, hasHabit) }

    /// Prepares these rows of the claims, without any whose dates would carry the result. Setting a row aside is the same as deleting it.
    let run
        (execution: Execution)
        (options: NowcastOptions)
        (dating: Dating)
        (claims: ReportedClaims)
        (given: int[])
        : Preparation * ModelWarning list =
        /// The rows that a test of the cells finds, and the others with their extract.
        let apart (find: DelayCells -> int[]) (rows: int[], extract: Extract) =
            match find extract.Cells |> Array.map (Array.get extract.Used) with
            | [||] -> [||], (rows, extract)
            | found ->
                let rest = Array.except found rows
                found, (rest, read execution options dating claims rest)

        let early, inBook =
            apart
                (Outliers.beforeTheBook 0.1 (max 2 (int (300.0 / dating.Occurred.Length))))
                (given, read execution options dating claims given)

        let late, (_, rest) = apart Outliers.farBeyond inBook

        let warnings =
            [ if early.Length > 0 then
                  Outliers.warning
                      claims
                      early
                      "the accident lies most of a year or more before the rest of the book, and the delay is longer than any there" ]

        let all = search execution options claims (snd inBook)

        if late.Length = 0 then
            all, warnings
        else
            let others = search execution options claims rest

            let withThem, without =
                all.Search.RoughIbnr execution, others.Search.RoughIbnr execution

            let reason =
                $"the delay is far longer than all others, and moves the IBNR from about {Input.rough without} to {Input.rough withThem}"

            if Outliers.carry withThem without then
                others, warnings @ [ Outliers.warning claims late reason ]
            else
                all, warnings
