namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// Claims with their two dates, weights and covariates. ReportedClaims.create makes them.
[<Sealed>]
type ReportedClaims
    internal (occurred: DateOnly[], reported: DateOnly[], weights: float[] option, design: DesignMatrix, rowNumbers: int[]) =
    /// The day of each accident.
    member _.Occurred: ImmutableArray<DateOnly> = Immutable.freeze occurred

    /// The day of each report.
    member _.Reported: ImmutableArray<DateOnly> = Immutable.freeze reported

    /// The covariates that choose among the delay's components.
    member _.Design: DesignMatrix = design

    /// How many identical claims a row stands for.
    member _.Weight(row: int) : float =
        match weights with
        | Some all -> all[row]
        | None -> 1.0

    member internal _.Count: int = occurred.Length
    member internal _.IsWeighted: bool = weights.IsSome

    /// Each row's number in the user's own table, for messages.
    member internal _.RowNumbers: int[] = rowNumbers

    /// These rows, which are distinct and in order.
    member internal claims.Select(rows: int[]) : ReportedClaims =
        let pick (all: 'T[]) = rows |> Array.map (Array.get all)

        if rows.Length = occurred.Length then
            claims
        else
            ReportedClaims(pick occurred, pick reported, Option.map pick weights, design.Select rows, pick rowNumbers)

    member internal _.With(other: DesignMatrix) : ReportedClaims =
        ReportedClaims(occurred, reported, weights, other, rowNumbers)

/// Makes the claims that an IBNR is predicted from.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ReportedClaims =
    let private make (dates: seq<DateOnly * DateOnly>) (weights: float[] option) (design: DesignMatrix) : ReportedClaims =
        let occurred, reported = Array.unzip (Array.ofSeq dates)

        if occurred.Length = 0 then
            Input.fail "There are no claims."

        if design.Rows <> occurred.Length || weights |> Option.exists (fun all -> all.Length <> occurred.Length) then
            Input.fail $"Each of the {occurred.Length} claims needs one row of the design matrix, and one weight if any has."

        weights
        |> Option.iter (
            Input.checkEach "Weight" (fun weight -> weight > 0.0 && weight < infinity) "is not a positive, finite weight"
        )

        ReportedClaims(occurred, reported, weights, design, Array.init occurred.Length ((+) 1))

    /// A claim for each pair of an occurrence date and a report date, with its row of the design matrix.
    let create (dates: seq<DateOnly * DateOnly>) (design: DesignMatrix) : ReportedClaims = make dates None design

    /// The same where each row stands for a positive number of identical claims.
    let weighted (dates: seq<DateOnly * DateOnly>) (weights: seq<float>) (design: DesignMatrix) : ReportedClaims =
        make dates (Some(Array.ofSeq weights)) design

/// The claims counted by the periods of occurrence and of report: the cells of a triangle, in order of report and then of occurrence.
[<NoComparison; NoEquality>]
type internal DelayCells =
    {
        /// The number of each cell's period of occurrence.
        Occurred: int[]
        /// That of its period of report, which is never earlier.
        Reported: int[]
        Counts: float[]
        /// Each row's cell.
        OfRow: int[]
    }

    member cells.Length: int = cells.Counts.Length

    /// The claims of the cells that pass the test.
    member cells.Sum(test: int -> bool) : float =
        let mutable total = 0.0

        for cell in 0 .. cells.Length - 1 do
            if test cell then
                total <- total + cells.Counts[cell]

        total

    /// The claims in each of so many periods from the first, given each cell's period.
    member cells.Totals(periods: int[], first: int, count: int) : float[] =
        let totals = Array.zeroCreate<float> count

        for cell in 0 .. cells.Length - 1 do
            if periods[cell] >= first && periods[cell] < first + count then
                totals[periods[cell] - first] <- totals[periods[cell] - first] + cells.Counts[cell]

        totals

    /// The median delay, in periods, of the claims that occurred in this period or later.
    member cells.MedianDelay(from: int) : float =
        let delays =
            Array.map2 (fun w r -> if w >= from then r - w else -1) cells.Occurred cells.Reported

        let counts = cells.Totals(delays, 0, Array.max delays + 1)
        let half = 0.5 * Array.sum counts
        float (max 0 (Array.findIndex (fun covered -> covered >= half) (Array.scan (+) 0.0 counts) - 1))

    static member Of(execution: Execution, calendar: ReportingCalendar, claims: ReportedClaims) : DelayCells =
        let occurred, reported =
            Immutable.view claims.Occurred, Immutable.view claims.Reported

        // A key orders cells by report. Numbers of periods may be negative.
        let shift = 1 <<< 24

        let keys =
            OrderedParallel.mapRows execution claims.Count (fun row ->
                let w = calendar.Periods.IndexOf occurred[row]
                (int64 (max w (ReportingCalendar.periodOfReport calendar reported[row])) <<< 32) + int64 (w + shift))

        let codes, firsts =
            Distinct.number keys.Length (fun row -> uint64 keys[row] * 0x9E3779B97F4A7C15UL) (fun a b -> keys[a] = keys[b])

        let sorted, order =
            firsts |> Array.map (fun row -> keys[row]), Array.init firsts.Length id

        Array.Sort(sorted, order)

        let places, counts =
            Array.zeroCreate<int> order.Length, Array.zeroCreate<float> order.Length

        order |> Array.iteri (fun place code -> places[code] <- place)

        for row in 0 .. codes.Length - 1 do
            codes[row] <- places[codes[row]]
            counts[codes[row]] <- counts[codes[row]] + claims.Weight row

        { Occurred = sorted |> Array.map (fun key -> int (key &&& 0xFFFFFFFFL) - shift)
          Reported = sorted |> Array.map (fun key -> int (key >>> 32))
          Counts = counts
          OfRow = codes }
