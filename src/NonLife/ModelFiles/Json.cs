using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using NonLife.Data;

namespace NonLife.ModelFiles;

/// <summary>The one manner of JSON, for model files and results alike.</summary>
internal static class Json
{
    public static JsonSerializerOptions Options { get; } =
        new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
            TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
            WriteIndented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            AllowTrailingCommas = true,
            ReadCommentHandling = JsonCommentHandling.Skip,
            AllowDuplicateProperties = false,
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            Converters =
            {
                new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false),
                new UnboundedConverter(),
            },
        };

    /// <summary>Takes a byte-order mark, comments and trailing commas.</summary>
    /// <exception cref="JsonException">The text is not JSON.</exception>
    public static JsonElement Parse(string json)
    {
        var bytes = Encoding.UTF8.GetBytes(json.TrimStart('\ufeff'));
        var reader = new Utf8JsonReader(
            bytes,
            new()
            {
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
                MaxDepth = Limits.JsonDepth,
            }
        );
        var root = reader;
        while (reader.Read())
        {
            try
            {
                // Half of an escaped surrogate pair would otherwise fail only when its text is used.
                _ = reader.ValueIsEscaped ? reader.GetString() : null;
            }
            catch (InvalidOperationException)
            {
                throw new JsonException(null, null, bytes.AsSpan(0, (int)reader.TokenStartIndex).Count((byte)'\n'), null);
            }
        }

        return JsonElement.ParseValue(ref root);
    }

    public static string Write<T>(T value) => JsonSerializer.Serialize(value, Options) + "\n";

    /// <summary>One object with the properties of all the parts.</summary>
    public static JsonObject Merge(params IEnumerable<object> parts) =>
        new(
            parts
                .SelectMany(part => JsonSerializer.SerializeToNode(part, Options)!.AsObject())
                .Select(entry => KeyValuePair.Create(entry.Key, entry.Value?.DeepClone()))
        );

    /// <summary>JSON has no infinity, so null stands for it.</summary>
    private sealed class UnboundedConverter : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Null ? double.PositiveInfinity : reader.GetDouble();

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
}
