using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.FSharp.Core;

namespace NonLife.Data;

/// <summary>Takes a program's values out of the wrappers that they come in: F# options and JSON.</summary>
internal static class PlainValues
{
    private static readonly PropertyInfo OptionValue = typeof(FSharpOption<>).GetProperty("Value")!;
    private static readonly PropertyInfo ValueOptionValue = typeof(FSharpValueOption<>).GetProperty("Value")!;
    private static readonly PropertyInfo ValueOptionIsSome = typeof(FSharpValueOption<>).GetProperty("IsSome")!;

    /// <summary>The number, text, flag or date within, or null for none.</summary>
    public static object? Of(object? value) =>
        value switch
        {
            null or double or string or int => value,
            JsonElement element => Of(element),
            JsonValue node => node.TryGetValue(out object? inner) ? Of(inner) : node.ToJsonString(),
            _ when Is(value.GetType(), typeof(FSharpOption<>)) => Of(Get(OptionValue, value)),
            _ when Is(value.GetType(), typeof(FSharpValueOption<>)) => Get(ValueOptionIsSome, value) is true
                ? Of(Get(ValueOptionValue, value))
                : null,
            _ => value,
        };

    /// <summary>The type that <see cref="Of(object)"/> gives for a declared one.</summary>
    public static Type TypeOf(Type type) =>
        Is(type, typeof(FSharpOption<>)) || Is(type, typeof(FSharpValueOption<>)) || Is(type, typeof(Nullable<>))
            ? TypeOf(type.GenericTypeArguments[0])
            : type;

    /// <summary>Whether the values of a type are categories, even where they look like numbers.</summary>
    public static bool IsText(Type type) => type == typeof(string) || type == typeof(char) || type.IsEnum;

    /// <summary>A whole number stays whole, since a long identifier would lose digits as a double.</summary>
    private static object? Of(JsonElement element) =>
        element.ValueKind switch
        {
            JsonValueKind.Number when element.TryGetInt64(out var whole) => whole,
            JsonValueKind.Number => element.GetDouble(),
            JsonValueKind.True or JsonValueKind.False => element.GetBoolean(),
            JsonValueKind.Null or JsonValueKind.Undefined => null,
            _ => element.ToString(),
        };

    private static bool Is(Type type, Type definition) => type.IsGenericType && type.GetGenericTypeDefinition() == definition;

    private static object? Get(PropertyInfo ofDefinition, object wrapper) =>
        ((PropertyInfo)wrapper.GetType().GetMemberWithSameMetadataDefinitionAs(ofDefinition)).GetValue(wrapper);
}
