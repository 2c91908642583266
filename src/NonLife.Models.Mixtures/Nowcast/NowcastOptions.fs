namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Statistics

/// What a nowcast is told besides the claims. NowcastOptions.create makes one, and the other functions of that module change it.
[<NoComparison>]
type NowcastOptions =
    internal
        {
            Valuation: DateOnly
            Fit: FitOptions
            /// Whether another family may take the place of the fit's.
            ChoosesFamily: bool
            Grain: Grain option
            ReportGrain: Grain option
            ReportedFrom: DateOnly option
            Holidays: DateOnly[]
            /// In order of date. It is empty if there is none.
            Exposure: (DateOnly * float)[]
        }

/// Makes the options of a nowcast.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module NowcastOptions =
    /// For reports up to and on the valuation date, with all else found from the data. The experts are gamma, unless another family
    /// fits clearly better and gives another IBNR.
    let create (valuation: DateOnly) : NowcastOptions =
        if valuation.Year > 9000 then
            Input.failSetting "Valuation" $"The valuation date, {valuation:O}, is too late."

        { Valuation = valuation
          Fit = Fit.defaults Families.Gamma
          ChoosesFamily = true
          Grain = None
          ReportGrain = None
          ReportedFrom = None
          Holidays = [||]
          Exposure = [||] }

    let internal withSearch (fit: FitOptions) (choosesFamily: bool) (options: NowcastOptions) : NowcastOptions =
        Seq.iter Ibnr.checkFamily fit.Families
        { options with Fit = fit; ChoosesFamily = choosesFamily }

    /// With this search for the delay's mixture. Its families are kept.
    let withFit (fit: FitOptions) (options: NowcastOptions) : NowcastOptions = withSearch fit false options

    /// With occurrence dates that are kept this finely. Under Grain.Day the reports are exact too, unless they are given a grain.
    let withGrain (grain: Grain) (options: NowcastOptions) : NowcastOptions = { options with Grain = Some grain }

    /// With report dates that are kept this finely.
    let withReportGrain (grain: Grain) (options: NowcastOptions) : NowcastOptions =
        { options with ReportGrain = Some grain }

    /// For an extract that holds only the reports from this day on. Any earlier ones are left out.
    let withReportedFrom (date: DateOnly) (options: NowcastOptions) : NowcastOptions =
        Extract.checkStart options.Valuation date
        { options with ReportedFrom = Some date }

    /// With the office's holidays, past and to come. They apply to exact dates.
    let withHolidays (dates: seq<DateOnly>) (options: NowcastOptions) : NowcastOptions =
        { options with Holidays = Array.ofSeq dates }

    /// With the size of the book, such as the policies in force, in any unit from 0 up. Each level holds from its date until the next.
    let withExposure (levels: seq<DateOnly * float>) (options: NowcastOptions) : NowcastOptions =
        let sorted = Array.ofSeq levels |> Array.sortBy fst

        if sorted.Length = 0 then
            Input.failSetting "Exposure" "The exposure has no date."

        for k, (date, level) in Array.indexed sorted do
            if not (level >= 0.0 && level < infinity) then
                Input.failSetting "Exposure" $"The exposure on {date:O} must be finite and from 0 up, but is {Input.show level}."

            if k > 0 && fst sorted[k - 1] = date then
                Input.failSetting
                    "Exposure"
                    $"The exposure has two levels on {date:O}. Give each date once, with the whole book's."

        { options with Exposure = sorted }

/// The size of the book in each period.
[<RequireQualifiedAccess>]
module internal Exposure =
    /// The mean level in each day of the timeline, over the greatest. A period that the first date falls in is covered.
    /// The claims lie on the timeline, and the exposure must allow each.
    let onTimeline (levels: (DateOnly * float)[]) (timeline: Timeline) (cells: DelayCells) (claims: ReportedClaims) : float[] =
        let dates, periods =
            levels |> Array.map (fun (date, _) -> date.DayNumber), timeline.Calendar.Periods

        let meanOf (day: int) : float =
            let levelOn (date: int) =
                let place = Array.BinarySearch<int>(dates, date)
                snd levels[if place >= 0 then place else ~~~place - 1]

            match [| max dates[0] (timeline.Date day).DayNumber .. (periods.LastDay(timeline.Origin + day)).DayNumber |] with
            | [||] -> 0.0
            | covered -> Array.averageBy levelOn covered

        let means =
            if levels.Length = 0 then Array.create timeline.Length 1.0 else Array.init timeline.Length meanOf

        let isUncovered (row: int) =
            means[cells.Occurred[cells.OfRow[row]] - timeline.Origin] = 0.0

        if cells.Occurred |> Array.exists (fun period -> means[period - timeline.Origin] = 0.0) then
            let rows = Array.filter isUncovered [| 0 .. claims.Count - 1 |]
            let row = rows |> Array.minBy (fun row -> claims.Occurred[row])

            let cause =
                if claims.Occurred[row] < fst levels[0] then $"begins only on {fst levels[0]:O}" else "is 0 then"

            Input.failSetting
                "Exposure"
                ($"The exposure does not cover the accidents: the claim in row {claims.RowNumbers[row]} occurred on {claims.Occurred[row]:O}, "
                 + $"and the exposure {cause}. In all it misses {Input.rough (float rows.Length)} of the rows.")

        let greatest = Array.max means
        means |> Array.map (fun mean -> max 1e-12 (mean / greatest))

    /// Says so if dates that came regularly stop long before the valuation.
    let warnings (levels: (DateOnly * float)[]) (valuation: DateOnly) : ModelWarning list =
        let gaps =
            levels |> Array.pairwise |> Array.map (fun ((before, _), (after, _)) -> after.DayNumber - before.DayNumber)

        [ if gaps.Length >= 2 && Array.max gaps < 2 * Array.min gaps then
              let last = fst (Array.last levels)

              if valuation.DayNumber - last.DayNumber > 2 * Array.max gaps then
                  { Kind = WarningKind.DoubtfulInput
                    Message = $"The exposure's dates stop on {last:O}, and that level is taken to hold up to the valuation date." } ]
