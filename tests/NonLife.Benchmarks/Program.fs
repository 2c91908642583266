module NonLife.Benchmarks.Program

open System.Globalization
open System.IO

let private isAmong (names: string[]) name =
    names.Length = 0 || Array.contains name names

/// Without names it runs everything. A name is a job's, a command's, "S1", "kernels", "treaty-years", "waits" or "levels".
let private measure (names: string[]) =
    let isWanted = isAmong names

    let warmNames = "S1" :: "kernels" :: "treaty-years" :: List.map _.Name Warm.printed
    Warm.printJobs isWanted

    if isWanted "S1" then
        Quotes.print ()

    if isWanted "kernels" then
        Warm.printKernels ()

    if isWanted "treaty-years" then
        printHeader [ "Treaty years"; "Time, s"; "Peak, MB"; "Answer" ]

        for count in [ "100000"; "1000000" ] do
            let run = Child.run System.Environment.ProcessPath [ "once"; "treaty-years"; count ]
            printRow [ count; $"%.1f{run.Seconds}"; $"%.0f{run.Megabytes}"; run.Output.Trim() ]

    if names.Length = 0 || not (Seq.isEmpty (Seq.except warmNames names)) then
        let tool = Commands.install "tool" "."

        if isWanted "waits" then
            Commands.printWaits tool

        if isWanted "levels" then
            Levels.print tool

        Commands.printScale tool isWanted

[<EntryPoint>]
let main arguments =
    CultureInfo.DefaultThreadCurrentCulture <- CultureInfo.InvariantCulture
    CultureInfo.CurrentCulture <- CultureInfo.InvariantCulture
    Directory.CreateDirectory Commands.folder |> ignore

    match arguments with
    | [| "once"; name |] -> printfn $"{Warm.prepare name ()}"
    | [| "once"; "treaty-years"; count |] -> printfn $"{Reinsurance.treatyYears (int count)}"
    | [| "profile"; name |] -> Warm.repeat name
    | [| "peer-inputs" |] -> Bundles.writeInputs Commands.folder
    | [| "coverage"; cedents |] -> Reinsurance.coverage (int cedents)
    | _ when Array.tryHead arguments = Some "release" ->
        if not (Release.print (isAmong arguments[1..])) then
            eprintfn "A job is more than 10%% slower than in the release."
            exit 1
    | names -> measure names

    0
