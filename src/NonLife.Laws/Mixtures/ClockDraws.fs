/// Books of claims with an office's habits, simulated on a known clock.
module internal NonLife.Laws.ClockDraws

open System
open System.Collections.Immutable
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

/// An office and the delay of its claims. A claim's one covariate is 0 or 1.
[<NoComparison; NoEquality>]
type Office = { Calendar: ReportingCalendar; Clock: ReportingClock; Mixture: Mixture }

[<NoComparison; NoEquality>]
type Claim = { Occurred: DateOnly; Reported: DateOnly; Kind: float }

/// Every claim of so many periods up to the valuation, reported by then or not. The rate is that of each period, from the first.
let simulate (office: Office) (periods: int) (rateOf: int -> float) (seed: int) : Claim[] =
    let calendar, sampler = office.Calendar, Sampler(RandomStream.create seed)
    let first = calendar.Periods.IndexOf calendar.Valuation - periods + 1

    let dateOf (period: int) =
        calendar.Periods.FirstDay(first + period)


    /// A period's ageing, and whether it is open.
    let traitsOf (period: int) =
        ReportingClock.age calendar office.Clock (dateOf period) (dateOf period),
        ReportingCalendar.isOpen calendar (dateOf period)

    let known = Array.init (2 * periods) traitsOf

    let rec reportOf (period: int) (left: float) : int =
        let ageing, isOpen =
            if period < known.Length then known[period] else traitsOf period

        if left <= ageing && isOpen then period else reportOf (period + 1) (left - ageing)

    let delays =
        [| for kind in [ 0.0; 1.0 ] -> Array.ofSeq (Mixture.shares office.Mixture [| kind |]) |]

    let experts = Mixture.distributions office.Mixture

    [| for period in 0 .. periods - 1 do
           for _ in 1 .. int (sampler.Poisson(rateOf period)) do
               let kind = round (sampler.Uniform())

               let age =
                   Distribution.quantile experts[sampler.Pick delays[int kind]] (sampler.Uniform())

               { Occurred = dateOf period; Reported = dateOf (reportOf period age); Kind = kind } |]

/// The claims that the office's extract holds, without those of backlogs.
let extractOf (office: Office) (claims: Claim[]) : Claim[] =
    let calendar = office.Calendar

    claims
    |> Array.filter (fun claim ->
        claim.Reported <= calendar.Valuation
        && calendar.ReportedFrom |> Option.forall (fun start -> claim.Reported >= start)
        && not (calendar.Backlogs.Contains claim.Reported))

let toReported (claims: Claim[]) : ReportedClaims =
    ReportedClaims.create
        (claims |> Seq.map (fun claim -> claim.Occurred, claim.Reported))
        (DesignMatrix.Of(claims.Length, [ covariate "kind" (Seq.map _.Kind claims) ]))

/// A quick gamma expert, and a slow lognormal one that claims of kind 1 take more often. The unit is in days.
let private delay (unit: float) : Draw<Mixture> =
    draw {
        let! shape, mean = Draw.zip (between 0.7 3.0) (between 1.5 4.0)
        let! median, spread = Draw.zip (between 5.0 12.0) (between 0.4 1.0)
        let! gate = Draw.zip (between 0.0 1.5) (between -2.0 0.0)

        return
            Mixture.create
                [ [ fst gate; snd gate ]; [ 0.0; 0.0 ] ]
                [ Mixture.expert Families.Gamma [ shape; unit * mean / shape ]
                  Mixture.expert Families.Lognormal [ log (unit * median); spread ] ]
    }

/// The periods that the books of the laws span.
[<Literal>]
let Periods = 60

/// An office with any mix of habits.
let office: Draw<Office> =
    draw {
        let! grain =
            Draw.elements [ Grain.Day; Grain.Day; Grain.Day; Grain.Week; Grain.Month ]

        let periods =
            if grain = Grain.Day then DatePeriods.Days else { Grain = grain; Origin = DateOnly(2001, 1, 1) }

        let! last =
            Draw.choose (0, 30) |> Draw.map ((+) (periods.IndexOf(DateOnly(2024, 1, 1))))

        let datesBack =
            Seq.map (fun back -> periods.FirstDay(last - back)) >> Seq.sort >> frozen

        let! special = Draw.shuffle [ 0..39 ]

        let! stopped, dumped, holidays =
            Draw.zip3 (Draw.choose (0, 5)) (Draw.choose (0, 2)) (Draw.choose (0, 3))

        let! weekend =
            Draw.elements [ []; [ DayOfWeek.Sunday ]; [ DayOfWeek.Sunday; DayOfWeek.Saturday ] ]

        let! start = Draw.elements [ None; Some(periods.FirstDay(last - 45)) ]
        let! speeds = Draw.arrayOfLength 12 (logBetween 0.4 2.5)
        let! mixture = delay periods.Length

        let closed =
            { ReportingCalendar.everyDay (periods.LastDay last) with
                Periods = periods
                ReportPeriods = periods
                ReportedFrom = start
                ClosedWeekdays = frozen (if grain = Grain.Day then weekend else [])
                ClosedDays = datesBack special[.. stopped - 1] }

        let whereOpen (dates: ImmutableArray<DateOnly>) =
            frozen (Seq.filter (ReportingCalendar.isOpen closed) dates)

        return
            { Calendar =
                { closed with
                    Backlogs = whereOpen (datesBack special[10 .. 9 + dumped])
                    BatchDays = whereOpen (datesBack special[30 .. 29 + holidays])
                    OpenHolidays = whereOpen (datesBack special[20 .. 19 + (if grain = Grain.Day then holidays else 0)]) }
              Clock =
                { Weekdays = frozen speeds[..6]
                  Holiday = speeds[7]
                  Batch = speeds[11]
                  Changes = frozen (datesBack [| 50; 25; 8 |] |> Seq.mapi (fun k date -> { From = date; Speed = speeds[8 + k] })) }
              Mixture = mixture }
    }

/// An office with its extract, at this many claims a period.
let book (rate: float) : Draw<Office * Claim[]> =
    Draw.map2 (fun drawn seed -> drawn, extractOf drawn (simulate drawn Periods (fun _ -> rate) seed)) office Draw.seed
