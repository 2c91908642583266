using System.Text.Json;
using NonLife.Data;

namespace NonLife.ModelFiles;

/// <summary>The envelope of every saved model: what it is, and in which version of the format.</summary>
internal static class ModelFile
{
    private const string Format = "nonlife-model";
    private const int Version = 1;

    public static string Write<T>(string kind, T model) =>
        Json.Write(
            new
            {
                format = Format,
                version = Version,
                kind,
                model,
            }
        );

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
    public static TModel Read<TStored, TModel>(string json, string source, string kind, Func<TStored, TModel> build)
    {
        try
        {
            return build(
                Open(Json.Parse(json), kind).Deserialize<TStored>(Json.Options) ?? throw new InputException("It holds no model.")
            );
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

    private static JsonElement Open(JsonElement root, string kind)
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

        if (Entry("kind").ToString() != kind)
        {
            throw new InputException(
                $"It holds a model of kind {Wording.Quote(Entry("kind").ToString())}, where a {kind} is needed."
            );
        }

        return Entry("model") is { ValueKind: JsonValueKind.Object } model
            ? model
            : throw new InputException("It holds no model.");
    }
}
