// One family of your own in three roles. After `dotnet build -c Release`, run `dotnet fsi docs/examples/log-logistic.fsx`.
#I "../../artifacts/bin/NonLife.Laws/release"
#r "NonLife.Numerics.dll"
#r "NonLife.Statistics.dll"
#r "NonLife.Models.Bundles.dll"
#r "NonLife.Models.Reinsurance.dll"
#r "NonLife.Data.dll"
#r "NonLife.dll"
#r "NonLife.Laws.dll"

open System.IO
open NonLife.Bundles
open NonLife.Data
open NonLife.Laws
open NonLife.Mixtures
open NonLife.Numerics
open NonLife.Reinsurance
open NonLife.Statistics

let logLogistic: IFamily =
    { new IFamily with
        member _.Name = "log-logistic"

        member _.Parameters =
            [| Parameter.Shape("shape", 0.05, 100.0); Parameter.Scale "scale" |]

        member _.Start(logMean, logDeviation) = [| 1.8 / logDeviation; exp logMean |]

        member _.Create(values) =
            let logOdds y = values[0] * log (y / values[1])
            let logSurvival y = -LogSpace.add 0.0 (logOdds y)
            Distribution.ofSurvival (fun y -> log (values[0] / y) + logOdds y + 2.0 * logSurvival y) logSurvival }

Invariants.Check(Invariants.Of logLogistic)

let example (name: string) : Table =
    Table.Read(Path.Combine(__SOURCE_DIRECTORY__, name))

let folder: DirectoryInfo = Directory.CreateTempSubdirectory()
let saved (name: string) : string = Path.Combine(folder.FullName, name)

// As an expert.
let severity: SeverityOptions =
    SeverityOptions(Loss = "loss", Deductible = "deductible", Limit = "limit", Experts = [| logLogistic |], Starts = 4)

Severity.Fit(example "claims.csv", severity).Model.Save(saved "severity.json")
MixtureModel.Load(saved "severity.json", [ logLogistic ]) |> printfn "%A"

// As a margin, with extra zeros for the years without a claim.
let margin: IMarginFamily = Margins.Of(Families.ZeroInflated logLogistic)

let risks: RiskOptions[] =
    [| RiskOptions("water_paid", Margins = [| margin |]); RiskOptions "theft" |]

Bundle
    .Fit(example "panel.csv", BundleOptions(Policy = "policy", Period = "year", Risks = risks, Formula = "log(value)"))
    .Model.Save(saved "bundle.json")

BundleModel.Load(saved "bundle.json", margins = [ margin ]) |> printfn "%A"

// As a treaty's severity, which a submission file names like any other.
File.Copy(Path.Combine(__SOURCE_DIRECTORY__, "fire-losses.csv"), saved "losses.csv")

File.WriteAllText(
    saved "submission.json",
    """{ "claims": "losses.csv", "date": "2025-07-01", "years": [{ "year": "2021..2024", "threshold": 500000 }], "cover": { "year": 2026 },
         "model": { "kind": "frequency-severity", "frequency": 20, "severity": { "family": "log-logistic", "shape": 1.6, "scale": 300000 } },
         "treaty": { "layers": [{ "retention": 1000000, "limit": 4000000 }] } }"""
)

let rating: TreatyRating =
    Treaty.Rate(Submission.Load(saved "submission.json", null, [ logLogistic ]))

rating.Calibration.Save(saved "calibration.json")
TreatyCalibration.Load(saved "calibration.json") |> printfn "%A"
printfn $"The layer's expected loss is %.0f{rating.Distribution(0).Mean}."
folder.Delete true
