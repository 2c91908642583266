using System.Text.Json;
using System.Text.Json.Serialization;
using NonLife.Bundles;
using NonLife.Mixtures;
using NonLife.Tariffs;

namespace NonLife.Examples;

// A property is matched to the model's column of its name, in any case and with or without underscores. A null limit is none.
internal sealed record Cover(string Vehicle, double Deductible, double? Limit);

internal sealed record MotorPolicy(
    double Exposure,
    int Age,
    string Region,
    string Vehicle,
    string Make,
    double Deductible,
    double? Limit
);

// A null count is a cover that the policy did not hold in that year.
internal sealed record PastYear(int Year, string Kind, double Value, int? Water, int? Fire, int? Theft);

internal sealed record NextYear(int Year, string Kind, double Value);

internal sealed record Renewal(PastYear[] History, NextYear Next);

internal sealed record Refusal(string Message, string? Column);

[JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
[JsonSerializable(typeof(Cover))]
[JsonSerializable(typeof(MotorPolicy))]
[JsonSerializable(typeof(Renewal))]
[JsonSerializable(typeof(SeverityQuote))]
[JsonSerializable(typeof(TariffQuote))]
[JsonSerializable(typeof(RenewalQuote))]
[JsonSerializable(typeof(ModelWarning[]))]
[JsonSerializable(typeof(Refusal))]
internal sealed partial class QuoteJson : JsonSerializerContext;
