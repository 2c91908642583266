module NonLife.Benchmarks.Credit

open System.IO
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

/// 100,000 obligors on 10 factors.
let book = lazy (CreditBooks.ruled 100_000 factors.Value)

let jobs =
    [ job "C1" (fun () () ->
          let distribution =
              LossDistribution.compute alone (Banding.create alone Rounding.Nearest 100_000.0 book.Value)

          let risks = List.map (Lattice.risk distribution.Lattice) levels
          Contributions.ofObligors alone levels distribution |> ignore
          $"99.5%% value at risk %.0f{risks[1].ValueAtRisk}")
      job "C2" (fun () () ->
          let scenarios =
              Simulation.run alone (RandomStream.create 1) DefaultModel.Poisson 10_000 book.Value

          $"99.5%% value at risk %.0f{(List.map (Scenarios.risk scenarios) levels).[1].ValueAtRisk.Value}") ]

/// So many obligors on 20 factors, and the factors in a file beside them. The function gives those columns from a row and its loss.
let private writeWith (lossColumns: string) (ofLoss: int -> float -> float list) count (path: string) =
    let twenty =
        [ for k in 0..19 -> { Name = $"S{k + 1}"; Variance = factors.Value[k % 10].Variance } ]

    let book = CreditBooks.ruled count twenty
    let weights = book.Weights

    let row i =
        Seq.append
            [ float (i + 1); yield! ofLoss i book.Losses[i]; book.Intensities[i] ]
            (weights |> Seq.map (fun column -> column[i]))
        |> Seq.map string
        |> String.concat ","

    let header =
        $"obligor,{lossColumns},pd," + String.concat "," (twenty |> List.map _.Name)

    File.WriteAllLines(path, Seq.append [ header ] (Seq.init book.Losses.Length row))

    File.WriteAllLines($"{path}.factors", "factor,variance" :: [ for factor in twenty -> $"{factor.Name},{factor.Variance}" ])

let writeBook count path =
    writeWith "exposure,lgd" (fun _ loss -> [ loss; 1.0 ]) count path

/// Each obligor has an exposure of its own, and one of 50 beta losses given default.
let writeRandomBook count path =
    let ofLoss i loss =
        let spread = exp (0.5 * RandomStream.normal (RandomStream.create 1) i)
        [ System.Math.Round(2.0 * loss * spread, 2); float (4 + i % 10) / 20.0; float (1 + i / 10 % 5) / 16.0 ]

    writeWith "exposure,lgd,lgd_sd" ofLoss count path
