module NonLife.Tests.Program

open Expecto

/// What --numerical keeps. Without vector instructions a fit takes up to 30 times as long, so searches and simulations are left out.
let private isNumerical (names: string list) =
    let lists =
        [ "facade"
          "laws"
          "faults"
          "teeth"
          "laws of one's own code"
          "the laws' engine"
          "F# examples"
          "calibration by simulation"
          "credit precision"
          "bundle fits" ]

    let words =
        [ "recover"; "bootstrap"; "the search"; "AIC"; "nowcast intervals"; "on books of"; "a book in run-off" ]

    not (
        List.contains names.Head lists
        || List.exists (fun (word: string) -> (String.concat " " names).Contains word) words
    )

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

    let numerical, rest = Array.partition ((=) "--numerical") arguments
    let all = Impl.testFromThisAssembly().Value

    let tests = if numerical.Length = 0 then all else Test.filter "." isNumerical all

    let status =
        runTestsWithCLIArgs [ No_Spinner; Colours 0; Printer printer ] rest tests

    console.Write $"\n{closing}"
    status
