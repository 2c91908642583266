[<AutoOpen>]
module NonLife.Benchmarks.Job

open System.Collections.Immutable
open NonLife.Numerics

/// Work that is timed warm. Preparing it makes its input, and gives the function that does it and words the answer.
[<NoComparison; NoEquality>]
type Job = { Name: string; Prepare: unit -> (unit -> string) }

let job name prepare = { Name = name; Prepare = prepare }
let alone = Execution.sequential
let frozen (items: seq<'T>) = ImmutableArray.CreateRange items

let printRow (cells: string list) =
    printfn $"""| {String.concat " | " cells} |"""

let printHeader (cells: string list) =
    printfn ""
    printRow cells
    printRow (List.map (fun _ -> "---") cells)
