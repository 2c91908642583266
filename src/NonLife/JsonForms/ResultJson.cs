using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Mixtures;
using NonLife.ModelFiles;
using NonLife.Numerics;
using NonLife.Reinsurance;
using NonLife.Reserves;
using NonLife.Tariffs;

namespace NonLife.JsonForms;

/// <summary>Writes results as JSON. Their forms are found by reflection, unlike those of model files.</summary>
[RequiresUnreferencedCode(NeedsReflection)]
[RequiresDynamicCode(NeedsReflection)]
internal static class ResultJson
{
    public const string NeedsReflection =
        "A job's result becomes JSON or a workbook by reflection. Model files, scorers and their quotes need none.";

    public static JsonSerializerOptions Options { get; } =
        Json.Manner(
            new DefaultJsonTypeInfoResolver(),
            new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false)
        );

    /// <summary>Any result's form, and its warnings.</summary>
    public static (JsonForm Form, IReadOnlyList<ModelWarning> Warnings) Describe(object result) =>
        result switch
        {
            IbnrResult own => (MixtureForms.Of(own), own.Warnings),
            TriangleReserves own => (ReserveForms.Of(own), own.Warnings),
            ClaimReserve own => (ReserveForms.Of(own), own.Warnings),
            MixtureFit own => (MixtureForms.Of(own), own.Model.Warnings),
            PriceList own => (MixtureForms.Of(own), own.Warnings),
            TariffFit own => (TariffForms.Of(own), own.Warnings),
            TariffPrices own => (TariffForms.Of(own), own.Warnings),
            JointFit own => (MixtureForms.Of(own), own.Model.Warnings),
            JointPredictions own => (MixtureForms.Of(own), own.Warnings),
            JointDraws own => (MixtureForms.Of(own), own.Warnings),
            CreditLoss own => (CreditForms.Of(own), own.Warnings),
            CreditCalibration own => (CreditForms.Of(own), own.Warnings),
            LedgerCalibration own => (CreditForms.Of(own), own.Warnings),
            LatentSeries own => (CreditForms.Of(own), own.Warnings),
            MigrationResult own => (CreditForms.Of(own), own.Warnings),
            FrequencyResult own => (CreditForms.Of(own), own.Warnings),
            SuretyCapital own => (CreditForms.Of(own), own.Warnings),
            TenderStudy own => (CreditForms.Of(own), own.Warnings),
            BundleFit own => (BundleForms.Of(own), own.Warnings),
            BundlePrices own => (BundleForms.Of(own), own.Warnings),
            TreatyRating own => (TreatyForms.Of(own), own.Warnings),
            TreatyPricing own => (TreatyForms.Of(own), own.Warnings),
            TailAnalysis own => (TreatyForms.Of(own), own.Warnings),
            TreatyCalibration own => (TreatyForms.Of(own), own.Warnings),
            ExposureRating own => (TreatyForms.Of(own), own.Warnings),
            ReducedClaims own => (TreatyForms.Of(own), own.Warnings),
            MarketPriors own => (TreatyForms.Of(own), own.Warnings),
            _ => throw new ArgumentNullException(nameof(result)),
        };

    /// <summary>The objects whose properties make a result's document.</summary>
    public static object[] Parts(object result)
    {
        var (form, warnings) = Describe(result);
        return [.. form.Parts, WarningLists.Of(warnings)];
    }

    public static string Write(object result)
    {
        using var text = new StringWriter();
        new ResultDocument(Parts(result), ExecutionModule.sequential).WriteTo(text);
        return text.ToString();
    }

    /// <summary>An object's keys and values.</summary>
    public static IEnumerable<(string Name, object? Value)> Properties(object part) =>
        Options
            .GetTypeInfo(part.GetType())
            .Properties.Where(own => own.Get is not null)
            .Select(own => (own.Name, own.Get!(part)));

    /// <summary>One object with the properties of all the parts.</summary>
    public static JsonObject Merge(params IEnumerable<object> parts) =>
        new(
            parts
                .SelectMany(part => JsonSerializer.SerializeToNode(part, Options)!.AsObject())
                .Select(entry => KeyValuePair.Create(entry.Key, entry.Value?.DeepClone()))
        );
}

/// <summary>A result's warnings, as the last two keys of its JSON.</summary>
internal sealed record WarningLists(IReadOnlyList<string> Warnings, IReadOnlyList<WarningKind> WarningKinds)
{
    public static WarningLists Of(IReadOnlyList<ModelWarning> warnings) =>
        new([.. warnings.Select(warning => warning.Message)], [.. warnings.Select(warning => warning.Kind)]);

    public ModelWarning[] Join() =>
        Warnings.Count == WarningKinds.Count
            ? [.. WarningKinds.Zip(Warnings, (kind, message) => new ModelWarning(kind, message))]
            : throw new JsonException("Each warning needs its kind.");
}
