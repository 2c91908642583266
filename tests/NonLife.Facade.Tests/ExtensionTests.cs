using NonLife.Data;
using NonLife.Examples;
using NonLife.Laws;
using NonLife.Models.Reinsurance;
using NonLife.Reinsurance;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

/// <summary>The examples that extend the models from outside.</summary>
public static class ExtensionTests
{
    [Test]
    public static void The_script_checks_fits_selects_saves_and_loads_its_families()
    {
        var output = Child.Of("dotnet", "fsi", Repository.Example("extend.fsx")).Succeeded().Output;
        Assert.Contains("Both families keep every law.", output);
        Assert.Equal(1 + Families.BuiltIn.Count, output.Split(": BIC ").Length - 1);

        // Each opened model is shown as its summary, and holds the new family.
        Assert.Matches(@"\n *\d +generalised-pareto ", output);
        Assert.Matches(@"\n *\w+ +\d +plackett ", output);
    }

    [Test]
    public static void A_generative_model_in_CSharp_keeps_the_laws() =>
        Invariants.Check(Invariants.Of(new WeibullClaims(20, 0.6, 400_000), PortfolioYear.Plain(2025)));

    [Test]
    public static void A_generative_model_in_CSharp_is_calibrated_like_its_built_in_twin()
    {
        var twin = GenerativeModels.FrequencySeverity(20, Severities.Of(Families.Weibull.Create([0.6, 400_000])));
        var (own, expected) = (Rate(new WeibullClaims(20, 0.6, 400_000)), Rate(twin));
        Assert.All(own.Calibration.Features, (feature, k) =>
            Assert.Equal(
                expected.Calibration.Features[k].Posterior.Mean,
                feature.Posterior.Mean,
                0.25 * feature.Posterior.Deviation
            )
        );
    }

    private static TreatyRating Rate(IGenerativeModel model) =>
        Treaty.Rate(
            new Submission
            {
                Date = new DateOnly(2025, 7, 1),
                Years = [.. Enumerable.Range(2021, 4).Select(year => new CedentYear(year) { Threshold = 500_000 })],
                Cover = new(2026),
                Model = model,
                Treaty = new() { Layers = [new(1_000_000, 4_000_000)] },
            },
            Table.Read(Repository.Example("fire-losses.csv"))
        );
}
