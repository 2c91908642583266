module NonLife.Benchmarks.Mixtures

open System
open System.Collections.Immutable
open System.IO
open NonLife.Data
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let private covariates formula (table: Table) =
    let design = Design.Learn(formula, table)

    Seq.map2
        (fun name values -> { Name = name; Values = ImmutableArray.CreateRange<float> values })
        design.ColumnNames
        (design.Apply table)

/// A whole fit on one thread and from one start, with standard errors and warnings.
let oneStart family count sample =
    Fit.run alone { Fit.defaults family with Components = Components.Between(count, count); Starts = 1 } sample

let caseB =
    lazy
        let table = Table.Read "tests/reference/mixtures/case-b/claims.csv"

        let delays =
            Seq.map2 (Ibnr.observation (DateOnly(2023, 12, 31))) (table.GetDates "accident_date") (table.GetDates "report_date")

        Sample.create delays (covariates "x1 + x2" table)

let private realData = Environment.GetEnvironmentVariable "NONLIFE_REAL_DATA"

let realFile (name: string) =
    Option.ofObj realData |> Option.map (fun folder -> Path.Combine(folder, name))

/// The last close of the TSA book on all cores, from its file to the summary with its intervals.
let tsaClose =
    [ for path in Option.toList (realFile "delays-tsa.csv") ->
          job "tsa-close" (fun () () ->
              let options =
                  NonLife.Mixtures.IbnrOptions(
                      Valuation = DateOnly(2015, 9, 30),
                      DropLater = true,
                      Within = [| 28; 84 |],
                      Formula = "type + site",
                      Components = NonLife.Mixtures.ComponentRange(3, 3),
                      Starts = 3
                  )

              (string (NonLife.Mixtures.Ibnr.Estimate(Table.Read path, options))).Split('\n')[0]) ]

let private fund =
    lazy
        let all = Table.Read(Path.Combine(realData, "lgpif-claims.csv"))

        let losses, deductibles = all.GetNumbers "Claim", all.GetNumbers "Deduct"
        let table = all.Where(fun row -> losses[row] > deductibles[row])

        let observe loss deductible =
            { Value = Interval.exact loss; Window = Interval.above deductible; Weight = 1.0 }

        Sample.create (Seq.map2 observe (table.GetNumbers "Claim") (table.GetNumbers "Deduct")) (covariates "EntityType" table)

let jobs =
    let fit name family count (sample: Lazy<Sample>) =
        job name (fun () () -> $"log-likelihood %.1f{(oneStart family count sample.Value).Score.LogLikelihood}")

    [ fit "M1" Families.Gamma 2 caseB
      if not (isNull realData) then
          fit "M2" Families.Lognormal 3 fund ]

/// Claims with 10 covariates from four lognormal experts, each above one of five deductibles and under a limit.
let writeLosses count (path: string) =
    let experts = [| 6.5, 0.5; 7.8, 0.5; 9.0, 0.7; 10.5, 1.1 |]

    let gate =
        Array.init 4 (fun j -> Array.init 11 (fun p -> if j = 3 then 0.0 else 0.5 * cos (float (7 * j + p * (j + 2)))))

    let truth =
        Mixture.create gate [ for mu, sigma in experts -> Mixture.expert Families.Lognormal [ mu; sigma ] ]

    let claim index =
        let stream = RandomStream.child (RandomStream.create 1) index
        let profile = Array.init 10 (fun p -> Math.Round(RandomStream.normal stream p, 4))
        let shares = Mixture.shares truth profile |> Seq.scan (+) 0.0 |> Seq.tail

        let mu, sigma =
            experts[shares |> Seq.filter (fun share -> share < RandomStream.uniform stream 10) |> Seq.length |> min 3]

        let loss, deductible =
            Math.Round(exp (mu + sigma * RandomStream.normal stream 11), 2), 100.0 * float (1 + index % 5)

        if loss > deductible then
            Some(Array.append [| loss; deductible; 250_000.0 |] profile |> Seq.map string |> String.concat ",")
        else
            None

    let header =
        "loss,deductible,limit," + String.concat "," [ for p in 1..10 -> $"x{p}" ]

    File.WriteAllLines(path, Seq.append [ header ] (Seq.initInfinite claim |> Seq.choose id |> Seq.take count))
