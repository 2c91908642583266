using System.Buffers;
using System.Text;
using System.Text.Json;
using NonLife.Data;

namespace NonLife.ModelFiles;

/// <summary>The envelope of every saved model: what it is, and in which version of the format.</summary>
internal static class ModelFile
{
    private const string Format = "nonlife-model";
    private const int Version = 2;

    /// <summary>A file gets the lowest version that holds it, so that release 0.1 can open all that it could have saved.</summary>
    public static string Write<T>(string kind, T model, int version = 1)
    {
        var contract = StoredForms.Of<T>();
        var (manner, bytes) = (contract.Options, new ArrayBufferWriter<byte>());
        using (
            Utf8JsonWriter writer = new(
                bytes,
                new()
                {
                    Indented = true,
                    NewLine = manner.NewLine,
                    Encoder = manner.Encoder,
                }
            )
        )
        {
            writer.WriteStartObject();
            writer.WriteString("format", Format);
            writer.WriteNumber(
                "version",
                version == 1 && HasLaterEntry(JsonSerializer.SerializeToElement(model, contract)) ? 2 : version
            );
            writer.WriteString("kind", kind);
            writer.WritePropertyName("model");
            JsonSerializer.Serialize(writer, model, contract);
            writer.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.WrittenSpan) + "\n";
    }

    /// <summary>Whether the file opens as JSON does. A pipe has no length, and is not looked into, since that would drain it.</summary>
    public static bool IsJson(string path) =>
        File.Exists(path)
        && new FileInfo(UserFile.Resolve(path)) is { Exists: true, Length: > 0 }
        && UserFile.Read(path, stream =>
        {
            var start = new char[1024];
            using var reader = new StreamReader(stream);
            return start.AsSpan(0, reader.ReadBlock(start)).TrimStart() is ['{', ..] or ['/', '/' or '*', ..];
        });

    /// <summary>Reads the model's stored form and builds it. Any fault on the way is reported against the source's name.</summary>
    public static TModel Read<TStored, TModel>(string json, string source, string kind, Func<TStored, TModel> build) =>
        Read(json, source, [kind], (_, model) => build(Stored<TStored>(model)));

    public static T Stored<T>(JsonElement model) =>
        model.Deserialize(StoredForms.Of<T>()) ?? throw new InputException("It holds no model.");

    /// <summary>The same for a model that can be built from any of several kinds, of which the first is its own.</summary>
    public static TModel Read<TModel>(string json, string source, string[] kinds, Func<string, JsonElement, TModel> build)
    {
        try
        {
            var root = Json.Parse(json);
            var model = Open(root, kinds);
            return build(root.GetProperty("kind").ToString(), model);
        }
        catch (Exception error) when (error is JsonException or InputException)
        {
            var reason = error switch
            {
                JsonException { Path: { } path } =>
                    $"It is damaged: the entry {Wording.Quote("model" + path[1..])} is incomplete or has the wrong type.",
                JsonException syntax =>
                    $"It is not whole JSON, or nests more than {Limits.JsonDepth} deep: see line {syntax.LineNumber + 1}.",
                _ => error.Message,
            };
            throw new InputException($"{Wording.Printable(source)} cannot be loaded. {reason}");
        }
    }

    /// <summary>Whether, at any depth, a formula has a term or a warning has a kind that release 0.1 would not read.</summary>
    private static bool HasLaterEntry(JsonElement element) =>
        element.ValueKind switch
        {
            JsonValueKind.Array => element.EnumerateArray().Any(HasLaterEntry),
            JsonValueKind.Object => element
                .EnumerateObject()
                .Any(entry =>
                    (entry.Name, entry.Value.ValueKind) switch
                    {
                        ("formula", JsonValueKind.String) => !Design.IsOfFirstRelease(entry.Value.GetString()!),
                        ("kind", JsonValueKind.String) => Enum.TryParse(
                            entry.Value.GetString(),
                            ignoreCase: true,
                            out WarningKind kind
                        )
                            && kind > WarningKind.Repaired,
                        _ => HasLaterEntry(entry.Value),
                    }
                ),
            _ => false,
        };

    private static JsonElement Open(JsonElement root, string[] kinds)
    {
        JsonElement Entry(string name) =>
            root.ValueKind == JsonValueKind.Object && root.TryGetProperty(name, out var entry) ? entry : default;

        if (
            Entry("format").ToString() != Format
            || Entry("version").ValueKind != JsonValueKind.Number
            || !Entry("version").TryGetInt32(out var version)
            || version < 1
        )
        {
            throw new InputException("It is not a NonLife model file.");
        }

        if (version > Version)
        {
            throw new InputException(
                $"It has format version {version}, and this release reads up to {Version}. Upgrade NonLife."
            );
        }

        if (!kinds.Contains(Entry("kind").ToString()))
        {
            throw new InputException(
                $"It holds a model of kind {Wording.Quote(Entry("kind").ToString())}, where a {kinds[0]} is needed."
            );
        }

        return Entry("model") is { ValueKind: JsonValueKind.Object } model
            ? model
            : throw new InputException("It holds no model.");
    }
}
