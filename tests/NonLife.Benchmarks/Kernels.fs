/// The four hottest kernels, each against what its calls of exp, log and special functions alone would cost.
module NonLife.Benchmarks.Kernels

open System
open NonLife.Models.Bundles
open NonLife.Models.Credit
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

/// Calls for each row. The further ones are those of the job that is named.
type Calls = { Exps: float; Logs: float; Further: (string * float) list }

[<NoComparison; NoEquality>]
type Kernel = { Job: Job; Rows: unit -> float; Calls: unit -> Calls }

let private batch = 1024

/// Independent calls on numbers in the first-level cache: the most that the processor can overlap.
let inline private calls name ([<InlineIfLambda>] work: Lanes -> Lanes) =
    { Job =
        job name (fun () ->
            let source, target =
                Array.init batch (fun k -> 0.1 + float k / 100.0), Array.zeroCreate<float> batch

            fun () ->
                let xs = Simd.vectors source 0 batch
                let ys = Simd.vectors target 0 batch

                for k in 0 .. xs.Length - 1 do
                    ys[k] <- work xs[k]

                "")
      Rows = fun () -> float batch
      Calls = fun () -> { Exps = 0.0; Logs = 0.0; Further = [] } }

let private mixturePass =
    lazy
        let sample = Mixtures.caseB.Value
        let fit = Mixtures.oneStart Families.Gamma 2 sample
        Objective.Of(alone, fit.Prior, sample, fit.Mixture)

/// The ends of the pass's windows and delays, each of which takes an incomplete gamma function for each expert.
let private ends () =
    [| for chunk in (fst mixturePass.Value).Chunks do
           for ranges in Array.append chunk.Windows chunk.Values do
               match ranges with
               | Ranges.Shared(table, _) -> table
               | _ -> () |]

let private endCount () =
    2.0 * float (ends () |> Array.sumBy _.Ends.Ends.Y.Length)

let private banded =
    lazy (Banding.create alone Rounding.Nearest 100_000.0 Credit.book.Value)

let private primitive name rows prepare =
    { Job = job name prepare
      Rows = rows
      Calls = fun () -> { Exps = 0.0; Logs = 0.0; Further = [] } }

/// Independent scalar calls on random levels, which are too many for the processor to learn their branches.
let inline private atLevels name ([<InlineIfLambda>] work: int -> float -> float) =
    let levels = Array.init (16 * batch) (RandomStream.uniform (RandomStream.create 1))

    primitive name (fun () -> float levels.Length) (fun () ->
        let target = Array.zeroCreate<float> levels.Length

        fun () ->
            for k in 0 .. levels.Length - 1 do
                target[k] <- work k levels[k]

            "")

let private countAt = Compound.quantiles { Mean = 9.0; VarianceRatio = 1.0 }
let private shares = QuantileTable.Beta(0.625, 0.625)
let private stream = RandomStream.create 1

let primitives =
    [ calls "exp" (fun x -> Simd.exp -x)
      calls "log" Simd.log
      atLevels "normal quantile" (fun _ level -> QuantileTable.Normal level)
      atLevels "beta quantile" (fun _ level -> shares.At level)
      atLevels "count quantile" (fun _ level -> float (countAt level))
      atLevels "random number" (fun k _ -> RandomStream.uniform stream k)
      primitive "incomplete gamma" endCount (fun () ->
          let (objective, point), tables = mixturePass.Value, ends ()

          fun () ->
              use scratch = new Scratch()

              for slot, table in Array.allPairs objective.Problem.Slots tables do
                  let at =
                      { Free = objective.Problem.Free(slot, point)
                        Shifts = Array.create slot.Size None
                        WithGradient = true }

                  slot.Kernel.Invoke(scratch, at, table) |> ignore

              "")
      primitive "transform" (fun () -> float banded.Value.Points) (fun () ->
          let transform, buffer =
              FftFlat.RealFourierTransform banded.Value.Points, Array.zeroCreate<float>(banded.Value.Points + 2)

          fun () -> string (transform.Forward(Span buffer)).Length) ]

let private mixture =
    let rows () =
        float Mixtures.caseB.Value.Observations.Length

    { Job =
        job "mixture pass" (fun () ->
            let objective, point = mixturePass.Value
            fun () -> string (Objective.pass alone objective point).Seen.Length)
      Rows = rows
      // Two sums of two exponentials, and the log of each.
      Calls = fun () -> { Exps = 4.0; Logs = 2.0; Further = [ "incomplete gamma", endCount () / rows () ] } }

let private copula =
    { Job =
        job "pair-copula likelihood" (fun () ->
            let chunks cells =
                Array.chunkBySize 1024 (Immutable.view cells)

            let blocks =
                Array.map2 (fun u v -> PairBlock(u, v)) (chunks (fst Bundles.pairs.Value)) (chunks (snd Bundles.pairs.Value))

            let gumbel = Bundles.gumbel 1.5
            let scores = blocks |> Array.map (fun block -> block.Scores gumbel)
            fun () -> string (Array.sum (Array.map2 (fun (block: PairBlock) own -> block.Gain(gumbel, own)) blocks scores)))
      Rows = fun () -> float (fst Bundles.pairs.Value).Length
      // Each corner within the square takes three exponentials and two logs, and the pair one more log.
      Calls =
        fun () ->
            let edges (cell: Cell) = if cell.Below > 0.0 then 2.0 else 1.0

            let corners =
                Bundles.pairs.Value ||> Seq.map2 (fun u v -> edges u * edges v) |> Seq.average

            { Exps = 3.0 * corners; Logs = 2.0 * corners + 1.0; Further = [] } }

let private loss =
    { Job = job "loss transform" (fun () () -> string (Spectrum.invert banded.Value (Spectrum.create alone banded.Value)).Length)
      Rows = fun () -> float banded.Value.Points
      // A transform for each sector and one back. Few frequencies are large enough to need a log, so none is counted.
      Calls =
        fun () ->
            { Exps = 0.0
              Logs = 0.0
              Further = [ "transform", float (Spectrum.activeSectors banded.Value).Length + 1.0 ] } }

let private generator =
    { Job = job "claim generator" (fun () -> Reinsurance.claims >> string)
      Rows = Reinsurance.claims
      // A valuation takes two exponentials, one or two logs and a normal or beta quantile. A claim takes a quantile for its
      // lag, and if reported three more, an exponential and two counts. The draws that fall beyond the horizon are not counted.
      Calls =
        fun () ->
            let reported, valuations = Reinsurance.perClaim ()

            { Exps = 2.0 * valuations + reported
              Logs = 1.5 * valuations
              Further =
                [ "normal quantile", 2.0 * reported + 0.5 * valuations
                  "beta quantile", 1.0 + reported + 0.5 * valuations
                  "count quantile", 2.0 * reported ] } }

let all = [ mixture; copula; loss; generator ]

/// From each job's nanoseconds.
let print (nanoseconds: string -> float) =
    let perRow (kernel: Kernel) =
        nanoseconds kernel.Job.Name / kernel.Rows()

    let cost = Map [ for own in primitives -> own.Job.Name, perRow own ]
    printHeader [ "Kernel"; "Calls for each row"; "Bound, ns"; "Measured, ns"; "Ratio" ]

    for kernel in all do
        let own = kernel.Calls()

        let counts =
            List.filter (fun (_, count) -> count > 0.0) ([ "exp", own.Exps; "log", own.Logs ] @ own.Further)

        let bound = counts |> List.sumBy (fun (name, count) -> count * cost[name])

        let words =
            String.concat ", " [ for name, count in counts -> $"%.3g{count} {name}" ]

        printRow [ kernel.Job.Name; words; $"%.1f{bound}"; $"%.1f{perRow kernel}"; $"%.1f{perRow kernel / bound}" ]

    printfn $"""{"\n"}One call, in ns: {String.concat ", " [ for own in cost -> $"{own.Key} %.2f{own.Value}" ]}."""
