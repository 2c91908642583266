using System.Text.Json.Nodes;

namespace NonLife.Facade.Tests;

/// <summary>The reference cases of quotes and tails, through the command.</summary>
public static class QuoteReferenceTests
{
    [Test("bear-nemlick")]
    [Test("riegel")]
    [Test("speed")]
    [Test("terms")]
    [Test("tower")]
    [Test("unlimited")]
    public static void Price_gives_the_reference(string folder)
    {
        var reference = Expected(folder);
        Assert.NotEmpty(reference["values"]!.AsObject());
        foreach (var (file, expected) in reference["values"]!.AsObject())
        {
            var actual = Price($"{folder}/{file}");
            double Stated(string key) => (double?)reference["tolerance"]![key] ?? (double)reference["tolerance"]!["relative"]!;
            double Relative(string path) =>
                path.Contains(".allocation") ? Stated("allocation_relative")
                : folder == "tower"
                && path.Contains(".programme")
                && path.Split('.', '[')[2] is "standardDeviation" or "tails" or "riskLoad"
                    ? Stated("programme_relative")
                : path.Contains("valueAtRisk") ? Stated("valueAtRisk_relative")
                : file == "allocated.json" && !path.Contains(".prior") ? Stated("quote_on_basis_programme_relative")
                : path.Contains("riskLoad") ? Stated("riskLoad_relative")
                : Stated("relative");
            AssertHolds(expected, actual, file, "", (path, value) =>
                Relative(path) * Math.Abs(value) + (path.Contains("margin") ? 1e-9 * (double)actual["programme"]!["premium"]! : 0)
            );
        }
    }

    [Test("1-deductible", "rate", null, 0.0158)]
    [Test("2-reinstatements", "rate", null, 0.1989)]
    [Test("3-corridor", "rate", null, 0.0367)]
    [Test("4-swing", "expectedPremium", 12000.0, 0.0520)]
    [Test("5-profit-commission", "profitCommission", 5625.0, 0.0824)]
    [Test("6-sliding-scale", "commission", 5000.0, 0.3031)]
    public static void Bear_and_Nemlick_s_published_values_hold(string name, string key, double? over, double published)
    {
        var json = Price($"bear-nemlick/{name}.json");
        Assert.Equal(
            published,
            over is null ? (double)json["programme"]![key]! : (double)json["parts"]![0]!["quote"]![key]! / over.Value,
            0.00005
        );
    }

    [Test("generalised", 484.8485)]
    [Test("piecewise", 826.6969)]
    public static void Riegel_s_published_means_hold(string name, double published) =>
        Assert.Equal(published, (double)Price($"riegel/{name}.json")["parts"]![0]!["prior"]!["expectedLoss"]!, 0.00005);

    [Test]
    public static void The_scans_of_real_listings_are_the_reference()
    {
        foreach (var (file, expected) in Expected("scans")["values"]!.AsObject())
        {
            var actual = Run.Of("treaty", "tail", Repository.RealData(file), "--loss", "loss", "--json").Json;
            AssertHolds(expected, actual, file, "", (path, value) => path.Contains("andersonDarling") ? 0.005 : 0.001 * value);
        }
    }

    [Test("pareto")]
    [Test("generalised")]
    [Test("piecewise")]
    public static void Secura_is_calibrated_and_checked_as_the_reference(string name)
    {
        using var folder = new Folder();
        File.Copy(Repository.RealData("reinsurance-secura.csv"), folder["reinsurance-secura.csv"]);
        File.Copy(Repository.Reference($"quotes/secura/{name}.json"), folder["secura.json"]);
        var (expected, json) = (
            Expected("secura")["values"]![$"{name}.json"]!,
            Run.Of("treaty", "rate", folder["secura.json"], "--json").Json
        );
        Assert.All(expected["mode"]!.AsArray(), (mode, k) =>
            Assert.Equal(
                (double)mode!,
                (double)json["features"]![k]!["posterior"]!["mean"]!,
                0.3 * (double)expected["deviations"]![k]!
            )
        );
        Assert.All(json["parts"]!.AsArray(), (part, k) =>
        {
            var check = expected["checks"]![k]!;
            Assert.Equal(1, (double)part!["atMode"]!["expectedLoss"]! / (double)expected["atMode"]![k]!, 0.08);
            Assert.Equal((int)check["observedClaims"]!, (int)part["check"]!["observedClaims"]!);
            Assert.Equal(1, (double)part["check"]!["modelledClaims"]! / (double)check["modelledClaims"]!, 0.08);
        });
        Assert.Equal(1, (double)json["andersonDarling"]! / (double)expected["andersonDarling"]!, 0.08);
        Assert.Equal((bool)expected["poorFit"]!, json["warningKinds"]!.AsArray().Any(kind => $"{kind}" == "poorFit"));
    }

    private static JsonNode Expected(string folder) =>
        JsonNode.Parse(File.ReadAllText(Repository.Reference($"quotes/{folder}/expected.json")))!;

    private static JsonNode Price(string file) =>
        Run.Of("treaty", "price", Repository.Reference($"quotes/{file}"), "--json").Json;

    /// <summary>Every expected key must be there. A part that the reference does not name has a name all the same.</summary>
    private static void AssertHolds(
        JsonNode? expected,
        JsonNode? actual,
        string file,
        string path,
        Func<string, double, double> allowed
    )
    {
        switch (expected)
        {
            case JsonObject keys:
                foreach (
                    var (key, value) in keys.Where(entry => entry is not ({ Key: "published" } or { Key: "name", Value: null }))
                )
                {
                    Assert.True(actual?.AsObject().ContainsKey(key), $"{file}{path} lacks {key}");
                    AssertHolds(value, actual![key], file, $"{path}.{key}", allowed);
                }

                break;
            case JsonArray items:
                Assert.Equal(items.Count, actual!.AsArray().Count);
                Assert.All(items, (item, k) => AssertHolds(item, actual[k], file, $"{path}[{k}]", allowed));
                break;
            case JsonValue value when value.TryGetValue(out double number):
                Assert.True(
                    actual is not null && Math.Abs((double)actual - number) <= allowed(path, number),
                    $"{file}{path} is {actual}, and not {number}"
                );
                break;
            default:
                Assert.Equal($"{file}{path}: {expected}", $"{file}{path}: {actual}");
                break;
        }
    }
}
