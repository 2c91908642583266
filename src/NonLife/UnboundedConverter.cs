using System.ComponentModel;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace NonLife;

/// <summary>JSON has no infinity, so null stands for it, as in the command's output. It is public for the serialisers that the compiler generates.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class UnboundedConverter : JsonConverterFactory
{
    /// <summary>The converter of one number. A figure that is undefined is null too, and so reads back as infinite.</summary>
    internal static JsonConverter<double> OfNumber { get; } = new NumberConverter();

    /// <inheritdoc/>
    public override bool CanConvert(Type typeToConvert) =>
        typeToConvert == typeof(double) || typeToConvert == typeof(double?) || typeToConvert == typeof(IReadOnlyList<double>);

    /// <inheritdoc/>
    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        typeToConvert == typeof(double) ? OfNumber
        : typeToConvert == typeof(double?) ? new OptionalConverter()
        : new ListConverter();

    private sealed class NumberConverter : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType switch
            {
                JsonTokenType.Null => double.PositiveInfinity,

                // A converter takes the place of the caller's own handling of numbers, which may allow them in quotation marks.
                JsonTokenType.String when options.NumberHandling != JsonNumberHandling.Strict => double.TryParse(
                    reader.GetString(),
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out var value
                )
                    ? value
                    : throw new JsonException(),
                _ => reader.GetDouble(),
            };

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }

    /// <summary>The serialiser reads and writes a null itself.</summary>
    private sealed class OptionalConverter : JsonConverter<double?>
    {
        public override double? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            OfNumber.Read(ref reader, typeof(double), options);

        public override void Write(Utf8JsonWriter writer, double? value, JsonSerializerOptions options) =>
            OfNumber.Write(writer, value!.Value, options);
    }

    private sealed class ListConverter : JsonConverter<IReadOnlyList<double>>
    {
        public override IReadOnlyList<double> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            List<double> numbers = reader.TokenType == JsonTokenType.StartArray ? [] : throw new JsonException();
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                numbers.Add(OfNumber.Read(ref reader, typeof(double), options));
            }

            return numbers;
        }

        public override void Write(Utf8JsonWriter writer, IReadOnlyList<double> value, JsonSerializerOptions options)
        {
            writer.WriteStartArray();
            foreach (var number in value)
            {
                OfNumber.Write(writer, number, options);
            }

            writer.WriteEndArray();
        }
    }
}
