module NonLife.Tests.Program

open Expecto

/// The lists that --numerical leaves out: they are long, and compare with no reference value.
let private others =
    set [ "facade"; "laws"; "faults"; "the laws' engine"; "F# examples"; "studies" ]

[<EntryPoint>]
let main arguments =
    // The manual's commands name files from the root of the repository.
    System.Environment.CurrentDirectory <- NonLife.Facade.Tests.Repository.Root
    let closing = System.Text.StringBuilder()

    let count _ (summary: Impl.TestRunSummary) =
        let failed = summary.failed.Length + summary.errored.Length

        async {
            closing.AppendLine $"{summary.passed.Length} passed, {failed} failed, {summary.ignored.Length} skipped"
            |> ignore
        }

    let printer =
        Impl.TestPrinters.defaultPrinter
        |> Impl.TestPrinters.withSummary count
        |> Impl.TestPrinters.withIgnored (fun name reason -> async { printfn $"Skipped {name}: {reason}" })

    // Expecto takes the console over, and pads and colours each line. The closing one stays plain, for scripts.
    let console = System.Console.Out

    let status =
        Impl.testFromThisAssembly().Value
        |> Test.filter "." (fun names -> not (Array.contains "--numerical" arguments && others.Contains names.Head))
        |> runTestsWithCLIArgs [ No_Spinner; Colours 0; Printer printer ] (Array.filter ((<>) "--numerical") arguments)

    console.Write $"\n{closing}"
    status
