/// A paper's simulation study, as replicates that are pure functions of their index, and the table that they make.
[<AutoOpen>]
module NonLife.Studies.Study

open System.Collections.Immutable
open NonLife.Numerics

[<NoComparison; NoEquality>]
type Study =
    {
        Name: string
        Replicates: int
        /// One replicate's named figures. One that is undefined is NaN.
        Run: RandomStream -> (string * float) list
        /// Markdown, from each figure's values over the replicates.
        Table: (string -> float[]) -> string list
    }

let frozen (items: seq<'T>) = ImmutableArray.CreateRange items
let alone = Execution.sequential
let indicator (isTrue: bool) = if isTrue then 1.0 else 0.0

let deviation (values: float[]) =
    MathNet.Numerics.Statistics.ArrayStatistics.StandardDeviation values

let private withError (digits: int) (value: float) (error: float) =
    $"""{value.ToString("F" + string digits)} ({error.ToString("F" + string digits)})"""

/// The mean, with its Monte Carlo error in brackets.
let mean digits (values: float[]) =
    if values.Length < 2 then
        "-"
    else
        withError digits (Array.average values) (deviation values / sqrt (float values.Length))

/// The standard deviation likewise. Its error allows for heavy tails.
let spread digits (values: float[]) =
    let centre, own = Array.average values, deviation values
    let squares = values |> Array.map (fun value -> pown (value - centre) 2)
    withError digits own (if own = 0.0 then 0.0 else deviation squares / (2.0 * own * sqrt (float values.Length)))

let table (header: string list) (rows: string list list) =
    [ for row in header :: List.map (fun _ -> "---") header :: rows -> "| " + String.concat " | " row + " |" ]
