using System.Collections;
using System.Text.Json;
using System.Text.Json.Nodes;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Examples;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Reports;
using NonLife.Tariffs;

namespace NonLife.Facade.Tests;

public static class ResultJsonTests
{
    private static readonly JsonSerializerOptions SnakeCase = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    private static IEnumerable<object> Results =>
        EntryPoints.Names.Select(EntryPoints.Of<object>).Where(result => result is JobResult or IbnrResult);

    [Test]
    public static void The_serialiser_writes_every_kind_of_result_in_its_one_form()
    {
        Assert.Equal(
            typeof(JobResult).Assembly.GetExportedTypes().Count(type => type.IsSubclassOf(typeof(JobResult))) + 1,
            Results.DistinctBy(result => result.GetType()).Count()
        );
        Assert.All(Results, result =>
        {
            var form = JsonNode.Parse(result is IbnrResult ibnr ? ibnr.ToJson() : ((JobResult)result).ToJson());
            Assert.Equal(JsonValueKind.Array, form!["warningKinds"]!.GetValueKind());
            Assert.All([JsonSerializerOptions.Default, JsonSerializerOptions.Web, SnakeCase], options =>
                Assert.True(JsonNode.DeepEquals(form, JsonSerializer.SerializeToNode(result, options)))
            );
        });
    }

    [Test(
        nameof(PricingCalls.SeverityPrices),
        "severity price @severity.model.json @profiles.csv --deductibles 500,1000 --levels 0.99"
    )]
    [Test(nameof(PricingCalls.TariffPrices), "tariff price @tariff.model.json @quotes.csv")]
    [Test(nameof(PricingCalls.Renewals), "bundle price @bundle.model.json @panel.csv @renewals.csv --retain 0.6")]
    [Test(nameof(PricingCalls.JointPredictions), "mixture predict @joint.model.json @policies.csv --given water")]
    [Test(nameof(ReservingCalls.Triangles), "reserve triangle @triangle.csv --origin origin --development age --amount paid")]
    [Test(nameof(CreditCalls.Loss), "credit loss @portfolio.csv --factors @factors.csv --levels 0.995")]
    [Test(nameof(TreatiesCalls.Tail), "treaty tail @large-losses.csv --loss loss")]
    public static void A_results_JSON_is_what_the_command_prints(string example, string command) =>
        Assert.Equal(
            Run.Of([.. command.Replace("@", "docs/examples/").Split(' '), "--json"]).Output,
            EntryPoints.Of<JobResult>(example).ToJson()
        );

    /// <summary>An application may send any part of a result, and many parts hold an infinite limit or end.</summary>
    [Test]
    public static void The_serialiser_takes_each_property_of_every_result()
    {
        static IEnumerable<object?> Parts(object result) =>
            result.GetType().GetProperties().Select(part => part.GetValue(result));
        Assert.All(Results.SelectMany(Parts).Where(part => part is not (null or Table or Statistics.IDistribution)), part =>
            Assert.NotEmpty(JsonSerializer.Serialize(part is IEnumerable and not string ? part : new[] { part }))
        );
    }

    [Test(nameof(PricingCalls.SeverityPrices))]
    [Test(nameof(PricingCalls.SeverityPricesOfRecords))]
    [Test(nameof(PricingCalls.TariffPrices))]
    [Test(nameof(PricingCalls.Renewals))]
    [Test(nameof(TreatiesCalls.Quote))]
    public static void Prices_read_back_with_every_figure_and_warning(string example)
    {
        var prices = EntryPoints.Of<JobResult>(example);
        var read = (JobResult)JsonSerializer.Deserialize(JsonSerializer.Serialize<object>(prices), prices.GetType())!;
        Assert.Equal(prices.ToJson(), read.ToJson());
        if (read is TreatyPricing treaty)
        {
            Assert.Contains(treaty.Parts[0].Name, treaty.ToString());
            Assert.Throws<InvalidOperationException>(() => treaty.Distribution(0));
        }
        else
        {
            Assert.Equal(prices.ToString(), read.ToString());
            Assert.Equal(Page(prices), Page(read));
        }
    }

    [Test]
    public static void An_infinite_price_reads_back_as_infinite()
    {
        var prices = EntryPoints.Of<PriceList>(nameof(PricingCalls.SeverityPricesOfRecords));
        Assert.Equal(double.PositiveInfinity, JsonSerializer.Deserialize<PriceList>(prices.ToJson())!.Rows[0].OwnTerms!.Limit);
        Assert.Equal(prices.Rows[0].OwnTerms, Again(prices.Rows[0].OwnTerms));
    }

    [Test]
    public static void A_failed_check_reads_back_as_failed()
    {
        var light = Severity.Fit(
            Samples.Claims,
            Samples.SeverityColumns with
            {
                Components = 1,
                Experts = [Statistics.Families.Gamma],
            }
        );
        var prices = Severity.Price(light.Model, [new { Vehicle = "van" }], new() { IncreasedLimits = [2500, 10_000] });
        Assert.Contains(prices.Checks, check => !check.Passed);
        Assert.Equal(
            prices.Checks.Select(check => (check.Passed, check.Base)),
            Again(prices).Checks.Select(check => (check.Passed, check.Base))
        );
    }

    [Test]
    public static void A_fit_or_a_part_of_a_price_is_refused_and_never_read_as_empty()
    {
        var fit = EntryPoints.Of<JobResult>(nameof(PricingCalls.BundleFit));
        Assert.Contains(
            "Model",
            Assert.Throws<NotSupportedException>(() => JsonSerializer.Deserialize<BundleFit>(fit.ToJson())).Message
        );
        Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<TariffPrices>("""{"warnings": [], "warningKinds": []}"""));
    }

    [Test]
    public static void Records_and_quotes_read_back_equal()
    {
        Assert.Equal("""{"Loss":100,"Deductible":0,"Limit":null}""", JsonSerializer.Serialize(new LossRecord(100)));
        Assert.Equal(new LossRecord(100), JsonSerializer.Deserialize<LossRecord>("""{"Loss":100}"""));
        Assert.Equal(
            new LossRecord(1, 0, 9),
            JsonSerializer.Deserialize<LossRecord>("""{"loss":1,"limit":"9"}""", JsonSerializerOptions.Web)
        );
        object[] records =
        [
            new LossRecord(100),
            new CensoredValue(1, double.PositiveInfinity),
            new FactorLimits(),
            new PricingOptions { Deductibles = [500] },
            EntryPoints.Of<object>(nameof(PricingCalls.SeverityScorer)),
            EntryPoints.Of<object>(nameof(PricingCalls.TariffScorer)),
            EntryPoints.Of<object>(nameof(PricingCalls.RenewalScorer)),
            Severity.Prepare<MotorLoss>(Samples.SeverityFit.Model).Quote(new(0, 0, double.PositiveInfinity, "van")),
        ];
        Assert.All(records, record => Assert.Equal(record, Again(record)));
    }

    [Test]
    public static void A_warnings_kind_is_written_by_name_and_read_by_name_or_number()
    {
        var warning = new ModelWarning(WarningKind.PoorFit, "x");
        Assert.Equal("""{"Kind":"poorFit","Message":"x"}""", JsonSerializer.Serialize(warning));
        Assert.Equal(warning, Again(warning));
        Assert.Equal(warning, JsonSerializer.Deserialize<ModelWarning>("""{"Kind":11,"Message":"x"}"""));
    }

    [Test]
    public static void Every_model_goes_through_a_stream_and_the_serialiser_as_its_file()
    {
        void Check<T>(T model, Func<Stream, T> fromStream)
        {
            dynamic saved = model!;
            using var stream = new MemoryStream();
            stream.WriteByte(7);
            saved.WriteTo(stream);
            stream.Position = 1;
            Assert.Equal((string)saved.ToJson(), (string)((dynamic)fromStream(stream)!).ToJson());
            Assert.Equal((string)saved.ToJson(), (string)((dynamic)Again(model)!).ToJson());
            Assert.Equal(System.Text.Encoding.UTF8.GetBytes((string)saved.ToJson()), stream.ToArray()[1..]);
            Assert.True(stream.CanRead);
            Assert.StartsWith(
                "The stream cannot be loaded",
                Assert.Throws<InputException>(() => fromStream(new MemoryStream([123]))).Message
            );
            Assert.Contains(
                "not a NonLife model",
                Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<T>("{}")).Message
            );
        }

        Check(Samples.SeverityFit.Model, stream => MixtureModel.FromStream(stream));
        Check(JointModel.Load(Repository.Example("joint.model.json")), stream => JointModel.FromStream(stream));
        Check(TariffModel.Load(Repository.Example("tariff.model.json")), TariffModel.FromStream);
        Check(BundleModel.Load(Repository.Example("bundle-sizes.model.json")), stream => BundleModel.FromStream(stream));
        Check(TreatyCalibration.Load(Repository.Example("cedent-a.model.json")), TreatyCalibration.FromStream);
        Check(FactorModel.Load(Repository.Example("factors.model.json")), FactorModel.FromStream);
        Check(InvoiceModel.Load(Repository.Example("invoices.model.json")), InvoiceModel.FromStream);
        Check(EntryPoints.Of<MigrationResult>(nameof(CreditCalls.Migration)).Matrix, TransitionMatrix.FromStream);
        Check(EntryPoints.Of<Scorecard>(nameof(CreditCalls.Scoring)), Scorecard.FromStream);
    }

    [Test("poorFit", 1)]
    [Test("notADistribution", 2)]
    public static void A_model_with_a_kind_of_warning_that_release_one_lacks_is_of_format_two(string kind, int version)
    {
        var file = JsonNode.Parse(File.ReadAllText(Repository.Example("joint.model.json")))!;
        file["model"]!["warnings"]!.AsArray().Add(new JsonObject { ["kind"] = kind, ["message"] = "x" });
        Assert.Equal(version, (int)JsonNode.Parse(JointModel.FromJson(file.ToJsonString()).ToJson())!["version"]!);
    }

    /// <summary>The generated serialisers would write an enumeration that lacks its converter as a number, and so change the format.</summary>
    [Test]
    public static void Every_enumeration_in_a_model_file_is_written_by_name()
    {
        var options = ModelFiles.StoredForms.Of<double[][]>().Options;
        var enumerations = typeof(ModelFiles.StoredForms)
            .GetProperties()
            .SelectMany(contract => contract.PropertyType.GenericTypeArguments)
            .Where(type => type.IsEnum)
            .ToArray();
        Assert.NotEmpty(enumerations);
        Assert.All(enumerations, type =>
            Assert.StartsWith("\"", JsonSerializer.Serialize(Enum.GetValues(type).GetValue(0), type, options))
        );
    }

    private static T Again<T>(T value) =>
        (T)JsonSerializer.Deserialize(JsonSerializer.Serialize<object?>(value), value!.GetType())!;

    private static string Page(JobResult prices) => ((Report)Report.Of((dynamic)prices)).Html;
}
