namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics

/// How much the speed of reporting wanders. Time is measured in usual delays.
[<Struct>]
type internal Drift =
    {
        /// σ: the standard deviation of the lasting change in the log speed over one usual delay.
        Lasting: float
        /// ρ: the standard deviation of the passing noise in the mean log speed of one usual delay.
        Passing: float
    }

/// A clock at each boundary between days.
[<NoComparison; NoEquality>]
type internal ClockReadings =
    {
        /// The days on the clock since boundary 0.
        Values: float[]
        /// For each boundary in turn, the derivatives of its value in the clock's parameters.
        Slopes: float[]
    }

/// The parameters of a clock: the weekdays' log speeds if it has them, then those of the special kinds of day, and then the log speed
/// of each block of days.
[<NoComparison; NoEquality>]
type internal ClockShape =
    {
        HasWeekdays: bool
        /// The kinds of day beyond the weekdays that have a speed.
        SpecialKinds: int[]
        /// The first day of each block in order, and then the day after the last block. It is empty if the speed never changes.
        Bounds: int[]
        /// A log speed that all days have besides.
        Level: float
    }

    member shape.FirstBlock: int =
        (if shape.HasWeekdays then 7 else 0) + shape.SpecialKinds.Length

    /// The clock of a calendar's special days alone.
    static member Of(calendar: ReportingCalendar) : ClockShape =
        { HasWeekdays = false
          SpecialKinds =
            [| if not calendar.OpenHolidays.IsEmpty then
                   Timeline.Holiday
               if not calendar.BatchDays.IsEmpty then
                   Timeline.Batch |]
          Bounds = [||]
          Level = 0.0 }

    /// The place of a special kind's parameter, if it has one.
    member shape.PlaceOf(kind: int) : int option =
        Array.tryFindIndex ((=) kind) shape.SpecialKinds |> Option.map ((+) (if shape.HasWeekdays then 7 else 0))

    member shape.Blocks: int = max 0 (shape.Bounds.Length - 1)
    member shape.Size: int = shape.FirstBlock + shape.Blocks

    /// The block of each of so many days, or -1.
    member shape.BlockOf(days: int) : int[] =
        let blocks = Array.create days -1

        for block in 0 .. shape.Blocks - 1 do
            for day in shape.Bounds[block] .. min days shape.Bounds[block + 1] - 1 do
                blocks[day] <- block

        blocks

    /// The speed of each kind of day. The weekdays' mean is 1, so that a day on the clock is a day.
    member shape.Speeds(parameters: float[]) : float[] =
        let weekdays =
            if shape.HasWeekdays then Array.map exp parameters[..6] else Array.create 7 1.0

        let mean = Array.average weekdays

        Array.append
            (weekdays |> Array.map (fun speed -> speed / mean))
            [| for kind in [ Timeline.Holiday; Timeline.Batch ] ->
                   shape.PlaceOf kind |> Option.fold (fun _ place -> exp parameters[place]) 1.0 |]

    member shape.Read(scratch: Scratch, timeline: Timeline, parameters: float[], days: int) : ClockReadings =
        let size, speeds, blocks = shape.Size, shape.Speeds parameters, shape.BlockOf days
        let unit = timeline.Calendar.Periods.Length * exp shape.Level
        let factors = Array.map exp parameters[shape.FirstBlock ..]

        let values, slopes =
            Array.zeroCreate<float>(days + 1), scratch.Take((days + 1) * size)

        Array.Clear(slopes, 0, size)

        for day in 0 .. days - 1 do
            let kind, block, row = timeline.Kinds[day], blocks[day], (day + 1) * size
            let ageing = unit * speeds[kind] * (if block < 0 then 1.0 else factors[block])
            values[day + 1] <- values[day] + ageing
            Array.Copy(slopes, row - size, slopes, row, size)

            if block >= 0 then
                slopes[row + shape.FirstBlock + block] <- slopes[row + shape.FirstBlock + block] + ageing

            if kind >= Timeline.Holiday then
                for place in Option.toArray (shape.PlaceOf kind) do
                    slopes[row + place] <- slopes[row + place] + ageing
            elif shape.HasWeekdays then
                for other in 0..6 do
                    slopes[row + other] <-
                        slopes[row + other] + ageing * ((if other = kind then 1.0 else 0.0) - speeds[other] / 7.0)

        { Values = values; Slopes = slopes }

    /// The clock in its public form. After the last block the speed is the present one.
    member shape.ToClock(timeline: Timeline, parameters: float[]) : ReportingClock =
        let speeds = shape.Speeds parameters

        let change (block: int) (first: int) =
            { From = timeline.Date first
              Speed = exp (shape.Level + if block < shape.Blocks then parameters[shape.FirstBlock + block] else 0.0) }

        { Weekdays = Immutable.freeze speeds[..6]
          Holiday = speeds[Timeline.Holiday]
          Batch = speeds[Timeline.Batch]
          Changes = Immutable.freeze (Array.mapi change shape.Bounds) }

/// The blocks of a clock, and the prior on their speeds: a random walk that is 0 at the valuation date, and passing noise.
[<RequireQualifiedAccess>]
module internal SpeedPrior =
    /// The precision of the normal prior on the log speed of a weekday, of holidays or of batch days.
    [<Literal>]
    let DayPrecision = 0.25

    let none: Drift = { Lasting = 0.0; Passing = 0.0 }

    let private shortest (usualDelay: float) : int = max 1 (int (round (usualDelay / 4.0)))

    /// Blocks counted back from the end of so many days. Each is a quarter of the usual delay, or a sixth of the days already covered.
    let pastBounds (usualDelay: float) (days: int) : int[] =
        0
        |> Array.unfold (fun covered ->
            if covered >= days then
                None
            else
                Some(days - covered, covered + max (shortest usualDelay) (covered / 6)))
        |> Array.rev
        |> Array.append [| 0 |]

    /// The ends of blocks that double in length, from the end of so many days until they cover the horizon.
    let futureBounds (usualDelay: float) (days: int) (horizon: int) : int[] =
        (0, shortest usualDelay)
        |> Array.unfold (fun (covered, length) ->
            if covered >= horizon then None else Some(days + covered + length, (covered + length, 2 * length)))

    /// The covariance of the mean log speeds of blocks that lie on one side of the valuation, at the end of so many days.
    let covariance (drift: Drift) (usualDelay: float) (days: int) (bounds: int[]) : float[][] =
        let distance (block: int) =
            abs (0.5 * float (bounds[block] + bounds[block + 1]) - float days) / usualDelay

        let ofBlock (block: int) =
            let length = float (bounds[block + 1] - bounds[block]) / usualDelay
            pown drift.Passing 2 / length - pown drift.Lasting 2 * length / 6.0 + 1e-8

        SymmetricMatrix.init (max 0 (bounds.Length - 1)) (fun a b ->
            pown drift.Lasting 2 * min (distance a) (distance b) + if a = b then ofBlock a else 0.0)

    let private factorOf (matrix: float[][]) : float[][] = Cholesky.factor 0.0 (max 1e-12) matrix

    let precision (drift: Drift) (usualDelay: float) (days: int) (bounds: int[]) : float[][] =
        Cholesky.inverse (factorOf (covariance drift usualDelay days bounds))

    /// The likeliest drift, and by how much its log evidence exceeds that of none, given that the log-likelihood of the blocks' log
    /// speeds b is u·b - b'Ib / 2. With the prior's precision P the log evidence is (u'(I + P)⁻¹u - log det(I + P) + log det P) / 2.
    let likeliest (usualDelay: float) (days: int) (bounds: int[]) (information: float[][]) (u: float[]) : Drift * float =
        let halfLogDeterminant (lower: float[][]) =
            lower |> Array.sumBy (Array.last >> log)

        let evidence (drift: Drift) =
            let prior = factorOf (covariance drift usualDelay days bounds)

            let posterior =
                factorOf (SymmetricMatrix.combine (+) information (Cholesky.inverse prior))

            0.5 * Simd.inner u (Cholesky.solve posterior u) - halfLogDeterminant posterior - halfLogDeterminant prior

        let doubling (most: int) =
            0.0 :: [ for power in 0..most -> 0.01 * pown 2.0 power ]

        let all =
            [ for lasting in doubling 5 do
                  for passing in doubling 3 do
                      let drift = { Lasting = lasting; Passing = passing }
                      drift, evidence drift ]

        let best, highest = List.maxBy snd all
        best, highest - snd all.Head
