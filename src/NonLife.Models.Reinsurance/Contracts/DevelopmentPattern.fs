namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The share of a year's claims that is reported, incurred or paid by the end of the year of occurrence and of each later one.
[<NoComparison>]
type DevelopmentPattern =
    private
        { Cumulative: float[] }

    /// The pattern of these cumulative shares. They are from 0 up and end at 1. One of incurred amounts may pass 1 on the way.
    static member Of(shares: IReadOnlyList<float>) : DevelopmentPattern =
        if shares.Count = 0 || shares.Count > 100 then
            Input.fail "A pattern needs from 1 to 100 cumulative shares."

        if not (abs (Seq.last shares - 1.0) <= 1e-9) then
            Input.fail $"A pattern holds cumulative shares, and must end at 1, but ends at {Input.show (Seq.last shares)}."

        for share in shares do
            Input.within "share of a pattern, such as 0.4 for 40%," 0.0 5.0 share

        { Cumulative = Array.ofSeq shares }

    /// The share at an age in years from the year's 1 January, straight between the year ends and from 0.
    member pattern.At(age: float) : float =
        Input.nonNegative "age" age

        match int (min age (float pattern.Cumulative.Length)) with
        | whole when whole = pattern.Cumulative.Length -> 1.0
        | whole ->
            let before = if whole = 0 then 0.0 else pattern.Cumulative[whole - 1]
            before + (age - float whole) * (pattern.Cumulative[whole] - before)

    /// The share that each year adds.
    member pattern.Increments: ImmutableArray<float> =
        Array.pairwise (Array.append [| 0.0 |] pattern.Cumulative)
        |> Array.map (fun (before, by) -> by - before)
        |> Immutable.freeze

    /// Reports and payments are not taken back. The name is the pattern's.
    member internal pattern.CheckRising(name: string) : unit =
        for year in Option.toList (Seq.tryFindIndex (fun share -> share < 0.0) pattern.Increments) do
            Input.fail $"The {name} pattern is cumulative and cannot fall, but does at {Input.show pattern.Cumulative[year]}."

    override pattern.ToString() : string =
        String.Join(", ", Array.map Input.percentGiven pattern.Cumulative)
