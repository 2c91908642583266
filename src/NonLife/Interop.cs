using System.Collections.Immutable;
using System.Runtime.InteropServices;
using Microsoft.FSharp.Core;
using NonLife.Data;

namespace NonLife;

/// <summary>Converts between the types of the F# core and those of the facade.</summary>
internal static class Interop
{
    public static double? ToNullable(this FSharpOption<double>? option) => option?.Value;

    public static FSharpOption<T>? ToOption<T>(this T? value)
        where T : struct => value is { } some ? FSharpOption<T>.Some(some) : null;

    public static IReadOnlyList<IReadOnlyList<double>> ToRows(this ImmutableArray<ImmutableArray<double>> matrix) =>
        [.. matrix.Select(IReadOnlyList<double> (row) => row)];

    public static ImmutableArray<ImmutableArray<double>> FreezeRows(this IEnumerable<IEnumerable<double>> rows) =>
        [.. rows.Select(row => row.ToImmutableArray())];

    /// <summary>The warnings of one part of a result, each with a lead that names the part.</summary>
    public static IEnumerable<ModelWarning> Within(string lead, IEnumerable<ModelWarning> warnings) =>
        warnings.Select(warning => new ModelWarning(warning.Kind, lead + warning.Message));

    /// <summary>Runs a check of the core on a table's rows, and restates its error with the table's own row and column.</summary>
    public static T OnTable<T>(Table table, Func<string, string?> columnOf, Func<T> check)
    {
        try
        {
            return check();
        }
        catch (InputException error) when (error is { Column: { } field, Rule: { } rule })
        {
            int[] rows = [.. error.Rows.Select(number => number - 1)];
            RowFault fault = new(rule, $"{error.Rest}.") { HasMeaning = error.HasMeaning };
            throw columnOf(field) is { } column
                ? table.Refuse(rows, column, fault)
                : table.Refuse(rows, field, Wording.Quote(field), fault);
        }
    }

    /// <summary>Runs work on one part of a table. An error that names no row gets the table's name and the part's.</summary>
    public static T OnPart<T>(Table table, string lead, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException error) when (error is { Row: null, Column: null })
        {
            throw table.Source.Error(lead + error.Message, setting: error.Setting);
        }
    }

    /// <summary>No copy is made, so the array must not change afterwards.</summary>
    public static ImmutableArray<T> Freeze<T>(this T[] values) => ImmutableCollectionsMarshal.AsImmutableArray(values);
}
