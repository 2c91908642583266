using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace NonLife.Data;

/// <summary>Reads rows that name their own columns: dictionaries with texts as keys, and JSON objects.</summary>
internal static class KeyedRows
{
    private static readonly Type[] Kinds =
    [
        typeof(JsonElement),
        typeof(JsonNode),
        typeof(IDictionary),
        typeof(IEnumerable<KeyValuePair<string, object>>),
        typeof(IEnumerable<KeyValuePair<string, string>>),
        typeof(IEnumerable<KeyValuePair<string, double>>),
    ];

    /// <summary>The properties that any dictionary may have.</summary>
    private static readonly string[] OfAnyDictionary =
    [
        "Count",
        "Keys",
        "Values",
        "IsReadOnly",
        "IsFixedSize",
        "IsSynchronized",
        "SyncRoot",
    ];

    /// <summary>Whether rows of the type are such. A dictionary with properties of the program's own is read by those.</summary>
    public static bool Are<[DynamicallyAccessedMembers(RowProperties.Kept)] T>() =>
        (typeof(T) == typeof(object) || IsDictionary(typeof(T)))
        && typeof(T)
            .GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .All(property =>
                property.GetIndexParameters() is not []
                || OfAnyDictionary.Contains(property.Name)
                || property.DeclaringType!.Namespace?.Split('.')[0] is "System" or "Microsoft"
            );

    /// <summary>Whether the row can hold nothing but texts, which may then stand for numbers, as a file's cells do.</summary>
    public static bool HoldsTextAlone(object? row) => row is IEnumerable<KeyValuePair<string, string>>;

    /// <summary>The row's keys and values, in its own order.</summary>
    /// <param name="row">The row.</param>
    /// <param name="place">What an error calls it.</param>
    public static IEnumerable<(string Key, object? Value)> Entries(object? row, Func<string> place) =>
        row switch
        {
            JsonElement { ValueKind: JsonValueKind.Object } element => element
                .EnumerateObject()
                .Select(property => (property.Name, (object?)property.Value)),
            JsonObject entries => Boxed(entries),
            IEnumerable<KeyValuePair<string, object?>> entries => Boxed(entries),
            IEnumerable<KeyValuePair<string, string>> entries => Boxed(entries),
            IEnumerable<KeyValuePair<string, double>> entries => Boxed(entries),
            IDictionary entries => entries.Keys.Cast<object>().Select(key => (Cells.Format(key), entries[key])),
            _ => throw new InputException(
                $"{place()} is neither a dictionary nor a JSON object. If it is a record, give the rows its own type, and not {nameof(Object)}."
            ),
        };

    /// <summary>Whether the row has these keys and no others.</summary>
    public static bool HasKeys<T>(T row, IReadOnlyList<string> keys)
    {
        var count = row switch
        {
            JsonElement element => element.ValueKind == JsonValueKind.Object ? element.GetPropertyCount() : -1,
            ICollection entries => entries.Count,
            ICollection<KeyValuePair<string, object?>> entries => entries.Count,
            _ => Entries(row, () => "The row").Count(),
        };
        for (var k = 0; k < keys.Count && count == keys.Count; k++)
        {
            if (Read(row, keys[k], needsValue: false) is null)
            {
                return false;
            }
        }

        return count == keys.Count;
    }

    /// <summary>The value under a key, or null if the row lacks the key. The usual kinds of row allocate nothing.</summary>
    public static RowValue? Read<T>(T row, string key, bool needsValue = true) =>
        row switch
        {
            JsonElement element => element.TryGetProperty(key, out var value)
                ? needsValue
                    ? RowValue.Of(value)
                    : default
                : null,
            IReadOnlyDictionary<string, object?> entries => entries.TryGetValue(key, out var value) ? RowValue.Of(value) : null,
            IReadOnlyDictionary<string, string> entries => entries.TryGetValue(key, out var value) ? RowValue.Of(value) : null,
            IReadOnlyDictionary<string, double> entries => entries.TryGetValue(key, out var value) ? RowValue.Of(value) : null,
            IDictionary<string, object?> entries => entries.TryGetValue(key, out var value) ? RowValue.Of(value) : null,
            _ => Search(row, key) is { Key: not null } entry ? RowValue.Of(entry.Value) : null,
        };

    /// <summary>The value under a key that the row has, as the program gave it. A dictionary may match keys in any case, so it is asked itself.</summary>
    public static object? Given(object? row, string key) =>
        row switch
        {
            IReadOnlyDictionary<string, object?> entries => entries[key],
            IReadOnlyDictionary<string, string> entries => entries[key],
            IReadOnlyDictionary<string, double> entries => entries[key],
            IDictionary<string, object?> entries => entries[key],
            _ => Search(row, key).Value,
        };

    private static bool IsDictionary(Type type) =>
        Array.Exists(Kinds, type.IsAssignableTo)
        || (
            type.IsGenericType
            && type.GetGenericTypeDefinition() is var definition
            && (definition == typeof(IDictionary<,>) || definition == typeof(IReadOnlyDictionary<,>))
        );

    /// <summary>The entry of a key, or the default if the row lacks it.</summary>
    private static (string? Key, object? Value) Search(object? row, string key) =>
        Entries(row, () => "The row").FirstOrDefault(entry => entry.Key == key);

    private static IEnumerable<(string, object?)> Boxed<T>(IEnumerable<KeyValuePair<string, T>> entries) =>
        entries.Select(entry => (entry.Key, (object?)entry.Value));
}
