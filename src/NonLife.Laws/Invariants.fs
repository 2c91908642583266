namespace NonLife.Laws

open System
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
        Invariants.Named(family.Name, ExpertLaws.ofFamily family)

    /// The laws of a family of counts, alone and as an expert.
    static member Of(family: ICountFamily) : IReadOnlyList<Law> =
        Invariants.Named(family.Name, ExpertLaws.ofFamily (CountFamilies.ToFamily family))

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

    /// The laws of a family at these parameter values alone, over its whole support.
    static member Of(family: IFamily, values: IReadOnlyList<float>) : IReadOnlyList<Law> =
        Family.check family values
        Invariants.Named(family.Name, FittedLaws.ofValues family values)

    /// The same for a family of pair copulas.
    static member Of(family: IPairCopulaFamily, values: IReadOnlyList<float>) : IReadOnlyList<Law> =
        Invariants.Named(family.Name, CopulaLaws.ofFamilyAt family values)

    /// The laws of one distribution, such as a treaty's severity, and of its formulas for quantiles, layers and a heavier tail.
    static member Of(distribution: IDistribution) : IReadOnlyList<Law> =
        let cases = Draw.map (fun seed -> {| Seed = seed |}) Draw.seed

        Invariants.Named(
            "distribution",
            FamilyLaws.ofDistributions 0.2 distribution cases (fun case -> distribution, RandomStream.create case.Seed)
        )

    /// The laws of an estimator of your own, a function from exact values to the family's parameters: invariance to the order and
    /// the unit of the data, and recovery. The true parameters lie near the family's starts, which Families.StartingAt can set.
    static member Of(family: IFamily, estimator: Func<float[], float[]>) : IReadOnlyList<Law> =
        Invariants.Named($"estimator of {family.Name}", EstimatorLaws.ofEstimator family estimator.Invoke)

    /// The same for an update step, from the values and the current parameters to the next. It must also never lower the likelihood.
    static member Of(family: IFamily, step: Func<float[], float[], float[]>) : IReadOnlyList<Law> =
        Invariants.Named($"step of {family.Name}", EstimatorLaws.ofStep family (fun data values -> step.Invoke(data, values)))

    /// The same for a step of a mixture of these families of amounts, on censored and truncated rows, as Ecm.step is one.
    static member Of
        (
            families: seq<IFamily>,
            step:
                Func<
                    NonLife.Models.Mixtures.Prior,
                    NonLife.Models.Mixtures.Sample,
                    NonLife.Models.Mixtures.Mixture,
                    NonLife.Models.Mixtures.Mixture
                 >
        ) : IReadOnlyList<Law> =
        Invariants.Named(
            "step of a mixture",
            MixtureStepLaws.ofStep (List.ofSeq families) (fun prior sample mixture -> step.Invoke(prior, sample, mixture))
        )

    /// The laws of a fitted or loaded mixture: each component, and the whole distribution over the covariates that it has seen.
    static member Of(model: NonLife.Mixtures.MixtureModel) : IReadOnlyList<Law> =
        Invariants.Named("mixture", MixtureModelLaws.ofModel model)

    /// The same for each response of a general mixture, with its likelihood, predictions and simulation.
    static member Of(model: NonLife.Mixtures.JointModel) : IReadOnlyList<Law> =
        Invariants.Named("mixture", MixtureModelLaws.ofJoint model)

    /// The laws of a fitted or loaded bundle: each margin over its covariates, each pair copula, and the likelihood.
    static member Of(model: NonLife.Bundles.BundleModel) : IReadOnlyList<Law> =
        Invariants.Named("bundle", BundleModelLaws.ofModel model)

    /// The laws of a fitted or loaded tariff: its means are the products of the relativities that it shows.
    static member Of(model: NonLife.Tariffs.TariffModel) : IReadOnlyList<Law> =
        Invariants.Named("tariff", TariffModelLaws.ofModel model)

    /// The laws of credit factors: the losses and contributions of small books on them.
    static member Of(model: NonLife.Credit.FactorModel) : IReadOnlyList<Law> =
        Invariants.Named("credit factors", CreditModelLaws.ofFactors model)

    /// The laws of invoice processes: each segment's chance of a claim, against a simulation.
    static member Of(model: NonLife.Credit.InvoiceModel) : IReadOnlyList<Law> =
        Invariants.Named("invoices", CreditModelLaws.ofInvoices model)

    /// The laws of a transition matrix, over many periods.
    static member Of(model: NonLife.Credit.TransitionMatrix) : IReadOnlyList<Law> =
        Invariants.Named("transition matrix", CreditModelLaws.ofMatrix model)

    /// The laws of a scorecard's master scale.
    static member Of(model: NonLife.Credit.Scorecard) : IReadOnlyList<Law> =
        Invariants.Named("scorecard", CreditModelLaws.ofScorecard model)

    /// The laws of a treaty's calibration: its posterior against its prior, and its projection to a year.
    static member Of(model: NonLife.Reinsurance.TreatyCalibration) : IReadOnlyList<Law> =
        Invariants.Named("calibration", TreatyModelLaws.ofCalibration model)

    /// The laws of the fit's model, and that its log-likelihood is that of the readable formula on its rows.
    static member Of(fit: NonLife.Mixtures.MixtureFit) : IReadOnlyList<Law> =
        Invariants.Named("mixture", MixtureModelLaws.ofFit fit)

    /// The laws of the model of reporting delays.
    static member Of(fit: NonLife.Mixtures.IbnrResult) : IReadOnlyList<Law> = Invariants.Of fit.Fit

    /// The laws of the fit's model.
    static member Of(fit: NonLife.Mixtures.JointFit) : IReadOnlyList<Law> = Invariants.Of fit.Model

    /// The laws of the fit's model.
    static member Of(fit: NonLife.Bundles.BundleFit) : IReadOnlyList<Law> = Invariants.Of fit.Model

    /// The laws of the fit's model.
    static member Of(fit: NonLife.Tariffs.TariffFit) : IReadOnlyList<Law> = Invariants.Of fit.Model

    /// The laws of the fit's model.
    static member Of(fit: NonLife.Credit.CreditCalibration) : IReadOnlyList<Law> = Invariants.Of fit.Model

    /// The laws of the fit's model.
    static member Of(fit: NonLife.Credit.LedgerCalibration) : IReadOnlyList<Law> = Invariants.Of fit.Model

    /// The laws of the rating's calibration.
    static member Of(fit: NonLife.Reinsurance.TreatyRating) : IReadOnlyList<Law> = Invariants.Of fit.Calibration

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

    /// <summary>The same under a tolerance of your own.</summary>
    /// <exception cref="LawException">Some are broken. It names each of them.</exception>
    static member Check
        (
            laws: seq<Law>,
            tolerance: Tolerance,
            [<Optional; DefaultParameterValue(100)>] cases: int,
            [<Optional; DefaultParameterValue(1)>] seed: int
        ) : unit =
        Invariants.Check(laws |> Seq.map (fun law -> law.Within tolerance), cases, seed)
