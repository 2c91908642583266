namespace NonLife.Models.Triangles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Where a triangle's cells lie in time, counted in development periods.
[<NoComparison; NoEquality>]
type internal Calendar =
    {
        /// For each origin, the calendar period of its first cell. They rise.
        Starts: int[]
        /// The development periods in a year.
        PeriodsPerYear: float
        /// The share of its period that the last diagonal covers, above 0 and up to 1.
        Elapsed: float
        /// The ages that pass before an origin's own period is over: 4 for years by quarter.
        OriginPeriods: float
    }

/// Cumulative amounts by origin and age, both counted from 0. It may be a trapezoid, have blanks, or have ages that are finer than
/// its origins. The functions of the module Triangle make one.
[<Sealed>]
type Triangle internal (origins: string[], ageName: int -> string, rows: float[][], calendar: Calendar) =
    // A blank is not a number, and no row ends in one.
    let diagonal =
        Array.max (Array.map2 (fun start (row: float[]) -> start + row.Length - 1) calendar.Starts rows)

    let isPartial (origin: int) : bool =
        calendar.Elapsed < 1.0 && calendar.Starts[origin] + rows[origin].Length - 1 = diagonal

    let wholeCells =
        rows |> Array.mapi (fun origin row -> if isPartial origin then row.Length - 1 else row.Length)

    /// The origins' names, from the earliest.
    member _.Origins: ImmutableArray<string> = Immutable.freeze origins

    /// The number of ages that some origin has completed. Development ends at the last of them.
    member val Ages: int = max 1 (Array.max wholeCells)

    /// The development periods in a year.
    member _.PeriodsPerYear: float = calendar.PeriodsPerYear

    /// The cumulative amount, or None for a cell that is blank or still to come.
    member _.Cell(origin: int, age: int) : float option =
        Array.tryItem origin rows |> Option.bind (Array.tryItem age) |> Option.filter (Double.IsNaN >> not)

    /// Each origin's latest amount.
    member _.Latest: ImmutableArray<float> = Immutable.freeze (Array.map Array.last rows)

    member internal _.Rows: float[][] = rows
    member internal _.Calendar: Calendar = calendar

    /// The age as the user writes it.
    member internal _.AgeName(age: int) : string = ageName age

    /// The calendar period of the last diagonal.
    member internal _.Diagonal: int = diagonal

    /// The first calendar period that is not over.
    member internal _.NextPeriod: int =
        if calendar.Elapsed < 1.0 then diagonal else diagonal + 1

    /// The years from the valuation to the start of a calendar period, or 0 if it has begun.
    member internal _.YearsTo(period: int) : float =
        max 0.0 (float (period - diagonal) - calendar.Elapsed) / calendar.PeriodsPerYear

    /// Whether the origin's latest cell lies on a last diagonal that covers only part of its period.
    member internal _.IsPartial(origin: int) : bool = isPartial origin

    /// The cells of an origin that are not partial.
    member internal _.WholeCells(origin: int) : int = wholeCells[origin]

    member internal _.With(other: Calendar) : Triangle = Triangle(origins, ageName, rows, other)

/// Makes triangles.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Triangle =
    /// The calibrated range takes time with the cube of the calendar periods. Fifty years by month is within this.
    [<Literal>]
    let internal MostPeriods = 640

    let internal checkSpan (periods: int) : unit =
        if periods > MostPeriods then
            Input.failSetting
                "Period"
                $"The triangle spans {periods} development periods, and the most is {MostPeriods}. Check the origins and ages, or take longer periods."

    /// Blanks at the end of a row are cells still to come.
    let internal create (origins: string[]) (ageName: int -> string) (rows: float[][]) (calendar: Calendar) : Triangle =
        if rows.Length = 0 then
            Input.fail "The triangle has no amount."

        let trimmed (origin: string) (row: float[]) =
            if row |> Array.exists (fun amount -> abs amount > 1e100) then
                Input.fail $"The origin {origin} has an amount that is not finite, or is beyond 1e100."

            match Array.tryFindIndexBack (Double.IsNaN >> not) row with
            | Some last -> row[..last]
            | None -> Input.fail $"The origin {origin} has no amount."

        let triangle = Triangle(origins, ageName, Array.map2 trimmed origins rows, calendar)
        checkSpan (triangle.Diagonal - calendar.Starts[0] + 1)
        triangle

    /// From each origin's name and cumulative amounts, from the earliest origin and age. A blank is nan. Origins and ages are years,
    /// unless withGrain says otherwise.
    let ofCumulative (rows: seq<string * float[]>) : Triangle =
        let origins, amounts = Array.unzip (Array.ofSeq rows)

        create
            origins
            (fun age -> string (age + 1))
            amounts
            { Starts = Array.init origins.Length id
              PeriodsPerYear = 1.0
              Elapsed = 1.0
              OriginPeriods = 1.0 }

    let internal cumulated (increments: float[]) : float[] =
        Array.tail (Array.scan (+) 0.0 increments)

    /// The same from each period's own amounts, of which none may be blank.
    let ofIncremental (rows: seq<string * float[]>) : Triangle =
        rows
        |> Seq.map (fun (origin, increments) ->
            if Array.exists Double.IsNaN increments then
                Input.fail $"The origin {origin} has a blank increment, which leaves its later totals unknown."

            origin, cumulated increments)
        |> ofCumulative

    /// The same amounts, with origins and development periods of so many months: 12 and 3 for years by quarter.
    /// The origins follow each other without a gap.
    let withGrain (originMonths: int) (developmentMonths: int) (triangle: Triangle) : Triangle =
        if developmentMonths < 1 || originMonths < 1 || originMonths > 120 || originMonths % developmentMonths <> 0 then
            Input.failSetting "Period" $"An origin of {originMonths} months is no whole number of periods of {developmentMonths}."

        let perOrigin = originMonths / developmentMonths
        checkSpan (perOrigin * (triangle.Rows.Length - 1) + 1)

        triangle.With
            { triangle.Calendar with
                Starts = Array.init triangle.Rows.Length ((*) perOrigin)
                PeriodsPerYear = 12.0 / float developmentMonths
                OriginPeriods = float perOrigin }

    /// The same amounts, where the last diagonal covers only this share of its period: 0.5 for a yearly triangle valued in June.
    let withPartialDiagonal (elapsed: float) (triangle: Triangle) : Triangle =
        if not (elapsed > 0.0 && elapsed <= 1.0) then
            Input.fail $"The share of the last period must be above 0 and up to 1, but is {Input.show elapsed}."

        triangle.With { triangle.Calendar with Elapsed = elapsed }
