using System.Text.Json.Nodes;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Examples;
using NonLife.Laws;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Statistics;
using NonLife.Tariffs;

namespace NonLife.Facade.Tests;

/// <summary>The laws of fitted and loaded models, and the check of a family at its estimate, as C# calls them.</summary>
public static class VerifyingTests
{
    [Test]
    public static void The_examples_keep_their_laws()
    {
        Verifying.SavedModel();
        Verifying.Estimator();
        Verifying.OwnLaw();
    }

    [Test("mixture-1")]
    [Test("mixture-2")]
    [Test("claim-sizes-2")]
    [Test("joint-mixture-1")]
    [Test("joint-mixture-2")]
    [Test("bundle-1")]
    [Test("bundle-2")]
    [Test("bundle-sizes-2")]
    [Test("tariff-2")]
    [Test("credit-factors-1")]
    [Test("credit-factors-2")]
    [Test("invoice-process-1")]
    [Test("invoice-process-2")]
    [Test("treaty-calibration-1")]
    [Test("treaty-calibration-2")]
    [Test("treaty-calibration-long-tail-2")]
    public static void A_saved_model_keeps_its_laws(string name) => Invariants.Check(LawsOf(Saved(name)), cases: 20);

    [Test("mixture-1", "score.aic", "its AIC")]
    [Test("joint-mixture-1", "score.logLikelihood", "its AIC")]
    [Test("bundle-1", "risks.0.trees.0.tau", "saved tau")]
    [Test("tariff-2", "parts.0.fit.power", "are possible")]
    [Test("treaty-calibration-2", "features.0.posterior.deviation", "its covariance")]
    public static void An_edited_file_that_still_opens_breaks_a_law(string name, string path, string law)
    {
        var file = Saved(name);
        var figure = path.Split('.')
            .Aggregate(file["model"]!, (node, key) => (int.TryParse(key, out var k) ? node[k] : node[key])!);
        figure.ReplaceWith(1.1 * figure.GetValue<double>());
        var laws = LawsOf(file).Where(own => own.Name.Contains(law, StringComparison.Ordinal));
        Assert.Single(Assert.Throws<LawException>(() => Invariants.Check(laws)).Violations);
    }

    [Test]
    public static void A_test_that_returns_false_breaks_its_law()
    {
        var law = Law.Create("it is a whole number", stream => stream.Uniform(0), value => double.IsInteger(value));
        Assert.Contains("Case: 0.", Assert.Throws<LawException>(() => law.Check()).Message);
    }

    [Test]
    public static void A_fit_and_its_model_tell_a_density_that_is_too_high_from_a_sound_one()
    {
        static MixtureFit Fit(double excess) =>
            Severity.Fit(
                Table.Read(Repository.Example("claims.csv")),
                new()
                {
                    Loss = "loss",
                    Deductible = "deductible",
                    Limit = "limit",
                    Experts = [new Exponential(excess)],
                    Components = new(1, 1),
                    Starts = 1,
                }
            );

        var (sound, faulty) = (Fit(0), Fit(0.01));
        Assert.DoesNotContain(sound.Model.Warnings, IsUnsound);
        Invariants.Check(Invariants.Of(sound), cases: 10);

        var warning = Assert.Single(faulty.Model.Warnings, IsUnsound);
        Assert.Matches(@"component 1, the family 'exponential' is no distribution at the estimate \(mean = \d", warning.Message);
        var opened = MixtureModel.FromJson(faulty.Model.ToJson(), [new Exponential(0.01)]);
        Assert.Contains(warning, opened.Warnings);
        Assert.Contains(
            "component 1: the density",
            Assert.Throws<LawException>(() => Invariants.Check(Invariants.Of(opened), cases: 1)).Message
        );
    }

    [Test]
    public static void Ibnr_warns_of_a_family_that_is_no_distribution()
    {
        static IReadOnlyList<ModelWarning> Warnings(double excess) =>
            Ibnr.Estimate(
                Table.Read(Repository.Example("claims.csv")),
                new()
                {
                    Valuation = new DateOnly(2025, 12, 31),
                    Experts = [new Exponential(excess)],
                    Components = new(1, 1),
                    Starts = 1,
                }
            ).Warnings;

        Assert.DoesNotContain(Warnings(0), IsUnsound);
        Assert.Single(Warnings(0.01), IsUnsound);
    }

    [Test]
    public static void A_bundle_warns_of_a_margin_that_is_no_distribution()
    {
        static IReadOnlyList<ModelWarning> Warnings(double excess) =>
            Bundle
                .Fit(
                    Table.Read(Repository.Example("panel.csv")),
                    new()
                    {
                        Policy = "policy",
                        Period = "year",
                        Formula = "log(value)",
                        Risks = [new("water_paid") { Margins = [Margins.Of(Families.ZeroInflated(new Exponential(excess)))] }],
                        Copulas = [Models.Bundles.Copulas.Frank],
                    }
                )
                .Model.Warnings;

        Assert.DoesNotContain(Warnings(0), IsUnsound);
        Assert.Contains("margin of 'water_paid'", Assert.Single(Warnings(0.01), IsUnsound).Message);
    }

    private static bool IsUnsound(ModelWarning warning) => warning.Kind == WarningKind.NotADistribution;

    private static JsonNode Saved(string name) =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(Repository.Root, "tests", "reference", "model-files", name + ".json")))!;

    private static IReadOnlyList<Law> LawsOf(JsonNode file) =>
        file["kind"]!.GetValue<string>() switch
        {
            "mixture" => Invariants.Of(MixtureModel.FromJson(file.ToJsonString())),
            "joint-mixture" => Invariants.Of(JointModel.FromJson(file.ToJsonString())),
            "bundle" => Invariants.Of(BundleModel.FromJson(file.ToJsonString())),
            "tariff" => Invariants.Of(TariffModel.FromJson(file.ToJsonString())),
            "credit-factors" => Invariants.Of(FactorModel.FromJson(file.ToJsonString())),
            "invoice-process" => Invariants.Of(InvoiceModel.FromJson(file.ToJsonString())),
            _ => Invariants.Of(TreatyCalibration.FromJson(file.ToJsonString())),
        };

    /// <summary>The exponential, with this much added to its log density between its 60% and 63% quantiles.</summary>
    private sealed class Exponential(double excess) : IFamily
    {
        public string Name => "exponential";

        public IReadOnlyList<Parameter> Parameters { get; } = [Parameter.Scale("mean")];

        public IDistribution Create(IReadOnlyList<double> values) => new Member(values[0], excess);

        public IReadOnlyList<double> Start(double logMean, double logDeviation) => [Math.Exp(logMean)];

        private sealed class Member(double mean, double excess) : IDistribution
        {
            public double LogDensity(double y) => -y / mean - Math.Log(mean) + (y / mean is > 0.92 and < 1 ? excess : 0);

            public double LogCdf(double y) => Numerics.LogSpace.log1mexp(-y / mean);

            public double LogSurvival(double y) => -y / mean;
        }
    }
}
