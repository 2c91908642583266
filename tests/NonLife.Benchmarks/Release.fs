/// Times this tree against the last release. The two take turns, so that the machine's moods fall on both alike.
module NonLife.Benchmarks.Release

open System
open System.IO
open System.Runtime.Loader

/// The most that a job may take, as a multiple of the release's time.
let private allowed = 1.1

/// Prints each side's mean milliseconds, and gives whether the job is fast enough. On a shared machine the mean of alternating runs
/// is steadier than their least, which one lucky run sets. The rounds go by the clock and never by the outcome.
let private compare (name: string) (released: unit -> float * string) (current: unit -> float * string) : bool =
    let clock = Diagnostics.Stopwatch.StartNew()

    let rec measure (rounds: ((float * string) * (float * string)) list) =
        if rounds.Length >= 4 && clock.Elapsed.TotalSeconds > 30.0 then
            List.unzip rounds
        else
            measure ((released (), current ()) :: rounds)

    let oldRuns, newRuns = measure []
    let before, now = List.averageBy fst oldRuns, List.averageBy fst newRuns
    let oldAnswer, newAnswer = snd oldRuns.Head, snd newRuns.Head

    let answers =
        if oldAnswer = newAnswer then newAnswer else $"{oldAnswer}, now {newAnswer}"

    printRow [ name; $"%.0f{before}"; $"%.0f{now}"; $"%.2f{now / before}"; answers ]
    now <= allowed * before

/// Loads a build of this program, with its own copy of NonLife, warms one of its jobs, and gives a timed call of it. The machine's
/// slow spells last for seconds, so two builds meet the same ones only if they share a process and take turns call by call.
let private loadWarmJob (tree: string) (name: string) : unit -> float * string =
    let path =
        Path.GetFullPath $"{tree}/artifacts/bin/NonLife.Benchmarks/release/NonLife.Benchmarks.dll"

    let resolver = AssemblyDependencyResolver path

    let context =
        { new AssemblyLoadContext() with
            override this.Load wanted =
                match resolver.ResolveAssemblyToPath wanted with
                | null -> null
                | found -> this.LoadFromAssemblyPath found }

    let program = context.LoadFromAssemblyPath path

    // An F# program's top-level values are set by its entry point, and `profile` warms the job too.
    let console = Console.Out
    Console.SetOut TextWriter.Null
    program.EntryPoint.Invoke(null, [| [| "profile"; name |] |]) |> ignore
    Console.SetOut console

    let job =
        program.GetType("NonLife.Benchmarks.Warm").GetMethod("prepare").Invoke(null, [| name |])

    let call = job.GetType().GetMethod "Invoke"

    fun () ->
        let clock = Diagnostics.Stopwatch.StartNew()
        let answer = call.Invoke(job, [| null |])
        clock.Elapsed.TotalMilliseconds, string answer

/// The release lacks these commands, and its `treaty rate` has no quote, no checks and no measure of its own noise.
/// Its `credit series` shifts nothing, and writes two thirds as much.
let private isComparable (name: string) =
    [ "reserve "; "tariff "; "credit migration"; "credit series"; "treaty price"; "treaty tail"; "treaty rate" ]
    |> List.forall (fun start -> not (name.StartsWith(start, StringComparison.Ordinal)))

/// Gives whether every wanted job is fast enough.
let print (isWanted: string -> bool) =
    let tree =
        (Child.run "bash" [ ".ci/release"; "tests/NonLife.Benchmarks" ]).Output.Trim()

    let tools =
        lazy (Commands.install "released-tool" tree, Commands.install "tool" ".")

    let command (name: string, arguments: string list, answer: string -> string) =
        // The release's ibnr is the paper's model, and the calendar is further work that has aims of its own.
        let asReleased = if arguments.Head = "ibnr" then [ "--calendar"; "none" ] else []

        let whole (tool: string) (flags: string list) () =
            let run = Child.run tool (arguments @ flags)
            1000.0 * run.Seconds, answer run.Output

        compare name (whole (fst tools.Value) []) (whole (snd tools.Value) asReleased)

    printHeader [ "Job"; "Release, ms"; "Now, ms"; "Ratio"; "Answer" ]

    [ for name in Warm.jobs |> List.map _.Name |> List.filter isWanted do
          compare name (loadWarmJob tree name) (loadWarmJob "." name)

      if isWanted "waits" then
          for name, arguments in Commands.waits (fst tools.Value) |> List.filter (fun (name, _) -> isComparable (name.Trim '`')) do
              command (name, arguments, (fun _ -> ""))

      for name, arguments, answer in Commands.atScale (fun name -> isWanted name && isComparable name) do
          command ($"`{name}` at scale", arguments, answer) ]
    |> List.forall id
