// Adds an expert and a copula from outside. After `dotnet build -c Release`, run `dotnet fsi docs/examples/extend.fsx`.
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
open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics

/// S(y) = (1 + shape y / scale)^(-1 / shape).
let generalisedPareto: IFamily =
    { new IFamily with
        member _.Name = "generalised-pareto"

        member _.Parameters =
            [| Parameter.Shape("shape", 1e-3, 10.0); Parameter.Scale "scale" |]

        member _.Start(logMean, _) = [| 0.3; 1.5 * exp logMean |]

        member _.Create(values) =
            let shape, scale = values[0], values[1]

            let logSurvival y =
                -LogSpace.log1p(shape * y / scale) / shape

            Distribution.ofSurvival (fun y -> (1.0 + shape) * logSurvival y - log scale) logSurvival }

/// Plackett's copula, whose odds ratio is θ around every point. No small chance comes from a subtraction.
let plackettAt (theta: float) : IPairCopula =
    let lean (odds: float) (u: Probability) (v: Probability) =
        u.Above * v.Above - u.Below * v.Below + odds * (u.Below * v.Above - u.Above * v.Below)

    let root odds u v =
        sqrt (pown (lean odds u v) 2 + 4.0 * odds * v.Below * v.Above)

    let corner odds (u: Probability) (v: Probability) =
        let sum = u.Above * v.Above - u.Below * v.Below + odds * (u.Below + v.Below)

        if sum > 0.0 then
            2.0 * odds * u.Below * v.Below / (sum + root odds u v)
        else
            (root odds u v - sum) / (2.0 - 2.0 * odds)

    { new IPairCopula with
        member copula.Tau = PairCopula.kendallTau copula

        // Reflecting one argument inverts the odds ratio.
        member _.Orthants(u, v) =
            { LowLow = corner theta u v
              LowHigh = corner (1.0 / theta) u v.Reflected
              HighLow = corner (1.0 / theta) u.Reflected v
              HighHigh = corner theta u.Reflected v.Reflected }

        member _.Conditional(u, v) =
            let a, r = lean theta u v, root theta u v
            let small = 2.0 * theta * v.Below * v.Above / (r * (r + abs a))
            if a > 0.0 then Probability.Of small else Probability.Of(small).Reflected

        member _.LogDensity(u, v) =
            let apart = u.Below * v.Above + u.Above * v.Below
            log (theta * (u.Below * v.Below + u.Above * v.Above + theta * apart)) - 3.0 * log (root theta u v) }

let plackett: IPairCopulaFamily =
    { new IPairCopulaFamily with
        member _.Name = "plackett"
        member _.Parameters = [| CopulaParameter("theta", 2e-3, 500.0) |]
        member _.IsRotated = false

        member _.Start(tau) =
            [| ((1.0 + tau) / (1.0 - tau)) ** 2.2 |]

        member _.Create(values) = plackettAt values[0] }

Invariants.Check(Invariants.Of generalisedPareto)
Invariants.Check(Invariants.Of plackett)
printfn "Both families keep every law."

let example (name: string) : Table =
    Table.Read(Path.Combine(__SOURCE_DIRECTORY__, name))

let saved: string = Path.GetTempFileName()

// A lognormal body, with the best of the built-in families and the new one beside it.
let severities: MixtureModel list =
    [ for tail in generalisedPareto :: List.ofSeq Families.BuiltIn do
          let options =
              SeverityOptions(
                  Loss = "loss",
                  Deductible = "deductible",
                  Limit = "limit",
                  Experts = [| Families.Lognormal; tail |],
                  Starts = 4
              )

          Severity.Fit(example "claims.csv", options).Model ]

for model in List.sortBy (fun (own: MixtureModel) -> own.Score.Bic) severities do
    printfn $"{model.Components[0].Family} and {model.Components[1].Family}: BIC %.1f{model.Score.Bic}"

severities.Head.Save saved
printfn $"%A{MixtureModel.Load(saved, [ generalisedPareto ])}"

// Each tree takes the family with the lowest BIC.
let options: BundleOptions =
    BundleOptions(
        Policy = "policy",
        Period = "year",
        Risks = Array.map RiskOptions [| "water"; "fire"; "theft" |],
        Formula = "kind + log(value)",
        Copulas = [| yield! Copulas.Usual; plackett |]
    )

Bundle.Fit(example "panel.csv", options).Model.Save saved
printfn $"%A{BundleModel.Load(saved, copulas = [ plackett ])}"
File.Delete saved
