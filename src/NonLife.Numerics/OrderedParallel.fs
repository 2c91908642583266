namespace NonLife.Numerics

open System
open System.Runtime.ExceptionServices
open System.Threading
open System.Threading.Tasks
open NonLife

/// How a long computation runs. Nothing here changes its result.
[<NoComparison; NoEquality>]
type Execution =
    {
        /// The most threads to use.
        Threads: int
        /// Stops the computation with OperationCanceledException.
        Cancellation: CancellationToken
        /// Receives the stage's name, its finished steps and its total steps, one call at a time.
        Progress: Action<string, int, int>
    }

/// Ready-made ways to run.
[<RequireQualifiedAccess>]
module Execution =
    /// One thread, no cancellation and no progress.
    let sequential: Execution =
        { Threads = 1
          Cancellation = CancellationToken.None
          Progress = Action<_, _, _>(fun _ _ _ -> ()) }

    /// Every core, no cancellation and no progress.
    let allCores: Execution = { sequential with Threads = Environment.ProcessorCount }

/// Parallel work whose result is bit-identical at any thread count.
[<RequireQualifiedAccess>]
module OrderedParallel =
    /// The work of each index from 0 to count - 1, in index order. Of several failures, the lowest index is raised.
    let map (execution: Execution) (count: int) (work: int -> 'T) : 'T[] =
        if execution.Threads < 1 then
            Input.failSetting "Threads" $"The number of threads must be at least 1, but is {execution.Threads}."

        let run (index: int) =
            execution.Cancellation.ThrowIfCancellationRequested()
            work index

        if execution.Threads = 1 || count <= 1 then
            Array.init count run
        else
            let results = Array.zeroCreate<'T> count
            let failures = Collections.Concurrent.ConcurrentDictionary<int, exn>()
            let next = ref -1

            // Indices are handed out one at a time, since their costs differ widely.
            let worker (_: int) =
                let mutable index = Interlocked.Increment &next.contents

                while index < count do
                    try
                        results[index] <- run index
                    with failure ->
                        failures[index] <- failure

                    index <- if failures.IsEmpty then Interlocked.Increment &next.contents else count

            Parallel.For(0, min execution.Threads count, worker) |> ignore

            if not failures.IsEmpty then
                ExceptionDispatchInfo.Throw failures[Seq.min failures.Keys]

            results

    /// Like map, for many small pieces of work, which are handed out in runs.
    let internal mapRows (execution: Execution) (count: int) (work: int -> 'T) : 'T[] =
        let results, length = Array.zeroCreate<'T> count, 2048

        map execution ((count + length - 1) / length) (fun run ->
            for row in run * length .. min count ((run + 1) * length) - 1 do
                results[row] <- work row)
        |> ignore

        results

    /// The element-wise sum of each index's terms, added in index order. The count must be at least 1.
    let sum (execution: Execution) (count: int) (terms: int -> float[]) : float[] =
        map execution count terms |> Array.reduce (Array.map2 (+))

    /// Like map, for tasks that can use threads themselves. It shares the threads out and reports each finished task.
    let tasks (execution: Execution) (stage: string) (count: int) (task: Execution -> int -> 'T) : 'T[] =
        let inner = { execution with Threads = max 1 (execution.Threads / max 1 count) }
        let finished = ref 0
        execution.Progress.Invoke(stage, 0, count)

        map execution count (fun index ->
            let result = task inner index

            lock finished (fun () ->
                finished.Value <- finished.Value + 1
                execution.Progress.Invoke(stage, finished.Value, count))

            result)
