namespace NonLife.Laws

open FsCheck
open FsCheck.FSharp
open NonLife
open NonLife.Numerics

/// A generated value that remembers how it was made, so that it shrinks to simpler values which are valid too.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Drawn<'T> internal (draw: Draw<'T>, stream: RandomStream, replaced: Map<RandomStream, float>, position: int) =
    let source = { Stream = stream; Replaced = replaced; Made = ResizeArray() }
    let value = draw.Run source

    /// The value.
    member _.Value: 'T = value

    member internal _.IsShrunk: bool = not replaced.IsEmpty
    member internal drawn.Display: string = drawn.ToString()

    /// Each has one choice replaced. They begin where the last success was, so that failed tries are not repeated each time.
    member internal _.Simpler() : seq<Drawn<'T>> =
        let choices = source.Made

        let attempt (at: int, simpler: float) =
            try
                Some(Drawn(draw, stream, replaced.Add(choices[at].Place, simpler), at))
            with :? InputException ->
                None

        Seq.init choices.Count (fun k -> (position + k) % choices.Count)
        |> Seq.collect (fun at -> choices[at].Simpler |> List.map (fun simpler -> at, simpler))
        |> Seq.choose attempt

    /// The value, field by field.
    override _.ToString() : string = Describe.value (box value)

    interface IDescribed with
        member drawn.Text = drawn.ToString()

[<RequireQualifiedAccess>]
module internal Drawn =
    let arbitrary (draw: Draw<'T>) : Arbitrary<Drawn<'T>> =
        let ofSeed (seed: int) =
            Drawn(draw, RandomStream.create seed, Map.empty, 0)

        Arb.fromGenShrink (Gen.choose (0, 2_000_000_000) |> Gen.map ofSeed, _.Simpler())
