namespace NonLife.JsonForms;

/// <summary>A result as data, at full precision: what the command prints as JSON, and what a workbook lays out as tables.</summary>
/// <param name="parts">Objects whose properties together make the document. The warnings are not among them.</param>
internal sealed class JsonForm(params object[] parts)
{
    public IReadOnlyList<object> Parts => parts;

    /// <summary>
    /// What the entries of a list stand for, where the JSON tells that only by their order. A list is named by its key, or as
    /// <c>parent.key</c> where two share one, and a matrix has an axis for its rows and one for its columns. Only a workbook asks for them.
    /// </summary>
    public Func<Dictionary<string, ListAxis[]>> Axes { get; init; } = () => [];
}
