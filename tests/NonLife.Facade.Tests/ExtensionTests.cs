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
    public static void One_family_of_ten_lines_is_an_expert_a_margin_and_a_severity_and_is_loaded_as_each()
    {
        var output = Child.Of("dotnet", "fsi", Repository.Example("log-logistic.fsx")).Succeeded().Output;
        Assert.Matches(@"\n *\d +log-logistic ", output);
        Assert.Matches("water_paid: zi-log-logistic", output);

        // The Burr with a first shape of 1 is the same distribution, by other code.
        var twin = GenerativeModels.FrequencySeverity(20, Severities.Of(Families.Burr.Create([1, 1.6, 300_000])));
        var printed = output.Split("expected loss is ")[1].TrimEnd().TrimEnd('.');
        var expected = Rate(twin).Parts[0].Predictive.ExpectedLoss;
        Assert.Equal(expected, double.Parse(printed, System.Globalization.CultureInfo.InvariantCulture), 1e-4 * expected);
    }

    [Test]
    public static void A_tail_of_the_users_own_is_calibrated_as_the_built_in_Pareto_is()
    {
        static TreatyRating RateWith(ISeverity severity) => Rate(GenerativeModels.FrequencySeverity(20, severity));
        var (rating, expected) = (
            RateWith(Severities.Of(new PowerTail(300_000, 1.5))),
            RateWith(Severities.Pareto(300_000, 1.5))
        );
        Assert.Equal("tail", rating.Calibration.Features[1].Name);
        Assert.Equal(expected.Calibration.Features[1].Posterior.Mean, rating.Calibration.Features[1].Posterior.Mean, 1e-6);
        Assert.Equal(1, rating.Parts[0].Predictive.ExpectedLoss / expected.Parts[0].Predictive.ExpectedLoss, 1e-6);
    }

    [Test]
    public static void A_feature_is_known_by_what_it_is_fitted_to_and_not_by_its_name()
    {
        static bool MissesReportDates(Feature size) =>
            Rate(
                new Renamed(new WeibullClaims(20, 0.6, 400_000), size),
                "claim_id,occurrence_date,loss\n1,2022-03-01,900000\n2,2023-05-01,1900000\n"
            )
                .Warnings.Any(warning => warning.Message.Contains("reporting lag", StringComparison.Ordinal));

        Assert.False(
            MissesReportDates(new("reportLag", Link.Exponential, new Target(Statistic.Size, Proxy.Lognormal, Level.Claim)))
        );
        Assert.True(
            MissesReportDates(
                new(
                    "delay",
                    Link.Exponential,
                    new Target(Statistic.Size, Proxy.Lognormal, Level.Claim),
                    new Target(Statistic.ReportLag, Proxy.GammaScale, Level.Claim)
                )
            )
        );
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

    private static TreatyRating Rate(IGenerativeModel model, string? losses = null) =>
        Treaty.Rate(
            new Submission
            {
                Date = new DateOnly(2025, 7, 1),
                Years = [.. Enumerable.Range(2021, 4).Select(year => new CedentYear(year) { Threshold = 500_000 })],
                Cover = new(2026),
                Model = model,
                Treaty = new() { Layers = [new(1_000_000, 4_000_000)] },
            },
            losses is null ? Table.Read(Repository.Example("fire-losses.csv")) : Samples.Csv(losses)
        );

    /// <summary>The Pareto again, as a user would write it.</summary>
    private sealed class PowerTail(double threshold, double index) : IDistribution, IAdjustableTail, IClosedQuantiles
    {
        public double LogDensity(double y) => y < threshold ? double.NegativeInfinity : Math.Log(index / y) + LogSurvival(y);

        public double LogCdf(double y) => Math.Log(1 - Math.Exp(LogSurvival(y)));

        public double LogSurvival(double y) => Math.Min(0, index * Math.Log(threshold / y));

        public double InverseSurvival(double probability) => threshold * Math.Pow(probability, -1 / index);

        public IDistribution Heavier(double adjustment) => new PowerTail(threshold, index * Math.Exp(-adjustment));
    }

    /// <summary>A model with another second feature.</summary>
    private sealed class Renamed(IGenerativeModel model, Feature second) : IGenerativeModel
    {
        public IReadOnlyList<Feature> Features { get; } = [model.Features[0], second];

        public IYearModel Year(PortfolioYear year, IReadOnlyList<double> adjustments) => model.Year(year, adjustments);
    }
}
