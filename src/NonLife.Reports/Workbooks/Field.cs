namespace NonLife.Reports.Workbooks;

/// <summary>One key of a table's items, with what each item has there: a cell, an object's keys, or a list that needs a table of its own.</summary>
/// <param name="key">The key, or nothing for the entry of a list, whose name is a finished heading.</param>
/// <param name="name">The words of the keys from the item down to this one.</param>
/// <param name="rows">How many items the table has.</param>
internal sealed class Field(string key, string name, int rows)
{
    private readonly OrderedDictionary<(string Key, int Repeat), Field> children = [];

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
        children.GetValueOrDefault((childKey, 0)) ?? (children[(childKey, 0)] = new(childKey, NameOf(childKey), rows));

    /// <summary>Sets a column for each entry of a list. Items share the column of a heading, and a heading that one item repeats gets another.</summary>
    public void Spread(int row, object?[] entries, Func<int, string> heading)
    {
        Dictionary<string, int> repeats = [];
        foreach (var (k, entry) in entries.Index())
        {
            var text = heading(k);
            var repeat = repeats[text] = repeats.GetValueOrDefault(text) + 1;
            (children.GetValueOrDefault((text, repeat)) ?? (children[(text, repeat)] = new("", text, rows))).Set(row, entry);
        }
    }

    /// <summary>An estimate's value goes by the estimate's name: "capital", beside "capital standard error".</summary>
    private string NameOf(string childKey) =>
        name != "" && childKey == "value" ? name : $"{name} {Headings.Words(childKey)}".TrimStart();
}
