[<AutoOpen>]
module NonLife.Tests.Checks

open Expecto
open FsCheck.FSharp
open NonLife

let private within allowed (label: string) (expected: float) (actual: float) =
    if not (actual = expected || (abs (actual - expected) <= allowed && abs expected < infinity)) then
        failtest $"{label}: expected {expected}, but got {actual}, which is further off than {allowed}"

let absolute tolerance label expected actual = within tolerance label expected actual

let relative tolerance label expected actual =
    within (tolerance * abs expected) label expected actual

/// Absolute for an expected value under 1, and relative above.
let near tolerance label expected actual =
    within (tolerance * max 1.0 (abs expected)) label expected actual

/// Applies a check to each pair, after checking that the lengths agree.
let each check (label: string) (expected: seq<float>) (actual: seq<float>) =
    Expect.equal (Seq.length actual) (Seq.length expected) $"{label}: length"
    Seq.iteri2 (fun k -> check $"{label}[{k}]") expected actual

let refusal (work: unit -> 'T) : InputException =
    try
        work () |> ignore
        failtest "The input was accepted."
    with :? InputException as error ->
        error

let kinds (warnings: seq<ModelWarning>) =
    [ for warning in warnings -> warning.Kind ]

/// A property on a fixed seed. NONLIFE_CASES asks for more cases than the usual hundred.
let law name generator (check: 'T -> unit) =
    let cases =
        match System.Environment.GetEnvironmentVariable "NONLIFE_CASES" with
        | null -> 100
        | count -> int count

    let config =
        { FsCheckConfig.defaultConfig with maxTest = cases; replay = Some(1UL, 1UL, None) }

    testPropertyWithConfig config name (Prop.forAll (Arb.fromGen generator) check)

let between lower upper =
    Gen.choose (0, 1_000_000) |> Gen.map (fun k -> lower + (upper - lower) * float k / 1e6)

let logBetween lower upper =
    between (log lower) (log upper) |> Gen.map exp

let withinErrors label expected (figure: Statistics.Simulated) =
    within (4.0 * figure.StandardError) label expected figure.Value

let alone = NonLife.Numerics.Execution.sequential

let onThreads count = { alone with Threads = count }
