module NonLife.Tests.Program

open Expecto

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
        runTestsInAssemblyWithCLIArgs [ No_Spinner; Colours 0; Printer printer ] arguments

    console.Write $"\n{closing}"
    status
