using System.Text.Json.Nodes;

namespace NonLife.Facade.Tests;

/// <summary>A case of tests/reference/credit-books.</summary>
internal sealed class ReferenceCase(string name)
{
    private readonly JsonNode expected = JsonNode.Parse(
        File.ReadAllText(Repository.Reference($"credit-books/{name}/expected.json"))
    )!;

    public JsonNode this[string key] => expected["values"]![key]!;

    public string Path(string file) => Repository.Reference($"credit-books/{name}/{file}");

    public double Tolerance(string key) => (double)expected["tolerance"]![key]!;

    /// <summary>Checks that the result has each of the expected values, within the gap that the function allows for its key and size.</summary>
    public static void Holds(JsonNode expected, JsonNode? actual, Func<string, double, double> allowed, string key = "")
    {
        Assert.True(actual is not null, $"{expected.GetPath()} is absent");
        switch (expected)
        {
            case JsonObject entries:
                Assert.All(entries, entry => Holds(entry.Value!, actual[entry.Key], allowed, entry.Key));
                break;
            case JsonArray items:
                Assert.Equal(items.Count, actual.AsArray().Count);
                Assert.All(items.Index(), item => Holds(item.Item!, actual[item.Index], allowed, key));
                break;
            case JsonValue value when value.TryGetValue(out double number):
                Assert.True(
                    Math.Abs((double)actual - number) <= allowed(key, Math.Abs(number)),
                    $"{expected.GetPath()}: {actual} for {number}"
                );
                break;
            default:
                Assert.Equal(expected.ToString(), actual.ToString());
                break;
        }
    }
}
