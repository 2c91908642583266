using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using NonLife.JsonForms;

namespace NonLife.Reports.Workbooks;

/// <summary>An object of a JSON form, with its keys in order.</summary>
internal sealed record Fields((string Key, object? Value)[] All)
{
    /// <summary>Stands for an object or a list that is null. Unlike a figure that is null, it gets no cell.</summary>
    public static Fields None { get; } = new([]);

    public object? First => All is [var first, ..] ? first.Value : null;

    public object? this[string key] => Array.Find(All, field => field.Key == key).Value;
}

/// <summary>
/// Reads a JSON form as <see cref="Fields"/>, arrays and a grid's cells. It follows the serialiser's contracts and not its text, in which a date
/// could not be told from a user's label that is spelt like one.
/// </summary>
[RequiresUnreferencedCode(ResultJson.NeedsReflection)]
[RequiresDynamicCode(ResultJson.NeedsReflection)]
internal static class FormValues
{
    public static bool IsCell(object? value) => value is not (Fields or object?[]);

    public static object? Read(object? value) =>
        value switch
        {
            null or string or bool or DateOnly => value,
            double number => double.IsFinite(number) ? value : null,
            int number => (double)number,
            Enum choice => Headings.Of(choice.ToString()),
            JsonObject fields => new Fields([.. fields.Select(field => (field.Key, Read(field.Value)))]),
            JsonValue node => Read(node),
            IEnumerable items when value is JsonArray || Contract(value).Kind == JsonTypeInfoKind.Enumerable => ReadList(items),
            IEnumerable entries when Contract(value).Kind == JsonTypeInfoKind.Dictionary => ReadList(
                entries.Cast<object>().Select(Named)
            ),
            _ when Contract(value) is { Kind: JsonTypeInfoKind.Object } contract => Read(value, contract),
            _ => Read(JsonSerializer.SerializeToNode(value, ResultJson.Options)),
        };

    public static object?[] ReadList(IEnumerable items) =>
        [.. items.Cast<object?>().Select(item => item as Fields ?? Read(item))];

    private static JsonTypeInfo Contract(object value) => ResultJson.Options.GetTypeInfo(value.GetType());

    private static Fields Read(object value, JsonTypeInfo contract) =>
        new([
            .. contract
                .Properties.Where(property => property.Get is not null)
                .Select(property => (property.Name, Read(property.Get!(value)) ?? Null(property.PropertyType))),
        ]);

    private static Fields? Null(Type type) =>
        type == typeof(object)
        || ResultJson.Options.GetTypeInfo(Nullable.GetUnderlyingType(type) ?? type).Kind != JsonTypeInfoKind.None
            ? Fields.None
            : null;

    private static object? Read(JsonValue node) =>
        node.GetValueKind() switch
        {
            JsonValueKind.Number => node.Deserialize<double>(),
            JsonValueKind.String => node.Deserialize<string>(),
            JsonValueKind.True => true,
            JsonValueKind.False => false,
            _ => null,
        };

    /// <summary>A dictionary's keys are data and not headings, so each entry becomes an item that begins with its name.</summary>
    private static Fields Named(object entry)
    {
        var pair = (Fields)Read(entry)!;
        (string, object?) name = ("name", Convert.ToString(pair["key"], CultureInfo.InvariantCulture));
        return new(pair["value"] is Fields fields ? [name, .. fields.All] : [name, ("value", pair["value"])]);
    }
}
