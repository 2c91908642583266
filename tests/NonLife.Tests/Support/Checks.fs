[<AutoOpen>]
module NonLife.Tests.Checks

open Expecto
open NonLife
open NonLife.Laws

let refusal (work: unit -> 'T) : InputException =
    try
        work () |> ignore
        failtest "The input was accepted."
    with :? InputException as error ->
        error

let kinds (warnings: seq<ModelWarning>) =
    [ for warning in warnings -> warning.Kind ]

/// NONLIFE_CASES asks for more cases than the usual hundred.
let testLaw (own: Law) =
    testCase own.Name (fun () ->
        match System.Environment.GetEnvironmentVariable "NONLIFE_CASES" with
        | null -> own.Check()
        | count -> own.Check(int count))

/// A property of the numerics, which are no model's.
let internal property name cases (check: 'T -> unit) = testLaw (law name cases check)

let withinErrors label expected (figure: Statistics.Simulated) =
    absolute (4.0 * figure.StandardError) label expected figure.Value

let onThreads count = { alone with Threads = count }
