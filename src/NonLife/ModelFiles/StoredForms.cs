using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Tariffs;

namespace NonLife.ModelFiles;

/// <summary>The serialisers of every model's file. The compiler generates them, so that a trimmed or native application loads and saves too.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(StoredMixture))]
[JsonSerializable(typeof(StoredJoint))]
[JsonSerializable(typeof(StoredTariff))]
[JsonSerializable(typeof(StoredBundle))]
[JsonSerializable(typeof(StoredCalibration))]
[JsonSerializable(typeof(FactorModel.StoredFactors))]
[JsonSerializable(typeof(InvoiceModel.StoredInvoices))]
[JsonSerializable(typeof(TransitionMatrix.StoredMatrix))]
[JsonSerializable(typeof(Scorecard.StoredScorecard))]
[JsonSerializable(typeof(double[][]))]
internal sealed partial class StoredForms : JsonSerializerContext
{
    /// <summary>Without reflection each enumeration needs a converter of its own. A test finds one that is missing.</summary>
    private static readonly Lazy<JsonSerializerOptions> Manner = new(() =>
        Json.Manner(
            Default!,
            ByName<WarningKind>(),
            ByName<MixtureSubject>(),
            ByName<TariffMethod>(),
            ByName<Statistics.MarginPart>(),
            ByName<Data.PeriodUnit>(),
            ByName<BundleCore.SizeFamily>(),
            ByName<TreatyCore.Link>(),
            ByName<ScoreLink>()
        )
    );

    public static JsonTypeInfo<T> Of<T>() => (JsonTypeInfo<T>)Manner.Value.GetTypeInfo(typeof(T));

    private static JsonStringEnumConverter<T> ByName<T>()
        where T : struct, Enum => new(JsonNamingPolicy.CamelCase, allowIntegerValues: false);
}
