namespace NonLife.Numerics

open System
open System.Runtime.CompilerServices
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
    /// For the execution that some tasks were given, the threads of those that have ended.
    let private spares = ConditionalWeakTable<Execution, int ref>()

    let private mapOn (threads: int) (execution: Execution) (count: int) (work: int -> 'T) : 'T[] =
        let run (index: int) =
            execution.Cancellation.ThrowIfCancellationRequested()
            work index

        if threads = 1 || count <= 1 then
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

            Parallel.For(0, min threads count, worker) |> ignore

            if not failures.IsEmpty then
                ExceptionDispatchInfo.Throw failures[Seq.min failures.Keys]

            results

    /// The work of each index from 0 to count - 1, in index order. Of several failures, the lowest index is raised.
    let map (execution: Execution) (count: int) (work: int -> 'T) : 'T[] =
        if execution.Threads < 1 then
            Input.failSetting "Threads" $"The number of threads must be at least 1, but is {execution.Threads}."

        match spares.TryGetValue execution with
        | true, spare when count > 1 && spare.Value > 0 ->
            let borrowed = Interlocked.Exchange(&spare.contents, 0)

            try
                mapOn (execution.Threads + borrowed) execution count work
            finally
                Interlocked.Add(&spare.contents, borrowed) |> ignore
        | _ -> mapOn execution.Threads execution count work

    /// Like map, for runs of rows of this length, each from its first up to its end.
    let internal mapRuns (execution: Execution) (length: int) (rows: int) (work: int -> int -> 'T) : 'T[] =
        map execution ((rows + length - 1) / length) (fun run -> work (run * length) (min rows ((run + 1) * length)))

    /// Like map, for many small pieces of work.
    let internal mapRows (execution: Execution) (count: int) (work: int -> 'T) : 'T[] =
        let results = GC.AllocateUninitializedArray<'T> count

        mapRuns execution 2048 count (fun first next ->
            for row in first .. next - 1 do
                results[row] <- work row)
        |> ignore

        results

    /// The element-wise sum of each index's terms, added in index order. The count must be at least 1.
    let internal sum (execution: Execution) (count: int) (terms: int -> float[]) : float[] =
        let all = map execution count terms
        let total = if count = 1 then all[0] else Array.copy all[0]

        for k in 1 .. count - 1 do
            Simd.addScaled total 1.0 all[k] 0 total.Length

        total

    /// Like map, for tasks that can use threads themselves. The last ones take over the threads of those that have ended.
    let internal share (execution: Execution) (count: int) (task: Execution -> int -> 'T) : 'T[] =
        let workers = max 1 (min execution.Threads count)
        let inner = { execution with Threads = max 1 (execution.Threads / workers) }

        let spare, left =
            ref (max 0 (execution.Threads - workers * inner.Threads)), ref count

        spares.Add(inner, spare)

        map execution count (fun index ->
            let result = task inner index

            if Interlocked.Decrement &left.contents < workers then
                Interlocked.Add(&spare.contents, inner.Threads) |> ignore

            result)

    /// Two tasks side by side. Of two failures, the first's is raised.
    let internal both (execution: Execution) (first: Execution -> 'A) (second: Execution -> 'B) : 'A * 'B =
        let results =
            share execution 2 (fun inner k -> if k = 0 then Choice1Of2(first inner) else Choice2Of2(second inner))

        match results with
        | [| Choice1Of2 one; Choice2Of2 other |] -> one, other
        | _ -> invalidOp "The results are out of order."

    /// Like map, for tasks that can use threads themselves. It shares the threads out and reports each finished task.
    let internal tasks (execution: Execution) (stage: string) (count: int) (task: Execution -> int -> 'T) : 'T[] =
        let finished = ref 0
        execution.Progress.Invoke(stage, 0, count)

        share execution count (fun inner index ->
            let result = task inner index

            lock finished (fun () ->
                finished.Value <- finished.Value + 1
                execution.Progress.Invoke(stage, finished.Value, count))

            result)
