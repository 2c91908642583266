using System.Text.Json.Nodes;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Statistics;
using NonLife.Tariffs;

namespace NonLife.Facade.Tests;

/// <summary>Tariffs against R's, and their premiums against what defines them.</summary>
public static class TariffReferenceTests
{
    public static string[] Fit(string policies) =>
        ["tariff", "fit", policies, "--exposure", "exposure", "--claims", "claims", "--amount", "amount"];

    [Test("plain")]
    [Test("smooth")]
    [Test("bands")]
    [Test("tweedie")]
    [Test("random")]
    public static void Simulated_policies_give_the_fit_of_R(string name) =>
        Compare(Repository.Reference("tariffs/simulated/policies.csv"), "simulated", name);

    [Test("separate")]
    [Test("tweedie")]
    public static void Australian_policies_give_the_fit_of_R(string name) =>
        Compare(Repository.RealData("prices-australian-motor.csv"), "australian", name);

    [Test]
    public static void On_Australian_policies_credibility_beats_a_plain_factor_and_a_wild_curve_is_named()
    {
        var policies = Table.Read(Repository.RealData("prices-australian-motor.csv"));
        TariffFit With(string term) =>
            Tariff.Fit(policies, new() { Formula = $"factor(driver_age) + area + gender + {term}", Holdout = "holdout" });
        var (shrunk, plain) = (With("random(body)"), With("body"));
        Assert.Empty(shrunk.Warnings);
        Assert.True(shrunk.Holdout!.SeverityDeviance < plain.Holdout!.SeverityDeviance);
        Assert.Contains(plain.Warnings, warning => warning.Message.Contains("under 10 claims", StringComparison.Ordinal));
        Assert.Contains(With("spline(value, 3)").Warnings, warning =>
            warning.Message.Contains("runs away", StringComparison.Ordinal)
        );
        Assert.Empty(With("spline(pmin(value, 6), 3)").Warnings);
    }

    [Test]
    public static void A_square_in_a_formula_gives_the_fit_of_R()
    {
        using var folder = new Folder();
        var fit = Run.Of(
                "mixture",
                "fit",
                Samples.Fault("curved-effect.csv"),
                "--responses",
                "y",
                "--experts",
                "poisson",
                "--exposure",
                "e",
                "--components",
                "1",
                "--prior",
                "none",
                "--expert-formula",
                "age + I(age^2)",
                "--save",
                folder["model.json"]
            )
            .Succeeded();
        var model = JointModel.Load(folder["model.json"]);
        var slopes = JsonNode.Parse(model.ToJson())!.ToJsonString();
        Assert.Equal(-784.408, model.Score.LogLikelihood, 5e-4);
        Assert.Contains("\"value\":-0.14563", slopes);
        Assert.Contains("\"name\":\"I(age^2)\",\"value\":0.0014660", slopes);
        Assert.Contains("\"version\":2", slopes);
        Assert.Contains("I(age^2)", fit.Output);
    }

    [Test]
    public static void A_severity_model_prices_each_policy_under_its_own_terms()
    {
        using var folder = new Folder();
        var prices = Examples.Rating.Run(folder["tables.csv"]);
        var quotes = Table.Read(Repository.Example("quotes.csv"));
        var losses = MixtureModel.Load(Repository.Example("severity.model.json")).Distributions(quotes);
        foreach (var (k, row) in prices.Rows.Index())
        {
            // The integral of the survival function over the layer, by the midpoint rule in the log.
            var (from, to) = (Math.Log(quotes.GetNumbers("deductible")[k]), Math.Log(quotes.GetNumbers("limit")[k]));
            var layer =
                Enumerable
                    .Range(0, 4000)
                    .Select(step => from + (step + 0.5) * (to - from) / 4000)
                    .Sum(x => Math.Exp(x + losses[k].LogSurvival(Math.Exp(x))))
                * (to - from)
                / 4000;
            Assert.Equal(
                1,
                row.PurePremium / (row.Exposure * row.Frequency!.Value * layer / Math.Exp(losses[k].LogSurvival(250))),
                1e-5
            );
        }

        Assert.StartsWith(
            "factor,level,kind,above,up_to,relativity,frequency,severity\n(base rate),,base,",
            File.ReadAllText(folder["tables.csv"])
        );
    }

    [Test]
    public static void Nil_claims_cost_nothing_and_a_claim_above_the_deductible_stands_for_more()
    {
        var exponential = Families.Gamma.Create([1.0, 1000]);
        Assert.Equal(
            0.8 * 1000 * (Math.Exp(-0.3) - Math.Exp(-1.8)),
            Ratemaking.claimCost(exponential, 0.8, 200, 500, 2000),
            1e-8
        );
    }

    [Test]
    public static void A_saved_tariff_of_format_2_gives_its_premiums()
    {
        var (path, profiles) = (
            Repository.Reference("model-files/tariff-2.json"),
            Repository.Reference("tariffs/simulated/profiles.csv")
        );
        var expected = JsonNode.Parse(File.ReadAllText(Repository.Reference("tariffs/simulated/expected.json")))!;
        var model = TariffModel.Load(path);
        Assert.Equal(File.ReadAllText(path), model.ToJson());
        Assert.All(Tariff.Price(model, Table.Read(profiles)).Rows.Zip(expected["cases"]!["random"]!["rows"]!.AsArray()), pair =>
            Assert.Equal(
                1,
                pair.First.PurePremium / (double)pair.Second!["purePremium"]!,
                (double)expected["tolerance"]!["with_random_rows_rel"]!
            )
        );
    }

    private static void Compare(string policies, string set, string name)
    {
        using var folder = new Folder();
        var reference = JsonNode.Parse(File.ReadAllText(Repository.Reference($"tariffs/{set}/expected.json")))!;
        var expected = reference["cases"]![name]!.AsObject();
        double Tolerance(string key) => (double)reference["tolerance"]![key]!;
        void Close(JsonNode? wanted, JsonNode? actual, string tolerance)
        {
            if (wanted is JsonObject fields)
            {
                Assert.All(fields, field => Close(field.Value, actual![field.Key], tolerance));
            }
            else if (wanted is JsonArray items)
            {
                Assert.Equal(items.Count, actual!.AsArray().Count);
                Assert.All(items.Index(), item => Close(item.Item, actual[item.Index], tolerance));
            }
            else if (wanted is not null)
            {
                Assert.Equal(1, (double)actual! / (double)wanted, Tolerance(tolerance));
            }
        }

        var fit = Run.Of([
            .. Fit(policies),
            .. expected["flags"]!.AsArray().Select(flag => (string)flag!),
            "--save",
            folder["tariff.json"],
            "--json",
        ]).Json;
        foreach (var (key, part) in expected.Where(entry => entry.Key is "frequency" or "severity" or "tweedie"))
        {
            var coefficients = fit[key]!["coefficients"]!.AsArray().ToDictionary(own => (string)own!["name"]!, own => own!);
            Close(part!["columns"], coefficients.Count * 1.0, "others_rel");
            Close(part["randomDeviation"], fit[key]!["randomDeviation"], "randomDeviation_rel");
            Assert.All(["rows", "deviance", "dispersion"], figure => Close(part[figure], fit[key]![figure], "others_rel"));
            foreach (var wanted in part["coefficients"]?.AsArray() ?? [])
            {
                var own = coefficients[(string)wanted!["name"]!];
                Assert.Equal((double)wanted["value"]!, (double)own["value"]!, Tolerance("coefficients_abs"));
                Close(wanted["standardError"], own["standardError"], "others_rel");
            }
        }

        Close(expected["holdout"], fit["holdout"], "others_rel");
        var prices = Run.Of(
            "tariff",
            "price",
            folder["tariff.json"],
            Repository.Reference($"tariffs/{set}/profiles.csv"),
            "--json"
        ).Json;
        Close(expected["rows"], prices["rows"], name == "random" ? "with_random_rows_rel" : "others_rel");
    }
}
