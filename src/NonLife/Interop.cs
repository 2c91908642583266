using System.Collections.Immutable;
using System.Runtime.InteropServices;
using Microsoft.FSharp.Core;

namespace NonLife;

/// <summary>Converts between the types of the F# core and those of the facade.</summary>
internal static class Interop
{
    public static double? ToNullable(this FSharpOption<double>? option) => option?.Value;

    public static FSharpOption<double>? ToOption(this double? value) =>
        value is { } some ? FSharpOption<double>.Some(some) : null;

    /// <summary>No copy is made, so the array must not change afterwards.</summary>
    public static ImmutableArray<T> Freeze<T>(this T[] values) => ImmutableCollectionsMarshal.AsImmutableArray(values);
}
