namespace NonLife.Reports.Workbooks;

/// <summary>One key of a table's items, with what each item has there: a cell, an object's keys, or a list that needs a table of its own.</summary>
/// <param name="key">The key.</param>
/// <param name="name">The words of the keys from the item down to this one.</param>
/// <param name="rows">How many items the table has.</param>
internal sealed class Field(string key, string name, int rows)
{
    private readonly OrderedDictionary<(string Key, int Place), Field> children = [];

    public string Key => key;

    public string Name => name;

    /// <summary>Each item's cell, if any item has one.</summary>
    public object?[]? Cells { get; private set; }

    /// <summary>The lists, each with the item's row and the object that holds it.</summary>
    public List<(int Row, object?[] Items, Fields Owner)> Lists { get; } = [];

    /// <summary>This field and all within it, in the order of the keys.</summary>
    public IEnumerable<Field> Flattened => children.Values.SelectMany(child => child.Flattened).Prepend(this);

    public void Set(int row, object? cell) => (Cells ??= new object?[rows])[row] = cell;

    public Field Child(string childKey) =>
        children.TryGetValue((childKey, -1), out var child)
            ? child
            : Add(childKey, -1, Headings.Join(name, Headings.Words(childKey)));

    /// <summary>The column of a list's entry. Two entries may have one label, so their places tell them apart.</summary>
    public Field Entry(int place, string heading) =>
        children.TryGetValue((heading, place), out var child) ? child : Add(heading, place, heading);

    private Field Add(string childKey, int place, string childName) =>
        children[(childKey, place)] = new(place < 0 ? childKey : "", childName, rows);
}
