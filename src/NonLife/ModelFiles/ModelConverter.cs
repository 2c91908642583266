using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Tariffs;

namespace NonLife;

/// <summary>Makes <c>JsonSerializer</c> write a model as its file, and read that back. It is public for the serialisers that the compiler generates.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class ModelConverter : JsonConverterFactory
{
    private static readonly JsonConverter[] OfEach =
    [
        new Of<MixtureModel>(json => MixtureModel.FromJson(json), model => model.ToJson()),
        new Of<JointModel>(json => JointModel.FromJson(json), model => model.ToJson()),
        new Of<TariffModel>(TariffModel.FromJson, model => model.ToJson()),
        new Of<BundleModel>(json => BundleModel.FromJson(json), model => model.ToJson()),
        new Of<TreatyCalibration>(TreatyCalibration.FromJson, model => model.ToJson()),
        new Of<FactorModel>(FactorModel.FromJson, model => model.ToJson()),
        new Of<InvoiceModel>(InvoiceModel.FromJson, model => model.ToJson()),
        new Of<TransitionMatrix>(TransitionMatrix.FromJson, model => model.ToJson()),
        new Of<Scorecard>(Scorecard.FromJson, model => model.ToJson()),
    ];

    /// <inheritdoc/>
    public override bool CanConvert(Type typeToConvert) => Array.Exists(OfEach, converter => converter.Type == typeToConvert);

    /// <inheritdoc/>
    public override JsonConverter? CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        Array.Find(OfEach, converter => converter.Type == typeToConvert);

    private sealed class Of<T>(Func<string, T> fromJson, Func<T, string> toJson) : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            try
            {
                return fromJson(JsonElement.ParseValue(ref reader).GetRawText());
            }
            catch (InputException error)
            {
                // The serialiser's callers expect this one, and a web server answers it with status 400.
                throw new JsonException(error.Message, error);
            }
        }

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            ModelFiles.Json.Parse(toJson(value)).WriteTo(writer);
    }
}
