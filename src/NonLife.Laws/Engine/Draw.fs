namespace NonLife.Laws

open System
open System.Globalization
open NonLife.Numerics

/// One random choice within a case, and what could stand in its place, the simplest first.
[<NoComparison; NoEquality>]
type internal Choice = { Place: RandomStream; Simpler: float list }

/// Where a case's choices come from. Each has a stream of its own, so that changing one leaves all others as they were.
[<NoComparison; NoEquality>]
type internal Source =
    { Stream: RandomStream
      Replaced: Map<RandomStream, float>
      Made: ResizeArray<Choice> }

    member source.Child(index: int) : Source =
        { source with Stream = RandomStream.child source.Stream index }

/// A generator that shrinks by replacing its choices and running again, so that a shrunk case is valid whenever a drawn one is.
[<NoComparison; NoEquality>]
type internal Draw<'T> = { Run: Source -> 'T }

/// The combinators of FsCheck's generators, for draws.
[<RequireQualifiedAccess>]
module internal Draw =
    let constant (value: 'T) : Draw<'T> = { Run = fun _ -> value }
    let map (change: 'T -> 'U) (draw: Draw<'T>) : Draw<'U> = { Run = draw.Run >> change }

    let bind (next: 'T -> Draw<'U>) (draw: Draw<'T>) : Draw<'U> =
        { Run = fun source -> (next (draw.Run(source.Child 0))).Run(source.Child 1) }

    let private choice (lower: float, upper: float) (ofLevel: float -> float) (simpler: float -> float list) : Draw<float> =
        let isInside (value: float) = lower <= value && value <= upper

        let run (source: Source) =
            let value =
                source.Replaced.TryFind source.Stream
                |> Option.filter isInside
                |> Option.defaultWith (fun () -> ofLevel (RandomStream.uniform source.Stream 0))

            source.Made.Add
                { Place = source.Stream
                  Simpler = simpler value |> List.filter isInside |> List.distinct |> List.takeWhile ((<>) value) }

            value

        { Run = run }

    let private rounded (digits: int) (value: float) : float =
        Double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)

    let private plainer (middle: float) (value: float) : float list =
        [ 1.0; rounded 1 middle; rounded 1 value; rounded 2 value; rounded 3 value ]

    /// Even over the range. It shrinks to round numbers.
    let between (lower: float) (upper: float) : Draw<float> =
        choice (lower, upper) (fun level -> lower + (upper - lower) * level) (fun value ->
            0.0 :: plainer (0.5 * (lower + upper)) value)

    /// Even in its log.
    let logBetween (lower: float) (upper: float) : Draw<float> =
        choice (lower, upper) (fun level -> exp (log lower + (log upper - log lower) * level)) (plainer (sqrt lower * sqrt upper))

    let private whole (lower: int, upper: int) (ofLevel: float -> float) : Draw<int> =
        let first = float lower

        choice (first, float upper) (ofLevel >> floor) (fun value ->
            [ first
              floor (0.5 * (first + value))
              if value - first < 50.0 then
                  value - 1.0 ])
        |> map int

    /// A whole number, both ends included. It shrinks to the lower.
    let choose (lower: int, upper: int) : Draw<int> =
        whole (lower, upper) (fun level -> float lower + float (upper - lower + 1) * level)

    /// A seed. None is simpler than another, so it stays.
    let seed: Draw<int> =
        choice (1.0, 1e6) (fun level -> ceil (1e6 * level)) (fun _ -> []) |> map int

    let elements (values: seq<'T>) : Draw<'T> =
        let all = Array.ofSeq values
        choose (0, all.Length - 1) |> map (Array.get all)

    let oneof (draws: seq<Draw<'T>>) : Draw<'T> = bind id (elements draws)

    let frequency (weighted: seq<int * Draw<'T>>) : Draw<'T> =
        oneof (weighted |> Seq.collect (fun (weight, draw) -> Seq.replicate weight draw))

    let map2 (join: 'T -> 'U -> 'V) (first: Draw<'T>) (second: Draw<'U>) : Draw<'V> =
        first |> bind (fun own -> map (join own) second)

    /// The same with the first draw last, so that a pipe tells the function its type.
    let extend (second: Draw<'U>) (join: 'T -> 'U -> 'V) (first: Draw<'T>) : Draw<'V> = map2 join first second

    let map3 (join: 'T -> 'U -> 'V -> 'W) (first: Draw<'T>) (second: Draw<'U>) (third: Draw<'V>) : Draw<'W> =
        first |> bind (fun own -> map2 (join own) second third)

    let zip (first: Draw<'T>) (second: Draw<'U>) : Draw<'T * 'U> = map2 (fun a b -> a, b) first second

    let zip3 (first: Draw<'T>) (second: Draw<'U>) (third: Draw<'V>) : Draw<'T * 'U * 'V> =
        map3 (fun a b c -> a, b, c) first second third

    let collectToList (draw: 'T -> Draw<'U>) (items: seq<'T>) : Draw<'U list> =
        { Run = fun source -> items |> Seq.mapi (fun k item -> (draw item).Run(source.Child k)) |> List.ofSeq }

    let listOfLength (count: int) (draw: Draw<'T>) : Draw<'T list> =
        collectToList (fun _ -> draw) [ 1..count ]

    let arrayOfLength (count: int) (draw: Draw<'T>) : Draw<'T[]> =
        listOfLength count draw |> map Array.ofList

    /// Short lists are as likely as long ones, up to about 60 items.
    let private listFrom (shortest: int) (draw: Draw<'T>) : Draw<'T list> =
        whole (shortest, 60) (fun level ->
            if level < 0.5 then float shortest + 2.0 * level * float (6 - shortest) else 110.0 * level - 49.0)
        |> bind (fun count -> listOfLength count draw)

    let listOf (draw: Draw<'T>) : Draw<'T list> = listFrom 0 draw
    let nonEmptyListOf (draw: Draw<'T>) : Draw<'T list> = listFrom 1 draw

    let shuffle (items: 'T list) : Draw<'T[]> =
        seed |> map (fun own -> Array.randomShuffleWith (Random own) (Array.ofList items))

    /// Draws again until a value passes. Only the choices of the one that does can be replaced.
    let filter (passes: 'T -> bool) (draw: Draw<'T>) : Draw<'T> =
        let rec attempt (source: Source) (index: int) : 'T =
            let before = source.Made.Count
            let value = draw.Run(source.Child index)

            if passes value then
                value
            elif source.Made |> Seq.skip before |> Seq.exists (_.Place >> source.Replaced.ContainsKey) then
                // Drawing again would undo the shrinking, and it would never end.
                NonLife.Input.fail "The simpler case is unfit for the law."
            elif index = 1000 then
                invalidOp "A thousand cases in a row were unfit for the law."
            else
                source.Made.RemoveRange(before, source.Made.Count - before)
                attempt source (index + 1)

        { Run = fun source -> attempt source 0 }

[<Sealed>]
type internal DrawBuilder() =
    member _.Bind(draw: Draw<'T>, next: 'T -> Draw<'U>) : Draw<'U> = Draw.bind next draw
    member _.Return(value: 'T) : Draw<'T> = Draw.constant value

[<AutoOpen>]
module internal Drawing =
    let draw: DrawBuilder = DrawBuilder()
    let between: float -> float -> Draw<float> = Draw.between
    let logBetween: float -> float -> Draw<float> = Draw.logBetween
