/// Writes the large files of the commands, at any size.
module NonLife.Benchmarks.Inputs

open System
open System.IO
open System.Text.Json.Nodes
open NonLife.Numerics

/// Reported claims of three years, with two covariates and a delay from one of two gamma experts. The function gives the day on
/// which a claim of some day reaches an age.
let private reportedClaims (dayOfAge: DateOnly -> float -> DateOnly) count (path: string) =
    let valuation = DateOnly(2025, 12, 31)

    let claim index =
        let sampler = Sampler(RandomStream.child (RandomStream.create 1) index)
        let occurred = valuation.AddDays(-int(1095.0 * sampler.Uniform()))
        let x1, x2 = Math.Round(sampler.Normal(), 4), round (sampler.Uniform())
        let isShort = sampler.Uniform() < 1.0 / (1.0 + exp (0.5 * x2 - 0.5 * x1 - 0.5))

        let reported =
            dayOfAge occurred (if isShort then 4.0 * sampler.Gamma 1.5 else 120.0 * sampler.Gamma 1.2)

        if reported <= valuation then Some $"{occurred:O},{reported:O},{x1},{x2}" else None

    File.WriteAllLines(path, Seq.append [ "occurred,reported,x1,x2" ] (Seq.initInfinite claim |> Seq.choose id |> Seq.take count))

let delays count path =
    reportedClaims (fun occurred age -> occurred.AddDays(int age)) count path

/// The same on a clock that runs fast on Mondays and slowly at weekends.
let weekdayDelays count path =
    let speeds = [| 1.7; 1.4; 1.3; 1.2; 1.1; 0.25; 0.05 |]

    let rec reach (day: DateOnly) (age: float) =
        if age <= speeds[day.DayNumber % 7] then
            day
        else
            reach (day.AddDays 1) (age - speeds[day.DayNumber % 7])

    reportedClaims (fun occurred age -> reach (occurred.AddDays(7 * int (age / 7.0))) (age % 7.0)) count path

let private rowsOf example =
    File.ReadAllLines($"docs/examples/{example}").Length - 1

/// If a column is a key, each copy has keys of its own.
let private copied (example: string) (key: int option) copies (path: string) =
    let lines = File.ReadAllLines $"docs/examples/{example}"

    let copy k (line: string) =
        line.Split ','
        |> Array.mapi (fun place cell -> if Some place = key then $"{cell}-{k}" else cell)
        |> String.concat ","

    File.WriteAllLines(path, Seq.append [ lines[0] ] (Seq.init copies (fun k -> Seq.map (copy k) (Seq.tail lines)) |> Seq.concat))

/// An example's rows over and over, up to about the count.
let tiled example key count path =
    copied example key (count / rowsOf example) path

/// Policies to price, with their history in a file beside them.
let renewals count (path: string) =
    tiled "renewals.csv" (Some 0) count path
    copied "panel.csv" (Some 0) (count / rowsOf "renewals.csv") $"{path}.history"

/// The defaults of 20 clusters over so many rows in all, with one common factor.
let defaults count (path: string) =
    let rows period =
        let sampler = Sampler(RandomStream.child (RandomStream.create 1) period)
        let common = sampler.Gamma 4.0 / 4.0

        [ for cluster in 1..20 ->
              $"P{period},c{cluster},20000,{sampler.Poisson(40.0 * (0.5 * common + 0.125 * sampler.Gamma 4.0))}" ]

    File.WriteAllLines(path, Seq.append [ "period,cluster,obligors,defaults" ] (Seq.collect rows (seq { 1 .. count / 20 })))

/// The calibrations of so many cedents, which differ in their first feature. The first is at the path, and the others beside it.
let cedents count (path: string) =
    let file = JsonNode.Parse(File.ReadAllText "docs/examples/cedent-a.model.json")

    for k in 0 .. count - 1 do
        file.["model"].["features"].[0].["posterior"].["mean"] <- 0.1 * RandomStream.normal (RandomStream.create 1) k
        File.WriteAllText((if k = 0 then path else $"{path}.{k}"), file.ToJsonString())
