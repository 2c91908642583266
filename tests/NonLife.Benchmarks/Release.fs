/// Times this tree against the last release. The two take turns, so that the machine's moods fall on both alike.
module NonLife.Benchmarks.Release

open System
open System.Text.RegularExpressions

/// The most that a job may take, as a multiple of the release's time.
let private allowed = 1.1

/// Each side's least milliseconds, and its answer. Other work on the machine only ever adds time, so a job that
/// seems too slow gets more rounds, for both sides. Gives whether it is fast enough.
let private compare (isWarm: bool) (name: string) (released: unit -> float * string) (current: unit -> float * string) =
    let rec measure (rounds: int) (before, now) =
        let most = if fst now < 3000.0 && not isWarm then 30 else 8

        if rounds >= most || (rounds >= 3 && fst now <= allowed * fst before) then
            before, now
        else
            measure (rounds + 1) (min before (released ()), min now (current ()))

    let (before, oldAnswer), (now, newAnswer) = measure 1 (released (), current ())

    let answers =
        if oldAnswer = newAnswer then newAnswer else $"{oldAnswer}, now {newAnswer}"

    printRow [ name; $"%.0f{before}"; $"%.0f{now}"; $"%.2f{now / before}"; answers ]
    now <= allowed * before

/// Gives whether every wanted job is fast enough.
let print (isWanted: string -> bool) =
    let tree =
        (Child.run "bash" [ ".ci/release"; "tests/NonLife.Benchmarks" ]).Output.Trim()

    let tools =
        lazy (Commands.install "released-tool" tree, Commands.install "tool" ".")

    let warm (name: string) (program: string) () =
        let found =
            Regex.Match((Child.run program [ "profile"; name ]).Output, @": (.*); least (\S+) ms")

        float found.Groups[2].Value, found.Groups[1].Value

    let command (name: string, arguments: string list, answer: string -> string) =
        let whole (tool: string) () =
            let run = Child.run tool arguments
            1000.0 * run.Seconds, answer run.Output

        compare false name (whole (fst tools.Value)) (whole (snd tools.Value))

    printHeader [ "Job"; "Release, ms"; "Now, ms"; "Ratio"; "Answer" ]

    [ for name in Warm.jobs |> List.map _.Name |> List.filter isWanted do
          compare
              true
              name
              (warm name $"{tree}/artifacts/bin/NonLife.Benchmarks/release/NonLife.Benchmarks")
              (warm name Environment.ProcessPath)

      if isWanted "waits" then
          for name, arguments in Commands.waits (fst tools.Value) do
              command (name, arguments, (fun _ -> ""))

      for name, arguments, answer in Commands.atScale isWanted do
          command ($"`{name}` at scale", arguments, answer) ]
    |> List.forall id
