module NonLife.Benchmarks.Program

open BenchmarkDotNet.Configs
open BenchmarkDotNet.Jobs
open BenchmarkDotNet.Running
open BenchmarkDotNet.Toolchains.InProcess.Emit

[<EntryPoint>]
let main arguments =
    match arguments with
    | [| "million-claims"; path |] ->
        Mixtures.writeMillion path
        0
    | [| "million-obligors"; folder |] ->
        Credit.million folder
        0
    | [| "bundle-inputs"; folder |] ->
        Bundles.writeInputs folder
        0
    | [| "million-invoices"; folder |] ->
        Ledgers.writeMillion $"{folder}/ledger.csv" false
        Ledgers.writeMillion $"{folder}/ledger-varied.csv" true
        0
    | [| "coverage"; cedents |] ->
        Reinsurance.coverage (int cedents)
        0
    | [| "treaty-years"; years |] ->
        Reinsurance.treatyYears (int years)
        0
    | _ ->
        // In this process, since a generated project would not find the package list.
        let job =
            Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithWarmupCount(10).WithIterationCount(15)

        let config =
            DefaultConfig.Instance.AddJob(job).WithArtifactsPath "artifacts/benchmarks"

        let summaries =
            BenchmarkSwitcher.FromAssembly(typeof<Mixtures.MixtureFits>.Assembly).Run(arguments, config)

        if summaries |> Seq.collect _.Reports |> Seq.forall _.Success then 0 else 1
