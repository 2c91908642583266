// The application that .ci/packages runs as it is, trimmed, and compiled to native code. All three must print the same.
using System.Text.Json;
using System.Text.Json.Serialization;
using NonLife;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Tariffs;

string Example(string name) => Path.Combine(args[0], name);

// Every kind of model, through a stream and back to its file.
using var saved = new MemoryStream();
MixtureModel.Load(Example("severity.model.json")).WriteTo(saved);
saved.Position = 0;
var sizes = MixtureModel.FromStream(saved);
var tariff = TariffModel.Load(Example("tariff.model.json"));
var bundle = BundleModel.Load(Example("bundle-sizes.model.json"));
var scorecard = Scorecard.Fit(Table.Read(Example("lifetimes.csv")), new() { Default = "default", Formula = "grade" });
Console.Write(sizes.ToJson() + tariff.ToJson() + bundle.ToJson() + sizes + tariff + bundle);
Console.Write(JointModel.Load(Example("joint.model.json")).ToJson());
Console.Write(FactorModel.Load(Example("factors.model.json")).ToJson());
Console.Write(InvoiceModel.Load(Example("invoices.model.json")).ToJson());
Console.Write(TreatyCalibration.Load(Example("cedent-a.model.json")).ToJson());
Console.Write(
    TransitionMatrix
        .FromJson(
            new TransitionMatrix(
                ["A", "D"],
                [
                    [0.9, 0.1],
                    [0, 1],
                ]
            ).ToJson()
        )
        .ToJson()
);
Console.Write(Scorecard.FromJson(scorecard.ToJson()));

// Native code may have shorter vectors, which moves the last digits.
void Show(double figure) => Console.WriteLine(figure.ToString("G10", System.Globalization.CultureInfo.InvariantCulture));

var policy = new Policy(0.5, 95, "city", Vehicle.Van, "M01", 500m, null);
var quote = Severity.Prepare<Policy>(sizes).Quote(policy);
Show(
    JsonSerializer
        .Deserialize(JsonSerializer.Serialize(quote, Forms.Default.SeverityQuote), Forms.Default.SeverityQuote)
        .ExpectedPayment
);
Show(Severity.Prepare<JsonElement>(sizes).Quote(JsonElement.Parse("""{"vehicle": "car", "limit": 9000}""")).PaymentPerClaim);
Show(
    Severity
        .Prepare<Dictionary<string, string>>(sizes)
        .Quote(new() { ["vehicle"] = "car", ["limit"] = "9,000.5" })
        .PaymentPerClaim
);

var premium = Tariff.Prepare<Policy>(tariff, new() { Severity = sizes, CountedAbove = "250" }).Quote(policy);
Show(premium.PurePremium);
Console.WriteLine(JsonSerializer.Serialize(premium.Warnings[0], Forms.Default.ModelWarning));

Period[] history = [new(2024, "shop", 600, 2, 0, null), new(2025, "shop", 610, 1, 0, 1)];
foreach (var deductible in new[] { 0, 5000 })
{
    var renewals = Bundle.Prepare<Period, Period>(bundle, new() { Deductible = deductible });
    Show(renewals.Quote(history, new(2026, "shop", 620, null, null, null)).Premium);
}

// The jobs on tables, from a file and from records.
Console.Write(Tariff.Price(tariff, Table.Read(Example("quotes.csv"))));
Console.Write(Severity.Price(sizes, [policy], new() { Deductibles = [1000] }));
Console.Write(Bundle.Price(bundle, Table.Read(Example("panel.csv")), Table.Read(Example("renewals.csv"))));

// A fit, whose kernels pass many functions around.
var claims = Table.Read(Example("claims.csv"));
Console.Write(
    Severity.Fit(
        claims,
        new()
        {
            Loss = "loss",
            Deductible = "deductible",
            Limit = "limit",
            Components = 2,
            Starts = 2,
        }
    )
);

// Messages are put together in both languages.
Action[] faults =
[
    () => Severity.Prepare<Policy>(sizes).Quote(policy with { Deductible = -1 }),
    () => Bundle.Prepare<Period, Period>(bundle, new() { Deductible = -1 }),
    () => TariffModel.FromJson(tariff.ToJson().Replace("\"power\"", "\"powder\"", StringComparison.Ordinal)),
];
foreach (var fault in faults)
{
    try
    {
        fault();
        return 1;
    }
    catch (InputException error)
    {
        Console.WriteLine(error.Message);
    }
}

#if WITH_REFLECTION
Console.Write(Tariff.Price(tariff, Table.Read(Example("quotes.csv"))).ToJson());
#endif
return 0;

internal enum Vehicle
{
    Car,
    Van,
}

internal sealed record Policy(
    double Exposure,
    int Age,
    string Region,
    Vehicle Vehicle,
    string Make,
    decimal Deductible,
    double? Limit
);

internal readonly record struct Period(int Year, string Kind, float Value, int? Water, short? Fire, int? Theft);

[JsonSerializable(typeof(SeverityQuote))]
internal sealed partial class Forms : JsonSerializerContext;
