module NonLife.Tests.Program

open Expecto

/// One closing line that a person or a script can read.
let private printTotals _ (summary: Impl.TestRunSummary) =
    async {
        let failed = summary.failed.Length + summary.errored.Length
        printfn $"{summary.passed.Length} passed, {failed} failed, {summary.ignored.Length} skipped"
    }

[<EntryPoint>]
let main arguments =
    // The manual's commands name files from the root of the repository.
    System.Environment.CurrentDirectory <- NonLife.Facade.Tests.Repository.Root
    let usual = Impl.TestPrinters.defaultPrinter

    let printer =
        usual
        |> Impl.TestPrinters.withSummary printTotals
        |> Impl.TestPrinters.withIgnored (fun name reason -> async { printfn $"Skipped {name}: {reason}" })

    runTestsInAssemblyWithCLIArgs [ No_Spinner; Printer printer ] arguments
