namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The speed of reporting from one day until the next change.
[<Struct>]
type SpeedChange =
    {
        /// The first day on which it holds.
        From: DateOnly
        /// The speed against the present one, which is 1. At 2 a claim ages two days in one. Positive.
        Speed: float
    }

/// How fast an unreported claim ages on each day (after Crevecoeur, Antonio and Verbelen 2019). The mixture of experts describes
/// the age at which it is reported. The clock runs on closed days too: a claim can ripen while the office is shut.
[<NoComparison>]
type ReportingClock =
    {
        /// The positive speed on each of the seven weekdays, from Monday. A fit makes their mean 1. They apply to exact dates only.
        Weekdays: ImmutableArray<float>
        /// The positive speed on the calendar's open holidays, in the place of the weekday's.
        Holiday: float
        /// The same on the calendar's batch days.
        Batch: float
        /// The lasting and passing changes, in order of date. Before the first the speed is 1.
        Changes: ImmutableArray<SpeedChange>
    }

/// The likelihood of Fung, Badescu and Lin on a reporting clock, written to be read. Fits use a kernel, which a law ties to this.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ReportingClock =
    /// The clock on which every day counts as one.
    let steady: ReportingClock =
        { Weekdays = Immutable.freeze (Array.create 7 1.0)
          Holiday = 1.0
          Batch = 1.0
          Changes = ImmutableArray.Empty }

    let private check (clock: ReportingClock) : unit =
        if clock.Weekdays.IsDefault || clock.Weekdays.Length <> 7 || clock.Changes.IsDefault then
            Input.fail "A clock needs a speed for each of the seven weekdays, and a list of changes."

        for speed in Seq.concat [ clock.Weekdays :> seq<float>; [ clock.Holiday; clock.Batch ]; Seq.map _.Speed clock.Changes ] do
            Input.positive "speed of a clock" speed

    /// The days by which a claim ages in the period with this number.
    let private ageing (calendar: ReportingCalendar) (clock: ReportingClock) (period: int) : float =
        let day = calendar.Periods.FirstDay period

        let ofDay =
            if calendar.BatchDays.Contains day then clock.Batch
            elif calendar.Periods.Grain <> Grain.Day then 1.0
            elif calendar.OpenHolidays.Contains day then clock.Holiday
            else clock.Weekdays[day.DayNumber % 7]

        let speed =
            clock.Changes |> Seq.fold (fun speed change -> if change.From <= day then change.Speed else speed) 1.0

        calendar.Periods.Length * ofDay * speed

    /// The age τ(w, t), in days on the clock, that a claim of period w has at the end of period t. It is 0 before the accident.
    let private ageAt (calendar: ReportingCalendar) (clock: ReportingClock) (w: int) (t: int) : float =
        seq { w..t } |> Seq.sumBy (ageing calendar clock)

    /// The age, in days on the clock, that a claim has at the end of the period of a later date. It is 0 before the accident.
    let age (calendar: ReportingCalendar) (clock: ReportingClock) (occurred: DateOnly) (date: DateOnly) : float =
        check clock
        ageAt calendar clock (calendar.Periods.IndexOf occurred) (calendar.Periods.IndexOf date)

    /// The last open period from w up to t, or the one before w if there is none.
    let private lastOpen (calendar: ReportingCalendar) (w: int) (t: int) : int =
        seq { t .. -1 .. w } |> Seq.tryFind (ReportingCalendar.isOpenAt calendar) |> Option.defaultValue (w - 1)

    /// The probability that a claim of period w is reported in the periods first to last. One that ripens on a closed day waits for
    /// the next open one.
    let private probabilityOf
        (calendar: ReportingCalendar)
        (clock: ReportingClock)
        (delay: IDistribution)
        (w: int)
        (first: int, last: int)
        : float =
        let lower, upper =
            ageAt calendar clock w (lastOpen calendar w (first - 1)), ageAt calendar clock w (lastOpen calendar w last)

        if upper > lower then exp (Distribution.logProbability delay lower upper) else 0.0

    /// The probability that a claim with this delay on the clock is reported in the periods of the two dates, or between them.
    let probability
        (calendar: ReportingCalendar)
        (clock: ReportingClock)
        (delay: IDistribution)
        (occurred: DateOnly)
        (first: DateOnly, last: DateOnly)
        : float =
        check clock
        let periodOf = calendar.Periods.IndexOf
        probabilityOf calendar clock delay (periodOf occurred) (periodOf first, periodOf last)

    /// The probability W that such a claim is in the extract: reported from the start of reports up to the valuation date,
    /// and not on the day of a backlog.
    let visibility (calendar: ReportingCalendar) (clock: ReportingClock) (delay: IDistribution) (occurred: DateOnly) : float =
        check clock
        let periodOf = calendar.Periods.IndexOf
        let w = periodOf occurred

        [ (calendar.ReportedFrom |> Option.fold (fun _ date -> periodOf date) w) - 1
          yield! Seq.map periodOf calendar.Backlogs
          periodOf calendar.Valuation + 1 ]
        |> List.pairwise
        |> List.sumBy (fun (before, after) -> probabilityOf calendar clock delay w (before + 1, after - 1))

    /// The log-likelihood of the reports, given that each claim is in the extract: Σ weight log(P(report in its period) / W).
    /// With every day open and the steady clock it is that of Fung, Badescu and Lin, equation 4.1.
    /// It is minus infinity if a report lies on a closed day, on that of a backlog, or outside the extract's dates.
    let logLikelihood (calendar: ReportingCalendar) (clock: ReportingClock) (claims: ReportedClaims) (mixture: Mixture) : float =
        Mixture.check claims.Design.Columns mixture

        let experts, periods =
            Immutable.view (Mixture.distributions mixture), calendar.Periods

        let term (row: int) (occurred: DateOnly) =
            let delay = Wrap.mixed (Mixture.logShares mixture.Gate claims.Design row) experts
            let r = ReportingCalendar.periodOfReport calendar claims.Reported[row]

            let isInExtract =
                r <= periods.IndexOf calendar.Valuation
                && calendar.ReportedFrom |> Option.forall (fun date -> r >= periods.IndexOf date)
                && not (calendar.Backlogs.Contains(periods.FirstDay r))

            match probabilityOf calendar clock delay (periods.IndexOf occurred) (r, r) with
            | ofReport when ofReport > 0.0 && isInExtract ->
                claims.Weight row * log (ofReport / visibility calendar clock delay occurred)
            | _ -> -infinity

        Array.sum (Array.mapi term (Immutable.view claims.Occurred))
