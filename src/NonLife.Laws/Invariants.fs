namespace NonLife.Laws

open System.Collections.Generic
open System.Runtime.InteropServices
open NonLife.Models.Bundles
open NonLife.Models.Credit
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Statistics

/// The laws of every model, and of families and models of your own.
[<AbstractClass; Sealed>]
type Invariants =
    static member private Named(subject: string, laws: Law list) : IReadOnlyList<Law> = frozen (about subject laws)

    /// The laws of a family of amounts or of counts, alone and as an expert. Those of Margins.Of(family) cover it as a regression.
    static member Of(family: IFamily) : IReadOnlyList<Law> =
        Invariants.Named(family.Name, ExpertLaws.ofAnyFamily family)

    /// The laws of a family of counts, alone and as an expert.
    static member Of(family: ICountFamily) : IReadOnlyList<Law> =
        Invariants.Named(family.Name, ExpertLaws.ofCountFamily family)

    /// The laws of a family of regressions.
    static member Of(family: IMarginFamily) : IReadOnlyList<Law> =
        Invariants.Named(family.Name, MarginLaws.ofFamily family)

    /// The laws of a family of pair copulas.
    static member Of(family: IPairCopulaFamily) : IReadOnlyList<Law> =
        Invariants.Named(family.Name, CopulaLaws.ofFamily family)

    /// The laws of a credit risk factor's distribution: its generating function, its sampler, and the losses that it gives.
    static member Of(law: IFactorLaw) : IReadOnlyList<Law> =
        Invariants.Named("factor law", FactorLaws.ofLaw law)

    /// The laws of a generative model, in a year that is typical of its use.
    static member Of(model: IGenerativeModel, year: PortfolioYear) : IReadOnlyList<Law> =
        Invariants.Named("generative model", GeneratorLaws.ofModel model year)

    /// The laws of mixed, truncated and spliced distributions, of compound sums and of risk measures.
    static member Distributions: IReadOnlyList<Law> =
        Invariants.Named("distributions", DistributionLaws.all)

    /// The laws of the mixtures' likelihood, ECM steps, predictions and reporting clock.
    static member Mixtures: IReadOnlyList<Law> =
        Invariants.Named(
            "mixtures",
            EcmLaws.all
            @ LikelihoodLaws.all
            @ PredictionLaws.all
            @ ClaimSizeLaws.all
            @ about "clock" ClockLaws.all
            @ about "joint" (JointLaws.ofFamilies ExpertFamily.BuiltIn)
        )

    /// The laws of regressions, vines, forecasts and retentions.
    static member Bundles: IReadOnlyList<Law> =
        Invariants.Named("bundles", RegressionLaws.all @ BundleLaws.all @ DecisionLaws.all @ ClaimLayerLaws.all)

    /// The laws of CreditRisk+ and its calibration, latent defaults, migration, surety and the classic models.
    static member Credit: IReadOnlyList<Law> =
        Invariants.Named(
            "credit",
            List.concat
                [ LossLaws.all
                  RandomLgdLaws.all
                  ScaleLaws.all
                  CalibrationLaws.all
                  LatentLaws.all
                  CountedLaws.all
                  MigrationLaws.all
                  SuretyLaws.all
                  ClassicLaws.all ]
        )

    /// The laws of claim reduction, calibration, exposure curves and treaty prices.
    static member Reinsurance: IReadOnlyList<Law> =
        Invariants.Named("reinsurance", ReductionLaws.all @ ProxyLaws.all @ PriceLaws.all @ QuoteLaws.all)

    /// The laws that tie the prepared scorers of severities, tariffs and bundles to the prices of tables.
    static member Scorers: IReadOnlyList<Law> =
        Invariants.Named("scorers", ScorerKernelLaws.all @ ScorerLaws.all)

    /// The laws of triangles, their ranges and cash flows, and of the reserve claim by claim.
    static member Reserves: IReadOnlyList<Law> =
        Invariants.Named("reserves", about "triangles" TriangleLaws.all @ about "claims" ClaimReserveLaws.all)

    /// The laws of generalised linear models, their random factors, and the tariffs and rating tables that they make.
    static member Tariffs: IReadOnlyList<Law> = Invariants.Named("tariffs", TariffLaws.all)

    /// <summary>Checks all the laws, in parallel. The same seed gives the same cases.</summary>
    /// <exception cref="LawException">Some are broken. It names each of them.</exception>
    static member Check
        (laws: seq<Law>, [<Optional; DefaultParameterValue(100)>] cases: int, [<Optional; DefaultParameterValue(1)>] seed: int)
        : unit =
        let all = Array.ofSeq laws

        match OrderedParallel.map Execution.allCores all.Length (fun k -> all[k].Search(cases, seed)) |> Array.choose id with
        | [||] -> ()
        | violations -> raise (LawException violations)
