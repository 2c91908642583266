using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Microsoft.FSharp.Core;

namespace NonLife.Data;

/// <summary>Finds and reads the public properties of a type of row. It generates no code, so it works under Native AOT.</summary>
internal static class RowProperties
{
    /// <summary>What trimming must keep of a type of row.</summary>
    public const DynamicallyAccessedMemberTypes Kept =
        DynamicallyAccessedMemberTypes.PublicProperties | DynamicallyAccessedMemberTypes.Interfaces;

    private delegate TValue OfStruct<T, TValue>(ref T row);

    /// <exception cref="InputException">The type has none.</exception>
    [UnconditionalSuppressMessage(
        "Trimming",
        "IL2070",
        Justification = "Only an inherited interface's property can be trimmed, and a job that needs it then names the missing column."
    )]
    public static PropertyInfo[] Of<[DynamicallyAccessedMembers(Kept)] T>()
    {
        const BindingFlags Public = BindingFlags.Public | BindingFlags.Instance;
        var inherited = typeof(T).IsInterface ? typeof(T).GetInterfaces().SelectMany(type => type.GetProperties(Public)) : [];
        PropertyInfo[] properties =
        [
            .. typeof(T).GetProperties(Public).Concat(inherited).Where(own => own.CanRead && own.GetIndexParameters() is []),
        ];
        return properties is []
            ? throw new InputException($"The type {typeof(T).Name} has no public properties to make columns of.")
            : properties;
    }

    /// <summary>The property's value. What its getter raises is not wrapped.</summary>
    public static object? Get(PropertyInfo property, object? row) =>
        property.GetValue(row, BindingFlags.DoNotWrapExceptions, null, null, null);

    /// <summary>A function that reads the property, without a box for any of the usual types.</summary>
    public static Func<T, RowValue> Reader<T>(PropertyInfo property) =>
        Reader<T, double>(property, RowValue.Of)
        ?? Reader<T, int>(property, value => RowValue.Of((double)value))
        ?? Reader<T, long>(property, value => RowValue.Of((double)value))
        ?? Reader<T, decimal>(property, value => RowValue.Of((double)value))
        ?? Reader<T, float>(property, RowValue.Of)
        ?? Reader<T, bool>(property, RowValue.Of)
        ?? Reader<T, DateOnly>(property, RowValue.Of)
        ?? Reader<T, DateTime>(property, value => RowValue.Of(DateOnly.FromDateTime(value)))
        ?? OfEnum<T>(property)
        ?? OfReference<T>(property)
        ?? (row => RowValue.Of(Get(property, row)));

    /// <summary>The reader if the property is of this type, or of it where a value may be missing.</summary>
    private static Func<T, RowValue>? Reader<T, TValue>(PropertyInfo property, Func<TValue, RowValue> convert)
        where TValue : struct =>
        property.PropertyType == typeof(TValue) ? Bound<T, TValue>(property, convert)
        : property.PropertyType == typeof(TValue?)
            ? Bound<T, TValue?>(property, value => value is { } some ? convert(some) : default)
        : property.PropertyType == typeof(FSharpValueOption<TValue>)
            ? Bound<T, FSharpValueOption<TValue>>(property, value => value.IsSome ? convert(value.Value) : default)
        : null;

    /// <summary>The runtime lets a getter of an enumeration stand for one of its underlying type.</summary>
    private static Func<T, RowValue>? OfEnum<T>(PropertyInfo property)
    {
        var type = property.PropertyType;
        if (!type.IsEnum || Enum.GetUnderlyingType(type) != typeof(int))
        {
            return null;
        }

        RowValue Named(int value) => RowValue.Of(Enum.ToObject(type, value).ToString());
        var names = ((int[])Enum.GetValuesAsUnderlyingType(type)).Distinct().ToDictionary(value => value, Named);
        return Bound<T, int>(property, value => names.TryGetValue(value, out var name) ? name : Named(value));
    }

    private static Func<T, RowValue>? OfReference<T>(PropertyInfo property) =>
        property.PropertyType.IsValueType ? null : Bound<T, object?>(property, RowValue.Of);

    private static Func<T, RowValue>? Bound<T, TValue>(PropertyInfo property, Func<TValue, RowValue> convert)
    {
        var shape = typeof(T).IsValueType ? typeof(OfStruct<T, TValue>) : typeof(Func<T, TValue>);
        return Delegate.CreateDelegate(shape, property.GetMethod!, throwOnBindFailure: false) switch
        {
            OfStruct<T, TValue> get => row => convert(get(ref row)),
            Func<T, TValue> get => row => convert(get(row)),
            _ => null,
        };
    }
}
