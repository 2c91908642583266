using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using NonLife.Data;

namespace NonLife.ModelFiles;

/// <summary>The one manner of JSON, for model files and results alike.</summary>
internal static class Json
{
    /// <param name="contracts">Knows the types.</param>
    /// <param name="ofEnumerations">Write enumerations by name.</param>
    public static JsonSerializerOptions Manner(IJsonTypeInfoResolver contracts, params JsonConverter[] ofEnumerations)
    {
        JsonSerializerOptions options = new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
            TypeInfoResolver = contracts,
            WriteIndented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            AllowTrailingCommas = true,
            ReadCommentHandling = JsonCommentHandling.Skip,
            AllowDuplicateProperties = false,
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            Converters = { UnboundedConverter.OfNumber },
        };
        Array.ForEach(ofEnumerations, options.Converters.Add);
        options.MakeReadOnly();
        return options;
    }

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
}
