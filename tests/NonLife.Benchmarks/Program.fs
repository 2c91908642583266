module NonLife.Benchmarks.Program

open System.Globalization
open System.IO

/// Without names it runs everything. A name is a job's, a command's, "kernels" or "waits".
let private measure (names: string[]) =
    let isWanted name =
        names.Length = 0 || Array.contains name names

    let warmNames = "kernels" :: List.map _.Name Warm.jobs
    Warm.printJobs isWanted

    if isWanted "kernels" then
        Warm.printKernels ()

    if names.Length = 0 || not (Seq.isEmpty (Seq.except warmNames names)) then
        let tool = Commands.install ()

        if isWanted "waits" then
            Commands.printWaits tool

        Commands.printScale tool isWanted

[<EntryPoint>]
let main arguments =
    CultureInfo.DefaultThreadCurrentCulture <- CultureInfo.InvariantCulture
    CultureInfo.CurrentCulture <- CultureInfo.InvariantCulture
    Directory.CreateDirectory Commands.folder |> ignore

    match arguments with
    | [| "once"; name |] -> printfn $"{Warm.prepare name ()}"
    | [| "peer-inputs" |] -> Bundles.writeInputs Commands.folder
    | [| "coverage"; cedents |] -> Reinsurance.coverage (int cedents)
    | names -> measure names

    0
