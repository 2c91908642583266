using System.Text.Json.Nodes;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Numerics;

namespace NonLife.Facade.Tests;

/// <summary>A random factor in the models other than the tariff. Its 600 levels are more than a plain factor may have.</summary>
public static class RandomFactorTests
{
    private const int Levels = 600;
    private static readonly RandomStream Stream = RandomStreamModule.create(1);
    private static readonly string Makes = "make,x\n" + string.Concat(Enumerable.Range(0, Levels).Select(make => $"m{make},0\n"));

    /// <summary>Each make has four policies of three years. Its effect bears on the counts, the loss, the delay and the default.</summary>
    private static readonly string Book =
        "policy,year,make,x,n,loss,total,default,occurred,reported,closed\n"
        + string.Concat(Enumerable.Range(0, 12 * Levels).Select(Row));

    [Test]
    public static void A_count_recovers_a_weight_of_1_for_its_score_and_beats_the_levels_own_rates()
    {
        using var folder = new Folder();
        Run.On(
                Book,
                "mixture",
                "fit",
                "{}",
                "--responses",
                "n",
                "--experts",
                "poisson",
                "--components",
                "1",
                "--expert-formula",
                "x + random(make)",
                "--save",
                folder["model"]
            )
            .Succeeded();
        var weight = Find(JsonNode.Parse(File.ReadAllText(folder["model"]))!, "random(make) for n");
        Assert.Equal(1, (double)weight["value"]!, 4 * (double)weight["standardError"]!);

        var predicted = Run.On(Makes, "mixture", "predict", folder["model"], "{}", "--json").Json["rows"]!
            .AsArray()
            .Select(row => (double)row!["responses"]![0]!["mean"]!);
        var table = Samples.Csv(Book);
        var own = table
            .GetNumbers("n")
            .Chunk(12)
            .Zip(table.GetNumbers("x").Chunk(12), (counts, xs) => counts.Sum() / xs.Sum(x => Math.Exp(0.3 * x)));
        static double Error(IEnumerable<double> rates) =>
            rates.Select((rate, make) => Math.Pow(rate - 0.5 * Math.Exp(Effect(make)), 2)).Sum();
        Assert.True(Error(predicted) < Error(own));
    }

    [Test]
    public static void A_severity_recovers_the_levels_order_and_prices_alike_when_saved()
    {
        var table = Samples.Csv(Book);
        var model = Severity
            .Fit(
                table,
                new()
                {
                    Loss = "loss",
                    Formula = "random(make)",
                    Components = 2,
                    Starts = 2,
                }
            )
            .Model;
        double[] Survivals(MixtureModel own, Table rows) => [.. own.Distributions(rows).Select(loss => loss.LogSurvival(1000))];
        Assert.Equal(Survivals(model, table), Survivals(MixtureModel.FromJson(model.ToJson()), table));
        AssertFollowsEffects(Survivals(model, Samples.Csv(Makes)));
        Assert.Contains(Severity.Price(model, [new { Make = "new" }], new()).Warnings, warning =>
            warning.Message.Contains("has not seen", StringComparison.Ordinal)
        );
        Assert.Contains(
            "damaged",
            Assert.Throws<InputException>(() => MixtureModel.FromJson(model.ToJson().Replace("\"m7\",", ""))).Message
        );
    }

    [Test]
    public static void A_scorecard_recovers_the_levels_order() =>
        AssertFollowsEffects(
            Scorecard
                .FromJson(Scorecard.Fit(Samples.Csv(Book), new() { Default = "default", Formula = "random(make)" }).ToJson())
                .Predict(Samples.Csv(Makes)),
            least: 0.5
        );

    [Test]
    public static void A_bundle_recovers_the_weight_for_the_risk_that_has_the_effect()
    {
        var run = Run.On(
            Book,
            "bundle",
            "fit",
            "{}",
            "--policy",
            "policy",
            "--period",
            "year",
            "--risks",
            "n",
            "--amounts",
            "total",
            "--margins",
            "poisson",
            "--formula",
            "x + random(make)",
            "--json"
        );
        var weight = Find(run.Json, "random(make) for n");
        Assert.Equal(1, (double)weight["value"]!, 4 * (double)weight["standardError"]!);
        Assert.True((double)Find(run.Json, "random(make) for total")["value"]! > 0);
    }

    [Test]
    public static void A_factor_that_only_names_the_policy_tells_a_bundle_nothing() =>
        Run.On(
                Book,
                "bundle",
                "fit",
                "{}",
                "--policy",
                "policy",
                "--period",
                "year",
                "--risks",
                "n",
                "--margins",
                "poisson",
                "--formula",
                "random(policy)"
            )
            .Noted("whose own claims count through its experience, so random(policy) has no effect");

    [Test]
    public static void A_hold_out_forecasts_what_the_saved_bundle_would()
    {
        var (panel, years) = (BundleSamples.Panel, BundleSamples.Panel.GetNumbers("year"));
        var fit = Bundle.Fit(
            panel,
            BundleSamples.Options with
            {
                Risks = ["water"],
                Formula = "random(kind)",
                Holdout = "2025",
                MostTrees = 1,
            }
        );
        var prices = Bundle.Price(fit.Model, panel.Where(row => years[row] < 2025), panel.Where(row => years[row] == 2025));
        Assert.Contains("random(kind) for water", fit.Model.ToJson());
        Assert.Equal(prices.Policies.Sum(policy => policy.Means[0]), fit.Holdout!.Models[0].ExpectedClaims, 1e-6);
    }

    [Test]
    public static void The_reserves_take_it_in_the_delay_and_in_the_payments()
    {
        string[] flags =
        [
            "--occurred",
            "occurred",
            "--reported",
            "reported",
            "--valuation",
            "2025-12-31",
            "--drop-later",
            "--formula",
            "random(make)",
            "--components",
            "2",
            "--starts",
            "1",
            "--json",
        ];
        var reserve = Run.On(
                Book,
                ["reserve", "claims", "{}", "--closed", "closed", "--amount", "loss", "--bootstrap", "20", .. flags]
            )
            .Noted()
            .Json;
        Assert.Contains("random(make) for loss", reserve.ToJsonString());
        Assert.Contains("random(make) for delay", Run.On(Book, ["ibnr", "{}", .. flags]).Noted().Output);
        var table = Samples.Csv(Book);
        var owed = table.GetNumbers("loss").Zip(table.GetDates("closed"), (loss, closed) => closed.Year > 2025 ? loss : 0).Sum();
        Assert.Equal(1, (double)reserve["reserve"]! / owed, 0.2);
    }

    private static double Effect(int make) => 0.5 * Stream.Normal(make);

    private static string Row(int row)
    {
        var (own, effect) = (RandomStreamModule.child(Stream, row), Effect(row / 12));
        var x = Math.Round(own.Normal(0), 2);
        int Count(double mean, int draw) =>
            (int)Statistics.Distribution.quantile(Statistics.Families.Poisson.Create([mean]), own.Uniform(draw));
        var (count, loss) = (
            Count(0.5 * Math.Exp(0.3 * x + effect), 1),
            Math.Round(1000 * Math.Exp(effect + 0.8 * own.Normal(2)))
        );
        var occurred = new DateOnly(2025, 12, 31).AddDays(-(int)(1460 * own.Uniform(3)));
        var reported = occurred.AddDays((int)(-30 * Math.Exp(effect) * Math.Log(own.Uniform(4))));
        var closed = reported.AddDays((int)(-200 * Math.Log(own.Uniform(5))));
        return FormattableString.Invariant(
            $"{row / 3},{2021 + row % 3},m{row / 12},{x},{count},{loss},{count * loss},{(own.Uniform(7) < 0.2 * Math.Exp(effect) ? 1 : 0)},{occurred:O},{reported:O},{closed:O}\n"
        );
    }

    /// <summary>The first estimate of this name, at any depth.</summary>
    private static JsonNode Find(JsonNode root, string name)
    {
        static IEnumerable<JsonNode> All(JsonNode? node) =>
            node switch
            {
                JsonObject fields => fields.SelectMany(field => All(field.Value)).Prepend(node),
                JsonArray items => items.SelectMany(All),
                _ => [],
            };
        return All(root).First(node => node["name"]?.ToString() == name);
    }

    private static void AssertFollowsEffects(IReadOnlyList<double> figures, double least = 0.8)
    {
        static double[] Standard(IEnumerable<double> values) =>
            values.Average() is var mean && Math.Sqrt(values.Average(value => Math.Pow(value - mean, 2))) is var deviation
                ? [.. values.Select(value => (value - mean) / deviation)]
                : [];
        Assert.InRange(
            Standard(figures).Zip(Standard(Enumerable.Range(0, Levels).Select(Effect)), (a, b) => a * b).Average(),
            least,
            1
        );
    }
}
