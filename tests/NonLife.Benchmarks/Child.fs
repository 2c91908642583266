/// Times a whole process.
module NonLife.Benchmarks.Child

open System
open System.Diagnostics

type Outcome = { Seconds: float; Megabytes: float; BusyCores: float; Output: string }

let run (program: string) (arguments: string list) =
    let clock = Stopwatch.StartNew()

    use child =
        Process.Start(ProcessStartInfo(program, arguments, RedirectStandardOutput = true))

    let output = child.StandardOutput.ReadToEndAsync()
    let mutable peak = 0L
    let mutable busy = 0.0

    // The system forgets a process's peak and processor time when it ends, so they are read while it runs.
    while not (child.WaitForExit 25) do
        try
            child.Refresh()
            peak <- max peak child.PeakWorkingSet64
            busy <- child.TotalProcessorTime / clock.Elapsed
        with
        | :? InvalidOperationException
        | :? ComponentModel.Win32Exception -> ()

    if child.ExitCode <> 0 then
        failwith $"""{program} {String.concat " " arguments} ended with status {child.ExitCode}: {output.Result}"""

    { Seconds = clock.Elapsed.TotalSeconds
      Megabytes = float peak / 1e6
      BusyCores = busy
      Output = output.Result }
