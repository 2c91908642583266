module NonLife.Tests.OrderedParallelTests

open System
open System.Threading
open Expecto
open NonLife.Laws
open NonLife.Numerics

[<Tests>]
let tests =
    testList
        "ordered parallel work"
        [ test "a sum that depends on its order is the same on any number of threads" {
              let terms index = [| pown -10.0 (index % 31) / 7.0 |]
              let expected = Array.init 5000 (terms >> Array.head) |> Array.reduce (+)

              for threads in [ 1; 2; 7 ] do
                  Expect.equal (OrderedParallel.sum (onThreads threads) 5000 terms) [| expected |] $"{threads} threads"
          }

          test "tasks that take over idle threads stay within the limit" {
              let running = ref 0

              let piece index =
                  let others = Interlocked.Increment &running.contents
                  Thread.Sleep 1
                  Interlocked.Decrement &running.contents |> ignore
                  index, others

              for threads, count in [ 1, 3; 2, 3; 3, 2; 3, 7 ] do
                  let pieces =
                      OrderedParallel.share (onThreads threads) count (fun inner task ->
                          Array.init (1 + 3 * task) (fun _ -> OrderedParallel.map inner 4 piece))
                      |> Array.concat

                  Expect.all pieces (fun own -> Array.map fst own = [| 0..3 |]) "order"
                  Expect.all (Array.concat pieces) (fun (_, others) -> others <= threads) $"{threads} threads"
          }

          test "of several failures the first is raised, as itself" {
              let work index =
                  if index >= 40 then
                      raise (NonLife.InputException $"{index}")

              Expect.equal (refusal (fun () -> OrderedParallel.map (onThreads 4) 1000 work)).Message "40" "message"
          }

          test "cancellation stops the remaining work" {
              use source = new CancellationTokenSource()
              let started = ref 0

              let work _ =
                  Interlocked.Increment &started.contents |> ignore
                  source.Cancel()

              let execution = { onThreads 2 with Cancellation = source.Token }
              Expect.throwsT<OperationCanceledException> (fun () -> OrderedParallel.map execution 1000 work |> ignore) "cancelled"
              Expect.isLessThanOrEqual started.Value 2 "tasks started"
          }

          test "progress counts every task once, in order" {
              let seen = ResizeArray()

              let execution =
                  { onThreads 3 with Progress = Action<_, _, _>(fun _ finished _ -> seen.Add finished) }

              OrderedParallel.tasks execution "stage" 50 (fun _ index -> index) |> ignore
              Expect.sequenceEqual seen [ 0..50 ] "progress"
          } ]
