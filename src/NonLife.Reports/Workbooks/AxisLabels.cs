using System.Diagnostics.CodeAnalysis;
using NonLife.Data;
using NonLife.JsonForms;

namespace NonLife.Reports.Workbooks;

/// <summary>Finds the axes of a form's lists, and their labels.</summary>
[RequiresUnreferencedCode(ResultJson.NeedsReflection)]
[RequiresDynamicCode(ResultJson.NeedsReflection)]
internal sealed class AxisLabels(Dictionary<string, ListAxis[]> axes, Fields document)
{
    private readonly Dictionary<object, object?[]> known = new(ReferenceEqualityComparer.Instance);

    public ListAxis[] Of(string parent, string key) =>
        axes.GetValueOrDefault($"{parent}.{key}") ?? axes.GetValueOrDefault(key) ?? [];

    /// <summary>Whether the list under this key gives the labels of another.</summary>
    public bool IsSource(string key) => axes.Values.Any(list => list.Any(axis => axis.Along == key));

    /// <summary>The label of each of so many entries. Labels of another count would be the wrong ones, so the entries are then numbered.</summary>
    public Func<int, object?> For(ListAxis axis, Fields owner, int count) =>
        Labels(axis, owner) is { } labels && (labels.Length == count || (axis.MayEndEarly && labels.Length > count))
            ? k => labels[k]
            : k => k + 1.0;

    /// <summary>A matrix's column: a name as it stands, and a number after what it counts.</summary>
    public static string Heading(ListAxis axis, object? label) =>
        label is string || axis == ListAxis.Position ? Cells.Format(label) : $"{axis.Heading} {Cells.Format(label)}";

    private object?[]? Labels(ListAxis axis, Fields owner)
    {
        if ((axis.Along is { } key ? (owner[key] ?? document[key]) as object?[] : axis.Labels) is not { } source)
        {
            return null;
        }

        if (!known.TryGetValue(source, out var labels))
        {
            var items = source as object?[] ?? FormValues.ReadList(source);
            known[source] = labels = [.. items.Select(item => item is Fields fields ? fields.First : FormValues.Read(item))];
        }

        return labels.All(FormValues.IsCell) ? labels : null;
    }
}
