using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;
using NonLife.JsonForms;

namespace NonLife;

/// <summary>
/// Makes <c>JsonSerializer</c> write a result as the command does, whatever its naming policy, and read prices back.
/// It is public for the serialisers that the compiler generates.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[RequiresUnreferencedCode(ResultJson.NeedsReflection)]
[RequiresDynamicCode(ResultJson.NeedsReflection)]
public sealed class ResultConverter : JsonConverterFactory
{
    /// <inheritdoc/>
    public override bool CanConvert(Type typeToConvert) =>
        typeof(JobResult).IsAssignableFrom(typeToConvert) || typeToConvert == typeof(Mixtures.IbnrResult);

    /// <inheritdoc/>
    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Of<>).MakeGenericType(typeToConvert))!;

    [RequiresUnreferencedCode(ResultJson.NeedsReflection)]
    [RequiresDynamicCode(ResultJson.NeedsReflection)]
    private sealed class Of<T> : JsonConverter<T>
        where T : class
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            (T)SavedPrices.Read(JsonElement.ParseValue(ref reader), typeToConvert);

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options)
        {
            writer.WriteStartObject();
            foreach (var (name, part) in ResultJson.Parts(value).SelectMany(ResultJson.Properties))
            {
                writer.WritePropertyName(name);
                JsonSerializer.Serialize(writer, part, ResultJson.Options);
            }

            writer.WriteEndObject();
        }
    }
}
