/// Every law of the package, on every built-in family and model.
module NonLife.Tests.InvariantTests

open Expecto
open NonLife.Benchmarks
open NonLife.Laws
open NonLife.Models.Bundles
open NonLife.Models.Reinsurance
open NonLife.Statistics

let private models =
    let year = PortfolioYear.Plain 2020

    let risks =
        [| for amount, c in [ 1e5, 2.0; 3e6, 4.0 ] -> { SumInsured = amount; Premium = 1e5; Curve = ExposureCurve.SwissRe c } |]

    let policies =
        [| { PolicyLimit = 5e6; Attachment = 0.0; Premium = 1e6 }
           { PolicyLimit = 2e6; Attachment = 1e6; Premium = 1e6 } |]

    [ "Pareto", GenerativeModels.FrequencySeverity(5.0, Severities.Pareto(1.0, 1.5), 2.0, 0.5), year
      "lognormal", GenerativeModels.FrequencySeverity(5.0, LongTailExample.severity), { year with Threshold = 1.0 }
      "risk profile", GenerativeModels.RiskProfile((fun _ -> risks), 0.6), year
      "casualty profile",
      GenerativeModels.CasualtyProfile((fun _ -> policies), 0.6, Severities.Riebesell 0.3),
      { year with Threshold = 1e5 }
      "long tail", LongTailExample.truth, year ]

[<Tests>]
let tests =
    let group name laws =
        testList name [ for own in laws -> testLaw own ]

    testList
        "laws"
        [ group "experts" (Families.BuiltIn |> Seq.collect Invariants.Of)
          group "count experts" (CountFamilies.BuiltIn |> Seq.collect Invariants.Of)
          group "margins" (Margins.BuiltIn |> Seq.collect Invariants.Of)
          group "copulas" (Copulas.BuiltIn |> Seq.collect Invariants.Of)
          group "a copula at given values" (Invariants.Of(Copulas.Tawn, [| 0.4; 0.9; 3.0 |]))
          for name, model, year in models do
              group name (Invariants.Of(model, year))
          group
              "families as margins"
              (Families.All
               |> Seq.filter (fun own -> Margins.BuiltIn |> Seq.forall (fun margin -> margin <> Margins.Of own))
               |> Seq.collect (Margins.Of >> Invariants.Of))
          group "distributions" Invariants.Distributions
          group "mixtures" Invariants.Mixtures
          group "bundles" Invariants.Bundles
          group "credit" Invariants.Credit
          group "reinsurance" Invariants.Reinsurance
          group "scorers" Invariants.Scorers
          group "reserves" Invariants.Reserves
          group "tariffs" Invariants.Tariffs ]
