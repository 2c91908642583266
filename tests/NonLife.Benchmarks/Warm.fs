/// Times the peers' jobs and the kernels with BenchmarkDotNet.
module NonLife.Benchmarks.Warm

open System
open BenchmarkDotNet.Attributes
open BenchmarkDotNet.Configs
open BenchmarkDotNet.Jobs
open BenchmarkDotNet.Running
open BenchmarkDotNet.Toolchains.InProcess.Emit

let jobs = Mixtures.jobs @ Bundles.jobs @ Credit.jobs @ Reinsurance.jobs

/// With those that the release cannot run.
let printed =
    jobs @ Reserves.jobs @ Tariffs.jobs @ Bundles.layers @ Mixtures.tsaClose @ Reinsurance.quotes

let private all =
    printed @ [ for kernel in Kernels.primitives @ Kernels.all -> kernel.Job ]

let prepare name =
    (all |> List.find (fun own -> own.Name = name)).Prepare()

/// Repeats a job for five seconds, for a profiler to watch.
let repeat name =
    let run = prepare name
    let clock = Diagnostics.Stopwatch.StartNew()

    let times =
        [ while clock.Elapsed.TotalSeconds < 5.0 do
              let start = clock.Elapsed
              run () |> ignore
              (clock.Elapsed - start).TotalMilliseconds ]
        |> List.sort

    printfn $"{name}: {run ()}; least %.1f{times.Head} ms, median %.1f{times[times.Length / 2]} ms"

type Jobs() =
    let mutable run = fun () -> ""

    static member val Names: string list = [] with get, set

    [<ParamsSource(nameof Jobs.Names)>]
    member val Name = "" with get, set

    [<GlobalSetup>]
    member this.Prepare() = run <- prepare this.Name

    [<Benchmark>]
    member _.Run() = run ()

/// Each job's median nanoseconds.
let private time (names: string list) =
    // In this process, since a generated project would not find the package list.
    let settings =
        BenchmarkDotNet.Jobs.Job.Default
            .WithToolchain(InProcessEmitToolchain.Instance)
            .WithIterationTime(Perfolizer.Horology.TimeInterval.FromMilliseconds 150.0)
            .WithWarmupCount(8)
            .WithIterationCount(15)

    let config =
        ManualConfig.CreateEmpty().AddJob(settings).AddLogger(BenchmarkDotNet.Loggers.NullLogger.Instance).WithArtifactsPath
            "artifacts/benchmarks"

    Jobs.Names <- names

    Map
        [ for report in (BenchmarkRunner.Run<Jobs> config).Reports ->
              if not report.Success then
                  failwith $"The benchmark {report.BenchmarkCase.DisplayInfo} failed."

              string report.BenchmarkCase.Parameters["Name"], report.ResultStatistics.Median ]

/// Each job also runs once in a process of its own, which gives its answer and its peak memory.
let printJobs (isWanted: string -> bool) =
    let names = printed |> List.map _.Name |> List.filter isWanted

    if not names.IsEmpty then
        let times = time names
        printHeader [ "Job"; "Time, ms"; "Peak, MB"; "Answer" ]

        for name in names do
            let once = Child.run Environment.ProcessPath [ "once"; name ]
            printRow [ name; $"%.1f{times[name] / 1e6}"; $"%.0f{once.Megabytes}"; once.Output.Trim() ]

let printKernels () =
    let times =
        time [ for kernel in Kernels.primitives @ Kernels.all -> kernel.Job.Name ]

    Kernels.print (fun name -> times[name])
