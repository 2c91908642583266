module NonLife.Studies.Program

open System
open System.CommandLine
open System.Diagnostics
open System.Globalization
open NonLife.Numerics

let studies =
    [ ReportingDelays.study
      Vines.estimation
      Vines.selection
      Credit.precision
      CreditRanges.study
      Credit.smallLedgers
      Credit.bimodalGaps
      Reinsurance.toyModel
      Reinsurance.proxies
      Triangles.calibratedRange ]

[<EntryPoint>]
let main arguments =
    CultureInfo.DefaultThreadCurrentCulture <- CultureInfo.InvariantCulture
    CultureInfo.CurrentCulture <- CultureInfo.InvariantCulture

    let option name description (usual: 'T) =
        Option<'T>(name, Description = description, DefaultValueFactory = fun _ -> usual)

    let folder =
        option "--folder" "Keeps the finished replicates. Empty it after a change to the library." "artifacts/studies"

    let first, last =
        option "--first" "The first replicate to run." 1, option "--last" "The last." Int32.MaxValue

    let names = [| for study in studies -> study.Name |]
    let only = (option "--only" "The studies to run." names).AcceptOnlyFromAmong names

    let command =
        RootCommand "Reruns the papers' simulation studies, and prints their tables."

    List.iter<Option> command.Options.Add [ folder; first; last; only ]

    command.SetAction(fun (parsed: ParseResult) ->
        let clock = Stopwatch.StartNew()

        let progress name (finished: int) total =
            if finished * 10 / total > (finished - 1) * 10 / total then
                eprintfn $"{name}: {finished} of {total} replicates, at %.0f{clock.Elapsed.TotalSeconds} s"

        for study in studies |> List.filter (fun study -> Array.contains study.Name (parsed.GetValue only)) do
            Store.run
                { Execution.allCores with Progress = Action<_, _, _> progress }
                (parsed.GetValue folder)
                (parsed.GetValue first, parsed.GetValue last)
                study

            printfn $"""## {study.Name}{"\n\n"}{String.concat "\n" (Store.report (parsed.GetValue folder) study)}{"\n"}""")

    let allKinds = [| for kind, _, _ in Faults.Teeth.kinds -> kind |]

    let kinds =
        (option "--kinds" "The kinds of family to try." allKinds).AcceptOnlyFromAmong allKinds

    let seeds = option "--seeds" "The seeds on which each sound family is tried." 20

    let teeth =
        Command("teeth", "Counts the faulty families that the laws catch, and the sound ones that they accuse.")

    List.iter<Option> teeth.Options.Add [ kinds; seeds ]

    teeth.SetAction(fun (parsed: ParseResult) ->
        Faults.Teeth.report Execution.allCores (parsed.GetValue kinds) (parsed.GetValue seeds)
        |> List.iter (printfn "%s"))

    command.Subcommands.Add teeth
    command.Parse(arguments).Invoke()
