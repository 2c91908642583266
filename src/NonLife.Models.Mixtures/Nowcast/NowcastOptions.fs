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
