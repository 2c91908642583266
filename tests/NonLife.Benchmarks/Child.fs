/// Times a whole process.
module NonLife.Benchmarks.Child

open System
open System.Diagnostics

type Outcome = { Seconds: float; Megabytes: float; Output: string }

let run (program: string) (arguments: string list) =
    let clock = Stopwatch.StartNew()

    use child =
        Process.Start(ProcessStartInfo(program, arguments, RedirectStandardOutput = true))

    let output = child.StandardOutput.ReadToEndAsync()
    let mutable peak = 0L

    // The system forgets a process's peak when it ends, so the peak is read while it runs.
    while not (child.WaitForExit 25) do
        try
            child.Refresh()
            peak <- max peak child.PeakWorkingSet64
        with :? InvalidOperationException ->
            ()

    if child.ExitCode <> 0 then
        failwith $"""{program} {String.concat " " arguments} ended with status {child.ExitCode}: {output.Result}"""

    { Seconds = clock.Elapsed.TotalSeconds
      Megabytes = float peak / 1e6
      Output = output.Result }
