using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace NonLife.JsonForms;

/// <summary>
/// Makes <c>JsonSerializer</c> write a result as the command does, whatever its naming policy, and read prices back.
/// The compiler generates no serialiser for a type with this attribute, and warns whoever asks for one.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class CommandJsonAttribute : JsonConverterAttribute
{
    private const string OnlyByReflection =
        "Only the serialiser that works by reflection calls this, and it has its own warning.";

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = OnlyByReflection)]
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = OnlyByReflection)]
    public override JsonConverter CreateConverter(Type typeToConvert) =>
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
