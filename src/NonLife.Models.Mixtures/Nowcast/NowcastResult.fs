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
