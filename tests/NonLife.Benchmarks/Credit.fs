module NonLife.Benchmarks.Credit

open System.Diagnostics
open System.IO
open BenchmarkDotNet.Attributes
open NonLife.Data
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics

let private factors =
    lazy
        let table = Table.Read "tests/reference/credit/benchmark-100k/factors.csv"

        Seq.map2
            (fun name variance -> { Name = name; Variance = variance })
            (table.GetTexts "factor")
            (table.GetNumbers "variance")
        |> List.ofSeq

let private levels = [ 0.99; 0.995; 0.999 ]

let private allocate execution (distribution: LossDistribution) =
    List.map (Lattice.risk distribution.Lattice) levels, Contributions.ofObligors execution levels distribution

/// 100,000 obligors on 10 factors, on one thread.
[<MemoryDiagnoser>]
type CreditLosses() =
    let book = CreditBooks.ruled 100_000 factors.Value
    let alone = Execution.sequential

    [<Benchmark>]
    member _.C1() =
        allocate alone (LossDistribution.compute alone (Banding.create alone Rounding.Nearest 100_000.0 book))

    [<Benchmark>]
    member _.C2() =
        List.map (Scenarios.risk (Simulation.run alone (RandomStream.create 1) DefaultModel.Poisson 10_000 book)) levels

    [<GlobalCleanup(Target = "C1")>]
    member jobs.DescribeC1() =
        printfn $"C1: value at risk %.0f{(fst (jobs.C1())).[1].ValueAtRisk} at 0.995"

    [<GlobalCleanup(Target = "C2")>]
    member jobs.DescribeC2() =
        printfn $"C2: value at risk %.0f{jobs.C2().[1].ValueAtRisk.Value} at 0.995"

/// A million obligors on 20 factors with every contribution, cold and on all cores. It also writes them, for the command.
let million (folder: string) =
    Directory.CreateDirectory folder |> ignore

    let twenty =
        [ for k in 0..19 -> { Name = $"S{k + 1}"; Variance = factors.Value[k % 10].Variance } ]

    let book = CreditBooks.ruled 1_000_000 twenty
    let clock = Stopwatch.StartNew()

    let checkedAgain =
        Portfolio.ofColumns twenty book.Losses book.Intensities book.Weights

    let distribution =
        LossDistribution.automatic Execution.allCores Rounding.Nearest levels checkedAgain

    let banded, (risks, _) =
        distribution.Banded, allocate Execution.allCores distribution

    printfn $"%.2f{clock.Elapsed.TotalSeconds} s, peak {Process.GetCurrentProcess().PeakWorkingSet64 / 1_000_000L} MB"
    printfn $"unit {banded.Unit}, {banded.Points} points, value at risk %.0f{risks[1].ValueAtRisk} at 0.995"

    let weights = book.Weights

    let row i =
        Seq.append [ float (i + 1); book.Losses[i]; 1.0; book.Intensities[i] ] (weights |> Seq.map (fun column -> column[i]))
        |> Seq.map string
        |> String.concat ","

    let header =
        "obligor,exposure,lgd,pd," + String.concat "," (twenty |> List.map _.Name)

    File.WriteAllLines(Path.Combine(folder, "obligors.csv"), Seq.append [ header ] (Seq.init book.Losses.Length row))

    File.WriteAllLines(
        Path.Combine(folder, "factors.csv"),
        "factor,variance" :: [ for factor in twenty -> $"{factor.Name},{factor.Variance}" ]
    )
