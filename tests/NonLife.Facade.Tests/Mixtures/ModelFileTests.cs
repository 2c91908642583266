using NonLife.Bundles;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

public static class ModelFileTests
{
    private static readonly PricingOptions Terms = new() { Deductibles = [1000], Limit = 50_000 };

    [Test]
    public static void A_saved_model_opens_whole_and_prices_to_the_last_bit()
    {
        var model = Severity
            .Fit(Samples.Claims, Samples.SeverityColumns with { Experts = [Families.Gamma, Families.Burr], BoxCox = new(0.3) })
            .Model;
        var loaded = MixtureModel.FromJson(model.ToJson());
        Assert.Equal(model.ToJson(), loaded.ToJson());
        Assert.Equal(Price(model), Price(loaded));
    }

    [Test]
    public static void A_file_of_format_1_opens_whole()
    {
        var path = Repository.Reference("model-files/mixture-1.json");
        var model = MixtureModel.Load(path);
        Assert.Equal(File.ReadAllText(path), model.ToJson());

        // From the closed form of the lognormal's limited mean, at the file's parameters.
        Assert.Equal(0.8207539529527, Price(model).Relativity!.Value, 1e-10);
    }

    [Test]
    public static void The_files_of_format_2_open_whole()
    {
        static string Saved(string kind) => File.ReadAllText(Repository.Reference($"model-files/{kind}-2.json"));
        var (mixture, joint, bundle) = (
            MixtureModel.FromJson(Saved("mixture")),
            JointModel.FromJson(Saved("joint-mixture")),
            BundleModel.FromJson(Saved("bundle"))
        );
        Assert.Equal(
            [Saved("mixture"), Saved("joint-mixture"), Saved("bundle")],
            [mixture.ToJson(), joint.ToJson(), bundle.ToJson()]
        );

        // From quadrature, and from the lognormal's and the Weibull's means, at the files' parameters.
        var shop = Samples.Csv("policy,year,kind,value\nnew,2026,shop,600\n");
        Assert.Equal(0.820442566505, Price(mixture).Relativity!.Value, 1e-10);
        Assert.Equal(2055.13616664, JointMixture.Predict(joint, shop).Rows[0].Responses[0].Mean, 1e-6);
        Assert.Equal(1989.54740441, Bundle.Price(bundle, BundleSamples.Panel, shop).Policies[0].Premium, 1e-4);
    }

    [Test]
    public static void A_file_does_not_grow_with_the_rows() => Assert.InRange(Samples.SeverityFit.Model.ToJson().Length, 1, 5000);

    [Test("\"version\": 1", "\"version\": 3", "Upgrade")]
    [Test("nonlife-model", "other", "not a NonLife model")]
    [Test("\"mixture\"", "\"bundle\"", "kind 'bundle'")]
    [Test("lognormal", "pareto", "'pareto' is not built in")]
    [Test("sdlog", "sigma", "should list")]
    [Test("\"truck\"", "\"lorry\"", "should list")]
    [Test("\"formula\"", "\"formulae\"", "damaged")]
    [Test("}", "", "not whole JSON")]
    public static void A_damaged_or_newer_file_is_refused(string original, string replacement, string cause)
    {
        var json = Samples.SeverityFit.Model.ToJson().Replace(original, replacement, StringComparison.Ordinal);
        Assert.Contains(cause, Assert.Throws<InputException>(() => MixtureModel.FromJson(json)).Message);
    }

    [Test]
    public static void A_model_of_delays_cannot_price() =>
        Assert.Contains(
            "reporting delays",
            Assert.Throws<InputException>(() => Price(Ibnr.Estimate(Samples.Claims, Samples.Delays).Fit.Model)).Message
        );

    private static DeductiblePrice Price(MixtureModel model) =>
        Severity.Price(model, [new { Vehicle = "van" }], Terms).Rows[0].Deductibles[0];
}
