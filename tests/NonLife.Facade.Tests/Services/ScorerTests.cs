using System.Text.Json;
using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Tariffs;

namespace NonLife.Facade.Tests;

/// <summary>Single quotes of severities and tariffs. The laws compare them with tables under every kind of formula.</summary>
public static class ScorerTests
{
    private static readonly MixtureModel Sizes = MixtureModel.Load(Repository.Example("severity.model.json"));
    private static readonly TariffModel Motor = TariffModel.Load(Repository.Example("tariff.model.json"));

    private enum Vehicle
    {
        Car,
        Van,
    }

    [Test]
    public static void Every_kind_of_row_gets_the_tables_price()
    {
        static SeverityQuote Quote<T>(T row) => Severity.Prepare<T>(Sizes).Quote(row);
        var expected = Severity
            .Price(
                Sizes,
                [
                    new
                    {
                        Vehicle = "van",
                        Deductible = 500,
                        Limit = 9000.5,
                    },
                ],
                new()
            )
            .Rows[0]
            .OwnTerms!;
        SeverityQuote[] quotes =
        [
            Quote(
                new
                {
                    Vehicle = "van",
                    Deductible = 500,
                    Limit = 9000.5,
                }
            ),
            Quote(
                new
                {
                    vehicle = " VAN ",
                    deductible = (short)500,
                    limit = (decimal?)9000.5m,
                }
            ),
            Quote(
                new
                {
                    Vehicle = FSharpOption<string>.Some("van"),
                    Deductible = FSharpValueOption<long>.Some(500),
                    Limit = 9000.5f,
                }
            ),
            Quote(new Cover(Vehicle.Van, 500, 9000.5)),
            Quote(
                new Dictionary<string, object>
                {
                    ["Vehicle"] = Vehicle.Van,
                    ["deductible"] = 500L,
                    ["LIMIT"] = "9000.5",
                }
            ),
            Quote(
                new Dictionary<string, string>
                {
                    ["vehicle"] = "van",
                    ["deductible"] = "500",
                    ["limit"] = "9,000.50",
                }
            ),
            Quote(JsonElement.Parse("""{"vehicle": "van", "deductible": 500, "limit": 9000.5}""")),
            Quote(System.Text.Json.Nodes.JsonNode.Parse("""{"vehicle": "van", "deductible": 500, "limit": 9000.5}""")),
            Severity.Prepare<Cover>(Sizes).Quote(new(Vehicle.Van, 0, 1), 500, 9000.5),
            Severity.Prepare<Cover>(Sizes, deductible: "500").Quote(new(Vehicle.Van, 0, 9000.5)),
        ];
        Assert.All(quotes, quote =>
        {
            Assert.Equal((500, 9000.5), (quote.Deductible, quote.Limit));
            Assert.Equal(expected.ExpectedPayment, quote.ExpectedPayment, 1e-9);
            Assert.Equal(expected.PaymentPerClaim, quote.PaymentPerClaim, 1e-9);
            Assert.Empty(quote.Warnings);
        });
    }

    [Test("""{"vehicle": "bus"}""", "The policy, column 'vehicle': 'bus' is a level that the model has not seen")]
    [Test("""{"vehicle": null}""", "column 'vehicle': the value is missing")]
    [Test("""{"vehicel": "van"}""", "no column 'vehicle'. The nearest names are 'vehicel'")]
    [Test("""{"vehicle": "van", "deductible": null}""", "with 0 for none")]
    [Test("""{"vehicle": "van", "deductible": -1}""", "'-1' is not a deductible")]
    [Test("""{"vehicle": "van", "deductible": "1,000"}""", "is ambiguous")]
    [Test("""{"vehicle": "van", "deductible": 500, "limit": 500}""", "is not above the deductible")]
    [Test("""{"vehicle": "van", "limit": 0}""", "covers nothing")]
    [Test("""{"vehicle": "van", "limit": 900, "limit": 800}""", "'limit' comes twice")]
    [Test("""[1]""", "neither a dictionary nor a JSON object")]
    public static void A_bad_policy_is_refused_with_its_column(string json, string problem)
    {
        var error = Assert.Throws<InputException>(() => Severity.Prepare<JsonElement>(Sizes).Quote(JsonElement.Parse(json)));
        Assert.Contains(problem, error.Message);
        Assert.DoesNotContain("1 row", error.Message);
    }

    [Test]
    public static void What_can_be_refused_without_a_policy_is_refused_at_once()
    {
        Assert.Equal("age", Assert.Throws<InputException>(() => Tariff.Prepare<Cover>(Motor)).Column);
        Assert.Equal("limit", Assert.Throws<InputException>(() => Severity.Prepare<Cover>(Sizes, "500", "400")).Setting);
        Assert.Equal(
            "limit",
            Assert.Throws<InputException>(() => Severity.Prepare<Cover>(Sizes).Quote(default, 500, double.NaN)).Setting
        );
    }

    [Test("""{"deductable": 500, "limit": 5000}""", "'deductable' holds it")]
    [Test("""{"deductible": 500, "policyLimit": 5000}""", "'policyLimit' holds it")]
    [Test("""{"deductible": 300000}""", "100.0% of the expected payment lies above 250,000")]
    [Test("""{"deductible": 100, "limit": 5000}""", "saw no loss under 250")]
    [Test("""{"deductible": 500, "limit": 5000, "age": 95}""", "'age' is 95.00, outside the 18.00 to 80.00")]
    [Test("""{"deductible": 500, "limit": 5000, "make": "M99"}""", "'M99', a level that the model has not seen")]
    public static void A_doubt_about_the_policy_comes_with_its_quote(string changes, string doubt)
    {
        Dictionary<string, object> policy = new()
        {
            ["age"] = 40,
            ["region"] = "town",
            ["vehicle"] = "car",
            ["make"] = "M01",
            ["exposure"] = 1,
        };
        JsonElement.Parse(changes).EnumerateObject().ToList().ForEach(entry => policy[entry.Name] = entry.Value);
        TariffPriceOptions options = new() { Severity = Sizes, CountedAbove = "250" };
        var quote = Tariff.Prepare<Dictionary<string, object>>(Motor, options).Quote(policy);
        Assert.Contains(quote.Warnings, warning => warning.Message.Contains(doubt, StringComparison.Ordinal));
        Assert.Equal(1, quote.PurePremium / Tariff.Price(Motor, Table.FromObjects([policy]), options).PurePremium, 1e-9);
    }

    [Test]
    public static void One_scorer_serves_many_threads_and_sets_of_keys()
    {
        var scorer = Severity.Prepare<Dictionary<string, object>>(Sizes);
        SeverityQuote Quote(int k) =>
            scorer.Quote(
                new()
                {
                    ["vehicle"] = "van",
                    [k % 2 == 0 ? "deductible" : "limit"] = 500 + k,
                    [$"note{k % 50}"] = k,
                }
            );
        SeverityQuote[] together =
        [
            .. Enumerable.Range(0, 2000).AsParallel().AsOrdered().WithDegreeOfParallelism(8).Select(Quote),
        ];
        Assert.Equal(Enumerable.Range(0, 2000).Select(Quote), together);
        Assert.Equal((500, 501), (together[0].Deductible, together[1].Limit));
    }

    [Test]
    public static void A_dictionary_that_ignores_case_keeps_its_limit_however_earlier_ones_spelt_it()
    {
        var scorer = Severity.Prepare<Dictionary<string, string>>(Sizes);
        SeverityQuote Quote(string key, string limit) =>
            scorer.Quote(
                new(StringComparer.OrdinalIgnoreCase)
                {
                    ["vehicle"] = "van",
                    ["deductible"] = "500",
                    [key] = limit,
                }
            );
        Assert.Equal((50_000, 5000), (Quote("Limit", "50000").Limit, Quote("limit", "5,000.00").Limit));
        Assert.Throws<InputException>(() => Quote("LIMIT", "400"));
    }

    [Test("deductible")]
    [Test("0")]
    public static void With_nil_claims_a_premium_does_not_depend_on_the_other_rows(string countedAbove)
    {
        var losses = Samples.Claims.GetNumbers("loss").Take(400).Select((loss, k) => new LossRecord(k % 4 == 0 ? 0 : loss));
        TariffPriceOptions options = new()
        {
            Severity = Severity.Fit(losses, new() { Components = 1 }).Model,
            CountedAbove = countedAbove,
        };
        var first = new
        {
            Age = 45,
            Region = "town",
            Vehicle = "car",
            Make = "M01",
            Exposure = 1,
            Deductible = 0,
        };
        static double Quote<T>(T row, TariffPriceOptions options) => Tariff.Prepare<T>(Motor, options).Quote(row).PurePremium;
        Assert.Equal(Quote(first, options), Tariff.Price(Motor, [first], options).PurePremium, 1e-9);
        Assert.Equal(
            Quote(first, options),
            Tariff.Price(Motor, [first, first with { Deductible = 500 }], options).Rows[0].PurePremium,
            1e-9
        );
    }

    [Test]
    public static void A_plain_quote_allocates_nothing()
    {
        var scorer = Severity.Prepare<Examples.MotorLoss>(Sizes);
        Examples.MotorLoss[] policies = [new(0, 500, 9000, "van"), new(0, 750, double.PositiveInfinity, "car")];
        var first = scorer.Quote(policies[0]);
        var before = GC.GetAllocatedBytesForCurrentThread();
        var second = scorer.Quote(policies[1]);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.NotEqual(first, second);
    }

    [Test("frequency-severity")]
    [Test("tweedie")]
    public static void On_real_policies_a_tariffs_quotes_are_the_tables(string method)
    {
        var policies = Table.Read(Repository.RealData("prices-australian-motor.csv")).Where(row => row % 5 == 0);
        var options = new TariffOptions
        {
            Formula = "spline(value, 3) + area + factor(driver_age) + gender + random(body)",
            Method = method == "tweedie" ? TariffMethod.Tweedie : TariffMethod.FrequencySeverity,
        };
        var model = Tariff.Fit(policies, options).Model;
        var scorer = Tariff.Prepare<Dictionary<string, string>>(model);
        Assert.All(Samples.RowsOf(policies).Zip(Tariff.Price(model, policies).Rows), own =>
            Assert.Equal(1, scorer.Quote(own.First).PurePremium / own.Second.PurePremium, 1e-12)
        );
    }

    private readonly record struct Cover(Vehicle Vehicle, int Deductible, double? Limit);
}
